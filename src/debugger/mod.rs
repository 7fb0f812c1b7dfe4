//! Moves, breakpoints and commands over any machine. Knows no language and no terminal.

mod breakpoints;
pub mod commands;
mod forward;
mod location;
mod reason;
mod state_json;
#[cfg(test)]
mod tests;

pub use breakpoints::{Breakpoint, Breakpoints, Target};
pub use commands::Reply;
pub use forward::Honour;
pub use reason::Reason;

use crate::machine::{Alarm, Console, Goal, Label, Machine, Scope, Snapshot};
use crate::source::text::Size;
use forward::Forward;

pub struct Debugger {
    machine: Box<dyn Machine>,
    console: Console,
    start: Snapshot,
    settings: Settings,
    /// The input that was not typed, which a restart keeps.
    given: GivenInput,
    breakpoints: Breakpoints,
    labels: Vec<Label>,
    displays: Vec<String>,
    /// The selected frame, counted from the innermost.
    frames_up: usize,
    reason: Reason,
    motion: Option<Forward>,
    /// The move that a read cut short.
    starved: Option<Forward>,
    furthest: u64,
    revision: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Whether the breakpoints written in the source start enabled.
    pub marks: bool,
    /// The output is kept, so an endless one must be stopped.
    pub most_output: Size,
}

#[derive(Clone, Debug, Default)]
struct GivenInput {
    bytes: Vec<u8>,
    ends: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { marks: true, most_output: Size(1 << 30) }
    }
}

impl Debugger {
    pub fn new(mut machine: Box<dyn Machine>, settings: Settings) -> Self {
        let mut debugger = Self {
            start: machine.snapshot(),
            breakpoints: Breakpoints::of_marks(machine.marked_sites(), settings.marks),
            machine,
            console: Console::default(),
            settings,
            given: GivenInput::default(),
            labels: Vec::new(),
            displays: Vec::new(),
            frames_up: 0,
            reason: Reason::Start,
            motion: None,
            starved: None,
            furthest: 0,
            revision: 0,
        };
        debugger.stop(Reason::Start);
        debugger
    }

    pub fn machine(&self) -> &dyn Machine {
        &*self.machine
    }

    pub fn console(&self) -> &Console {
        &self.console
    }

    pub fn breakpoints(&self) -> &Breakpoints {
        &self.breakpoints
    }

    pub fn labels(&self) -> &[Label] {
        &self.labels
    }

    /// Why it last stopped.
    pub fn reason(&self) -> &Reason {
        &self.reason
    }

    /// The highest step reached.
    pub fn furthest(&self) -> u64 {
        self.furthest
    }

    /// Changes whenever the machine or the selected frame may have.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// The selected frame, counted from the outermost.
    pub fn frame(&self) -> usize {
        self.machine.depth() - self.frames_up
    }

    pub fn select_frame(&mut self, frame: usize) {
        self.frames_up = self.machine.depth().saturating_sub(frame);
        self.revision += 1;
    }

    fn scope(&self) -> Scope<'_> {
        Scope { frame: self.frame(), labels: &self.labels }
    }

    /// Each displayed expression, with its value or what is wrong with it.
    pub fn displays(&self) -> impl Iterator<Item = String> {
        self.displays.iter().map(|text| match self.machine.evaluate(text, self.scope()) {
            Ok(value) => format!("{text} = {}", value.brief(false)),
            Err(problem) => format!("{text}: {problem}"),
        })
    }

    pub fn is_moving(&self) -> bool {
        self.motion.is_some()
    }

    /// Starts a move, which [`Self::advance`] carries out.
    pub fn go(&mut self, goal: Goal, honour: Honour) {
        self.starved = None;
        self.frames_up = 0;
        self.motion = Some(Forward::new(goal, honour));
    }

    /// Works on the present move until it ends or the alarm rings.
    pub fn advance(&mut self, alarm: &Alarm) {
        let Some(mut motion) = self.motion.take() else {
            return;
        };
        self.frames_up = 0;
        let outcome = self.run_forward(&mut motion, alarm);
        self.furthest = self.furthest.max(self.machine.step());
        self.revision += 1;
        match outcome {
            None => self.motion = Some(motion),
            Some(reason) => {
                self.stop(reason);
                self.starved = (self.reason == Reason::Input).then_some(motion);
            }
        }
    }

    pub fn interrupt(&mut self) {
        if self.is_moving() {
            self.stop(Reason::Interrupted);
        }
    }

    /// Goes on with the move that ran out of input, if there is one.
    pub fn resume(&mut self) {
        self.motion = self.starved.take().or(self.motion.take());
    }

    fn stop(&mut self, reason: Reason) {
        let is_silent_end =
            self.machine.site().is_none() && !matches!(reason, Reason::Watch { .. });
        self.reason = if is_silent_end { Reason::Finished } else { reason };
        (self.motion, self.starved, self.frames_up) = (None, None, 0);
        self.revision += 1;
    }

    /// Adds input from a file or a pipe.
    pub fn give_input(&mut self, bytes: &[u8], ends: bool) {
        self.given.bytes.extend_from_slice(bytes);
        self.given.ends |= ends;
        self.console.queue_input(bytes);
        if ends {
            self.end_input();
        }
    }

    pub fn type_input(&mut self, bytes: &[u8]) -> Result<(), String> {
        if self.console.has_seen_the_end() {
            return Err("the program has already read the end of its input; `restart` first".into());
        }
        self.console.queue_input(bytes);
        self.input_arrived();
        Ok(())
    }

    pub fn end_input(&mut self) {
        self.console.close_input();
        self.input_arrived();
    }

    fn input_arrived(&mut self) {
        if self.reason == Reason::Input {
            self.reason = Reason::Arrived;
        }
    }

    fn restart(&mut self) {
        self.machine.restore(&self.start);
        self.console = Console::default();
        self.console.queue_input(&self.given.bytes);
        if self.given.ends {
            self.console.close_input();
        }
        self.breakpoints.forget_hits();
        self.furthest = 0;
        self.stop(Reason::Start);
    }
}
