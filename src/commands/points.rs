//! The commands for breakpoints and their kin.

use super::answer::{Answer, Reply};
use super::describe::HAPPENINGS;
use super::refusal::{Outcome, Refusal};
use super::report;
use crate::debugger::{Debugger, Location, Point};
use crate::machine::{Cells, Probe, Trigger};
use crate::source::text::{counted, parse_count};

pub const EVENTS: &[&str] = &["overflow", "input", "output", "call", "return", "throw"];

pub fn add(debugger: &mut Debugger, point: Point) -> Outcome {
    let id = debugger.add_point(point)?;
    let (line, listed) = report::point(debugger, id, debugger.point(id)?);
    Ok(Answer::line("breakpoint", line).with("breakpoint", listed).into())
}

pub fn break_(debugger: &mut Debugger, text: &str) -> Outcome {
    add(debugger, breakpoint(debugger, text)?)
}

pub fn tbreak(debugger: &mut Debugger, text: &str) -> Outcome {
    let mut point = breakpoint(debugger, text)?;
    point.temporary = true;
    add(debugger, point)
}

fn breakpoint(debugger: &Debugger, text: &str) -> Result<Point, Refusal> {
    Ok(match split_condition(text)? {
        ("", None) => return Err("usage: break LOCATION [if EXPR], or break if EXPR".into()),
        ("", condition) => Point::new(Trigger::Turn, condition),
        (location, condition) => Point::at(debugger.location(location)?, condition),
    })
}

pub fn watch(debugger: &mut Debugger, text: &str) -> Outcome {
    let (target, condition) = split_condition(text)?;
    add(debugger, Point::new(Trigger::Write(cells(debugger, target)?), condition))
}

pub fn rwatch(debugger: &mut Debugger, text: &str) -> Outcome {
    let (target, condition) = split_condition(text)?;
    add(debugger, Point::new(Trigger::Read(cells(debugger, target)?), condition))
}

/// A name may have two dots in it.
fn cells(debugger: &Debugger, text: &str) -> Result<Cells, Refusal> {
    Ok(match (debugger.locate(text), text.split_once("..")) {
        (Err(_), Some((first, last))) => {
            debugger.cells_between(debugger.locate(first.trim())?, debugger.locate(last.trim())?)?
        }
        _ => debugger.locate_all(text)?,
    })
}

pub fn catch(debugger: &mut Debugger, text: &str) -> Outcome {
    let (word, condition) = split_condition(text)?;
    match Vec::from_iter(HAPPENINGS.iter().filter(|(name, _)| name.starts_with(word)))[..] {
        [&(_, happening)] => add(debugger, Point::new(Trigger::Catch(happening), condition)),
        _ => Err(format!("`{word}` is not one of {}", EVENTS.join(", ")).into()),
    }
}

pub fn log(debugger: &mut Debugger, text: &str) -> Outcome {
    let (text, condition) = split_condition(text)?;
    // A location may have spaces, as `fn 0` does.
    let mut splits = text
        .match_indices(char::is_whitespace)
        .take(16)
        .map(|(at, _)| (debugger.location(&text[..at]), text[at..].trim()));
    let first = splits.next().ok_or("usage: log LOCATION EXPR [if EXPR]")?;
    let (location, expression) =
        if first.0.is_ok() { first } else { splits.find(|split| split.0.is_ok()).unwrap_or(first) };
    let mut point = Point::at(location?, condition);
    point.logs = Some(expression.to_owned());
    add(debugger, point)
}

pub fn count(debugger: &mut Debugger, text: &str) -> Outcome {
    let (location, condition) = split_condition(text)?;
    let probe = if location.is_empty() {
        Probe::new(Trigger::Turn, condition)
    } else {
        debugger.location(location)?.probe(condition)
    };
    debugger.find_count(probe)?;
    Ok(Reply::Moved)
}

pub fn split_condition(text: &str) -> Result<(&str, Option<String>), Refusal> {
    let is_a_word = |&(at, _): &(usize, &str)| {
        text[..at].chars().next_back().is_none_or(char::is_whitespace)
            && text[at + 2..].chars().next().is_none_or(|c| c.is_whitespace() || c == '(')
    };
    match text
        .match_indices("if")
        .find(is_a_word)
        .map(|(at, _)| (text[..at].trim(), text[at + 2..].trim()))
    {
        Some((_, "")) => Err("`if` needs a condition after it".into()),
        Some((target, condition)) => Ok((target, Some(condition.to_owned()))),
        None => Ok((text, None)),
    }
}

pub fn delete(debugger: &mut Debugger, text: &str) -> Outcome {
    delete_points(debugger, &ids(debugger, text)?)
}

pub fn delete_points(debugger: &mut Debugger, ids: &[u32]) -> Outcome {
    ids.iter().for_each(|&id| debugger.delete_point(id));
    done("deleted", ids)
}

pub fn enable(debugger: &mut Debugger, text: &str) -> Outcome {
    switch(debugger, &ids(debugger, text)?, true)
}

pub fn disable(debugger: &mut Debugger, text: &str) -> Outcome {
    switch(debugger, &ids(debugger, text)?, false)
}

fn switch(debugger: &mut Debugger, ids: &[u32], enabled: bool) -> Outcome {
    ids.iter().for_each(|&id| debugger.enable_point(id, enabled));
    done(if enabled { "enabled" } else { "disabled" }, ids)
}

/// Sets a breakpoint or removes it. One written in the source is switched instead.
pub fn toggle_breakpoint(debugger: &mut Debugger, location: Location) -> Outcome {
    match debugger
        .points()
        .at(location.site)
        .filter(|(_, point)| location.original.is_none() || !point.marked)
        .last()
    {
        None => add(debugger, Point::at(location, None)),
        Some((id, &Point { enabled, marked, .. })) if marked || !enabled => {
            switch(debugger, &[id], !enabled)
        }
        Some((id, _)) => delete_points(debugger, &[id]),
    }
}

pub fn ignore(debugger: &mut Debugger, text: &str) -> Outcome {
    let (id, count) = text.split_once(' ').ok_or("usage: ignore ID N")?;
    let (id, count) = (id_of(debugger, id)?, parse_count(count.trim())?);
    debugger.ignore_hits(id, count);
    Ok(Answer::line("done", format!("breakpoint {id} will pass {}", counted(count, "hit")))
        .with("ids", [id])
        .into())
}

fn done(verb: &str, ids: &[u32]) -> Outcome {
    let what = if let [id] = ids {
        format!("breakpoint {id}")
    } else {
        counted(ids.len() as u64, "breakpoint")
    };
    Ok(Answer::line("done", format!("{verb} {what}")).with("ids", ids).into())
}

fn ids(debugger: &Debugger, text: &str) -> Result<Vec<u32>, Refusal> {
    if text.is_empty() {
        return Ok(debugger.points().iter().map(|(id, _)| id).collect());
    }
    text.split_whitespace().map(|word| id_of(debugger, word)).collect()
}

fn id_of(debugger: &Debugger, word: &str) -> Result<u32, Refusal> {
    let id = word
        .parse()
        .map_err(|_| format!("there is no breakpoint {word}; `info breakpoints` lists them"))?;
    Ok(debugger.point(id).map(|_| id)?)
}
