//! Variables as the debugger knows them: by a name and the call that owns it.

use super::{Home, State};
use crate::apl::array::SpaceId;

use crate::apl::function::Item;
use crate::apl::syntax::{Names, Subject};
use crate::machine::Slot;

/// A slot's index is one of these, or a name's key with the number of any namespace above it.
pub const LEFT: i64 = -1;
pub const RIGHT: i64 = -2;

pub fn member_slot(space: SpaceId, key: u32) -> Slot {
    Slot { memory: 0, index: i64::from(space) << 32 | i64::from(key) }
}

pub fn space_of(slot: Slot) -> SpaceId {
    if Index::of(slot).is_some() { 0 } else { (slot.index.max(0) >> 32) as SpaceId }
}

/// One item of a variable, as in `m[2;3]`. A slot holds it in place of a namespace's number.
pub struct Index {
    /// From 0.
    pub places: Vec<usize>,
    pub origin: usize,
}

impl Index {
    /// The places share so many bits. Above them are one for the origin, and two for the rank.
    const PLACE_BITS: usize = 27;

    pub fn of(slot: Slot) -> Option<Self> {
        let bits = usize::try_from(slot.index >> 32).ok()?;
        let rank = bits >> (Self::PLACE_BITS + 1);
        let width = Self::PLACE_BITS.checked_div(rank)?;
        let places = (0..rank).map(|axis| (bits >> (axis * width)) % (1 << width)).collect();
        Some(Self { places, origin: bits >> Self::PLACE_BITS & 1 })
    }

    /// `None` if it does not fit.
    pub fn within(&self, variable: Slot) -> Option<Slot> {
        let rank = Some(self.places.len())
            .filter(|rank| (1..=3).contains(rank) && variable.index >> 32 == 0)?;
        let width = Self::PLACE_BITS / rank;
        let places =
            self.places.iter().rev().try_fold(0, |bits, &place| {
                (place < 1 << width).then_some(bits << width | place)
            })?;
        Some(Slot {
            index: variable.index
                | (((2 * rank + self.origin) << Self::PLACE_BITS | places) as i64) << 32,
            ..variable
        })
    }

    fn read(&self, variable: &Item) -> Option<Item> {
        let array = variable.value().filter(|array| array.rank() == self.places.len())?;
        let place =
            self.places.iter().zip(array.shape()).try_fold(0, |place, (own, length)| {
                (own < length).then_some(place * length + own)
            })?;
        Some(array.item(place).into())
    }
}

pub fn subject_of(slot: Slot, names: &Names) -> Option<Subject> {
    match slot.index {
        LEFT => Some(Subject::Left),
        RIGHT => Some(Subject::Right),
        key => names.with_key(key as u32).map(Subject::Name),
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

    /// The birth of the frame whose variable the code in this frame means, and its namespace.
    #[inline]
    fn owner_of(&self, subject: Subject, frame: usize) -> (u64, SpaceId) {
        match subject {
            Subject::Name(name) => match self.home(name, frame) {
                Home::Local(_, frame) => (self.birth_of(frame), 0),
                Home::Global(_) => (0, 0),
                Home::Member(space, _) => (0, space),
            },
            _ => (self.birth_of(frame), 0),
        }
    }

    /// Whether the running code means this slot, which has the subject's name.
    #[inline]
    pub fn means(&self, subject: Subject, slot: Slot) -> bool {
        self.owner_of(subject, self.frames.len()) == (slot.memory, space_of(slot))
    }

    pub fn slot_of(&self, subject: Subject, frame: usize, names: &Names) -> Option<Slot> {
        let (memory, space) = self.owner_of(subject, frame);
        let index = match subject {
            Subject::Left => LEFT,
            Subject::Right => RIGHT,
            Subject::Name(name) => member_slot(space, names.key(name)).index,
            _ => return None,
        };
        Some(Slot { memory, index })
    }

    pub fn home_in(&self, slot: Slot, subject: Subject) -> Option<Home> {
        let Subject::Name(name) = subject else { return None };
        match (self.frame_born_at(slot.memory)?, space_of(slot)) {
            (0, 0) => Some(Home::Global(name)),
            (0, space) => Some(Home::Member(space, name)),
            (frame, _) => Some(Home::Local(self.local_in(frame, name)?, frame)),
        }
    }

    /// `None` if its frame is gone, and `Nothing` if it has no value yet.
    pub fn variable_of(&self, slot: Slot, subject: Option<Subject>) -> Option<Item> {
        let frame = self.frame_born_at(slot.memory)?;
        let item = match subject {
            Some(Subject::Left) => Some(&self.frames.get(frame.checked_sub(1)?)?.left),
            Some(Subject::Right) => {
                return Some(self.frames.get(frame.checked_sub(1)?)?.right.clone().into());
            }
            _ => subject.and_then(|subject| self.at(self.home_in(slot, subject)?)),
        };
        Some(
            item.and_then(|item| {
                Index::of(slot).map_or_else(|| Some(item.clone()), |index| index.read(item))
            })
            .unwrap_or_default(),
        )
    }
}
