//! Extended characters, in UTF-8.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::terminal::{hold, peek};
use super::{Entry, word};
use crate::forth::parts::address::{Cell, flag};
use crate::forth::parts::number::character;
use crate::forth::parts::throw::{BAD_CHARACTER, Outcome, Trouble, throw, throw_with};
use crate::forth::vm::Vm;
use crate::forth::vm::builtin::Action;
use crate::machine::Console;

#[rustfmt::skip]
pub const WORDS: &[Entry] = &[
    word("xc-size", |vm| vm.apply(|[code]| [[0x80, 0x800, 0x1_0000].iter().filter(|&&least| code as u64 >= least).count() as Cell + 1])),
    word("xc-width", |vm| vm.try_apply(|_, [code]| Ok([decoded(code)?.width().unwrap_or(1) as Cell]))),
    word("x-width", |vm| vm.try_apply(|vm, [address, length]| Ok([String::from_utf8_lossy(vm.bytes(address, length)?).width() as Cell]))),
    word("x-size", |vm| vm.try_apply(|vm, [address, length]| Ok([first_size(vm, address, length)?]))),
    word("xchar+", |vm| vm.try_apply(|vm, [address]| Ok([address + size_at(vm, address)?]))),
    word("xchar-", |vm| vm.try_apply(|vm, [address]| Ok([address - size_before(vm, address, 4)?]))),
    word("xc@+", |vm| vm.try_apply(fetch)),
    word("xc!+", |vm| vm.try_apply(|vm, [code, address]| Ok([address + store(vm, code, address)?]))),
    word("xc!+?", |vm| vm.try_apply(store_if_it_fits)),
    word("xc,", |vm| vm.consume(|vm, [code]| vm.comma(decoded(code)?.to_string().as_bytes()).map(drop))),
    word("xhold", |vm| vm.consume(|vm, [code]| hold(vm, decoded(code)?.to_string().as_bytes()))),
    word("+x/string", |vm| vm.try_apply(|vm, [address, length]| first_size(vm, address, length).map(|size| [address + size, length - size]))),
    word("x\\string-", |vm| vm.try_apply(|vm, [address, length]| Ok([address, length - size_before(vm, address.wrapping_add(length), length)?]))),
    word("-trailing-garbage", |vm| vm.try_apply(trim_garbage)),
    Entry::new("xkey", Action::Reads(key)),
];

fn decoded(code: Cell) -> Outcome<char> {
    u32::try_from(code)
        .ok()
        .and_then(char::from_u32)
        .ok_or_else(|| throw_with(BAD_CHARACTER, code.to_string()))
}

fn size_of_lead(byte: u8) -> usize {
    byte.leading_ones().clamp(1, 4) as usize
}

fn size_at(vm: &Vm, address: Cell) -> Outcome<Cell> {
    Ok(size_of_lead(vm.bytes(address, 1)?[0]) as Cell)
}

fn first_size(vm: &Vm, address: Cell, length: Cell) -> Outcome<Cell> {
    Ok(if length > 0 { size_at(vm, address)?.min(length) } else { 0 })
}

/// Of the character that ends here, within so many bytes.
fn size_before(vm: &Vm, end: Cell, most: Cell) -> Outcome<Cell> {
    let most = most.clamp(0, 4);
    for size in 1..=most {
        if vm.bytes(end.wrapping_sub(size), 1)?[0].leading_ones() != 1 {
            return Ok(size);
        }
    }
    Ok(most)
}

fn fetch(vm: &mut Vm, [address]: [Cell; 1]) -> Outcome<[Cell; 2]> {
    let bytes = vm.bytes(address, size_at(vm, address)?)?;
    let first = str::from_utf8(bytes)
        .ok()
        .and_then(|text| text.chars().next())
        .ok_or_else(|| throw(BAD_CHARACTER))?;
    Ok([address + bytes.len() as Cell, u32::from(first).into()])
}

/// Returns its size.
fn store(vm: &mut Vm, code: Cell, address: Cell) -> Outcome<Cell> {
    let text = decoded(code)?.to_string();
    vm.write(address, text.as_bytes()).map(|()| text.len() as Cell)
}

fn store_if_it_fits(vm: &mut Vm, [code, address, room]: [Cell; 3]) -> Outcome<[Cell; 3]> {
    if decoded(code)?.len_utf8() as Cell > room {
        return Ok([address, room, flag(false)]);
    }
    store(vm, code, address).map(|size| [address + size, room - size, flag(true)])
}

fn trim_garbage(vm: &mut Vm, [address, length]: [Cell; 2]) -> Outcome<[Cell; 2]> {
    let garbage =
        vm.bytes(address, length)?.utf8_chunks().last().map_or(0, |chunk| chunk.invalid().len());
    Ok([address, length - garbage as Cell])
}

fn key(vm: &mut Vm, console: &mut Console) -> Outcome {
    vm.try_apply(|_, []| {
        let Some(lead) = peek(console)? else { return Ok([-1]) };
        let pending = console.pending();
        if pending.bytes.len() < size_of_lead(lead) && !pending.ends {
            return Err(Trouble::Starved);
        }
        let (code, size) = character(pending.bytes).unwrap_or((lead.into(), 1));
        console.consume(size);
        Ok([code])
    })
}
