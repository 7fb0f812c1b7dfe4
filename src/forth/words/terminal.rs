//! The program's input and output, and numbers as it prints them.

use super::{Entry, constant, outside, word};
use crate::forth::parts::address::{BASE, Cell, DATA, HOLD_END, flag};
use crate::forth::parts::number::{Double, double, format, format_unsigned, halves, split_digit};
use crate::forth::parts::throw::{HOLD_OVERFLOW, LONG_STRING, Outcome, Trouble, throw};
use crate::forth::vm::Vm;
use crate::forth::vm::builtin::Action;
use crate::machine::{Console, Request};

/// More in one step is a mistake, such as an address taken for a width.
const MOST_SPACES: Cell = 1 << 24;

#[rustfmt::skip]
pub const WORDS: &[Entry] = &[
    constant("base", BASE),
    constant("bl", 32),
    constant("#bell", 7),
    constant("#tab", 9),
    constant("#lf", 10),
    constant("#cr", 13),
    constant("#esc", 27),
    word("decimal", |vm| vm.store(BASE, 10)),
    word("hex", |vm| vm.store(BASE, 16)),
    word("emit", |vm| vm.consume(|vm, [code]| vm.print([code as u8]))),
    word("xemit", |vm| vm.consume(|vm, [code]| vm.print(u32::try_from(code).ok().and_then(char::from_u32).unwrap_or('\u{fffd}').to_string()))),
    word("type", |vm| vm.pop_string().and_then(|text| vm.print(text))),
    word("cr", |vm| vm.print("\n")),
    word("space", |vm| vm.print(" ")),
    word("spaces", |vm| vm.consume(|vm, [count]| spaces(vm, count))),
    word("page", |vm| vm.print("\x1b[2J\x1b[1;1H")),
    word("at-xy", |vm| vm.consume(|vm, [x, y]| vm.print(format!("\x1b[{};{}H", y.saturating_add(1), x.saturating_add(1))))),
    outside("ms", delay),
    word(".", |vm| vm.consume(|vm, [n]| signed(vm, n.into(), None))),
    word("?", |vm| vm.consume(|vm, [address]| vm.fetch(address).and_then(|n| signed(vm, n.into(), None)))),
    word(".r", |vm| vm.consume(|vm, [n, width]| signed(vm, n.into(), Some(width)))),
    word("u.", |vm| vm.consume(|vm, [n]| unsigned(vm, double(n, 0), None))),
    word("u.r", |vm| vm.consume(|vm, [n, width]| unsigned(vm, double(n, 0), Some(width)))),
    word("d.", |vm| vm.consume(|vm, [low, high]| signed(vm, double(low, high), None))),
    word("d.r", |vm| vm.consume(|vm, [low, high, width]| signed(vm, double(low, high), Some(width)))),
    word("ud.", |vm| vm.consume(|vm, [low, high]| unsigned(vm, double(low, high), None))),
    word("ud.r", |vm| vm.consume(|vm, [low, high, width]| unsigned(vm, double(low, high), Some(width)))),
    word("dec.", |vm| vm.consume(|vm, [n]| vm.print(format!("{n} ")))),
    word("hex.", |vm| vm.consume(|vm, [n]| vm.print(format!("${n:X} ")))),
    word("<#", start_picture),
    word("<<#", start_picture),
    word("#>>", |_| Ok(())),
    word("#", |vm| vm.try_apply(hold_digit)),
    word("#s", |vm| vm.try_apply(|vm, [low, high]| hold(vm, &format_unsigned(double(low, high) as u128, vm.variable(BASE))?).map(|()| [0, 0]))),
    word("hold", |vm| vm.consume(|vm, [code]| hold(vm, &[code as u8]))),
    word("holds", |vm| vm.pop_string().and_then(|text| hold(vm, &text))),
    word("sign", |vm| vm.consume(|vm, [n]| hold(vm, if n < 0 { b"-" } else { b"" }))),
    word("#>", |vm| vm.try_apply(|vm, [_, _]| Ok([vm.registers.hold, HOLD_END - vm.registers.hold]))),
    Entry::new("key", Action::Reads(key)),
    Entry::new("key?", Action::Reads(has_key)),
    Entry::new("accept", Action::Reads(accept)),
];

