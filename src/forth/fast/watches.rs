//! Which memory a form uses, and a quick test of whether a probe may care.

use super::form::Form;
use super::parts::Lane;
use crate::forth::parts::address::{CELL, Cell, Stretch};

/// Addresses this far apart share an entry.
pub const ENTRIES: usize = 1 << 16;

/// Those of the uses that the table has a bit for, and that native code makes itself.
pub const SIZES: [Cell; 3] = [1, CELL, 2 * CELL];

pub struct Watches {
    /// For each address, the lengths at which a use from there meets a watched byte.
    pub near: Box<[u8; ENTRIES]>,
    all: Vec<Stretch>,
    /// From the first of them to the last.
    pub hull: Stretch,
}

impl Watches {
    pub fn new(watched: &[(usize, Stretch)]) -> Self {
        let mut near = Box::new([0; ENTRIES]);
        for (_, Stretch { start, end }) in watched {
            for length in SIZES {
                for address in (start.saturating_sub(length - 1)..*end).take(ENTRIES) {
                    near[address as usize % ENTRIES] |= length as u8;
                }
            }
        }
        let all = Vec::from_iter(watched.iter().map(|(_, bytes)| *bytes));
        let hull = all.iter().copied().reduce(|one, other| Stretch {
            start: one.start.min(other.start),
            end: one.end.max(other.end),
        });
        Self { near, all, hull: hull.unwrap_or(Stretch::new(0, 0)) }
    }

    #[inline(always)]
    pub fn may_meet(&self, used: Option<Stretch>) -> bool {
        used.is_some_and(|used| match used.end.wrapping_sub(used.start) {
            _ if used.start >= self.hull.end || used.end <= self.hull.start => false,
            length if SIZES.contains(&length) => {
                self.near[used.start as usize % ENTRIES] & length as u8 != 0
            }
            _ => self.all.iter().any(|watched| watched.meets(used)),
        })
    }
}

impl Form {
    #[inline(always)]
    pub fn reads(&self, stack: &Lane<Cell>) -> Option<Stretch> {
        let (address, length) = match *self {
            Self::Fetch | Self::FetchFloat => (stack.item(0)?, CELL),
            Self::FetchByte | Self::Count => (stack.item(0)?, 1),
            Self::FetchPair => (stack.item(0)?, 2 * CELL),
            Self::Move => (stack.item(2)?, stack.item(0)?),
            Self::Value(at) | Self::FloatValue(at) | Self::Deferred(at) => (at, CELL),
            _ => return None,
        };
        Some(Stretch::new(address, length))
    }

    #[inline(always)]
    pub fn writes(&self, stack: &Lane<Cell>, here: Cell) -> Option<Stretch> {
        let (address, length) = match *self {
            Self::Store | Self::AddTo | Self::StoreFloat => (stack.item(0)?, CELL),
            Self::StoreByte => (stack.item(0)?, 1),
            Self::StorePair => (stack.item(0)?, 2 * CELL),
            Self::Move => (stack.item(1)?, stack.item(0)?),
            Self::Fill => (stack.item(2)?, stack.item(1)?),
            Self::Comma => (here, CELL),
            Self::CommaByte => (here, 1),
            Self::To(at) | Self::ToFloat(at) => (at, CELL),
            _ => return None,
        };
        Some(Stretch::new(address, length))
    }

    /// Whether it reads any memory, and whether it writes any.
    pub fn uses_memory(&self) -> (bool, bool) {
        let stack = Lane { buffer: &mut [0; 3], height: 3 };
        (self.reads(&stack).is_some(), self.writes(&stack, 0).is_some())
    }
}
