//! Tells which items of the stacks, and which locals, a step has given a value.

use std::ops::Range;

use super::upcoming::{Upcoming, shuffle};
use crate::forth::parts::code::{Flow, Op};
use crate::forth::vm::Vm;
use crate::machine::Slot;

pub struct Stores {
    height: usize,
    shuffle: Option<(usize, Vec<usize>)>,
    /// Whether it only looks at what it leaves.
    looks: bool,
    /// The height of the return stack, if the step may put data on it.
    returns: Option<usize>,
    locals: Range<usize>,
}

impl Stores {
    pub fn before(vm: &mut Vm) -> Self {
        vm.stack.reach = usize::MAX;
        let (op, base) =
            (vm.dictionary.code[vm.registers.ip as usize].op, vm.registers.locals_base as usize);
        let name = Upcoming::of(vm)
            .word
            .and_then(|(id, _)| vm.dictionary.builtin(id))
            .map(|builtin| builtin.name);
        let fills_returns = matches!(name, Some(">r" | "2>r" | "n>r"))
            || matches!(op, Op::Jump(flow, _) if flow.opens_count());
        let (first, count) = match op {
            Op::Bind { slot, zeros, taken, .. } => (slot, zeros + taken),
            Op::ToLocal(slot) | Op::ToFloatLocal(slot) => (slot, 1),
            _ => (0, 0),
        };
        let (first, looks) = (base + usize::from(first), matches!(op, Op::Jump(Flow::Of, _)));
        Self {
            height: vm.stack.height,
            shuffle: shuffle(vm),
            looks,
            returns: fills_returns.then_some(vm.returns.height),
            locals: first..first + usize::from(count),
        }
    }

    /// Given the machine after the step.
    pub fn have(&self, slot: Slot, vm: &Vm) -> bool {
        let index = slot.index as usize;
        match (slot.memory, &self.shuffle) {
            (Slot::STACK, _) if index >= vm.stack.height || self.looks => false,
            (Slot::STACK, Some((first, from))) => index
                .checked_sub(*first)
                .and_then(|at| from.get(at))
                .is_some_and(|&from| from != index),
            (Slot::STACK, None) => index >= self.height.min(vm.stack.reach),
            (Slot::RETURN_STACK, _) => {
                self.returns.is_some_and(|height| (height..vm.returns.height).contains(&index))
            }
            (Slot::LOCALS, _) => self.locals.contains(&index),
            _ => false,
        }
    }
}
