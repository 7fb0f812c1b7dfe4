//! Records with named fields: the standard's, and gforth's, whose types are an alignment and a size.

use super::{Entry, word};
use crate::forth::parts::address::{CELL, Cell, aligned};
use crate::forth::parts::throw::Outcome;
use crate::forth::vm::Vm;
use crate::forth::vm::dictionary::Kind;

#[rustfmt::skip]
pub const WORDS: &[Entry] = &[
    word("begin-structure", |vm| vm.try_apply(|vm, []| Ok([vm.define_with_data(Kind::Value, CELL)?, 0]))),
    word("end-structure", |vm| vm.consume(|vm, [address, size]| vm.store(address, size))),
    word("+field", |vm| vm.try_apply(|vm, [start, bytes]| Ok([field(vm, start, bytes)?]))),
    word("field:", |vm| vm.try_apply(|vm, [start]| Ok([field(vm, aligned(start), CELL)?]))),
    word("cfield:", |vm| vm.try_apply(|vm, [start]| Ok([field(vm, start, 1)?]))),
    word("struct", |vm| vm.stack.give([1, 0])),
    word("char%", |vm| vm.stack.give([1, 1])),
    word("cell%", |vm| vm.stack.give([CELL, CELL])),
    word("double%", |vm| vm.stack.give([CELL, 2 * CELL])),
    word("field", |vm| vm.try_apply(|vm, [all, start, own, bytes]| Ok([all.max(own), field(vm, rounded(start, own), bytes)?]))),
    word("end-struct", |vm| vm.consume(|vm, [all, size]| vm.define_next(Kind::TwoConstant(all, rounded(size, all))))),
    pure!("%size", [_, size] => [size]),
    word("%allot", |vm| vm.try_apply(allot)),
];

pub fn rounded(number: Cell, alignment: Cell) -> Cell {
    number.wrapping_add(alignment).wrapping_sub(1) & alignment.wrapping_neg()
}

/// Returns where the next one may start.
pub fn field(vm: &mut Vm, start: Cell, bytes: Cell) -> Outcome<Cell> {
    vm.define_next(Kind::Field(start)).map(|()| start.wrapping_add(bytes))
}

fn allot(vm: &mut Vm, [_, size]: [Cell; 2]) -> Outcome<[Cell; 1]> {
    let start = aligned(vm.registers.here);
    vm.allot(size.saturating_add(start - vm.registers.here)).map(|()| [start])
}
