//! Runs commands, and shows what they answer.

use super::App;
use super::player::RateMeter;
use crate::commands::{self, Outcome, Reply, Text, describe};
use crate::debugger::Finding;
use crate::tui::layers::menu::{Choice, Menu};
use crate::tui::layers::popup::Popup;

impl App {
    pub(super) fn run_command(&mut self, line: &str) {
        let reply = commands::execute(&mut self.debugger, line);
        self.show(line, reply);
    }

    pub(super) fn show(&mut self, title: &str, reply: Outcome) {
        match reply {
            Err(refusal) => self.message = Some(Err(refusal.to_string())),
            Ok(Reply::Quit) => self.ask_to_quit(),
            Ok(Reply::Theme(name)) => self.choose_theme(&name),
            Ok(Reply::Moved) => {
                self.player.stop();
                self.rate = RateMeter::default();
                self.advance();
            }
            Ok(Reply::Script(lines)) => {
                lines.into_iter().rev().for_each(|line| self.queued_commands.push_front(line))
            }
            Ok(Reply::Answer(answer)) => {
                self.show_text(title, answer.text);
                self.debugger.refresh_hits();
            }
        }
    }

    pub(super) fn show_text(&mut self, title: &str, text: Text) {
        match text {
            Text::Output(bytes) => {
                self.layers.open(Popup::new(title, String::from_utf8_lossy(&bytes).lines()))
            }
            Text::Json(json) => self.layers.open(Popup::new(title, [json])),
            Text::Lines(mut lines) if lines.len() == 1 && lines[0].len() < 78 => {
                self.message = lines.pop().map(Ok)
            }
            Text::Lines(lines) => self.layers.open(Popup::new(title, lines)),
        }
    }

    /// Moments are listed so that one can be gone to.
    pub(super) fn show_finding(&mut self) {
        let (title, moments): (_, Vec<_>) = match self.debugger.finding() {
            None => return,
            Some(Finding::Changes(changes)) => (
                "Changes, newest first",
                changes.iter().map(|it| (describe::change(it), it.step)).collect(),
            ),
            Some(Finding::Log(log)) => (
                "Log, newest first",
                log.iter().rev().map(|it| (describe::logged(it), it.step)).collect(),
            ),
            Some(Finding::Calls(list)) => {
                let rows = list
                    .calls
                    .iter()
                    .map(|call| (describe::call(&self.debugger, call), Choice::GoTo(call.start)));
                let rest = describe::rest_of(list)
                    .or(list.calls.is_empty().then(|| "no calls".to_owned()));
                return self.layers.open(Menu::new(
                    "Calls",
                    rows.chain(rest.map(|rest| (rest, Choice::Nothing))),
                ));
            }
            Some(Finding::Why(why)) => return self.show_why(&why.clone()),
            Some(Finding::Hits) => ("Breakpoints", Vec::new()),
            Some(_) => ("Count", Vec::new()),
        };
        match moments.is_empty() {
            true => self.show(title, commands::report(&self.debugger).map(Reply::from)),
            false => self.layers.open(Menu::new(
                title,
                moments.into_iter().map(|(row, step)| (row, Choice::GoTo(step))),
            )),
        }
    }
}
