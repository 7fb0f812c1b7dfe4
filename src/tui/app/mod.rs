//! The state of the debugger's screen, and its reaction to events and to time.

mod actions;
mod document;
mod editing;
#[cfg(test)]
mod editing_tests;
#[cfg(test)]
mod forth_tests;
mod layout;
mod mouse;
mod player;
#[cfg(test)]
mod tests;
mod view;

use std::collections::VecDeque;
use std::io::Read;
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode, KeyEvent};
use ratatui::buffer::Buffer;

use super::Look;
use super::layers::editor::Editor;
use super::layers::menu::{Choice, Menu};
use super::layers::popup::Popup;
use super::layers::prompt::{Prompt, Purpose};
use super::look::keymap::{Action, Key, Move};
use super::panes::{PaneId, Panes};
use super::terminal::Screen;
use crate::commands::{self, Line, Outcome, Refusal, Reply, Text, describe};
use crate::debugger::{Debugger, Finding, Honour, Loader, Point, Reason};
use crate::machine::{Goal, Trigger, empty_files};
use document::Document;
use layout::Areas;
use player::{Player, RateMeter};

/// The machine runs this long between looks at the keyboard.
const SLICE: Duration = Duration::from_millis(12);
const PIPE_POLL: Duration = Duration::from_millis(30);

pub struct App {
    pub(super) debugger: Debugger,
    pub(super) look: Look,
    pub(super) panes: Panes,
    pub(super) areas: Areas,
    pub(super) focus: PaneId,
    pub(super) zoomed: bool,
    pub(super) prompt: Option<Prompt>,
    pub(super) popup: Option<Popup>,
    pub(super) menu: Option<Menu>,
    /// Whether the mouse holds the timeline.
    pub(super) is_dragging: bool,
    /// Shown until the next key. Without one, the line says why the program stopped.
    pub(super) message: Option<Result<String, String>>,
    pub(super) player: Player,
    pub(super) rate: RateMeter,
    /// The last stop was for typed input.
    pub(super) is_conversing: bool,
    /// Each waits until the move before it has ended.
    pub(super) queued_commands: VecDeque<Line>,
    pub(super) pipe: Option<Receiver<Vec<u8>>>,
    entered: Vec<(Purpose, String)>,
    pub(super) documents: Vec<Document>,
    pub(super) editor: Option<Editor>,
    pub(super) loader: Loader,
    pub(super) last_disk_check: Instant,
    pub(super) is_done: bool,
}

impl App {
    pub fn new(debugger: Debugger, look: Look, loader: Loader) -> Self {
        let is_all_empty = debugger.view().site().is_none() && debugger.furthest() == 0;
        let message = empty_files(debugger.view()).next().filter(|_| is_all_empty).map(Err);
        Self {
            documents: debugger.view().files().iter().map(Document::new).collect(),
            editor: None,
            loader,
            last_disk_check: Instant::now(),
            debugger,
            look,
            panes: Panes::default(),
            areas: Areas::default(),
            focus: PaneId::Source,
            zoomed: false,
            prompt: None,
            popup: None,
            menu: None,
            is_dragging: false,
            message,
            player: Player::default(),
            rate: RateMeter::default(),
            is_conversing: false,
            queued_commands: VecDeque::new(),
            pipe: None,
            entered: Vec::new(),
            is_done: false,
        }
    }

    pub fn into_parts(self) -> (Debugger, Look) {
        (self.debugger, self.look)
    }

    pub fn warn(&mut self, problems: Vec<String>) {
        if !problems.is_empty() {
            self.popup = Some(Popup::new("These settings are ignored", problems));
        }
    }

    pub fn queue_commands(&mut self, commands: Vec<String>) {
        self.queued_commands.extend(commands.into_iter().map(Line::from));
    }

    /// It is read only as the program asks, so an endless pipe does no harm.
    pub fn read_input_from(&mut self, mut pipe: impl Read + Send + 'static) {
        let (chunks, receiver) = mpsc::sync_channel(0);
        std::thread::spawn(move || {
            let mut buffer = vec![0; 64 << 10];
            while let Ok(length @ 1..) = pipe.read(&mut buffer)
                && chunks.send(buffer[..length].to_vec()).is_ok()
            {}
        });
        self.pipe = Some(receiver);
    }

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

