//! What the debugger does to a machine.

use std::sync::Arc;
use std::task::Poll;
use std::time::Instant;

use super::{
    Alarm, Armed, Assignment, Budget, Console, Goal, Happening, Reading, Scope, Snapshot, Stop,
    Until,
};
use crate::source::{Diagnostic, SourceFile};

/// Takes steps.
pub trait Run {
    /// Runs until one of the conditions holds, or the alarm rings.
    ///
    /// A machine may pause early, but never late, and it takes at least one step if it can.
    /// So the caller learns what happened by looking at the state.
    fn run(&mut self, until: &Until, console: &mut Console, alarm: &Alarm) -> Stop {
        self.run_armed(until, &mut Armed::default(), console, alarm)
    }

    /// The same, but it also pauses at the first moment that has an event.
    ///
    /// It judges every step that it takes, and every moment that it reaches before `until.step`.
    fn run_armed(
        &mut self,
        until: &Until,
        armed: &mut Armed,
        console: &mut Console,
        alarm: &Alarm,
    ) -> Stop;

    /// Fires the probes that are about the next step.
    fn judge(&mut self, armed: &mut Armed);

    /// Whether any step of the language does that.
    fn knows_of(&self, happening: Happening) -> bool;

    /// Where `next` ends.
    fn step_over(&self) -> Goal;

    /// Where `reverse-next` ends, if it starts one step after this.
    fn step_back_over(&self) -> Goal;

    /// Where `leave` ends, or `None` outside any loop.
    fn loop_exit(&self) -> Option<Goal>;

    /// Turns the counting for [`super::Counts`] on or off. The counts are right only if it has
    /// been on since step 0.
    fn count(&mut self, is_on: bool);
}

/// The user's changes to the state and the program.
pub trait Edit {
    /// Carries out `TARGET = VALUE`, and returns a form of it that needs no labels.
    fn assign(&mut self, text: &str, scope: Scope) -> Result<Assignment, String>;

    /// Adds a file, to run after the others. On an error nothing changes.
    fn append(&mut self, file: &Arc<SourceFile>) -> Result<(), Diagnostic>;

    /// Keeps the first files. A snapshot from before the others ran must then be restored.
    fn truncate(&mut self, files: usize);

    /// Gives up the calls in progress and all code up to the end of this file.
    fn abandon(&mut self, file: usize);
}

/// Copies of the state, for history.
pub trait Rewind {
    /// `None` if it is over the budget. It may share what is the same with `near`.
    fn snapshot(&mut self, budget: &Budget, near: Option<&Snapshot>) -> Option<Snapshot>;

    /// The snapshot must come from this machine.
    fn restore(&mut self, snapshot: &Snapshot);

    /// Does the slow part of a snapshot, if there is time. Says whether one may fit the budget.
    fn prepare_snapshot(&mut self, _: &Budget, _near: &Snapshot, _deadline: Instant) -> Poll<bool> {
        Poll::Ready(true)
    }

    /// Likewise. Until a restore follows, the machine may be shown, but its values mean nothing.
    fn prepare_restore(&mut self, _: &Snapshot, _deadline: Instant) -> Poll<()> {
        Poll::Ready(())
    }
}

/// For a language that reads files.
pub trait Outside {
    /// The log of the files that the program has asked for.
    fn readings(&self) -> Vec<Reading> {
        Vec::new()
    }

    /// From now on, files come from this log and from the sources, and never from the disk.
    fn replay(&mut self, _: Vec<Reading>) {}
}
