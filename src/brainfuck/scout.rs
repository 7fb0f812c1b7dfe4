//! Judges probes on the stepper's state. This is what they mean: fast code only saves it calls.

use super::cell::Cell;
use super::expression;
use super::probing::Probing;
use super::program::Kind;
use super::stepper::Stepper;
use super::store::Window;
use crate::machine::{Armed, Console, Crossing, Detail, Slot, Stop, Trigger, Verdict};

pub struct Scout<'a> {
    pub probing: &'a Probing,
    pub armed: &'a mut Armed,
    /// The moment at this step is for the caller to judge.
    pub last_step: u64,
}

impl<C: Cell> Stepper<C> {
    fn moment(&self) -> (u64, usize) {
        (self.step, self.store.calls.len())
    }

    pub fn slot_under(&self, window: &Window) -> Slot {
        Slot { memory: window.id, index: self.store.index_of(window, window.pointer) }
    }

    pub fn ends_own_tape(&self) -> bool {
        self.store.tape.frame == self.store.calls.len()
    }

    /// How many cells the next step reads, from the pointer on.
    fn cells_read(&self) -> usize {
        let op = self.program.ops[self.at];
        match op.kind() {
            Kind::Open | Kind::Close | Kind::Write | Kind::Push | Kind::Call | Kind::Define => 1,
            Kind::CallOnNewTape => op.argument() + 1,
            Kind::Return => self.ends_own_tape().into(),
            _ => 0,
        }
    }

    /// The tape whose cell under the pointer the next step may change.
    fn tape_written(&self) -> Option<&Window> {
        use Kind::*;
        match self.program.ops[self.at].kind() {
            Plus | Minus | Read | Peek | Pop | CountLoaded | CountSoFar => Some(&self.store.tape),
            Return if self.ends_own_tape() => self.store.outer_tapes.last(),
            _ => None,
        }
    }

    /// Whether the next step's sum differs from the true one, as cells are shown.
    fn wraps(&self) -> bool {
        let (more, exact) = match (self.program.ops[self.at].kind(), self.store.stack.last()) {
            (Kind::Plus, _) => (C::from_i64(1), 1.into()),
            (Kind::Minus, _) => (C::from_i64(-1), (-1).into()),
            (Kind::Peek | Kind::Pop, Some(top)) => (top.clone(), top.to_number()),
            _ => return false,
        };
        let mut sum = self.store.cell().clone();
        sum.add(&more);
        sum.to_number() != self.store.cell().to_number() + exact
    }
}

impl Scout<'_> {
    pub fn has_events(&self) -> bool {
        let Armed { events, crossings, .. } = &*self.armed;
        !events.is_empty() || crossings.len() >= crossings.capacity().max(1)
    }

    fn verdict<C: Cell>(probing: &Probing, probe: usize, stepper: &Stepper<C>) -> Verdict {
        match &probing.conditions[probe] {
            Ok(terms) if terms.is_empty() => Ok(true),
            Ok(terms) => expression::holds(terms, stepper, &probing.probes.labels),
            Err(problem) => Err(problem.clone().into()),
        }
    }

    fn fire<C: Cell>(
        &mut self,
        probe: usize,
        stepper: &Stepper<C>,
        detail: impl FnOnce() -> Detail,
    ) {
        let probing = self.probing;
        self.armed.fire(probe, stepper.moment(), || Self::verdict(probing, probe, stepper), detail);
    }

    /// Notes which turns hold already.
    pub fn begin<C: Cell>(&mut self, stepper: &Stepper<C>) {
        for probe in self.probing.probes.with(Trigger::Turn) {
            self.armed.gauges[probe].holds =
                Self::verdict(self.probing, probe, stepper) == Ok(true);
        }
    }

    /// Takes a step, and fires the probes on the cell that it changes.
    #[inline]
    pub fn execute<C: Cell>(
        &mut self,
        stepper: &mut Stepper<C>,
        console: &mut Console,
    ) -> Result<(), Stop> {
        let kind = stepper.program.ops[stepper.at].kind();
        if matches!(kind, Kind::Peek | Kind::Pop | Kind::Call | Kind::CallOnNewTape | Kind::Return)
        {
            return self.execute_with_frames(stepper, console, kind);
        }
        self.execute_watched(stepper, console, kind)
    }

    /// For what may take from the stack, call or return.
    fn execute_with_frames<C: Cell>(
        &mut self,
        stepper: &mut Stepper<C>,
        console: &mut Console,
        kind: Kind,
    ) -> Result<(), Stop> {
        let (guard, stack) = (&mut self.armed.guard, &stepper.store.stack);
        if let (Kind::Peek | Kind::Pop, Some(top)) =
            (kind, stack.last().filter(|_| stack.len() <= guard.floor))
        {
            guard.floor = stack.len() - 1;
            guard.taken.push(top.value());
        }
        let depth = stepper.store.calls.len();
        self.execute_watched(stepper, console, kind)?;
        if self.armed.crossings.capacity() > 0 && stepper.store.calls.len() != depth {
            let callee = stepper.program.function_of(stepper.at).filter(|_| kind != Kind::Return);
            self.armed.crossings.push(Crossing {
                step: stepper.step,
                callee: callee.map_or(Crossing::RETURN, |callee| callee as u64),
            });
        }
        Ok(())
    }

    #[inline]
    fn execute_watched<C: Cell>(
        &mut self,
        stepper: &mut Stepper<C>,
        console: &mut Console,
        kind: Kind,
    ) -> Result<(), Stop> {
        let Some(window) =
            (!self.probing.writes.is_empty()).then(|| stepper.tape_written()).flatten()
        else {
            return stepper.execute(console);
        };
        let (slot, old) = (stepper.slot_under(window), stepper.store.cells[window.pointer].clone());
        stepper.execute(console)?;
        let (probing, new) = (self.probing, stepper.store.cell());
        for (probe, trigger) in probing.probes.others() {
            let fires = match trigger {
                Trigger::Write(cells) => cells.has(slot) && old != *new,
                Trigger::Store(own) => {
                    own == slot && (old != *new || matches!(kind, Kind::Read | Kind::Return))
                }
                _ => false,
            };
            if fires {
                self.fire(probe, stepper, || Detail::Write {
                    slot,
                    old: old.value(),
                    new: new.value(),
                });
            }
        }
        Ok(())
    }

    /// At each moment that the stepper gets to.
    #[inline]
    pub fn look<C: Cell>(&mut self, stepper: &Stepper<C>) {
        if self.probing.probes.is_empty() {
            return;
        }
        for probe in self.probing.probes.with(Trigger::Turn) {
            self.armed.turn(probe, stepper.moment(), Self::verdict(self.probing, probe, stepper));
        }
        if stepper.step < self.last_step {
            self.judge(stepper);
        }
    }

    /// Fires the probes that are about the next step.
    pub fn judge<C: Cell>(&mut self, stepper: &Stepper<C>) {
        let (probing, store) = (self.probing, &stepper.store);
        let overflows = probing.overflows.iter().copied().filter(|_| stepper.wraps());
        for probe in probing.before(&stepper.program, stepper.at).chain(overflows) {
            self.fire(probe, stepper, || Detail::Plain);
        }
        for &(probe, cells) in &probing.reads {
            let first = stepper.slot_under(&store.tape);
            let slot = |ahead| {
                Some(Slot { index: store.check_index(first.index + ahead as i64).ok()?, ..first })
            };
            if let Some(slot) =
                (0..stepper.cells_read()).map_while(slot).find(|&slot| cells.has(slot))
            {
                self.fire(probe, stepper, || Detail::Read(slot));
            }
        }
    }
}
