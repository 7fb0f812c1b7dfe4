//! The answer to `state`. Scripts rely on its fields.

use std::borrow::Cow;

use serde::{Serialize, Serializer};

use crate::debugger::{Debugger, Place, Reason};
use crate::machine::{Layout, SideStack, Value};
use crate::source::Span;
use crate::source::text::printable_json;

#[derive(Serialize)]
struct StateJson<'a> {
    status: &'static str,
    step: u64,
    #[serde(flatten)]
    place: PlaceJson<'a>,
    original: Option<Box<Place>>,
    #[serde(flatten)]
    tape: Option<TapeJson>,
    stack: Vec<Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    floats: Vec<Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    returns: Vec<Value>,
    frames: Vec<FrameJson>,
    output: Cow<'a, str>,
}

#[derive(Serialize)]
struct PlaceJson<'a> {
    file: &'a str,
    line: Option<usize>,
    column: Option<usize>,
}

#[derive(Serialize)]
struct TapeJson {
    pointer: i64,
    #[serde(serialize_with = "as_map")]
    cells: Vec<(i64, Value)>,
}

#[derive(Serialize)]
struct FrameJson {
    name: String,
    line: Option<usize>,
    column: Option<usize>,
}

fn as_map<S: Serializer>(cells: &[(i64, Value)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(cells.iter().map(|(index, value)| (index, value)))
}

/// Describes the innermost frame, whichever one is selected.
pub fn json(debugger: &Debugger) -> serde_json::Result<String> {
    let view = debugger.view();
    let depth = view.depth();
    let frame = |number| {
        let frame = view.frame(number);
        let PlaceJson { line, column, .. } = place(debugger, frame.span);
        FrameJson { name: frame.name, line, column }
    };
    let stack = (0..view.stack_len()).rev().filter_map(|index| view.stack_item(index));

    let side = |stack| view.side_stack(stack, usize::MAX).into_iter().rev().collect();
    let tape = view.memory(depth).filter(|memory| memory.layout == Layout::Tape);
    let json = serde_json::to_string(&StateJson {
        status: match debugger.reason() {
            Reason::Fault(_) => "fault",
            _ if view.site().is_none() => "finished",
            Reason::Input => "input",
            _ => "paused",
        },
        step: view.step(),
        place: place(debugger, view.frame(depth).span),
        original: view.frame(depth).span.and_then(|span| Place::at(span, view).original),
        tape: tape.map(|tape| TapeJson { pointer: tape.pointer, cells: view.used_cells(depth) }),
        stack: stack.collect(),
        floats: side(SideStack::Floats),
        returns: side(SideStack::Returns),
        frames: (0..=depth).map(frame).collect(),
        output: String::from_utf8_lossy(debugger.console().output()),
    })?;
    Ok(printable_json(&json))
}

fn place(debugger: &Debugger, span: Option<Span>) -> PlaceJson<'_> {
    let sources = debugger.view().sources();
    let file = &sources[span.map_or(debugger.view().last_file(), |span| span.file)];
    let position = span.map(|span| file.position(span.start));
    PlaceJson {
        file: file.name(),
        line: position.map(|position| position.line),
        column: position.map(|position| position.column),
    }
}
