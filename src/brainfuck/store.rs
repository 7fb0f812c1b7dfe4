//! A program's memory: its tapes, its stack and its calls.
//!
//! The tapes are windows, end to end, on one vector, so a call reuses the cells of the last one.
//!
//! What is reserved never passes the memory limit. When it would, everything is first cut down
//! to what it needs. So the step at which memory runs out depends on the state alone, and not on
//! how eagerly an engine made room.

use std::ops::RangeInclusive;

use super::TapeShape;
use super::cell::Cell;
use crate::machine::{Fault, Limits, Value};

/// The cells left of cell 0, and from it on, that a tape starts with.
/// A call clears all of its tape, so that one is small.
pub const CALL_TAPE: (usize, usize) = (4, 28);
const MAIN_TAPE: (usize, usize) = (256, 3840);

/// Tapes double until this size. Adding more at once would stall a key press.
const MOST_BYTES_ADDED_RIGHT: usize = 8 << 20;

#[derive(Clone, Debug)]
pub struct Store<C> {
    /// Past the current tape's end lie the stale cells of finished calls.
    pub cells: Vec<C>,
    pub tape: Window,
    /// The tapes of callers, outermost first.
    pub outer_tapes: Vec<Window>,
    pub stack: Vec<C>,
    /// The operator of each call in progress, outermost first.
    pub calls: Vec<u32>,
    pub shape: TapeShape,
    pub limits: Limits,
    /// At least what big cells hold outside the vectors.
    heap_bytes: usize,
}

/// One tape. Its positions are indexes into [`Store::cells`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Window {
    pub start: usize,
    pub end: usize,
    pub pointer: usize,
    /// Where cell 0 is.
    pub zero: usize,
    /// The frame that it was made for.
    pub frame: usize,
    /// The step count just after the call that made it.
    pub id: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

impl<C: Cell> Store<C> {
    pub fn new(shape: TapeShape, limits: Limits) -> Result<Self, Fault> {
        let mut store = Self {
            cells: Vec::new(),
            tape: Window::default(),
            outer_tapes: Vec::new(),
            stack: Vec::new(),
            calls: Vec::new(),
            shape,
            limits,
            heap_bytes: 0,
        };
        let needed = store.least_cells(1);
        let spare = store.spare_bytes().checked_sub(needed.saturating_mul(size_of::<C>()));
        store.open_tape(1, MAIN_TAPE, spare.ok_or_else(|| limits.out_of_memory())?, 0);
        Ok(store)
    }

    pub fn cell(&self) -> &C {
        &self.cells[self.tape.pointer]
    }

    pub fn cell_mut(&mut self) -> &mut C {
        &mut self.cells[self.tape.pointer]
    }

    #[inline]
    pub fn shift(&mut self, side: Side) -> Result<(), Fault> {
        match side {
            Side::Left if self.tape.pointer > self.tape.start => self.tape.pointer -= 1,
            Side::Right if self.tape.pointer + 1 < self.tape.end => self.tape.pointer += 1,
            _ => return self.shift_past_the_edge(side),
        }
        Ok(())
    }

    #[cold]
    fn shift_past_the_edge(&mut self, side: Side) -> Result<(), Fault> {
        let tape = self.outer_tapes.len();
        let index = self.index_of(&self.tape, self.tape.pointer);
        self.tape.pointer = self.reach(tape, index + if side == Side::Left { -1 } else { 1 })?;
        if matches!(self.shape, TapeShape::Ring(_)) {
            self.centre_ring();
        }
        Ok(())
    }

    /// Turns a ring so that the seam is as far from the pointer as it can be.
    pub fn centre_ring(&mut self) {
        let Window { start, end, pointer, zero, .. } = self.tape;
        let cells = end - start;
        let turn = (pointer - start + cells - cells / 2) % cells;
        self.cells[start..end].rotate_left(turn);
        self.tape.pointer = start + cells / 2;
        self.tape.zero = start + (zero - start + cells - turn) % cells;
    }

    pub fn push(&mut self) -> Result<(), Fault> {
        let heap_bytes = self.cell().heap_bytes();
        if self.stack.len() == self.stack.capacity() || heap_bytes > 0 {
            let spare = self.make_room(size_of::<C>() + heap_bytes)?;
            reserve_one(&mut self.stack, spare);
            self.heap_bytes += heap_bytes;
        }
        self.stack.push(self.cell().clone());
        Ok(())
    }

