//! Moves, breakpoints and commands over any machine. Knows no language and no terminal.

mod backward;
mod breakpoints;
pub mod commands;
mod forward;
mod history;
mod location;
mod program;
mod reason;
mod recording;
mod replay;
mod state_json;
#[cfg(test)]
pub mod tests;
#[cfg(test)]
mod travel_tests;

pub use backward::{Changed, Sought};
pub use breakpoints::{Breakpoint, Breakpoints, Target};
pub use commands::Reply;
pub use forward::Honour;
pub use program::{Loader, Mark};
pub use reason::Reason;
pub use recording::Recording;

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::machine::{Console, Goal, Label, Machine, Memory, Scope};
use crate::source::text::Size;
use backward::Backward;
use forward::Forward;
use history::History;
use replay::{OutOfTime, Pace};

pub struct Debugger {
    machine: Box<dyn Machine>,
    console: Console,
    history: History,
    pace: Pace,
    /// How many files the machine was made with.
    first_sources: usize,
    settings: Settings,
    /// The input that was not typed, which a restart keeps.
    given: GivenInput,
    breakpoints: Breakpoints,
    labels: Vec<Label>,
    displays: Vec<String>,
    bookmarks: Vec<Bookmark>,
    /// The selected frame, counted from the innermost.
    frames_up: usize,
    reason: Reason,
    motion: Option<Motion>,
    /// The move that a read cut short.
    starved: Option<Motion>,
    revision: u64,
    rewrites: u64,
    is_counting: bool,
}

enum Motion {
    Forward(Forward),
    Backward(Box<Backward>),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bookmark {
    pub name: String,
    pub step: u64,
}

#[derive(Clone, Debug)]
pub struct Settings {
    /// Whether the breakpoints written in the source start enabled.
    pub marks: bool,
    /// The output is kept, so an endless one must be stopped.
    pub most_output: Size,
    /// The memory for checkpoints.
    pub history: Size,
    /// The command-line options that made the machine, for recordings.
    pub options: Vec<String>,
}

#[derive(Clone, Debug, Default)]
struct GivenInput {
    bytes: Vec<u8>,
    ends: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            marks: true,
            most_output: Size(1 << 30),
            history: Size(256 << 20),
            options: Vec::new(),
        }
    }
}

impl Debugger {
    pub fn new(mut machine: Box<dyn Machine>, settings: Settings) -> Self {
        let mut debugger = Self {
            history: History::new(
                &mut *machine,
                settings.history.0.try_into().unwrap_or(usize::MAX),
            ),
            pace: Pace::new(),
            first_sources: machine.files().len(),
            breakpoints: Breakpoints::default(),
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
            bookmarks: Vec::new(),
            revision: 0,
            rewrites: 0,
            is_counting: false,
        };
        for file in 0..debugger.first_sources {
            debugger
                .breakpoints
                .add_marks(debugger.machine.marked_sites(file), debugger.settings.marks);
        }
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
        self.history.furthest
    }

    /// By step.
    pub fn bookmarks(&self) -> &[Bookmark] {
        &self.bookmarks
    }

    /// Changes whenever the machine or the selected frame may have.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Changes whenever the past or the future is replaced.
    pub fn rewrites(&self) -> u64 {
        self.rewrites
    }

    pub fn is_counting(&self) -> bool {
        self.is_counting
    }

    /// The selected frame, counted from the outermost.
    pub fn frame(&self) -> usize {
        self.machine.depth() - self.frames_up
    }

    /// That of the selected frame.
    pub fn memory(&self) -> Option<Memory> {
        self.machine.memory(self.frame())
    }

    pub fn select_frame(&mut self, frame: usize) {
        self.frames_up = self.machine.depth().saturating_sub(frame);
        self.revision += 1;
    }

    pub fn scope(&self) -> Scope<'_> {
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
        self.settle();
        self.motion = Some(Motion::Forward(Forward::new(goal, honour)));
    }

    pub fn go_back(&mut self, sought: Sought) {
        self.settle();
        self.history.keep_at_hand();
        self.motion = Some(Motion::Backward(Box::new(Backward::new(self.machine.step(), sought))));
    }

    /// Past any breakpoints, in either direction.
    pub fn go_to(&mut self, step: u64) {
        self.settle();
        if step < self.machine.step() {
            self.go_back(Sought::Goal(Goal::Step(step), Honour::Nothing));
        } else {
            self.go(Goal::Step(step), Honour::Nothing);
        }
    }

    fn settle(&mut self) {
        (self.starved, self.frames_up) = (None, 0);
    }

    /// How far a move backwards has got, from 0 to 1. Meanwhile the machine is at any moment.
    pub fn search_progress(&self) -> Option<f64> {
        match &self.motion {
            Some(Motion::Backward(search)) => Some(search.progress(self.machine.step())),
            _ => self.history.restoring().map(|_| 0.0),
        }
    }

    /// Works on the present move until it ends, or for about this long.
    pub fn advance(&mut self, slice: Duration) {
        let Some(mut motion) = self.motion.take() else {
            return;
        };
        self.frames_up = 0;
        self.pace.start(slice);
        let outcome = self.finish_chores().and_then(|()| match &mut motion {
            Motion::Forward(forward) => self.run_forward(forward),
            Motion::Backward(search) => self.run_backward(search),
        });
        self.revision += 1;
        match outcome {
            Err(OutOfTime) => self.motion = Some(motion),
            Ok(reason) => {
                self.stop(reason);
                self.starved = (self.reason == Reason::Input).then_some(motion);
            }
        }
    }

    pub fn finish_move(&mut self) {
        while self.is_moving() {
            self.advance(Duration::from_secs(1));
        }
    }

    /// A move backwards goes back to where it began, unless it is interrupted again.
    pub fn interrupt(&mut self) {
        match &self.motion {
            Some(Motion::Backward(search)) if let Some(back) = search.cancelled() => {
                self.motion = Some(Motion::Backward(Box::new(back)));
            }
            Some(_) if let Some(step) = self.history.restoring() => {
                let back = Backward::returning(step, Reason::Interrupted);
                self.motion = Some(Motion::Backward(Box::new(back)));
            }
            Some(_) => self.stop(Reason::Interrupted),
            None => {}
        }
    }

    /// Goes on with the move that ran out of input, if there is one.
    pub fn resume(&mut self) {
        self.motion = self.starved.take().or(self.motion.take());
    }

    fn stop(&mut self, reason: Reason) {
        let is_plain = matches!(reason, Reason::Start | Reason::Arrived | Reason::Interrupted);
        let is_silent_end = self.machine.site().is_none() && is_plain;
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
            return Err(
                "the program has already read the end of its input; go back or `restart` first"
                    .into(),
            );
        } else if self.console.future_meets_the_end() {
            self.drop_future();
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

    /// Whether to keep what the program writes to standard error. A move then pauses for it.
    pub fn keep_notes(&mut self, keeps: bool) {
        self.console.keep_notes(keeps);
    }

    pub fn take_notes(&mut self) -> String {
        self.console.take_notes()
    }

    fn restart(&mut self) {
        self.rewrites += 1;
        self.history.truncate(0, 0);
        self.console = Console::default();
        self.history.restore(0, &mut *self.machine, &mut self.console);
        self.console.queue_input(&self.given.bytes);
        if self.given.ends {
            self.console.close_input();
        }
        self.breakpoints.forget_hits();
        self.bookmarks.clear();
        self.stop(Reason::Start);
    }
}
