//! The words that rearrange the data stack and the return stack.

use super::{Entry, word};
use crate::forth::parts::address::Cell;
use crate::forth::parts::throw::Outcome;
use crate::forth::vm::Vm;

#[rustfmt::skip]
pub const WORDS: &[Entry] = &[
    pure!("dup", [a] => [a, a]),
    pure!("drop", [_] => [0; 0]),
    pure!("swap", [a, b] => [b, a]),
    pure!("over", [a, b] => [a, b, a]),
    pure!("rot", [a, b, c] => [b, c, a]),
    pure!("-rot", [a, b, c] => [c, a, b]),
    pure!("nip", [_, b] => [b]),
    pure!("tuck", [a, b] => [b, a, b]),
    pure!("2dup", [a, b] => [a, b, a, b]),
    pure!("2drop", [_, _] => [0; 0]),
    pure!("2swap", [a, b, c, d] => [c, d, a, b]),
    pure!("2over", [a, b, c, d] => [a, b, c, d, a, b]),
    pure!("2nip", [_, _, c, d] => [c, d]),
    pure!("2tuck", [a, b, c, d] => [c, d, a, b, c, d]),
    pure!("2rot", [a, b, c, d, e, f] => [c, d, e, f, a, b]),
    pure!("?dup", [a] => if a == 0 { return Ok(1) } else { [a, a] }),
    word("noop", |_| Ok(())),
    word("depth", |vm| vm.stack.push(vm.stack.height as Cell)),
    word("clearstack", |vm| vm.stack.resize(0)),
    word("pick", |vm| vm.try_apply(|vm, [depth]| Ok([from_depth(vm, depth)?[0]]))),
    word("roll", roll),
    word(">r", to_returns::<1>),
    word("r>", from_returns::<1>),
    word("r@", |vm| copy_return(vm, 0)),
    word("rdrop", |vm| vm.returns.take::<1>().map(drop)),
    word("2>r", to_returns::<2>),
    word("2r>", from_returns::<2>),
    word("2r@", |vm| vm.stack.give(vm.returns.peek::<2>()?)),
    word("2rdrop", |vm| vm.returns.take::<2>().map(drop)),
    word("n>r", many_to_returns),
    word("nr>", many_from_returns),
];

/// The item at this depth, and those above it.
fn from_depth(vm: &mut Vm, depth: Cell) -> Outcome<&mut [Cell]> {
    vm.stack.top(if depth < 0 { depth } else { depth.saturating_add(1) })
}

pub fn roll(vm: &mut Vm) -> Outcome {
    let depth = vm.stack.pop()?;
    from_depth(vm, depth).map(|items| items.rotate_left(1))
}

fn to_returns<const N: usize>(vm: &mut Vm) -> Outcome {
    vm.returns.give(vm.stack.take::<N>()?)
}

fn from_returns<const N: usize>(vm: &mut Vm) -> Outcome {
    vm.stack.give(vm.returns.take::<N>()?)
}

pub fn copy_return(vm: &mut Vm, depth: Cell) -> Outcome {
    vm.stack.push(vm.returns.top(depth + 1)?[0])
}

fn many_to_returns(vm: &mut Vm) -> Outcome {
    let [count] = vm.stack.peek()?;
    let items = from_depth(vm, count)?.to_vec();
    vm.returns.extend(&items)?;
    vm.stack.height -= count as usize + 1;
    Ok(())
}

fn many_from_returns(vm: &mut Vm) -> Outcome {
    let [count] = vm.returns.peek()?;
    vm.stack.extend(vm.returns.top(if count < 0 { count } else { count.saturating_add(1) })?)?;
    vm.returns.height -= count as usize + 1;
    Ok(())
}
