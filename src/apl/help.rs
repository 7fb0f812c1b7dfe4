//! How to type each glyph, and what it does.

use super::primitives::PRIMITIVES;
use super::syntax::OPERATORS;
use crate::machine::Glyph;

/// Each key that follows a backtick, and its glyph, as on Dyalog's keyboard.
const KEYS: &str = "`⋄1¨2¯3<4≤5=6≥7>8≠9∨0∧-×=÷q?w⍵e∊r⍴t~y↑u↓i⍳o○p*[←]→\\⊢a⍺s⌈d⌊f_g∇h∆j∘l⎕;⍎'⍕z⊂x⊃c∩v∪b⊥n⊤m|,⍝.⍀/⌿\
    ~⌺#⍒$⍋%⌽^⍉&⊖*⍟(⍱)⍲_!+⌹E⍷F⍛T⍨I⍸O⍥P⍣{⍞}⍬|⊣J⍤K⌸L⌷:≡\"≢Z⊆<⍪>⍙";

#[rustfmt::skip]
const SYNTAX: [(&str, &str); 10] = [
    ("←", "gets: gives a name, or part of an array, a value"),
    ("⍺", "alpha: a dfn's left argument; ⍺⍺ is an operator's left operand"),
    ("⍵", "omega: a dfn's right argument; ⍵⍵ is an operator's right operand"),
    ("∇", "del: the dfn itself; ∇∇ is the operator itself"),
    ("⋄", "diamond: separates statements"),
    ("⍝", "comment: the rest of the line is not code"),
    ("¯", "high-minus: starts a negative number"),
    ("⍬", "zilde: the empty vector of numbers"),
    ("⎕", "quad: ⎕← prints a line, and ⎕ reads and evaluates one"),
    ("⍞", "quote-quad: ⍞← prints with no line end, and ⍞ reads a line of text"),
];

const OTHER_NAMES: [(&str, &str); 6] = [
    ("⍴", "rho"),
    ("∊", "epsilon"),
    ("⌹", "domino"),
    ("←", "assign"),
    ("∆", "delta"),
    ("⍙", "delta-underbar"),
];

/// Each meaning of each glyph: the glyph, how it is used, and `name: help`.
pub fn meanings() -> impl Iterator<Item = (&'static str, String, &'static str)> {
    let functions = PRIMITIVES.iter().flat_map(|primitive| {
        let forms = [format!("{}⍵", primitive.glyph), format!("⍺{}⍵", primitive.glyph)];
        forms.into_iter().zip(primitive.help).map(|(form, help)| (primitive.glyph, form, help))
    });
    let others = OPERATORS.iter().map(|&(_, glyph, help)| (glyph, help)).chain(SYNTAX);
    functions
        .filter(|meaning| !meaning.2.is_empty())
        .chain(others.map(|(glyph, help)| (glyph, glyph.to_owned(), help)))
}

fn name(help: &str) -> &str {
    help.split(':').next().unwrap_or_default()
}

pub fn key(glyph: &str) -> Option<char> {
    let keys: Vec<char> = KEYS.chars().collect();
    keys.chunks(2).find(|pair| glyph.chars().eq([pair[1]])).map(|pair| pair[0])
}

pub fn glyphs() -> Vec<Glyph> {
    let named = meanings().map(|(text, _, help)| (text, name(help))).chain(OTHER_NAMES);
    named.map(|(text, name)| Glyph { text, key: key(text), name }).collect()
}

/// Given a glyph or a name. Given nothing, lists them all.
pub fn about(topic: &str) -> Option<String> {
    let is_asked = |&(glyph, _, help): &(&str, String, &str)| {
        topic.is_empty() || glyph.eq_ignore_ascii_case(topic) || name(help) == topic
    };
    let line = |(glyph, form, help)| {
        format!(
            "{form:4} {:3} {help}\n",
            key(glyph)
                .filter(|_| !glyph.is_ascii())
                .map(|key| format!("`{key}"))
                .unwrap_or_default()
        )
    };
    Some(meanings().filter(is_asked).map(line).collect::<String>()).filter(|text| !text.is_empty())
}
