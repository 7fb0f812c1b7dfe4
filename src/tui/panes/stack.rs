//! The stack, top first, and under it any others.

use unicode_width::UnicodeWidthStr;

use super::{Pane, Scene, more};
use crate::debugger::Debugger;
use crate::machine::{SideStack, Slot, Value, View};
use crate::source::text::grouped;
use crate::tui::look::keymap::{Action, Move};
use crate::tui::widgets::canvas::Canvas;
use crate::tui::widgets::scroll::ListScroll;

#[derive(Default)]
pub struct StackPane {
    list: ListScroll,
    height: usize,
    /// An item that stays selected as others come and go, counted from the bottom.
    held: Option<usize>,
}

impl StackPane {
    /// Counted from the top.
    pub fn selected(&self) -> usize {
        self.list.selected
    }

    pub fn hold(&mut self, slot: Slot) {
        self.held = Some(slot.index as usize);
    }

    pub fn follow(&mut self, debugger: &Debugger) {
        if let Some(held) = self.held {
            self.list.selected = debugger.view().stack_len().saturating_sub(held + 1);
        }
    }
}

/// The lines for the other stacks that hold anything, each with whether it is a heading.
pub fn side_rows(view: &dyn View) -> Vec<(String, bool)> {
    const MOST_ITEMS: usize = 6;
    let rows = |stack: SideStack| {
        let items = view.side_stack(stack, MOST_ITEMS + 1);
        let heading = (!items.is_empty()).then(|| (stack.name().to_owned(), true));
        let row = |(index, item): (usize, Value)| {
            (
                format!(
                    "{:>4}",
                    if index == MOST_ITEMS { "…".to_owned() } else { item.brief(false) }
                ),
                false,
            )
        };
        heading.into_iter().chain(items.into_iter().enumerate().map(row))
    };
    SideStack::ALL.into_iter().flat_map(rows).collect()
}

impl Pane for StackPane {
    fn draw(&mut self, canvas: &mut Canvas, scene: &Scene) {
        let (machine, theme) = (scene.debugger.view(), scene.theme);
        let length = machine.stack_len();
        let (room, others) = (canvas.height().saturating_sub(2), side_rows(machine));
        self.height = room.saturating_sub(others.len()).max(length.min(room.div_ceil(2)));
        let shown = self.list.window(length, self.height);
        let note = more(shown.start > 0, shown.end < length);
        let mut canvas = scene.frame(canvas, &format!("Stack ({})", grouped(length as u64)), note);
        let left_by_a_call = scene
            .debugger
            .last_step()
            .returned
            .as_ref()
            .and_then(|call| call.leaves.as_ref())
            .map_or(0, Vec::len);
        for (y, (text, is_heading)) in (shown.len()..room).zip(&others) {
            canvas.put(1, y, text, if *is_heading { theme.dim } else { theme.stack });
            // A heading with no row under it has its top item beside it.
            if *is_heading
                && y + 1 == room
                && let Some((top, _)) = others.get(room - shown.len())
            {
                canvas.put(2 + text.width(), y, top.trim_start(), theme.stack);
            }
        }
        for (y, index) in shown.enumerate() {
            let Some(value) = machine.stack_item(index) else {
                break;
            };
            let place = if index == 0 { "◂ top".to_owned() } else { index.to_string() };
            let (mut text, mut meaning) =
                (value.brief(scene.hex), machine.explain(&value).unwrap_or_default());
            // A name says more than its number does.
            if !meaning.is_empty() && text.width() + meaning.width() + 2 > canvas.width() {
                text = std::mem::take(&mut meaning);
            }
            let x = canvas.put(
                1,
                y,
                &format!("{text:>4} "),
                if index < left_by_a_call { theme.changed } else { theme.stack },
            );
            let end = canvas.put(x, y, &meaning, theme.dim);
            if end + place.width() < canvas.width() {
                canvas.put_right(canvas.width() - 1, y, &place, theme.dim);
            }
            if scene.focused && index == self.list.selected {
                canvas.paint(1, y, x - 1, theme.selection);
            }
        }
    }

    fn go(&mut self, direction: Move, debugger: &mut Debugger) {
        self.held = None;
        self.list.go(direction, debugger.view().stack_len(), self.height);
    }

    fn click(&mut self, _: usize, y: usize, _: &mut Debugger) -> Option<Action> {
        (self.list.selected, self.held) = (self.list.top + y, None);
        None
    }
}
