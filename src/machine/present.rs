//! Questions about the present moment.

use std::ops::{Range, RangeInclusive};

use super::{Frame, Memory, Region, Scope, Site, Slot, Value, ValuePanel};
use crate::source::Span;

/// Where the run is.
pub trait Progress {
    fn step(&self) -> u64;

    /// What runs next, or `None` at the end.
    fn site(&self) -> Option<Site>;

    /// Every site whose breakpoint is hit here: also one that stands for a line or a function
    /// that starts with the next step.
    #[cfg(test)]
    fn sites(&self) -> Vec<Site> {
        self.site().into_iter().collect()
    }

    /// The code that made the next step's arguments.
    fn extents(&self) -> Vec<Span> {
        Vec::new()
    }

    /// Whether the program has asked that nothing more be run.
    fn has_quit(&self) -> bool {
        false
    }

    /// The number of calls in progress. Frames count from 0, the outermost, up to this.
    fn depth(&self) -> usize;

    fn frame(&self, frame: usize) -> Frame;

    /// The loops around a frame's position, innermost first.
    fn loops(&self, frame: usize, limit: usize) -> Vec<Span>;
}

/// The stack and the variables.
pub trait Data {
    /// Whether the program can use a stack at all.
    fn has_stack(&self) -> bool;

    /// The names that belong to a frame, at most `limit` of them.
    fn locals(&self, _frame: usize, _limit: usize) -> Vec<(String, Value)> {
        Vec::new()
    }

    fn panels(&self, _frame: usize) -> Vec<ValuePanel> {
        Vec::new()
    }

    /// The program's own name for a cell.
    fn name_of(&self, _: Slot) -> Option<String> {
        None
    }

    /// What a value on the stack may stand for.
    fn explain(&self, value: &Value) -> Option<String> {
        value.character()
    }

    /// `None` if there is no such cell, or its memory is gone.
    fn read(&self, slot: Slot) -> Option<Value>;

    fn stack_len(&self) -> usize;

    /// Counts from the top.
    fn stack_item(&self, index: usize) -> Option<Value>;

    /// The top items, top first.
    fn side_stack(&self, _: SideStack, _limit: usize) -> Vec<Value> {
        Vec::new()
    }
}

/// Besides the stack of data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SideStack {
    Floats,
    Returns,
}

impl SideStack {
    pub const ALL: [Self; 2] = [Self::Floats, Self::Returns];

    pub fn name(self) -> &'static str {
        match self {
            Self::Floats => "Floats",
            Self::Returns => "Return stack",
        }
    }
}

/// For a language whose data lies in rows of cells.
pub trait Memories {
    /// The memory that a frame works on. A machine without any shows [`Data::panels`].
    fn memory(&self, _frame: usize) -> Option<Memory> {
        None
    }

    /// The ranges of addresses that have memory, in order, if the layout is by address.
    fn areas(&self) -> Vec<RangeInclusive<i64>> {
        Vec::new()
    }

    /// The indexes of a frame's tape from its first cell in use to its last, with 0 and the pointer.
    fn extent(&self, _frame: usize) -> RangeInclusive<i64> {
        0..=0
    }

    /// The names that the program has given to addresses.
    fn cell_names(&self) -> Vec<String> {
        Vec::new()
    }

    /// The cells of a frame's tape that are not zero. This one does cost the whole tape.
    fn used_cells(&self, _frame: usize) -> Vec<(i64, Value)> {
        Vec::new()
    }
}

/// For the profiler and the heat map.
pub trait Counts {
    /// How often each piece of code that starts in this range has run, if that is being counted.
    fn hits(&self, file: usize, bytes: Range<usize>) -> Vec<(Span, u64)>;

    /// The steps that were taken in each of these ranges, likewise.
    fn steps_in(&self, file: usize, ranges: &[Range<usize>]) -> Vec<u64> {
        ranges
            .iter()
            .map(|bytes| self.hits(file, bytes.clone()).iter().map(|(_, hits)| hits).sum())
            .collect()
    }

    /// The steps of each loop and function, likewise. This costs the whole program.
    fn regions(&self) -> Vec<Region>;
}

/// The user's questions, in the machine's language.
pub trait Expressions {
    /// Finds mistakes that do not depend on the state.
    fn check_expression(&self, text: &str, scope: Scope) -> Result<(), String>;

    fn evaluate(&self, text: &str, scope: Scope) -> Result<Value, String>;

    /// The cell that the user means by this text.
    fn locate(&self, text: &str, scope: Scope) -> Result<Slot, String>;

    /// The words that expressions know, which cannot be labels.
    fn keywords(&self) -> &'static [&'static str] {
        &[]
    }

    /// For the help: what `locate` takes, and what `evaluate` takes.
    fn terms(&self) -> [&'static str; 2];
}
