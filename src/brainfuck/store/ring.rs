//! Turns a ring, so that its seam is out of the way and fast code can take it for a straight tape.

use super::{Cell, Reach, Store, TapeShape, Window};

#[derive(Debug, Default)]
pub struct Turning {
    /// In places. It is positive if it made room on the right.
    last: isize,
    is_narrowing: bool,
}

impl<C: Cell> Store<C> {
    /// Gives the pointer these cells around it. Returns whether the tape is a ring that has so many.
    ///
    /// Turns double until one goes the other way, and then halve. So a pointer that goes round and
    /// round needs one a lap, and the seam finds any part that is unused by bisection.
    pub(super) fn turn_ring(&mut self, reach: Reach) -> bool {
        let Window { start, end, pointer, zero, .. } = self.tape;
        let (cells, place) = ((end - start) as isize, (pointer - start) as isize);
        let (least, most) = (place + reach.high as isize + 1 - cells, place + reach.low as isize);
        if !matches!(self.shape, TapeShape::Ring(_)) || least > most {
            return false;
        }
        let (way, last) = (if least > 0 { 1 } else { -1 }, self.turning.last);
        let is_narrowing = last * way < 0 || self.turning.is_narrowing && last.abs() > 1;
        let size = match last.abs() {
            0 => cells / 4,
            size if is_narrowing => (size + 1) / 2,
            size => size * 2,
        };
        self.turning = Turning { last: (way * size.max(1)).clamp(least, most), is_narrowing };
        let turn = self.turning.last.rem_euclid(cells) as usize;
        self.cells[start..end].rotate_left(turn);
        self.changes.add(start..end);
        let turned =
            |place: usize| start + (place - start + cells as usize - turn) % cells as usize;
        (self.tape.pointer, self.tape.zero) = (turned(pointer), turned(zero));
        true
    }
}
