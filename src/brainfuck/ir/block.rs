//! What a stretch of code does, with no branch left in it.

use super::{Linear, Offset, Tally, Width};

/// Every sum is of the cells as they are before the block.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Block {
    pub writes: Vec<(Offset, Linear)>,
    /// Cells that may change on the way and end as they began. A watchpoint sees those too.
    pub restored: Vec<Offset>,
    /// The cost, besides the charges.
    pub steps: u64,
    pub charges: Vec<Charge>,
    pub reach: Reach,
}

/// The cost of a loop that has become arithmetic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Charge {
    /// Read as unsigned. A negative big number means that the loop does not end.
    pub turns: Linear,
    pub steps_per_turn: u64,
    pub tally: Tally,
}

/// Many turns of a loop at once, for as long as they take one path through its body.
/// Taking fewer turns than it could, or none, is always right: the loop itself follows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Repeat {
    /// It applies only if these are all zero, and those in `nonzero` are not.
    pub zero: Vec<Linear>,
    pub nonzero: Vec<Linear>,
    /// The path holds for the least of these, read as unsigned.
    pub limits: Vec<Linear>,
    /// What a turn adds to each cell. No turn changes these amounts.
    pub strides: Vec<(Offset, Linear)>,
    /// The cost and reach of one turn.
    pub turn: Block,
    /// The cells that its brackets read.
    pub tested: Vec<Offset>,
    pub over: Over,
}

/// What a repeat's turns are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Over {
    #[default]
    Loop,
    /// Nested tests. It takes all the turns if they are at most this many, and else none. The
    /// state is then the stepper's only after the `Open` that follows.
    Rungs(u64),
    /// Tests in a row, of which this many are left. It goes on at the case that it gets to, counted
    /// from the one that follows it, which has this number.
    Cases { next: u32, left: u32 },
}

/// The cells that the pointer may visit, both ends included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reach {
    pub low: Offset,
    pub high: Offset,
}

impl Block {
    pub fn written(&self, cell: Offset) -> Option<&Linear> {
        self.writes.iter().find(|(written, _)| *written == cell).map(|(_, value)| value)
    }

    pub fn touched(&self) -> impl Iterator<Item = Offset> {
        self.writes.iter().map(|(cell, _)| *cell).chain(self.restored.iter().copied())
    }

    pub fn shifted(&self, by: Offset) -> Self {
        let charge = |old: &Charge| Charge { turns: old.turns.shifted(by), ..*old };
        Self {
            writes: shifted_writes(&self.writes, by),
            restored: self.restored.iter().map(|cell| cell + by).collect(),
            steps: self.steps,
            charges: self.charges.iter().map(charge).collect(),
            reach: self.reach.shifted(by),
        }
    }

    pub fn worst_steps(&self, width: Width) -> u64 {
        let worst = |charge: &Charge| charge.steps_per_turn.saturating_mul(width.largest());
        self.charges.iter().map(worst).fold(self.steps, u64::saturating_add)
    }
}

impl Repeat {
    pub fn shifted(&self, by: Offset) -> Self {
        let all = |sums: &[Linear]| sums.iter().map(|sum| sum.shifted(by)).collect();
        Self {
            zero: all(&self.zero),
            nonzero: all(&self.nonzero),
            limits: all(&self.limits),
            strides: shifted_writes(&self.strides, by),
            turn: self.turn.shifted(by),
            tested: self.tested.iter().map(|cell| cell + by).collect(),
            over: self.over,
        }
    }
}

fn shifted_writes(writes: &[(Offset, Linear)], by: Offset) -> Vec<(Offset, Linear)> {
    writes.iter().map(|(cell, sum)| (cell + by, sum.shifted(by))).collect()
}

impl Reach {
    pub fn at(cell: Offset) -> Self {
        Self { low: cell, high: cell }
    }

    pub fn around(cells: &[Offset]) -> Option<Self> {
        cells.iter().copied().map(Self::at).reduce(Self::join)
    }

    pub fn join(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    #[cfg(feature = "jit")]
    pub fn contains(self, other: Self) -> bool {
        self.join(other) == self
    }

    pub fn widened(self, by: usize) -> Self {
        Self { low: self.low - by as Offset, high: self.high + by as Offset }
    }

    #[cfg(feature = "jit")]
    pub fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    /// The part up to a cell that is going this way.
    #[cfg(feature = "jit")]
    pub fn behind(self, cell: Offset, direction: Offset) -> Self {
        if direction < 0 { Self { low: cell, ..self } } else { Self { high: cell, ..self } }
    }

    pub fn shifted(self, by: Offset) -> Self {
        Self { low: self.low + by, high: self.high + by }
    }
}
