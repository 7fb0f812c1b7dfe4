//! The Brainfuck machine: runs until it is told to stop.

use std::sync::Arc;
use std::task::Poll;
use std::time::Instant;

use super::cell::Cell;
use super::engines::{Engines, Tuning};
use super::program::{Kind, Program};
use super::stepper::Stepper;
use super::{Options, expression};
use crate::machine::{
    Alarm, Armed, Assignment, Budget, Console, Edit, Fault, Goal, Happening, Machine, Mirror,
    Outside, Rewind, Run, Scope, Site, Snapshot, Stop, Until,
};
use crate::source::{Diagnostic, SourceFile};

pub struct Brainfuck<C> {
    pub stepper: Stepper<C>,
    engines: Engines,
    mirror: Mirror<C>,
}

impl<C: Cell> Brainfuck<C> {
    pub fn boxed(program: Program, options: &Options) -> Result<Box<dyn Machine>, Fault> {
        let stepper = Stepper::<C>::new(program, options)?;
        Ok(Box::new(Self {
            stepper,
            engines: Engines::new(Tuning::of(options.engine)),
            mirror: Mirror::new(C::heap_bytes),
        }))
    }

    fn after_loop(&self, open: usize) -> Goal {
        let program = &self.stepper.program;
        let after = program.next_step_from(program.ops[open].argument() + 1);
        Goal::Arrive { site: Site(after as u32), depth: self.stepper.store.calls.len() }
    }
}

impl<C: Cell> Run for Brainfuck<C> {
    fn run_armed(
        &mut self,
        until: &Until,
        armed: &mut Armed,
        console: &mut Console,
        alarm: &Alarm,
    ) -> Stop {
        self.engines.run(&mut self.stepper, until, armed, console, alarm)
    }

    fn judge(&mut self, armed: &mut Armed) {
        self.engines.judge(&self.stepper, armed);
    }

    fn knows_of(&self, happening: Happening) -> bool {
        happening != Happening::Throw
    }

    fn step_over(&self) -> Goal {
        let Stepper { program, at, step, store, .. } = &self.stepper;
        let op = program.ops[*at];
        match op.kind() {
            Kind::Call | Kind::CallOnNewTape => Goal::DepthBelow(store.calls.len() + 1),
            Kind::Open => self.after_loop(*at),
            Kind::Plus | Kind::Minus | Kind::Left | Kind::Right => {
                Goal::Step(step + op.argument() as u64)
            }
            _ => Goal::Step(step + 1),
        }
    }

    fn step_back_over(&self) -> Goal {
        let Stepper { program, at, step, store, .. } = &self.stepper;
        let (op, depth) = (program.ops[*at], store.calls.len());
        match (op.kind(), store.calls.last()) {
            (Kind::Return, Some(&call)) => Goal::Arrive { site: Site(call), depth: depth - 1 },
            (Kind::Close, _) if store.cell().is_zero() => {
                Goal::Arrive { site: Site(op.argument() as u32), depth }
            }
            (Kind::Plus | Kind::Minus | Kind::Left | Kind::Right, _) => {
                let run = program.ops[..*at]
                    .iter()
                    .rev()
                    .take_while(|other| other.kind() == op.kind())
                    .count();
                Goal::Step(step - run as u64)
            }
            _ => Goal::Step(*step),
        }
    }

    fn loop_exit(&self) -> Option<Goal> {
        self.stepper.program.loops_around(self.stepper.at).next().map(|open| self.after_loop(open))
    }

    fn count(&mut self, is_on: bool) {
        let stepper = &mut self.stepper;
        stepper.tallies = is_on.then(Default::default);
        stepper.tallies.iter_mut().for_each(|tallies| tallies.fit(&stepper.program));
    }
}

impl<C: Cell> Edit for Brainfuck<C> {
    fn assign(&mut self, text: &str, scope: Scope) -> Result<Assignment, String> {
        expression::assign(text, &mut self.stepper, scope)
    }

    fn append(&mut self, file: &Arc<SourceFile>) -> Result<(), Diagnostic> {
        let stepper = &mut self.stepper;
        self.engines.forget();
        Arc::make_mut(&mut stepper.program).append(file, &stepper.options)?;
        stepper.tallies.iter_mut().for_each(|tallies| tallies.fit(&stepper.program));
        stepper.go_to(stepper.at);
        Ok(())
    }

    fn truncate(&mut self, files: usize) {
        self.engines.forget();
        Arc::make_mut(&mut self.stepper.program).truncate(files);
    }

    fn abandon(&mut self, file: usize) {
        let stepper = &mut self.stepper;
        let positions: Vec<u32> = stepper.positions().collect();
        stepper.tallies.iter_mut().for_each(|tallies| tallies.abandoned.extend(&positions));
        stepper.store.drop_calls();
        let end =
            stepper.program.files.get(file).map_or(stepper.program.ops.len(), |file| file.ops.end);
        stepper.go_to(end - 1);
    }
}

impl<C: Cell> Rewind for Brainfuck<C> {
    fn snapshot(&mut self, budget: &Budget, near: Option<&Snapshot>) -> Option<Snapshot> {
        let near = near.and_then(|near| near.0.downcast_ref());
        Some(Snapshot(Box::new(self.stepper.save(&mut self.mirror, budget, near)?)))
    }

    fn restore(&mut self, snapshot: &Snapshot) {
        if let Some(saved) = snapshot.0.downcast_ref() {
            self.stepper.restore(&mut self.mirror, saved);
        }
    }

    fn prepare_snapshot(
        &mut self,
        budget: &Budget,
        near: &Snapshot,
        deadline: Instant,
    ) -> Poll<bool> {
        self.stepper.save_cells(&mut self.mirror, budget, near.0.downcast_ref(), Some(deadline))
    }

    fn prepare_restore(&mut self, snapshot: &Snapshot, deadline: Instant) -> Poll<()> {
        let Some(saved) = snapshot.0.downcast_ref() else { return Poll::Ready(()) };
        self.stepper.restore_cells(&mut self.mirror, saved, Some(deadline))
    }
}

impl<C: Cell> Outside for Brainfuck<C> {}
