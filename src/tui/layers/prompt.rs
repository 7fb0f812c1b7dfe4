//! The line at the bottom that takes a command, a search, a condition or input.

use crossterm::event::KeyCode;

use crate::commands;
use crate::debugger::Debugger;
use crate::machine::Site;
use crate::tui::look::keymap::Key;
use crate::tui::look::theme::Theme;
use crate::tui::widgets::canvas::Canvas;
use crate::tui::widgets::textarea::LineInput;

pub struct Prompt {
    pub purpose: Purpose,
    pub line: LineInput,
    /// What was wrong with the line when it was last entered.
    pub problem: Option<String>,
    /// The entry of the history on show, and the text that it replaced.
    recalled: Option<(usize, String)>,
    completions: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Command,
    Search,
    Condition(Site),
    Cell,
    Input,
}

impl Prompt {
    pub fn new(purpose: Purpose, text: &str) -> Self {
        let mut line = LineInput::default();
        line.set(text);
        Self { purpose, line, problem: None, recalled: None, completions: Vec::new() }
    }

    pub fn press(&mut self, key: Key, history: &[&str], debugger: &Debugger) {
        self.problem = None;
        match key.code {
            KeyCode::Tab if self.purpose == Purpose::Command => return self.complete(debugger),
            KeyCode::Up | KeyCode::Down => self.recall(history, key.code == KeyCode::Up),
            _ => self.line.press(key, &debugger.view().glyphs()),
        }
        self.completions.clear();
    }

    fn recall(&mut self, history: &[&str], older: bool) {
        let (at, draft) = self.recalled.take().unwrap_or((history.len(), self.line.text()));
        let at = if older { at.saturating_sub(1) } else { at + 1 };
        self.line.set(history.get(at).copied().unwrap_or(&draft));
        self.recalled = (at < history.len()).then_some((at, draft));
    }

    /// The first Tab offers the candidates, and each one takes the next.
    fn complete(&mut self, debugger: &Debugger) {
        if self.completions.len() < 2 {
            self.completions = commands::complete(debugger, &self.line.text());
        } else {
            self.completions.rotate_left(1);
        }
        match self.completions.as_slice() {
            [] => {}
            [only] if !only.contains(' ') => self.line.set(&format!("{only} ")),
            [first, ..] => self.line.set(first),
        }
    }

    /// On two rows: the line, and what can be done with it.
    pub fn draw(&self, canvas: &mut Canvas, theme: &Theme) {
        let (label, hints): (_, &[_]) = match self.purpose {
            Purpose::Command => {
                (":", &[("Enter", "run"), ("Tab", "complete"), ("↑↓", "history"), ("Esc", "close")])
            }
            Purpose::Search => {
                ("/", &[("Enter", "find, or with no text find again"), ("Esc", "close")])
            }
            Purpose::Condition(_) => (
                "break if ",
                &[("Enter", "set it; the condition is as for `print`"), ("Esc", "close")],
            ),
            Purpose::Cell => (
                "go to cell ",
                &[("Enter", "select it; an index, a name or an expression"), ("Esc", "close")],
            ),
            Purpose::Input => (
                "input ▸ ",
                &[("Enter", "send the line"), ("Ctrl-D", "end the input"), ("Esc", "close")],
            ),
        };
        let x = canvas.put(1, 0, label, theme.key);
        self.line.draw(canvas, x, theme.text);
        if let Some(problem) = &self.problem {
            canvas.put_clipped(1, 1, &format!("✗ {problem}"), theme.error);
        } else if self.completions.len() > 1 {
            let mut x = 1;
            for (number, line) in self.completions.iter().enumerate() {
                let word = line.split_once(' ').map_or(line.as_str(), |(_, rest)| rest);
                x = canvas.put(x, 1, word, if number == 0 { theme.key } else { theme.dim }) + 2;
            }
        } else {
            canvas.hints(1, theme, hints);
        }
    }
}
