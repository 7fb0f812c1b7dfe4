//! Draws clipped text. All text passes through here, so none can reach the terminal raw.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::widgets::{Block, BorderType, Borders, Widget};
use unicode_width::UnicodeWidthStr;

use crate::source::text::visible;
use crate::tui::look::theme::Theme;

/// A part of the screen, with its own coordinates.
pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub area: Rect,
}

impl<'a> Canvas<'a> {
    pub fn new(buffer: &'a mut Buffer, area: Rect) -> Self {
        Self { area: area.intersection(buffer.area), buffer }
    }

    pub fn width(&self) -> usize {
        self.area.width.into()
    }

    pub fn height(&self) -> usize {
        self.area.height.into()
    }

    pub fn columns(&mut self, x: usize, width: usize) -> Canvas<'_> {
        let x = x.min(self.width());
        let width = width.min(self.width() - x) as u16;
        Canvas::new(self.buffer, Rect { x: self.area.x + x as u16, width, ..self.area })
    }

    /// Returns the column after the text.
    pub fn put(&mut self, x: usize, y: usize, text: &str, style: Style) -> usize {
        if x >= self.width() || y >= self.height() {
            return x;
        }
        let room = self.width() - x;
        // Combining marks take no room, so the allowance is generous.
        let text: String = text.chars().take(room * 4).map(visible).collect();
        let (left, top) = (self.area.x + x as u16, self.area.y + y as u16);
        let (end, _) = self.buffer.set_stringn(left, top, text, room, style);
        (end - self.area.x).into()
    }

    /// As `put`, with an ellipsis if it does not fit.
    pub fn put_clipped(&mut self, x: usize, y: usize, text: &str, style: Style) {
        if self.put(x, y, text, style) >= self.width() && x + text.width() > self.width() {
            self.put(self.width().saturating_sub(1), y, "…", style);
        }
    }

    /// Ends the text before column `end`, and returns where it starts.
    pub fn put_right(&mut self, end: usize, y: usize, text: &str, style: Style) -> usize {
        let x = end.saturating_sub(text.width());
        self.put(x, y, text, style);
        x
    }

    pub fn put_centred(&mut self, y: usize, text: &str, style: Style) {
        self.put(self.width().saturating_sub(text.width()) / 2, y, text, style);
    }

    pub fn paint(&mut self, x: usize, y: usize, width: usize, style: Style) {
        for x in x..(x + width).min(self.width()) {
            let position = Position::new(self.area.x + x as u16, self.area.y + y as u16);
            if let Some(cell) =
                self.buffer.cell_mut(position).filter(|_| y < self.area.height.into())
            {
                cell.set_style(style);
            }
        }
    }

    /// Draws a border, and returns the inside. Focus shows by its weight, not by colour alone.
    pub fn framed(&mut self, theme: &Theme, focused: bool, title: &str, note: &str) -> Canvas<'_> {
        let (style, kind) = match focused {
            true => (theme.focus, BorderType::Thick),
            false => (theme.border, BorderType::Rounded),
        };
        let block = Block::bordered().border_type(kind).border_style(style);
        let inside = block.inner(self.area);
        // A pane of one row is only its title.
        if self.area.height == 1 { block.borders(Borders::TOP) } else { block }
            .render(self.area, self.buffer);
        let mut top = Canvas::new(self.buffer, Rect { y: self.area.y, height: 1, ..inside });
        let plain = Style::reset().patch(theme.text);
        let title_style = plain.patch(if focused { theme.focus } else { theme.title });
        let end = top.put(0, 0, &format!(" {title} "), title_style);
        if !note.is_empty() && end + note.width() + 3 <= top.width() {
            top.put_right(top.width(), 0, &format!(" {note} "), plain.patch(theme.dim));
        }
        Canvas::new(self.buffer, inside)
    }

    /// Draws keys with what they do, as many as fit. The last one is always kept.
    pub fn hints(&mut self, y: usize, theme: &Theme, hints: &[(impl AsRef<str>, &str)]) {
        self.hints_keeping(1, y, theme, hints);
    }

    pub fn hints_keeping(
        &mut self,
        kept: usize,
        y: usize,
        theme: &Theme,
        hints: &[(impl AsRef<str>, &str)],
    ) {
        let size = |(key, what): &(_, &str)| AsRef::<str>::as_ref(key).width() + what.width() + 3;
        let (reserved, mut x): (usize, _) = (hints.iter().rev().take(kept).map(size).sum(), 1);
        for (number, hint) in hints.iter().enumerate() {
            if number + kept >= hints.len() || x + size(hint) + reserved <= self.width() + 2 {
                x = self.put(x, y, hint.0.as_ref(), theme.key) + 1;
                x = self.put(x, y, hint.1, theme.dim) + 2;
            }
        }
    }
}

pub const SMALLEST: (u16, u16) = (50, 18);

pub fn too_small(buffer: &mut Buffer, theme: &Theme) {
    let area = buffer.area;
    let mut canvas = Canvas::new(buffer, area);
    let y = canvas.height().saturating_sub(1) / 2;
    canvas.put_centred(y, "too small", theme.notice);
    canvas.put_centred(y + 1, &format!("needs {}×{}", SMALLEST.0, SMALLEST.1), theme.dim);
}
