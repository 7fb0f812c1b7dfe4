//! Runs the machine with history on, in slices of time.

use std::task::Poll;
use std::time::{Duration, Instant};

use super::backward::Backward;
use super::history::Change;
use super::{Debugger, Motion};
use crate::machine::{Stop, Timer, Until};

/// A seek leaves a checkpoint this far short of its target, at most, for the next steps back.
const LONGEST_RUN_UP: u64 = 2048;

pub struct Pace {
    timer: Timer,
    deadline: Instant,
    is_armed: bool,
}

/// The slice of time is over, and the work must be taken up again.
pub struct OutOfTime;

impl Pace {
    pub fn new() -> Self {
        Self { timer: Timer::new(), deadline: Instant::now(), is_armed: false }
    }

    pub fn start(&mut self, slice: Duration) {
        (self.deadline, self.is_armed) = (Instant::now() + slice, false);
    }

    /// Some work is always done first.
    fn check(&self) -> Result<(), OutOfTime> {
        if self.is_armed && Instant::now() >= self.deadline { Err(OutOfTime) } else { Ok(()) }
    }
}

fn in_time(work: Poll<()>) -> Result<(), OutOfTime> {
    if work.is_ready() { Ok(()) } else { Err(OutOfTime) }
}

impl Debugger {
    /// Before each leg: takes a checkpoint if one is due.
    pub(super) fn keep_pace(&mut self) -> Result<(), OutOfTime> {
        self.pace.check()?;
        self.finish_chores()
    }

    pub(super) fn finish_chores(&mut self) -> Result<(), OutOfTime> {
        match self.history.restoring() {
            Some(step) => self.restore(step),
            None => {
                in_time(self.history.save_by(self.pace.deadline, &mut *self.machine, &self.console))
            }
        }
    }

    /// Goes to the last checkpoint that is not after this step.
    pub(super) fn restore(&mut self, step: u64) -> Result<(), OutOfTime> {
        in_time(self.history.restore_by(
            self.pace.deadline,
            step,
            &mut *self.machine,
            &mut self.console,
        ))
    }

    /// Runs the machine once. [`Self::catch_up`] must follow.
    pub(super) fn leg(&mut self, until: &Until) -> Stop {
        let (pace, start) = (&mut self.pace, Instant::now());
        if !pace.is_armed || pace.timer.alarm().has_rung() {
            pace.timer.start(self.history.time_to_checkpoint().min(pace.deadline - start));
            pace.is_armed = true;
        }
        let until = Until { step: until.step.min(self.history.next_edit()), ..until.clone() };
        let from = self.machine.step();
        let stop = self.machine.run(&until, &mut self.console, pace.timer.alarm());
        self.history.ran(from, self.machine.step(), start.elapsed());
        stop
    }

    /// Repeats the user's edits of this step, and says whether there were any.
    pub(super) fn catch_up(&mut self) -> bool {
        self.history.apply_edits(&mut *self.machine)
    }

    /// Restores the checkpoint before this step, unless the machine is already nearer to it.
    pub(super) fn approach(&mut self, step: u64) -> Result<(), OutOfTime> {
        let is_near = (self.history.checkpoint_before(step)..=step).contains(&self.machine.step());
        if is_near { Ok(()) } else { self.restore(step) }
    }

    /// Goes to a moment that has been reached before.
    pub(super) fn seek(&mut self, step: u64) -> Result<(), OutOfTime> {
        self.approach(step)?;
        while let Some(distance @ 1..) = step.checked_sub(self.machine.step()) {
            self.keep_pace()?;
            let short = step - (distance / 32).min(LONGEST_RUN_UP);
            let stop = self.leg(&Until { step: short, ..Until::default() });
            if !self.catch_up() && stop != Stop::Paused {
                break;
            } else if self.machine.step() == short && short < step {
                self.history.keep_at_hand();
            }
        }
        Ok(())
    }

    /// Turning it on starts a move, which replays the past to count it.
    pub fn count(&mut self, is_on: bool) {
        self.is_counting = is_on;
        self.machine.count(is_on);
        if is_on {
            let step = self.machine.step();
            self.history.drop_checkpoints();
            self.history.restore(0, &mut *self.machine, &mut self.console);
            self.motion =
                Some(Motion::Backward(Box::new(Backward::returning(step, self.reason.clone()))));
        }
    }

    /// What follows the present is about to be different.
    pub(super) fn drop_future(&mut self) {
        let step = self.machine.step();
        self.rewrites += 1;
        self.history.truncate(step, self.history.applied());
        self.console.drop_future();
        self.bookmarks.retain(|bookmark| bookmark.step <= step);
    }

    /// For a change that the machine has just had.
    pub(super) fn log(&mut self, change: Change) {
        self.drop_future();
        self.history.log(self.machine.step(), change);
    }
}
