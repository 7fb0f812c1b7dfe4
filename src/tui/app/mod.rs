//! The state of the debugger's screen, and its reaction to events and to time.

mod actions;
mod answers;
mod document;
mod editing;
#[cfg(test)]
mod editing_tests;
#[cfg(test)]
mod forth_tests;
mod hints;
mod layout;
mod mouse;
#[cfg(test)]
mod original_tests;
mod player;
#[cfg(test)]
mod question_tests;
mod questions;
#[cfg(test)]
mod tests;
mod typing;
mod view;

use std::collections::VecDeque;
use std::io::Read;
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode, KeyEvent};
use ratatui::buffer::Buffer;

use super::Look;
use super::layers::editor::Editor;
use super::layers::popup::Popup;
use super::layers::prompt::{Prompt, Purpose};
use super::look::keymap::{Action, Key, Move};
use super::panes::{PaneId, Panes};
use super::terminal::Screen;
use crate::commands::{Line, describe};
use crate::debugger::{Debugger, Honour, Loader, Reason};
use crate::machine::{Goal, Slot, empty_files, warnings};
use crate::tui::layers::{Layer, Layers};
use document::Document;
use layout::{Areas, Texts};
use player::{Player, RateMeter};

/// The machine runs this long between looks at the keyboard.
const SLICE: Duration = Duration::from_millis(12);
const PIPE_POLL: Duration = Duration::from_millis(30);

pub struct App {
    debugger: Debugger,
    look: Look,
    panes: Panes,
    areas: Areas,
    focus: PaneId,
    zoomed: bool,
    /// If there is a source map.
    texts: Texts,
    /// Without the user's word, the Calls pane is shown where there is room.
    shows_calls: Option<bool>,
    /// The debugger's revision when the calls were last listed, and whether that found any.
    listed: Option<(u64, bool)>,
    /// What the last key asked about, which the next question is about too.
    subject: Option<Slot>,
    layers: Layers,
    /// Whether the mouse holds the timeline.
    is_dragging: bool,
    /// Shown until the next key. Without one, the line says why the program stopped.
    message: Option<Result<String, String>>,
    player: Player,
    rate: RateMeter,
    /// The last stop was for typed input.
    is_conversing: bool,
    /// Each waits until the move before it has ended.
    queued_commands: VecDeque<Line>,
    pipe: Option<Receiver<Vec<u8>>>,
    entered: Vec<(Purpose, String)>,
    documents: Vec<Document>,

    loader: Loader,
    last_disk_check: Instant,
    is_done: bool,
}

impl App {
    pub fn new(debugger: Debugger, look: Look, loader: Loader) -> Self {
        let is_all_empty = debugger.view().site().is_none() && debugger.furthest() == 0;
        let (view, focus) = (
            debugger.view(),
            if debugger.has_source_map() { PaneId::Original } else { PaneId::Source },
        );
        let doubt = view
            .all_suggestions()
            .into_iter()
            .chain(empty_files(view).filter(|_| is_all_empty))
            .chain(warnings(view))
            .next();
        let comments =
            describe::comments(debugger.points().len() - debugger.points().listed().count());
        let message = doubt.map(Err).or(comments.map(Ok));
        Self {
            documents: debugger.view().files().iter().map(Document::new).collect(),
            layers: Layers::default(),
            loader,
            last_disk_check: Instant::now(),
            debugger,
            look,
            panes: Panes::default(),
            areas: Areas::default(),
            focus,
            texts: Texts::Original,
            zoomed: false,
            shows_calls: None,
            listed: None,
            subject: None,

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
            self.layers.open(Popup::new("These settings are ignored", problems));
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

    fn advance(&mut self) {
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
        let has_unused_prompt = self.layers.get::<Prompt>().is_some_and(|prompt| {
            was_conversing && prompt.purpose == Purpose::Input && prompt.line.text().is_empty()
        });
        if self.is_conversing {
            if !self.layers.has::<Prompt>() {
                self.layers.open(Prompt::new(Purpose::Input, ""));
            }
        } else if has_unused_prompt {
            self.layers.close::<Prompt>();
        }
    }

    fn texts(&self) -> Texts {
        if self.debugger.has_source_map() { self.texts } else { Texts::Source }
    }

    /// The pane that keys for the code are about.
    fn text_pane(&self) -> PaneId {
        match self.texts() {
            Texts::Both if self.focus != PaneId::Source => PaneId::Original,
            Texts::Original => PaneId::Original,
            _ => PaneId::Source,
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
        match (self.layers.top_mut(), self.look.keymap.action(key)) {
            (Some(Layer::Editor(_)), _) => self.press_in_editor(event),
            (_, Some(Action::Suspend)) if key.control => self.perform(Action::Suspend),
            (Some(Layer::Menu(_)), _) if key.code == KeyCode::Enter => self.close_menu(true),
            (Some(Layer::Menu(_)), Some(Action::Move(Move::Right))) => self.unfold_cause(),
            (Some(Layer::Menu(menu)), Some(Action::Move(direction))) => menu.go(direction),
            (Some(Layer::Menu(_)), Some(Action::Interrupt | Action::Command("quit"))) => {
                self.close_menu(false)
            }
            (Some(Layer::Menu(_)), _) | (None, None) => {}
            (Some(Layer::Prompt(_)), _) => self.press_in_prompt(key),
            (Some(Layer::Popup(popup)), action) => match action {
                _ if popup.search(key, action == Some(Action::Search)) => {}
                Some(Action::Move(direction)) => popup.go(direction),
                _ => drop(self.layers.close::<Popup>()),
            },
            (None, Some(action)) => self.perform(action),
        }
    }
}

impl Screen for App {
    fn draw(&mut self, buffer: &mut Buffer) {
        self.render(buffer);
    }

    fn handle(&mut self, event: Event) {
        self.panes.follow(&self.debugger);
        match (event, self.layers.top_mut()) {
            (Event::Key(key), _) => self.press(key),
            (Event::Mouse(event), _) => self.point(event),
            (Event::Paste(text), Some(Layer::Prompt(prompt))) => prompt.line.paste(&text),
            (Event::Paste(text), Some(Layer::Editor(_))) => self.paste_in_editor(&text),
            (Event::Paste(text), _) => self.layers.open(Prompt::new(Purpose::Input, &text)),
            _ => {}
        }
    }

    fn work(&mut self) -> bool {
        if self.check_texts() || (self.wants_pipe() && self.read_pipe()) {
            return true;
        }
        if self.debugger.is_moving() {
            self.advance();
        } else if self.queued_commands.is_empty() && self.update_panes() {
            return true;
        } else if self.is_starved() && (self.layers.has::<Prompt>() || self.pipe.is_some()) {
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
        if let Some(due) = self.layers.get::<Editor>().and_then(|editor| editor.next_check) {
            Some(due - Instant::now())
        } else if self.has_stale_panes() {
            Some(Duration::ZERO)
        } else if self.is_starved() && (self.layers.has::<Prompt>() || self.pipe.is_some()) {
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
