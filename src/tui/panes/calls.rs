//! The tree of the run's calls, past and future. Only what is unfolded is ever looked for.

use std::collections::BTreeMap;

use super::{Pane, Scene, more};
use crate::commands::describe;
use crate::debugger::{Caller, Debugger};
use crate::machine::Call;
use crate::source::text::grouped;
use crate::tui::look::keymap::{Action, Move};
use crate::tui::widgets::canvas::Canvas;
use crate::tui::widgets::scroll::ListScroll;

#[derive(Default)]
pub struct CallsPane {
    list: ListScroll,
    height: usize,
    /// What the user has unfolded or folded. The calls in progress unfold by themselves.
    unfolded: BTreeMap<Caller, bool>,
    /// Without one, the selection follows the present.
    chosen: Option<Key>,
    /// The step and the run that the selection was made in.
    moment: (u64, u64),
}

/// A call, and whether it is the row for the rest of its list.
type Key = (Caller, bool);

struct Row<'a> {
    level: usize,
    key: Key,
    /// Main has none, and nor has the rest of a list.
    call: Option<&'a Call>,
    is_unfolded: bool,
}

fn caller_of(call: &Call) -> Caller {
    Some((call.start, call.depth))
}

impl CallsPane {
    pub fn follow(&mut self, debugger: &Debugger) {
        let (step, run) =
            std::mem::replace(&mut self.moment, (debugger.step(), debugger.rewrites()));
        let is_at_an_end =
            |call: &Call| call.start == debugger.step() || call.end == Some(debugger.step());
        if run != debugger.rewrites() {
            (self.unfolded, self.chosen) = Default::default();
        } else if step != debugger.step() && !self.selected(debugger).is_some_and(is_at_an_end) {
            self.chosen = None;
        }
    }

    pub fn snap_back(&mut self) {
        (self.unfolded, self.chosen) = Default::default();
    }

    pub fn selected<'a>(&self, debugger: &'a Debugger) -> Option<&'a Call> {
        let rows = self.rows(debugger);
        rows[self.selected_row(&rows, debugger.step())].call
    }

    fn selected_row(&self, rows: &[Row], step: u64) -> usize {
        rows.iter()
            .position(|row| Some(row.key) == self.chosen)
            .unwrap_or_else(|| present(rows, step))
    }

    fn rows<'a>(&self, debugger: &'a Debugger) -> Vec<Row<'a>> {
        let main = Row { level: 0, key: (None, false), call: None, is_unfolded: false };
        let (mut rows, mut waiting) = (Vec::new(), vec![main]);
        while let Some(mut row) = waiting.pop() {
            let (caller, is_the_rest) = row.key;
            let is_open = self
                .unfolded
                .get(&caller)
                .copied()
                .unwrap_or(row.call.is_none_or(|call| call.holds(debugger.step())));
            if let Some(list) =
                debugger.call_tree().callees(caller).filter(|_| is_open && !is_the_rest)
            {
                let child = |key, call| Row { level: row.level + 1, key, call, is_unfolded: false };
                waiting.extend(describe::rest_of(list).map(|_| child((caller, true), None)));
                waiting.extend(
                    list.calls.iter().rev().map(|call| child((caller_of(call), false), Some(call))),
                );
                row.is_unfolded = true;
            }
            rows.push(row);
        }
        rows
    }

    fn unfold(&mut self, (caller, is_the_rest): Key, debugger: &mut Debugger) {
        self.unfolded.insert(caller, true);
        if (is_the_rest || debugger.call_tree().callees(caller).is_none()) && !debugger.is_moving()
        {
            debugger.unfold_calls(caller);
        }
    }
}

/// The call that is about to start or has just ended, or else the innermost in progress.
fn present(rows: &[Row], step: u64) -> usize {
    let with =
        |holds: &dyn Fn(&Call) -> bool| rows.iter().rposition(|row| row.call.is_some_and(holds));
    with(&|call| call.end == Some(step))
        .or_else(|| with(&|call| call.start == step || call.holds(step)))
        .unwrap_or(0)
}

