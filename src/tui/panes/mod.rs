//! The panes. Each asks the machine for what is visible, and no more.

mod calls;
mod chart;
mod frames;
mod input;
mod memory;
mod original;
mod output;
mod points;
mod source;
mod stack;
pub mod tape;
pub mod timeline;
mod values;

use super::look::keymap::{Action, Move};
use super::look::theme::Theme;
use super::widgets::canvas::Canvas;
use crate::debugger::Debugger;
use crate::machine::{Layout, Memory, Slot};
pub use stack::side_rows;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PaneId {
    /// What the source was made from.
    Original,
    Source,
    /// The tape, or what stands in its place.
    Data,
    Calls,
    Frames,
    Stack,
    Points,
    Output,
    Input,
    /// One row or, zoomed, the flame chart.
    Timeline,
}

pub trait Pane {
    fn draw(&mut self, canvas: &mut Canvas, scene: &Scene);

    fn go(&mut self, direction: Move, debugger: &mut Debugger);

    /// The place is counted from the corner inside the border.
    fn click(&mut self, _x: usize, _y: usize, _: &mut Debugger) -> Option<Action> {
        None
    }

    fn wheel(&mut self, direction: Move, rows: usize, debugger: &mut Debugger) {
        (0..rows).for_each(|_| self.go(direction, debugger));
    }
}

pub struct Scene<'a> {
    pub debugger: &'a Debugger,
    pub theme: &'a Theme,
    pub focused: bool,
    pub zoomed: bool,
    /// Whether values are shown in hex.
    pub hex: bool,
}

#[derive(Default)]
pub struct Panes {
    pub source: source::SourcePane,
    pub original: original::OriginalPane,
    pub calls: calls::CallsPane,
    pub chart: chart::ChartPane,
    pub tape: tape::TapePane,
    memory: memory::MemoryPane,
    pub values: values::ValuesPane,
    pub points: points::PointsPane,
    pub output: output::OutputPane,
    frames: frames::FramesPane,
    stack: stack::StackPane,
    input: input::InputPane,
    pub hex: bool,
    revision: u64,
}

impl PaneId {
    /// In the order of Tab.
    pub const ALL: [Self; 10] = [
        Self::Original,
        Self::Source,
        Self::Data,
        Self::Calls,
        Self::Frames,
        Self::Stack,
        Self::Points,
        Self::Output,
        Self::Input,
        Self::Timeline,
    ];
}

impl Panes {
    pub fn get(&mut self, pane: PaneId, debugger: &Debugger) -> &mut dyn Pane {
        match pane {
            PaneId::Original if debugger.has_source_map() => &mut self.original,
            PaneId::Source | PaneId::Original => &mut self.source,
            PaneId::Data => match debugger.memory() {
                Some(Memory { layout: Layout::Tape, .. }) => &mut self.tape,
                Some(_) => &mut self.memory,
                None => &mut self.values,
            },
            PaneId::Calls => &mut self.calls,
            PaneId::Timeline => &mut self.chart,
            PaneId::Frames => &mut self.frames,
            PaneId::Stack => &mut self.stack,
            PaneId::Points => &mut self.points,
            PaneId::Output => &mut self.output,
            PaneId::Input => &mut self.input,
        }
    }

    /// The cell or the item that is selected, or the variable at the source's cursor.
    pub fn selection(&self, debugger: &Debugger, focus: PaneId) -> Option<String> {
        match debugger.memory() {
            _ if focus == PaneId::Stack && debugger.view().stack_len() > 0 => {
                Some(format!("stack[{}]", self.stack.selected()))
            }
            Some(Memory { layout: Layout::Tape, .. }) => Some(self.tape.selected.to_string()),
            Some(_)
                if focus == PaneId::Source
                    && let Some(name) = self.variable_at_cursor(debugger) =>
            {
                Some(name)
            }
            Some(_) => Some(self.memory.selected.to_string()),
            None if focus == PaneId::Data => {
                self.values.selected_title(debugger).filter(|title| debugger.locate(title).is_ok())
            }
            None => self.source.name_at_cursor(debugger.view()),
        }
    }

    /// Selects a cell or an item, until the user selects another or snaps back.
    pub fn hold(&mut self, slot: Slot, debugger: &Debugger) {
        match debugger.memory() {
            _ if slot.memory == Slot::STACK => self.stack.hold(slot),
            Some(Memory { id, layout: Layout::Tape, .. }) if id == slot.memory => {
                self.tape.hold(slot.index)
            }
            Some(Memory { id, .. }) if id == slot.memory => self.memory.hold(slot.index, debugger),
            _ => {}
        }
    }

    fn variable_at_cursor(&self, debugger: &Debugger) -> Option<String> {
        let (name, view) = (self.source.name_at_cursor(debugger.view())?, debugger.view());
        let locals = view.locals(debugger.frame(), usize::MAX).into_iter().map(|(name, _)| name);
        view.cell_names()
            .into_iter()
            .chain(locals)
            .any(|known| known.eq_ignore_ascii_case(&name))
            .then_some(name)
    }

    /// Catches up with the program, if it has moved.
    pub fn follow(&mut self, debugger: &Debugger) {
        if std::mem::replace(&mut self.revision, debugger.revision()) != debugger.revision() {
            self.source.follow(debugger);
            self.original.follow(debugger);
            self.input.follow(debugger);
            // A search passes through other frames, which must not take the selection.
            if debugger.search_progress().is_none() {
                self.tape.follow(debugger);
                self.memory.follow(debugger);
                self.stack.follow(debugger);
                self.calls.follow(debugger);
            }
        }
    }

    pub fn snap_back(&mut self, debugger: &Debugger) {
        self.source.follow(debugger);
        self.original.follow(debugger);
        self.tape.snap_back(debugger);
        self.memory.snap_back(debugger);
        self.values.snap_back();
        self.calls.snap_back();
        self.chart.snap_back();
        self.output.snap_back();
    }
}

impl Scene<'_> {
    fn frame<'a>(&self, canvas: &'a mut Canvas, title: &str, note: &str) -> Canvas<'a> {
        canvas.framed(self.theme, self.focused, title, note)
    }
}

/// For the border of a list that does not all fit.
fn more(is_above: bool, is_below: bool) -> &'static str {
    [["", "↓"], ["↑", "↑↓"]][usize::from(is_above)][usize::from(is_below)]
}
