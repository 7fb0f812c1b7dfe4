//! Chooses among the three engines, and hands the state from one to the next.
//!
//! The stepper holds the state, and takes whatever operator the others will not: a fault, a
//! probe's event, and the last steps before a target.

mod fast_code;
mod fast_run;
mod plan;
mod shortcuts;
#[cfg(test)]
mod tests;

pub use plan::Tuning;

use std::sync::Arc;

use super::TapeShape;
use super::cell::Cell;
use super::ir::{Variant, Width};
use super::probing::Probing;
use super::scout::Scout;
use super::stepper::Stepper;
use crate::machine::{Alarm, Armed, Console, Probes, Stop, Until};
use fast_run::Return;
use plan::Plan;

/// Enough for time travel's searches, the user's breakpoints and a few recent moves.
const PLANS_KEPT: usize = 6;

/// A fence is given up once it has been moved this often, if that is also once in so many steps.
/// Looking at the operators in native code is then quicker.
const MOST_FENCES: u64 = 2000;
const STEPS_PER_FENCE: u64 = 20_000;

pub struct Engines {
    /// The latest is last.
    probings: Vec<Arc<Probing>>,
    /// How often a fence has been put up, and the steps taken with one.
    fenced: (u64, u64),
    tuning: Tuning,
    /// The latest is last.
    plans: Vec<Plan>,
}

impl Engines {
    pub fn new(tuning: Tuning) -> Self {
        Self { tuning, plans: Vec::new(), probings: Vec::new(), fenced: (0, 0) }
    }

    /// For when the program changes.
    pub fn forget(&mut self) {
        self.plans.clear();
        self.probings.clear();
    }

    pub fn judge<C: Cell>(&mut self, stepper: &Stepper<C>, armed: &mut Armed) {
        let probing = &self.probing(stepper, &armed.probes);
        Scout { probing, armed, last_step: u64::MAX }.judge(stepper);
    }

    pub fn run<C: Cell>(
        &mut self,
        stepper: &mut Stepper<C>,
        until: &Until,
        armed: &mut Armed,
        console: &mut Console,
        alarm: &Alarm,
    ) -> Stop {
        loop {
            if let Some(stop) = self.run_one_plan(stepper, until, armed, console, alarm) {
                return stop;
            }
        }
    }

    /// `None` if it must go on with another.
    fn run_one_plan<C: Cell>(
        &mut self,
        stepper: &mut Stepper<C>,
        until: &Until,
        armed: &mut Armed,
        console: &mut Console,
        alarm: &Alarm,
    ) -> Option<Stop> {
        let (limits, probing) = (stepper.options.limits, &self.probing(stepper, &armed.probes));
        // A watched tape may have yet to be made, and fast code would not notice that it was.
        let births = probing.reads.iter().chain(&probing.writes).map(|(_, cells)| cells.memory);
        let pause = births.filter(|&id| id > stepper.step).fold(until.step, u64::min);
        let last_step = pause.min(limits.last_step());
        let logs_calls = armed.crossings.capacity() > 0;
        armed.guard.floor = armed.guard.floor.min(stepper.store.stack.len());
        let mut scout = Scout { probing, armed, last_step: until.step };
        scout.begin(stepper);
        stepper.store.fence = None;
        let (mut fenced, mut plan) =
            (self.fenced, self.plan(stepper, until, (probing, logs_calls), console));
        let (mut has_run_fast, mut comeback) = (false, None::<Return>);
        let stop = loop {
            let step = stepper.step;
            if step >= pause && !stepper.is_finished() {
                break Stop::Paused;
            } else if let Some(assertion) = stepper.failed_assertion() {
                break Stop::Fault(stepper.fault_of(assertion));
            } else if stepper.is_finished() {
                break Stop::Finished;
            } else if step >= limits.last_step() {
                break Stop::Fault(limits.out_of_steps());
            }
            if let Some(plan) =
                plan.as_mut().filter(|_| put_up_fence(stepper, &scout, &mut fenced.0))
            {
                let node =
                    comeback.take_if(|comeback| comeback.is_due(stepper)).map(|due| due.node);
                // Otherwise fast code has just refused to go on from here.
                if !has_run_fast || node.is_some() {
                    let run = (until, &mut scout, &mut *console, alarm);
                    match plan.leap(stepper, run, node, last_step) {
                        Ok(Some(next)) => comeback = Some(next),
                        Ok(None) => comeback = comeback.filter(|_| stepper.step == step),
                        Err(fault) => break Stop::Fault(fault),
                    }
                }
                has_run_fast = stepper.step > step;
                if !has_run_fast {
                    plan.take_shortcut(stepper, last_step);
                }
            }
            if stepper.step == step
                && let Err(stop) = scout.execute(stepper, console)
            {
                break stop;
            }
            scout.look(stepper);
            #[cfg(test)]
            tests::WORK.set(tests::WORK.get() + 1);
            if !probing.fenced.is_empty() {
                fenced.1 = fenced.1.saturating_add(stepper.step - step);
            }
            let pauses = alarm.has_rung()
                || console.needs_attention(until.written)
                || stepper.store.calls.len() < until.depth_below
                || scout.has_events();
            if pauses && !stepper.is_finished() {
                break Stop::Paused;
            } else if is_a_bad_fence(fenced) {
                self.fenced = fenced;
                return None;
            }
        };
        self.fenced = fenced;
        Some(stop)
    }

