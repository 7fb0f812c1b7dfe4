//! Variables as the debugger knows them: by a name and the call that owns it.

use super::State;
use super::names::Home;
use crate::apl::function::Item;
use crate::apl::syntax::{Names, Subject};
use crate::machine::Slot;

/// A slot's index is one of these, or a name's key.
pub const LEFT: i64 = -1;
pub const RIGHT: i64 = -2;

pub fn subject_of(slot: Slot, names: &Names) -> Option<Subject> {
    match slot.index {
        LEFT => Some(Subject::Left),
        RIGHT => Some(Subject::Right),
        key => names.with_key(key.try_into().ok()?).map(Subject::Name),
    }
}

impl State {
    pub fn birth_of(&self, frame: usize) -> u64 {
        frame.checked_sub(1).map_or(0, |index| self.frames[index].birth)
    }

    pub fn frame_born_at(&self, step: u64) -> Option<usize> {
        match step {
            0 => Some(0),
            _ => self
                .frames
                .binary_search_by_key(&step, |frame| frame.birth)
                .ok()
                .map(|index| index + 1),
        }
    }

    /// The frame whose variable the running code means.
    #[inline]
    pub fn owner_of(&self, subject: Subject) -> usize {
        match subject {
            Subject::Name(name) => match self.home(name, self.frames.len()) {
                Home::Local(_, frame) => frame,
                Home::Global(_) => 0,
            },
            _ => self.frames.len(),
        }
    }

    /// `None` if its frame is gone, and `Nothing` if it has no value yet.
    pub fn variable_of(&self, birth: u64, subject: Option<Subject>) -> Option<Item> {
        let frame = self.frame_born_at(birth)?;
        let item = match subject {
            Some(Subject::Left) => Some(&self.frames.get(frame.checked_sub(1)?)?.left),
            Some(Subject::Right) => {
                return Some(self.frames.get(frame.checked_sub(1)?)?.right.clone().into());
            }
            Some(Subject::Name(name)) if frame == 0 => self.at(Home::Global(name)),
            Some(Subject::Name(name)) => self.locals[self.locals_of(frame)]
                .iter()
                .find(|local| local.0 == name)
                .map(|local| &local.1),
            _ => None,
        };
        Some(item.cloned().unwrap_or_default())
    }
}
