//! Call frames and faults as text.

use std::sync::Arc;

use super::{Call, Fault, Frame, Layout, Memory, Slot, Value, View};
use crate::source::text::{counted, printable};
use crate::source::{Diagnostic, Origin, SourceFile, Span};

/// Frames listed under a fault: enough to see a cycle, few enough to leave the error on screen.
const FRAMES_UNDER_A_FAULT: usize = 12;

/// A line per frame, innermost first. Over the limit, the middle is left out.
pub fn backtrace(machine: &dyn View, limit: usize) -> Vec<String> {
    let depth = machine.depth();
    let line = |number: usize| describe_frame(machine, depth - number);
    if depth < limit {
        return (0..=depth).map(line).collect();
    }
    let outer = limit / 4;
    let gap = format!("… {} …", counted((depth + 1 - limit) as u64, "more frame"));
    (0..limit - outer).map(line).chain([gap]).chain((depth + 1 - outer..=depth).map(line)).collect()
}

/// Frames are numbered from the innermost, as in gdb.
pub fn describe_frame(machine: &dyn View, frame: usize) -> String {
    let (Frame { span, detail, .. }, name) =
        (machine.frame(frame), Call::of(machine, frame, 0).heading(machine.notation()));
    let describe = |span: Span| {
        let source = &machine.sources()[span.file];
        let function =
            source.function_at(span.start).map(|name| format!(" in {}", printable(name)));
        match source.original_at(span.start) {
            Some((file, position)) => format!(
                "{}:{position}{} ({})",
                printable(file.name()),
                function.unwrap_or_default(),
                source.describe(span.start)
            ),
            None => source.describe(span.start),
        }
    };
    let place = span.map(describe);
    let (number, place) = (machine.depth() - frame, place.as_deref().unwrap_or("the end"));
    format!("#{number} {name} at {place}  {detail}").trim_end().to_owned()
}

/// The cells within reach of a frame's pointer, without the zeros at either end, if it has a tape.
pub fn describe_cells(machine: &dyn View, frame: usize, reach: i64) -> Option<String> {
    let Memory { id, pointer, .. } =
        machine.memory(frame).filter(|memory| memory.layout == Layout::Tape)?;
    let cells: Vec<(i64, Value)> = (pointer - reach..=pointer + reach)
        .filter_map(|index| Some((index, machine.read(Slot { memory: id, index })?)))
        .collect();
    let matters = |(index, value): &(i64, Value)| *index == pointer || !value.is_zero();
    let first = cells.iter().position(matters).unwrap_or(0);
    let cells = &cells[first..cells.iter().rposition(matters).map_or(0, |last| last + 1)];
    let show = |(index, value): &(i64, Value)| match value.brief(false) {
        text if *index == pointer => format!("[{text}]"),
        text => text,
    };
    let shown: Vec<String> = cells.iter().map(show).collect();
    Some(format!("tape from {}: {}", cells.first().map_or(pointer, |cell| cell.0), shown.join(" ")))
}

/// The fault, the line that it is on, and the frames.
pub fn fault_report(machine: &dyn View, fault: &Fault) -> String {
    let Some(site) = machine.site() else {
        return format!("error: {fault}");
    };
    let span = machine.span_of(site);
    let mut diagnostic =
        Diagnostic::new(fault.to_string(), &machine.sources()[span.file], span.start)
            .with_note(backtrace(machine, FRAMES_UNDER_A_FAULT).join("\n"));
    diagnostic.notes.extend(machine.guess(span.file));
    diagnostic.to_string()
}

/// A line for each file without code, which is more likely a mistake than a program.
pub fn empty_files(machine: &dyn View) -> impl Iterator<Item = String> {
    let files =
        machine.files().iter().enumerate().filter(|(_, file)| file.origin() != Origin::Included);
    files.filter(|(number, _)| machine.site_from(*number, 0).is_none()).map(|(_, file)| {
        let what = if file.text().is_empty() { "is empty" } else { "has only comments" };
        format!("{} {what}, so it has nothing to run", printable(file.name()))
    })
}

/// What is likely a mistake in the files, or in what lies beside them.
pub fn warnings(machine: &dyn View) -> impl Iterator<Item = String> {
    let of_file = |(number, file): (usize, &Arc<SourceFile>)| {
        file.companions().warnings.clone().into_iter().chain(machine.warnings(number))
    };
    machine.files().iter().enumerate().flat_map(of_file)
}
