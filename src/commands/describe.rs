//! Stops, points and findings, in words.

use std::fmt;

use crate::debugger::{self, CallList, Changed, Debugger, Hit, Logged, Place, Point, Reason};
use crate::machine::{Call, Cells, Detail, Happening, Slot, Trigger, Value};
use crate::source::text::{counted, grouped, printable};

pub const HAPPENINGS: [(&str, Happening); 6] = [
    ("overflow", Happening::Overflow),
    ("input", Happening::Input),
    ("output", Happening::Output),
    ("call", Happening::Call),
    ("return", Happening::Return),
    ("throw", Happening::Throw),
];

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let own = format!("{}:{}:{}", printable(&self.short_name), self.line, self.column);
        match &self.original {
            Some(original) => write!(f, "{original} ({own})"),
            None => f.write_str(&own),
        }
    }
}

pub fn happening(wanted: Happening) -> &'static str {
    HAPPENINGS.iter().find(|(_, own)| *own == wanted).map_or("", |(name, _)| name)
}

fn kind_of_trigger(trigger: Trigger) -> &'static str {
    match trigger {
        Trigger::Site(_) | Trigger::Turn => "breakpoint",
        Trigger::Read(_) | Trigger::Write(_) | Trigger::Store(_) => "watchpoint",
        Trigger::Catch(_) | Trigger::Entry => "catchpoint",
    }
}

pub fn kind(point: &Point) -> &'static str {
    if point.logs.is_some() { "logpoint" } else { kind_of_trigger(point.probe.trigger) }
}

/// A few words, for a badge.
pub fn reason(reason: &Reason) -> String {
    match reason {
        Reason::Origin(..) | Reason::Passed(_) | Reason::Wrote(_) => "origin",
        Reason::Start | Reason::Arrived | Reason::Unchanged(_) => "paused",
        Reason::Interrupted => "interrupted",
        Reason::Hit(hit) => return format!("{} {}", kind_of_trigger(hit.trigger), hit.id),
        Reason::Input => "waiting for input",
        Reason::Fault(_) => "fault",
        Reason::Finished => "finished",
    }
    .to_owned()
}

pub(super) fn unnamed(slot: Slot) -> String {
    if slot.is_a_cell() { format!("cell {}", slot.index) } else { "the item".to_owned() }
}

fn slot(debugger: &Debugger, slot: Slot) -> String {
    debugger.name_of(slot).unwrap_or_else(|| unnamed(slot))
}

fn transition(old: Option<&Value>, new: &Value) -> String {
    format!("{}→ {}", old.map_or(String::new(), |old| old.brief(false) + " "), new.brief(false))
}

/// With how it ends, and its steps.
pub fn call(debugger: &Debugger, call: &Call) -> String {
    format!(
        "{}  steps {} to {}",
        call.text(debugger.view().notation()),
        grouped(call.start),
        call.end.map_or("…".to_owned(), grouped)
    )
}

/// What a list leaves out.
pub fn rest_of(list: &CallList) -> Option<String> {
    let more = match list.more {
        _ if list.is_uncounted => Some("and more".to_owned()),
        0 => None,
        more => Some(format!("and {} more", grouped(more))),
    };
    let horizon = list.horizon.map(|step| format!("the run is known up to step {}", grouped(step)));
    more.into_iter().chain(horizon).reduce(|more, horizon| format!("{more}; {horizon}"))
}

/// The return that the last move has ended on.
pub fn returned(debugger: &Debugger) -> Option<String> {
    let call = debugger.last_step().returned.as_ref()?;
    let (text, notation) = (call.text(debugger.view().notation()), debugger.view().notation());
    Some(if text == call.name || text == call.heading(notation) {
        text + " has returned"
    } else {
        text
    })
}

fn cells(debugger: &Debugger, cells: Cells) -> String {
    let (first, last) = (cells.start(), Slot { index: cells.last, ..cells.start() });
    let text = match [first, last].map(|end| debugger.name_of(end)) {
        _ if first == last => slot(debugger, first),
        [Some(first), Some(last)] => format!("{first}..{last}"),
        _ => format!("cells {}..{}", cells.first, cells.last),
    };
    text + if debugger.view().read(first).is_some() { "" } else { " of another call" }
}

