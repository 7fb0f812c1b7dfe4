//! The words for strings in memory.

use memchr::memmem;

use super::parsing::counted;
use super::{Entry, word};
use crate::forth::parts::address::{BASE, Cell, flag};
use crate::forth::parts::number;
use crate::forth::parts::number::{Number, accumulate, double, halves};
use crate::forth::parts::throw::{NO_SUBSTITUTE, Outcome};
use crate::forth::vm::Vm;
use crate::forth::vm::dictionary::folded;

/// About what the table of substitutions needs for an entry, besides its texts.
const ENTRY_BYTES: usize = 64;

#[rustfmt::skip]
pub const WORDS: &[Entry] = &[
    pure!("/string", [address, length, n] => [address.wrapping_add(n), length.wrapping_sub(n)]),
    pure!("toupper", [code] => [u8::try_from(code).map_or(code, |byte| byte.to_ascii_uppercase().into())]),
    word("count", |vm| vm.try_apply(|vm, [address]| Ok([address.wrapping_add(1), vm.bytes(address, 1)?[0].into()]))),
    word("place", |vm| vm.consume(|vm, [address, length, to]| vm.write(to, &counted(vm.bytes(address, length)?)?))),
    word("+place", |vm| vm.consume(append)),
    word("-trailing", |vm| vm.try_apply(trim_end)),
    word("compare", |vm| relate(vm, |one, other| one.cmp(other) as Cell)),
    word("str=", |vm| relate(vm, |one, other| flag(one == other))),
    word("str<", |vm| relate(vm, |one, other| flag(one < other))),
    word("string-prefix?", |vm| relate(vm, |one, other| flag(one.starts_with(other)))),
    word("search", |vm| vm.try_apply(search)),
    word("scan", |vm| pass(vm, false)),
    word("skip", |vm| pass(vm, true)),
    word(">number", |vm| vm.try_apply(to_number)),
    word("s>number?", |vm| vm.try_apply(whole_number)),
    word("replaces", replaces),
    word("substitute", |vm| vm.try_apply(substitute)),
    word("unescape", |vm| vm.try_apply(unescape)),
];

fn append(vm: &mut Vm, [address, length, to]: [Cell; 3]) -> Outcome {
    let old = vm.bytes(to.wrapping_add(1), vm.bytes(to, 1)?[0].into())?;
    vm.write(to, &counted(&[old, vm.bytes(address, length)?].concat())?)
}

fn trim_end(vm: &mut Vm, [address, length]: [Cell; 2]) -> Outcome<[Cell; 2]> {
    let last = vm.bytes(address, length)?.iter().rposition(|&byte| byte != b' ');
    Ok([address, last.map_or(0, |last| last as Cell + 1)])
}

fn relate(vm: &mut Vm, relation: fn(&[u8], &[u8]) -> Cell) -> Outcome {
    vm.try_apply(|vm, [one, length, other, other_length]| {
        Ok([relation(vm.bytes(one, length)?, vm.bytes(other, other_length)?)])
    })
}

fn search(vm: &mut Vm, [address, length, sought, size]: [Cell; 4]) -> Outcome<[Cell; 3]> {
    let found = memmem::find(vm.bytes(address, length)?, vm.bytes(sought, size)?);
    let passed = found.unwrap_or(0) as Cell;
    Ok([address + passed, length - passed, flag(found.is_some())])
}

/// Passes over the bytes that are the given one, or those that are not.
fn pass(vm: &mut Vm, is_same: bool) -> Outcome {
    vm.try_apply(|vm, [address, length, code]| {
        let bytes = vm.bytes(address, length)?.iter();
        let passed = bytes.take_while(|&&byte| (Cell::from(byte) == code) == is_same).count();
        Ok([address + passed as Cell, length - passed as Cell])
    })
}

fn to_number(vm: &mut Vm, [low, high, address, length]: [Cell; 4]) -> Outcome<[Cell; 4]> {
    let (number, digits) =
        accumulate(double(low, high), vm.bytes(address, length)?, vm.variable(BASE));
    let [low, high] = halves(number);
    Ok([low, high, address + digits as Cell, length - digits as Cell])
}

fn whole_number(vm: &mut Vm, [address, length]: [Cell; 2]) -> Outcome<[Cell; 3]> {
    let [low, high] = halves(match number::parse(vm.bytes(address, length)?, vm.variable(BASE)) {
        Some(Number::Single(number)) => number.into(),
        Some(Number::Double(number)) => number,
        None => return Ok([0, 0, flag(false)]),
    });
    Ok([low, high, flag(true)])
}

fn replaces(vm: &mut Vm) -> Outcome {
    let (name, text) = (folded(&vm.pop_string()?).into_owned(), vm.pop_string()?);
    let beside_text = name.len() + ENTRY_BYTES;
    if beside_text + text.len() > vm.room() {
        return Err(vm.out_of_room());
    }
    vm.outer.substitution_bytes += beside_text + text.len();
    let old = vm.outer.substitutions.insert(name, text);
    vm.outer.substitution_bytes -= old.map_or(0, |old| beside_text + old.len());
    Ok(())
}

fn substitute(vm: &mut Vm, [address, length, buffer, room]: [Cell; 4]) -> Outcome<[Cell; 3]> {
    let most = (room as u64).min(vm.limits.memory.0) as usize;
    let (mut text, mut count) = (Vec::new(), 0);
    let mut parts = vm.bytes(address, length)?.split(|&byte| byte == b'%');
    text.extend(parts.next().unwrap_or_default());
    while let Some(name) = parts.next().filter(|_| text.len() <= most) {
        match (parts.next(), vm.outer.substitutions.get(&*folded(name))) {
            (None, _) => text.extend([b"%", name].concat()),
            (Some(after), _) if name.is_empty() => text.extend([b"%", after].concat()),
            (Some(after), None) => text.extend([b"%", name, b"%", after].concat()),
            (Some(after), Some(replacement)) => {
                text.extend([replacement, after].concat());
                count += 1;
            }
        }
    }
    if text.len() > most || address == buffer {
        return Ok([buffer, 0, NO_SUBSTITUTE]);
    }
    vm.write(buffer, &text).map(|()| [buffer, text.len() as Cell, count])
}

fn unescape(vm: &mut Vm, [address, length, buffer]: [Cell; 3]) -> Outcome<[Cell; 2]> {
    let doubled = |&byte: &u8| std::iter::repeat_n(byte, 1 + usize::from(byte == b'%'));
    let text: Vec<u8> = vm.bytes(address, length)?.iter().flat_map(doubled).collect();
    vm.write(buffer, &text).map(|()| [buffer, text.len() as Cell])
}