    /// Adds the top of the stack to the cell.
    pub fn peek(&mut self) -> Result<(), Fault> {
        let top = self.stack.last().ok_or_else(|| Fault("the stack is empty".into()))?;
        let heap_bytes = top.heap_bytes();
        if heap_bytes > 0 {
            self.admit(heap_bytes)?;
        }
        self.cells[self.tape.pointer].add(&self.stack[self.stack.len() - 1]);
        Ok(())
    }

    pub fn call(&mut self, site: usize) -> Result<(), Fault> {
        if self.calls.len() >= self.limits.depth {
            return Err(self.limits.too_deep());
        }
        if self.calls.len() == self.calls.capacity() {
            let spare = self.make_room(size_of::<u32>())?;
            reserve_one(&mut self.calls, spare);
        }
        self.calls.push(site as u32);
        Ok(())
    }

    /// Copies the cell and `arguments` more to the new tape.
    pub fn call_on_new_tape(
        &mut self,
        site: usize,
        arguments: usize,
        id: u64,
    ) -> Result<(), Fault> {
        if self.calls.len() >= self.limits.depth {
            return Err(self.limits.too_deep());
        }
        let first = self.index_of(&self.tape, self.tape.pointer);
        let copied = match self.shape {
            TapeShape::Ring(cells) => cells.min(arguments + 1),
            _ => arguments + 1,
        };
        self.check_index(first + copied as i64 - 1)?;
        let argument = |store: &Self, caller: &Window, offset: usize| {
            store.place_of(caller, first + offset as i64).map(|place| store.cells[place].clone())
        };
        // Zeros at the end need no cell, and must not count against the limit.
        let is_used = |offset| argument(self, &self.tape, offset).is_some_and(|c| !c.is_zero());
        let copied = (1..copied).rfind(|&offset| is_used(offset)).unwrap_or(0) + 1;
        let heap_bytes: usize = (0..copied)
            .filter_map(|offset| Some(argument(self, &self.tape, offset)?.heap_bytes()))
            .sum();
        let cell_bytes = self.least_cells(copied) * size_of::<C>();
        let spare =
            self.make_room(cell_bytes + heap_bytes + size_of::<Window>() + size_of::<u32>())?;
        self.heap_bytes += heap_bytes;
        reserve_one(&mut self.calls, spare / 4);
        reserve_one(&mut self.outer_tapes, spare / 4);
        let caller = self.tape;
        self.calls.push(site as u32);
        self.outer_tapes.push(caller);
        self.open_tape(copied, CALL_TAPE, spare / 2, id);
        for offset in 0..copied {
            let value = argument(self, &caller, offset).unwrap_or_default();
            if let Some(place) = self.place_of(&self.tape, offset as i64) {
                self.cells[place] = value;
            }
        }
        Ok(())
    }

    /// Ends the innermost call, and returns its operator.
    pub fn finish_call(&mut self) -> Option<usize> {
        let had_own_tape = self.tape.frame == self.calls.len();
        let site = self.calls.pop()?;
        if had_own_tape && let Some(caller) = self.outer_tapes.pop() {
            let result = std::mem::take(self.cell_mut());
            self.tape = caller;
            *self.cell_mut() = result;
        }
        Some(site as usize)
    }

    /// Goes back to main's tape, with no results.
    pub fn drop_calls(&mut self) {
        self.tape = *self.window(0);
        self.outer_tapes.clear();
        self.calls.clear();
    }

    fn least_cells(&self, used: usize) -> usize {
        match self.shape {
            TapeShape::Ring(cells) => cells,
            _ => used,
        }
    }

    fn open_tape(&mut self, used: usize, usual: (usize, usize), spare_bytes: usize, id: u64) {
        let roomy = (usual.0 + usual.1) * size_of::<C>() <= spare_bytes;
        let (left, right) = if roomy { (usual.0, usual.1.max(used)) } else { (0, used) };
        let (left, right) = match self.shape {
            TapeShape::Infinite => (left, right),
            TapeShape::Bounded(cells) => (0, right.min(cells)),
            TapeShape::Ring(cells) => (cells / 2, cells - cells / 2),
        };
        let (start, frame) = (self.tape.end, self.calls.len());
        let (zero, end) = (start + left, start + left + right);
        self.tape = Window { start, end, pointer: zero, zero, frame, id };
        self.clear(start, end);
    }

