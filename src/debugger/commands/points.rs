//! The commands for breakpoints and watchpoints.

use super::{Debugger, Outcome, Reply};
use crate::debugger::{Breakpoint, Target};
use crate::machine::Site;
use crate::source::text::{counted, parse_count};

pub fn break_(debugger: &mut Debugger, text: &str) -> Outcome {
    add_breakpoint(debugger, text, false)
}

pub fn tbreak(debugger: &mut Debugger, text: &str) -> Outcome {
    add_breakpoint(debugger, text, true)
}

fn add_breakpoint(debugger: &mut Debugger, text: &str, temporary: bool) -> Outcome {
    let (location, condition) = split_condition(text)?;
    let target = Target::Site(debugger.site_at(location)?);
    debugger.add_point(Breakpoint { temporary, ..Breakpoint::new(target, condition) })
}

pub fn watch(debugger: &mut Debugger, text: &str) -> Outcome {
    let (cell, condition) = split_condition(text)?;
    let target = Target::Cell(debugger.machine.locate(cell, debugger.scope())?);
    debugger.add_point(Breakpoint::new(target, condition))
}

fn split_condition(text: &str) -> Result<(&str, Option<String>), String> {
    match text.find(" if ").or(text.find(" if(")).map(|at| text.split_at(at)) {
        Some((target, rest)) => Ok((target.trim(), Some(rest[" if".len()..].trim().to_owned()))),
        None if text.ends_with(" if") => Err("`if` needs a condition after it".to_owned()),
        None => Ok((text, None)),
    }
}

pub fn delete(debugger: &mut Debugger, text: &str) -> Outcome {
    let ids = ids(debugger, text)?;
    ids.iter().for_each(|&id| debugger.breakpoints.remove(id));
    report("deleted", &ids)
}

pub fn enable(debugger: &mut Debugger, text: &str) -> Outcome {
    let ids = ids(debugger, text)?;
    ids.iter().for_each(|&id| debugger.breakpoints.change(id, |point| point.enabled = true));
    report("enabled", &ids)
}

pub fn disable(debugger: &mut Debugger, text: &str) -> Outcome {
    let ids = ids(debugger, text)?;
    ids.iter().for_each(|&id| debugger.breakpoints.change(id, |point| point.enabled = false));
    report("disabled", &ids)
}

pub fn ignore(debugger: &mut Debugger, text: &str) -> Outcome {
    let (id, count) = text.split_once(' ').ok_or("usage: ignore ID N")?;
    let (id, count) = (id_of(debugger, id)?, parse_count(count.trim())?);
    debugger.breakpoints.change(id, |point| point.ignore = count);
    Reply::line(format!("breakpoint {id} will pass {}", counted(count, "hit")))
}

fn report(verb: &str, ids: &[u32]) -> Outcome {
    match ids {
        [id] => Reply::line(format!("{verb} breakpoint {id}")),
        _ => Reply::line(format!("{verb} {}", counted(ids.len() as u64, "breakpoint"))),
    }
}

fn ids(debugger: &Debugger, text: &str) -> Result<Vec<u32>, String> {
    if text.is_empty() {
        return Ok(debugger.breakpoints.iter().map(|(id, _)| id).collect());
    }
    text.split_whitespace().map(|word| id_of(debugger, word)).collect()
}

fn id_of(debugger: &Debugger, word: &str) -> Result<u32, String> {
    let id = word.parse().ok().filter(|&id| debugger.breakpoints.get(id).is_some());
    id.ok_or_else(|| format!("there is no breakpoint {word}; `info breakpoints` lists them"))
}

impl Debugger {
    pub fn add_point(&mut self, point: Breakpoint) -> Outcome {
        if let Some(condition) = &point.condition {
            self.machine.check_expression(condition, self.scope())?;
        }
        let (kind, description) = (kind(&point), self.describe_point(&point, true));
        Reply::line(format!("{kind} {}: {description}", self.breakpoints.add(point)))
    }

    /// Sets a breakpoint or removes it. One written in the source is switched instead.
    pub fn toggle_breakpoint(&mut self, site: Site) -> Outcome {
        let Some((id, point)) = self.breakpoints.at(site).last() else {
            return self.add_point(Breakpoint::new(Target::Site(site), None));
        };
        match point {
            Breakpoint { enabled: false, .. } => enable(self, &id.to_string()),
            Breakpoint { marked: true, .. } => disable(self, &id.to_string()),
            _ => delete(self, &id.to_string()),
        }
    }

    pub fn describe_point(&self, point: &Breakpoint, with_file: bool) -> String {
        let mut text = match point.target {
            Target::Site(site) if with_file => self.place_of(site),
            Target::Site(site) => {
                let span = self.machine.span_of(site);
                self.machine.sources()[span.file].position(span.start).to_string()
            }
            Target::Cell(slot) if self.machine.read(slot).is_some() => self.describe_slot(slot),
            Target::Cell(slot) => format!("{} of another call", self.describe_slot(slot)),
        };
        let extras = [
            point.marked.then(|| " #".to_owned()),
            point.condition.as_ref().map(|condition| format!(" if {condition}")),
            point.temporary.then(|| ", once".to_owned()),
            (!point.enabled).then(|| ", disabled".to_owned()),
            (point.hits > 0).then(|| format!(", {}", counted(point.hits, "hit"))),
            (point.ignore > 0).then(|| format!(", passes {} more", point.ignore)),
        ];
        text.extend(extras.into_iter().flatten());
        text
    }

    pub(super) fn list_points(&self) -> Vec<String> {
        let line =
            |(id, point)| format!("{} {id}: {}", kind(point), self.describe_point(point, true));
        self.breakpoints.iter().map(line).collect()
    }
}

fn kind(point: &Breakpoint) -> &'static str {
    match point.target {
        Target::Site(_) => "breakpoint",
        Target::Cell(_) => "watchpoint",
    }
}
