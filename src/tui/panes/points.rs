//! The displayed expressions, then the breakpoints and watchpoints, newest first.

use super::{Context, Pane};
use crate::debugger::{Debugger, Target};
use crate::tui::canvas::Canvas;
use crate::tui::keymap::{Action, Move};
use crate::tui::scroll::ListScroll;

#[derive(Default)]
pub struct PointsPane {
    list: ListScroll,
    height: usize,
}

impl PointsPane {
    pub fn selected_id(&self, debugger: &Debugger) -> Option<u32> {
        let number = self.list.selected.checked_sub(debugger.displays().count())?;
        debugger.breakpoints().iter().nth_back(number).map(|(id, _)| id)
    }
}

impl Pane for PointsPane {
    fn draw(&mut self, canvas: &mut Canvas, context: &Context) {
        let (debugger, theme) = (context.debugger, context.theme);
        let (displays, points) = (debugger.displays().collect::<Vec<_>>(), debugger.breakpoints());
        let mut canvas = context.frame(canvas, &format!("Breakpoints ({})", points.len()), "");
        self.height = canvas.height();
        let window = self.list.window(displays.len() + points.len(), self.height);
        let mut points = points.iter().rev().skip(window.start.saturating_sub(displays.len()));
        for (y, number) in window.enumerate() {
            if let Some(display) = displays.get(number) {
                canvas.put_clipped(1, y, display, theme.label);
            } else if let Some((id, point)) = points.next() {
                let (mark, style) = match point.target {
                    _ if !point.enabled => ("○", theme.dim),
                    Target::Site(_) => ("●", theme.mark),
                    Target::Cell(_) => ("◉", theme.watched),
                };
                let x = canvas.put(1, y, &format!("{mark} {id} "), style);
                let with_file = debugger.machine().sources().len() > 1;
                canvas.put_clipped(x, y, &debugger.describe_point(point, with_file), theme.text);
            }
            if context.focused && number == self.list.selected {
                canvas.paint(0, y, canvas.width(), theme.selection);
            }
        }
    }

    fn go(&mut self, direction: Move, debugger: &mut Debugger) {
        let length = debugger.displays().count() + debugger.breakpoints().len();
        self.list.go(direction, length, self.height);
    }

    fn click(&mut self, _: usize, y: usize, _: &mut Debugger) -> Option<Action> {
        self.list.selected = self.list.top + y;
        None
    }
}
