//! Editable text. This is the only module that knows tui-textarea.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::style::{Modifier, Style};
use tui_textarea::{CursorMove, TextArea};
use unicode_width::UnicodeWidthChar;

use super::canvas::Canvas;
use super::keymap::Key;
use crate::source::text::visible;

/// One line. A pasted line end is kept in it as a character.
#[derive(Default)]
pub struct LineInput {
    area: TextArea<'static>,
}

/// Stands for a pasted line end, which tui-textarea would obey.
const LINE_END: char = '␊';

impl LineInput {
    pub fn text(&self) -> String {
        self.area.lines().concat().replace(LINE_END, "\n")
    }

    pub fn set(&mut self, text: &str) {
        self.area = TextArea::default();
        self.paste(text);
    }

    pub fn paste(&mut self, text: &str) {
        self.area
            .insert_str(text.replace("\r\n", "\n").replace(['\r', '\n'], &LINE_END.to_string()));
    }

    pub fn press(&mut self, key: Key) {
        match key.code {
            _ if key.is_control('u') => drop(self.area.delete_line_by_head()),
            _ if key.is_control('m') || key.is_control('j') => {}
            KeyCode::Enter | KeyCode::Up | KeyCode::Down => self.area.move_cursor(CursorMove::End),
            KeyCode::Tab => self.area.insert_char('\t'),
            _ => drop(self.area.input(event_of(key, KeyModifiers::NONE))),
        }
    }

    /// Drawn here, not by the widget, which would pass control characters on.
    pub fn draw(&self, canvas: &mut Canvas, x: usize, style: Style) {
        let characters: Vec<char> = self.area.lines().concat().chars().map(visible).collect();
        let (before, after) = characters.split_at(self.area.cursor().1.min(characters.len()));
        let mut room = canvas.width().saturating_sub(x + 2);
        let mut fits =
            |c: &&char| room.checked_sub(c.width().unwrap_or(1)).map(|left| room = left).is_some();
        let shown = before.iter().rev().take_while(&mut fits).count();
        let x = canvas.put(x, 0, &String::from_iter(&before[before.len() - shown..]), style);
        canvas.put(x, 0, &String::from_iter(after), style);
        canvas.paint(x, 0, 1, style.add_modifier(Modifier::REVERSED));
    }
}

fn event_of(key: Key, mut modifiers: KeyModifiers) -> KeyEvent {
    modifiers.set(KeyModifiers::CONTROL, key.control);
    modifiers.set(KeyModifiers::ALT, key.alt);
    KeyEvent::new(key.code, modifiers)
}
