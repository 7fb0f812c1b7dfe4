//! A machine with its past. It runs in slices of time.

use std::task::Poll;
use std::time::{Duration, Instant};

use super::history::History;
use crate::machine::{Armed, Console, Machine, Stop, Timer, Until};

/// A seek leaves a checkpoint this far short of its target, at most, for the next steps back.
const LONGEST_RUN_UP: u64 = 2048;

pub struct Timeline {
    pub machine: Box<dyn Machine>,
    pub console: Console,
    pub history: History,
    pace: Pace,
}

struct Pace {
    timer: Timer,
    deadline: Instant,
    is_armed: bool,
}

/// The slice of time is over, and the work must be taken up again.
pub struct OutOfTime;

impl Pace {
    /// Some work is always done first.
    fn check(&self) -> Result<(), OutOfTime> {
        if self.is_armed && Instant::now() >= self.deadline { Err(OutOfTime) } else { Ok(()) }
    }
}

fn in_time(work: Poll<()>) -> Result<(), OutOfTime> {
    if work.is_ready() { Ok(()) } else { Err(OutOfTime) }
}

impl Timeline {
    pub fn new(mut machine: Box<dyn Machine>, budget: usize) -> Self {
        let pace = Pace { timer: Timer::new(), deadline: Instant::now(), is_armed: false };
        Self {
            history: History::new(&mut *machine, budget),
            machine,
            console: Console::default(),
            pace,
        }
    }

    pub fn step(&self) -> u64 {
        self.machine.step()
    }

    pub fn start_slice(&mut self, slice: Duration) -> Result<(), OutOfTime> {
        (self.pace.deadline, self.pace.is_armed) = (Instant::now() + slice, false);
        self.finish_chores()
    }

    /// Before each leg: takes a checkpoint if one is due.
    pub fn keep_pace(&mut self) -> Result<(), OutOfTime> {
        self.pace.check()?;
        self.finish_chores()
    }

    fn finish_chores(&mut self) -> Result<(), OutOfTime> {
        match self.history.restoring() {
            Some(step) => self.restore(step),
            None => {
                in_time(self.history.save_by(self.pace.deadline, &mut *self.machine, &self.console))
            }
        }
    }

    /// Goes to the last checkpoint that is not after this step.
    pub fn restore(&mut self, step: u64) -> Result<(), OutOfTime> {
        in_time(self.history.restore_by(
            self.pace.deadline,
            step,
            &mut *self.machine,
            &mut self.console,
        ))
    }

    /// The same, with no regard for time.
    pub fn restore_at_once(&mut self, step: u64) {
        self.history.restore(step, &mut *self.machine, &mut self.console);
    }

    /// Runs the machine once, up to the user's next edit at most. [`Self::catch_up`] must follow.
    pub fn bare_leg(&mut self, until: &Until, armed: &mut Armed) -> Stop {
        let (pace, start) = (&mut self.pace, Instant::now());
        if !pace.is_armed || pace.timer.alarm().has_rung() {
            pace.timer.start(self.history.time_to_checkpoint().min(pace.deadline - start));
            pace.is_armed = true;
        }
        let until = Until { step: until.step.min(self.history.next_edit()), ..*until };
        let from = self.machine.step();
        let stop = self.machine.run_armed(&until, armed, &mut self.console, pace.timer.alarm());
        self.history.ran(from, self.machine.step(), start.elapsed());
        stop
    }

    /// Runs the machine once. It judges each moment that it reaches, but for `until.step`.
    pub fn leg(&mut self, until: &Until, armed: &mut Armed) -> Result<Stop, OutOfTime> {
        self.keep_pace()?;
        let stop = self.bare_leg(until, armed);
        if !self.catch_up() {
            return Ok(stop);
        } else if self.step() < until.step {
            self.judge(armed);
        }
        Ok(Stop::Paused)
    }

    pub fn judge(&mut self, armed: &mut Armed) {
        if !armed.probes.is_empty() {
            self.machine.judge(armed);
        }
    }

    /// Repeats the user's edits of this step, and says whether there were any.
    pub fn catch_up(&mut self) -> bool {
        self.history.apply_edits(&mut *self.machine)
    }

    /// Restores the checkpoint before this step, unless the machine is already nearer to it.
    pub fn approach(&mut self, step: u64) -> Result<(), OutOfTime> {
        let is_near = (self.history.checkpoint_before(step)..=step).contains(&self.machine.step());
        if is_near { Ok(()) } else { self.restore(step) }
    }

    /// Goes to a moment that has been reached before.
    pub fn seek(&mut self, step: u64) -> Result<(), OutOfTime> {
        self.approach(step)?;
        while let Some(distance @ 1..) = step.checked_sub(self.machine.step()) {
            let short = step - (distance / 32).min(LONGEST_RUN_UP);
            if self.leg(&Until { step: short, ..Until::default() }, &mut Armed::default())?
                != Stop::Paused
            {
                break;
            } else if self.machine.step() == short && short < step {
                self.history.keep_at_hand();
            }
        }
        Ok(())
    }
}
