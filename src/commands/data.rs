//! The commands that show and change values and frames.

use serde::Serialize;

use super::answer::Answer;
use super::describe;
use super::moves::count_or;
use super::refusal::Outcome;
use super::report::Evaluated;
use crate::debugger::{Debugger, Error, Place};
use crate::machine::{self, Label, Value};
use crate::source::text::parse_count;

const FRAMES_LISTED: u64 = 100;
const LOCALS_LISTED: usize = 100;
const CHILDREN_LISTED: usize = 100;

/// Each side of the pointer, in the answer to `frame`.
const CELLS_LISTED: i64 = 5;

#[derive(Serialize)]
struct Named {
    name: String,
    value: Value,
}

#[derive(Serialize)]
struct ListedFrame {
    number: usize,
    name: String,
    place: Option<Place>,
}

fn named(values: Vec<(String, Value)>) -> Vec<Named> {
    values.into_iter().map(|(name, value)| Named { name, value }).collect()
}

pub fn print(debugger: &mut Debugger, text: &str) -> Outcome {
    let value = debugger.evaluate(text)?;
    let answer = Answer::lines("value", value.to_string().split('\n').map(str::to_owned))
        .with("value", &value);
    Ok(answer
        .with("length", value.child_count())
        .with("children", named(value.children(0..CHILDREN_LISTED)))
        .into())
}

/// Those from this one on, with their numbers or without.
pub fn displays(debugger: &Debugger, first: usize, is_numbered: bool) -> Answer {
    let row = |(display, number): ((&str, _), usize)| {
        let number = if is_numbered { format!("{number}: ") } else { String::new() };
        (number + &describe::display(&display), Evaluated::new(display.0, &display.1))
    };
    Answer::list("displays", debugger.displays().zip(1..).skip(first).map(row), "no displays")
}

pub fn display(debugger: &mut Debugger, text: &str) -> Outcome {
    if text.is_empty() {
        return Ok(displays(debugger, 0, false).into());
    }
    debugger.add_display(text)?;
    Ok(displays(debugger, debugger.displays().len() - 1, false).into())
}

pub fn undisplay(debugger: &mut Debugger, text: &str) -> Outcome {
    if text.is_empty() {
        debugger.clear_displays();
        return Ok(Answer::line("done", "nothing is displayed").into());
    }
    let dropped = debugger.remove_display(parse_count(text)?.try_into().unwrap_or(usize::MAX))?;
    Ok(Answer::line("done", format!("{dropped} is no longer displayed")).into())
}

pub fn name(debugger: &mut Debugger, text: &str) -> Outcome {
    let (cell, name) = text.rsplit_once(char::is_whitespace).ok_or("usage: name CELL NAME")?;
    let label = debugger.add_label(debugger.locate(cell.trim())?, name)?;
    Ok(Answer::line("name", describe_label(&label)).with("name", label).into())
}

pub fn describe_label(label: &Label) -> String {
    let Label { name, index, owner, .. } = label;
    match i64::from(label.shape.cells()) {
        1 => format!("{name} is cell {index} of {owner}"),
        cells => format!("{name} is cells {index}..{} of {owner}", index + cells - 1),
    }
}

pub fn unname(debugger: &mut Debugger, name: &str) -> Outcome {
    debugger.remove_label(name)?;
    Ok(Answer::line("done", format!("dropped the name {name}")).into())
}

pub fn set(debugger: &mut Debugger, text: &str) -> Outcome {
    Ok(Answer::line("done", debugger.assign(text)?.text).into())
}

fn listed_frame(debugger: &Debugger, frame: usize) -> ListedFrame {
    let (view, machine::Frame { name, span, .. }) = (debugger.view(), debugger.view().frame(frame));
    ListedFrame {
        number: view.depth() - frame,
        name,
        place: span.map(|span| Place::at(span, view)),
    }
}

pub fn backtrace(debugger: &mut Debugger, count: &str) -> Outcome {
    let (limit, view) =
        (usize::try_from(count_or(FRAMES_LISTED, count)?).unwrap_or(usize::MAX), debugger.view());
    let frames = Vec::from_iter(
        (0..=view.depth()).rev().take(limit).map(|frame| listed_frame(debugger, frame)),
    );
    Ok(Answer::lines("frames", machine::backtrace(view, limit))
        .with("depth", view.depth())
        .with("frames", frames)
        .into())
}

pub fn frame(debugger: &mut Debugger, number: &str) -> Outcome {
    if !number.is_empty() {
        let (number, depth) = (parse_count(number)?, debugger.view().depth());
        debugger.select_frame(
            (depth as u64).checked_sub(number).ok_or(Error::NoSuchFrame { number, depth })?
                as usize,
        );
    }
    let (view, frame) = (debugger.view(), debugger.frame());
    let (mut lines, locals) =
        (vec![machine::describe_frame(view, frame)], view.locals(frame, LOCALS_LISTED));
    lines[0].extend(
        machine::describe_cells(view, frame, CELLS_LISTED).map(|cells| format!("  {cells}")),
    );
    lines.extend(locals.iter().map(|(name, value)| format!("  {name} = {}", value.brief(false))));
    Ok(Answer::lines("frame", lines)
        .with("frame", listed_frame(debugger, frame))
        .with("locals", named(locals))
        .into())
}