impl Pane for CallsPane {
    fn draw(&mut self, canvas: &mut Canvas, scene: &Scene) {
        let (debugger, theme, step) = (scene.debugger, scene.theme, scene.debugger.step());
        let rows = self.rows(debugger);
        self.height = canvas.height().saturating_sub(2);
        self.list.selected = self.selected_row(&rows, step);
        // The rows just after the selection are the likeliest to be wanted.
        self.list.top = self
            .list
            .top
            .max((self.list.selected + self.height / 4 + 1).saturating_sub(self.height));
        let (shown, present) = (self.list.window(rows.len(), self.height), present(&rows, step));
        let mut canvas =
            scene.frame(canvas, "Calls", more(shown.start > 0, shown.end < rows.len()));
        let hidden_levels = rows[self.list.selected].level.saturating_sub(canvas.width() / 3);
        for (y, number) in shown.enumerate() {
            let row = &rows[number];
            let (text, style) = match (row.call, row.key) {
                (Some(call), _) if call.holds(step) => {
                    (call.text(debugger.view().notation()), theme.function)
                }
                (Some(call), _) => (
                    call.text(debugger.view().notation()),
                    if call.start < step { theme.text } else { theme.dim },
                ),
                (None, (caller, true)) => (
                    debugger
                        .call_tree()
                        .callees(caller)
                        .and_then(describe::rest_of)
                        .unwrap_or_default(),
                    theme.dim,
                ),
                (None, _) => (debugger.view().frame(0).name, theme.function),
            };
            let handle = match row.call {
                Some(call) if !call.has_callees => " ",
                _ if row.is_unfolded => "▾",
                _ => "▸",
            };
            canvas.put(0, y, if number == present { "●" } else { "" }, theme.pointer);
            let x =
                canvas.put(1 + row.level.saturating_sub(hidden_levels), y, handle, theme.dim) + 1;
            if let Some(call) = row.call.filter(|_| canvas.width() > x + text.len() + 24) {
                let steps = format!(
                    "{} to {}",
                    grouped(call.start),
                    call.end.map_or("…".to_owned(), grouped)
                );
                canvas.put_right(canvas.width() - 1, y, &steps, theme.dim);
            }
            canvas.put_clipped(x, y, &text, if number == present { theme.pointer } else { style });
            if scene.focused && number == self.list.selected {
                canvas.paint(x, y, text.chars().count(), theme.selection);
            }
        }
    }

    fn go(&mut self, direction: Move, debugger: &mut Debugger) {
        let rows = self.rows(debugger);
        self.list.selected = self.selected_row(&rows, debugger.step());
        let Row { level, key, call, is_unfolded } = rows[self.list.selected];
        let unfolds =
            direction == Move::Right && !is_unfolded && call.is_none_or(|call| call.has_callees);
        match direction {
            Move::Right if is_unfolded => self.list.go(Move::Down, rows.len(), self.height),
            Move::Left if is_unfolded && level > 0 => drop(self.unfolded.insert(key.0, false)),
            Move::Left => {
                self.list.selected = rows[..self.list.selected]
                    .iter()
                    .rposition(|row| row.level < level)
                    .unwrap_or(0)
            }
            _ => self.list.go(direction, rows.len(), self.height),
        }
        self.chosen = Some(rows[self.list.selected - usize::from(unfolds && key.1)].key);
        if unfolds {
            self.unfold(key, debugger);
        }
    }

    /// A second click goes to the call.
    fn click(&mut self, x: usize, y: usize, debugger: &mut Debugger) -> Option<Action> {
        let &Row { level, key, is_unfolded, .. } = self.rows(debugger).get(self.list.top + y)?;
        let was_chosen = self.chosen.replace(key) == Some(key);
        match x <= level + 1 {
            true => Some(Action::Move(if is_unfolded { Move::Left } else { Move::Right })),
            false => was_chosen.then_some(Action::Choose),
        }
    }
}
