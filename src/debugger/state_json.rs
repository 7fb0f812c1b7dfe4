//! The answer to `state`. Scripts rely on its fields.

use std::borrow::Cow;

use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use super::{Debugger, Reason};
use crate::machine::{Layout, Value};
use crate::source::Span;
use crate::source::text::printable_json;

#[derive(Serialize)]
struct State<'a> {
    status: &'static str,
    step: u64,
    #[serde(flatten)]
    place: Place<'a>,
    #[serde(flatten)]
    tape: Option<Tape>,
    stack: Vec<Number>,
    frames: Vec<Frame>,
    output: Cow<'a, str>,
}

#[derive(Serialize)]
struct Place<'a> {
    file: &'a str,
    line: Option<usize>,
    column: Option<usize>,
}

#[derive(Serialize)]
struct Tape {
    pointer: i64,
    #[serde(serialize_with = "as_map")]
    cells: Vec<(i64, Number)>,
}

#[derive(Serialize)]
struct Frame {
    name: String,
    line: Option<usize>,
    column: Option<usize>,
}

/// A whole number is written out in full, however large. Anything else is a short string.
struct Number(Value);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let Value::Other(datum) = &self.0 {
            return datum.brief().serialize(serializer);
        }
        let digits = RawValue::from_string(self.0.to_string());
        digits.map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}

fn as_map<S: Serializer>(cells: &[(i64, Number)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(cells.iter().map(|(index, value)| (index, value)))
}

impl Debugger {
    /// Describes the innermost frame, whichever one is selected.
    pub(super) fn state_json(&self) -> serde_json::Result<String> {
        let machine = self.machine();
        let depth = machine.depth();
        let frame = |number| {
            let frame = machine.frame(number);
            let Place { line, column, .. } = self.place(frame.span);
            Frame { name: frame.name, line, column }
        };
        let stack = (0..machine.stack_len()).rev().filter_map(|index| machine.stack_item(index));
        let cells =
            machine.used_cells(depth).into_iter().map(|(index, value)| (index, Number(value)));
        let tape = machine.memory(depth).filter(|memory| memory.layout == Layout::Tape);
        let json = serde_json::to_string(&State {
            status: match self.reason {
                _ if machine.site().is_none() => "finished",
                Reason::Input => "input",
                Reason::Fault(_) => "fault",
                _ => "paused",
            },
            step: machine.step(),
            place: self.place(machine.frame(depth).span),
            tape: tape.map(|tape| Tape { pointer: tape.pointer, cells: cells.collect() }),
            stack: stack.map(Number).collect(),
            frames: (0..=depth).map(frame).collect(),
            output: String::from_utf8_lossy(self.console.output()),
        })?;
        Ok(printable_json(&json))
    }

    fn place(&self, span: Option<Span>) -> Place<'_> {
        let sources = self.machine.sources();
        let file = &sources[span.map_or(self.machine.last_file(), |span| span.file)];
        let position = span.map(|span| file.position(span.start));
        Place {
            file: file.name(),
            line: position.map(|position| position.line),
            column: position.map(|position| position.column),
        }
    }
}
