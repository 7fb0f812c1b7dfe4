//! The optimised program: a flat list of nodes, which both fast engines run.
//!
//! Cells are addressed from a base pointer that moves only when it must. Between any two nodes
//! the memory is exactly what the stepper would have made it, so an engine can leave at any node.
//! It can come in only at an entry, as no node from there on assumes anything about the cells.

mod block;
mod linear;
pub mod print;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use block::{Block, Charge, Over, Reach, Repeat};
pub use linear::{Linear, Offset, Term, Width};

use super::claim::Claim;
use super::probing::Probing;

/// The index of the loop whose turns are to be counted, if they are.
pub type Tally = Option<u32>;

/// The most steps that fast code is given at once, so that no sum of costs can overflow.
pub const MOST_FUEL: u64 = 1 << 40;

#[derive(Debug)]
pub struct Ir {
    pub variant: Variant,
    pub nodes: Vec<Node>,
    /// In the order of their nodes.
    pub routines: Vec<Routine>,
    /// For an operator, the node that starts there.
    pub entries: FxHashMap<u32, u32>,
    pub cases: Vec<Case>,
    /// The first node of each function.
    #[cfg_attr(not(feature = "jit"), expect(dead_code))]
    pub functions: Vec<u32>,
}

/// What the code is made for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variant {
    pub width: Width,
    /// Whether it counts steps. If not, it counts turns of loops, just to come up for air.
    pub clock: bool,
    /// The most steps between two looks at the clock.
    pub slack: u64,
    /// Whether the tape grows, so that room can be made before it is needed.
    pub grows: bool,
    pub probing: Arc<Probing>,
    /// If a `#` writes the state out, whether it does so in classic files too.
    pub dumps: Option<bool>,
    /// Whether it tallies the turns of each loop, for the profiler.
    pub counts: bool,
    pub logs_calls: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    pub action: Action,
    /// The operator that the stepper would be at.
    pub at: u32,
    /// Where its pointer would be.
    pub pointer: Offset,
    /// The steps that were taken before this node, and are not yet on the clock.
    pub owed: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    Block(Box<Block>),
    Repeat(Box<Repeat>),
    Scan(Box<Scan>),
    /// Jumps past its `Close` if the cell is zero.
    Open {
        close: u32,
        kind: LoopKind,
    },
    Close {
        open: u32,
        kind: LoopKind,
        tally: Tally,
    },
    /// Moves the base pointer.
    Move(Offset),
    /// Looks at the clock.
    Tick,
    Write,
    Read,
    Push,
    Peek,
    Pop,
    CountLoaded,
    Call(Call),
    Return,
    /// An entry that is not a loop's.
    Enter,
    /// Where a repeat over cases may land, and its number.
    Case(u32),
    /// Probes are judged before this operator.
    Probe,
    /// The stepper must check the assertions, unless this holds.
    Assert(Claim),
    /// The stepper must take this operator.
    Leave,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoopKind {
    /// The cell is always zero at the `]`.
    Once,
    /// Every turn moves the pointer by the same distance, so the tape's end will stop it.
    Marching,
    General,
}

/// A loop that only looks for a cell: `[>>]`, or with a bias of 1, `[->>+]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scan {
    pub stride: Offset,
    /// Added to the cell under the pointer, and taken off again on leaving it.
    pub bias: i64,
    pub steps_per_turn: u64,
    /// Of the first turn.
    pub reach: Reach,
    pub tally: Tally,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Call {
    /// For a call on a new tape, the number of `\`.
    pub arguments: Option<u32>,
    pub callee: Option<u32>,
}

/// Native code reads these.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Case {
    pub node: u32,
    pub pointer: Offset,
}

/// A function, or a stretch of main code.
#[derive(Clone, Copy, Debug)]
pub struct Routine {
    pub first: u32,
    /// All the cells that it may use. A growing tape has them whenever it runs, so only moves check the bounds.
    pub margin: Reach,
    /// Whether its base pointer ever moves.
    pub roams: bool,
}

impl Ir {
    pub fn entry(&self, at: usize) -> Option<usize> {
        self.entries.get(&(at as u32)).map(|&node| node as usize)
    }

    /// Whether the node is a block that stands for all the turns of the loop whose `]` follows.
    pub fn may_turn_again(&self, node: usize) -> bool {
        let next = self.nodes[node + 1..].iter().find(|next| next.action != Action::Tick);
        matches!(next, Some(Node { action: Action::Close { kind: LoopKind::Once, .. }, .. }))
    }

