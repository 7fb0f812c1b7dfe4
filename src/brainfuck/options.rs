//! The choices on which Brainfuck implementations differ.

use std::fmt;
use std::str::FromStr;

use super::Dialect;
use crate::machine::Limits;
use crate::source::text::parse_count;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// `None` chooses for each file.
    pub dialect: Option<Dialect>,
    /// `None` chooses by dialect.
    pub cells: Option<CellSize>,
    pub tape: TapeShape,
    pub eof: EndOfInput,
    pub io: IoMode,
    /// Whether `#` in a classic file writes the state to standard error.
    pub dump: bool,
    /// Whether what follows the first `!` outside any loop is the input.
    pub bang: bool,
    pub ignores_assertions: bool,
    /// Reads files as they were read when a recording of version 1 was made, so that it replays.
    pub is_version_1: bool,
    pub limits: Limits,
    pub engine: Engine,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    #[default]
    Auto,
    Step,
    Interp,
    #[cfg(feature = "jit")]
    Jit,
    /// `Interp`, but it also takes moves of a few steps, which is all that a quick test makes.
    #[cfg(any(test, fuzzing))]
    EagerInterp,
    /// The same for `Jit`, where there is one.
    #[cfg(any(test, fuzzing))]
    EagerJit,
}

/// The size of Brainfuck's cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CellSize {
    /// Wraps, and shows unsigned.
    Bits8,
    /// Wraps, and shows unsigned.
    Bits16,
    /// Wraps, and shows signed.
    Bits32,
    /// Wraps, and shows signed.
    Bits64,
    /// Holds any integer.
    Big,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TapeShape {
    #[default]
    Infinite,
    Bounded(usize),
    Ring(usize),
}

/// What Brainfuck's `,` does once the input has ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EndOfInput {
    /// Stores 0.
    #[default]
    Zero,
    /// Stores -1.
    MinusOne,
    /// Leaves the cell as it is.
    Unchanged,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum IoMode {
    #[default]
    Bytes,
    Utf8,
    Numbers,
}

impl CellSize {
    pub(crate) fn bits(self) -> Option<u32> {
        (self != Self::Big).then(|| 8 << self as u32)
    }
}

impl TapeShape {
    pub fn indexes(self) -> std::ops::RangeInclusive<i64> {
        match self {
            Self::Infinite => -(Self::MOST_CELLS as i64)..=Self::MOST_CELLS as i64,
            Self::Bounded(cells) | Self::Ring(cells) => 0..=cells as i64 - 1,
        }
    }

    /// Keeps sums of indexes far from overflow.
    pub const MOST_CELLS: usize = isize::MAX as usize >> 8;
}

impl FromStr for TapeShape {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let cells = |count: &str| match parse_count(count) {
            Ok(0) => Err("a tape needs at least one cell".to_owned()),
            Ok(cells) if cells <= Self::MOST_CELLS as u64 => Ok(cells as usize),
            Ok(_) => Err(format!("{count} cells are too many; use `infinite`")),
            Err(_) => Err("expected `infinite`, a number of cells, or `ring:` and one".to_owned()),
        };
        match text.strip_prefix("ring:") {
            _ if text == "infinite" => Ok(Self::Infinite),
            Some(count) => cells(count).map(Self::Ring),
            None => cells(text).map(Self::Bounded),
        }
    }
}

impl fmt::Display for TapeShape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Infinite => f.write_str("infinite"),
            Self::Bounded(cells) => write!(f, "{cells}"),
            Self::Ring(cells) => write!(f, "ring:{cells}"),
        }
    }
}
