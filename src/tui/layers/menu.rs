//! A box with a question and its answers, or with a list to pick from.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::widgets::{Clear, Widget};
use unicode_width::UnicodeWidthStr;

use crate::source::Span;
use crate::tui::look::keymap::Move;
use crate::tui::look::theme::Theme;
use crate::tui::widgets::canvas::Canvas;
use crate::tui::widgets::scroll::ListScroll;

pub struct Menu {
    title: String,
    items: Vec<(String, Choice)>,
    list: ListScroll,
    /// Where the items were last drawn.
    inside: Rect,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    Nothing,
    GoTo(u64),
    /// A row of the answer to `why`.
    Cause {
        row: usize,
        step: u64,
    },
    Show(Span),
    Theme(String),
    Edit,
    Reload(usize),
    Overwrite(usize),
    SaveAfresh(usize),
    SaveAndQuit,
    Quit,
}

impl Menu {
    pub fn new(
        title: impl Into<String>,
        items: impl IntoIterator<Item = (impl Into<String>, Choice)>,
    ) -> Self {
        let items = items.into_iter().map(|(label, choice)| (label.into(), choice)).collect();
        Self { title: title.into(), items, list: ListScroll::default(), inside: Rect::ZERO }
    }

    pub fn select(&mut self, choice: &Choice) {
        self.list.selected = self.items.iter().position(|item| item.1 == *choice).unwrap_or(0);
    }

    pub fn keep_place_of(&mut self, old: &Self) {
        self.list = old.list;
    }

    pub fn selected(&self) -> Option<&Choice> {
        self.items.get(self.list.selected).map(|item| &item.1)
    }

    pub fn go(&mut self, direction: Move) {
        self.list.go(direction, self.items.len(), self.inside.height.into());
    }

    /// Returns whether an item is there.
    pub fn click(&mut self, at: Position) -> bool {
        let is_inside = self.inside.contains(at);
        if is_inside {
            self.list.selected = self.list.top + usize::from(at.y - self.inside.y);
        }
        is_inside
    }

    pub fn draw(&mut self, buffer: &mut Buffer, within: Rect, theme: &Theme) {
        let widest =
            self.items.iter().map(|item| item.0.width() + 2).fold(self.title.width(), usize::max);
        let width = (widest.max(24) + 4).min(within.width.into()) as u16;
        let height = (self.items.len() + 2).min(within.height.into()) as u16;
        let area = Rect::new(
            within.x + (within.width - width) / 2,
            within.y + (within.height - height) / 2,
            width,
            height,
        );
        Clear.render(area, buffer);
        buffer.set_style(area, theme.text);
        let mut canvas = Canvas::new(buffer, area);
        let mut canvas = canvas.framed(theme, true, &self.title, "");
        self.inside = canvas.area;
        for (y, number) in self.list.window(self.items.len(), canvas.height()).enumerate() {
            let (mark, style) = if number == self.list.selected {
                ("▸", theme.pointer)
            } else {
                (" ", theme.text)
            };
            canvas.put_clipped(1, y, &format!("{mark} {}", self.items[number].0), style);
        }
    }
}
