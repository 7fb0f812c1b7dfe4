//! The editor's view of a text.

use std::time::Instant;

use ratatui::layout::{Position as Point, Rect};
use ratatui::style::Modifier;
use unicode_width::UnicodeWidthChar;

use crate::machine::View;
use crate::source::Diagnostic;
use crate::source::text::visible;
use crate::tui::look::theme::Theme;
use crate::tui::widgets::canvas::Canvas;
use crate::tui::widgets::textarea::TextBox;

pub struct Editor {
    pub file: usize,
    /// The first syntax error, as of the last check.
    pub problem: Option<Diagnostic>,
    pub next_check: Option<Instant>,
    /// The first line and character on show, and where they were drawn.
    corner: (usize, usize),
    area: Rect,
}

/// A tab is one column here too, as it is in every position.
fn shown(character: char) -> (char, usize) {
    let character = if character == '\t' { '→' } else { visible(character) };
    (character, character.width().unwrap_or(0))
}

impl Editor {
    pub fn new(file: usize) -> Self {
        Self {
            file,
            problem: None,
            next_check: Some(Instant::now()),
            corner: (0, 0),
            area: Rect::ZERO,
        }
    }

    pub fn height(&self) -> usize {
        self.area.height.into()
    }

    /// The line and character at a place on the screen.
    pub fn place_at(&self, at: Point, text: &TextBox) -> (usize, usize) {
        let row = (self.corner.0 + usize::from(at.y.saturating_sub(self.area.y)))
            .min(text.lines().len() - 1);
        let mut room = usize::from(at.x.saturating_sub(self.area.x));
        let fits = |character: &char| {
            room.checked_sub(shown(*character).1).map(|left| room = left).is_some()
        };
        (
            row,
            self.corner.1 + text.lines()[row].chars().skip(self.corner.1).take_while(fits).count(),
        )
    }

    fn scroll_to_the_cursor(&mut self, text: &TextBox) {
        let ((row, column), (top, left)) = (text.cursor(), self.corner);
        let (height, mut room) =
            (self.height().max(1), usize::from(self.area.width).saturating_sub(2));
        let is_far = row + height < top || row > top + height + 1;
        let top = if is_far {
            row.saturating_sub(height / 2)
        } else {
            top.clamp((row + 1).saturating_sub(height), row)
        };
        let line = &text.lines()[row];
        let before = &line[..line.char_indices().nth(column).map_or(line.len(), |(at, _)| at)];
        let fits = |character: &char| {
            room.checked_sub(shown(*character).1).map(|left| room = left).is_some()
        };
        let least = column - before.chars().rev().take_while(fits).count();
        self.corner = (top, if least == 0 { 0 } else { left.clamp(least, column) });
    }

    pub fn draw(
        &mut self,
        canvas: &mut Canvas,
        title: &str,
        text: &TextBox,
        machine: &dyn View,
        theme: &Theme,
    ) {
        let (cursor, selection) = (text.cursor(), text.selection());
        let mut canvas =
            canvas.framed(theme, true, title, &format!("{}:{}", cursor.0 + 1, cursor.1 + 1));
        let gutter = text.lines().len().to_string().len().max(2) + 3;
        self.area = Rect {
            x: canvas.area.x + gutter as u16,
            width: canvas.area.width.saturating_sub(gutter as u16),
            ..canvas.area
        };
        self.scroll_to_the_cursor(text);
        let problem = self
            .problem
            .as_ref()
            .filter(|problem| problem.file.name() == machine.sources()[self.file].name());
        let problem = problem
            .map(|problem| problem.file.position(problem.offset))
            .map(|at| (at.line - 1, at.column - 1));
        for (y, (row, line)) in
            text.lines().iter().enumerate().skip(self.corner.0).take(self.height()).enumerate()
        {
            if problem.is_some_and(|problem| problem.0 == row) {
                canvas.put(1, y, "✗", theme.error);
            }
            canvas.put_right(
                gutter - 1,
                y,
                &(row + 1).to_string(),
                if row == cursor.0 { theme.pointer } else { theme.dim },
            );
            let characters = line.chars().skip(self.corner.1).take(canvas.width());
            let piece: String = characters.chain([' ']).collect();
            let (roles, mut x) = (machine.highlight(self.file, &piece), gutter);
            for (column, (offset, character)) in (self.corner.1..).zip(piece.char_indices()) {
                let role = roles.iter().find(|(bytes, _)| bytes.contains(&offset));
                let mut style = role.map_or(theme.comment, |(_, role)| theme.of_role(*role));
                if problem == Some((row, column)) {
                    style = theme.breakpoint;
                }
                if selection.contains(&(row, column)) {
                    style = style.patch(theme.match_);
                }
                if cursor == (row, column) {
                    style = style.add_modifier(Modifier::REVERSED);
                }
                x = canvas.put(x, y, &shown(character).0.to_string(), style);
            }
        }
    }
}
