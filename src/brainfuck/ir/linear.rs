//! Sums of cells, in the arithmetic of one cell size.

use smallvec::{SmallVec, smallvec};

/// A cell's distance from the base pointer.
pub type Offset = i32;

/// The bits at which cells wrap, if they do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Width(pub Option<u32>);

/// A constant plus multiples of cells.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    pub constant: i64,
    /// Sorted by cell. No factor is zero.
    pub terms: SmallVec<[Term; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term {
    pub cell: Offset,
    pub factor: i64,
}

impl Width {
    /// The equal number that is nearest to zero. `None` if a big one is too big.
    pub fn fit(self, number: i128) -> Option<i64> {
        match self.0 {
            Some(bits) => Some((number as i64) << (64 - bits) >> (64 - bits)),
            None => number.try_into().ok(),
        }
    }

    /// `None` for a negative big number.
    pub fn unsigned(self, number: i64) -> Option<u64> {
        match self.0 {
            Some(_) => Some(number as u64 & self.largest()),
            None => number.try_into().ok(),
        }
    }

    pub fn largest(self) -> u64 {
        u64::MAX >> (64 - self.0.unwrap_or(64))
    }

    /// A cell that changes by `stride` a turn is zero after itself times this many turns.
    /// `None` if it may never be, whatever its sign.
    pub fn turns_per_unit(self, stride: i64) -> Option<i64> {
        if stride % 2 == 0 || (self.0.is_none() && stride.unsigned_abs() != 1) {
            return None;
        }
        // Newton's method doubles the right bits of an inverse, and it starts with three.
        let refine =
            |guess: i64, _| guess.wrapping_mul(2i64.wrapping_sub(stride.wrapping_mul(guess)));
        self.fit(-i128::from((0..5).fold(stride, refine)))
    }
}

impl Linear {
    /// Longer sums would repeat more work than merging them saves.
    const MOST_TERMS: usize = 4;

    pub fn constant(constant: i64) -> Self {
        Self { constant, terms: SmallVec::new() }
    }

    pub fn cell(cell: Offset) -> Self {
        Self { constant: 0, terms: smallvec![Term { cell, factor: 1 }] }
    }

    pub fn as_constant(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// By how much this exceeds the cell, if that is constant.
    pub fn excess_over(&self, cell: Offset) -> Option<i64> {
        (self.terms[..] == [Term { cell, factor: 1 }]).then_some(self.constant)
    }

    pub fn cells(&self) -> impl Iterator<Item = Offset> {
        self.terms.iter().map(|term| term.cell)
    }

    pub fn reads(&self, cell: Offset) -> bool {
        self.cells().any(|read| read == cell)
    }

    /// `self + other × factor`, or `None` if that is too long or too large.
    pub fn plus(mut self, other: &Self, factor: i64, width: Width) -> Option<Self> {
        let sum = |a: i64, b: i64| width.fit(i128::from(a) + i128::from(b) * i128::from(factor));
        self.constant = sum(self.constant, other.constant)?;
        for term in &other.terms {
            match self.terms.binary_search_by_key(&term.cell, |own| own.cell) {
                Ok(at) => self.terms[at].factor = sum(self.terms[at].factor, term.factor)?,
                Err(at) => self.terms.insert(at, Term { factor: sum(0, term.factor)?, ..*term }),
            }
        }
        self.terms.retain(|term| term.factor != 0);
        (self.terms.len() <= Self::MOST_TERMS).then_some(self)
    }

    pub fn shifted(&self, by: Offset) -> Self {
        let terms = self.terms.iter().map(|term| Term { cell: term.cell + by, ..*term });
        Self { constant: self.constant, terms: terms.collect() }
    }

    pub fn times(&self, factor: i64, width: Width) -> Option<Self> {
        Self::default().plus(self, factor, width)
    }

    pub fn substitute(&self, value: impl Fn(Offset) -> Self, width: Width) -> Option<Self> {
        let add = |sum: Self, term: &Term| sum.plus(&value(term.cell), term.factor, width);
        self.terms.iter().try_fold(Self::constant(self.constant), add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_odd_stride_reaches_zero_when_it_is_said_to() {
        for bits in [8, 16, 32, 64] {
            let width = Width(Some(bits));
            for stride in [-127, -3, -1, 1, 5, 99] {
                let turns = i128::from(width.turns_per_unit(stride).unwrap()) * 77;
                assert_eq!(width.fit(77 + turns * i128::from(stride)), Some(0));
            }
            assert_eq!(width.turns_per_unit(2), None);
        }
        assert_eq!([-1, 1, 3].map(|s| Width(None).turns_per_unit(s)), [Some(1), Some(-1), None]);
    }
}
