//! Edit, apply, save and reload: what the editor's keys and questions do.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossterm::event::{KeyCode, KeyEvent, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::App;
use super::document::Document;
use crate::machine::{Glyph, Machine};
use crate::source::{Diagnostic, SourceFile};
use crate::tui::layers::editor::Editor;
use crate::tui::layers::menu::{Choice, Menu};
use crate::tui::layers::popup::Popup;
use crate::tui::layers::prompt::{Prompt, Purpose};
use crate::tui::look::keymap::Key;

/// A text this large is checked when the typing pauses, and not at every key.
const LARGE: usize = 100_000;
const PAUSE: Duration = Duration::from_millis(200);

const DISK_POLL: Duration = Duration::from_millis(450);

#[rustfmt::skip]
pub const HINTS: [(&str, &str); 9] = [
    ("Esc", "apply and close"), ("^S", "save"), ("^Z", "undo"), ("^Y", "redo"), ("^F", "find"),
    ("Shift-←→", "select"), ("^C ^X ^V", "copy, cut, paste"), ("^A", "all"), ("^Q", "quit"),
];

/// What the user has let a save do, each after being asked about the one before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leave {
    None,
    Overwrite,
    Reencode,
}

impl App {
    /// For a file that does not exist yet.
    pub fn offer_to_start(&mut self) {
        let title =
            format!("There is no {}", self.documents[self.documents.len() - 1].path().display());
        self.layers
            .open(Menu::new(title, [("Start writing it", Choice::Edit), ("Quit", Choice::Quit)]));
    }

    /// For files that do not parse. Until they do, the program is empty.
    pub fn open_at_mistake(&mut self, files: &[Arc<SourceFile>], mistake: &Diagnostic) {
        let file = files.iter().position(|file| file.name() == mistake.file.name()).unwrap_or(0);
        let position = mistake.file.position(mistake.offset);
        (self.documents, self.message) = (files.iter().map(Document::new).collect(), None);
        self.documents[file].draft().jump((position.line - 1, position.column - 1), false);
        self.layers.open(Editor::new(file));
    }

    pub fn open_editor(&mut self) {
        self.halt();
        self.message = None;
        let (file, offset) = (self.panes.source.file, self.panes.source.cursor());
        self.follow_files();
        if file >= self.documents.len() {
            self.message =
                Some(Err("the program made this code, so it has no file to edit".into()));
            return;
        }
        let (source, draft) = (&self.debugger.view().sources()[file], self.documents[file].draft());
        // A text that does not parse is taken up where it was left.
        if draft.has_text(source.text()) {
            let position = source.position(offset);
            draft.jump((position.line - 1, position.column - 1), false);
        }
        self.layers.open(Editor::new(file));
    }

    pub(super) fn press_in_editor(&mut self, event: KeyEvent) {
        let Some(editor) = self.layers.get::<Editor>() else { return };
        let (key, file, page) = (Key::from(event), editor.file, editor.height());
        match key.code {
            KeyCode::Esc => self.close_editor(),
            KeyCode::F(1) => self.list_glyphs(),
            KeyCode::Char('s') if key.control => drop(self.save(file, Leave::None)),
            KeyCode::Char('f') if key.control => self.layers.open(Prompt::new(Purpose::Search, "")),
            KeyCode::Char('q') if key.control => self.run_command("quit"),
            _ if self.documents[file].draft().press(
                event,
                page,
                &self.debugger.view().glyphs(),
            ) =>
            {
                self.text_changed()
            }
            _ => {}
        }
    }

    fn list_glyphs(&mut self) {
        let glyphs = self.debugger.view().glyphs();
        let line = |glyph: &Glyph| Some(format!("{}  `{}  {}", glyph.text, glyph.key?, glyph.name));
        let mut lines: Vec<String> = glyphs.iter().filter_map(line).collect();
        lines.dedup();
        if !lines.is_empty() {
            self.layers.open(Popup::new("A backtick and a key give a glyph", lines));
        }
    }

    pub(super) fn paste_in_editor(&mut self, text: &str) {
        if let Some(editor) = self.layers.get::<Editor>() {
            self.documents[editor.file].draft().paste(text);
            self.text_changed();
        }
    }

    pub(super) fn point_in_editor(&mut self, event: MouseEvent) {
        let Some(editor) = self.layers.get::<Editor>() else { return };
        let draft = self.documents[editor.file].draft();
        let (place, (row, column)) =
            (editor.place_at(Position::new(event.column, event.row), draft), draft.cursor());
        match event.kind {
            MouseEventKind::Down(MouseButton::Left) => draft.jump(place, false),
            MouseEventKind::Drag(MouseButton::Left) => draft.jump(place, true),
            MouseEventKind::ScrollUp => draft.jump((row.saturating_sub(3), column), false),
            MouseEventKind::ScrollDown => draft.jump((row + 3, column), false),
            _ => {}
        }
    }

    fn text_changed(&mut self) {
        if let Some(editor) = self.layers.get_mut::<Editor>() {
            let bytes: usize =
                self.documents[editor.file].draft().lines().iter().map(String::len).sum();
            editor.next_check =
                Some(Instant::now() + if bytes > LARGE { PAUSE } else { Duration::ZERO });
        }
    }

