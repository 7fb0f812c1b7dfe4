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

pub use engine::{Handler, handle};
pub use parts::load;

use super::address::CELL;
use super::code::{FIRST_CODE, Ip};
use super::vm::Vm;
use crate::machine::{Console, Traps, Until};
use engine::{Bounds, LONGEST_CHAIN, Threaded};
use form::{Form, LONGEST_FORM, Range};

/// The steps between two looks at the alarm: about a millisecond.
const BATCH: u64 = 1 << 20;

#[derive(Default)]
pub struct Fast {
    /// One for each instruction, and more for [`engine::run`].
    forms: Vec<Threaded>,
    /// The instructions that these are for.
    length: usize,
    traps: Arc<Traps>,
    watched: Option<Range>,
}

impl Fast {
    /// Takes any number of steps, but none that could meet a condition of `until`, save the last.
    pub fn run(&mut self, vm: &mut Vm, console: &mut Console, until: &Until, last_step: u64) {
        self.update(vm, &until.traps);
        let bounds = Bounds {
            step: last_step.min(vm.registers.step + BATCH),
            depth_below: until.depth_below,
            watched: self.watched,
            output: until.written.saturating_sub(console.output().len()),
        };
        while vm.registers.step + (LONGEST_FORM as u64) < bounds.step {
            let ip = vm.registers.ip;
            match self.forms[ip as usize].form {
                Form::Slow => break,
                Form::Fresh => {
                    self.forms[ip as usize] = translate::form(vm, ip, &self.traps).into()
                }
                _ => {
                    engine::run(vm, &self.forms, &bounds);
                    if !matches!(self.forms[vm.registers.ip as usize].form, Form::Fresh) {
                        break;
                    }
                }
            }
        }
        vm.flush(console);
        vm.settle();
    }

    fn update(&mut self, vm: &mut Vm, traps: &Arc<Traps>) {
        if !Arc::ptr_eq(&self.traps, traps) {
            if self.traps.sites != traps.sites {
                vm.stale_from = 0;
            }
            (self.traps, self.watched) = (Arc::clone(traps), watched(traps));
        }
        let (stale, length) = (vm.stale_from as usize, vm.dictionary.code.len());
        if stale < self.length || length != self.length {
            self.forms[stale.min(self.length)..self.length].fill(Form::Fresh.into());
            self.forms.resize(length + LONGEST_CHAIN, Form::Fresh.into());
            self.forms[..FIRST_CODE as usize].fill(Form::Slow.into());
        }
        (self.length, vm.stale_from) = (length, Ip::MAX);
    }
}

/// The addresses at which a store of up to two cells could touch a watched one.
fn watched(traps: &Traps) -> Option<Range> {
    let addresses = || traps.slots.iter().map(|slot| slot.index);
    let (low, high) = (addresses().min()?, addresses().max()?);
    Some(Range::between(low.saturating_sub(2 * CELL), high.saturating_add(CELL)))
}