    fn show_text(&mut self, title: &str, text: Text) {
        match text {
            Text::Output(bytes) => {
                self.popup = Some(Popup::new(title, String::from_utf8_lossy(&bytes).lines()))
            }
            Text::Json(json) => self.popup = Some(Popup::new(title, [json])),
            Text::Lines(mut lines) if lines.len() == 1 && lines[0].len() < 78 => {
                self.message = lines.pop().map(Ok)
            }
            Text::Lines(lines) => self.popup = Some(Popup::new(title, lines)),
        }
    }

    /// Moments are listed so that one can be gone to.
    fn show_finding(&mut self) {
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
            Some(Finding::Hits) => ("Breakpoints", Vec::new()),
            Some(_) => ("Count", Vec::new()),
        };
        match moments.is_empty() {
            true => self.show(title, commands::report(&self.debugger).map(Reply::from)),
            false => {
                self.menu = Some(Menu::new(
                    title,
                    moments.into_iter().map(|(row, step)| (row, Choice::GoTo(step))),
                ))
            }
        }
    }

    pub(super) fn advance(&mut self) {
        self.debugger.advance(SLICE);
        self.rate.record(self.debugger.step());
        if self.debugger.is_moving() {
            return;
        }
        let reason = self.debugger.reason();
        let was_conversing = self.is_conversing;
        self.is_conversing = *reason == Reason::Input && self.pipe.is_none();
        if !matches!(reason, Reason::Arrived | Reason::Input)
            || self.debugger.step() == 0 && self.player.is_backwards
        {
            self.player.stop();
        }
        self.show_finding();
        if !self.player.is_playing() {
            self.debugger.refresh_hits();
        }
        let has_unused_prompt = self.prompt.as_ref().is_some_and(|prompt| {
            was_conversing && prompt.purpose == Purpose::Input && prompt.line.text().is_empty()
        });
        if self.is_conversing {
            self.prompt.get_or_insert_with(|| Prompt::new(Purpose::Input, ""));
        } else if has_unused_prompt {
            self.prompt = None;
        }
    }

    fn is_starved(&self) -> bool {
        !self.debugger.is_moving() && *self.debugger.reason() == Reason::Input
    }

    fn wants_pipe(&self) -> bool {
        let is_first = self.debugger.console().input().0.is_empty();
        self.pipe.is_some()
            && self.debugger.search_progress().is_none()
            && (self.is_starved() || is_first)
    }

    fn read_pipe(&mut self) -> bool {
        let was_starved = self.is_starved();
        match self.pipe.as_ref().map(Receiver::try_recv) {
            Some(Ok(bytes)) => self.debugger.give_input(&bytes, false),
            Some(Err(TryRecvError::Disconnected)) => {
                self.debugger.give_input(&[], true);
                self.pipe = None;
            }
            _ => return false,
        }
        if was_starved {
            self.debugger.resume();
        }
        true
    }

    fn press(&mut self, event: KeyEvent) {
        self.message = None;
        let key = Key::from(event);
        if self.is_typing_in_the_editor() {
            return self.press_in_editor(event);
        }
        let action = self.look.keymap.action(key);
        if key.control && action == Some(Action::Suspend) {
            self.perform(Action::Suspend);
        } else if let Some(menu) = &mut self.menu {
            match action {
                _ if key.code == KeyCode::Enter => self.close_menu(true),
                Some(Action::Move(direction)) => menu.go(direction),
                Some(Action::Interrupt | Action::Command("quit")) => self.close_menu(false),
                _ => {}
            }
        } else if let (Some(_), KeyCode::PageUp | KeyCode::PageDown) = (&self.prompt, key.code) {
            let direction = if key.code == KeyCode::PageUp { Move::PageUp } else { Move::PageDown };
            self.panes.get(PaneId::Output, &self.debugger).go(direction, &mut self.debugger);
        } else if let Some(prompt) = self.prompt.take() {
            self.press_in_prompt(prompt, key);
        } else if let Some(popup) = &mut self.popup {
            match action {
                Some(Action::Move(direction)) => popup.go(direction),
                _ => self.popup = None,
            }
        } else if let Some(action) = action {
            self.perform(action);
        }
    }

    pub(super) fn is_typing_in_the_editor(&self) -> bool {
        self.editor.is_some()
            && self.menu.is_none()
            && self.prompt.is_none()
            && self.popup.is_none()
    }

    fn press_in_prompt(&mut self, mut prompt: Prompt, key: Key) {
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
            self.prompt = Some(prompt);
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
            Purpose::Input => {
                self.debugger.type_input(text.as_bytes()).map_err(Refusal::from).map(|()| {
                    self.debugger.resume();
                    self.panes.output.snap_back();
                    // It stays open while the program answers, or the next line would be taken for keys.
                    self.prompt =
                        self.debugger.is_moving().then(|| Prompt::new(Purpose::Input, ""));
                    Reply::Script(Vec::new())
                })
            }
        };
        match reply {
            Err(problem) => {
                prompt.problem = Some(problem.to_string());
                self.prompt = Some(prompt);
            }
            reply => self.show(&text, reply),
        }
    }
}

