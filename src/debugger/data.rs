//! Expressions in the selected frame, and what the user sets: points, displays, names and bookmarks.

use super::error::{Error, Result};
use super::history::Change;
use super::points::Point;
use super::reason::Reason;
use super::{Bookmark, Debugger, location, messages};
use crate::machine::{Assignment, Cells, Happening, Label, Scope, Shape, Slot, Value};

impl Debugger {
    fn scope(&self) -> Scope<'_> {
        Scope { frame: self.frame(), labels: &self.labels }
    }

    /// Finds mistakes that do not depend on the state.
    pub fn check_expression(&self, text: &str) -> Result {
        self.timeline.machine.check_expression(text, self.scope()).map_err(Error::Expression)
    }

    pub fn evaluate(&self, text: &str) -> Result<Value> {
        self.evaluate_in(self.frame(), text)
    }

    /// In a frame that need not be the selected one.
    pub fn evaluate_in(&self, frame: usize, text: &str) -> Result<Value> {
        self.timeline
            .machine
            .evaluate(text, Scope { frame, labels: &self.labels })
            .map_err(Error::Expression)
    }

    /// A cell, a variable or an item of the stack.
    pub fn locate(&self, text: &str) -> Result<Slot> {
        let item = text
            .strip_prefix("stack[")
            .and_then(|rest| rest.strip_suffix(']')?.trim().parse::<usize>().ok());
        match item.filter(|_| self.view().has_stack()) {
            Some(item) => self.stack_slot(item),
            None => self.timeline.machine.locate(text, self.scope()).map_err(Error::Expression),
        }
    }

    /// The same, or all the cells that a name stands for.
    pub fn locate_all(&self, text: &str) -> Result<Cells> {
        let slot =
            Some(self.locate(text)?).filter(|slot| slot.is_a_cell()).ok_or(Error::NotACell)?;
        let label =
            self.labels.iter().find(|label| label.name == text && label.index == slot.index);
        Ok(Cells {
            last: slot.index + label.map_or(0, |label| i64::from(label.shape.cells()) - 1),
            ..Cells::of(slot)
        })
    }

    /// Counts from the top.
    pub fn stack_slot(&self, item: usize) -> Result<Slot> {
        let items = self.view().stack_len();
        items
            .checked_sub(item)
            .and_then(|above| above.checked_sub(1))
            .map(Slot::on_stack)
            .ok_or(Error::NoSuchItem { item, items })
    }

    pub fn name_of(&self, slot: Slot) -> Option<String> {
        location::name_of(slot, &self.labels, self.view())
    }

    /// What the next step will do.
    pub fn preview(&self) -> Option<String> {
        self.view()
            .site()
            .and_then(|_| self.timeline.machine.preview(&self.labels, self.console().pending()))
    }

    pub fn cells_between(&self, first: Slot, last: Slot) -> Result<Cells> {
        let is_a_row =
            first.memory == last.memory && first.index <= last.index && self.memory().is_some();
        is_a_row.then_some(Cells { last: last.index, ..Cells::of(first) }).ok_or(Error::NotARange)
    }

    /// The words that expressions know.
    pub fn keywords(&self) -> &'static [&'static str] {
        self.timeline.machine.keywords()
    }

    /// What this language takes as a cell, and as an expression.
    pub fn terms(&self) -> [&'static str; 2] {
        self.timeline.machine.terms()
    }

    /// Carries out `TARGET = VALUE`, and drops the future.
    pub fn assign(&mut self, text: &str) -> Result<Assignment> {
        self.check_not_searching()?;
        let frame = self.frame();
        let assignment = self
            .timeline
            .machine
            .assign(text, Scope { frame, labels: &self.labels })
            .map_err(Error::Expression)?;
        self.log_edit(Change::Set(assignment.clone()));
        self.stop(Reason::Arrived);
        self.select_frame(frame);
        Ok(assignment)
    }

    pub fn add_point(&mut self, point: Point) -> Result<u32> {
        point
            .probe
            .condition
            .iter()
            .map(String::as_str)
            .chain(point.logs.iter().flat_map(|text| messages::expressions(text)))
            .try_for_each(|text| self.check_expression(text))?;
        Ok(self.points.take_kept_like(&point).unwrap_or_else(|| self.points.add(point)))
    }

    pub fn point(&self, id: u32) -> Result<&Point> {
        self.points.get(id).ok_or(Error::NoSuchPoint(id))
    }

    pub fn delete_point(&mut self, id: u32) {
        self.points.remove(id);
    }

    pub fn enable_point(&mut self, id: u32, enabled: bool) {
        self.points.change(id, |point| point.enabled = enabled);
    }

    pub fn ignore_hits(&mut self, id: u32, hits: u64) {
        self.points.change(id, |point| point.ignore = hits);
    }

    /// Whether any step of this language does that.
    pub fn can_catch(&self, happening: Happening) -> bool {
        self.timeline.machine.knows_of(happening)
    }

    /// Each displayed expression, with its value.
    pub fn displays(&self) -> impl ExactSizeIterator<Item = (&str, Result<Value>)> {
        self.displays.iter().map(|text| (text.as_str(), self.evaluate(text)))
    }

    pub fn add_display(&mut self, text: &str) -> Result {
        self.check_expression(text)?;
        self.displays.retain(|old| old != text);
        self.displays.push(text.to_owned());
        Ok(())
    }

    /// They count from 1.
    pub fn remove_display(&mut self, number: usize) -> Result<String> {
        let is_there = (1..=self.displays.len()).contains(&number);
        is_there.then(|| self.displays.remove(number - 1)).ok_or(Error::NoSuchDisplay(number))
    }

    pub fn clear_displays(&mut self) {
        self.displays.clear();
    }

    pub fn add_label(&mut self, Slot { memory, index }: Slot, name: &str) -> Result<Label> {
        if !name.chars().all(|c| c.is_alphanumeric() || c == '_')
            || name.starts_with(|c: char| c.is_ascii_digit())
        {
            return Err(Error::NotAName(name.to_owned()));
        } else if name == "if" || self.keywords().contains(&name) {
            return Err(Error::NameInUse(name.to_owned()));
        }
        let mut memories = (0..=self.frame()).rev().filter_map(|frame| self.view().memory(frame));
        let owner = memories.find(|found| found.id == memory).ok_or(Error::NoCellsToName)?.owner;
        self.labels.retain(|old| {
            (old.name != name || old.is_noted && old.owner != owner)
                && (&old.owner, old.index) != (&owner, index)
        });
        let label =
            Label { name: name.to_owned(), owner, index, shape: Shape::Cell, is_noted: false };
        self.labels.push(label.clone());
        self.points.note_new_labels();
        Ok(label)
    }

    pub fn remove_label(&mut self, name: &str) -> Result {
        let found = self.labels.iter().position(|label| label.name == name);
        self.labels.remove(found.ok_or_else(|| Error::NoSuchLabel(name.to_owned()))?);
        self.points.note_new_labels();
        Ok(())
    }

    pub fn add_bookmark(&mut self, name: &str) -> Bookmark {
        let bookmark = Bookmark { name: name.to_owned(), step: self.step() };
        self.bookmarks.retain(|old| old.name != name);
        self.bookmarks.push(bookmark.clone());
        self.bookmarks.sort_by_key(|bookmark| bookmark.step);
        bookmark
    }

    pub fn remove_bookmark(&mut self, name: &str) -> Result {
        let found = self.bookmarks.iter().position(|bookmark| bookmark.name == name);
        self.bookmarks.remove(found.ok_or_else(|| Error::NoSuchBookmark(name.to_owned()))?);
        Ok(())
    }
}
