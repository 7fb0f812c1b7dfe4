//! Runs compiled code quickly, with the same steps and results as the stepper.
//!
//! Each instruction has a fast form, made when it is first reached, which may take in the next
//! few. A form checks all that could go wrong before it changes anything. If a check fails, or the
//! instruction has no form, the loop ends and the stepper takes that step.

mod engine;
mod form;
mod handlers;
mod parts;
mod translate;

use std::sync::Arc;

pub use parts::load;

use super::address::{CELL, Cell};
use super::code::{FIRST_CODE, Ip};
use super::vm::Vm;
use crate::machine::{Traps, Until};
use engine::Threaded;
use form::Form;

/// The steps between two looks at the alarm: about a millisecond.
const BATCH: u64 = 1 << 20;

/// The most steps that one form takes.
const LONGEST_FORM: u64 = 4;

#[derive(Default)]
pub struct Fast {
    /// One for each instruction.
    forms: Vec<Threaded>,
    traps: Arc<Traps>,
}

impl Fast {
    /// Takes any number of steps, but none that could meet a condition of `until`, save the last.
    pub fn run(&mut self, vm: &mut Vm, until: &Until, last_step: u64) {
        if vm.registers.ip < FIRST_CODE {
            return;
        }
        self.update(vm, &until.traps);
        let limit = last_step.saturating_sub(LONGEST_FORM - 1).min(vm.registers.step + BATCH);
        while vm.registers.step < limit {
            let ip = vm.registers.ip;
            match self.forms[ip as usize].form {
                Form::Slow => break,
                Form::Fresh => {
                    self.forms[ip as usize] = translate::form(vm, ip, &self.traps).into()
                }
                _ => {
                    engine::run(vm, &self.forms, limit, until.depth_below, watched(&self.traps));
                    if !matches!(self.forms[vm.registers.ip as usize].form, Form::Fresh) {
                        break;
                    }
                }
            }
        }
        vm.settle();
    }

    fn update(&mut self, vm: &mut Vm, traps: &Arc<Traps>) {
        if !Arc::ptr_eq(&self.traps, traps) {
            if self.traps.sites != traps.sites {
                self.forms.clear();
            }
            self.traps = Arc::clone(traps);
        }
        self.forms.truncate(std::mem::replace(&mut vm.stale_from, Ip::MAX) as usize);
        if self.forms.len() < vm.dictionary.code.len() {
            self.forms.resize(vm.dictionary.code.len(), Form::Fresh.into());
            self.forms[..FIRST_CODE as usize].fill(Form::Slow.into());
        }
    }
}

/// The addresses at which a store of up to two cells could touch a watched one.
fn watched(traps: &Traps) -> form::Range {
    let addresses = || traps.slots.iter().map(|slot| slot.index);
    let low: Cell = addresses().min().unwrap_or(0).saturating_sub(2 * CELL);
    form::Range::between(low, addresses().max().unwrap_or(0).saturating_add(CELL))
}