    fn clear(&mut self, start: usize, end: usize) {
        let stale_end = end.min(self.cells.len());
        self.cells[start..stale_end].fill(C::default());
        if end > stale_end {
            self.cells.resize(end, C::default());
        }
    }

    /// Tapes count from 0, the outermost.
    pub fn window(&self, tape: usize) -> &Window {
        self.outer_tapes.get(tape).unwrap_or(&self.tape)
    }

    pub fn window_mut(&mut self, tape: usize) -> &mut Window {
        self.outer_tapes.get_mut(tape).unwrap_or(&mut self.tape)
    }

    pub fn tape_of_frame(&self, frame: usize) -> usize {
        if frame >= self.tape.frame {
            return self.outer_tapes.len();
        }
        self.outer_tapes.partition_point(|window| window.frame <= frame) - 1
    }

    pub fn window_with_id(&self, id: u64) -> Option<&Window> {
        let found = self.window(self.outer_tapes.partition_point(|window| window.id < id));
        (found.id == id).then_some(found)
    }

    pub fn indexes(&self) -> RangeInclusive<i64> {
        match self.shape {
            TapeShape::Infinite => -(TapeShape::MOST_CELLS as i64)..=TapeShape::MOST_CELLS as i64,
            TapeShape::Bounded(cells) | TapeShape::Ring(cells) => 0..=cells as i64 - 1,
        }
    }

    /// Takes an index round a ring, and refuses one that is off any other tape.
    pub fn check_index(&self, index: i64) -> Result<i64, Fault> {
        match self.shape {
            TapeShape::Ring(cells) => Ok(index.rem_euclid(cells as i64)),
            _ if self.indexes().contains(&index) => Ok(index),
            _ => {
                let (first, last) = self.indexes().into_inner();
                Err(Fault(format!(
                    "cell {index} is off the tape, which has cells {first} to {last}"
                )))
            }
        }
    }

    /// The user's index for a place in the cells.
    pub fn index_of(&self, window: &Window, place: usize) -> i64 {
        let index = place as i64 - window.zero as i64;
        match self.shape {
            TapeShape::Ring(cells) => index.rem_euclid(cells as i64),
            _ => index,
        }
    }

    /// `None` for a cell that the tape has not grown to.
    pub fn place_of(&self, window: &Window, index: i64) -> Option<usize> {
        let from_start = (window.zero - window.start) as i64 + index;
        let from_start = match self.shape {
            TapeShape::Ring(cells) => from_start.rem_euclid(cells as i64),
            _ => from_start,
        };
        let place = window.start.checked_add(usize::try_from(from_start).ok()?)?;
        (place < window.end).then_some(place)
    }

    pub fn get(&self, window: &Window, index: i64) -> C {
        self.place_of(window, index).map(|place| self.cells[place].clone()).unwrap_or_default()
    }

    /// The cells that are not zero, by index.
    pub fn used_cells(&self, window: &Window) -> Vec<(i64, Value)> {
        let used = (window.start..window.end).filter(|&place| !self.cells[place].is_zero());
        let mut cells: Vec<_> =
            used.map(|place| (self.index_of(window, place), self.cells[place].value())).collect();
        cells.sort_by_key(|(index, _)| *index);
        cells
    }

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
        let extra = extra::<C>(self.window(tape), side, spare_cells).min(to_the_end);
        self.widen(tape, side, missing(self) + extra);
        Ok((self.window(tape).zero as i64 + index) as usize)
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
                    missing + extra::<C>(&self.tape, side, spare),
                );
            }
        }
        true
    }

    /// Keeps this many stale cells past the tape for calls to use, if memory is plentiful.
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
    fn make_room(&mut self, bytes: usize) -> Result<usize, Fault> {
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

/// How many cells a growing tape gets beyond its need.
fn extra<C>(window: &Window, side: Side, spare_cells: usize) -> usize {
    let most =
        if side == Side::Left { usize::MAX } else { MOST_BYTES_ADDED_RIGHT / size_of::<C>() };
    (window.end - window.start).min(spare_cells / 2).min(most)
}

/// Makes room for one more item, and for others if they fit in half of the spare bytes.
fn reserve_one<T>(items: &mut Vec<T>, spare_bytes: usize) {
    if items.len() == items.capacity() {
        items.reserve_exact(1 + items.len().max(64).min(spare_bytes / 2 / size_of::<T>()));
    }
}
