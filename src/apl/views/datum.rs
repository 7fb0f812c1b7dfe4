//! APL's values as the debugger takes them.

use std::any::Any;
use std::rc::Rc;

use super::sheets;
use crate::apl::array::{Kind, Value};
use crate::apl::display::{self, Painter};
use crate::apl::function::{self, Function, Item};
use crate::apl::primitives::{matches, pervade};
use crate::apl::runner::Apl;
use crate::apl::settings::Settings;
use crate::machine::{self, Datum};

/// The characters in a value's one line, about.
const BRIEF: usize = 40;

/// The rows and columns that `print` shows of a huge array.
const MOST_PRINTED: (usize, usize) = (20, 20);

const NO_VALUE: &str = "no value";

#[derive(Debug)]
enum Shown {
    Array(Value, Settings),
    /// A function or an operator, on one line and as a tree.
    Text(String, String),
}

impl Apl {
    pub fn value_of(&self, item: Item) -> machine::Value {
        let (settings, program) = (&self.state.settings, &self.program);
        machine::Value::Other(Rc::new(match item {
            Item::Value(value) => Shown::Array(value, *settings),
            Item::Nothing => Shown::Text(NO_VALUE.to_owned(), String::new()),
            item if item.function().is_some_and(|function| !function.is_small()) => {
                Shown::Text("a huge function".to_owned(), String::new())
            }
            item => {
                let line = match item.function().map(Function::kind) {
                    Some(function::Kind::Dfn(closure, Item::Nothing, _)) => {
                        let words = program.text_between(closure.body.sites).split_whitespace();
                        Ok(words.take(BRIEF).collect::<Vec<_>>().join(" "))
                    }
                    _ => Painter { settings, program, marked: None }.linear(&item),
                };
                Shown::Text(
                    line.unwrap_or_default(),
                    display::item(&item, settings, program).unwrap_or_default(),
                )
            }
        }))
    }
}

/// As it would be typed, until the text is long enough.
fn write(value: &Value, precision: usize, text: &mut String) {
    let is_text = value.kind() == Kind::Chars;
    match value.shape() {
        [0] if !is_text => return text.push('⍬'),
        [] if value.array().is_some() => text.push('⊂'),
        [1] => text.push(','),
        [] | [_] => {}
        shape => *text += &format!("{}⍴", pervade::describe(shape)),
    }
    let quote = if is_text { "'" } else { "" };
    *text += quote;
    for (at, item) in value.items().enumerate() {
        if text.chars().count() >= BRIEF {
            return text.extend((!text.ends_with('…')).then_some('…'));
        }
        text.extend((at > 0 && !is_text).then_some(' '));
        match item {
            Value::Char(character) if is_text => text.push(character),
            Value::Char(character) => *text += &format!("'{character}'"),
            Value::Array(_)
                if item.kind() == Kind::Chars && item.rank() == 1 && item.len() != 1 =>
            {
                write(&item, precision, text)
            }
            Value::Array(_) => {
                text.push('(');
                write(&item, precision, text);
                text.extend((!text.ends_with('…')).then_some(')'));
            }
            _ => *text += &display::scalar(&item, precision),
        }
    }
    *text += quote;
}

impl Datum for Shown {
    fn brief(&self) -> String {
        let mut text = String::new();
        match self {
            Self::Array(value, settings) => write(value, settings.precision, &mut text),
            Self::Text(line, _) => {
                text.extend(line.chars().take(BRIEF).chain(line.chars().nth(BRIEF).map(|_| '…')))
            }
        }
        text
    }

    fn is_blank(&self) -> bool {
        matches!(self, Self::Text(line, _) if line == NO_VALUE)
    }

    fn full(&self) -> String {
        match self {
            Self::Array(value, settings) => {
                let sheet = sheets::of(value, settings);
                let (lines, is_whole) = match sheets::is_small(value) {
                    true => (sheet.window((0, 0), (usize::MAX, usize::MAX)).lines, true),
                    false => (sheet.window((0, 0), MOST_PRINTED).lines, false),
                };
                let note = (!is_whole).then(|| {
                    format!("… the start of an array of shape {}", pervade::describe(value.shape()))
                });
                lines.into_iter().chain(note).collect::<Vec<_>>().join("\n")
            }
            Self::Text(line, tree) => {
                if tree.is_empty() { line } else { tree.trim_end() }.to_owned()
            }
        }
    }

    fn truth(&self) -> Result<bool, String> {
        let truth = if let Self::Array(value, _) = self { value.truth().ok() } else { None };
        truth.ok_or_else(|| format!("a condition must give one 0 or 1, not {}", self.brief()))
    }

    fn is_same(&self, other: &dyn Datum) -> bool {
        match (self, (other as &dyn Any).downcast_ref()) {
            (Self::Array(own, _), Some(Self::Array(other, _))) => {
                own.is_identical(other) || matches(own, other, 0.0)
            }
            (Self::Text(own, _), Some(Self::Text(other, _))) => own == other,
            _ => false,
        }
    }
}
