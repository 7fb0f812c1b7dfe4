//! Tells native code with one load whether any cell of a range may be watched, however many are.

use crate::brainfuck::handover::view::Watched;

const LENGTH: usize = 1 << u16::BITS;

/// For the low 16 bits of each address, the bytes from there to the next that may be watched.
#[derive(Default)]
pub struct Distances {
    table: Vec<u16>,
    /// The cells that it is for, and the address of place 0.
    made_for: (Watched, usize),
}

impl Distances {
    /// Returns the table's address.
    pub fn update(&mut self, watched: &Watched, cells: usize, cell_bytes: usize) -> usize {
        if self.table.is_empty() || (&self.made_for.0, self.made_for.1) != (watched, cells) {
            self.made_for = (watched.clone(), cells);
            self.table.clear();
            self.table.resize(LENGTH, u16::MAX);
            for places in &watched.0 {
                let bytes = cells + places.start * cell_bytes..cells + places.end * cell_bytes;
                bytes.take(LENGTH).for_each(|address| self.table[address % LENGTH] = 0);
            }
            // Twice round, as the addresses wrap.
            let mut distance = u16::MAX;
            for at in (0..2 * LENGTH).rev().map(|at| at % LENGTH) {
                distance = self.table[at].min(distance.saturating_add(1));
                self.table[at] = distance;
            }
        }
        self.table.as_ptr().expose_provenance()
    }
}
