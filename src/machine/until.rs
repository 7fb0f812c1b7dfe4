//! When a machine stops, and why.

use crate::source::text::{Size, counted};

/// A place in the program where it can pause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site(pub u32);

/// One cell of one memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    /// See [`super::Memory::id`].
    pub memory: u64,
    pub index: i64,
}

#[derive(Clone, Copy, Debug)]
pub struct Until {
    pub step: u64,
    /// Pause once the console has this many bytes of output.
    pub written: usize,
    /// Pause once fewer calls than this are in progress.
    pub depth_below: usize,
    /// Whether anyone will ask for the step count. If not, a machine need not keep it.
    pub clock: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    Paused,
    /// The next step reads, and there is nothing to read yet.
    Input,
    /// The next step cannot be taken.
    Fault(Fault),
    Finished,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Fault(pub String);

/// The end of a move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Step(u64),
    /// Fewer calls than this are in progress.
    DepthBelow(usize),
    /// At this site, with at most this many calls in progress.
    Arrive {
        site: Site,
        depth: usize,
    },
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub depth: usize,
    pub memory: Size,
    pub steps: Option<u64>,
}

impl Slot {
    /// These are no memories of a run, but places that a value passes through. Each counts from its bottom.
    pub const STACK: u64 = u64::MAX;
    pub const RETURN_STACK: u64 = u64::MAX - 1;
    pub const LOCALS: u64 = u64::MAX - 2;
    /// One byte of a memory by address.
    pub const BYTES: u64 = u64::MAX - 3;

    pub fn on_stack(index: usize) -> Self {
        Self { memory: Self::STACK, index: index as i64 }
    }

    pub fn is_a_cell(self) -> bool {
        self.memory < Self::BYTES
    }

    /// The first step at which it exists.
    pub fn birth(self) -> u64 {
        if self.is_a_cell() { self.memory } else { 0 }
    }
}

impl Fault {
    pub fn too_much_output(most: Size) -> Self {
        Self(format!("the output is over {most} (--max-memory)"))
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl Default for Until {
    fn default() -> Self {
        Self { step: u64::MAX, written: usize::MAX, depth_below: 0, clock: true }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self { depth: 1_000_000, memory: Size(1 << 30), steps: None }
    }
}

impl Limits {
    /// Leaves room to add the cost of a whole optimised loop without overflow.
    const LAST_STEP: u64 = 1 << 62;

    pub fn last_step(&self) -> u64 {
        self.steps.map_or(Self::LAST_STEP, |steps| steps.min(Self::LAST_STEP))
    }

    pub fn out_of_steps(&self) -> Fault {
        let steps = counted(self.last_step(), "step");
        Fault(match self.steps {
            Some(_) => format!("the program did not end within {steps} (--max-steps)"),
            None => format!("the step counter is full after {steps}"),
        })
    }

    pub fn too_deep(&self) -> Fault {
        let calls = counted(self.depth as u64, "call");
        Fault(format!("the recursion is deeper than {calls} (--max-depth)"))
    }

    pub fn out_of_memory(&self) -> Fault {
        Fault(format!("the program needs more than {} of memory (--max-memory)", self.memory))
    }
}
