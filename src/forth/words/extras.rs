//! More of gforth's words, which libraries lean on.

use super::control::open;
use super::defining::{action_of, deferred, does, to};
use super::memory::{allocate, fetch, resize};
use super::parsing::counted;
use super::structures::{field, rounded};
use super::{Entry, compiler, constant, immediate, word};
use crate::forth::parts::address::{
    BASE, CELL, Cell, NEWLINE, RETURNS_BOTTOM, RP0, SP0, STACK_BOTTOM, aligned, flag,
};
use crate::forth::parts::code::{Flow, Op};
use crate::forth::parts::outside::{BLOCK_BYTES, BLOCK_LINE};
use crate::forth::parts::sites::quiet;
use crate::forth::parts::stack::Stack;
use crate::forth::parts::throw::{BAD_ADDRESS, Outcome, throw, throw_with};
use crate::forth::vm::Vm;
use crate::forth::vm::dictionary::Kind;
use crate::forth::vm::flow::MarkKind;

#[rustfmt::skip]
pub const WORDS: &[Entry] = &[
    constant("nil", 0),
    constant("#bs", 8),
    constant("#ff", 12),
    constant("#del", 127),
    constant("#eof", 4),
    constant("sp0", SP0),
    constant("rp0", RP0),
    word("sp@", |vm| vm.stack.push(STACK_BOTTOM - CELL * vm.stack.height as Cell)),
    word("rp@", |vm| vm.stack.push(RETURNS_BOTTOM - CELL * vm.returns.height as Cell)),
    word("sp!", |vm| vm.consume(|vm, [top]| move_top(&mut vm.stack, STACK_BOTTOM, top))),
    word("rp!", |vm| vm.consume(|vm, [top]| move_top(&mut vm.returns, RETURNS_BOTTOM, top))),
    word("clearstacks", |vm| vm.stack.resize(0).and_then(|()| vm.floats.resize(0))),
    word("w@", fetch::<2>),
    word("l@", fetch::<4>),
    word("sw@", |vm| fetch::<2>(vm).and_then(|()| vm.apply(|[n]| [(n as i16).into()]))),
    word("sl@", |vm| fetch::<4>(vm).and_then(|()| vm.apply(|[n]| [(n as i32).into()]))),
    word("w,", |vm| vm.consume(|vm, [n]| vm.comma(&n.to_le_bytes()[..2]).map(drop))),
    word("l,", |vm| vm.consume(|vm, [n]| vm.comma(&n.to_le_bytes()[..4]).map(drop))),
    word("string,", |vm| vm.pop_string().and_then(|text| vm.comma(&counted(&text)?).map(drop))),
    word("newline", |vm| vm.stack.give([NEWLINE, 1])),
    word("maxalign", Vm::align),
    pure!("maxaligned", [address] => [aligned(address)]),
    pure!("naligned", [address, alignment] => [rounded(address, alignment)]),
    pure!("nalign", [address, alignment] => [rounded(address, alignment)]),
    pure!("%alignment", [alignment, _] => [alignment]),
    word("%align", |vm| vm.consume(|vm, [alignment, _]| vm.allot(rounded(vm.registers.here, alignment).wrapping_sub(vm.registers.here)))),
    word("%allocate", |vm| vm.try_apply(|vm, [_, size]| allocate(vm, [size]))),
    word("%alloc", |vm| vm.try_apply(|vm, [_, size]| Ok([granted(allocate(vm, [size])?)?]))),
    word("save-mem", |vm| vm.pop_string().and_then(|text| vm.try_apply(|vm, []| Ok([vm.keep_on_heap(&text)?, text.len() as Cell])))),
    word("extend-mem", |vm| vm.try_apply(extend)),
    word("capscompare", |vm| vm.try_apply(|vm, [a, b, c, d]| Ok([vm.bytes(a, b)?.to_ascii_uppercase().cmp(&vm.bytes(c, d)?.to_ascii_uppercase()) as Cell]))),
    word("digit?", digit),
    constant("c/l", BLOCK_LINE),
    constant("l/s", BLOCK_BYTES / BLOCK_LINE),
    word("bell", |vm| vm.print([7])),
    word("id.", |vm| vm.pop_word().and_then(|id| vm.print(vm.dictionary.name_of(id) + " "))),
    pure!("char-", [address] => [address.wrapping_sub(1)]),
    pure!("u=", [a, b] => [flag(a == b)]),
    pure!("u<>", [a, b] => [flag(a != b)]),
    pure!("d0<=", [a, b] => [flag(b < 0 || a | b == 0)]),
    pure!("d0>=", [_, b] => [flag(b >= 0)]),
];

