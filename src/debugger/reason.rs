//! Why the debugger stopped, and what it has found in the past.

use serde::Serialize;

use super::location::Place;
use super::points::Roster;
use crate::machine::{Detail, Event, Fault, Slot, Trigger, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    Start,
    /// The move got where it was going.
    Arrived,
    Interrupted,
    Hit(Hit),
    /// The next step makes the cell's last change.
    Origin(Slot, Changed),
    /// The next step makes the cell's memory, with its value in it.
    Passed(Slot),
    Unchanged(Slot),
    /// The next step writes this byte of the output.
    Wrote(usize),
    Input,
    Fault(Fault),
    Finished,
}

/// A point has stopped the program. If it was temporary, it is gone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hit {
    pub id: u32,
    pub trigger: Trigger,
    pub detail: Detail,
}

/// The answer to a question about the past, which moves nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Finding {
    /// Newest first.
    Changes(Vec<Changed>),
    Count(u64),
    /// The condition of a count could not be evaluated at this step.
    Uncountable(u64, String),
    /// Oldest first.
    Log(Vec<Logged>),
    /// Each enabled point now knows its hits.
    Hits,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Changed {
    /// The moment before the change, or for the user's, the moment with it.
    pub step: u64,
    /// `None` for a change by the user.
    pub place: Option<Place>,
    pub old: Value,
    pub new: Value,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Logged {
    pub step: u64,
    pub id: u32,
    pub expression: String,
    pub value: Result<Value, String>,
}

impl Hit {
    /// What the last step did comes first, and then the oldest point.
    pub(super) fn among(events: &[Event], roster: &Roster) -> Option<Self> {
        let hit = |event: &Event| {
            let (id, trigger) =
                (*roster.ids.get(event.probe)?, roster.probes.list()[event.probe].trigger);
            Some(Self { id, trigger, detail: event.detail.clone() })
        };
        events
            .iter()
            .filter_map(hit)
            .min_by_key(|hit| (!hit.trigger.is_about_the_last_step(), hit.id))
    }
}

impl Reason {
    /// Whether something has gone wrong in the program or in a condition.
    pub fn is_trouble(&self) -> bool {
        matches!(self, Self::Fault(_) | Self::Hit(Hit { detail: Detail::Failure(_), .. }))
    }
}
