//! What the next word does with values.

use crate::forth::Forth;
use crate::forth::parts::address::{CELL, Cell};
use crate::forth::parts::code::{INTERPRETER, Op};
use crate::forth::probing::{Upcoming, shuffle};
use crate::forth::vm::Vm;
use crate::forth::vm::builtin::{Action, Builtin, Window};
use crate::machine::{Cause, Causes, Deed, Happening, Label, Pending, Slot, Target};

/// The next step, with the stack as its word finds it.
struct Step<'a> {
    vm: &'a Vm,
    /// `None` in the text interpreter.
    op: Option<Op>,
    upcoming: Upcoming,
    builtin: Option<&'static Builtin>,
    stack: &'a [Cell],
}

fn place(memory: u64, index: Cell) -> Slot {
    Slot { memory, index }
}

fn listed(items: &[Cell]) -> String {
    Vec::from_iter(items.iter().map(Cell::to_string)).join(" ")
}

impl<'a> Step<'a> {
    fn of(vm: &'a Vm) -> Self {
        let (upcoming, ip) = (Upcoming::of(vm), vm.registers.ip);
        let (builtin, used) =
            upcoming.word.map_or((None, 0), |(id, used)| (vm.dictionary.builtin(id), used));
        let op = (ip != INTERPRETER).then(|| vm.dictionary.code[ip as usize].op);
        Self { vm, op, upcoming, builtin, stack: &vm.stack[..vm.stack.height - used] }
    }

    fn name(&self) -> &'static str {
        self.builtin.map_or("", |builtin| builtin.name)
    }

    fn item(&self, depth: usize) -> Option<Slot> {
        self.stack.len().checked_sub(depth + 1).map(Slot::on_stack)
    }

    fn value(&self, depth: usize) -> Option<Cell> {
        self.stack.iter().nth_back(depth).copied()
    }

    /// What a word that only computes takes, and what it leaves.
    fn computes(&self) -> Option<(&[Cell], Vec<Cell>)> {
        let (Action::Pure(pure), mut window) = (self.builtin?.action, Window::default()) else {
            return None;
        };
        let items = self.stack.get(self.stack.len().checked_sub(pure.takes as usize)?..)?;
        window[..items.len()].copy_from_slice(items);
        (pure.change)(&mut window).ok().map(|count| (items, window[..count as usize].to_vec()))
    }

    fn onto_the_stack(&self, index: usize) -> Cause {
        let (vm, moved) = (self.vm, |from: Option<Slot>| Cause::new(Deed::Moved, from));
        let returned = |depth: usize| {
            vm.returns.height.checked_sub(depth + 1).map(|at| place(Slot::RETURN_STACK, at as Cell))
        };
        if let Some((first, from)) = shuffle(vm) {
            return moved(
                index
                    .checked_sub(first)
                    .and_then(|at| from.get(at))
                    .map(|&from| Slot::on_stack(from)),
            );
        } else if let Some((items, _)) = self.computes() {
            let feeds = (0..items.len()).filter_map(|depth| self.item(depth));
            return Cause {
                formula: Some(format!("{} {}", listed(items), self.name())),
                ..Cause::new(Deed::Computed, feeds)
            };
        }
        let (read, is_new) = (self.upcoming.reads.last().copied(), index >= self.stack.len());
        match (self.op, self.name(), read) {
            (Some(Op::Local(slot)), ..) => moved(Some(place(
                Slot::LOCALS,
                (vm.registers.locals_base + u32::from(slot)).into(),
            ))),
            (_, "r>" | "r@", _) => moved(returned(0)),
            (_, "2r>" | "2r@", _) => moved(returned(usize::from(index == self.stack.len()))),
            (_, "2@", Some(read)) => {
                moved(Some(place(0, read.start + if is_new { 0 } else { CELL })))
            }
            (_, "count", _) if !is_new => Cause::new(Deed::Computed, self.item(0)),
            (_, "c@" | "count", Some(read)) => moved(Some(place(Slot::BYTES, read.start))),
            (_, "@" | "" | "uw@" | "ul@" | "w@" | "l@" | "sw@" | "sl@", Some(read))
                if self.upcoming.happening.is_none() =>
            {
                moved(Some(place(0, read.start)))
            }
            _ if self.upcoming.happening == Some(Happening::Input) => Cause::alone(Deed::Read),
            (_, "i" | "j" | "k", _) => Cause::alone(Deed::Looped),
            (_, "", _) if is_new => Cause::alone(Deed::Constant),
            _ => Cause::new(Deed::Computed, (index..self.stack.len()).rev().map(Slot::on_stack)),
        }
    }

    fn to_memory(&self, Slot { memory, index: address }: Slot) -> Cause {
        let stored = |depth| Cause::new(Deed::Stored, self.item(depth));
        match self.name() {
            "+!" => Cause { adds: true, ..stored(1) },
            "2!" => stored(if self.value(0) == Some(address) { 1 } else { 2 }),
            "!" | "c!" | "w!" | "l!" => stored(1),
            "f!" | "df!" | "sf!" | "f," => Cause::alone(Deed::Stored),
            "" | "," | "c," | "to" | "is" | "value" | "fill" => stored(0),
            "move" | "cmove" | "cmove>" => {
                let from = self
                    .value(2)
                    .zip(self.value(1))
                    .map(|(from, to)| from.wrapping_add(address.wrapping_sub(to)));
                Cause::new(Deed::Stored, from.map(|from| place(memory, from)))
            }
            "accept" | "read-file" | "read-line" | "slurp-file" | "slurp-fid" | "block" => {
                Cause::alone(Deed::Read)
            }
            _ => Cause::alone(Deed::Constant),
        }
    }
}

