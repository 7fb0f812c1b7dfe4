//! The words that make and change words.

use super::{Entry, compiler, immediate, word};
use crate::forth::parts::address::{CELL, Cell};
use crate::forth::parts::code::{Op, WordId};
use crate::forth::parts::throw::{BAD_NAME, NOT_CREATED, Outcome, quoted, throw, throw_with};
use crate::forth::vm::Vm;
use crate::forth::vm::dictionary::Kind;
use crate::forth::vm::interpreter::unknown;

#[rustfmt::skip]
pub const WORDS: &[Entry] = &[
    word(":", Vm::start_named_definition),
    word(":noname", |vm| vm.try_apply(|vm, []| Ok([vm.start_definition(b"")?.token()]))),
    compiler(";", |vm| vm.end_definition().map(drop)),
    immediate("[:", |vm| vm.start_definition(b"").map(drop)),
    compiler(";]", end_quotation),
    immediate("does>", does),
    word("create", |vm| vm.define_with_data(Kind::Created, 0).map(drop)),
    word("variable", |vm| vm.define_with_data(Kind::Created, CELL).map(drop)),
    word("2variable", |vm| vm.define_with_data(Kind::Created, 2 * CELL).map(drop)),
    word("buffer:", |vm| vm.consume(|vm, [bytes]| vm.define_with_data(Kind::Created, bytes).map(drop))),
    word("constant", |vm| vm.consume(|vm, [value]| vm.define_next(Kind::Constant(value)))),
    word("2constant", |vm| vm.consume(|vm, [low, high]| vm.define_next(Kind::TwoConstant(low, high)))),
    word("value", |vm| vm.consume(|vm, [value]| vm.define_with_data(Kind::Value, CELL).and_then(|body| vm.store(body, value)))),
    word("2value", |vm| vm.consume(|vm, pair| vm.define_with_data(Kind::TwoValue, 2 * CELL).and_then(|body| vm.store_pair(body, pair)))),
    word("defer", |vm| vm.define_with_data(Kind::Deferred, CELL).map(drop)),
    word("defer@", |vm| vm.try_apply(|vm, [token]| Ok([vm.fetch(deferred(vm, token)?)?]))),
    word("defer!", |vm| vm.consume(|vm, [action, token]| vm.store(deferred(vm, token)?, action))),
    immediate("to", to),
    immediate("is", to),
    immediate("action-of", action_of),
    word("synonym", synonym),
    word("alias", |vm| vm.pop_word().and_then(|original| vm.define_next(Kind::Synonym(vm.dictionary.meaning(original))))),
    word("marker", Vm::define_marker),
    word("forget", |vm| vm.next_word().and_then(|first| vm.forget(first))),
    word("immediate", make_immediate),
    compiler("recursive", reveal),
    word("latestxt", push_latest),
    word("lastxt", push_latest),
    word("latest", push_latest),
    word("nextname", |vm| vm.stack.take().map(|name| vm.registers.given_name = Some(name))),
    word("body>", |vm| vm.try_apply(owner)),
    word(">body", |vm| vm.try_apply(body)),
];

fn end_quotation(vm: &mut Vm) -> Outcome {
    vm.stack.reserve(1)?;
    let token = vm.end_definition()?.token();
    vm.give_literals([token])
}

pub fn does(vm: &mut Vm) -> Outcome {
    if vm.is_compiling() {
        vm.check_structures_closed()?;
        vm.compile(Op::Does)?;
        vm.draft()?.scope = None;
    } else {
        let created = vm.latest_created()?;
        vm.start_definition(b"")?;
        vm.draft()?.does_for = Some(created);
    }
    Ok(())
}

/// The address of its action.
pub fn deferred(vm: &Vm, token: Cell) -> Outcome<Cell> {
    let id = vm.dictionary.of_token(token)?;
    let word = vm.dictionary.word(id);
    let wrong = || throw_with(BAD_NAME, format!("`{}` is not deferred", vm.dictionary.name_of(id)));
    (word.kind == Kind::Deferred).then_some(word.body).ok_or_else(wrong)
}

pub fn to(vm: &mut Vm) -> Outcome {
    let name = vm.next_name()?;
    if let Some(local) = vm.find_local(&name).filter(|_| vm.is_compiling()) {
        return vm.compile_to_local(local);
    }
    match vm.find(&name).ok_or_else(|| unknown(&name))? {
        id if !vm.dictionary.word(id).has_data() => {
            Err(throw_with(BAD_NAME, format!("{} is not a value", quoted(&name))))
        }
        id if vm.is_compiling() => vm.compile(Op::To(id)),
        id => vm.assign_to(id),
    }
}

pub fn action_of(vm: &mut Vm) -> Outcome {
    let id = vm.next_word()?;
    let address = deferred(vm, id.token())?;
    match vm.is_compiling() {
        true => vm.compile(Op::ActionOf(id)),
        false => vm.try_apply(|vm, []| Ok([vm.fetch(address)?])),
    }
}

fn synonym(vm: &mut Vm) -> Outcome {
    let (name, original) = (vm.new_name()?, vm.next_word()?);
    vm.define(&name, Kind::Synonym(original)).map(drop)
}

fn make_immediate(vm: &mut Vm) -> Outcome {
    let latest =
        vm.registers.latest.ok_or_else(|| throw_with(BAD_NAME, "none has been defined"))?;
    vm.dictionary_mut().word_mut(latest).is_immediate = true;
    Ok(())
}

fn reveal(vm: &mut Vm) -> Outcome {
    let own = vm.draft()?.word;
    vm.dictionary_mut().word_mut(own).is_hidden = false;
    Ok(())
}

fn push_latest(vm: &mut Vm) -> Outcome {
    vm.stack.push(vm.registers.latest.map_or(0, WordId::token))
}

/// A constant takes no data space. Once its body is wanted, it becomes a value on the heap.
fn give_a_body(vm: &mut Vm, id: WordId) -> Outcome {
    let (kind, cells) = match vm.dictionary.word(id).kind {
        _ if vm.dictionary.is_version_1 => return Ok(()),
        Kind::Constant(value) => (Kind::Value, vec![value]),
        Kind::TwoConstant(low, high) => (Kind::TwoValue, vec![high, low]),
        Kind::FloatConstant(bits) => (Kind::FloatValue, vec![bits]),
        _ => return Ok(()),
    };
    let body = vm.keep_on_heap(&Vec::from_iter(cells.into_iter().flat_map(Cell::to_le_bytes)))?;
    vm.stale_from = vm.stale_from.min(vm.dictionary.word(id).code);
    let word = vm.dictionary_mut().word_mut(id);
    (word.kind, word.body) = (kind, body);
    Ok(())
}

fn body(vm: &mut Vm, [token]: [Cell; 1]) -> Outcome<[Cell; 1]> {
    let id = vm.dictionary.of_token(token)?;
    give_a_body(vm, id)?;
    let word = vm.dictionary.word(id);
    word.has_data().then_some([word.body]).ok_or_else(|| throw(NOT_CREATED))
}

fn owner(vm: &mut Vm, [address]: [Cell; 1]) -> Outcome<[Cell; 1]> {
    let found = vm.dictionary.owner(address).filter(|(_, distance)| *distance == 0);
    found.map(|(id, _)| [id.token()]).ok_or_else(|| throw(NOT_CREATED))
}
