//! Editable text. This is the only module that knows tui-textarea.

use std::ops::Range;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::style::{Modifier, Style};
use tui_textarea::{CursorMove, TextArea};
use unicode_width::UnicodeWidthChar;

use super::canvas::Canvas;
use crate::machine::Glyph;
use crate::source::text::visible;
use crate::tui::look::keymap::Key;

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

    pub fn press(&mut self, key: Key, glyphs: &[Glyph]) {
        match key.code {
            _ if type_glyph(&mut self.area, key, glyphs) => {}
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

/// Many lines. A place in it is a line and a character, both from 0.
pub struct TextBox {
    area: TextArea<'static>,
    sought: String,
}

impl TextBox {
    /// Each character typed is one.
    const MOST_UNDOS: usize = 100_000;

    pub fn new(text: &str) -> Self {
        let mut area = TextArea::from(text.split('\n'));
        area.set_max_histories(Self::MOST_UNDOS);
        Self { area, sought: String::new() }
    }

    pub fn lines(&self) -> &[String] {
        self.area.lines()
    }

    pub fn text(&self) -> String {
        self.lines().join("\n")
    }

    pub fn has_text(&self, text: &str) -> bool {
        self.lines().iter().eq(text.split('\n'))
    }

    pub fn cursor(&self) -> (usize, usize) {
        self.area.cursor()
    }

    pub fn selection(&self) -> Range<(usize, usize)> {
        self.area.selection_range().map(|(start, end)| start..end).unwrap_or_default()
    }

    /// tui-textarea cannot jump past column 65,535.
    pub fn jump(&mut self, (row, column): (usize, usize), selects: bool) {
        match (selects, self.area.is_selecting()) {
            (true, false) => self.area.start_selection(),
            (false, _) => self.area.cancel_selection(),
            _ => {}
        }
        let [near_row, column] = [row, column].map(|number| number.try_into().unwrap_or(u16::MAX));
        self.area.move_cursor(CursorMove::Jump(near_row, column));
        (near_row.into()..row).for_each(|_| self.area.move_cursor(CursorMove::Down));
    }

    pub fn paste(&mut self, text: &str) {
        self.area.insert_str(text.replace("\r\n", "\n").replace('\r', "\n"));
    }

    pub fn replace(&mut self, text: &str) {
        let cursor = self.cursor();
        self.area.cancel_selection();
        self.area.move_cursor(CursorMove::Bottom);
        self.area.move_cursor(CursorMove::End);
        self.jump((0, 0), true);
        self.paste(text);
        self.jump(cursor, false);
    }

    /// With no text, finds the last one again.
    pub fn search(&mut self, text: &str) -> Result<(), String> {
        if !text.is_empty() {
            text.clone_into(&mut self.sought);
        }
        let pattern: String =
            self.sought.chars().map(|c| format!("\\x{{{:x}}}", u32::from(c))).collect();
        self.area.cancel_selection();
        let is_found =
            self.area.set_search_pattern(pattern).is_ok() && self.area.search_forward(false);
        is_found.then_some(()).ok_or_else(|| format!("`{}` is not in the text", self.sought))
    }

    /// Returns whether the text changed.
    pub fn press(&mut self, event: KeyEvent, page: usize, glyphs: &[Glyph]) -> bool {
        let (key, shift) = (Key::from(event), event.modifiers & KeyModifiers::SHIFT);
        let ((row, column), selects) = (self.cursor(), !shift.is_empty());
        match key.code {
            _ if type_glyph(&mut self.area, key, glyphs) => return true,
            KeyCode::Char('z') if key.control => return self.area.undo(),
            KeyCode::Char('y') if key.control => return self.area.redo(),
            KeyCode::Char('x') if key.control => return self.area.cut(),
            KeyCode::Char('v') if key.control => return self.area.paste(),
            KeyCode::Char('c') if key.control => self.area.copy(),
            KeyCode::Char('a') if key.control => {
                self.jump((0, 0), false);
                self.area.start_selection();
                self.area.move_cursor(CursorMove::Bottom);
                self.area.move_cursor(CursorMove::End);
            }
            KeyCode::Char('j' | 'm') if key.control => {
                return self.press(KeyCode::Enter.into(), page, glyphs);
            }
            KeyCode::Home if key.control => self.jump((0, 0), selects),
            KeyCode::End if key.control => self.jump((self.lines().len(), usize::MAX), selects),
            KeyCode::PageUp => self.jump((row.saturating_sub(page), column), selects),
            KeyCode::PageDown => self.jump((row + page, column), selects),
            _ => return self.area.input(event_of(key, shift)),
        }
        false
    }
}

/// A glyph takes the place of the backtick that was typed before its key.
fn type_glyph(area: &mut TextArea, key: Key, glyphs: &[Glyph]) -> bool {
    let (KeyCode::Char(key), false, (row, column @ 1..)) =
        (key.code, key.control || key.alt || area.is_selecting(), area.cursor())
    else {
        return false;
    };
    let glyph = Glyph::with_key(glyphs, key)
        .filter(|_| area.lines()[row].chars().nth(column - 1) == Some('`'));
    glyph.is_some_and(|glyph| area.delete_char() && area.insert_str(glyph))
}

fn event_of(key: Key, mut modifiers: KeyModifiers) -> KeyEvent {
    modifiers.set(KeyModifiers::CONTROL, key.control);
    modifiers.set(KeyModifiers::ALT, key.alt);
    KeyEvent::new(key.code, modifiers)
}
