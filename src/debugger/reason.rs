//! Why the debugger stopped, and how to say so.

use super::Debugger;
use crate::machine::{Fault, Value};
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
        index: i64,
        old: Value,
        new: Value,
    },
    Input,
    Fault(Fault),
    Finished,
}

impl Reason {
    /// A few words, for a badge.
    pub fn brief(&self) -> String {
        match self {
            Self::Start | Self::Arrived => "paused".to_owned(),
            Self::Interrupted => "interrupted".to_owned(),
            Self::Breakpoint(id) | Self::BadCondition(id, _) => format!("breakpoint {id}"),
            Self::Watch { id, .. } => format!("watchpoint {id}"),
            Self::Input => "waiting for input".to_owned(),
            Self::Fault(_) => "fault".to_owned(),
            Self::Finished => "finished".to_owned(),
        }
    }
}

impl Debugger {
    /// One line on where the program is and why.
    pub fn describe_stop(&self) -> String {
        let step = grouped(self.machine.step());
        let place = self.machine.site().map_or("the end".to_owned(), |site| self.place_of(site));
        let stop = format!("{} at {place}, step {step}", self.reason.brief());
        match &self.reason {
            Reason::Finished => format!("finished at step {step}"),
            Reason::Fault(fault) => format!("{fault}: {stop}"),
            Reason::BadCondition(_, problem) => format!("its condition fails, {problem}: {stop}"),
            Reason::Watch { index, old, new, .. } => {
                format!("cell {index}: {} → {}, {stop}", old.brief(false), new.brief(false))
            }
            _ => stop,
        }
    }
}
