//! Splits text into tokens. It never fails, so that it can colour any text.

use std::ops::Range;

use super::{Builtin, Keyword, Subject};
use crate::apl::array::Value;
use crate::apl::numeral::{self, starts_number};
use crate::apl::primitives::Primitive;
use crate::apl::settings::Variable;
use crate::machine::Role;

#[derive(Clone, Debug)]
pub enum Token {
    Number(Value),
    Text(String),
    Name,
    Special(Subject),
    System(System),
    Function(&'static Primitive),
    Operator(Builtin),
    /// One of `( ) [ ] { } ; : ← ⋄`, with a line end as `\n` and `::` as `∷`.
    Mark(char),
    /// A line that starts with `]` or `)`.
    Command,
    Keyword(Keyword),
    /// What Dyalog may have and retape lacks. It is an error only where it is reached.
    Missing(String),
    Bad(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    Variable(Variable),
    Quad,
    QuoteQuad,
    Alphabet,
    Digits,
    Zilde,
    ErrorNumber,
    /// `⎕DMX`
    ErrorDetails,
    /// `⎕DM`
    ErrorMessage,
    Root,
    Parent,
    This,
    Null,
    Time,
    Account,
    Off,
}

impl Token {
    pub fn role(&self) -> Option<Role> {
        Some(match self {
            Self::Mark('\n') => return None,
            Self::Number(_) | Self::Text(_) | Self::System(System::Zilde) => Role::Literal,
            Self::Name | Self::Mark('(' | ')' | '[' | ']' | ';') => Role::Name,
            Self::Function(_) => Role::Arithmetic,
            Self::Operator(_) | Self::Keyword(_) => Role::Loop,
            Self::Special(_) | Self::Mark('{' | '}') => Role::Function,
            Self::System(_) | Self::Command => Role::InputOutput,
            Self::Mark(_) => Role::Movement,
            Self::Bad(_) | Self::Missing(_) => Role::Mark,
        })
    }
}

/// What web pages and word processors make of the glyphs.
fn usual(character: char) -> char {
    match character {
        '∈' | 'ϵ' | 'ε' => '∊',
        '−' | '–' => '-',
        '∣' | '│' => '|',
        '⋆' | '∗' => '*',
        '^' | '⋀' => '∧',
        '⋁' => '∨',
        '∼' | '˜' => '~',
        '◊' | '◇' => '⋄',
        '◦' => '∘',
        '‾' => '¯',
        '⩽' => '≤',
        '⩾' => '≥',
        'α' => '⍺',
        'ω' => '⍵',
        'ι' => '⍳',
        'ρ' => '⍴',
        '‘' | '’' => '\'',
        other => other,
    }
}

fn is_letter(character: char) -> bool {
    usual(character).is_alphabetic() || matches!(character, '_' | '∆' | '⍙')
}

fn is_space(character: char) -> bool {
    character != '\n' && (character.is_whitespace() || matches!(character, '\u{200b}' | '\u{feff}'))
}

/// `is_top` says that the text does not start inside brackets.
pub fn tokens(text: &str, is_top: bool) -> impl Iterator<Item = (Range<usize>, Token)> {
    let (mut at, mut depth, mut starts_line) = (0, usize::from(!is_top), true);
    std::iter::from_fn(move || {
        let mut rest = text[at..].trim_start_matches(is_space);
        if rest.starts_with('⍝') || (at == 0 && rest.starts_with("#!")) {
            rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
        }
        let start = text.len() - rest.len();
        let (length, token) = match rest.chars().next()? {
            ']' | ')' if starts_line && depth == 0 && rest[1..].starts_with(is_letter) => {
                (rest.find('\n').unwrap_or(rest.len()), Token::Command)
            }
            ':' if depth == 0
                && let Some(keyword) = keyword(rest, &text[..start]) =>
            {
                keyword
            }
            _ => token(rest),
        };
        match token {
            Token::Mark('(' | '[' | '{') => depth += 1,
            Token::Mark(')' | ']' | '}') => depth = depth.saturating_sub(1),
            _ => {}
        }
        (at, starts_line) = (start + length, matches!(token, Token::Mark('\n')));
        Some((start..at, token))
    })
}

fn word(text: &str) -> usize {
    text.find(|c: char| !is_letter(c) && !c.is_ascii_digit()).unwrap_or(text.len())
}

/// A colon straight after a name ends a label.
fn keyword(rest: &str, before: &str) -> Option<(usize, Token)> {
    let end = 1 + word(&rest[1..]);
    let follows_name = before.ends_with(|last: char| is_letter(last) || last.is_ascii_digit());
    let keyword =
        Keyword::named(&rest[1..end]).filter(|&own| !follows_name || own == Keyword::In)?;
    Some((end, Token::Keyword(keyword)))
}

pub fn is_name(text: &str) -> bool {
    text.starts_with(is_letter) && word(text) == text.len()
}

fn token(rest: &str) -> (usize, Token) {
    let mut characters = rest.chars();
    let (first, second) = (characters.next().unwrap_or(' '), characters.next().map(usual));
    let size = first.len_utf8();
    let pair = size + rest[size..].chars().next().map_or(0, char::len_utf8);
    match (usual(first), second) {
        _ if starts_number(rest) => number(rest),
        ('\'', _) => quoted(rest, first),
        _ if is_letter(first) => (word(rest), Token::Name),
        ('⎕', _) => {
            (size + word(&rest[size..]), system(&rest[..size + word(&rest[size..])].to_uppercase()))
        }
        ('⍺', Some('⍺')) => (pair, Token::Special(Subject::LeftOperand)),
        ('⍵', Some('⍵')) => (pair, Token::Special(Subject::RightOperand)),
        ('∇', Some('∇')) => (pair, Token::Special(Subject::OwnOperator)),
        ('#', Some('#')) => (pair, Token::System(System::Parent)),
        (':', Some(':')) => (pair, Token::Mark('∷')),
        ('∘', _)
            if let dot = rest[size..].trim_start_matches(is_space)
                && dot.starts_with('.')
                && !starts_number(dot) =>
        {
            (rest.len() - dot.len() + 1, Token::Operator(Builtin::Outer))
        }
        (glyph, _) => (size, single(glyph)),
    }
}

fn single(glyph: char) -> Token {
    let text = glyph.to_string();
    match glyph {
        '⍺' => Token::Special(Subject::Left),
        '⍵' => Token::Special(Subject::Right),
        '∇' => Token::Special(Subject::OwnFunction),
        '⍞' => Token::System(System::QuoteQuad),
        '⍬' => Token::System(System::Zilde),
        '(' | ')' | '[' | ']' | '{' | '}' | ';' | ':' | '←' | '⋄' | '\n' => Token::Mark(glyph),
        '→' => Token::Keyword(Keyword::GoTo),
        '#' => Token::System(System::Root),
        '&' | '⌶' => Token::Missing(format!("retape does not have {glyph}")),
        '"' => Token::Bad("text goes in single quotes".into()),
        _ if let Some(operator) = Builtin::named(&text) => Token::Operator(operator),
        _ => Primitive::named(&text)
            .map_or_else(|| Token::Bad(format!("`{glyph}` has no meaning here")), Token::Function),
    }
}

fn system(name: &str) -> Token {
    Token::System(match name {
        "⎕" => System::Quad,
        "⎕A" => System::Alphabet,
        "⎕D" => System::Digits,
        "⎕EN" => System::ErrorNumber,
        "⎕IO" => System::Variable(Variable::Origin),
        "⎕CT" => System::Variable(Variable::Tolerance),
        "⎕PP" => System::Variable(Variable::Precision),
        "⎕RL" => System::Variable(Variable::Seed),
        "⎕PW" => System::Variable(Variable::Width),
        "⎕ML" => System::Variable(Variable::Fixed("⎕ML", 1)),
        "⎕DIV" => System::Variable(Variable::Division),
        "⎕FR" => System::Variable(Variable::Fixed("⎕FR", 645)),
        "⎕DMX" => System::ErrorDetails,
"⎕DM" => System::ErrorMessage,
"⎕THIS" => System::This,
"⎕NULL" => System::Null,
"⎕TS" => System::Time,
"⎕AI" => System::Account,
"⎕OFF" => System::Off,
"⎕OPT" => return Token::Operator(Builtin::Variant),
"⎕CY" => return Token::Missing("⎕CY needs a workspace of Dyalog's, such as dfns, which retape cannot read; save the functions as text, and give that file first".into()),
"⎕NEW" => return Token::Missing("⎕NEW is for classes, which retape does not have".into()),
_ if let Some(operator) = Builtin::named(name) => return Token::Operator(operator),
_ => {
            return Primitive::named(name).map_or_else(
                || Token::Missing(format!("retape does not have {name}")),
                Token::Function,
            );
        }
    })
}

fn quoted(rest: &str, opening: char) -> (usize, Token) {
    let (mut text, mut characters) = (String::new(), rest.char_indices().skip(1).peekable());
    let closing = if opening == '\'' { '\'' } else { '’' };
    while let Some((at, character)) = characters.next_if(|(_, character)| *character != '\n') {
        if character == closing && characters.next_if(|(_, next)| *next == closing).is_none() {
            return (at + closing.len_utf8(), Token::Text(text));
        }
        text.push(character);
    }
    (rest.find('\n').unwrap_or(rest.len()), Token::Bad("this quote is not closed".into()))
}

fn number(rest: &str) -> (usize, Token) {
    let (length, number) = numeral::read(rest);
    (
        length,
        number.map_or_else(
            || Token::Bad("this number is malformed or too large".into()),
            Token::Number,
        ),
    )
}
