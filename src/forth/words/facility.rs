//! Clocks, keys and the program's arguments.

use chrono::{DateTime, Datelike, Timelike};

use super::files::thrown;
use super::terminal::{accept, has_key, key};
use super::{Entry, constant, outside, word};
use crate::forth::parts::address::{ARGC, ARGUMENTS, ARGV, CELL, Cell, SPAN, flag};
use crate::forth::parts::throw::{Outcome, Trouble};
use crate::forth::vm::Vm;
use crate::forth::vm::builtin::Action;
use crate::machine::{Console, Request};

/// The keys that are no characters are numbered from here.
const KEYS: Cell = 1 << 31;

/// What a terminal sends for each of them, after an escape.
const SEQUENCES: [&str; 22] = [
    "[D", "[C", "[A", "[B", "[H", "[F", "[5~", "[6~", "[2~", "[3~", "OP", "OQ", "OR", "OS", "[15~",
    "[17~", "[18~", "[19~", "[20~", "[21~", "[23~", "[24~",
];

#[rustfmt::skip]
pub const WORDS: &[Entry] = &[
    outside("time&date", time_and_date),
    outside("utime", |vm, console| vm.try_apply(|vm, []| Ok([thrown(vm.ask_for_a_number(console, Request::Clock))?, 0]))),
    outside("cputime", |vm, console| vm.try_apply(|vm, []| Ok([thrown(vm.ask_for_a_number(console, Request::Uptime))?.saturating_mul(1000), 0, 0, 0]))),
    constant("argc", ARGC),
    constant("argv", ARGV),
    word("arg", |vm| vm.try_apply(|vm, [number]| argument(vm, number))),
    word("next-arg", |vm| vm.try_apply(|vm, []| argument(vm, 1).and_then(|text| shift(vm).map(|()| text)))),
    word("shift-args", shift),
    word("cstring>sstring", |vm| vm.try_apply(|vm, [address]| c_string(vm, address))),
    constant("emit?", flag(true)),
    constant("rows", 24),
    constant("cols", 80),
    word("form", |vm| vm.stack.give([24, 80])),
    constant("span", SPAN),
    Entry::new("expect", Action::Reads(|vm, console| accept(vm, console).and_then(|()| vm.stack.pop()).map(|length| vm.set_variable(SPAN, length)))),
    Entry::new("ekey", Action::Reads(extended_key)),
    Entry::new("ekey?", Action::Reads(has_key)),
    Entry::new("xkey?", Action::Reads(has_key)),
    pure!("ekey>char", [event] => [event, flag((0..=0xFF).contains(&event))]),
    pure!("ekey>xchar", [event] => [event, flag((0..KEYS).contains(&event))]),
    pure!("ekey>fkey", [event] => [event, flag(event >= KEYS)]),
    constant("k-shift-mask", 1 << 26),
    constant("k-ctrl-mask", 1 << 27),
    constant("k-alt-mask", 1 << 28),
    constant("k-left", KEYS),
    constant("k-right", KEYS + 1),
    constant("k-up", KEYS + 2),
    constant("k-down", KEYS + 3),
    constant("k-home", KEYS + 4),
    constant("k-end", KEYS + 5),
    constant("k-prior", KEYS + 6),
    constant("k-next", KEYS + 7),
    constant("k-insert", KEYS + 8),
    constant("k-delete", KEYS + 9),
    constant("k-f1", KEYS + 10),
    constant("k-f2", KEYS + 11),
    constant("k-f3", KEYS + 12),
    constant("k-f4", KEYS + 13),
    constant("k-f5", KEYS + 14),
    constant("k-f6", KEYS + 15),
    constant("k-f7", KEYS + 16),
    constant("k-f8", KEYS + 17),
    constant("k-f9", KEYS + 18),
    constant("k-f10", KEYS + 19),
    constant("k-f11", KEYS + 20),
    constant("k-f12", KEYS + 21),
];

fn time_and_date(vm: &mut Vm, console: &mut Console) -> Outcome {
    vm.try_apply(|vm, []| {
        let now =
            DateTime::from_timestamp_millis(thrown(vm.ask_for_a_number(console, Request::Time))?)
                .unwrap_or_default();
        Ok([now.second(), now.minute(), now.hour(), now.day(), now.month(), now.year() as u32]
            .map(Cell::from))
    })
}

fn c_string(vm: &mut Vm, address: Cell) -> Outcome<[Cell; 2]> {
    let mut length = 0;
    while vm.bytes(address.wrapping_add(length), 1)?[0] != 0 {
        length += 1;
    }
    Ok([address, length])
}

fn argument(vm: &mut Vm, number: Cell) -> Outcome<[Cell; 2]> {
    match number {
        0 => c_string(vm, vm.cell(ARGUMENTS)?),
        1.. if number < vm.variable(ARGC) => {
            c_string(vm, vm.cell(vm.variable(ARGV).wrapping_add(number.wrapping_mul(CELL)))?)
        }
        _ => Ok([0, 0]),
    }
}

fn shift(vm: &mut Vm) -> Outcome {
    if vm.variable(ARGC) > 1 {
        vm.set_variable(ARGC, vm.variable(ARGC) - 1);
        vm.set_variable(ARGV, vm.variable(ARGV).wrapping_add(CELL));
    }
    Ok(())
}

/// After an escape it waits for as long as more could make a sequence, so that a replay has the same answer.
fn extended_key(vm: &mut Vm, console: &mut Console) -> Outcome {
    let pending = console.pending();
    let Some(rest) = pending.bytes.strip_prefix(b"\x1b") else { return key(vm, console) };
    match SEQUENCES.iter().position(|sequence| rest.starts_with(sequence.as_bytes())) {
        Some(number) => vm
            .stack
            .push(KEYS + number as Cell)
            .map(|()| console.consume(1 + SEQUENCES[number].len())),
        None if !pending.ends
            && SEQUENCES.iter().any(|sequence| sequence.as_bytes().starts_with(rest)) =>
        {
            Err(Trouble::Starved)
        }
        None => key(vm, console),
    }
}
