//! The words of one file, and its definitions.

use std::ops::Range;

use super::scanner::{Class, Token, scan};

#[derive(Debug)]
pub struct Outline {
    pub tokens: Vec<Token>,
}

impl Outline {
    pub fn of(text: &str) -> Self {
        Self { tokens: scan(text) }
    }

    /// Those that start in these bytes.
    pub fn within(&self, bytes: Range<usize>) -> &[Token] {
        let [first, end] = [bytes.start, bytes.end]
            .map(|offset| self.tokens.partition_point(|token| token.bytes().start < offset));
        &self.tokens[first..end.max(first)]
    }

    /// The first that covers this offset or comes after it, and can have a breakpoint.
    pub fn stop_from(&self, offset: usize) -> Option<&Token> {
        let first = self.tokens.partition_point(|token| token.bytes().end <= offset);
        self.tokens[first..].iter().find(|token| token.is_stop())
    }

    pub fn headings(&self) -> impl DoubleEndedIterator<Item = &Token> {
        self.tokens.iter().filter(|token| token.class == Class::Heading)
    }

    /// The other end of the structure that the word at this offset opens or closes.
    pub fn partner(&self, offset: usize) -> Option<&Token> {
        let own = self.tokens.binary_search_by_key(&offset, |token| token.bytes().start).ok()?;
        let (mut depth, opens) = (0, nesting(&self.tokens[own]));
        let mut ends_search = |token: &&Token| {
            depth += nesting(token);
            depth == 0 || token.builtin() == ";"
        };
        let found = match opens {
            1 => self.tokens[own..].iter().find(&mut ends_search),
            -1 => self.tokens[..=own].iter().rfind(&mut ends_search),
            _ => None,
        };
        found.filter(|token| nesting(token) != 0)
    }
}

fn nesting(token: &Token) -> i32 {
    match token.builtin() {
        "if" | "ahead" | "begin" | "case" | "of" | "do" | "?do" | "+do" | "u+do" | "-do"
        | "for" => 1,
        "then" | "endif" | "until" | "again" | "repeat" | "endcase" | "endof" | "loop"
        | "+loop" | "-loop" | "next" => -1,
        _ => 0,
    }
}

/// The name of the file that the first of these tokens starts to include, if it does.
pub fn included<'a>(text: &'a str, tokens: &[Token]) -> Option<&'a str> {
    let [first, name, rest @ ..] = tokens else { return None };
    let name = (name.class == Class::Quoted).then(|| &text[name.bytes()])?;
    match (first.builtin(), rest.first().map(Token::builtin)) {
        ("include" | "require" | "needs", _) => Some(name),
        ("s\"", Some("included" | "required")) => name.strip_suffix('"'),
        _ => None,
    }
}

pub fn includes(text: &str) -> Vec<&str> {
    let tokens = scan(text);
    (0..tokens.len()).filter_map(|first| included(text, &tokens[first..])).collect()
}
