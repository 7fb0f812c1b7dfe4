//! What each key does.

use std::cmp::Reverse;

use super::App;
use super::editing::Leave;
use super::layout::Texts;
use crate::commands;
use crate::commands::{Refusal, Reply, Text};
use crate::debugger::{Location, Place};
use crate::machine::{Region, RegionKind};
use crate::source::text::{counted, printable};
use crate::system::signals;
use crate::tui::layers::editor::Editor;
use crate::tui::layers::menu::{Choice, Menu};
use crate::tui::layers::popup::Popup;
use crate::tui::layers::prompt::{Prompt, Purpose};
use crate::tui::look::keymap::{Action, Move};
use crate::tui::look::theme::BUILT_IN;
use crate::tui::panes::{PaneId, timeline};

/// What the keys for these commands do in an original.
const BY_LINES: [(&str, &str); 4] = [
    ("step", "line"),
    ("next", "next-line"),
    ("reverse-step", "reverse-line"),
    ("reverse-next", "reverse-next-line"),
];

impl App {
    pub(super) fn perform(&mut self, action: Action) {
        let subject = self.subject.take();
        match action {
            Action::Command(line) => {
                let by_lines = BY_LINES
                    .iter()
                    .find(|(own, _)| *own == line && self.text_pane() == PaneId::Original);
                self.run_command(by_lines.map_or(line, |(_, command)| command))
            }
            Action::Generated if !self.debugger.has_source_map() => {
                self.message = Some(Err(
                    "there is no source map; put one in FILE.map, or use --source-map".into(),
                ))
            }
            Action::Generated => {
                (self.texts, self.focus) = match self.texts {
                    Texts::Original => (Texts::Both, PaneId::Original),
                    Texts::Both => (Texts::Source, PaneId::Source),
                    Texts::Source => (Texts::Original, PaneId::Original),
                }
            }
            Action::Fold => self.panes.source.folds_runs ^= true,
            Action::Move(direction) => self.navigate(direction),
            Action::Play | Action::PlayBackwards
                if self.player.is_playing() || self.debugger.is_moving() =>
            {
                self.halt()
            }
            Action::Play | Action::PlayBackwards => {
                self.player.is_backwards = action == Action::PlayBackwards;
                self.player.start();
            }
            Action::Origin | Action::Changes | Action::Why => self.ask(action, subject),
            Action::Calls => self.toggle_calls(),
            Action::Chart => self.toggle_chart(),
            Action::Choose | Action::GoToReturn => {
                self.go_to_selection(action == Action::GoToReturn)
            }
            Action::GoToCell => self.open_prompt(Purpose::Cell, ""),
            Action::Faster | Action::Wider | Action::Slower | Action::Narrower
                if self.is_shown(PaneId::Timeline) && !self.player.is_playing() =>
            {
                self.panes
                    .chart
                    .zoom(matches!(action, Action::Faster | Action::Wider), &self.debugger)
            }
            Action::Edit => self.open_editor(),
            Action::Heat => self.toggle_heat(),
            Action::Hottest => self.list_hottest(),
            Action::Bookmark => self.open_prompt(Purpose::Command, "bookmark "),
            Action::Faster => self.change_speed(1),
            Action::Slower => self.change_speed(-1),
            Action::Interrupt if self.player.is_playing() || self.debugger.is_moving() => {
                self.halt()
            }
            Action::Interrupt => {
                if !std::mem::take(&mut self.zoomed) && self.debugger.is_counting() {
                    self.toggle_heat();
                }
                self.panes.source.hide_matches();
            }
            Action::Breakpoint => {
                let reply = match self.panes.points.selected_id(&self.debugger) {
                    Some(id) if self.focus == PaneId::Points => {
                        commands::delete_points(&mut self.debugger, &[id])
                    }
                    _ => self.cursor_location().and_then(|location| {
                        commands::toggle_breakpoint(&mut self.debugger, location)
                    }),
                };
                self.show("breakpoint", reply);
            }
            Action::ConditionalBreakpoint => match self.cursor_location() {
                Ok(Location { original: Some(line), .. }) => {
                    self.open_prompt(Purpose::Command, &format!("break {line} if "))
                }
                Ok(location) => self.open_prompt(Purpose::Condition(location.site), ""),
                Err(refusal) => self.message = Some(Err(refusal.to_string())),
            },
            Action::RunToCursor => {
                let reply = self.cursor_location().map(|location| {
                    self.debugger.run_to(&location);
                    Reply::Moved
                });
                self.show("until", reply);
            }
            Action::Watch => self.toggle_watch(),
            Action::Name => {
                let cell = self.panes.selection(&self.debugger, self.focus).unwrap_or_default();
                self.open_prompt(Purpose::Command, &format!("name {cell} "));
            }
            Action::Input => self.open_prompt(Purpose::Input, ""),
            Action::CommandLine => self.open_prompt(Purpose::Command, ""),
            Action::Search => self.open_prompt(Purpose::Search, ""),
            Action::Help => self.open_help(),
            Action::NextPane => self.cycle_focus(1),
            Action::PreviousPane => self.cycle_focus(PaneId::ALL.len() - 1),
            Action::NextFile if self.text_pane() == PaneId::Original => {
                self.panes.original.next_file(&self.debugger)
            }
            Action::NextFile => self.panes.source.next_file(self.debugger.view()),
            Action::Zoom => self.zoomed = !self.zoomed,
            Action::Hex if self.focus == PaneId::Output => self.panes.output.hex ^= true,
            Action::Hex if self.debugger.memory().is_none() => {
                self.panes.values.shows_pictures ^= true
            }
            Action::Hex => self.panes.hex ^= true,
            Action::SnapBack => self.panes.snap_back(&self.debugger),
            Action::Wider => self.panes.tape.change_row_width(1),
            Action::Narrower => self.panes.tape.change_row_width(-1),
            Action::Suspend if signals::can_suspend() => signals::request_suspension(),
            Action::Suspend => self.message = Some(Err("there is no shell to suspend to".into())),
        }
    }