impl Screen for App {
    fn draw(&mut self, buffer: &mut Buffer) {
        self.render(buffer);
    }

    fn handle(&mut self, event: Event) {
        self.panes.follow(&self.debugger);
        match (event, &mut self.prompt) {
            (Event::Key(key), _) => self.press(key),
            (Event::Mouse(event), _) => self.point(event),
            (Event::Paste(text), Some(prompt)) => prompt.line.paste(&text),
            (Event::Paste(text), None) if self.editor.is_some() => self.paste_in_editor(&text),
            (Event::Paste(text), None) => self.prompt = Some(Prompt::new(Purpose::Input, &text)),
            _ => {}
        }
    }

    fn work(&mut self) -> bool {
        if self.check_texts() || (self.wants_pipe() && self.read_pipe()) {
            return true;
        }
        if self.debugger.is_moving() {
            self.advance();
        } else if self.is_starved() && (self.prompt.is_some() || self.pipe.is_some()) {
            return false;
        } else if let Some(line) = self.queued_commands.pop_front() {
            // An error stays on show, whatever the later commands answer.
            let earlier = self.message.take().filter(Result::is_err);
            self.run_command(&line.text);
            let latest = self
                .message
                .take()
                .map(|m| m.map_err(|problem| format!("{}: {problem}", line.label())));
            self.message = earlier.or(latest);
        } else if let Some(steps) = self.player.take_steps() {
            let step = self.debugger.step();
            if self.player.is_backwards {
                self.debugger.go_back(Goal::Step(step.saturating_sub(steps)), Honour::Points);
            } else {
                self.debugger.go(Goal::Step(step + steps), Honour::Points);
            }
            self.advance();
        } else {
            return false;
        }
        true
    }

    fn next_work(&self) -> Option<Duration> {
        let pipe = self.wants_pipe().then_some(PIPE_POLL);
        if let Some(due) = self.editor.as_ref().and_then(|editor| editor.next_check) {
            Some(due - Instant::now())
        } else if self.is_starved() && (self.prompt.is_some() || self.pipe.is_some()) {
            pipe
        } else if self.debugger.is_moving() || !self.queued_commands.is_empty() {
            Some(Duration::ZERO)
        } else {
            self.player.wait().into_iter().chain(pipe).min()
        }
    }

    fn is_working(&self) -> bool {
        self.debugger.is_moving()
    }

    fn urgent_keys(&self) -> Vec<Key> {
        use Action::{Command, Interrupt, Play, PlayBackwards, Suspend};
        let urgent = self.look.keymap.bindings.iter().filter(|binding| {
            matches!(binding.action, Interrupt | Play | PlayBackwards | Suspend | Command("quit"))
        });
        urgent.flat_map(|binding| binding.keys.iter().copied()).collect()
    }

    fn is_done(&self) -> bool {
        self.is_done
    }
}
