//! Why the debugger stopped, and what it has found in the past.

use std::ops::Range;

use serde::Serialize;

use super::location::Place;
use super::points::Roster;
use crate::machine::{Call, Deed, Detail, Event, Fault, Feed, Slot, Trigger, Value};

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
    /// Its condition could not be evaluated at this step.
    BadCondition(u64, String),
    /// Oldest first.
    Log(Vec<Logged>),
    Calls(CallList),
    Why(Why),
    /// Each enabled point now knows its hits.
    Hits,
}

/// What there is to say of the step that a move has ended with.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LastStep {
    pub returned: Option<Call>,
    /// For a watchpoint: the code that wrote, and where it is.
    pub writer: Option<(String, Place)>,
}

/// By their starts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CallList {
    pub calls: Vec<Call>,
    /// How many there are after those.
    pub more: u64,
    /// If so, that is only a least figure.
    pub is_uncounted: bool,
    /// The step at which it gave up looking ahead, if it did.
    pub horizon: Option<u64>,
}

/// A tree of writes, each under the one that used its value. It is laid out row by row.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Why {
    pub rows: Vec<WhyRow>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WhyRow {
    pub level: usize,
    pub step: u64,
    pub subject: Subject,
    pub value: Option<Value>,
    /// A row without one is the question, or stands for earlier writes.
    pub write: Option<Write>,
    /// What is under it, and has not been looked for yet.
    pub(super) pending: Vec<(Feed, u64)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    /// With its name.
    Place(Slot, Option<String>),
    Result,
    Output(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Write {
    pub deed: Deed,
    pub place: Option<Place>,
    pub code: String,
    /// What it added to, if the rows after it tell of that.
    pub old: Option<Value>,
    /// The bytes that it read.
    pub input: Range<usize>,
}

impl WhyRow {
    pub fn is_folded(&self) -> bool {
        !self.pending.is_empty()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Changed {
    /// The moment before the change, or for the user's, the moment with it.
    pub step: u64,
    /// `None` for a change by the user.
    pub place: Option<Place>,
    /// `None` where there was no such item of the stack.
    pub old: Option<Value>,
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
