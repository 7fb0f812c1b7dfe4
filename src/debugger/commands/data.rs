//! The commands that show and change values and frames.

use super::moves::count_or;
use super::{Debugger, Outcome, Reply};
use crate::debugger::Reason;
use crate::debugger::history::Change;
use crate::machine::{self, Label, Scope, Slot};
use crate::source::text::parse_count;

const FRAMES_LISTED: u64 = 100;
const LOCALS_LISTED: usize = 100;

/// Each side of the pointer, in the answer to `frame`.
const CELLS_LISTED: i64 = 5;

pub fn print(debugger: &mut Debugger, text: &str) -> Outcome {
    let value = debugger.machine.evaluate(text, debugger.scope())?.to_string();
    Ok(Reply::Lines(value.split('\n').map(str::to_owned).collect()))
}

pub fn display(debugger: &mut Debugger, text: &str) -> Outcome {
    if text.is_empty() {
        return Ok(Reply::Lines(debugger.displays().collect()));
    }
    debugger.machine.check_expression(text, debugger.scope())?;
    debugger.displays.push(text.to_owned());
    Ok(Reply::Lines(debugger.displays().skip(debugger.displays.len() - 1).collect()))
}

pub fn undisplay(debugger: &mut Debugger, text: &str) -> Outcome {
    if text.is_empty() {
        debugger.displays.clear();
        return Reply::line("nothing is displayed");
    }
    let number = text.parse().ok().filter(|n| (1..=debugger.displays.len()).contains(n));
    let number =
        number.ok_or_else(|| format!("there is no display {text}; see `info displays`"))?;
    Reply::line(format!("{} is no longer displayed", debugger.displays.remove(number - 1)))
}

pub fn name(debugger: &mut Debugger, text: &str) -> Outcome {
    let (cell, name) = text.rsplit_once(char::is_whitespace).ok_or("usage: name CELL NAME")?;
    let is_word = name.chars().all(|c| c.is_alphanumeric() || c == '_');
    if !is_word || name.starts_with(|c: char| c.is_ascii_digit()) {
        return Err(format!("`{name}` is not a name: use a letter, then letters, digits and _"));
    }
    if name == "if" || debugger.machine.keywords().contains(&name) {
        return Err(format!("`{name}` already has a meaning in expressions"));
    }
    let Slot { memory, index } = debugger.machine.locate(cell.trim(), debugger.scope())?;
    let mut memories =
        (0..=debugger.frame()).rev().filter_map(|frame| debugger.machine.memory(frame));
    let owner = memories.find(|found| found.id == memory).map(|found| found.owner);
    let owner = owner.ok_or("this language has no cells to name")?;
    let label = Label { name: name.to_owned(), owner, index };
    let line = describe_label(&label);
    debugger
        .labels
        .retain(|old| old.name != name && (&old.owner, old.index) != (&label.owner, index));
    debugger.labels.push(label);
    Reply::line(line)
}

pub fn describe_label(label: &Label) -> String {
    format!("{} is cell {} of {}", label.name, label.index, label.owner)
}

pub fn unname(debugger: &mut Debugger, name: &str) -> Outcome {
    let found = debugger.labels.iter().position(|label| label.name == name);
    debugger.labels.remove(found.ok_or_else(|| format!("no cell is named `{name}`"))?);
    Reply::line(format!("dropped the name {name}"))
}

pub fn set(debugger: &mut Debugger, text: &str) -> Outcome {
    let frame = debugger.frame();
    let assignment = debugger.machine.assign(text, Scope { frame, labels: &debugger.labels })?;
    debugger.log(Change::Set(assignment.clone()));
    debugger.stop(Reason::Arrived);
    debugger.select_frame(frame);
    Reply::line(assignment.text)
}

pub fn backtrace(debugger: &mut Debugger, count: &str) -> Outcome {
    let limit = usize::try_from(count_or(FRAMES_LISTED, count)?).unwrap_or(usize::MAX);
    Ok(Reply::Lines(machine::backtrace(debugger.machine(), limit)))
}

pub fn frame(debugger: &mut Debugger, number: &str) -> Outcome {
    let depth = debugger.machine.depth();
    if !number.is_empty() {
        let frame = (depth as u64).checked_sub(parse_count(number)?);
        let frame =
            frame.ok_or_else(|| format!("there is no frame {number}, only 0 to {depth}"))?;
        debugger.select_frame(frame as usize);
    }
    let (machine, frame) = (debugger.machine(), debugger.frame());
    let mut lines = vec![machine::describe_frame(machine, frame)];
    lines[0].extend(
        machine::describe_cells(machine, frame, CELLS_LISTED).map(|cells| format!("  {cells}")),
    );
    let locals = machine.locals(frame, LOCALS_LISTED).into_iter();
    lines.extend(locals.map(|(name, value)| format!("  {name} = {}", value.brief(false))));
    Ok(Reply::Lines(lines))
}