    pub fn routine(&self, node: usize) -> Routine {
        self.routines[self.routines.partition_point(|routine| routine.first as usize <= node) - 1]
    }

    pub fn margin(&self, node: usize) -> Reach {
        self.routine(node).margin
    }
}

impl Variant {
    pub fn plain(width: Width) -> Self {
        Self {
            width,
            clock: false,
            slack: u16::MAX.into(),
            grows: true,
            probing: Arc::default(),
            dumps: None,
            counts: false,
            logs_calls: false,
        }
    }

    /// Whether turns of a loop may be taken without going through them.
    pub fn has_repeats(&self) -> bool {
        !self.counts && !self.probing.spells_out()
    }

    /// The cells at which a node needs more care if they are watched.
    pub fn guarded(&self, node: &Node) -> SmallVec<[Offset; 8]> {
        let has_reads = !self.probing.reads.is_empty();
        let (block, is_own) = match &node.action {
            _ if !self.probing.watches() => (None, false),
            Action::Block(block) => (Some(&**block), false),
            Action::Repeat(repeat) if has_reads => {
                return repeat.turn.touched().chain(repeat.tested.iter().copied()).collect();
            }
            Action::Repeat(repeat) => (Some(&repeat.turn), false),
            Action::Read | Action::Peek | Action::Pop | Action::CountLoaded => (None, true),
            Action::Call(call) if has_reads => {
                return (node.pointer..=node.pointer + call.arguments.unwrap_or(0) as Offset)
                    .collect();
            }
            Action::Open { .. }
            | Action::Close { .. }
            | Action::Write
            | Action::Push
            | Action::Return => (None, has_reads),
            _ => (None, false),
        };
        block.into_iter().flat_map(Block::touched).chain(is_own.then_some(node.pointer)).collect()
    }

    /// Whether a block must know that it fits in the time left, before it runs.
    pub fn is_heavy(&self, block: &Block) -> bool {
        if self.clock {
            block.worst_steps(self.width) > self.slack / 2
        } else {
            !block.charges.is_empty()
        }
    }

    /// What a node that settles with the clock puts on it.
    pub fn toll(&self, node: &Node) -> u32 {
        match node.action {
            Action::Tick => node.owed,
            _ if self.clock => node.owed + 1,
            Action::Close { kind: LoopKind::General, .. } | Action::Call(_) => 1,
            _ => 0,
        }
    }
}

impl Node {
    pub fn new(action: Action, at: usize, pointer: Offset) -> Self {
        Self { action, at: at as u32, pointer, owed: 0 }
    }

    pub fn reach(&self) -> Reach {
        let own = Reach::at(self.pointer);
        match &self.action {
            Action::Block(block) => block.reach,
            Action::Repeat(repeat) => repeat.turn.reach,
            Action::Scan(scan) => scan.reach.join(scan.lookahead(self.pointer)),
            Action::Call(Call { arguments: Some(more), .. }) => {
                own.join(own.shifted(*more as Offset))
            }
            _ => own,
        }
    }

    /// The cells that it may change, even for a moment.
    #[cfg(feature = "jit")]
    pub fn touched(&self) -> impl Iterator<Item = Offset> {
        let (block, own) = match &self.action {
            Action::Block(block) => (Some(&**block), None),
            Action::Repeat(repeat) => (Some(&repeat.turn), None),
            Action::Read | Action::Peek | Action::Pop | Action::CountLoaded => {
                (None, Some(self.pointer))
            }
            _ => (None, None),
        };
        block.into_iter().flat_map(Block::touched).chain(own)
    }
}

impl Scan {
    /// Cells that are tested between two checks of the bounds.
    pub const UNROLLED: Offset = 4;
    /// Longer strides stay loops, or their margins would be huge.
    pub const LONGEST_STRIDE: Offset = 1 << 10;
    /// Cells that a vector load may read ahead.
    const VECTOR: Offset = 32;

    pub const MOST_LOOKAHEAD: Offset = (Self::UNROLLED + 1) * Self::LONGEST_STRIDE + Self::VECTOR;

    fn lookahead(&self, pointer: Offset) -> Reach {
        let ahead = (Self::UNROLLED + 1) * self.stride + Self::VECTOR * self.stride.signum();
        Reach::at(pointer + ahead)
    }
}
