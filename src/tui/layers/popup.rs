//! A scrollable box for the help and for long answers.

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::widgets::{Clear, Widget};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::source::text::printable;
use crate::tui::look::keymap::{Key, Move};
use crate::tui::look::theme::Theme;
use crate::tui::widgets::canvas::Canvas;

/// Keeps a huge answer from stalling the screen.
const MOST_BYTES: usize = 256 << 10;

pub struct Popup {
    title: String,
    lines: Vec<String>,
    /// The lines as wrapped for this width.
    rows: (usize, Vec<String>),
    top: usize,
    height: usize,
    /// Once a search has begun, only the lines that have this are shown.
    sought: Option<String>,
}

impl Popup {
    pub fn new<S: AsRef<str>>(title: &str, lines: impl IntoIterator<Item = S>) -> Self {
        let (mut kept, mut room) = (Vec::new(), MOST_BYTES);
        for line in lines {
            let line = line.as_ref();
            kept.push(printable(&line[..line.floor_char_boundary(room)]));
            let Some(left) = room.checked_sub(line.len() + 1) else {
                kept.push("… and more, which --batch prints in full".to_owned());
                break;
            };
            room = left;
        }
        Self {
            title: title.to_owned(),
            lines: kept,
            rows: (0, Vec::new()),
            top: 0,
            height: 1,
            sought: None,
        }
    }

    /// Returns whether the key is part of a search.
    pub fn search(&mut self, key: Key, begins_one: bool) -> bool {
        match (&mut self.sought, key.code) {
            (None, _) if begins_one => self.sought = Some(String::new()),
            (Some(sought), KeyCode::Char(character)) if !key.control => {
                sought.extend(character.to_lowercase())
            }
            (Some(sought), KeyCode::Backspace) => drop(sought.pop()),
            _ => return false,
        }
        (self.rows.0, self.top) = (0, 0);
        true
    }

    pub fn go(&mut self, direction: Move) {
        self.top = match direction {
            Move::Up => self.top.saturating_sub(1),
            Move::Down => self.top + 1,
            Move::PageUp | Move::Left => self.top.saturating_sub(self.height),
            Move::PageDown | Move::Right => self.top + self.height,
            Move::Home => 0,
            Move::End => self.rows.1.len(),
        };
    }

    pub fn draw(&mut self, buffer: &mut Buffer, within: Rect, theme: &Theme) {
        let widest = self.lines.iter().map(|line| line.width()).max().unwrap_or(0);
        let width = (widest.max(40) + 4).min(within.width.into());
        if self.rows.0 != width {
            let sought = self.sought.as_deref().unwrap_or_default();
            let rows = self
                .lines
                .iter()
                .filter(|line| line.to_lowercase().contains(sought))
                .flat_map(|line| wrap(line, width.saturating_sub(4)));
            self.rows = (width, rows.collect());
        }
        let rows = &self.rows.1;
        let height = (rows.len() + 2).min(within.height.into());
        let (x, y) = ((within.width - width as u16) / 2, (within.height - height as u16) / 2);
        let area = Rect::new(within.x + x, within.y + y, width as u16, height as u16);
        Clear.render(area, buffer);
        buffer.set_style(area, theme.text);
        self.height = area.inner(Margin::new(1, 1)).height.into();
        self.top = self.top.min(rows.len().saturating_sub(self.height));
        let last = rows.len().min(self.top + self.height);
        let note = format!("{}–{last} of {}", self.top + 1, rows.len());
        let note = if rows.len() > self.height { note.as_str() } else { "" };
        let title = self.sought.as_ref().map_or(self.title.clone(), |sought| format!("/{sought}▏"));
        let mut canvas = Canvas::new(buffer, area);
        let mut canvas = canvas.framed(theme, true, &title, note);
        for (y, row) in rows[self.top..last].iter().enumerate() {
            let (first, rest) = row.split_at(second_column(row));
            let x = canvas.put(1, y, first, theme.key);
            canvas.put(
                x,
                y,
                rest,
                if first.is_empty() && rest.ends_with(':') { theme.title } else { theme.text },
            );
        }
    }
}

/// Where the text after the first wide gap starts, or 0.
fn second_column(line: &str) -> usize {
    line.find("  ").map_or(0, |gap| line.len() - line[gap..].trim_start().len())
}

/// Breaks at spaces where it can, and indents under the second column.
fn wrap(line: &str, width: usize) -> Vec<String> {
    let indent = Some(line[..second_column(line)].width()).filter(|&columns| columns <= width / 2);
    let (mut rows, mut rest, mut margin) = (Vec::new(), line, 0);
    loop {
        let mut used = margin;
        let overflow = rest.char_indices().find(|(at, character)| {
            used += character.width().unwrap_or(0);
            used > width && *at > 0
        });
        let Some((limit, _)) = overflow else {
            rows.push(format!("{:margin$}{rest}", ""));
            return rows;
        };
        let end = rest[..limit].rfind(' ').filter(|&space| space > limit / 2).unwrap_or(limit);
        rows.push(format!("{:margin$}{}", "", &rest[..end]));
        (rest, margin) = (rest[end..].trim_start(), indent.unwrap_or(0));
    }
}
