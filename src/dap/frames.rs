//! The calls in progress. A frame's ID is its depth plus one.

use dapts::{StackFrame, StackTraceArguments, StackTraceResponse};

use super::Outcome;
use super::places::Places;
use crate::debugger::Debugger;
use crate::source::Span;

/// For a client that asks for all of a million.
const MOST_FRAMES: usize = 1000;

/// Without an ID, the selected one.
pub fn frame_of(id: Option<u64>, debugger: &Debugger) -> Outcome<usize> {
    let Some(id) = id else { return Ok(debugger.frame()) };
    Ok(id
        .checked_sub(1)
        .filter(|&frame| frame <= debugger.view().depth() as u64)
        .ok_or_else(|| format!("there is no frame {id} now"))? as usize)
}

pub fn trace(
    arguments: &StackTraceArguments,
    debugger: &Debugger,
    places: &mut Places,
    shows_originals: bool,
) -> StackTraceResponse {
    let view = debugger.view();
    let levels = arguments
        .levels
        .filter(|&levels| levels > 0)
        .map_or(MOST_FRAMES, |levels| levels.min(100 * MOST_FRAMES as u64) as usize);
    let frame = |number: usize| {
        let frame = view.frame(number);
        let end = view.sources()[view.last_file()].text().trim_end().len();
        let span = frame.span.unwrap_or(Span { file: view.last_file(), start: end, end });
        let spot = places.spot(span, view, shows_originals);
        let name = view.sources()[span.file]
            .function_at(span.start)
            .map_or_else(|| debugger.heading(number), str::to_owned);
        StackFrame {
            id: number as u64 + 1,
            name: if frame.detail.is_empty() || frame.detail == name {
                name
            } else {
                format!("{name} · {}", frame.detail)
            },
            source: Some(spot.source),
            line: spot.line,
            column: spot.column,
            end_line: spot.end_column.and(Some(spot.line)),
            end_column: spot.end_column,
            can_restart: Some(true),
            instruction_pointer_reference: None,
            module_id: None,
            presentation_hint: None,
        }
    };
    let skipped = arguments.start_frame.unwrap_or(0).try_into().unwrap_or(usize::MAX);
    StackTraceResponse {
        stack_frames: (0..=view.depth()).rev().skip(skipped).take(levels).map(frame).collect(),
        total_frames: Some(view.depth() as u64 + 1),
    }
}