    /// A program may include more files as it runs.
    fn follow_files(&mut self) {
        let new = self.debugger.view().files().iter().skip(self.documents.len());
        self.documents.extend(new.map(Document::new));
    }

    fn compile(&mut self) -> Result<Box<dyn Machine>, Diagnostic> {
        self.follow_files();
        let files: Vec<Arc<_>> = self.documents.iter().map(|document| document.source()).collect();
        self.debugger.compile(&self.loader, &files)
    }

    /// Returns whether there is something new to draw.
    pub(super) fn check_texts(&mut self) -> bool {
        let is_due = |editor: &Editor| editor.next_check.is_some_and(|due| due <= Instant::now());
        if let Some(&Editor { file, .. }) = self.layers.get().filter(|editor| is_due(editor)) {
            let problem = self.compile().map_or_else(Some, |machine| machine.first_mistake());
            let (row, column) = self.documents[file].draft().cursor();
            // A backtick is about to become a glyph.
            let is_half_typed = |problem: &Diagnostic| {
                let at = problem.file.position(problem.offset);
                problem.file.text()[problem.offset..].starts_with('`')
                    && (at.line, at.column) == (row + 1, column)
            };
            if let Some(editor) = self.layers.get_mut::<Editor>() {
                (editor.problem, editor.next_check) =
                    (problem.filter(|problem| !is_half_typed(problem)), None);
            }
            return true;
        }
        if self.layers.has::<Menu>()
            || self.layers.has::<Prompt>()
            || self.last_disk_check.elapsed() < DISK_POLL
        {
            return false;
        }
        self.last_disk_check = Instant::now();
        self.follow_files();
        let Some(file) = self.documents.iter_mut().position(|document| document.has_just_changed())
        else {
            return false;
        };
        let mut items = [
            ("Reload it and restart", Choice::Reload(file)),
            ("Keep what is here", Choice::Nothing),
        ];
        // Enter may be pressed in mid-typing, so then the first choice must lose nothing.
        if self.layers.has::<Editor>() || self.documents[file].is_unsaved() {
            items.reverse();
        }
        self.layers.open(Menu::new(
            format!("{} has changed on disk", self.documents[file].path().display()),
            items,
        ));
        true
    }

    /// Returns whether it restarted the program, which it does if the text is new and parses.
    fn apply(&mut self) -> Result<bool, Diagnostic> {
        let (machine, running) = (self.compile()?, self.debugger.view().files());
        let is_new = machine.files().iter().zip(running).any(|(new, old)| new.text() != old.text());
        if is_new {
            self.player.stop();
            self.debugger.replace(machine);
            self.panes.follow(&self.debugger);
        }
        Ok(is_new)
    }

    fn apply_and_say(&mut self, done: &str) {
        self.message = match self.apply() {
            Ok(true) => Some(Ok(format!("{done}restarted with the new text"))),
            Ok(false) => (!done.is_empty()).then(|| Ok(format!("{done}the program is the same"))),
            Err(problem) => Some(Err(format!("{done}the old program stays: {}", problem.brief()))),
        };
    }

    fn close_editor(&mut self) {
        self.layers.close::<Editor>();
        self.apply_and_say("");
    }

    /// Returns whether it is saved.
    pub(super) fn save(&mut self, file: usize, leave: Leave) -> bool {
        let document = &mut self.documents[file];
        let name = document.path().display().to_string();
        if leave == Leave::None && document.differs_on_disk() {
            let items = [
                ("Do not save", Choice::Nothing),
                ("Overwrite it", Choice::Overwrite(file)),
                ("Reload it", Choice::Reload(file)),
            ];
            self.layers.open(Menu::new(format!("{name} on disk has other text"), items));
            return false;
        }
        let bytes = match document.encode() {
            Ok(bytes) => bytes,
            Err(_) if leave == Leave::Reencode => document.encode_afresh(),
            Err(misfit) => {
                let afresh = "Save all of it as UTF-8, with one kind of line end";
                let items = [("Do not save", Choice::Nothing), (afresh, Choice::SaveAfresh(file))];
                self.layers.open(Menu::new(misfit, items));
                return false;
            }
        };
        let outcome = document.save(bytes);
        match &outcome {
            Ok(()) => self.apply_and_say(&format!("saved {name}; ")),
            Err(problem) => self.message = Some(Err(problem.clone())),
        }
        outcome.is_ok()
    }

    pub(super) fn reload(&mut self, file: usize) {
        match self.documents[file].reload() {
            Ok(()) => self.apply_and_say("reloaded; "),
            Err(problem) => self.message = Some(Err(problem)),
        }
        self.text_changed();
    }

    pub(super) fn ask_to_quit(&mut self) {
        let Some(unsaved) = self.documents.iter().find(|document| document.is_unsaved()) else {
            self.is_done = true;
            return;
        };
        let items = [
            ("Save and quit", Choice::SaveAndQuit),
            ("Quit without saving", Choice::Quit),
            ("Stay", Choice::Nothing),
        ];
        self.layers.open(Menu::new(format!("{} is not saved", unsaved.path().display()), items));
    }

    pub(super) fn save_and_quit(&mut self) {
        self.is_done = (0..self.documents.len())
            .all(|file| !self.documents[file].is_unsaved() || self.save(file, Leave::None));
    }
}
