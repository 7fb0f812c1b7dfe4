//! The keys that ask about a value or a call, and the panes that fill by asking.

use super::App;
use crate::commands::{self, CHANGES_LISTED, Outcome, Reply, WHY_ROWS};
use crate::debugger::{Finding, Reason, Why};
use crate::machine::{Notation, Slot};
use crate::tui::layers::menu::{Choice, Menu};
use crate::tui::layers::prompt::{Prompt, Purpose};
use crate::tui::look::keymap::{Action, Move};
use crate::tui::panes::PaneId;

const ROWS_UNFOLDED: usize = 6;

impl App {
    /// `subject` is what the key before asked about.
    pub(super) fn ask(&mut self, question: Action, subject: Option<Slot>) {
        let command = match question {
            Action::Origin => "origin",
            Action::Changes => "changes",
            _ => "why",
        };
        let reply = self
            .debugger
            .check_not_searching()
            .map_err(Into::into)
            .and_then(|()| self.begin_question(question, command, subject));
        self.show(command, reply);
    }

    fn begin_question(
        &mut self,
        question: Action,
        command: &str,
        subject: Option<Slot>,
    ) -> Outcome {
        let is_about_the_result = question == Action::Why
            && self.focus == PaneId::Source
            && subject.is_none()
            && *self.debugger.reason() == Reason::Finished
            && self.panes.source.name_at_cursor(self.debugger.view()).is_none();
        let last_byte = self
            .debugger
            .console()
            .output()
            .trim_ascii_end()
            .len()
            .checked_sub(1)
            .filter(|_| is_about_the_result);
        let byte =
            (self.focus == PaneId::Output).then(|| self.panes.output.selected()).or(last_byte);
        match (question, byte) {
            (Action::Origin, Some(byte)) => self.debugger.go_to_output(byte as u64)?,
            (Action::Why, Some(byte)) => self.debugger.find_why_output(byte as u64, WHY_ROWS)?,
            _ => {
                let slot = match (subject, self.panes.selection(&self.debugger, self.focus)) {
                    (Some(slot), _) => slot,
                    (None, Some(selection)) => self.debugger.locate(&selection)?,
                    (None, None) => {
                        self.layers.open(Prompt::new(Purpose::Command, &format!("{command} ")));
                        return Ok(Reply::Script(Vec::new()));
                    }
                };
                self.subject = Some(slot);
                self.panes.hold(slot, &self.debugger);
                match question {
                    Action::Origin => self.debugger.go_to_origin(slot, true),
                    Action::Changes => self.debugger.find_changes(slot, CHANGES_LISTED),
                    _ => self.debugger.find_why(slot, WHY_ROWS),
                }
            }
        }
        Ok(Reply::Moved)
    }

    pub(super) fn show_why(&mut self, why: &Why) {
        let choices =
            why.rows.iter().enumerate().map(|(row, it)| Choice::Cause { row, step: it.step });
        let mut menu = Menu::new("Why", commands::why::lines(why).into_iter().zip(choices));
        self.layers.get().into_iter().for_each(|old| menu.keep_place_of(old));
        self.layers.open(menu);
    }

    pub(super) fn unfold_cause(&mut self) {
        if let Some(&Choice::Cause { row, .. }) = self.layers.get().and_then(Menu::selected)
            && let Some(Finding::Why(why)) = self.debugger.finding()
            && why.rows[row].is_folded()
        {
            self.debugger.unfold_why(why.clone(), row, ROWS_UNFOLDED);
        }
    }

    pub(super) fn toggle_calls(&mut self) {
        let is_shown = self.is_shown(PaneId::Calls);
        if self.debugger.view().has_functions() {
            (self.shows_calls, self.zoomed) = (Some(!is_shown), false);
            self.focus = if is_shown { PaneId::Source } else { PaneId::Calls };
        } else {
            self.message =
                Some(Err("this program has no functions; the flame chart shows its loops".into()));
        }
    }

    pub(super) fn toggle_chart(&mut self) {
        self.zoomed = !self.is_shown(PaneId::Timeline);
        self.focus = if self.zoomed { PaneId::Timeline } else { PaneId::Source };
    }

    /// To the start or the return of the selected call, or to the selected moment of the chart.
    pub(super) fn go_to_selection(&mut self, is_the_return: bool) {
        match self.panes.calls.selected(&self.debugger).map(|call| (call.start, call.end)) {
            _ if self.debugger.search_progress().is_some() => {}
            _ if self.is_shown(PaneId::Timeline) => {
                self.go_to(self.panes.chart.selected_step(&self.debugger))
            }
            _ if self.focus != PaneId::Calls => {}
            None => self.navigate(Move::Right),
            Some((start, _)) if !is_the_return => self.go_to(start),
            Some((_, Some(end))) => self.go_to(end),
            Some(_) => self.message = Some(Err("that call is not known to return".into())),
        }
    }

    pub(super) fn go_to_cell(&mut self, text: &str) -> Outcome {
        let slot = self.debugger.locate(text.trim())?;
        if self.debugger.memory().is_none_or(|memory| memory.id != slot.memory) {
            return Err("that is not a cell of the memory on show".into());
        }
        self.panes.hold(slot, &self.debugger);
        self.focus = PaneId::Data;
        Ok(Reply::Script(Vec::new()))
    }

    pub(super) fn is_shown(&self, pane: PaneId) -> bool {
        self.areas.panes.iter().any(|(shown, _)| *shown == pane)
    }

    fn listing(&self) -> Option<(u64, bool)> {
        Some((self.debugger.revision(), self.debugger.call_tree().callees(None).is_some()))
    }

    fn has_stale_calls(&self) -> bool {
        let view = self.debugger.view();
        (self.is_shown(PaneId::Calls) || view.notation() == Notation::Stack && view.depth() > 0)
            && self.listed != self.listing()
    }

    fn has_stale_chart(&self) -> bool {
        self.is_shown(PaneId::Timeline) && self.panes.chart.is_stale(&self.debugger)
    }

    pub(super) fn has_stale_panes(&self) -> bool {
        self.has_stale_calls() || self.has_stale_chart()
    }

    /// Returns whether there was anything to do.
    pub(super) fn update_panes(&mut self) -> bool {
        let was_stale = self.has_stale_panes();
        if self.has_stale_calls() {
            self.debugger.refresh_calls();
            self.listed = self.listing();
        } else if was_stale {
            self.panes.chart.make(&mut self.debugger);
        }
        was_stale
    }
}
