//! Parses an expression into postfix order, without recursion.

mod bounds;

use dashu_int::IBig;

pub use bounds::Possible;

use crate::machine::{Label, Shape};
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
    /// Of the cells that have this name.
    Element(String),
    Prefix(char),
    Infix(&'static str),
}

/// What waits for its right side.
enum Waiting {
    Operator(Term, u8),
    /// With its closer, and the terms that take its content.
    Bracket(char, Vec<Term>),
}

/// C's operators and their precedence. Longer ones come first, so that they match first.
#[rustfmt::skip]
const INFIX: [(&str, u8); 18] = [
    ("||", 1), ("&&", 2), ("==", 6), ("!=", 6), ("<=", 7), (">=", 7), ("<<", 8), (">>", 8),
    ("|", 3), ("^", 4), ("&", 5), ("<", 7), (">", 7), ("+", 9), ("-", 9),
    ("*", 10), ("/", 10), ("%", 10),
];
/// For notes, where most of the signs would be operators.
#[rustfmt::skip]
const INFIX_WORDS: [(&str, &str); 11] = [
    ("=", "=="), ("ne", "!="), ("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">="), ("and", "&&"), ("or", "||"),
    ("plus", "+"), ("minus", "-"), ("div", "/"),
];
const PREFIX_WORDS: [(&str, char); 3] = [("not", '!'), ("minus", '-'), ("plus", '+')];
const PREFIX_PRECEDENCE: u8 = 11;

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    labels: &'a [Label],
    terms: Vec<Term>,
    waiting: Vec<Waiting>,
}

/// A label comes before a word of the same name.
pub fn parse(text: &str, labels: &[Label]) -> Result<Vec<Term>, String> {
    let mut parser = Parser { text, rest: text, labels, terms: Vec::new(), waiting: Vec::new() };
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

pub fn check_names(terms: &[Term], labels: &[Label]) -> Result<(), String> {
    terms.iter().try_for_each(|term| match term {
        Term::Name(name) if !KEYWORDS.contains(&name.as_str()) => {
            check_is_a_number(label(name, labels)?)
        }
        Term::Element(name) => label(name, labels).map(drop),
        _ => Ok(()),
    })
}

pub fn label<'a>(name: &str, labels: &'a [Label]) -> Result<&'a Label, String> {
    labels
        .iter()
        .find(|label| label.name == name)
        .ok_or_else(|| format!("no cell is named `{name}`"))
}

pub fn check_is_a_number(Label { name, shape, .. }: &Label) -> Result<(), String> {
    match shape {
        Shape::Array(cells) | Shape::Text(cells) => {
            Err(format!("`{name}` is {cells} cells; `{name}(0)` is the first"))
        }
        Shape::Cell | Shape::Number { .. } => Ok(()),
    }
}

impl<'a> Parser<'a> {
    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn next_word(&self) -> &'a str {
        &self.rest[..self
            .rest
            .find(|c: char| !c.is_alphanumeric() && c != '_')
            .unwrap_or(self.rest.len())]
    }

    fn is_a_label(&self, word: &str) -> bool {
        self.labels.iter().any(|label| label.name == word)
    }

    fn prefix(&mut self) -> Option<char> {
        let sign = ['-', '+', '!', '~'].into_iter().find(|c| self.eat(&c.to_string()));
        let word = Some(self.next_word()).filter(|word| sign.is_none() && !self.is_a_label(word));
        let is_negative = word
            .and_then(|word| word.strip_prefix('_'))
            .is_some_and(|digits| digits.parse::<u64>().is_ok());
        let spelled = PREFIX_WORDS
            .into_iter()
            .find(|(own, _)| Some(*own) == word)
            .or(is_negative.then_some(("_", '-')));
        sign.or(spelled.filter(|(word, _)| self.eat(word)).map(|(_, sign)| sign))
    }

    fn operand(&mut self) -> Result<(), String> {
        loop {
            if let Some(sign) = self.prefix() {
                self.waiting.push(Waiting::Operator(Term::Prefix(sign), PREFIX_PRECEDENCE));
                continue;
            }
            if self.eat("(") {
                self.waiting.push(Waiting::Bracket(')', Vec::new()));
                continue;
            }
            let term = if self.rest.starts_with('\'') { self.character()? } else { self.word()? };
            let takes_index = match &term {
                Term::Name(name) => !KEYWORDS.contains(&name.as_str()),
                other => !matches!(other, Term::Number(_)),
            };
            let opened = [("[", ']'), ("(", ')')]
                .into_iter()
                .find(|(opener, _)| takes_index && self.eat(opener));
            let Some((_, closer)) = opened else {
                if matches!(term, Term::Tape | Term::Stack) {
                    return Err(self.expected("`[`"));
                }
                self.terms.push(term);
                return Ok(());
            };
            let terms = match term {
                Term::Name(name) if name == "here" && !self.is_a_label(&name) => {
                    vec![Term::Name("ptr".to_owned()), Term::Infix("+"), Term::Tape]
                }
                Term::Name(name) => vec![Term::Element(name)],
                other => vec![other],
            };
            self.waiting.push(Waiting::Bracket(closer, terms));
        }
    }

    fn word(&mut self) -> Result<Term, String> {
        let word = self.next_word();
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
        self.rest = &self.rest[word.len()..];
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
        let word = if self.rest.starts_with('=') && !self.rest.starts_with("==") {
            "="
        } else {
            self.next_word()
        };
        let spelled = INFIX_WORDS.into_iter().find(|(own, _)| *own == word && self.eat(own));
        let is_next = |(symbol, _): &(&str, u8)| {
            spelled.map_or_else(|| self.eat(symbol), |(_, own)| own == *symbol)
        };
        let Some((symbol, precedence)) = INFIX.into_iter().find(is_next) else {
            return Err(self.expected("an operator"));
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
