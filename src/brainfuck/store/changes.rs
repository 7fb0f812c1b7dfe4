//! Which cells may have changed, so that a checkpoint of a huge tape need not look through all of it.

use std::ops::Range;

/// One range of places that has them all.
#[derive(Debug)]
pub struct Changes {
    start: usize,
    end: usize,
}

impl Default for Changes {
    fn default() -> Self {
        Self { start: usize::MAX, end: 0 }
    }
}

impl Changes {
    #[inline]
    pub fn add(&mut self, places: Range<usize>) {
        (self.start, self.end) = (self.start.min(places.start), self.end.max(places.end));
    }

    pub fn everywhere(&mut self) {
        self.add(0..usize::MAX);
    }

    /// Those since the last time.
    pub fn take(&mut self) -> Range<usize> {
        let Self { start, end } = std::mem::take(self);
        start.min(end)..end
    }
}
