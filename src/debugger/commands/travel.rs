//! The commands that go back in time, and those that keep a moment.

use super::moves::count_or;
use super::{Debugger, Outcome, Reply};
use crate::debugger::{Bookmark, Honour, Sought};
use crate::machine::Goal;
use crate::source::paths;
use crate::source::text::{counted, grouped, parse_count};

const CHANGES_LISTED: usize = 20;

fn go_back(debugger: &mut Debugger, sought: Sought) -> Outcome {
    debugger.go_back(sought);
    Ok(Reply::Moved)
}

pub fn reverse_step(debugger: &mut Debugger, count: &str) -> Outcome {
    let step = debugger.machine.step().saturating_sub(count_or(1, count)?);
    debugger.go_to(step);
    Ok(Reply::Moved)
}

pub fn reverse_next(debugger: &mut Debugger, _: &str) -> Outcome {
    go_back(debugger, Sought::StepOver)
}

pub fn reverse_finish(debugger: &mut Debugger, _: &str) -> Outcome {
    let call = debugger
        .frame()
        .checked_sub(1)
        .and_then(|depth| Some(Goal::Arrive { site: debugger.machine.frame(depth).site?, depth }));
    go_back(debugger, Sought::Goal(call.unwrap_or(Goal::End), Honour::Breakpoints))
}

pub fn reverse_continue(debugger: &mut Debugger, _: &str) -> Outcome {
    go_back(debugger, Sought::Goal(Goal::End, Honour::Breakpoints))
}

pub fn goto(debugger: &mut Debugger, moment: &str) -> Outcome {
    let bookmark = debugger.bookmarks.iter().find(|bookmark| bookmark.name == moment);
    let step = match (moment, bookmark) {
        (_, Some(bookmark)) => bookmark.step,
        ("start", _) => 0,
        ("end", _) => u64::MAX,
        _ if moment.starts_with(|c: char| c.is_ascii_digit()) => parse_count(moment)?,
        _ => return Err(format!("`{moment}` is not a step, `start`, `end` or a bookmark")),
    };
    debugger.go_to(step);
    Ok(Reply::Moved)
}

pub fn origin(debugger: &mut Debugger, text: &str) -> Outcome {
    let Some(("output", byte)) = text.split_once(char::is_whitespace) else {
        let slot = debugger.machine.locate(text, debugger.scope())?;
        return go_back(debugger, Sought::Origin(slot));
    };
    let (byte, written) = (parse_count(byte.trim())?, debugger.console.furthest_output() as u64);
    if byte >= written {
        return Err(format!(
            "there is no byte {}: the output has {}, from 0 on",
            grouped(byte),
            counted(written, "byte")
        ));
    }
    go_back(debugger, Sought::Output(byte as usize))
}

pub fn changes(debugger: &mut Debugger, cell: &str) -> Outcome {
    let slot = debugger.machine.locate(cell, debugger.scope())?;
    go_back(debugger, Sought::Changes(slot, CHANGES_LISTED))
}

pub fn bookmark(debugger: &mut Debugger, name: &str) -> Outcome {
    if name.starts_with(|c: char| c.is_ascii_digit()) || ["start", "end"].contains(&name) {
        return Err(format!("`goto {name}` has a meaning already; choose another name"));
    }
    let bookmark = Bookmark { name: name.to_owned(), step: debugger.machine.step() };
    let line = describe_bookmark(&bookmark);
    debugger.bookmarks.retain(|old| old.name != name);
    debugger.bookmarks.push(bookmark);
    debugger.bookmarks.sort_by_key(|bookmark| bookmark.step);
    Reply::line(line)
}

pub fn describe_bookmark(bookmark: &Bookmark) -> String {
    format!("bookmark {} is step {}", bookmark.name, grouped(bookmark.step))
}

pub fn unbookmark(debugger: &mut Debugger, name: &str) -> Outcome {
    let found = debugger.bookmarks.iter().position(|bookmark| bookmark.name == name);
    debugger.bookmarks.remove(found.ok_or_else(|| format!("there is no bookmark `{name}`"))?);
    Reply::line(format!("dropped the bookmark {name}"))
}

pub fn save(debugger: &mut Debugger, path: &str) -> Outcome {
    if debugger.is_moving() {
        return Err("the program is running; interrupt it first".into());
    }
    let path = paths::one(path);
    debugger.save_recording(&path)?;
    let path = &path.display().to_string();
    let is_plain = path.chars().all(|c| c.is_alphanumeric() || "/._-~".contains(c));
    let path =
        if is_plain { path.to_owned() } else { format!("'{}'", path.replace('\'', r"'\''")) };
    Reply::line(format!("saved; `retape {path}` opens it"))
}
