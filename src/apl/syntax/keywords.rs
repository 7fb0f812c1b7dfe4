//! The words after a colon.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    If,
    ElseIf,
    AndIf,
    OrIf,
    Else,
    While,
    Repeat,
    Until,
    For,
    In,
    InEach,
    Select,
    Case,
    CaseList,
    Trap,
    With,
    Namespace,
    Section,
    /// With the word that begins what it ends, unless it is a bare `:End`.
    End(Option<&'static str>),
    Leave,
    Continue,
    Return,
    GoTo,
    /// One that belongs to classes or to threads.
    Refused,
}

#[rustfmt::skip]
const KEYWORDS: &[(&str, Keyword)] = {
    use Keyword::*;
    &[
        ("If", If), ("ElseIf", ElseIf), ("AndIf", AndIf), ("OrIf", OrIf), ("Else", Else),
        ("While", While), ("Repeat", Repeat), ("Until", Until), ("For", For), ("In", In), ("InEach", InEach),
        ("Select", Select), ("Case", Case), ("CaseList", CaseList), ("Trap", Trap), ("With", With),
        ("Namespace", Namespace), ("Section", Section), ("End", End(None)),
        ("Leave", Leave), ("Continue", Continue), ("Return", Return), ("GoTo", GoTo),
        ("Class", Refused), ("Interface", Refused), ("Field", Refused), ("Property", Refused),
        ("Access", Refused), ("Implements", Refused), ("Using", Refused), ("Hold", Refused),
    ]
};

impl Keyword {
    pub fn named(word: &str) -> Option<Self> {
        let find = |word: &str| KEYWORDS.iter().find(|own| own.0.eq_ignore_ascii_case(word));
        find(word).map(|own| own.1).or_else(|| {
            let (end, rest) = word.split_at_checked(3)?;
            let (name, _) =
                find(rest).filter(|own| end.eq_ignore_ascii_case("end") && own.1.opens())?;
            Some(Self::End(Some(name)))
        })
    }

    pub fn name(self) -> &'static str {
        KEYWORDS.iter().find(|own| own.1 == self).map_or("End", |own| own.0)
    }

    pub fn opens(self) -> bool {
        use Keyword::*;
        matches!(self, If | While | Repeat | For | Select | Trap | With | Namespace | Section)
    }

    pub fn closes(self) -> bool {
        matches!(self, Self::End(_) | Self::Until)
    }
}
