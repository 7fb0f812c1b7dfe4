//! The first line of a traditional function.

use super::lexer::{System, Token};
use super::{Class, Header, Name, Node, Site, Subject, Tree};

/// A token, with its name if it is one.
pub type Word = (Token, Option<Name>, Site);

pub struct Definition {
    pub header: Header,
    pub name: (Name, Site),
    pub class: Class,
    pub results: Vec<Name>,
    pub is_shy: bool,
}

/// A name, or several in parentheses, perhaps in braces.
#[derive(Default)]
struct Group {
    names: Vec<(Name, Site)>,
    is_braced: bool,
}

fn group(words: &mut &[Word]) -> Option<Group> {
    let mut group = Group::default();
    let mut closers = Vec::new();
    loop {
        match words.split_off_first()? {
            (_, Some(name), site) => group.names.push((*name, *site)),
            (Token::Mark('('), ..) => closers.push(')'),
            (Token::Mark('{'), ..) if closers.is_empty() => {
                group.is_braced = true;
                closers.push('}');
            }
            (Token::Mark(mark), ..) if closers.pop() == Some(*mark) => {}
            _ => return None,
        }
        if closers.is_empty() {
            return (!group.names.is_empty()).then_some(group);
        }
    }
}

impl Group {
    fn names(&self) -> Vec<Name> {
        self.names.iter().map(|name| name.0).collect()
    }
}

impl Definition {
    pub fn read(words: &[Word]) -> Option<Self> {
        let mark = |words: &[Word], wanted| {
            words.iter().position(|word| matches!(word.0, Token::Mark(own) if own == wanted))
        };
        let (mut words, locals) = words.split_at(mark(words, ';').unwrap_or(words.len()));
        let mut result = Group::default();
        if let Some(arrow) = mark(words, '←') {
            let mut before = &words[..arrow];
            (result, words) =
                (group(&mut before).filter(|_| before.is_empty())?, &words[arrow + 1..]);
        }
        let (mut groups, none) = (Vec::new(), Group::default());
        while !words.is_empty() {
            groups.push(group(&mut words)?);
        }
        let (left, own, right) = match &groups[..] {
            [own] => (&none, own, &none),
            [own, right] => (&none, own, right),
            [left, own, right] => (left, own, right),
            _ => return None,
        };
        let (name, class, operands) = match own.names[..] {
            _ if own.is_braced || right.is_braced => return None,
            [name] if right.names.is_empty() => (name, Class::Array, [None, None]),
            [name] => (name, Class::Function, [None, None]),
            _ if right.names.is_empty() => return None,
            [first, name] => (name, Class::MonadicOperator, [Some(first.0), None]),
            [first, name, second] => (name, Class::DyadicOperator, [Some(first.0), Some(second.0)]),
            _ => return None,
        };
        let header =
            Header { left: left.names(), right: right.names(), operands, ..Header::default() };
        let mut definition =
            Self { header, name, class, results: result.names(), is_shy: result.is_braced };
        definition.header.locals =
            [left.names(), operands.into_iter().flatten().collect(), right.names(), result.names()]
                .concat();
        definition.add_locals(locals).map(|()| definition)
    }

    /// Each follows a semicolon.
    pub fn add_locals(&mut self, words: &[Word]) -> Option<()> {
        for pair in words.chunks(2) {
            match pair {
                [(Token::Mark(';'), ..), (_, Some(name), _)] => self.header.locals.push(*name),
                [(Token::Mark(';'), ..), (Token::System(System::Variable(_)), ..)] => {
                    self.header.has_own_settings = true
                }
                [(Token::Mark(';'), ..), (Token::Missing(_), ..)] => {}
                _ => return None,
            }
        }
        Some(())
    }

    pub fn result(&self, end: Site) -> Vec<Node> {
        let names = self.results.iter().map(|&name| Tree::Subject(Subject::Name(name)));
        names
            .chain(self.results.is_empty().then_some(Tree::Nothing))
            .map(|tree| Node::at(end, tree))
            .collect()
    }
}
