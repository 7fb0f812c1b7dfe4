//! Why the debugger stopped, and how to say so.

use super::{Changed, Debugger};
use crate::machine::{Fault, Slot, Value};
use crate::source::text::grouped;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    Start,
    /// The move got where it was going.
    Arrived,
    Interrupted,
    Breakpoint(u32),
    /// The condition of this breakpoint or watchpoint could not be evaluated.
    BadCondition(u32, String),
    Watch {
        id: u32,
        slot: Slot,
        old: Value,
        new: Value,
    },
    /// The next step makes the cell's last change.
    Origin(Slot, Changed),
    /// The next step makes the cell's memory, with its value in it.
    Passed(Slot),
    Unchanged(Slot),
    /// The next step writes this byte of the output.
    Wrote(usize),
    /// The answer to `changes`, newest first.
    Listed(Vec<Changed>),
    Input,
    Fault(Fault),
    Finished,
}

impl Reason {
    /// A few words, for a badge.
    pub fn brief(&self) -> String {
        match self {
            Self::Origin(..) | Self::Passed(_) | Self::Wrote(_) => "origin".to_owned(),
            Self::Start | Self::Arrived | Self::Unchanged(_) | Self::Listed(_) => {
                "paused".to_owned()
            }
            Self::Interrupted => "interrupted".to_owned(),
            Self::Breakpoint(id) | Self::BadCondition(id, _) => format!("breakpoint {id}"),
            Self::Watch { id, .. } => format!("watchpoint {id}"),
            Self::Input => "waiting for input".to_owned(),
            Self::Fault(_) => "fault".to_owned(),
            Self::Finished => "finished".to_owned(),
        }
    }
}

impl Changed {
    pub fn describe(&self) -> String {
        let (step, place) = (grouped(self.step), self.place.as_deref().unwrap_or("set"));
        format!("step {step}  {place}  {} → {}", self.old.brief(false), self.new.brief(false))
    }
}

impl Debugger {
    /// The answer to a move that has ended.
    pub fn report(&self) -> Vec<String> {
        match &self.reason {
            Reason::Listed(changes) if !changes.is_empty() => {
                changes.iter().map(Changed::describe).collect()
            }
            _ => [self.describe_stop()].into_iter().chain(self.displays()).collect(),
        }
    }

    pub(super) fn describe_slot(&self, slot: Slot) -> String {
        self.machine.name_of(slot).unwrap_or_else(|| format!("cell {}", slot.index))
    }

    /// One line on where the program is and why.
    pub fn describe_stop(&self) -> String {
        let step = grouped(self.machine.step());
        let place = self.machine.site().map_or("the end".to_owned(), |site| self.place_of(site));
        let stop = format!("{} at {place}, step {step}", self.reason.brief());
        let change = |slot: &Slot, old: &Value, new: &Value| {
            format!("{}: {} → {}", self.describe_slot(*slot), old.brief(false), new.brief(false))
        };
        match &self.reason {
            Reason::Finished => format!("finished at step {step}"),
            Reason::Fault(fault) => format!("{fault}: {stop}"),
            Reason::BadCondition(_, problem) => format!("its condition fails, {problem}: {stop}"),
            Reason::Origin(slot, Changed { place: None, old, new, .. }) => {
                format!("{} by `set`, {stop}", change(slot, old, new))
            }
            Reason::Watch { slot, old, new, .. }
            | Reason::Origin(slot, Changed { old, new, .. }) => {
                format!("{}, {stop}", change(slot, old, new))
            }
            Reason::Passed(slot) => {
                format!("{} is an argument of this call, {stop}", self.describe_slot(*slot))
            }
            Reason::Unchanged(slot) => format!("{} has never changed", self.describe_slot(*slot)),
            Reason::Wrote(byte) => format!("output byte {}, {stop}", grouped(*byte as u64)),
            Reason::Listed(changes) if changes.is_empty() => "it has never changed".to_owned(),
            _ => stop,
        }
    }
}
