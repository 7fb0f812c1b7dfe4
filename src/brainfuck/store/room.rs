//! Grows the tapes, the stack and the calls within the memory limit.
//!
//! What is reserved never passes the memory limit. When it would, everything is first cut down
//! to what it needs. So the step at which memory runs out depends on the state alone, and not on
//! how eagerly an engine made room.

use super::{Cell, Side, Store, TapeShape, Window};
use crate::machine::Fault;

/// Tapes double until this size. Adding more at once would stall a key press.
const MOST_BYTES_ADDED_RIGHT: usize = 8 << 20;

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
        let most = match side {
            Side::Right => (spare_cells / 2).min(MOST_BYTES_ADDED_RIGHT / size_of::<C>()),
            // Growing left moves every cell, so it is done as seldom as the others allow.
            Side::Left if self.stack.is_empty() && self.calls.is_empty() => spare_cells,
            Side::Left => spare_cells / 2,
        };
        (self.window(tape).end - self.window(tape).start).min(most)
    }

    fn widen(&mut self, tape: usize, side: Side, count: usize) {
        let (top, window) = (self.tape.end, *self.window(tape));
        let gap = if side == Side::Left { window.start } else { window.end };
        self.clear(top, top + count);
        self.cells[gap..top + count].rotate_right(count);
        for later in tape..=self.outer_tapes.len() {
            let window = self.window_mut(later);
            window.end += count;
            if later > tape {
                window.start += count;
            }
            if later > tape || side == Side::Left {
                window.pointer += count;
                window.zero += count;
            }
        }
    }

    /// Grows the tape to have these cells on each side of the pointer, if memory is plentiful.
    pub fn try_surround(&mut self, left: usize, right: usize) -> bool {
        let Window { start, end, pointer, .. } = self.tape;
        let missing =
            [left.saturating_sub(pointer - start), right.saturating_sub(end - 1 - pointer)];
        if missing == [0, 0] {
            return true;
        }
        for (side, missing) in [Side::Left, Side::Right].into_iter().zip(missing) {
            let Some(spare) = (self.spare_bytes() / size_of::<C>()).checked_sub(missing) else {
                return false;
            };
            if missing > 0 {
                self.widen(
                    self.outer_tapes.len(),
                    side,
                    missing + self.extra(self.outer_tapes.len(), side, spare),
                );
            }
        }
        true
    }

    /// Keeps this many stale cells past the tape for calls to use, if memory is plentiful.
    #[cfg(feature = "jit")]
    pub fn try_keep_stale(&mut self, count: usize) {
        let missing = (self.tape.end + count).saturating_sub(self.cells.len());
        if missing > 0 && missing <= self.spare_bytes() / size_of::<C>() / 2 {
            self.cells.resize(self.tape.end + count, C::default());
        }
    }

    /// Counts what big cells have come to hold.
    pub fn admit(&mut self, heap_bytes: usize) -> Result<(), Fault> {
        self.make_room(heap_bytes)?;
        self.heap_bytes += heap_bytes;
        Ok(())
    }

    pub fn spare_bytes(&self) -> usize {
        let reserved = (self.cells.len() + self.stack.capacity()) * size_of::<C>()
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
        let mut top = 0;
        for tape in 0..=self.outer_tapes.len() {
            let old = *self.window(tape);
            let (mut first, mut last) = (old.start, old.end - 1);
            if !matches!(self.shape, TapeShape::Ring(_)) {
                let (low, high) = (old.zero.min(old.pointer), old.zero.max(old.pointer));
                first = (first..low).find(|&place| !self.cells[place].is_zero()).unwrap_or(low);
                last = (high..=last).rfind(|&place| !self.cells[place].is_zero()).unwrap_or(high);
            }
            let (gap, end) = (first - top, top + last + 1 - first);
            if gap > 0 {
                (top..end).for_each(|place| self.cells.swap(place, place + gap));
            }
            *self.window_mut(tape) =
                Window { start: top, end, pointer: old.pointer - gap, zero: old.zero - gap, ..old };
            top = end;
        }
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
