//! Forth as a [`Machine`].

use std::rc::Rc;
use std::sync::Arc;

use super::code::{FIRST_CODE, INTERPRETER};
use super::fast::Fast;
use super::sites::{ANY_CALL, quiet};
use super::tally::Tally;
use super::views::Caches;
use super::vm::Vm;
use super::{snapshot, views};
use crate::machine::{
    Alarm, Assignment, Budget, Console, Goal, Limits, Machine, Reading, Scope, Site, Snapshot,
    Stop, Until,
};
use crate::source::{Diagnostic, SourceFile};

pub struct Forth {
    pub vm: Vm,
    fast: Fast,
    pub caches: Caches,
}

impl Forth {
    pub fn new(limits: Limits) -> Self {
        Self { vm: Vm::new(limits), fast: Fast::default(), caches: Caches::default() }
    }

    /// For a change to the machine, which its views must follow.
    fn change(&mut self) -> &mut Vm {
        self.caches.moment.take();
        &mut self.vm
    }

    /// Every site whose breakpoint is hit here, some perhaps twice.
    pub fn sites_here(&self) -> Option<[Site; 2]> {
        Some(match (self.vm.site()?, self.vm.registers.ip) {
            (site, INTERPRETER) => [site, quiet(site)],
            (_, ip) => self.vm.dictionary.sites_at(ip),
        })
    }

    fn reason_to_stop(&self, until: &Until, console: &Console, alarm: &Alarm) -> Option<Stop> {
        let is_trap = |site: &Site| until.traps.sites.contains(site);
        let pauses = self.vm.registers.step >= until.step
            || self.vm.calls.height < until.depth_below
            || alarm.has_rung()
            || console.needs_attention(until.written)
            || !until.traps.sites.is_empty() && self.sites_here().iter().flatten().any(is_trap);
        if self.vm.is_finished() { Some(Stop::Finished) } else { pauses.then_some(Stop::Paused) }
    }
}

impl Machine for Forth {
    fn run(&mut self, until: &Until, console: &mut Console, alarm: &Alarm) -> Stop {
        let vm = self.change();
        if vm.is_finished() {
            return Stop::Finished;
        } else if vm.registers.step >= until.step {
            return Stop::Paused;
        }
        let (last, depth) = (until.step.min(vm.limits.last_step()), vm.calls.height);
        let watched: Vec<_> =
            until.traps.slots.iter().map(|slot| (slot.index, vm.watched(slot.index))).collect();
        let pauses_at_calls = until.traps.sites.contains(&ANY_CALL);
        loop {
            let vm = &mut self.vm;
            if vm.registers.step >= last {
                return vm.limits.out_of_steps().into();
            }
            if let Err(stop) = vm.step(console) {
                return stop;
            }
            let has_called = pauses_at_calls && vm.calls.height > depth;
            let has_changed = watched.iter().any(|&(address, old)| vm.watched(address) != old);
            let stop = self.reason_to_stop(until, console, alarm);
            if let Some(stop) = stop.or((has_called || has_changed).then_some(Stop::Paused)) {
                return stop;
            }
            if self.vm.registers.ip >= FIRST_CODE && self.vm.tally.is_none() && !pauses_at_calls {
                self.fast.run(&mut self.vm, until, last);
                if let Some(stop) = self.reason_to_stop(until, console, alarm) {
                    return stop;
                }
            }
        }
    }

    fn step_over(&self) -> Goal {
        Goal::DepthBelow(self.vm.calls.height + 1)
    }

    fn step_back_over(&self) -> Goal {
        Goal::Step(self.vm.registers.step)
    }

    fn loop_exit(&self) -> Option<Goal> {
        let dictionary = &self.vm.dictionary;
        let innermost = dictionary.loops_around(self.vm.registers.ip).next()?;
        let site = dictionary.code[*innermost.end() as usize + 1].site;
        Some(Goal::Arrive { site, depth: self.vm.calls.height })
    }

    fn assign(&mut self, text: &str, scope: Scope) -> Result<Assignment, String> {
        let text = views::assign(self.change(), text, scope)?;
        Ok(Assignment { frame: scope.frame, text })
    }

    fn append(&mut self, file: &Arc<SourceFile>) -> Result<(), Diagnostic> {
        let vm = self.change();
        let added = Rc::make_mut(&mut vm.library).add(file);
        added.map_err(|problem| Diagnostic::new(problem, file, 0))?;
        vm.settle();
        Ok(())
    }

    fn truncate(&mut self, files: usize) {
        Rc::make_mut(&mut self.change().library).truncate(files);
    }

    fn readings(&self) -> Vec<Reading> {
        self.vm.library.readings()
    }

    fn replay(&mut self, readings: Vec<Reading>) {
        Rc::make_mut(&mut self.change().library).replay(readings);
    }

    fn count(&mut self, is_on: bool) {
        self.change().tally = is_on.then(Tally::default);
    }

    fn abandon(&mut self, file: usize) {
        let vm = self.change();
        vm.unwind_everything();
        vm.stack.truncate(0);
        vm.registers.next_file = vm.registers.next_file.max(file.saturating_add(1));
        vm.settle();
    }

    fn snapshot(&mut self, budget: &Budget, near: Option<&Snapshot>) -> Option<Snapshot> {
        snapshot::take(&self.vm, budget, near)
    }

    fn restore(&mut self, snapshot: &Snapshot) {
        let vm = self.change();
        snapshot::restore(vm, snapshot);
        vm.settle();
    }
}
