//! What the library's debugger shows: values, frames and calls.

use std::fmt;

use crate::debugger;
use crate::machine::{self, Notation};

/// A whole number of any size, or an array, a text or a function. It displays as `print` shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value(pub(super) machine::Value);

/// A place in the program or, if it has a source map, in the original.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// As it was named.
    pub file: String,
    /// From 1.
    pub line: usize,
    /// In characters, from 1.
    pub column: usize,
}

/// A call in progress, or `main`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// That of its function.
    pub name: String,
    /// What runs next or, in a caller, the call. There is none at the end of the program.
    pub place: Option<Place>,
    /// In Forth, those that it has made locals of.
    pub arguments: Vec<Value>,
    /// In APL and Forth, the names that belong to it.
    pub locals: Vec<(String, Value)>,
}

/// A call of the past or the future. It displays as `fib(9) → 34`, or as `sq ( 7 -- 49 )`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// That of its function.
    pub name: String,
    /// A call from `main` has depth 1.
    pub depth: usize,
    /// The step at which it is about to be called.
    pub start: u64,
    /// The step just after its return, if it returns.
    pub end: Option<u64>,
    /// The cells that `/\` copies, or `⍺` and `⍵`.
    pub arguments: Vec<Value>,
    /// If it returns one.
    pub result: Option<Value>,
    /// The items of the stack from before it that it pops or reads, bottom first.
    pub takes: Vec<Value>,
    /// What stands in their place when it has returned.
    pub leaves: Vec<Value>,
    text: String,
}

impl Value {
    /// If it is one whole number, and that fits.
    pub fn as_i64(&self) -> Option<i64> {
        self.0.as_i64()
    }

    /// The items of an array, or its rows. Anything else has none.
    pub fn items(&self) -> impl Iterator<Item = Self> {
        (0..self.0.child_count())
            .flat_map(|number| self.0.children(number..number + 1))
            .map(|(_, item)| Self(item))
    }
}

pub(super) fn values(values: Vec<machine::Value>) -> Vec<Value> {
    values.into_iter().map(Value).collect()
}

impl Place {
    pub(super) fn new(place: &debugger::Place) -> Self {
        let debugger::Place { file, line, column, .. } = place.authored().clone();
        Self { file, line, column }
    }
}

impl Call {
    pub(super) fn new(call: machine::Call, notation: Notation) -> Self {
        let text = call.text(notation);
        let machine::Call { name, depth, start, end, arguments, result, takes, leaves, .. } = call;
        let [arguments, takes, leaves] = [arguments, takes, leaves.unwrap_or_default()].map(values);
        Self { name, depth, start, end, arguments, result: result.map(Value), takes, leaves, text }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
