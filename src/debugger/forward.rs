//! Moves forwards: runs the machine, and judges each of its pauses.

use std::sync::Arc;

use super::{Debugger, Reason};
use crate::machine::{Alarm, Fault, Goal, Scope, Slot, Stop, Until, Value};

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
    id: u32,
    slot: Slot,
    value: Option<Value>,
}

impl Forward {
    pub fn new(goal: Goal, honour: Honour) -> Self {
        Self { goal, honour }
    }
}

impl Debugger {
    /// `None` if the alarm rang first.
    pub(super) fn run_forward(&mut self, motion: &mut Forward, alarm: &Alarm) -> Option<Reason> {
        let until = self.until(motion);
        let mut watched = self.watched();
        loop {
            if self.console.output().len() >= until.written {
                let most = self.settings.most_output;
                return Some(Reason::Fault(Fault(format!(
                    "the output is over {most} (--max-memory)"
                ))));
            }
            let before = self.machine.step();
            let stop = self.machine.run(&until, &mut self.console, alarm);
            let moved = self.machine.step() > before;
            if moved && motion.honour == Honour::Breakpoints {
                let changed = self.watchpoint_hit(&mut watched);
                if let Some(reason) = changed.or(self.breakpoint_hit()) {
                    return Some(reason);
                }
            }
            match stop {
                Stop::Input => return Some(Reason::Input),
                Stop::Fault(fault) => return Some(Reason::Fault(fault)),
                Stop::Finished => return Some(Reason::Finished),
                Stop::Paused if self.has_reached(motion.goal) => return Some(Reason::Arrived),
                Stop::Paused if alarm.has_rung() => return None,
                Stop::Paused => {}
            }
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

    fn has_reached(&self, goal: Goal) -> bool {
        let machine = &self.machine;
        match goal {
            Goal::Step(step) => machine.step() >= step,
            Goal::DepthBelow(depth) => machine.depth() < depth,
            Goal::Arrive { site, depth } => {
                machine.site() == Some(site) && machine.depth() <= depth
            }
            Goal::End => false,
        }
    }

    fn watched(&self) -> Vec<Watched> {
        let is_enabled = |id| self.breakpoints.get(id).is_some_and(|point| point.enabled);
        let enabled = self.breakpoints.watchpoints().filter(|(id, _)| is_enabled(*id));
        enabled.map(|(id, slot)| Watched { id, slot, value: self.machine.read(slot) }).collect()
    }

    fn watchpoint_hit(&mut self, watched: &mut [Watched]) -> Option<Reason> {
        let mut first = None;
        for Watched { id, slot, value } in watched {
            let old = std::mem::replace(value, self.machine.read(*slot));
            if let (Some(old), Some(new)) = (old, value.clone())
                && old != new
            {
                let reason = self.hit(*id, Reason::Watch { id: *id, index: slot.index, old, new });
                first = first.or(reason);
            }
        }
        first
    }

    fn breakpoint_hit(&mut self) -> Option<Reason> {
        let here = self.breakpoints.at(self.machine.site()?);
        let ids: Vec<u32> = here.filter(|(_, point)| point.enabled).map(|(id, _)| id).collect();
        ids.into_iter().fold(None, |first, id| first.or(self.hit(id, Reason::Breakpoint(id))))
    }

    fn hit(&mut self, id: u32, reason: Reason) -> Option<Reason> {
        match self.condition_holds(id) {
            Ok(holds) => (holds && self.breakpoints.hit(id)).then_some(reason),
            Err(problem) => Some(Reason::BadCondition(id, problem)),
        }
    }

    fn condition_holds(&self, id: u32) -> Result<bool, String> {
        let scope = Scope { frame: self.machine.depth(), labels: &self.labels };
        match self.breakpoints.get(id).and_then(|point| point.condition.as_ref()) {
            Some(condition) => Ok(self.machine.evaluate(condition, scope)?.is_true()),
            None => Ok(true),
        }
    }
}
