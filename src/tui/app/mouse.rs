//! What the mouse does.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::App;
use crate::tui::layers::Layer;
use crate::tui::layers::editor::Editor;
use crate::tui::layers::menu::Menu;
use crate::tui::layers::popup::Popup;
use crate::tui::look::keymap::{Action, Move};
use crate::tui::panes::timeline;

const ROWS_PER_NOTCH: usize = 3;

impl App {
    pub(super) fn point(&mut self, event: MouseEvent) {
        let at = Position::new(event.column, event.row);
        match event.kind {
            _ if matches!(self.layers.top(), Some(Layer::Editor(_))) => self.point_in_editor(event),
            _ if self.layers.has::<Editor>() && !self.layers.has::<Menu>() => {}
            MouseEventKind::Down(MouseButton::Left) => self.click(at),
            MouseEventKind::Drag(MouseButton::Left) if self.is_dragging => self.drag(at),
            MouseEventKind::Up(_) => self.is_dragging = false,
            MouseEventKind::ScrollUp => self.wheel(at, Move::Up),
            MouseEventKind::ScrollDown => self.wheel(at, Move::Down),
            _ => {}
        }
    }

    fn click(&mut self, at: Position) {
        (self.message, self.subject) = (None, None);
        if let Some(menu) = self.layers.get_mut::<Menu>() {
            let is_picked = menu.click(at);
            self.close_menu(is_picked);
        } else if self.layers.close::<Popup>().is_some() {
        } else if self.areas.timeline.contains(at) {
            self.is_dragging = true;
            self.drag(at);
        } else if let Some(&(pane, area)) =
            self.areas.panes.iter().rfind(|(_, area)| area.contains(at))
        {
            self.focus = pane;
            let is_inside = area.inner(ratatui::layout::Margin::new(1, 1)).contains(at);
            if is_inside {
                let (x, y) = (usize::from(at.x - area.x - 1), usize::from(at.y - area.y - 1));
                let action: Option<Action> =
                    self.panes.get(pane, &self.debugger).click(x, y, &mut self.debugger);
                action.into_iter().for_each(|action| self.perform(action));
            }
        }
    }

    fn drag(&mut self, at: Position) {
        let step = timeline::step_at(self.areas.timeline, at.x, &self.debugger);
        self.go_to(step);
    }

    fn wheel(&mut self, at: Position, direction: Move) {
        if let Some(menu) = self.layers.get_mut::<Menu>() {
            menu.go(direction);
        } else if let Some(popup) = self.layers.get_mut::<Popup>() {
            (0..ROWS_PER_NOTCH).for_each(|_| popup.go(direction));
        } else if let Some(&(pane, _)) =
            self.areas.panes.iter().rfind(|(_, area)| area.contains(at))
        {
            self.panes.get(pane, &self.debugger).wheel(
                direction,
                ROWS_PER_NOTCH,
                &mut self.debugger,
            );
        }
    }
}