#[rustfmt::skip]
pub const COMPILING: &[Entry] = &[
    word("2field:", |vm| vm.try_apply(|vm, [start]| Ok([field(vm, aligned(start), 2 * CELL)?]))),
    compiler("const-does>", constants_does),
    word("(const-create)", create_with_constants),
    word("(const@)", fetch_constants),
    compiler("defers", |vm| vm.next_word().and_then(|id| vm.compile_word(vm.dictionary.of_token(vm.cell(deferred(vm, id.token())?)?)?))),
    immediate("[is]", to),
    immediate("what's", action_of),
    compiler("?dup-0=-if", |vm| compile(vm, "?dup 0=").and_then(|()| open(vm, MarkKind::Forward, Flow::If))),
    compiler("?exit", |vm| conditionally(vm, |vm| compile(vm, "exit"))),
    compiler("?leave", |vm| conditionally(vm, Vm::compile_leave)),
    word("needs", |vm| vm.next_name().and_then(|name| vm.include(&name, true))),
    word("noname", |vm| { vm.registers.given_name = Some([0, 0]); Ok(()) }),
    word("nothrow", |vm| { vm.outer.caught.origin = None; Ok(()) }),
    word("sourcefilename", |vm| vm.try_apply(source_name)),
];

fn move_top(stack: &mut Stack<Cell>, bottom: Cell, top: Cell) -> Outcome {
    let height = usize::try_from(bottom.wrapping_sub(top) / CELL)
        .ok()
        .filter(|&height| height <= stack.most());
    stack.resize(
        height.ok_or_else(|| throw_with(BAD_ADDRESS, format!("{top} is not in that stack")))?,
    )
}

fn granted([address, code]: [Cell; 2]) -> Outcome<Cell> {
    if code == 0 { Ok(address) } else { Err(throw(code)) }
}

fn extend(vm: &mut Vm, [old, length, more]: [Cell; 3]) -> Outcome<[Cell; 3]> {
    let address = granted(resize(vm, [old, length.wrapping_add(more)])?)?;
    Ok([address.wrapping_add(length), address, length.wrapping_add(more)])
}

fn digit(vm: &mut Vm) -> Outcome {
    let digit = u8::try_from(vm.stack.pop()?)
        .ok()
        .and_then(|byte| char::from(byte).to_digit(36))
        .map(Cell::from);
    match digit.filter(|&digit| digit < vm.variable(BASE)) {
        Some(digit) => vm.stack.give([digit, flag(true)]),
        None => vm.stack.push(flag(false)),
    }
}

fn compile(vm: &mut Vm, names: &str) -> Outcome {
    names.split(' ').try_for_each(|name| vm.compile(Op::Word(vm.dictionary.builtins.of(name))))
}

fn conditionally(vm: &mut Vm, body: fn(&mut Vm) -> Outcome) -> Outcome {
    let length = vm.draft()?.code.len();
    body(vm)?;
    let draft = vm.draft()?;
    let mut jump = draft.code[length];
    (jump.op, draft.code[length].site, draft.is_unreachable) =
        (Op::Jump(Flow::If, 2), quiet(jump.site), false);
    draft.code.insert(length, jump);
    draft.leaves.iter_mut().flatten().filter(|at| **at == length).for_each(|at| *at += 1);
    Ok(())
}

fn constants_does(vm: &mut Vm) -> Outcome {
    vm.check_structures_closed()?;
    compile(vm, "(const-create)")?;
    does(vm)?;
    compile(vm, "(const@)")
}

/// The word's data is the two counts, and then the cells and the floats.
fn create_with_constants(vm: &mut Vm) -> Outcome {
    let [cells, floats] = vm.stack.take()?;
    let data = [&[cells, floats], &*vm.stack.top(cells)?, &*vm.floats.top(floats)?].concat();
    let body = vm.define_with_data(Kind::Created, CELL * data.len() as Cell)?;
    vm.stack.height -= cells as usize;
    vm.floats.height -= floats as usize;
    vm.write(body, &Vec::from_iter(data.into_iter().flat_map(Cell::to_le_bytes)))
}

fn fetch_constants(vm: &mut Vm) -> Outcome {
    let body = vm.stack.pop()?;
    let [floats, cells] = vm.fetch_pair(body)?;
    let items = |vm: &Vm, first: Cell, count: Cell| {
        let bytes = vm.bytes(
            first.wrapping_add(2).wrapping_mul(CELL).wrapping_add(body),
            count.saturating_mul(CELL),
        )?;
        Ok(Vec::from_iter(bytes.as_chunks().0.iter().map(|bytes| Cell::from_le_bytes(*bytes))))
    };
    let (own, floats) = (items(vm, 0, cells)?, items(vm, cells, floats)?);
    vm.floats.extend(&floats)?;
    vm.stack.extend(&own)
}

fn source_name(vm: &mut Vm, []: [Cell; 0]) -> Outcome<[Cell; 2]> {
    let name = vm
        .file_input()
        .and_then(|input| input.file)
        .map_or("", |file| vm.library.files[file].name())
        .to_owned();
    Ok([vm.keep_on_heap(name.as_bytes())?, name.len() as Cell])
}
