//! Moves forwards: runs the machine, and judges each of its pauses.

use std::sync::Arc;

use super::replay::OutOfTime;
use super::{Debugger, Reason};
use crate::machine::{Fault, Goal, Machine, Scope, Slot, Stop, Until, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Honour {
    Breakpoints,
    Nothing,
}

#[derive(Clone, Copy, Debug)]
pub struct Forward {
    goal: Goal,
    honour: Honour,
}

/// An enabled watchpoint, and what its cell last held.
pub struct Watched {
    pub id: u32,
    pub slot: Slot,
    pub value: Option<Value>,
}

impl Watched {
    /// The old and the new value, if the cell has changed since the last look.
    pub fn update(&mut self, machine: &dyn Machine) -> Option<(Value, Value)> {
        let old = std::mem::replace(&mut self.value, machine.read(self.slot));
        old.zip(self.value.clone()).filter(|(old, new)| old != new)
    }
}

impl Forward {
    pub fn new(goal: Goal, honour: Honour) -> Self {
        Self { goal, honour }
    }
}

impl Debugger {
    pub(super) fn run_forward(&mut self, motion: &Forward) -> Result<Reason, OutOfTime> {
        let until = self.until(motion);
        if until.traps.is_empty() && until.depth_below == 0 {
            self.approach(until.step.max(self.machine.step()))?;
        }
        let mut watched =
            if motion.honour == Honour::Breakpoints { self.watched() } else { Vec::new() };
        loop {
            self.keep_pace()?;
            if self.console.output().len() >= until.written {
                let most = self.settings.most_output;
                return Ok(Reason::Fault(Fault(format!(
                    "the output is over {most} (--max-memory)"
                ))));
            }
            let before = self.machine.step();
            let mut stop = self.leg(&until);
            let mut reason = self.watchpoint_hit(&mut watched);
            if self.catch_up() {
                watched.iter_mut().for_each(|watched| drop(watched.update(self.machine())));
                stop = Stop::Paused;
            }
            if self.machine.step() > before && motion.honour == Honour::Breakpoints {
                for id in self.enabled_here() {
                    reason = reason
                        .or(self.judge(id, Reason::Breakpoint(id)).filter(|hit| self.counts(hit)));
                }
            }
            return Ok(match (reason, stop) {
                (Some(reason), _) => reason,
                (_, Stop::Input) => Reason::Input,
                (_, Stop::Fault(fault)) => Reason::Fault(fault),
                (_, Stop::Finished) => Reason::Finished,
                (_, Stop::Paused) if self.has_reached(motion.goal) => Reason::Arrived,
                (_, Stop::Paused) if self.console.needs_attention(usize::MAX) => {
                    return Err(OutOfTime);
                }
                (_, Stop::Paused) => continue,
            });
        }
    }

    fn until(&self, motion: &Forward) -> Until {
        let written = usize::try_from(self.settings.most_output.0).unwrap_or(usize::MAX);
        let mut until = Until { written, ..Until::default() };
        if motion.honour == Honour::Breakpoints {
            until.traps = Arc::clone(self.breakpoints.traps());
        }
        match motion.goal {
            Goal::Step(step) => until.step = step,
            Goal::DepthBelow(depth) => until.depth_below = depth,
            Goal::Arrive { site, .. } => drop(Arc::make_mut(&mut until.traps).sites.insert(site)),
            Goal::End => {}
        }
        until
    }

    pub(super) fn has_reached(&self, goal: Goal) -> bool {
        let machine = &self.machine;
        match goal {
            Goal::Step(step) => machine.step() >= step,
            Goal::DepthBelow(depth) => machine.depth() < depth,
            Goal::Arrive { site, depth } => {
                machine.depth() <= depth && machine.sites().contains(&site)
            }
            Goal::End => false,
        }
    }

    pub(super) fn watched(&self) -> Vec<Watched> {
        let is_enabled = |id| self.breakpoints.get(id).is_some_and(|point| point.enabled);
        let enabled = self.breakpoints.watchpoints().filter(|(id, _)| is_enabled(*id));
        enabled.map(|(id, slot)| Watched { id, slot, value: self.machine.read(slot) }).collect()
    }

    fn watchpoint_hit(&mut self, watched: &mut [Watched]) -> Option<Reason> {
        let mut first = None;
        for watched in watched {
            if let Some((old, new)) = watched.update(self.machine()) {
                let reason = Reason::Watch { id: watched.id, slot: watched.slot, old, new };
                first = first.or(self.judge(watched.id, reason).filter(|hit| self.counts(hit)));
            }
        }
        first
    }

    pub(super) fn enabled_here(&self) -> Vec<u32> {
        let here = self.machine.sites().into_iter().flat_map(|site| self.breakpoints.at(site));
        here.filter(|(_, point)| point.enabled).map(|(id, _)| id).collect()
    }

    /// The reason, if the condition of this breakpoint or watchpoint holds.
    pub(super) fn judge(&self, id: u32, reason: Reason) -> Option<Reason> {
        match self.condition_holds(id) {
            Ok(holds) => holds.then_some(reason),
            Err(problem) => Some(Reason::BadCondition(id, problem)),
        }
    }

    /// Counts a hit, and says whether it stops the program.
    pub(super) fn counts(&mut self, reason: &Reason) -> bool {
        match reason {
            Reason::Breakpoint(id) | Reason::Watch { id, .. } => self.breakpoints.hit(*id),
            _ => true,
        }
    }

    fn condition_holds(&self, id: u32) -> Result<bool, String> {
        let scope = Scope { frame: self.machine.depth(), labels: &self.labels };
        match self.breakpoints.get(id).and_then(|point| point.condition.as_ref()) {
            Some(condition) => self.machine.evaluate(condition, scope)?.truth(),
            None => Ok(true),
        }
    }
}
