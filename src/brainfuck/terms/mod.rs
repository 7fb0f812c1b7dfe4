//! Parses an expression into postfix order, without recursion.

mod bounds;

use dashu_int::IBig;

pub use bounds::Possible;

use crate::source::text::unescape;

pub const KEYWORDS: &[&str] = &["cell", "ptr", "tape", "stack", "depth", "step"];

/// The items on the stack. It cannot be typed.
pub const HEIGHT: &str = "#height";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Number(IBig),
    /// A keyword without an index, or a cell's name.
    Name(String),
    Tape,
    Stack,
    Prefix(char),
    Infix(&'static str),
}

/// What waits for its right side.
enum Waiting {
    Operator(Term, u8),
    /// With its closer, and the term that takes its content.
    Bracket(char, Option<Term>),
}

/// C's operators and their precedence. Longer ones come first, so that they match first.
#[rustfmt::skip]
const INFIX: [(&str, u8); 18] = [
    ("||", 1), ("&&", 2), ("==", 6), ("!=", 6), ("<=", 7), (">=", 7), ("<<", 8), (">>", 8),
    ("|", 3), ("^", 4), ("&", 5), ("<", 7), (">", 7), ("+", 9), ("-", 9),
    ("*", 10), ("/", 10), ("%", 10),
];
const PREFIX_PRECEDENCE: u8 = 11;

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    terms: Vec<Term>,
    waiting: Vec<Waiting>,
}

pub fn parse(text: &str) -> Result<Vec<Term>, String> {
    let mut parser = Parser { text, rest: text, terms: Vec::new(), waiting: Vec::new() };
    loop {
        parser.operand()?;
        parser.closers()?;
        if parser.rest.is_empty() {
            break;
        }
        parser.infix()?;
    }
    parser.flush(0);
    match parser.waiting.last() {
        Some(Waiting::Bracket(closer, _)) => Err(parser.expected(&format!("`{closer}`"))),
        _ => Ok(parser.terms),
    }
}

impl Parser<'_> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn operand(&mut self) -> Result<(), String> {
        loop {
            if let Some(sign) = ['-', '+', '!', '~'].into_iter().find(|c| self.eat(&c.to_string()))
            {
                self.waiting.push(Waiting::Operator(Term::Prefix(sign), PREFIX_PRECEDENCE));
                continue;
            }
            if self.eat("(") {
                self.waiting.push(Waiting::Bracket(')', None));
                continue;
            }
            let term = if self.rest.starts_with('\'') { self.character()? } else { self.word()? };
            if !matches!(term, Term::Tape | Term::Stack) {
                self.terms.push(term);
                return Ok(());
            }
            if !self.eat("[") {
                return Err(self.expected("`[`"));
            }
            self.waiting.push(Waiting::Bracket(']', Some(term)));
        }
    }

    fn word(&mut self) -> Result<Term, String> {
        let end = self.rest.find(|c: char| !c.is_alphanumeric() && c != '_');
        let (word, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        let term = match word {
            "" => return Err(self.expected("a number or a name")),
            "tape" => Term::Tape,
            "stack" => Term::Stack,
            _ if word.starts_with(|c: char| c.is_ascii_digit()) => {
                let number = IBig::from_str_with_radix_prefix(word);
                Term::Number(number.map_err(|_| self.expected("a number"))?.0)
            }
            _ => Term::Name(word.to_owned()),
        };
        self.rest = rest;
        Ok(term)
    }

    fn character(&mut self) -> Result<Term, String> {
        let inside = &self.rest[1..];
        let skipped = if inside.starts_with('\\') { 2 } else { 1 };
        let end = inside.char_indices().skip(skipped).find(|(_, c)| *c == '\'');
        let (end, _) = end.ok_or_else(|| self.expected("one character in quotes"))?;
        let code = match unescape(&inside[..end])?.as_slice() {
            [byte] => u32::from(*byte),
            _ => match inside[..end].parse::<char>() {
                Ok(character) => character.into(),
                Err(_) => return Err(self.expected("one character in quotes")),
            },
        };
        self.rest = &inside[end + 1..];
        Ok(Term::Number(code.into()))
    }

    fn closers(&mut self) -> Result<(), String> {
        loop {
            self.rest = self.rest.trim_start();
            let Some(found @ (')' | ']')) = self.rest.chars().next() else {
                return Ok(());
            };
            self.flush(0);
            match self.waiting.pop() {
                Some(Waiting::Bracket(closer, term)) if closer == found => self.terms.extend(term),
                Some(Waiting::Bracket(closer, _)) => {
                    return Err(self.expected(&format!("`{closer}`")));
                }
                _ => return Err(self.expected("an operator")),
            }
            self.rest = &self.rest[1..];
        }
    }

    fn infix(&mut self) -> Result<(), String> {
        let Some((symbol, precedence)) = INFIX.into_iter().find(|(symbol, _)| self.eat(symbol))
        else {
            let wanted = if self.rest.starts_with('=') { "`==`" } else { "an operator" };
            return Err(self.expected(wanted));
        };
        self.flush(precedence);
        self.waiting.push(Waiting::Operator(Term::Infix(symbol), precedence));
        Ok(())
    }

    /// Completes the waiting operators that bind at least this tightly.
    fn flush(&mut self, least: u8) {
        let binds =
            |waiting: &mut Waiting| matches!(waiting, Waiting::Operator(_, p) if *p >= least);
        while let Some(Waiting::Operator(term, _)) = self.waiting.pop_if(binds) {
            self.terms.push(term);
        }
    }

    fn expected(&self, wanted: &str) -> String {
        let column = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        format!("expected {wanted} at column {column} of `{}`", self.text)
    }
}
