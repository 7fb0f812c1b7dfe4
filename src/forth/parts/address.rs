//! Where everything lies. The ranges are round in decimal, so a number shows what it is.

pub type Cell = i64;

pub const CELL: Cell = 8;

pub const BASE: Cell = 900_000;
pub const STATE: Cell = BASE + CELL;
pub const TO_IN: Cell = STATE + CELL;
/// Programs switch it off, though nothing warns.
pub const WARNINGS: Cell = TO_IN + CELL;
pub const BLK: Cell = WARNINGS + CELL;
pub const SCR: Cell = BLK + CELL;
pub const ARGC: Cell = SCR + CELL;
pub const ARGV: Cell = ARGC + CELL;
pub const SP0: Cell = ARGV + CELL;
pub const RP0: Cell = SP0 + CELL;
pub const SPAN: Cell = RP0 + CELL;
/// Holds the end of a line.
pub const NEWLINE: Cell = SPAN + CELL;
pub const VARIABLES: usize = ((NEWLINE - BASE) / CELL) as usize + 1;

/// The data space starts with the system's buffers.
pub const DATA: Cell = 1_000_000;
pub const HOLD_BYTES: Cell = 512;
pub const HOLD_END: Cell = DATA + HOLD_BYTES;
pub const WORD_BUFFER: Cell = HOLD_END;
pub const PAD: Cell = WORD_BUFFER + 264;
pub const PAD_BYTES: Cell = 8192;
pub const FIRST_HERE: Cell = 1_010_000;
pub const DATA_END: Cell = 4_000_000_000;

/// These three can be read, but not written.
pub const NAMES: Cell = 5_000_000_000;
pub const ARGUMENTS: Cell = 5_999_000_000;
pub const TEXT: Cell = 6_000_000_000;

/// These five are tokens, with no memory behind them.
pub const WORDLISTS: Cell = 4_000_000_000;
pub const FILES: Cell = 4_999_000_000;
pub const WORDS: Cell = 7_000_000_000;
pub const RETURNS: Cell = 8_000_000_000;
pub const CONTROLS: Cell = 9_000_000_000;

/// The locals go up from here, and the two stacks down from their bottoms.
pub const LOCALS: Cell = 8_100_000_000;
pub const STACK_BOTTOM: Cell = 8_600_000_000;
pub const RETURNS_BOTTOM: Cell = 8_900_000_000;
/// The most of each that has addresses.
pub const STACK_BYTES: Cell = 200_000_000;

pub const HEAP: Cell = 10_000_000_000;

/// How far this is past the start of a range. What lies before it seems very far.
pub fn offset(address: Cell, start: Cell) -> usize {
    usize::try_from(address.wrapping_sub(start) as u64).unwrap_or(usize::MAX)
}

pub fn aligned(address: Cell) -> Cell {
    address.wrapping_add(CELL - 1) & -CELL
}

pub const fn flag(truth: bool) -> Cell {
    -(truth as Cell)
}

/// The bytes from one address up to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stretch {
    pub start: Cell,
    pub end: Cell,
}

impl Stretch {
    #[inline(always)]
    pub fn new(start: Cell, length: Cell) -> Self {
        Self { start, end: start.wrapping_add(length) }
    }

    /// The whole cells from the first address to the last.
    pub fn of_cells(first: Cell, last: Cell) -> Self {
        Self { start: first, end: last.saturating_sub((last - first) % CELL).saturating_add(CELL) }
    }

    #[inline(always)]
    pub fn meets(self, other: Self) -> bool {
        self.start.max(other.start) < self.end.min(other.end)
    }

    /// The addresses of its cells that have a byte of the other.
    pub fn cells_in(self, other: Self) -> impl Iterator<Item = Cell> {
        let first = self.start + (other.start.max(self.start) - self.start) / CELL * CELL;
        let end = if self.meets(other) { self.end.min(other.end) } else { first };
        (first..end).step_by(CELL as usize)
    }
}