fn delay(vm: &mut Vm, console: &mut Console) -> Outcome {
    let Ok(milliseconds @ 1..) = u64::try_from(vm.stack.pop()?) else { return Ok(()) };
    if vm.dictionary.is_version_1 {
        return Ok(());
    }
    vm.wait_for(console)?;
    if !console.world.has_slept(vm.registers.step, milliseconds) {
        return Err(Trouble::Asleep);
    }
    vm.ask(console, Request::Sleep { milliseconds }, &[]).map(drop)
}

fn spaces(vm: &mut Vm, count: Cell) -> Outcome {
    if count > MOST_SPACES {
        return Err(throw(LONG_STRING));
    }
    vm.print(" ".repeat(count.max(0) as usize))
}

fn signed(vm: &mut Vm, number: Double, width: Option<Cell>) -> Outcome {
    print_number(vm, &format(number, vm.variable(BASE))?, width)
}

fn unsigned(vm: &mut Vm, number: Double, width: Option<Cell>) -> Outcome {
    print_number(vm, &format_unsigned(number as u128, vm.variable(BASE))?, width)
}

/// At the right of a field, or else with a space after it.
fn print_number(vm: &mut Vm, digits: &[u8], width: Option<Cell>) -> Outcome {
    spaces(vm, width.unwrap_or(0).saturating_sub(digits.len() as Cell))?;
    vm.print(digits)?;
    vm.print(if width.is_some() { "" } else { " " })
}

fn start_picture(vm: &mut Vm) -> Outcome {
    vm.registers.hold = HOLD_END;
    Ok(())
}

pub fn hold(vm: &mut Vm, text: &[u8]) -> Outcome {
    vm.registers.hold -= text.len() as Cell;
    if vm.registers.hold < DATA {
        vm.registers.hold = DATA;
        return Err(throw(HOLD_OVERFLOW));
    }
    vm.write(vm.registers.hold, text)
}

fn hold_digit(vm: &mut Vm, [low, high]: [Cell; 2]) -> Outcome<[Cell; 2]> {
    let (rest, digit) = split_digit(double(low, high) as u128, vm.variable(BASE))?;
    hold(vm, &[digit]).map(|()| halves(rest as Double))
}

/// `None` at the end of the input. It waits to know, so that a replay has the same answer.
pub fn peek(console: &mut Console) -> Outcome<Option<u8>> {
    let pending = console.pending();
    match pending.bytes.first() {
        Some(&byte) => Ok(Some(byte)),
        None if pending.ends => {
            console.consume_to_the_end();
            Ok(None)
        }
        None => Err(Trouble::Starved),
    }
}

pub fn has_key(vm: &mut Vm, console: &mut Console) -> Outcome {
    vm.try_apply(|_, []| Ok([flag(peek(console)?.is_some())]))
}

pub fn key(vm: &mut Vm, console: &mut Console) -> Outcome {
    vm.try_apply(|_, []| {
        Ok([peek(console)?.inspect(|_| console.consume(1)).map_or(-1, Cell::from)])
    })
}

/// What does not fit of the line is dropped.
pub fn accept(vm: &mut Vm, console: &mut Console) -> Outcome {
    vm.try_apply(|vm, [buffer, room]| {
        let pending = console.pending();
        let end = memchr::memchr(b'\n', pending.bytes);
        if end.is_none() && !pending.ends {
            return Err(Trouble::Starved);
        }
        let line = &pending.bytes[..end.unwrap_or(pending.bytes.len())];
        let line = line.strip_suffix(b"\r").unwrap_or(line);
        let length = room.clamp(0, line.len() as Cell);
        vm.write(buffer, &line[..length as usize])?;
        match end {
            Some(end) => console.consume(end + 1),
            None => console.consume_to_the_end(),
        }
        Ok([length])
    })
}
