//! The commands for input, output and the session as a whole.

use serde_json::json;

use super::answer::{Answer, Reply, Text};
use super::data::{describe_label, displays};
use super::moves::{count_or, describe_bookmark};
use super::refusal::Outcome;
use super::{report, state};
use crate::debugger::Debugger;
use crate::source::paths;
use crate::source::text::{Size, counted, grouped, unescape};

/// A prefix names the first that has it.
pub const TOPICS: &[&str] =
    &["breakpoints", "watchpoints", "names", "displays", "files", "bookmarks", "history", "log"];

const LOGGED_LISTED: u64 = 20;

/// They are all held until they are listed.
const MOST_LOGGED: u64 = 100_000;

pub fn input(debugger: &mut Debugger, text: &str) -> Outcome {
    let bytes = unescape(text)?;
    debugger.type_input(&bytes)?;
    Ok(Answer::line("done", format!("queued {}", counted(bytes.len() as u64, "byte"))).into())
}

pub fn eof(debugger: &mut Debugger, _: &str) -> Outcome {
    debugger.end_input();
    Ok(Answer::line("done", "the input ends after what is queued").into())
}

pub fn output(debugger: &mut Debugger, _: &str) -> Outcome {
    Ok(Answer::new("output", Text::Output(debugger.console().output().to_vec())).into())
}

pub fn state(debugger: &mut Debugger, _: &str) -> Outcome {
    Ok(Answer::new("state", Text::Json(state::json(debugger).map_err(|error| error.to_string())?))
        .into())
}

pub fn save(debugger: &mut Debugger, path: &str) -> Outcome {
    let path = paths::one(path);
    debugger.save_recording(&path)?;
    let path = paths::for_a_shell(&path);
    Ok(Answer::line("done", format!("saved; `retape {path}` opens it")).into())
}

pub fn restart(debugger: &mut Debugger, _: &str) -> Outcome {
    debugger.restart();
    Ok(Reply::Moved)
}

pub fn undo(debugger: &mut Debugger, _: &str) -> Outcome {
    debugger.undo_restart()?;
    Ok(Reply::Moved)
}

pub fn theme(_: &mut Debugger, name: &str) -> Outcome {
    Ok(Reply::Theme(paths::one(name).display().to_string()))
}

pub fn quit(_: &mut Debugger, _: &str) -> Outcome {
    Ok(Reply::Quit)
}

pub fn info(debugger: &mut Debugger, text: &str) -> Outcome {
    let (word, count) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    let Some(&topic) = TOPICS.iter().find(|topic| topic.starts_with(word)) else {
        return Err(format!("there is no topic `{word}`, only {}", TOPICS.join(", ")).into());
    };
    let (view, if_empty) = (debugger.view(), &format!("no {topic}"));
    Ok(Reply::Answer(match topic {
        "log" => return log(debugger, count.trim()),
        _ if !count.is_empty() => return Err(format!("usage: info {topic}").into()),
        "names" => Answer::list(
            topic,
            debugger.labels().iter().map(|label| (describe_label(label), label)),
            if_empty,
        ),
        "displays" => displays(debugger, 0, true),
        "bookmarks" => Answer::list(
            topic,
            debugger.bookmarks().iter().map(|it| (describe_bookmark(it), it)),
            if_empty,
        ),
        "history" => history(debugger),
        "files" => {
            let row = |(number, file): (usize, &str)| {
                let facts = view.describe_file(number);
                (format!("{file}: {}", facts.join(", ")), json!({ "file": file, "facts": facts }))
            };
            Answer::list(
                topic,
                view.sources().iter().map(|file| file.name()).enumerate().map(row),
                if_empty,
            )
        }
        // Counting the hits would stop it.
        _ if debugger.is_moving() => report::points(debugger),
        _ => {
            debugger.find_hits();
            return Ok(Reply::Moved);
        }
    }))
}

fn log(debugger: &mut Debugger, count: &str) -> Outcome {
    let most = Some(count_or(LOGGED_LISTED, count)?).filter(|&most| most <= MOST_LOGGED);
    debugger
        .find_log(most.ok_or_else(|| {
            format!("at most {} values are listed at a time", grouped(MOST_LOGGED))
        })? as usize);
    Ok(Reply::Moved)
}

fn history(debugger: &Debugger) -> Answer {
    let (history, steps) = (debugger.history_use(), counted(debugger.furthest(), "step"));
    let (used, most) = (Size(history.bytes.next_multiple_of(1 << 10)), Size(history.most_bytes));
    let line =
        format!("{steps}, {}, {used} of {most}", counted(history.checkpoints as u64, "checkpoint"));
    Answer::line("history", line).with("steps", debugger.furthest()).with("history", history)
}
