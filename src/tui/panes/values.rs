//! The values that the next step works on, side by side.

use unicode_width::UnicodeWidthStr;

use super::{Pane, Scene};
use crate::debugger::Debugger;
use crate::machine::{Excerpt, TextGrid, ValuePanel};
use crate::tui::look::keymap::{Action, Move};
use crate::tui::widgets::canvas::Canvas;

/// A rule, with a space on each side.
const GAP: usize = 3;

#[derive(Default)]
pub struct ValuesPane {
    pub shows_pictures: bool,
    /// The value that the keys scroll.
    selected: usize,
    /// For each value, the first row and column on show.
    corners: Vec<(usize, usize)>,
    /// Where each value ends, and the lines that they had, as last drawn.
    ends: Vec<usize>,
    height: usize,
}

impl ValuesPane {
    pub fn snap_back(&mut self) {
        self.corners.clear();
    }

    pub fn selected_title(&self, debugger: &Debugger) -> Option<String> {
        Some(debugger.view().panels(debugger.frame()).into_iter().nth(self.selected)?.title)
    }

    fn grid<'a>(&self, panel: &'a ValuePanel) -> &'a dyn TextGrid {
        &**panel.picture.as_ref().filter(|_| self.shows_pictures).unwrap_or(&panel.grid)
    }

    /// The corner is kept while the value is too small for it, so one can step and stay in place.
    fn corner(&self, number: usize, grid: &dyn TextGrid) -> (usize, usize) {
        let ((row, column), (rows, columns)) = (self.corners[number], grid.extent());
        (row.min(rows.saturating_sub(self.height)), column.min(columns.saturating_sub(1)))
    }
}

/// Each gets what it wants, or an equal part of what the more modest ones leave.
fn share(wanted: &[usize], mut room: usize) -> Vec<usize> {
    let (mut order, mut widths) = (Vec::from_iter(0..wanted.len()), wanted.to_vec());
    order.sort_by_key(|&number| wanted[number]);
    for (served, number) in order.into_iter().enumerate() {
        widths[number] = wanted[number].min(room / (wanted.len() - served));
        room -= widths[number];
    }
    widths
}

impl Pane for ValuesPane {
    fn draw(&mut self, canvas: &mut Canvas, scene: &Scene) {
        let theme = scene.theme;
        let panels = scene.debugger.view().panels(scene.debugger.frame());
        let mut canvas =
            scene.frame(canvas, "Values", if self.shows_pictures { "pictures" } else { "" });
        if panels.is_empty() {
            canvas.put(1, 0, "none yet", theme.dim);
        }
        self.height = canvas.height().saturating_sub(1);
        self.corners.resize(self.corners.len().max(panels.len()), (0, 0));
        self.selected = self.selected.min(panels.len().saturating_sub(1));
        let look = |(number, panel): (usize, &ValuePanel)| {
            let grid = self.grid(panel);
            let corner @ (row, column) = self.corner(number, grid);
            let place = if corner == (0, 0) {
                String::new()
            } else {
                format!(" from {},{}", row + 1, column + 1)
            };
            let has_more = row + self.height < grid.extent().0;
            (
                format!("{}{place}", panel.note),
                grid.window(corner, (self.height, canvas.width())),
                has_more,
            )
        };
        let views: Vec<(String, Excerpt, bool)> = panels.iter().enumerate().map(look).collect();
        let wanted = panels.iter().zip(&views).map(|(panel, (note, excerpt, _))| {
            excerpt
                .lines
                .iter()
                .map(|line| line.width())
                .fold(panel.title.width() + note.width() + 3, usize::max)
        });
        let room = (canvas.width() + 1).saturating_sub(GAP * panels.len());
        let (mut x, widths) = (1, share(&Vec::from_iter(wanted), room));
        self.ends.clear();
        for (number, (note, excerpt, has_more)) in views.iter().enumerate() {
            if number > 0 {
                for y in 0..canvas.height() {
                    canvas.put(x - 2, y, "┆", theme.border);
                }
            }
            let mut column = canvas.columns(x, widths[number]);
            let is_selected = scene.focused && number == self.selected;
            let style = if is_selected { theme.title.patch(theme.selection) } else { theme.title };
            let end = column.put(0, 0, &panels[number].title, style);
            column.put_clipped(end + 1, 0, note, theme.dim);
            for (y, line) in excerpt.lines.iter().enumerate() {
                column.put_clipped(0, y + 1, line, theme.text);
            }
            if let Some((y, characters)) = &excerpt.mark {
                column.paint(characters.start, y + 1, characters.len(), theme.next);
            }
            if *has_more || excerpt.lines.len() > self.height {
                column.put_right(column.width(), 0, "↓", theme.dim);
            }
            x += widths[number] + GAP;
            self.ends.push(x - 1);
        }
    }

    fn go(&mut self, direction: Move, debugger: &mut Debugger) {
        let panels = debugger.view().panels(debugger.frame());
        let Some(panel) = panels.get(self.selected).filter(|_| self.selected < self.corners.len())
        else {
            return;
        };
        let (row, column) = self.corner(self.selected, self.grid(panel));
        self.corners[self.selected] = match direction {
            Move::Up => (row.saturating_sub(1), column),
            Move::Down => (row + 1, column),
            Move::Left => (row, column.saturating_sub(1)),
            Move::Right => (row, column + 1),
            // A value of one row has its pages side by side.
            Move::PageUp if self.grid(panel).extent().0 == 1 => {
                (0, column.saturating_sub(self.height * 4))
            }
            Move::PageDown if self.grid(panel).extent().0 == 1 => (0, column + self.height * 4),
            Move::PageUp => (row.saturating_sub(self.height), column),
            Move::PageDown => (row + self.height, column),
            Move::Home => (0, 0),
            Move::End => return self.selected = (self.selected + 1) % panels.len(),
        };
    }

    fn click(&mut self, x: usize, _: usize, _: &mut Debugger) -> Option<Action> {
        self.selected = self.ends.iter().position(|&end| x < end)?;
        None
    }
}
