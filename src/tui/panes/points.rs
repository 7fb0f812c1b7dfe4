//! The displayed expressions, then the points, newest first.

use super::{Pane, Scene};
use crate::commands::describe;
use crate::debugger::Debugger;
use crate::machine::Trigger;
use crate::tui::look::keymap::{Action, Move};
use crate::tui::widgets::canvas::Canvas;
use crate::tui::widgets::scroll::ListScroll;

#[derive(Default)]
pub struct PointsPane {
    list: ListScroll,
    height: usize,
}

impl PointsPane {
    pub fn selected_id(&self, debugger: &Debugger) -> Option<u32> {
        let number = self.list.selected.checked_sub(debugger.displays().len())?;
        debugger.points().listed().nth_back(number).map(|(id, _)| id)
    }
}

impl Pane for PointsPane {
    fn draw(&mut self, canvas: &mut Canvas, scene: &Scene) {
        let (debugger, theme) = (scene.debugger, scene.theme);
        let (displays, points) = (debugger.displays().collect::<Vec<_>>(), debugger.points());
        let listed = points.listed().count();
        let mut canvas = scene.frame(canvas, &format!("Breakpoints ({})", listed), "");
        self.height = canvas.height();
        let window = self.list.window(displays.len() + listed, self.height);
        let mut points = points.listed().rev().skip(window.start.saturating_sub(displays.len()));
        for (y, number) in window.enumerate() {
            if let Some(display) = displays.get(number) {
                canvas.put_clipped(1, y, &describe::display(display), theme.label);
            } else if let Some((id, point)) = points.next() {
                let (mark, style) = match point.probe.trigger {
                    _ if !point.enabled => ("○", theme.dim),
                    _ if point.logs.is_some() => ("◆", theme.label),
                    Trigger::Read(_) | Trigger::Write(_) => ("◉", theme.watched),
                    _ => ("●", theme.mark),
                };
                let x = canvas.put(1, y, &format!("{mark} {id} "), style);
                let with_file = debugger.view().sources().len() > 1;
                canvas.put_clipped(x, y, &describe::point(debugger, point, with_file), theme.text);
            }
            if scene.focused && number == self.list.selected {
                canvas.paint(0, y, canvas.width(), theme.selection);
            }
        }
    }

    fn go(&mut self, direction: Move, debugger: &mut Debugger) {
        let length = debugger.displays().len() + debugger.points().listed().count();
        self.list.go(direction, length, self.height);
    }

    fn click(&mut self, _: usize, y: usize, _: &mut Debugger) -> Option<Action> {
        self.list.selected = self.list.top + y;
        None
    }
}
