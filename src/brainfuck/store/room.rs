//! Grows the tapes, the stack and the calls within the memory limit.
//!
//! What is reserved never passes the memory limit. When it would, everything is first cut down
//! to what it needs. So the step at which memory runs out depends on the state alone, and not on
//! how eagerly an engine made room.

use super::{Cell, Reach, Side, Store, TapeShape, Window};
use crate::machine::{Fault, Pages};

/// Tapes double until this size. Adding more at once would stall a key press.
const MOST_BYTES_ADDED: usize = 4 << 20;

/// More address space than this, on each side of the tape, is likely to be refused.
const MOST_BYTES_LIFTED: u64 = 8 << 30;

impl<C: Cell> Store<C> {
    /// The place of a cell, after growing the tape to it.
    pub fn reach(&mut self, tape: usize, index: i64) -> Result<usize, Fault> {
        let index = self.check_index(index)?;
        if let Some(place) = self.place_of(self.window(tape), index) {
            return Ok(place);
        }
        let missing = |store: &Self| {
            let Window { start, end, zero, .. } = *store.window(tape);
            let place = zero as i64 + index;
            (start as i64 - place).max(place + 1 - end as i64) as usize
        };
        if missing(self).saturating_mul(size_of::<C>()) > self.spare_bytes() {
            self.compact();
        }
        let spare = self.spare_bytes().checked_sub(missing(self).saturating_mul(size_of::<C>()));
        let spare_cells = spare.ok_or_else(|| self.limits.out_of_memory())? / size_of::<C>();
        let side = if index < 0 { Side::Left } else { Side::Right };
        let to_the_end = (*self.indexes().end() - index) as usize;
        let extra = self.extra(tape, side, spare_cells).min(to_the_end);
        self.widen(tape, side, missing(self) + extra);
        Ok((self.window(tape).zero as i64 + index) as usize)
    }

    /// How many cells a growing tape gets beyond its need.
    fn extra(&self, tape: usize, side: Side, spare_cells: usize) -> usize {
        let Window { start, end, .. } = *self.window(tape);
        let most = match side {
            // This moves every cell, so it is done as seldom as the others allow.
            Side::Left if tape > 0 || start == 0 && C::BITS.is_none() => spare_cells / 2,
            _ => (spare_cells / 2).min(MOST_BYTES_ADDED / size_of::<C>()),
        };
        (end - start).min(most)
    }

    /// Moves the tapes to the middle of as much untouched memory as they could come to need, so
    /// that growing never moves them again. The system gives such memory only as it is used.
    fn lift(&mut self) {
        let bytes = usize::try_from(self.limits.memory.0.min(MOST_BYTES_LIFTED)).unwrap_or(0);
        let lift = (bytes / size_of::<C>()).next_multiple_of(Pages::<C>::ITEMS);
        let Some(mut cells) =
            C::untouched(lift.saturating_mul(2)).filter(|_| lift > self.cells.len())
        else {
            return;
        };
        cells.truncate(lift);
        cells.append(&mut self.cells);
        (self.touched, self.cells, self.lift) = (lift..cells.len(), cells, lift);
        self.shift_tapes(0, lift);
        self.changes.everywhere();
    }

    /// Adds to every place in the windows from this one on.
    pub fn shift_tapes(&mut self, first: usize, by: usize) {
        for tape in first..=self.outer_tapes.len() {
            let Window { start, end, pointer, zero, .. } = self.window_mut(tape);
            [start, end, pointer, zero].into_iter().for_each(|place| *place += by);
        }
    }

    fn widen(&mut self, tape: usize, side: Side, count: usize) {
        let is_large = (self.cells.len() + count) * size_of::<C>() > MOST_BYTES_ADDED;
        if is_large && self.lift == 0 && self.shape == TapeShape::Infinite {
            self.lift();
        }
        let start = self.window(0).start;
        if (tape, side) == (0, Side::Left) && start >= count {
            self.window_mut(0).start -= count;
            return self.clear(start - count, start);
        }
        let (top, window) = (self.tape.end, *self.window(tape));
        let gap = if side == Side::Left { window.start } else { window.end };
        self.clear(top, top + count);
        self.cells[gap..top + count].rotate_right(count);
        self.changes.add(gap..top + count);
        self.shift_tapes(if side == Side::Left { tape } else { tape + 1 }, count);
        match side {
            Side::Left => self.window_mut(tape).start -= count,
            Side::Right => self.window_mut(tape).end += count,
        }
    }

