//! Forth as a [`Machine`].

use std::rc::Rc;
use std::sync::Arc;

use super::fast::Fast;
use super::parts::code::FIRST_CODE;
use super::probing::{Probing, Scout};
use super::views::Caches;
use super::vm::tally::Tally;
use super::vm::{Vm, snapshot};
use super::{Forth, Options, views, words};
use crate::machine::{
    Alarm, Armed, Assignment, Budget, Console, Edit, Goal, Happening, Outside, Reading, Rewind,
    Run, Scope, Snapshot, Stop, Until,
};
use crate::source::{Diagnostic, SourceFile};

impl Forth {
    pub fn new(options: &Options) -> Self {
        let mut vm = Vm::new(words::dictionary(options.is_version_1), options.limits);
        vm.may_use_files = !options.refuses_files;
        vm.take_arguments(&options.arguments);
        if options.refuses_files {
            Rc::make_mut(&mut vm.library).replay(Vec::new());
        }
        let fast = Fast::new(words::handlers());
        #[cfg(test)]
        let fast = fast.eager_if(options.is_eager);
        Self { vm, fast, probing: Probing::default(), caches: Caches::default() }
    }

    /// For a change to the machine, which its views must follow.
    fn change(&mut self) -> &mut Vm {
        self.caches.moment.take();
        &mut self.vm
    }
}

impl Run for Forth {
    fn run_armed(
        &mut self,
        until: &Until,
        armed: &mut Armed,
        console: &mut Console,
        alarm: &Alarm,
    ) -> Stop {
        if self.change().is_finished() {
            return Stop::Finished;
        } else if self.vm.registers.step >= until.step {
            return Stop::Paused;
        }
        let (last, vm) = (until.step.min(self.vm.limits.last_step()), &mut self.vm);
        let mut scout = Scout::new(&mut self.probing, armed, vm);
        let reason_to_stop = |vm: &Vm, scout: &mut Scout, console: &Console| {
            scout.look(vm, until.step);
            let pauses = vm.registers.step >= until.step
                || vm.calls.height < until.depth_below
                || alarm.has_rung()
                || console.needs_attention(until.written)
                || scout.has_events();
            if vm.is_finished() { Some(Stop::Finished) } else { pauses.then_some(Stop::Paused) }
        };
        let stop = loop {
            if vm.registers.step >= last {
                break vm.limits.out_of_steps().into();
            }
            if let Some(stop) =
                scout.step(vm, console).err().or_else(|| reason_to_stop(vm, &mut scout, console))
            {
                break stop;
            }
            if vm.registers.ip >= FIRST_CODE
                && self.fast.run(vm, &mut scout, console, (until, last), alarm)
                && let Some(stop) = reason_to_stop(vm, &mut scout, console)
            {
                break stop;
            }
        };
        scout.finish(vm);
        console.world.flush();
        stop
    }

    fn judge(&mut self, armed: &mut Armed) {
        let mut scout = Scout::new(&mut self.probing, armed, &mut self.vm);
        scout.judge(&self.vm);
        scout.finish(&mut self.vm);
    }

    fn knows_of(&self, happening: Happening) -> bool {
        happening != Happening::Overflow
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

    fn count(&mut self, is_on: bool) {
        self.change().tally = is_on.then(Tally::default);
    }
}

impl Edit for Forth {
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

    fn abandon(&mut self, file: usize) {
        let vm = self.change();
        vm.unwind_everything();
        vm.stack.truncate(0);
        vm.registers.next_file = vm.registers.next_file.max(file.saturating_add(1));
        vm.settle();
    }
}

impl Rewind for Forth {
    fn snapshot(&mut self, budget: &Budget, near: Option<&Snapshot>) -> Option<Snapshot> {
        snapshot::take(&self.vm, budget, near)
    }

    fn restore(&mut self, snapshot: &Snapshot) {
        let vm = self.change();
        snapshot::restore(vm, snapshot);
        vm.settle();
    }
}

impl Outside for Forth {
    fn readings(&self) -> Vec<Reading> {
        self.vm.library.readings()
    }

    fn replay(&mut self, readings: Vec<Reading>) {
        Rc::make_mut(&mut self.change().library).replay(readings);
    }
}