    fn probing<C: Cell>(&mut self, stepper: &Stepper<C>, probes: &Arc<Probes>) -> Arc<Probing> {
        let found = self.probings.iter().rposition(|probing| probing.probes == *probes);
        let known = found.map(|at| self.probings.remove(at));
        let may_fence = known.is_none() || !is_a_bad_fence(self.fenced);
        if known.is_none() || !may_fence {
            self.fenced = (0, 0);
        }
        let compile =
            || Probing::new(probes, &stepper.program, &stepper.options, C::BITS, may_fence);
        let probing = known.filter(|_| may_fence).unwrap_or_else(|| Arc::new(compile()));
        self.probings.drain(..(self.probings.len() + 1).saturating_sub(PLANS_KEPT));
        self.probings.push(Arc::clone(&probing));
        probing
    }

    fn plan<C: Cell>(
        &mut self,
        stepper: &Stepper<C>,
        until: &Until,
        (probing, logs_calls): (&Arc<Probing>, bool),
        console: &mut Console,
    ) -> Option<&mut Plan> {
        self.tuning.warm_up?;
        let options = &stepper.options;
        let variant = Variant {
            width: Width(C::BITS),
            clock: until.clock
                || until.step < u64::MAX
                || options.limits.steps.is_some()
                || !probing.probes.is_empty()
                || probing.needs_the_clock,
            slack: self.tuning.slack,
            grows: options.tape == TapeShape::Infinite && probing.fenced.is_empty(),
            probing: Arc::clone(probing),
            counts: stepper.tallies.is_some(),
            logs_calls,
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

fn is_a_bad_fence((fences, steps): (u64, u64)) -> bool {
    fences > MOST_FENCES.max(steps / STEPS_PER_FENCE)
}

/// Returns whether anything but the stepper may go on from here.
#[inline]
fn put_up_fence<C: Cell>(stepper: &mut Stepper<C>, scout: &Scout, fences: &mut u64) -> bool {
    if scout.probing.fenced.is_empty() {
        return true;
    }
    let store = &mut stepper.store;
    let index = store.index_of(&store.tape, store.tape.pointer);
    store.fence.take_if(|fence| !fence.contains(&index));
    *fences += u64::from(store.fence.is_none());
    !store
        .fence
        .get_or_insert_with(|| scout.probing.settled_around(index, &scout.probing.fenced))
        .is_empty()
}