    /// Gives the pointer these cells around it, if the tape can have them and memory is plentiful.
    pub fn try_surround(&mut self, reach: Reach) -> bool {
        let (tape, Window { start, end, pointer, zero, .. }) = (self.outer_tapes.len(), self.tape);
        let left = (reach.low.min(0).unsigned_abs() as usize).saturating_sub(pointer - start);
        let right = (reach.high.max(0) as usize).saturating_sub(end - 1 - pointer);
        let room_right = match self.shape {
            _ if left + right == 0 => return true,
            TapeShape::Infinite => usize::MAX,
            TapeShape::Bounded(cells) if left == 0 && right <= zero + cells - end => {
                zero + cells - end
            }
            _ => return self.turn_ring(reach),
        };
        for (side, missing, room) in
            [(Side::Left, left, usize::MAX), (Side::Right, right, room_right)]
        {
            let Some(spare) = (self.spare_bytes() / size_of::<C>()).checked_sub(missing) else {
                return false;
            };
            if missing > 0 {
                self.widen(tape, side, room.min(missing + self.extra(tape, side, spare)));
            }
        }
        true
    }

    /// Keeps this many stale cells past the tape for calls to use, if memory is plentiful.
    #[cfg(feature = "jit")]
    pub fn try_keep_stale(&mut self, count: usize) {
        let missing = (self.tape.end + count).saturating_sub(self.cells.len());
        if missing > 0 && missing <= self.spare_bytes() / size_of::<C>() / 2 {
            self.clear(self.cells.len(), self.tape.end + count);
        }
    }

    /// Counts what big cells have come to hold.
    pub fn admit(&mut self, heap_bytes: usize) -> Result<(), Fault> {
        self.make_room(heap_bytes)?;
        self.heap_bytes += heap_bytes;
        Ok(())
    }

    pub fn spare_bytes(&self) -> usize {
        let reserved = (self.cells.len() - self.window(0).start + self.stack.capacity())
            * size_of::<C>()
            + self.outer_tapes.capacity() * size_of::<Window>()
            + self.calls.capacity() * size_of::<u32>()
            + self.heap_bytes;
        usize::try_from(self.limits.memory.0).unwrap_or(usize::MAX).saturating_sub(reserved)
    }

    /// Returns what is spare besides.
    pub(super) fn make_room(&mut self, bytes: usize) -> Result<usize, Fault> {
        if bytes > self.spare_bytes() {
            self.compact();
        }
        self.spare_bytes().checked_sub(bytes).ok_or_else(|| self.limits.out_of_memory())
    }

    /// Cuts each tape down to cell 0, the pointer, the cells in use and those between them.
    fn compact(&mut self) {
        let mut top = Self::first_place(self.shape);
        for tape in 0..=self.outer_tapes.len() {
            let old = *self.window(tape);
            let (mut first, mut last) = (old.start, old.end - 1);
            if !matches!(self.shape, TapeShape::Ring(_)) {
                let (low, high) = (old.zero.min(old.pointer), old.zero.max(old.pointer));
                first = (first..low).find(|&place| !self.cells[place].is_zero()).unwrap_or(low);
                last = (high..=last).rfind(|&place| !self.cells[place].is_zero()).unwrap_or(high);
            }
            if tape == 0 && self.lift > 0 {
                top = first;
            }
            let (gap, end) = (first - top, top + last + 1 - first);
            if gap > 0 {
                (top..end).for_each(|place| self.cells.swap(place, place + gap));
                self.changes.everywhere();
            }
            *self.window_mut(tape) =
                Window { start: top, end, pointer: old.pointer - gap, zero: old.zero - gap, ..old };
            top = end;
        }
        self.changes.add(top..usize::MAX);
        self.cells.truncate(top);
        self.stack.shrink_to_fit();
        self.calls.shrink_to_fit();
        self.outer_tapes.shrink_to_fit();
        self.count_heap_bytes();
    }

    fn count_heap_bytes(&mut self) {
        if C::BITS.is_none() {
            self.heap_bytes = self.cells.iter().chain(&self.stack).map(C::heap_bytes).sum();
        }
    }

    /// After the vectors were replaced. Their old capacity might let the limit be passed unseen.
    pub fn recount(&mut self) {
        self.count_heap_bytes();
        if self.spare_bytes() == 0 {
            self.compact();
        }
    }
}

/// Makes room for one more item, and for others if they fit in half of the spare bytes.
pub(super) fn reserve_one<T>(items: &mut Vec<T>, spare_bytes: usize) {
    if items.len() == items.capacity() {
        items.reserve_exact(1 + items.len().max(64).min(spare_bytes / 2 / size_of::<T>()));
    }
}
