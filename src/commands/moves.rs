//! The commands that move the program either way, and those that name a moment.

use super::answer::{Answer, Reply};
use super::refusal::Outcome;
use crate::debugger::{Bookmark, Debugger, Honour};
use crate::machine::Goal;
use crate::source::text::{grouped, parse_count};

pub const CHANGES_LISTED: usize = 20;

pub fn count_or(default: u64, text: &str) -> Result<u64, String> {
    if text.is_empty() { Ok(default) } else { parse_count(text) }
}

pub fn step(debugger: &mut Debugger, count: &str) -> Outcome {
    debugger.go_to(debugger.step().saturating_add(count_or(1, count)?));
    Ok(Reply::Moved)
}

pub fn next(debugger: &mut Debugger, _: &str) -> Outcome {
    debugger.step_over();
    Ok(Reply::Moved)
}

pub fn line<const PASSES_CALLS: bool>(debugger: &mut Debugger, _: &str) -> Outcome {
    debugger.go_to_next_line(PASSES_CALLS);
    Ok(Reply::Moved)
}

pub fn reverse_line<const PASSES_CALLS: bool>(debugger: &mut Debugger, _: &str) -> Outcome {
    debugger.go_to_last_line(PASSES_CALLS);
    Ok(Reply::Moved)
}

pub fn finish(debugger: &mut Debugger, _: &str) -> Outcome {
    debugger.finish_frame();
    Ok(Reply::Moved)
}

pub fn leave(debugger: &mut Debugger, _: &str) -> Outcome {
    debugger.leave_loop()?;
    Ok(Reply::Moved)
}

pub fn continue_(debugger: &mut Debugger, _: &str) -> Outcome {
    debugger.go(Goal::End, Honour::Points);
    Ok(Reply::Moved)
}

pub fn until(debugger: &mut Debugger, location: &str) -> Outcome {
    debugger.run_to(&debugger.location(location)?);
    Ok(Reply::Moved)
}

pub fn reverse_step(debugger: &mut Debugger, count: &str) -> Outcome {
    debugger.go_to(debugger.step().saturating_sub(count_or(1, count)?));
    Ok(Reply::Moved)
}

pub fn reverse_next(debugger: &mut Debugger, _: &str) -> Outcome {
    debugger.step_back_over();
    Ok(Reply::Moved)
}

pub fn reverse_finish(debugger: &mut Debugger, _: &str) -> Outcome {
    debugger.go_back_to_call();
    Ok(Reply::Moved)
}

pub fn reverse_continue(debugger: &mut Debugger, _: &str) -> Outcome {
    debugger.go_back(Goal::End, Honour::Points);
    Ok(Reply::Moved)
}

pub fn changes(debugger: &mut Debugger, cell: &str) -> Outcome {
    debugger.find_changes(debugger.locate(cell)?, CHANGES_LISTED);
    Ok(Reply::Moved)
}

pub fn goto(debugger: &mut Debugger, moment: &str) -> Outcome {
    let bookmark = debugger.bookmarks().iter().find(|bookmark| bookmark.name == moment);
    debugger.go_to(match (moment, bookmark) {
        (_, Some(bookmark)) => bookmark.step,
        ("start", _) => 0,
        ("end", _) => u64::MAX,
        _ if moment.starts_with(|c: char| c.is_ascii_digit()) => parse_count(moment)?,
        _ => return Err(format!("`{moment}` is not a step, `start`, `end` or a bookmark").into()),
    });
    Ok(Reply::Moved)
}

/// Reads `output N`.
pub fn output_byte(text: &str) -> Result<Option<u64>, String> {
    text.strip_prefix("output ").map(|byte| parse_count(byte.trim())).transpose()
}

pub fn origin(debugger: &mut Debugger, text: &str) -> Outcome {
    match output_byte(text)? {
        Some(byte) => debugger.go_to_output(byte)?,
        None => debugger.go_to_origin(debugger.locate(text)?, false),
    }
    Ok(Reply::Moved)
}

pub fn bookmark(debugger: &mut Debugger, name: &str) -> Outcome {
    if name.starts_with(|c: char| c.is_ascii_digit()) || ["start", "end"].contains(&name) {
        return Err(format!("`goto {name}` has a meaning already; choose another name").into());
    }
    let bookmark = debugger.add_bookmark(name);
    Ok(Answer::line("bookmark", describe_bookmark(&bookmark)).with("bookmark", bookmark).into())
}

pub fn describe_bookmark(bookmark: &Bookmark) -> String {
    format!("bookmark {} is step {}", bookmark.name, grouped(bookmark.step))
}

pub fn unbookmark(debugger: &mut Debugger, name: &str) -> Outcome {
    debugger.remove_bookmark(name)?;
    Ok(Answer::line("done", format!("dropped the bookmark {name}")).into())
}
