//! A program's memory: its tapes, its stack and its calls.
//!
//! The tapes are windows, end to end, on one vector, so a call reuses the cells of the last one.

mod changes;
mod places;
mod ring;
mod room;

use std::ops::{Range, RangeInclusive};

pub use changes::Changes;
use room::reserve_one;

use super::TapeShape;
use super::cell::Cell;
use super::ir::{Reach, Scan};
use crate::machine::{Fault, Limits};

/// The cells left of cell 0, and from it on, that a tape starts with.
/// A call clears all of its tape, so that one is small.
pub const CALL_TAPE: (usize, usize) = (4, 28);
const MAIN_TAPE: (usize, usize) = (256, 3840);

/// A tape that does not grow has this many cells before it, which native code may read in vain.
pub const PADDING: usize = Scan::MOST_LOOKAHEAD as usize;

#[derive(Debug)]
pub struct Store<C> {
    /// Those before the first tape, and past the current one, are stale.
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
    pub changes: Changes,
    /// The cells that were put before the first tape when it became large, for it to grow into.
    pub lift: usize,
    /// Of the memory that came with the lift, all that was ever used. The rest is still zero.
    touched: Range<usize>,
    turning: ring::Turning,
    /// The indexes that only the stepper may take the pointer out of.
    pub fence: Option<RangeInclusive<i64>>,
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
        let start = Self::first_place(shape);
        let mut store = Self {
            cells: vec![C::default(); start],
            tape: Window { start, end: start, ..Window::default() },
            outer_tapes: Vec::new(),
            stack: Vec::new(),
            calls: Vec::new(),
            shape,
            limits,
            heap_bytes: 0,
            changes: Changes::default(),
            lift: 0,
            touched: 0..0,
            turning: ring::Turning::default(),
            fence: None,
        };
        let needed = store.least_cells(1);
        let spare = store.spare_bytes().checked_sub(needed.saturating_mul(size_of::<C>()));
        store.open_tape(1, MAIN_TAPE, spare.ok_or_else(|| limits.out_of_memory())?, 0);
        Ok(store)
    }

    fn first_place(shape: TapeShape) -> usize {
        if shape == TapeShape::Infinite { 0 } else { PADDING }
    }

    pub fn cell(&self) -> &C {
        &self.cells[self.tape.pointer]
    }

    pub fn cell_mut(&mut self) -> &mut C {
        self.changes.add(self.tape.pointer..self.tape.pointer + 1);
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
        let way = if side == Side::Left { -1 } else { 1 };
        self.turn_ring(Reach::at(0).join(Reach::at(way)));
        self.leap(way.into())
    }

    pub fn leap(&mut self, cells: i64) -> Result<(), Fault> {
        let index = self.index_of(&self.tape, self.tape.pointer);
        self.tape.pointer = self.reach(self.outer_tapes.len(), index + cells)?;
        Ok(())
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
        let top = self.stack[self.stack.len() - 1].clone();
        self.cell_mut().add(&top);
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
        self.changes.add(start..end);
        let Range { start: first, end: last } = self.touched;
        self.touched = first.min(start)..last.max(end);
        let length = self.cells.len();
        if end <= first {
            return;
        } else if start == length && last <= length && end <= 2 * self.lift {
            // SAFETY: the lift allocated twice its size in zeros, and these are as they were.
            return unsafe { self.cells.set_len(end) };
        }
        self.cells[start..end.min(length)].fill(C::default());
        self.cells.resize(end.max(length), C::default());
    }
}
