//! The answer to a move or a search that has ended.

use serde::Serialize;

use super::answer::Answer;
use super::refusal::Refusal;
use super::{describe, why};
use crate::debugger::{CallList, Debugger, Error, Finding, Hit, Logged, Place, Point, Reason};
use crate::machine::{Detail, Trigger, Value};
use crate::source::text::grouped;

#[derive(Serialize)]
pub struct Evaluated {
    #[serde(skip_serializing_if = "Option::is_none")]
    step: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<u32>,
    expression: String,
    value: Option<Value>,
    problem: Option<String>,
}

#[derive(Serialize)]
pub struct Listed<'a> {
    id: u32,
    kind: &'static str,
    place: Option<Place>,
    condition: Option<&'a str>,
    enabled: bool,
    ignore: u64,
    hits: Option<u64>,
}

impl Evaluated {
    pub fn new(expression: &str, value: &Result<Value, impl ToString>) -> Self {
        let (value, problem) =
            (value.as_ref().ok().cloned(), value.as_ref().err().map(ToString::to_string));
        Self { step: None, id: None, expression: expression.to_owned(), value, problem }
    }
}

pub fn report(debugger: &Debugger) -> Result<Answer, Refusal> {
    Ok(match debugger.finding() {
        None => stop(debugger),
        Some(Finding::Changes(changes)) => Answer::list(
            "changes",
            changes.iter().map(|change| (describe::change(change), change)),
            "it has never changed",
        ),
        Some(&Finding::Count(hits)) => {
            Answer::line("count", format!("hits up to step {}: {hits}", grouped(debugger.step())))
                .with("count", hits)
        }
        Some(Finding::BadCondition(step, problem)) => {
            return Err(Error::Expression(format!(
                "the condition fails at step {}: {problem}",
                grouped(*step)
            ))
            .into());
        }
        Some(Finding::Log(log)) => {
            let entry = |it: &Logged| Evaluated {
                step: Some(it.step),
                id: Some(it.id),
                ..Evaluated::new(&it.expression, &it.value)
            };
            let has_logpoints = debugger.points().iter().any(|(_, point)| point.logs.is_some());
            let if_empty = if has_logpoints {
                "nothing has been logged so far"
            } else {
                "no logpoints; `log LOCATION EXPR` sets one"
            };
            Answer::list(
                "log",
                log.iter().map(|logged| (describe::logged(logged), entry(logged))),
                if_empty,
            )
        }
        Some(Finding::Calls(list)) => calls(debugger, list),
        Some(Finding::Why(tree)) => why::answer(tree),
        Some(Finding::Hits) => points(debugger),
    })
}

fn calls(debugger: &Debugger, list: &CallList) -> Answer {
    let rows = list.calls.iter().map(|call| describe::call(debugger, call));
    let lines = rows
        .chain(list.calls.is_empty().then(|| "no calls".to_owned()))
        .chain(describe::rest_of(list));
    Answer::lines("calls", lines)
        .with("calls", &list.calls)
        .with("more", list.more)
        .with("horizon", list.horizon)
}

pub fn points(debugger: &Debugger) -> Answer {
    Answer::list(
        "breakpoints",
        debugger.points().iter().map(|(id, it)| point(debugger, id, it)),
        "no breakpoints",
    )
}

pub fn point<'a>(debugger: &Debugger, id: u32, point: &'a Point) -> (String, Listed<'a>) {
    let (kind, &Point { enabled, ignore, .. }) = (describe::kind(point), point);
    let place = if let Trigger::Site(site) = point.probe.trigger {
        Some(Place::of(site, debugger.view()))
    } else {
        None
    };
    let (condition, hits) = (point.probe.condition.as_deref(), point.hits_at(debugger.step()));
    (
        format!("{kind} {id}: {}", describe::point(debugger, point, true)),
        Listed { id, kind, place, condition, enabled, ignore, hits },
    )
}

fn stop(debugger: &Debugger) -> Answer {
    let (view, displays) = (debugger.view(), Vec::from_iter(debugger.displays()));
    let reason = match debugger.reason() {
        Reason::Start | Reason::Arrived | Reason::Unchanged(_) => "arrived",
        Reason::Interrupted => "interrupted",
        Reason::Hit(Hit { detail: Detail::Failure(_), .. }) => "bad-condition",
        Reason::Hit(_) => "hit",
        Reason::Origin(..) | Reason::Passed(_) | Reason::Wrote(_) => "origin",
        Reason::Input => "input",
        Reason::Fault(_) => "fault",
        Reason::Finished => "finished",
    };
    let answer = Answer::lines(
        "stop",
        [describe::stop(debugger)].into_iter().chain(displays.iter().map(describe::display)),
    )
    .with("reason", reason)
    .with("step", debugger.step())
    .with("returned", &debugger.last_step().returned)
    .with("place", view.site().map(|site| Place::of(site, view)))
    .with(
        "displays",
        Vec::from_iter(displays.iter().map(|(text, value)| Evaluated::new(text, value))),
    );
    match debugger.reason() {
        Reason::Hit(Hit { id, detail: Detail::Write { old, new, .. }, .. }) => {
            answer.with("id", id).with("old", old).with("new", new)
        }
        Reason::Hit(hit) => answer.with("id", hit.id),
        Reason::Origin(_, change) => answer.with("old", &change.old).with("new", &change.new),
        _ => answer,
    }
}
