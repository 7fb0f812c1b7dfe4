//! Finds a tape, and a cell of it by the user's index.

use std::ops::{Range, RangeInclusive};

use super::{Cell, Reach, Store, TapeShape, Window};
use crate::machine::{Cells, Fault, Value};

impl<C: Cell> Store<C> {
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
        self.shape.indexes()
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

    /// The places around the pointer that the tape has within its fence, for the caller to change.
    pub fn open_around(&mut self, reach: Reach) -> Range<usize> {
        let Range { start, end } = self.fenced_places();
        let place = |cell: i32| self.tape.pointer.saturating_add_signed(cell as isize);
        let open = start.max(place(reach.low))..end.min(place(reach.high) + 1);
        self.changes.add(open.clone());
        open
    }

    pub fn fenced_places(&self) -> Range<usize> {
        let Window { start, end, zero, .. } = self.tape;
        let Some(fence) = &self.fence else { return start..end };
        let place = |index: i64| (zero as i64 + index).clamp(start as i64, end as i64) as usize;
        place(*fence.start())..place(fence.end() + 1)
    }

    /// Where those of the cells are that exist. A ring's seam may part them.
    pub fn places_of(&self, cells: Cells) -> [Range<usize>; 2] {
        let Some(&Window { start, end, zero, .. }) = self.window_with_id(cells.memory) else {
            return [0..0, 0..0];
        };
        let place = |index: i64| {
            (zero as i64).saturating_add(index).clamp(start as i64, end as i64) as usize
        };
        let part = |lap: i64| {
            place(cells.first.saturating_sub(lap))
                ..place(cells.last.saturating_sub(lap).saturating_add(1))
        };
        [part(0), if let TapeShape::Ring(length) = self.shape { part(length as i64) } else { 0..0 }]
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
}
