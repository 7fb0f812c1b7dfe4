//! Judges probes on the stepper's state. This is what they mean: the fast loop only saves it calls.

use std::sync::Arc;

use super::stores::Stores;
use super::upcoming::Upcoming;
use super::{Probing, is_entry};
use crate::forth::parts::address::{CELL, Cell};
use crate::forth::parts::number::shown;
use crate::forth::parts::throw::Trouble;
use crate::forth::vm::{Overwritten, Vm, trial};
use crate::machine::{
    Armed, Console, Detail, Happening, Probes, Scope, Slot, Stop, Trigger, Verdict,
};

const THROW: Trigger = Trigger::Catch(Happening::Throw);

pub struct Scout<'a> {
    pub probing: &'a mut Probing,
    pub armed: &'a mut Armed,
    probes: Arc<Probes>,
    catches_throws: bool,
    looks_ahead: bool,
}

fn moment(vm: &Vm) -> (u64, usize) {
    (vm.registers.step, vm.calls.height)
}

fn slot(index: Cell) -> Slot {
    Slot { memory: 0, index }
}

fn verdict(probing: &mut Probing, probe: usize, vm: &Vm) -> Verdict {
    let is_turn = probing.is_turn(probe);
    let compiled = probing.condition(probe, vm, vm.registers.ip).and_then(|condition| {
        if vm.stack.height < condition.depth as usize {
            is_turn.then_some(false)
        } else {
            condition.holds::<false>(vm)
        }
    });
    let scope = Scope { frame: vm.calls.height, labels: &probing.probes.labels };
    match (compiled, &probing.probes.list()[probe].condition) {
        (None, Some(text)) => trial::holds(vm, text, scope),
        (holds, _) => Ok(holds.unwrap_or(true)),
    }
}

impl<'a> Scout<'a> {
    pub fn new(probing: &'a mut Probing, armed: &'a mut Armed, vm: &mut Vm) -> Self {
        let probes = Arc::clone(&armed.probes);
        probing.take_up(&probes, vm);
        vm.overwritten.clear();
        vm.stack.floor = armed.guard.floor.min(vm.stack.height);
        for probe in probes.with(Trigger::Turn) {
            armed.gauges[probe].holds = verdict(probing, probe, vm) == Ok(true);
        }
        let looks_ahead = probes
            .others()
            .any(|(_, trigger)| matches!(trigger, Trigger::Read(_) | Trigger::Catch(_)));
        Self { probing, armed, catches_throws: probes.has(THROW), probes, looks_ahead }
    }

    /// Gives back what has been taken from the guarded stack.
    pub fn finish(self, vm: &mut Vm) {
        self.armed.guard.floor = std::mem::take(&mut vm.stack.floor);
        self.armed.guard.taken.extend(vm.stack.taken.drain(..).map(shown));
    }

    pub fn has_events(&self) -> bool {
        !self.armed.events.is_empty()
    }

    fn fire(&mut self, probe: usize, vm: &Vm, detail: impl FnOnce() -> Detail) {
        self.armed.fire(probe, moment(vm), || verdict(self.probing, probe, vm), detail);
    }

    fn fire_all(&mut self, trigger: Trigger, vm: &Vm) {
        Arc::clone(&self.probes)
            .with(trigger)
            .for_each(|probe| self.fire(probe, vm, || Detail::Plain));
    }

    /// Takes a step and fires the probes that are about it, unless it throws and that is an event.
    #[inline]
    pub fn step(&mut self, vm: &mut Vm, console: &mut Console) -> Result<(), Stop> {
        if self.probes.is_empty() {
            return vm.step(console);
        }
        let (depth, stores) =
            (vm.calls.height, (!self.probing.stores.is_empty()).then(|| Stores::before(vm)));
        match self.catches_throws.then(|| vm.try_step(console, false)) {
            Some(Ok(())) => {}
            Some(Err(Trouble::Throw(_))) => {
                self.fire_all(THROW, vm);
                if self.has_events() { Err(Stop::Paused) } else { vm.step(console) }?
            }
            _ => vm.step(console)?,
        }
        self.probing.keep_up(vm);
        for Overwritten { probe, start, old } in std::mem::take(&mut vm.overwritten) {
            let mut cells = (start..).step_by(CELL as usize).zip(old);
            if let Trigger::Store(_) = self.probes.list()[probe].trigger {
                self.fire(probe, vm, || Detail::Plain);
            } else if let Some((address, old)) =
                cells.find(|&(address, old)| vm.cell_or_zero(address) != old)
            {
                let new = vm.cell_or_zero(address);
                self.fire(probe, vm, || Detail::Write {
                    slot: slot(address),
                    old: vm.shown_at(address, old),
                    new: vm.shown_at(address, new),
                });
            }
        }
        for (probe, slot) in
            stores.as_ref().map(|_| self.probing.stores.clone()).unwrap_or_default()
        {
            if stores.as_ref().is_some_and(|stores| stores.have(slot, vm)) {
                self.fire(probe, vm, || Detail::Plain);
            }
        }
        if vm.calls.height > depth {
            self.fire_all(Trigger::Entry, vm);
        }
        Ok(())
    }

    /// At each moment that the stepper gets to. That of the last step is for the caller to judge.
    #[inline]
    pub fn look(&mut self, vm: &Vm, last_step: u64) {
        if self.probes.is_empty() {
            return;
        }
        for probe in self.probes.with(Trigger::Turn) {
            self.armed.turn(probe, moment(vm), verdict(self.probing, probe, vm));
        }
        if vm.registers.step < last_step {
            self.judge_all_but_throws(vm);
            if self.has_events() {
                self.judge_throws(vm);
            }
        }
    }

    /// Fires the probes that are about the next step.
    pub fn judge(&mut self, vm: &Vm) {
        self.judge_all_but_throws(vm);
        self.judge_throws(vm);
    }

    /// This costs a copy, so a run finds its throws as it meets them.
    fn judge_throws(&mut self, vm: &Vm) {
        if self.catches_throws && !vm.is_finished() && trial::throws(vm) {
            self.fire_all(THROW, vm);
        }
    }

    fn judge_all_but_throws(&mut self, vm: &Vm) {
        let Some(sites) = vm.sites() else { return };
        for &probe in sites.iter().flat_map(|&site| self.probes.at(site)) {
            self.armed.fire(
                probe,
                moment(vm),
                || verdict(self.probing, probe, vm),
                || Detail::Plain,
            );
        }
        if self.probes.has(Trigger::Entry) && is_entry(vm, vm.registers.ip) {
            self.fire_all(Trigger::Entry, vm);
        }
        if self.looks_ahead {
            let Upcoming { happening, reads, .. } = Upcoming::of(vm);
            happening
                .into_iter()
                .for_each(|happening| self.fire_all(Trigger::Catch(happening), vm));
            for number in 0..self.probing.reads.len() {
                let (probe, watched) = self.probing.reads[number];
                if let Some(address) = reads.iter().find_map(|&read| watched.cells_in(read).next())
                {
                    self.fire(probe, vm, || Detail::Read(slot(address)));
                }
            }
        }
    }
}
