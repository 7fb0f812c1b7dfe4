//! The words for addresses, the data space and the heap.

use std::rc::Rc;

use super::{Entry, constant, word};
use crate::forth::parts::address::{CELL, Cell, PAD, WARNINGS, aligned, flag};
use crate::forth::parts::throw::{NO_ALLOCATE, NO_FREE, NO_RESIZE, Outcome};
use crate::forth::vm::Vm;

#[rustfmt::skip]
pub const WORDS: &[Entry] = &[
    constant("cell", CELL),
    constant("pad", PAD),
    constant("warnings", WARNINGS),
    pure!("cells", [n] => [n.wrapping_mul(CELL)]),
    pure!("cell+", [address] => [address.wrapping_add(CELL)]),
    pure!("cell-", [address] => [address.wrapping_sub(CELL)]),
    pure!("th", [address, n] => [address.wrapping_add(n.wrapping_mul(CELL))]),
    pure!("chars", [n] => [n]),
    pure!("char+", [address] => [address.wrapping_add(1)]),
    pure!("aligned", [address] => [aligned(address)]),
    pure!("bounds", [address, length] => [address.wrapping_add(length), address]),
    word("@", |vm| vm.try_apply(|vm, [address]| Ok([vm.fetch(address)?]))),
    word("!", store::<8>),
    word("c@", fetch::<1>),
    word("c!", store::<1>),
    word("uw@", fetch::<2>),
    word("w!", store::<2>),
    word("ul@", fetch::<4>),
    word("l!", store::<4>),
    word("+!", |vm| vm.consume(|vm, [more, address]| vm.store(address, vm.cell(address)?.wrapping_add(more)))),
    word("2@", |vm| vm.try_apply(|vm, [address]| vm.fetch_pair(address))),
    word("2!", |vm| vm.consume(|vm, [under, top, address]| vm.store_pair(address, [under, top]))),
    word("on", |vm| vm.consume(|vm, [address]| vm.store(address, flag(true)))),
    word("off", |vm| vm.consume(|vm, [address]| vm.store(address, flag(false)))),
    word("here", |vm| vm.stack.push(vm.registers.here)),
    word("unused", |vm| vm.stack.push(vm.room() as Cell)),
    word("allot", |vm| vm.consume(|vm, [bytes]| vm.allot(bytes))),
    word("align", Vm::align),
    word(",", |vm| vm.consume(|vm, [n]| vm.comma(&n.to_le_bytes()).map(drop))),
    word("c,", |vm| vm.consume(|vm, [n]| vm.comma(&[n as u8]).map(drop))),
    word("2,", |vm| vm.consume(|vm, [a, b]| vm.comma([b, a].map(Cell::to_le_bytes).as_flattened()).map(drop))),
    word("fill", |vm| vm.consume(|vm, [address, length, byte]| fill(vm, address, length, byte as u8))),
    word("erase", |vm| vm.consume(|vm, [address, length]| fill(vm, address, length, 0))),
    word("blank", |vm| vm.consume(|vm, [address, length]| fill(vm, address, length, b' '))),
    word("move", |vm| vm.consume(|vm, [from, to, length]| vm.copy(from, to, length))),
    word("cmove", |vm| vm.consume(copy_upwards)),
    word("cmove>", |vm| vm.consume(copy_downwards)),
    word("allocate", |vm| vm.try_apply(allocate)),
    word("resize", |vm| vm.try_apply(resize)),
    word("free", |vm| vm.try_apply(|vm, [address]| Ok([vm.heap_mut().release(address).map_or(NO_FREE, |()| 0)]))),
];

pub fn fetch<const BYTES: usize>(vm: &mut Vm) -> Outcome {
    vm.try_apply(|vm, [address]| {
        let mut bytes = [0; CELL as usize];
        bytes[..BYTES].copy_from_slice(vm.bytes(address, BYTES as Cell)?);
        vm.note_use(address);
        Ok([Cell::from_le_bytes(bytes)])
    })
}

fn store<const BYTES: usize>(vm: &mut Vm) -> Outcome {
    vm.consume(|vm, [value, address]| vm.write(address, &value.to_le_bytes()[..BYTES]))
}

fn fill(vm: &mut Vm, address: Cell, length: Cell, byte: u8) -> Outcome {
    vm.bytes_mut(address, length).map(|bytes| bytes.fill(byte))
}

/// Byte by byte, so a destination just above the source repeats its start.
fn copy_upwards(vm: &mut Vm, [from, to, length]: [Cell; 3]) -> Outcome {
    let distance = to.wrapping_sub(from);
    if !(1..length).contains(&distance) {
        return vm.copy(from, to, length);
    }
    vm.bytes(from, length)?;
    vm.bytes_mut(to, length)?;
    let bytes = vm.bytes_around(from, length.saturating_add(distance))?;
    (0..length as usize).for_each(|at| bytes[at + distance as usize] = bytes[at]);
    Ok(())
}

fn copy_downwards(vm: &mut Vm, [from, to, length]: [Cell; 3]) -> Outcome {
    let distance = from.wrapping_sub(to);
    if !(1..length).contains(&distance) {
        return vm.copy(from, to, length);
    }
    vm.bytes(from, length)?;
    vm.bytes_mut(to, length)?;
    let bytes = vm.bytes_around(to, length.saturating_add(distance))?;
    (0..length as usize).rev().for_each(|at| bytes[at] = bytes[at + distance as usize]);
    Ok(())
}

pub fn allocate(vm: &mut Vm, [size]: [Cell; 1]) -> Outcome<[Cell; 2]> {
    let room = vm.room();
    let address = Rc::make_mut(&mut vm.heap).allocate(size, room);
    Ok(address.map_or([0, NO_ALLOCATE], |address| [address, 0]))
}

pub fn resize(vm: &mut Vm, [old, size]: [Cell; 2]) -> Outcome<[Cell; 2]> {
    if old == 0 {
        return allocate(vm, [size]);
    }
    let room = vm.room();
    let address = vm.heap_mut().resize(old, size, room);
    Ok(address.map_or([old, NO_RESIZE], |address| [address, 0]))
}