/// One line on where the program is and why.
pub fn stop(debugger: &Debugger) -> String {
    let (view, step) = (debugger.view(), grouped(debugger.step()));
    let place = view.site().map_or("the end".to_owned(), |site| Place::of(site, view).to_string());
    let stop = format!("{} at {place}, step {step}", reason(debugger.reason()));
    let change = |cell: &Slot, old: Option<&Value>, new: &Value| {
        format!("{}: {}", slot(debugger, *cell), transition(old, new))
    };
    let stop = match debugger.reason() {
        Reason::Finished => format!("finished at step {step}"),
        Reason::Fault(fault) => format!("{fault}: {stop}"),
        Reason::Hit(Hit { detail: Detail::Failure(problem), .. }) => {
            format!("its condition fails, {problem}: {stop}")
        }
        Reason::Hit(Hit { detail: Detail::Read(cell), .. }) => {
            let value = view.read(*cell).map(|value| format!(" = {}", value.brief(false)));
            format!(
                "the next step reads {}{}, {stop}",
                slot(debugger, *cell),
                value.unwrap_or_default()
            )
        }
        Reason::Hit(Hit { trigger: Trigger::Catch(what), .. }) => {
            format!("{} comes next, {stop}", happening(*what))
        }
        Reason::Origin(slot, Changed { place: None, old, new, .. }) => {
            format!("{} by `set`, {stop}", change(slot, old.as_ref(), new))
        }
        Reason::Hit(Hit { detail: Detail::Write { slot, old, new }, .. }) => {
            match &debugger.last_step().writer {
                Some((code, place)) => format!(
                    "{} by `{code}` at {place}, {}, step {step}",
                    change(slot, Some(old), new),
                    reason(debugger.reason())
                ),
                None => format!("{}, {stop}", change(slot, Some(old), new)),
            }
        }
        Reason::Origin(slot, Changed { old, new, .. }) => {
            format!("{}, {stop}", change(slot, old.as_ref(), new))
        }
        Reason::Passed(cell) => {
            format!("{} is an argument of this call, {stop}", slot(debugger, *cell))
        }
        Reason::Unchanged(cell) => format!("{} has never changed", slot(debugger, *cell)),
        Reason::Wrote(byte) => format!("output byte {}, {stop}", grouped(*byte as u64)),
        _ => stop,
    };
    let note = if debugger.has_repeated_effects() {
        "; the run had changed, so files and clocks were used again"
    } else {
        ""
    };
    returned(debugger).map_or(stop.clone(), |call| format!("{call}, {stop}")) + note
}

pub fn point(debugger: &Debugger, point: &Point, with_file: bool) -> String {
    let mut text = match point.probe.trigger {
        _ if let Some(line) = &point.original => printable(line),
        Trigger::Site(site) => match Place::of(site, debugger.view()) {
            place if with_file => place.to_string(),
            Place { line, column, .. } => format!("{line}:{column}"),
        },
        Trigger::Write(watched) => cells(debugger, watched),
        Trigger::Store(stored) => slot(debugger, stored),
        Trigger::Read(watched) => format!("reads of {}", cells(debugger, watched)),
        Trigger::Catch(what) if !debugger.can_catch(what) => {
            format!("{}, which this language does not have", happening(what))
        }
        Trigger::Catch(what) => happening(what).to_owned(),
        Trigger::Entry => "each call".to_owned(),
        Trigger::Turn => "anywhere".to_owned(),
    };
    let extras = [
        point.marked.then(|| " #".to_owned()),
        point.logs.as_ref().map(|expression| format!(" logs {expression}")),
        point.probe.condition.as_ref().map(|condition| format!(" if {condition}")),
        point.temporary.then(|| ", once".to_owned()),
        (!point.enabled).then(|| ", disabled".to_owned()),
        point
            .hits_at(debugger.step())
            .filter(|&hits| hits > 0)
            .map(|hits| format!(", {}", counted(hits, "hit"))),
        (point.ignore > 0).then(|| format!(", passes {} more", point.ignore)),
    ];
    text.extend(extras.into_iter().flatten());
    text
}

pub fn change(Changed { step, place, old, new }: &Changed) -> String {
    let place = place.as_ref().map_or("set".to_owned(), Place::to_string);
    format!("step {}  {place}  {}", grouped(*step), transition(old.as_ref(), new))
}

pub fn logged(Logged { step, id, expression, value }: &Logged) -> String {
    format!("step {}  logpoint {id}  {}", grouped(*step), logged_value(expression, value))
}

pub fn logged_value(expression: &str, value: &Result<Value, String>) -> String {
    match value {
        Ok(message) if debugger::is_a_message(expression) => message.to_string(),
        _ => equation(expression, value),
    }
}

/// With its value, or what is wrong with it.
pub fn display((expression, value): &(&str, debugger::Result<Value>)) -> String {
    equation(expression, value)
}

fn equation(expression: &str, value: &Result<Value, impl fmt::Display>) -> String {
    match value {
        Ok(value) => format!("{expression} = {}", value.brief(false)),
        Err(problem) => format!("{expression}: {problem}"),
    }
}

/// For the breakpoints that start disabled because they look like comments.
pub fn comments(marks: usize) -> Option<String> {
    (marks > 0).then(|| {
        format!(
            "disabled {} where # starts a comment · :enable turns all on",
            counted(marks as u64, "breakpoint")
        )
    })
}