impl Causes for Forth {
    fn cause(&self, target: Target) -> Cause {
        let (step, vm) = (Step::of(&self.vm), &self.vm);
        let (slot, at) = match target {
            Target::Place(slot) => (slot, slot.index as usize),
            Target::Output(byte) => {
                let feed = match (step.name(), step.upcoming.reads.last()) {
                    ("type", Some(read)) => Some(place(Slot::BYTES, read.start + byte as Cell)),
                    ("?", Some(read)) => Some(place(0, read.start)),
                    ("emit" | "xemit" | "." | "u." | "dec." | "hex." | "spaces", _) => step.item(0),
                    (".r" | "u.r" | "d." | "ud.", _) => step.item(1),
                    _ => None,
                };
                return Cause::new(Deed::Written, feed);
            }
            Target::Result => return Cause::alone(Deed::Returned),
        };
        match (slot.memory, step.op) {
            (Slot::STACK, _) => step.onto_the_stack(at),
            (Slot::RETURN_STACK, Some(Op::Jump(..))) => Cause::new(Deed::Looped, step.item(0)),
            (Slot::RETURN_STACK, _) => Cause::new(
                Deed::Moved,
                step.item(usize::from(step.name() == "2>r" && at == vm.returns.height)),
            ),
            (Slot::LOCALS, Some(Op::Bind { slot, zeros, .. })) => match at
                .checked_sub(vm.registers.locals_base as usize + usize::from(slot + zeros))
            {
                Some(depth) => Cause::new(Deed::Passed, step.item(depth)),
                None => Cause::alone(Deed::Constant),
            },
            (Slot::LOCALS, _) => Cause::new(Deed::Stored, step.item(0)),
            _ => step.to_memory(slot),
        }
    }

    fn preview(&self, _: &[Label], input: Pending) -> Option<String> {
        let (step, vm) = (Step::of(&self.vm), &self.vm);
        let (name, cell) =
            (step.name(), |address: Cell| vm.label(address).unwrap_or_else(|| address.to_string()));
        if let Some((items, results)) = step.computes() {
            return Some(
                format!("{name} ( {} -- {} )", listed(items), listed(&results)).replace("  ", " "),
            );
        }
        Some(match (step.op, name, step.upcoming.happening) {
            (_, _, Some(Happening::Call)) => {
                format!("calls {}", vm.dictionary.name_of(step.upcoming.word?.0))
            }
            (_, _, Some(Happening::Return)) => "returns".to_owned(),
            (_, _, Some(Happening::Input)) if input.bytes.is_empty() => format!(
                "{name} {}",
                if input.ends { "finds the end of the input" } else { "will wait for input" }
            ),
            (_, "!" | "c!", _) => {
                format!("{name} stores {} in {}", step.value(1)?, cell(step.value(0)?))
            }
            (_, "+!", _) => format!("+! adds {} to {}", step.value(1)?, cell(step.value(0)?)),
            (_, "@", _) => {
                format!("@ fetches {} from {}", vm.cell(step.value(0)?).ok()?, cell(step.value(0)?))
            }
            (_, "." | "emit", _) => format!("{name} writes {}", step.value(0)?),
            (Some(Op::To(id)), ..) => {
                format!("to stores {} in {}", step.value(0)?, vm.dictionary.name_of(id))
            }
            (Some(Op::Jump(flow, _)), ..) if matches!(flow.name(), "if" | "while" | "until") => {
                format!("{} finds {}", flow.name(), step.value(0)? != 0)
            }
            (Some(Op::Literal(value)), ..) => format!("pushes {value}"),
            (Some(Op::Local(slot)), ..) => format!(
                "pushes {}",
                vm.locals.get(vm.registers.locals_base as usize + usize::from(slot))?
            ),
            _ => return None,
        })
    }
}