    pub(super) fn close_menu(&mut self, is_picked: bool) {
        let choice = self.layers.close::<Menu>().and_then(|menu| menu.selected().cloned());
        match choice.filter(|_| is_picked) {
            Some(Choice::GoTo(step) | Choice::Cause { step, .. }) => self.go_to(step),
            Some(Choice::Show(span)) => {
                self.panes.source.show(span);
                self.panes.original.show(span, &self.debugger);
            }
            Some(Choice::Theme(name)) => self.choose_theme(&name),
            Some(Choice::Edit) => self.open_editor(),
            Some(Choice::Reload(file)) => self.reload(file),
            Some(Choice::Overwrite(file)) => drop(self.save(file, Leave::Overwrite)),
            Some(Choice::SaveAfresh(file)) => drop(self.save(file, Leave::Reencode)),
            Some(Choice::SaveAndQuit) => self.save_and_quit(),
            Some(Choice::Quit) => self.is_done = true,
            Some(Choice::Nothing) | None => {}
        }
    }

    pub(super) fn go_to(&mut self, step: u64) {
        self.debugger.go_to(step);
        self.show("goto", Ok(Reply::Moved));
    }

    pub(super) fn choose_theme(&mut self, name: &str) {
        if name.is_empty() {
            let items = BUILT_IN.iter().map(|(name, _)| (*name, Choice::Theme((*name).to_owned())));
            let mut menu = Menu::new("Themes", items);
            menu.select(&Choice::Theme(self.look.theme_name.clone()));
            self.layers.open(menu);
        } else {
            let outcome = self.look.set_theme(name).map_err(|problem| problem.to_string());
            self.message = Some(
                outcome.map(|()| format!("to keep it, put theme = {name:?} in the config file")),
            );
        }
    }

    fn toggle_heat(&mut self) {
        if self.debugger.search_progress().is_none() {
            self.debugger.count_code(!self.debugger.is_counting());
            self.advance();
        }
    }

    fn list_hottest(&mut self) {
        const LISTED: usize = 20;
        if !self.debugger.is_counting() {
            self.toggle_heat();
        }
        let machine = self.debugger.view();
        let mut regions = self.debugger.outline().regions(machine);
        if self.text_pane() == PaneId::Original {
            regions.retain(|region| matches!(region.kind, RegionKind::Line | RegionKind::Function));
        }
        // A function's steps would hide the loop that they were spent in.
        let has_loops =
            regions.iter().any(|region| region.kind == RegionKind::Loop && region.runs > 0);
        regions.retain(|region| region.own_steps > 0);
        regions.sort_by_key(|region| {
            (has_loops && region.kind != RegionKind::Loop, Reverse(region.own_steps))
        });
        let item = |region: &Region| {
            let (place, share) = (
                Place::at(region.span, machine),
                100.0 * region.own_steps as f64 / machine.step() as f64,
            );
            let what = if region.kind == RegionKind::Loop { "loop in " } else { "" };
            let text = format!(
                "{share:5.1}%  {what}{}  {}",
                region.name,
                if region.kind == RegionKind::Loop { &place } else { place.authored() }
            );
            (printable(&text), Choice::Show(region.span))
        };
        if self.debugger.search_progress().is_some() {
            self.message = Some(Ok("counting the past; ask again when that is done".to_owned()));
        } else if regions.is_empty() {
            self.message = Some(Ok("nothing has run yet".to_owned()));
        } else {
            self.layers.open(Menu::new(
                "Share of the steps so far",
                regions.iter().take(LISTED).map(item),
            ));
        }
    }

