//! Chooses among the three engines, and hands the state from one to the next.
//!
//! The stepper holds the state, and takes whatever operator the others will not: a fault, a
//! trap, a watched change, and the last steps before a target.

mod burst;
mod heat;
mod plan;
pub mod search;
mod shortcuts;
#[cfg(test)]
mod tests;
pub mod view;

pub use heat::Heat;
#[cfg(feature = "jit")]
pub use plan::Compiling;
pub use plan::Tuning;

use std::ops::Range;
use std::sync::Arc;

use super::TapeShape;
use super::cell::Cell;
use super::ir::{Ir, Reach, Variant, Width};
use super::stepper::Stepper;
use crate::machine::{Alarm, Console, Site, Slot, Stop, Until};
use plan::Plan;

/// Enough for time travel's searches, the user's breakpoints and a few recent moves.
const PLANS_KEPT: usize = 6;

pub struct Engines {
    tuning: Tuning,
    /// The latest is last.
    plans: Vec<Plan>,
}

/// Where a fast engine starts, or has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stint {
    pub node: usize,
    /// A place in the cells, or near them.
    pub base: isize,
    /// It stops at the first look at the clock that would make this negative.
    pub fuel: i64,
}

/// What a fast engine works on, and what it must stop for.
pub struct Surroundings<'a, C> {
    pub stepper: &'a mut Stepper<C>,
    pub console: &'a mut Console,
    pub until: &'a Until,
    pub alarm: &'a Alarm,
    /// The places of the current tape that it may use.
    pub open: Range<usize>,
    /// Those of the watched cells.
    pub watched: &'a [usize],
}

impl<C: Cell> Surroundings<'_, C> {
    /// Fast code checks only its moves, so it is safe only from a start that has the routine's
    /// margin or, if the tape does not grow, the pointer's own cell.
    pub fn check(&self, ir: &Ir, stint: Stint) {
        let (store, pointer) = (&self.stepper.store, ir.nodes[stint.node].pointer);
        let Reach { low, high } =
            if ir.variant.grows { ir.margin(stint.node) } else { Reach::at(pointer) };
        let is_open = |cell| self.open.contains(&((stint.base + cell as isize) as usize));
        assert!(is_open(low) && is_open(high), "fast code was entered without its margin");
        assert!(
            store.tape.start <= self.open.start
                && self.open.end <= store.tape.end.min(store.cells.len())
        );
    }
}

impl Engines {
    pub fn new(tuning: Tuning) -> Self {
        Self { tuning, plans: Vec::new() }
    }

    /// For when the program changes.
    pub fn forget(&mut self) {
        self.plans.clear();
    }

    pub fn run<C: Cell>(
        &mut self,
        stepper: &mut Stepper<C>,
        until: &Until,
        console: &mut Console,
        alarm: &Alarm,
    ) -> Stop {
        let (limits, traps) = (stepper.options.limits, &until.traps);
        let watched = |stepper: &Stepper<C>| -> Vec<Option<C>> {
            let store = &stepper.store;
            let read =
                |slot: &Slot| Some(store.get(store.window_with_id(slot.memory)?, slot.index));
            traps.slots.iter().map(read).collect()
        };
        let before = watched(stepper);
        // A watched tape may have yet to be made, and fast code would not notice that it was.
        let births = traps.slots.iter().map(|slot| slot.memory).filter(|&id| id > stepper.step);
        let pause = births.fold(until.step, u64::min);
        let last_step = pause.min(limits.last_step());
        let mut plan = self.plan(stepper, until, console);
        let mut has_burst = false;
        while !stepper.is_finished() {
            if stepper.step >= pause {
                return Stop::Paused;
            }
            if stepper.step >= limits.last_step() {
                return Stop::Fault(limits.out_of_steps());
            }
            let step = stepper.step;
            if let Some(plan) = &mut plan {
                // Fast code has just refused to go on from here.
                if !has_burst
                    && let Err(fault) = plan.leap(stepper, until, console, alarm, last_step)
                {
                    return Stop::Fault(fault);
                }
                has_burst = stepper.step > step;
                if !has_burst {
                    plan.take_shortcut(stepper, last_step);
                }
            }
            if stepper.step == step
                && let Err(stop) = stepper.execute(console)
            {
                return stop;
            }
            #[cfg(test)]
            tests::WORK.set(tests::WORK.get() + 1);
            let pauses = alarm.has_rung()
                || console.needs_attention(until.written)
                || stepper.store.calls.len() < until.depth_below
                || (!traps.sites.is_empty() && traps.sites.contains(&Site(stepper.at as u32)))
                || (!before.is_empty() && watched(stepper) != before);
            if pauses && !stepper.is_finished() {
                return Stop::Paused;
            }
        }
        Stop::Finished
    }

    fn plan<C: Cell>(
        &mut self,
        stepper: &Stepper<C>,
        until: &Until,
        console: &mut Console,
    ) -> Option<&mut Plan> {
        self.tuning.warm_up?;
        let options = &stepper.options;
        let variant = Variant {
            width: Width(C::BITS),
            clock: until.clock || until.step < u64::MAX || options.limits.steps.is_some(),
            slack: self.tuning.slack,
            grows: options.tape == TapeShape::Infinite,
            traps: Arc::clone(&until.traps),
            counts: stepper.tallies.is_some(),
            dumps: console.notes().map(|_| options.dump),
        };
        let found = self.plans.iter().rposition(|plan| plan.variant == variant);
        let plan = match found {
            Some(at) if at + 1 == self.plans.len() => return self.plans.last_mut(),
            Some(at) => self.plans.remove(at),
            None => Plan::new(&stepper.program, variant, *options, self.tuning),
        };
        self.plans.drain(..(self.plans.len() + 1).saturating_sub(PLANS_KEPT));
        self.plans.push(plan);
        self.plans.last_mut()
    }
}
