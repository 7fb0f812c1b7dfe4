//! The first screen when there is no file: a choice of examples, or a new file.

use std::io;
use std::path::PathBuf;

use crossterm::event::{Event, KeyCode};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::look::keymap::{Action, Key};
use super::terminal::Screen;
use super::widgets::canvas::{Canvas, SMALLEST, too_small};
use super::widgets::scroll::ListScroll;
use super::widgets::textarea::LineInput;
use super::{Look, Terminal};
use crate::source::paths;

const NEW_FILE: Example = Example { name: "a new file", text: "write a program of your own" };

/// Its first line is `Title: what it shows`.
#[derive(Clone, Copy)]
pub struct Example {
    pub name: &'static str,
    pub text: &'static str,
}

pub enum Start {
    Example(Example),
    /// It may not exist yet.
    File(PathBuf),
    Quit,
}

pub(super) struct Welcome<'a> {
    look: &'a Look,
    examples: &'a [Example],
    list: ListScroll,
    /// Once the user has decided.
    pub choice: Option<Start>,
    /// While the name of a new file is being typed.
    name: Option<LineInput>,
}

pub fn welcome(terminal: &mut Terminal, look: &Look, examples: &[Example]) -> io::Result<Start> {
    let mut screen = Welcome::new(look, examples);
    terminal.show(&mut screen)?;
    Ok(screen.choice.unwrap_or(Start::Quit))
}

impl<'a> Welcome<'a> {
    pub fn new(look: &'a Look, examples: &'a [Example]) -> Self {
        Self { look, examples, list: ListScroll::default(), choice: None, name: None }
    }
}

impl Screen for Welcome<'_> {
    fn draw(&mut self, buffer: &mut Buffer) {
        let (theme, screen) = (&self.look.theme, buffer.area);
        buffer.set_style(screen, theme.text);
        if screen.width < SMALLEST.0 || screen.height < SMALLEST.1 {
            return too_small(buffer, theme);
        }
        let width = screen.width.min(76);
        let height = screen.height.min(self.examples.len() as u16 + 10);
        let area =
            Rect::new((screen.width - width) / 2, (screen.height - height) / 2, width, height);
        let mut canvas = Canvas::new(buffer, area);
        let last = canvas.height() - 1;
        canvas.put_centred(0, "  r e t a p e  ", theme.brand);
        canvas.put_centred(2, "See what a program does, forwards and backwards", theme.text);
        match &self.name {
            Some(name) => {
                let x =
                    canvas.put(1, last - 1, "name, such as my.bf, my.apl or my.fs ▸ ", theme.key);
                name.draw(
                    &mut Canvas::new(buffer, Rect { y: area.bottom() - 2, height: 1, ..area }),
                    x,
                    theme.text,
                );
            }
            None => {
                canvas.put_centred(last - 1, "To open your own program: retape FILE", theme.dim)
            }
        }
        let quit = self.look.keymap.key("quit").map_or("Esc".to_owned(), |key| key.to_string());
        let mut hints = Canvas::new(buffer, Rect { x: area.x + (width - 33) / 2, ..area });
        hints.hints(
            last,
            theme,
            &[
                ("↑↓", "choose"),
                ("Enter", "open"),
                if self.name.is_some() { ("Esc", "back") } else { (&quit, "quit") },
            ],
        );
        let mut list = Canvas::new(buffer, Rect { y: area.y + 4, height: height - 7, ..area });
        let mut list = list.framed(theme, false, "Examples", "");
        let longest_name =
            self.examples.iter().map(|example| example.name.len()).max().unwrap_or(0);
        for (y, number) in self.list.window(self.examples.len() + 1, list.height()).enumerate() {
            let Example { name, text } = *self.examples.get(number).unwrap_or(&NEW_FILE);
            let title = text.lines().next().unwrap_or_default();
            let is_selected = number == self.list.selected;
            list.put(1, y, if is_selected { "▸" } else { " " }, theme.pointer);
            list.put(3, y, name, if is_selected { theme.pointer } else { theme.text });
            list.put_clipped(
                5 + longest_name,
                y,
                title.split_once(": ").map_or(title, |(_, rest)| rest),
                theme.dim,
            );
        }
    }

    fn handle(&mut self, event: Event) {
        let Event::Key(key) = event else {
            return;
        };
        if let Some(name) = &mut self.name {
            match Key::from(key) {
                key if key.code == KeyCode::Esc || key.is_control('c') => self.name = None,
                key if key.code != KeyCode::Enter => name.press(key, &[]),
                _ => {
                    self.choice = Some(name.text())
                        .filter(|name| !name.trim().is_empty())
                        .map(|name| Start::File(paths::one(name.trim())))
                }
            }
            return;
        }
        match self.look.keymap.action(Key::from(key)) {
            _ if key.code == KeyCode::Enter => {
                self.choice = self.examples.get(self.list.selected).copied().map(Start::Example);
                self.name = self.choice.is_none().then(LineInput::default);
            }
            Some(Action::Move(direction)) => self.list.go(direction, self.examples.len() + 1, 5),
            Some(Action::Command("quit") | Action::Interrupt) => self.choice = Some(Start::Quit),
            Some(Action::Suspend) => crate::system::signals::request_suspension(),
            _ => {}
        }
    }

    fn is_done(&self) -> bool {
        self.choice.is_some()
    }
}
