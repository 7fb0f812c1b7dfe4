//! The program's input, and what it writes to standard error.

use super::Debugger;
use super::error::{Error, Result};
use super::reason::Reason;

impl Debugger {
    /// Adds input from a file or a pipe, unless the program holds its own.
    pub fn give_input(&mut self, bytes: &[u8], ends: bool) {
        if self.view().own_input().is_some() {
            return;
        }
        self.given.bytes.extend_from_slice(bytes);
        self.given.ends |= ends;
        self.timeline.console.queue_input(bytes);
        if ends {
            self.end_input();
        }
    }

    pub fn type_input(&mut self, bytes: &[u8]) -> Result {
        self.check_not_searching()?;
        if self.timeline.console.has_seen_the_end() {
            return Err(Error::InputHasEnded);
        } else if self.timeline.console.future_meets_the_end() {
            self.drop_future();
        }
        self.timeline.console.queue_input(bytes);
        self.input_arrived();
        Ok(())
    }

    pub fn end_input(&mut self) {
        self.timeline.console.close_input();
        self.input_arrived();
    }

    fn input_arrived(&mut self) {
        // The future may now be longer.
        self.forget_the_run();
        if self.reason == Reason::Input {
            self.reason = Reason::Arrived;
        }
    }

    /// Whether to keep what the program writes to standard error. A move then pauses for it.
    pub fn keep_notes(&mut self, keeps: bool) {
        self.timeline.console.keep_notes(keeps);
    }

    pub fn take_notes(&mut self) -> String {
        self.timeline.console.take_notes()
    }

    /// Whether the last move was the first to use files or clocks anew, after a change or a restart.
    pub fn has_repeated_effects(&self) -> bool {
        self.has_repeated_effects
    }
}
