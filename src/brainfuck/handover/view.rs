//! Carries out blocks, repeats and scans straight from the IR, whatever their size.

use std::ops::Range;

use smallvec::SmallVec;

use super::search::search;
use crate::brainfuck::cell::Cell;
use crate::brainfuck::ir::{Block, Linear, Offset, Over, Reach, Repeat, Scan};
use crate::brainfuck::probing::Probing;
use crate::brainfuck::store::Store;

/// The current tape, seen from a base pointer.
pub struct View<'a, C> {
    /// Those of all tapes.
    pub cells: &'a mut [C],
    /// The places that it may use.
    pub open: Range<usize>,
    /// It may itself be off the tape.
    pub base: isize,
    pub watched: &'a Watched,
    pub tallies: &'a mut [u64],
}

pub struct Scanned {
    pub turns: u64,
    /// Otherwise it stopped before a `]`, at the tape's edge or its limit.
    pub has_ended: bool,
}

/// The places of the watched cells, in order, with none twice.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Watched(pub SmallVec<[Range<usize>; 2]>);

impl Watched {
    pub fn of<C: Cell>(store: &Store<C>, probing: &Probing) -> Self {
        let cells = probing.reads.iter().chain(&probing.writes);
        let places = cells.flat_map(|(_, cells)| store.places_of(*cells));
        let mut places: SmallVec<[_; 2]> = places.filter(|places| !places.is_empty()).collect();
        places.sort_unstable_by_key(|places| places.start);
        places.dedup_by(|next, last| {
            let is_joined = next.start <= last.end;
            last.end = last.end.max(if is_joined { next.end } else { 0 });
            is_joined
        });
        Self(places)
    }

    pub fn meets(&self, first: usize, last: usize) -> bool {
        self.0
            .get(self.0.partition_point(|places| places.end <= first))
            .is_some_and(|places| places.start <= last)
    }
}

impl<'a, C: Cell> View<'a, C> {
    pub fn new(cells: &'a mut [C], open: Range<usize>, base: isize, watched: &'a Watched) -> Self {
        Self { cells, open, base, watched, tallies: &mut [] }
    }

    fn place(&self, cell: Offset) -> usize {
        (self.base + cell as isize) as usize
    }

    pub fn has(&self, reach: Reach) -> bool {
        self.open.contains(&self.place(reach.low)) && self.open.contains(&self.place(reach.high))
    }

    pub fn is_watched(&self, mut cells: impl Iterator<Item = Offset>) -> bool {
        !self.watched.0.is_empty()
            && cells.any(|cell| self.watched.meets(self.place(cell), self.place(cell)))
    }

    fn sum(&self, sum: &Linear) -> C {
        let mut total = C::from_i64(sum.constant);
        for term in &sum.terms {
            total.add(&self.cells[self.place(term.cell)].times(&C::from_i64(term.factor)));
        }
        total
    }

    /// Saturates. `None` if a loop in it does not end.
    pub fn steps(&self, block: &Block) -> Option<u64> {
        block.charges.iter().try_fold(block.steps, |total, charge| {
            let turns = self.sum(&charge.turns).as_turns()?;
            Some(total.saturating_add(turns.saturating_mul(charge.steps_per_turn)))
        })
    }

    pub fn results(&self, block: &Block) -> SmallVec<[C; 8]> {
        block.writes.iter().map(|(_, sum)| self.sum(sum)).collect()
    }

    pub fn write(&mut self, block: &Block, results: SmallVec<[C; 8]>) {
        for charge in &block.charges {
            if let Some(tally) = charge.tally {
                self.tallies[tally as usize] +=
                    self.sum(&charge.turns).to_u64().unwrap_or_default();
            }
        }
        for ((cell, _), result) in block.writes.iter().zip(results) {
            self.cells[self.place(*cell)] = result;
        }
    }

    /// The turns that a repeat can take here, and the steps of each.
    pub fn turns(&self, repeat: &Repeat) -> Option<(u64, u64)> {
        let applies = self.has(repeat.turn.reach)
            && repeat.zero.iter().all(|sum| self.sum(sum).is_zero())
            && repeat.nonzero.iter().all(|sum| !self.sum(sum).is_zero())
            && !self.is_watched(repeat.turn.touched().chain(repeat.tested.iter().copied()));
        let limits = applies.then_some(&repeat.limits)?.iter();
        // A big counter that has passed zero sets no limit.
        let most = if C::BITS.is_some() { u64::MAX } else { i64::MAX as u64 };
        let turns = limits.filter_map(|sum| self.sum(sum).to_u64()).fold(most, u64::min);
        let turns = match repeat.over {
            Over::Loop => turns,
            Over::Rungs(rungs) => Some(turns).filter(|&turns| turns <= rungs)?,
            Over::Cases { left, .. } => turns.min(left.into()),
        };
        Some((turns, self.steps(&repeat.turn)?))
    }

    pub fn repeat(&mut self, repeat: &Repeat, turns: u64) {
        for (cell, stride) in &repeat.strides {
            let total = self.sum(stride).times(&C::from_i64(turns as i64));
            self.cells[self.place(*cell)].add(&total);
        }
    }

    /// How far a scan from the cell `pointer` would get, in at most `most` turns.
    pub fn measure(&self, scan: &Scan, pointer: Offset, most: u64) -> Scanned {
        let has_ended = self.cells[self.place(pointer)].is_zero();
        if has_ended || !self.has(scan.reach) {
            return Scanned { turns: 0, has_ended };
        }
        let room = match scan.stride {
            ..0 => self.place(scan.reach.low) - self.open.start,
            _ => self.open.end - 1 - self.place(scan.reach.high),
        };
        let most = most.min((room / scan.stride.unsigned_abs() as usize) as u64 + 1);
        let (second, wanted) =
            (self.place(pointer + scan.stride), C::from_i64(scan.bias.wrapping_neg()));
        let later = search(self.cells, second, scan.stride as isize, &wanted, most as usize) as u64;
        Scanned { turns: most.min(later + 1), has_ended: later < most }
    }

    pub fn scan(&mut self, scan: &Scan, pointer: Offset, turns: u64) {
        if let Some(tally) = scan.tally {
            self.tallies[tally as usize] += turns;
        }
        self.cells[self.place(pointer)].add(&C::from_i64(scan.bias.wrapping_neg()));
        self.base += turns as isize * scan.stride as isize;
        self.cells[self.place(pointer)].add(&C::from_i64(scan.bias));
    }
}
