//! APL's values as the debugger takes them.

use std::any::Any;
use std::rc::Rc;

use super::grids;
use crate::apl::array::Value;
use crate::apl::display::Painter;
use crate::apl::format::BRIEF;
use crate::apl::function::{self, Function, Item};
use crate::apl::primitives::{Selection, matches, pervade};
use crate::apl::program::Program;
use crate::apl::settings::Settings;
use crate::apl::{display, format};
use crate::machine::{self, Datum};

/// The rows and columns that `print` shows of a huge array.
const MOST_PRINTED: (usize, usize) = (20, 20);

const NO_VALUE: &str = "no value";

#[derive(Debug)]
enum Shown {
    Array(Value, Settings),
    /// A function or an operator, on one line and as a tree.
    Text(String, String),
}

pub fn shown(item: Item, settings: &Settings, program: &Program) -> machine::Value {
    machine::Value::Other(Rc::new(match item {
        Item::Value(value) => Shown::Array(value, *settings),
        Item::Nothing => Shown::Text(NO_VALUE.to_owned(), String::new()),
        item if item.function().is_some_and(|function| !function.is_small()) => {
            Shown::Text("a huge function".to_owned(), String::new())
        }
        item => {
            let line = match item.function().map(Function::kind) {
                Some(function::Kind::Dfn(closure, Item::Nothing, _))
                    if closure.body.header.is_none() =>
                {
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

impl Datum for Shown {
    fn brief(&self) -> String {
        let mut text = String::new();
        match self {
            Self::Array(value, settings) => text = format::brief(value, settings.precision),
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
                let grid = grids::of(value, settings);
                let (lines, is_whole) = match grids::is_small(value) {
                    true => (grid.window((0, 0), (usize::MAX, usize::MAX)).lines, true),
                    false => (grid.window((0, 0), MOST_PRINTED).lines, false),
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

    fn is_same(&self, other: &dyn Datum) -> bool {
        match (self, (other as &dyn Any).downcast_ref()) {
            (Self::Array(own, _), Some(Self::Array(other, _))) => {
                own.is_identical(other) || matches(own, other, 0.0)
            }
            (Self::Text(own, _), Some(Self::Text(other, _))) => own == other,
            _ => false,
        }
    }

    fn as_i64(&self) -> Option<i64> {
        match *self {
            Self::Array(Value::Number(number), _)
                if number.fract() == 0.0 && number.abs() < i64::MAX as f64 =>
            {
                Some(number as i64)
            }
            _ => None,
        }
    }

    fn child_count(&self) -> usize {
        match self {
            Self::Array(value @ Value::Array(_), _) => value.shape().first().copied().unwrap_or(1),
            _ => 0,
        }
    }

    /// The items of a vector, and the major cells of anything larger.
    fn child(&self, number: usize) -> Option<(String, machine::Value)> {
        let Self::Array(value, settings) = self else { return None };
        let index = (number < self.child_count()).then_some(number + settings.origin)?;
        let (name, child) = match value.rank() {
            0 => ("⊃".to_owned(), value.item(0)),
            1 => (format!("[{index}]"), value.item(number)),
            rank => {
                let mut indexes = vec![None; rank];
                indexes[0] = Some(Value::Number(index as f64));
                let cell = Selection::new(value, &indexes, settings.origin)
                    .and_then(|cell| cell.read(value));
                (format!("[{index}{}]", ";".repeat(rank - 1)), cell.ok()?)
            }
        };
        Some((name, machine::Value::Other(Rc::new(Self::Array(child, *settings)))))
    }
}
