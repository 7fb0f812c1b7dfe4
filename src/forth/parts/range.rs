//! Sets of numbers that one comparison can test.

use super::address::Cell;

/// It may wrap around, so that any comparison with a constant is one of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    pub low: Cell,
    pub span: u64,
}

impl Range {
    pub const TRUE: Self = Self::between(1, -1);

    pub const fn between(low: Cell, high: Cell) -> Self {
        Self { low, span: high.wrapping_sub(low) as u64 }
    }

    /// The numbers for which a comparison with `n` holds.
    pub fn comparing(comparison: &str, n: Cell) -> Option<Self> {
        Some(match comparison {
            "=" => Self::between(n, n),
            "<>" => Self::between(n.wrapping_add(1), n.wrapping_sub(1)),
            "<" => Self::between(Cell::MIN, n.checked_sub(1)?),
            ">" => Self::between(n.checked_add(1)?, Cell::MAX),
            "<=" => Self::between(Cell::MIN, n),
            ">=" => Self::between(n, Cell::MAX),
            "u<" if n != 0 => Self::between(0, n.wrapping_sub(1)),
            _ => return None,
        })
    }

    #[inline(always)]
    pub fn has(self, number: Cell) -> bool {
        number.wrapping_sub(self.low) as u64 <= self.span
    }
}
