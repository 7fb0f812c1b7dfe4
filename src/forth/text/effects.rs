//! Finds definitions whose effect on the stacks plainly differs from what they say or need.

use std::collections::HashMap;
use std::sync::Arc;

use super::scanner::{Class, Token, scan};
use crate::forth::parts::{float, number};
use crate::forth::vm::comments::{is_one_cell, stack_comment};
use crate::forth::words::builtins;
use crate::source::SourceFile;
use crate::source::text::quoted;

/// By how much each word of the program changes the depth. `None` if that is not known.
type Known = HashMap<String, Option<i64>>;

/// Of the data stack and the return stack, from where a definition starts.
type Depths = (i64, i64);

/// A warning for each, with its position.
pub fn doubts(files: &[Arc<SourceFile>]) -> Vec<String> {
    let mut doubts = Vec::new();
    for file in files {
        let (text, tokens, mut known) = (file.text(), scan(file.text()), Known::new());
        let spelling = |token: &Token| text[token.bytes()].to_lowercase();
        let mut warn = |token: &Token, doubt: String| {
            doubts.push(format!("{}: {doubt}", file.describe(token.bytes().start)))
        };
        let (mut at, mut latest) = (0, String::new());
        while let Some(token) = tokens.get(at) {
            at += 1;
            match (token.builtin(), tokens.get(at)) {
                (":" | ":noname", Some(next)) => {
                    let end = at
                        + tokens[at..]
                            .iter()
                            .position(|token| token.builtin() == ";")
                            .unwrap_or(tokens.len() - at);
                    if next.class == Class::Heading && end > at {
                        let ends = Walk {
                            text,
                            known: &known,
                            now: Some((0, 0)),
                            open: Vec::new(),
                            ends: Vec::new(),
                        }
                        .follow(&tokens[at + 1..end]);
                        ends.iter()
                            .flat_map(|ends| doubt(&text[next.bytes().start..], ends))
                            .for_each(|doubt| {
                                warn(next, format!("{} {doubt}", quoted(&text[next.bytes()])))
                            });
                        latest = spelling(next);
                        known.insert(latest.clone(), ends.and_then(|ends| change(&ends)));
                    }
                    at = end;
                }
                ("immediate", _) => drop(known.insert(latest.clone(), None)),
                (name @ (">r" | "2>r"), _) if is_left_open(text, &tokens[at - 1..]) => warn(
                    token,
                    format!(
                        "`{name}` outside a definition has no `r>` on its line, which other systems need"
                    ),
                ),
                (definer, Some(next)) if next.class == Class::Declared => {
                    let change = match definer {
                        "variable" | "2variable" | "fvariable" | "constant" | "value"
                        | "buffer:" => Some(1),
                        "2constant" => Some(2),
                        _ => None,
                    };
                    known.insert(spelling(next), change);
                }
                _ => {}
            }
        }
    }
    doubts
}

fn is_left_open(text: &str, tokens: &[Token]) -> bool {
    let end = text[tokens[0].bytes().end..]
        .find('\n')
        .map_or(text.len(), |length| tokens[0].bytes().end + length);
    !tokens
        .iter()
        .take_while(|token| token.bytes().start < end)
        .any(|token| matches!(token.builtin(), "r>" | "2r>" | "rdrop" | "2rdrop"))
}

/// If it is the same at every end, and the return stack is left as it was.
fn change(ends: &[Depths]) -> Option<i64> {
    ends.first()
        .filter(|first| first.1 == 0 && ends.iter().all(|end| end == *first))
        .map(|first| first.0)
}

/// `text` starts with the definition's name.
fn doubt(text: &str, ends: &[Depths]) -> Option<String> {
    if ends.iter().any(|end| end.1 > 0) {
        return Some("can return with items on the return stack; a `>r` needs its `r>`, and `exit` in a loop needs `unloop`".to_owned());
    }
    let [before, after] = stack_comment(text.as_bytes())
        .filter(|sides| sides.iter().flatten().all(|name| is_one_cell(name)))?;
    let (said, found) = (after.len() as i64 - before.len() as i64, change(ends)?);
    (said != found)
        .then(|| format!("changes the stack's depth by {found:+}, but its comment says {said:+}"))
}

struct Walk<'a> {
    text: &'a str,
    known: &'a Known,
    /// `None` where no path leads.
    now: Option<Depths>,
    /// Where each open structure jumps from, or back to.
    open: Vec<Option<Depths>>,
    ends: Vec<Depths>,
}

impl Walk<'_> {
    /// The depths at each way out. `None` unless every word and every path is plain.
    fn follow(mut self, tokens: &[Token]) -> Option<Vec<Depths>> {
        tokens.iter().try_for_each(|token| self.word(token))?;
        self.ends.extend(self.now);
        self.open.is_empty().then_some(self.ends)
    }

    fn add(&mut self, cells: i64, returns: i64) {
        self.now = self.now.map(|now| (now.0 + cells, now.1 + returns));
    }

    fn join(&mut self, other: Option<Depths>) -> Option<()> {
        (self.now.zip(other).is_none_or(|(now, other)| now == other))
            .then(|| self.now = self.now.or(other))
    }

    fn word(&mut self, token: &Token) -> Option<()> {
        let name = self.text[token.bytes()].to_lowercase();
        let cells = match token.class {
            Class::Quoted | Class::Mentioned => 0,
            _ if let Some(known) = self.known.get(&name) => (*known)?,
            Class::Builtin(id) => {
                return self.builtin(token.builtin()).or_else(|| {
                    // Whether the comment counts floats among the cells cannot be told.
                    let effect =
                        builtins().get(id)?.effect.filter(|effect| effect.floats == (0, 0))?;
                    self.add(i64::from(effect.cells.1) - i64::from(effect.cells.0), 0);
                    Some(())
                });
            }
            Class::Number if float::literal(name.as_bytes()).is_none() => {
                match number::parse(name.as_bytes(), 10)? {
                    number::Number::Single(_) => 1,
                    number::Number::Double(_) => 2,
                }
            }
            _ => return None,
        };
        self.add(cells, 0);
        Some(())
    }

    fn builtin(&mut self, name: &str) -> Option<()> {
        let (cells, returns) = match name {
            "if" | "while" | "until" | "+loop" | "abort\"" | "throw" => (-1, 0),
            "i" | "j" | "r@" | "[char]" | "[']" | "key" | "c\"" => (1, 0),
            "s\"" | "2r@" => (2, 0),
            "do" | "?do" | "2>r" => (-2, 2),
            ">r" => (-1, 1),
            "r>" => (1, -1),
            "2r>" => (2, -2),
            "rdrop" => (0, -1),
            "unloop" => (0, -2),
            "else" | "then" | "endif" | "begin" | "repeat" | "again" | "loop" | "exit" | ".\""
            | "pick" => (0, 0),
            _ => return None,
        };
        self.add(cells, returns);
        match name {
            "if" | "begin" | "do" | "?do" => self.open.push(self.now),
            "while" => self.open.insert(self.open.len().checked_sub(1)?, self.now),
            "else" => std::mem::swap(&mut self.now, self.open.last_mut()?),
            "exit" => self.ends.extend(self.now.take()),
            "then" | "endif" | "until" | "again" | "repeat" | "loop" | "+loop" => {
                let other = self.open.pop()?;
                self.join(other)?;
                match name {
                    "again" => self.now = None,
                    "repeat" => self.now = self.open.pop()?,
                    "loop" | "+loop" => self.add(0, -2),
                    _ => {}
                }
            }
            _ => {}
        }
        Some(())
    }
}
