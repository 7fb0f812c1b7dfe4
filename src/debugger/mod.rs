//! Moves, points and questions over any machine. It has typed answers, and knows no language.

mod backward;
mod calls;
mod changes;
mod chart;
mod data;
mod error;
mod expected;
mod forward;
mod history;
mod input;
mod inquiries;
mod kept;
#[cfg(test)]
mod line_tests;
mod location;
mod messages;
mod motion;
mod moves;
mod outline;
mod points;
mod program;
mod questions;
mod reason;
mod recording;
mod saved;
mod search;
mod timeline;
#[cfg(test)]
mod travel_tests;
mod why;

pub use calls::{CallTree, Caller};
pub use chart::Chart;
pub use error::{Error, Result};
pub use expected::Expected;
pub use forward::Honour;
pub use kept::Kept;
pub use location::{Location, Place};
pub use messages::is_a_message;
pub use outline::{Line, Outline, runs_of};
pub use points::{Marks, Point, Points};
pub use program::{Loader, Mark};
pub use reason::{CallList, Changed, Finding, Hit, LastStep, Logged, Reason, Subject, Why, WhyRow};
pub use recording::Recording;

use std::cell::OnceCell;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use crate::machine::{Call, Console, Detail, Label, Machine, Memory, Notation, View};
use crate::source::text::Size;
use history::{Change, Checkpoints};
use motion::Motion;
use recording::Past;
use search::Lent;
use timeline::Timeline;

pub struct Debugger {
    timeline: Lent,
    /// How many files the machine was made with.
    first_sources: usize,
    settings: Settings,
    /// The input that was not typed, which a restart keeps.
    given: GivenInput,
    expected: Option<Expected>,
    log: Option<Vec<Logged>>,
    outline: OnceCell<Rc<Outline>>,
    points: Points,
    labels: Vec<Label>,
    displays: Vec<String>,
    bookmarks: Vec<Bookmark>,
    /// The selected frame, counted from the innermost.
    frames_up: usize,
    reason: Reason,
    finding: Option<Finding>,
    last_step: LastStep,
    call_tree: CallTree,
    chart: Option<Chart>,
    /// Those from before the code was being counted, until that has caught up.
    uncounted: Option<Checkpoints>,
    /// What the last restart has forgotten.
    forgotten: Option<Box<Past>>,
    motion: Option<Motion>,
    /// The move that a read cut short.
    starved: Option<Motion>,
    revision: u64,
    has_repeated_effects: bool,
    rewrites: u64,
    is_counting: bool,
}

#[derive(Clone, Copy, Serialize)]
pub struct HistoryUse {
    pub checkpoints: usize,
    pub bytes: u64,
    pub most_bytes: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bookmark {
    pub name: String,
    pub step: u64,
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub marks: Marks,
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
            marks: Marks::All,
            most_output: Size(1 << 30),
            history: Size(256 << 20),
            options: Vec::new(),
        }
    }
}

impl Debugger {
    pub fn new(machine: Box<dyn Machine>, settings: Settings) -> Self {
        let mut points = Points::default();
        (0..machine.files().len()).for_each(|file| {
            points.add_marks(machine.marked_sites(file), settings.marks, &*machine)
        });
        let labels = (0..machine.files().len()).flat_map(|file| machine.labels(file)).collect();
        let mut debugger = Self {
            first_sources: machine.files().len(),
            timeline: Lent::new(Timeline::new(
                machine,
                settings.history.0.try_into().unwrap_or(usize::MAX),
            )),
            points,
            settings,
            given: GivenInput::default(),
            expected: None,
            log: None,
            outline: OnceCell::new(),
            labels,
            displays: Vec::new(),
            frames_up: 0,
            reason: Reason::Start,
            finding: None,
            last_step: LastStep::default(),
            call_tree: CallTree::default(),
            chart: None,
            uncounted: None,
            forgotten: None,
            motion: None,
            starved: None,
            bookmarks: Vec::new(),
            revision: 0,
            rewrites: 0,
            has_repeated_effects: false,
            is_counting: false,
        };
        debugger.take_own_input();
        debugger.queue_given_input();
        debugger.stop_at_the_start();
        debugger
    }

    fn take_own_input(&mut self) {
        if let Some(bytes) = self.view().own_input() {
            self.given = GivenInput { bytes: bytes.to_vec(), ends: true };
        }
    }

    /// From now on, any other output is a fault.
    pub fn expect(&mut self, expected: Expected) {
        self.expected = Some(expected);
        self.stop_at_the_start();
    }

    /// As far as it is what is expected.
    pub fn right_output(&self) -> &[u8] {
        let output = self.console().output();
        &output
            [..self.expected.as_ref().map_or(output.len(), |expected| expected.right_part(output))]
    }

    pub fn has_source_map(&self) -> bool {
        self.view().has_source_map()
    }

    pub fn outline(&self) -> &Rc<Outline> {
        self.outline.get_or_init(|| Rc::new(Outline::of(self.view())))
    }

    /// From now on, a move forwards evaluates each logpoint that it passes.
    pub fn keep_log(&mut self) {
        self.log = Some(Vec::new());
    }

