//! What the fast engines are given, and what they share with the code that chooses among them.

mod heat;
pub mod search;
pub mod view;

use std::ops::Range;

pub use heat::Heat;

use super::cell::Cell;
use super::ir::{Ir, Reach};
use super::stepper::Stepper;
use crate::machine::{Alarm, Armed, Console, Until};
use view::Watched;

/// Where a fast engine starts, or has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handover {
    pub node: usize,
    /// A place in the cells, or near them.
    pub base: isize,
    /// It stops at the first look at the clock that would make this negative.
    pub fuel: i64,
    /// The operator, if native code has stopped inside the node. The base has then moved with the pointer.
    pub inside: Option<u32>,
}

/// What a fast engine works on, and what it must stop for.
pub struct Workspace<'a, C> {
    pub stepper: &'a mut Stepper<C>,
    pub console: &'a mut Console,
    pub until: &'a Until,
    pub alarm: &'a Alarm,
    /// The places of the current tape that it may use.
    pub open: Range<usize>,
    pub watched: &'a Watched,
    pub armed: &'a mut Armed,
}

impl<C: Cell> Workspace<'_, C> {
    /// Fast code checks only its moves, so it is safe only from a start that has the routine's
    /// margin or, if the tape does not grow, the pointer's own cell.
    pub fn check(&self, ir: &Ir, handover: Handover) {
        let (store, pointer) = (&self.stepper.store, ir.nodes[handover.node].pointer);
        let Reach { low, high } =
            if ir.variant.grows { ir.margin(handover.node) } else { Reach::at(pointer) };
        let is_open = |cell| self.open.contains(&((handover.base + cell as isize) as usize));
        assert!(is_open(low) && is_open(high), "fast code was entered without its margin");
        assert!(
            store.tape.start <= self.open.start
                && self.open.end <= store.tape.end.min(store.cells.len())
        );
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compiling {
    Never,
    /// Hot code, on another thread, each time the interpreter has made this many visits.
    WhenHot(u32),
    #[cfg(feature = "jit")]
    AtOnce,
}