    pub(super) fn halt(&mut self) {
        self.player.stop();
        self.queued_commands.clear();
        self.debugger.interrupt();
    }

    fn change_speed(&mut self, change: i32) {
        self.player.change_speed(change);
        let speed = counted(self.player.steps_per_second(), "step");
        self.message = Some(Ok(format!("play takes {speed} a second")));
    }

    fn open_prompt(&mut self, purpose: Purpose, text: &str) {
        self.layers.open(Prompt::new(purpose, text));
    }

    fn open_help(&mut self) {
        let mut lines = self.look.keymap.help();
        if let Ok(Reply::Answer(answer)) = commands::execute(&mut self.debugger, "help")
            && let Text::Lines(commands) = answer.text
        {
            lines.push(String::new());
            lines.extend(commands);
        }
        self.layers.open(Popup::new("Keys, then commands", lines));
    }

    fn cycle_focus(&mut self, stride: usize) {
        let at = PaneId::ALL.iter().position(|&pane| pane == self.focus).unwrap_or(0);
        let mut others =
            (1..PaneId::ALL.len()).map(|n| PaneId::ALL[(at + n * stride) % PaneId::ALL.len()]);
        let exists = |pane: PaneId| match pane {
            PaneId::Calls => self.debugger.view().has_functions(),
            PaneId::Stack => self.debugger.view().has_stack(),
            PaneId::Original => self.debugger.has_source_map(),
            _ => true,
        };
        self.focus = others
            .find(|&pane| {
                self.zoomed && exists(pane) || self.is_shown(pane) || pane == PaneId::Timeline
            })
            .unwrap_or(self.focus);
    }

    pub(super) fn navigate(&mut self, direction: Move) {
        if self.focus != PaneId::Timeline || self.zoomed {
            return self.panes.get(self.focus, &self.debugger).go(direction, &mut self.debugger);
        }
        let columns = match direction {
            Move::Left | Move::Up => -1,
            Move::Right | Move::Down => 1,
            Move::PageUp => -10,
            Move::PageDown => 10,
            Move::Home => i16::MIN,
            Move::End => i16::MAX,
        };
        if self.debugger.search_progress().is_none() {
            self.go_to(timeline::step_beside(self.areas.timeline, columns, &self.debugger));
        }
    }

    fn cursor_location(&self) -> Result<Location, Refusal> {
        let location = match self.text_pane() {
            PaneId::Original => self.panes.original.location(&self.debugger),
            _ => self.panes.source.site(self.debugger.view()).map(Location::from),
        };
        location.ok_or_else(|| "there is no code at or after the cursor".into())
    }

    fn toggle_watch(&mut self) {
        let selection = self.panes.selection(&self.debugger, self.focus);
        let slot = selection.as_ref().and_then(|text| self.debugger.locate(text).ok());
        match slot.and_then(|slot| self.debugger.points().watch_on(slot)) {
            Some(id) => {
                let reply = commands::delete_points(&mut self.debugger, &[id]);
                self.show("watch", reply);
            }
            None if let Some(selection) = selection => {
                self.run_command(&format!("watch {selection}"))
            }
            None => self.open_prompt(Purpose::Command, "watch "),
        }
    }

    pub(super) fn search(&mut self, text: &str) -> Result<(), String> {
        if let Some(editor) = self.layers.get::<Editor>() {
            return self.documents[editor.file].draft().search(text);
        }
        match self.text_pane() {
            PaneId::Original => self.panes.original.search(text, &self.debugger)?,
            _ => self.panes.source.search(text, self.debugger.view())?,
        }
        self.focus = self.text_pane();
        Ok(())
    }
}
