//! The panes. Each asks the machine for what is visible, and no more.

mod frames;
mod input;
mod memory;
mod output;
mod points;
mod source;
mod stack;
mod tape;
pub mod timeline;
mod values;

use super::look::keymap::{Action, Move};
use super::look::theme::Theme;
use super::widgets::canvas::Canvas;
use crate::debugger::Debugger;
use crate::machine::{Layout, Memory};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PaneId {
    Source,
    /// The tape, or what stands in its place.
    Data,
    Frames,
    Stack,
    Points,
    Output,
    Input,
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
    /// Whether values are shown in hex.
    pub hex: bool,
}

#[derive(Default)]
pub struct Panes {
    pub source: source::SourcePane,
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
    pub const ALL: [Self; 7] = [
        Self::Source,
        Self::Data,
        Self::Frames,
        Self::Stack,
        Self::Points,
        Self::Output,
        Self::Input,
    ];
}

impl Panes {
    pub fn get(&mut self, pane: PaneId, debugger: &Debugger) -> &mut dyn Pane {
        match pane {
            PaneId::Source => &mut self.source,
            PaneId::Data => match debugger.memory() {
                Some(Memory { layout: Layout::Tape, .. }) => &mut self.tape,
                Some(_) => &mut self.memory,
                None => &mut self.values,
            },
            PaneId::Frames => &mut self.frames,
            PaneId::Stack => &mut self.stack,
            PaneId::Points => &mut self.points,
            PaneId::Output => &mut self.output,
            PaneId::Input => &mut self.input,
        }
    }

    /// The cell that is selected, or the variable at the source's cursor.
    pub fn selection(&self, debugger: &Debugger, focus: PaneId) -> Option<String> {
        match debugger.memory() {
            Some(Memory { layout: Layout::Tape, .. }) => Some(self.tape.selected.to_string()),
            Some(_)
                if focus == PaneId::Source
                    && let Some(name) = self.variable_at_cursor(debugger) =>
            {
                Some(name)
            }
            Some(_) => Some(self.memory.selected.to_string()),
            None => self.source.name_at_cursor(debugger.view()),
        }
    }

    fn variable_at_cursor(&self, debugger: &Debugger) -> Option<String> {
        let (name, known) =
            (self.source.name_at_cursor(debugger.view())?, debugger.view().cell_names());
        known.iter().any(|cell| cell.eq_ignore_ascii_case(&name)).then_some(name)
    }

    /// Catches up with the program, if it has moved.
    pub fn follow(&mut self, debugger: &Debugger) {
        if std::mem::replace(&mut self.revision, debugger.revision()) != debugger.revision() {
            self.source.follow(debugger);
            self.tape.follow(debugger);
            self.memory.follow(debugger);
            self.input.follow(debugger);
        }
    }

    pub fn snap_back(&mut self, debugger: &Debugger) {
        self.source.follow(debugger);
        self.tape.snap_back(debugger);
        self.memory.snap_back(debugger);
        self.values.snap_back();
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
