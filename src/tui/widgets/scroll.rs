//! Cursors, and the scrolling that keeps them in view.

use super::wrap::{Row, Wrapped};
use crate::tui::look::keymap::Move;

/// A cursor in wrapped text. Both positions are byte offsets.
#[derive(Clone, Copy, Debug, Default)]
pub struct TextScroll {
    pub top: usize,
    pub cursor: usize,
    /// The column that moving up and down aims for.
    column: Option<usize>,
    /// Text must not move from under the mouse, so the cursor may be at the very edge.
    holds_still: bool,
}

/// A selection in a list.
#[derive(Clone, Copy, Debug, Default)]
pub struct ListScroll {
    pub top: usize,
    pub selected: usize,
}

impl TextScroll {
    pub fn jump(&mut self, offset: usize) {
        (self.cursor, self.column, self.holds_still) = (offset, None, false);
    }

    pub fn go(&mut self, direction: Move, text: Wrapped, height: usize) {
        self.cursor = self.cursor.min(text.bytes.len());
        let row = text.row(text.rows_above(self.cursor, 0));
        let column =
            self.column.or(row.glyph_of(self.cursor).map(|glyph| glyph.column)).unwrap_or(0);
        self.holds_still = false;
        let page = height.saturating_sub(1).max(1);
        let start = match direction {
            Move::Up => text.rows_above(self.cursor, 1),
            Move::Down => text.rows_below(self.cursor, 1),
            Move::PageUp => {
                self.top = text.rows_above(self.top, page);
                text.rows_above(self.cursor, page)
            }
            Move::PageDown => {
                self.top = text.rows_below(self.top, page);
                text.rows_below(self.cursor, page)
            }
            Move::Left => {
                let before = self.cursor.saturating_sub(1);
                let row = text.row(text.rows_above(before, 0));
                return self.jump(row.glyph_of(before).map_or(0, |glyph| glyph.offset));
            }
            Move::Right => {
                let mut later = row.glyphs.iter().map(|glyph| glyph.offset).chain(row.next);
                return self
                    .jump(later.find(|&offset| offset > self.cursor).unwrap_or(self.cursor));
            }
            Move::Home => return self.jump(0),
            Move::End => return self.jump(text.bytes.len()),
        };
        (self.cursor, self.column) = (text.row(start).offset_at(column), Some(column));
    }

    /// Returns the row, if there is one there.
    pub fn click(&mut self, text: Wrapped, column: usize, y: usize) -> Option<Row> {
        let row = text.rows(text.rows_above(self.top, 0)).nth(y)?;
        self.jump(row.offset_at(column));
        self.holds_still = true;
        Some(row)
    }

    pub fn wheel(&mut self, direction: Move, rows: usize, text: Wrapped) {
        let top = self.top.min(text.bytes.len());
        self.top = if direction == Move::Up {
            text.rows_above(top, rows)
        } else {
            text.rows_below(top, rows)
        };
        (0..rows).for_each(|_| self.go(direction, text, 1));
    }

    /// The rows to draw. A cursor just out of view scrolls in; a far one lands in the middle.
    pub fn rows(&mut self, text: Wrapped, height: usize) -> Vec<Row> {
        self.cursor = self.cursor.min(text.bytes.len());
        let (last, margin) =
            (height.saturating_sub(1), if self.holds_still { 0 } else { (height / 4).min(2) });
        let above = |count| text.rows_above(self.cursor, count);
        let (earliest, latest) = (above(last - margin), above(margin));
        let top = text.rows_above(self.top, 0);
        let is_near = (above(height + 1)..=text.rows_below(self.cursor, 1)).contains(&top);
        let top = if is_near { top.clamp(earliest, latest) } else { above(last / 2) };
        self.top = top.min(text.rows_above(text.bytes.len(), last));
        text.rows(self.top).take(height).collect()
    }
}

impl ListScroll {
    pub fn go(&mut self, direction: Move, length: usize, height: usize) {
        self.selected = match direction {
            Move::Up => self.selected.saturating_sub(1),
            Move::Down => self.selected + 1,
            Move::PageUp => self.selected.saturating_sub(height),
            Move::PageDown => self.selected + height,
            Move::Home => 0,
            Move::End => length,
            Move::Left | Move::Right => self.selected,
        }
        .min(length.saturating_sub(1));
    }

    /// The items to draw.
    pub fn window(&mut self, length: usize, height: usize) -> std::ops::Range<usize> {
        self.selected = self.selected.min(length.saturating_sub(1));
        let earliest = (self.selected + 1).saturating_sub(height.max(1));
        self.top = self.top.clamp(earliest, self.selected).min(length.saturating_sub(height));
        self.top..length.min(self.top + height)
    }
}
