//! What the keys do in a prompt.

use super::App;
use crate::commands::{self, Refusal, Reply};
use crate::debugger::Point;
use crate::machine::Trigger;
use crate::tui::layers::prompt::{Prompt, Purpose};
use crate::tui::look::keymap::{Key, Move};
use crate::tui::panes::PaneId;
use crossterm::event::KeyCode;

impl App {
    pub(super) fn press_in_prompt(&mut self, key: Key) {
        if let KeyCode::PageUp | KeyCode::PageDown = key.code {
            let direction = if key.code == KeyCode::PageUp { Move::PageUp } else { Move::PageDown };
            return self
                .panes
                .get(PaneId::Output, &self.debugger)
                .go(direction, &mut self.debugger);
        }
        let Some(mut prompt) = self.layers.close::<Prompt>() else { return };
        let (purpose, text) = (prompt.purpose, prompt.line.text());
        if key.code == KeyCode::Esc || key.is_control('c') {
            if purpose == Purpose::Input && self.is_conversing {
                self.player.stop();
                self.debugger.interrupt();
            }
        } else if key.code == KeyCode::Enter || key.is_control('j') {
            self.enter(prompt, text + if purpose == Purpose::Input { "\n" } else { "" });
        } else if key.is_control('d') && purpose == Purpose::Input {
            if text.is_empty() {
                self.debugger.end_input();
                self.debugger.resume();
            } else {
                self.enter(prompt, text);
            }
        } else if key.code != KeyCode::Backspace || !text.is_empty() || purpose == Purpose::Input {
            let history = self.entered.iter().filter(|entry| entry.0 == purpose);
            let history: Vec<&str> = history.map(|entry| entry.1.as_str()).collect();
            prompt.press(key, &history, &self.debugger);
            self.layers.open(prompt);
        }
    }

    /// A line that is refused stays in the prompt, to be corrected.
    fn enter(&mut self, mut prompt: Prompt, text: String) {
        let entry = (prompt.purpose, prompt.line.text());
        if !entry.1.is_empty() && self.entered.last() != Some(&entry) {
            self.entered.push(entry);
        }
        let reply = match prompt.purpose {
            Purpose::Command => commands::execute(&mut self.debugger, &text),
            Purpose::Search => {
                self.search(&text).map(|()| Reply::Script(Vec::new())).map_err(Refusal::from)
            }
            Purpose::Condition(site) => commands::add_point(
                &mut self.debugger,
                Point::new(Trigger::Site(site), Some(text.clone())),
            ),
            Purpose::Cell => self.go_to_cell(&text),
            Purpose::Input => {
                self.debugger.type_input(text.as_bytes()).map_err(Refusal::from).map(|()| {
                    self.debugger.resume();
                    self.panes.output.snap_back();
                    // It stays open while the program answers, or the next line would be taken for keys.
                    if self.debugger.is_moving() {
                        self.layers.open(Prompt::new(Purpose::Input, ""));
                    }
                    Reply::Script(Vec::new())
                })
            }
        };
        match reply {
            Err(problem) => {
                prompt.problem = Some(problem.to_string());
                self.layers.open(prompt);
            }
            reply => self.show(&text, reply),
        }
    }
}