    pub fn take_log(&mut self) -> Vec<Logged> {
        self.log.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// The program's text and the present moment, to be read.
    pub fn view(&self) -> &dyn View {
        &*self.timeline.machine
    }

    pub fn step(&self) -> u64 {
        self.timeline.step()
    }

    pub fn console(&self) -> &Console {
        &self.timeline.console
    }

    pub fn points(&self) -> &Points {
        &self.points
    }

    pub fn labels(&self) -> &[Label] {
        &self.labels
    }

    /// The answer, if the last thing that it did was to look for one.
    pub fn finding(&self) -> Option<&Finding> {
        self.finding.as_ref()
    }

    /// Why it last stopped.
    pub fn reason(&self) -> &Reason {
        &self.reason
    }

    /// The highest step reached.
    pub fn furthest(&self) -> u64 {
        self.timeline.history.furthest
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
        self.timeline.machine.depth() - self.frames_up
    }

    /// That of the selected frame.
    pub fn memory(&self) -> Option<Memory> {
        self.timeline.machine.memory(self.frame())
    }

    pub fn select_frame(&mut self, frame: usize) {
        self.frames_up = self.timeline.machine.depth().saturating_sub(frame);
        self.revision += 1;
    }

    pub fn last_step(&self) -> &LastStep {
        &self.last_step
    }

    pub fn call_tree(&self) -> &CallTree {
        &self.call_tree
    }

    /// A frame as a call. What it takes from the stack is known only from the tree of calls.
    pub fn heading(&self, frame: usize) -> String {
        let (call, notation) = (Call::of(self.view(), frame, 0), self.view().notation());
        let listed = (notation == Notation::Stack && call.arguments.is_empty())
            .then(|| self.call_tree.path(self.step()).find(|listed| listed.depth == frame));
        listed.flatten().unwrap_or(&call).heading(notation)
    }

    /// The last that was made, if the run is still the same.
    pub fn chart(&self) -> Option<&Chart> {
        self.chart.as_ref()
    }

    pub fn history_use(&self) -> HistoryUse {
        let history = &self.timeline.history;
        HistoryUse {
            checkpoints: history.len(),
            bytes: history.budget.used() as u64,
            most_bytes: self.settings.history.0,
        }
    }

    /// The file of the selected frame, or the last one at the end.
    pub fn current_file(&self) -> usize {
        self.view().frame(self.frame()).span.map_or(self.view().last_file(), |span| span.file)
    }

    /// Reads `[FILE:]LINE[:COLUMN]`, or the name of a function or a section.
    pub fn location(&self, text: &str) -> Result<Location> {
        location::parse(text, self.current_file(), self.view(), || self.outline())
    }

    pub fn restart(&mut self) {
        let past = self.past();
        if !past.is_blank() {
            self.forgotten = Some(Box::new(past));
        }
        self.start_afresh();
    }

    pub fn can_undo_restart(&self) -> bool {
        self.forgotten.is_some()
    }

    /// Starts the move back to where the last restart was made, with all that it forgot.
    pub fn undo_restart(&mut self) -> Result {
        let past = self.forgotten.take().ok_or(Error::NothingToUndo)?;
        self.start_afresh();
        self.take_up(*past);
        Ok(())
    }

    fn stop_at_the_start(&mut self) {
        let point = self
            .view()
            .site()
            .and_then(|site| self.points.at(site).find(|(_, point)| point.enabled && point.marked));
        self.stop(point.map_or(Reason::Start, |(id, point)| {
            Reason::Hit(Hit { id, trigger: point.probe.trigger, detail: Detail::Plain })
        }));
    }

    fn forget_the_run(&mut self) {
        (self.call_tree, self.chart) = Default::default();
        self.expected.iter_mut().for_each(Expected::forget_the_run);
    }

    fn queue_given_input(&mut self) {
        self.timeline.console.queue_input(&self.given.bytes);
        if self.given.ends {
            self.timeline.console.close_input();
        }
    }

    fn start_afresh(&mut self) {
        self.forget_the_run();
        self.rewrites += 1;
        self.timeline.history.truncate(0, 0);
        let old = std::mem::take(&mut self.timeline.console);
        self.timeline.console.world = old.world;
        self.timeline.console.world.forget_from(0);
        self.timeline.restore_at_once(0);
        self.queue_given_input();
        self.points.forget_counts_from(0);
        self.bookmarks.clear();
        self.stop_at_the_start();
    }

    /// What follows the present is about to be different.
    fn drop_future(&mut self) {
        let (step, edits) = (self.step(), self.timeline.history.applied());
        self.rewrites += 1;
        self.timeline.history.truncate(step, edits);
        self.timeline.console.drop_future();
        self.timeline.console.world.forget_from(step);
        self.forget_the_run();
        self.points.forget_counts_from(step);
        self.bookmarks.retain(|bookmark| bookmark.step <= step);
    }

    /// For a change that the machine has just had.
    fn log_edit(&mut self, change: Change) {
        let step = self.step();
        self.drop_future();
        self.timeline.history.log(step, change);
    }
}
