//! Runs the user's Forth on a copy of the machine.

use std::rc::Rc;
use std::sync::Arc;

use super::{Bound, Vm};
use crate::forth::parts::address::{BASE, CONTROLS, Cell, LOCALS};
use crate::forth::parts::number;
use crate::forth::parts::throw::{COMPILE_ONLY, STACK_UNDERFLOW, Trouble, UNKNOWN_WORD};
use crate::machine::{Console, Failure, Scope, Verdict};
use crate::source::SourceFile;
use crate::source::text::grouped;

/// The screen waits for an expression, and for the look ahead to a definition.
pub const MOST_STEPS: u64 = 2_000_000;
const MOST_OUTPUT: usize = 64 << 10;
/// A deep recursion must not cost each expression a copy of the whole return stack.
const RETURNS_SEEN: usize = 256;

/// Returns the copy as the text has left it, and what it printed.
pub fn run(vm: &Vm, text: &str, scope: Scope) -> Result<(Vm, String), Failure> {
    let (mut copy, mut console) = (vm.scratch_copy(), Console::default());
    let labels = scope.labels.iter().map(|label| (label.name.clone(), Bound::Cell(label.index)));
    copy.bindings = vm.names_in(scope.frame).into_iter().chain(labels).collect();
    copy.unwind_everything();
    copy.returns = vm
        .returns
        .with(vm.returns_of(scope.frame).rchunks(RETURNS_SEEN).next().unwrap_or_default());
    if copy.bindings.iter().any(|(_, bound)| matches!(bound, Bound::Cell(LOCALS..CONTROLS))) {
        copy.locals = vm.locals.with(&vm.locals);
    }
    bring_into_sight(&mut copy, vm, text, scope.frame);
    copy.set_variable(BASE, 10);
    let file = Rc::make_mut(&mut copy.library).add(&Arc::new(SourceFile::typed("", text)))?;
    copy.registers.next_file = usize::MAX;
    copy.start_file(file);
    copy.settle();
    let last = copy.registers.step + MOST_STEPS;
    while !copy.is_finished() {
        if copy.registers.step >= last {
            return Err(format!("it takes more than {} steps", grouped(MOST_STEPS)).into());
        } else if console.output().len() > MOST_OUTPUT {
            return Err("it prints too much".to_owned().into());
        }
        copy.try_step(&mut console, true).map_err(failure)?;
    }
    Ok((copy, String::from_utf8_lossy(console.output()).into_owned()))
}

/// The user may mean an argument of the stack comment, or a word outside the search order.
fn bring_into_sight(copy: &mut Vm, vm: &Vm, text: &str, frame: usize) {
    let dictionary = &vm.dictionary;
    let is_unknown = |name: &&str| {
        dictionary.find(name.as_bytes(), &vm.outer.order).is_none()
            && number::parse(name.as_bytes(), 10).is_none()
    };
    for name in text.split_ascii_whitespace().filter(is_unknown) {
        let depth = vm
            .argument_at(vm.position(frame), name.as_bytes())
            .filter(|_| frame == vm.calls.height);
        if let Some(&item) = depth.and_then(|depth| vm.stack.iter().nth_back(depth)) {
            copy.bindings.push((name.to_owned(), Bound::Cell(item)));
        } else if let Some(id) = dictionary.find_anywhere(name.as_bytes()) {
            copy.outer.order.insert(0, dictionary.word(id).list);
        }
    }
}

fn failure(trouble: Trouble) -> Failure {
    let Trouble::Throw(thrown) = trouble else {
        return "an expression cannot use input, files or clocks".to_owned().into();
    };
    let is_absent = [UNKNOWN_WORD, COMPILE_ONLY, STACK_UNDERFLOW].contains(&thrown.code);
    Failure { message: thrown.message(), is_absent }
}

pub fn top(vm: &Vm) -> Result<Cell, Failure> {
    let empty =
        || Failure { message: "it leaves nothing on the stack".to_owned(), is_absent: true };
    vm.stack.last().copied().ok_or_else(empty)
}

pub fn holds(vm: &Vm, text: &str, scope: Scope) -> Verdict {
    match run(vm, text, scope)? {
        (copy, printed) if printed.is_empty() => Ok(top(&copy)? != 0),
        _ => Err("a condition must leave a flag, and print nothing".to_owned().into()),
    }
}

/// Whether the next step throws.
pub fn throws(vm: &Vm) -> bool {
    matches!(vm.full_copy().try_step(&mut Console::default(), false), Err(Trouble::Throw(_)))
}
