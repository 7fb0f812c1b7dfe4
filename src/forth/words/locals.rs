//! The words that declare locals.

use super::{Entry, compiler, word};
use crate::forth::parts::throw::{BAD_NAME, END_OF_FILE, Outcome, UNSUPPORTED, quoted, throw_with};
use crate::forth::vm::Vm;
use crate::forth::vm::compiler::MOST_LOCALS;

#[rustfmt::skip]
pub const WORDS: &[Entry] = &[
    compiler("{:", |vm| declare(vm, ":}")),
    compiler("{", |vm| declare(vm, "}")),
    compiler("locals|", |vm| names_until(vm, "|").and_then(|names| vm.compile_locals(&[], &names))),
    word("(local)", announce),
    word("@local0", newest).compile_only(),
];

fn names_until(vm: &mut Vm, end: &str) -> Outcome<Vec<Vec<u8>>> {
    let mut names = Vec::new();
    while names.len() <= MOST_LOCALS {
        match vm.next_name_on_any_line() {
            Some(name) if name == end.as_bytes() => return Ok(names),
            Some(name) if names.iter().any(|name| name == b"--") => names.push(name),
            Some(name) if name == b"\\" => vm.skip_line(),
            Some(name) if name == b"(" => vm.skip_comment(),
            Some(name) => names.push(name),
            None => break,
        }
    }
    Err(throw_with(END_OF_FILE, format!("these locals have no `{end}`")))
}

fn declare(vm: &mut Vm, end: &str) -> Outcome {
    let mut names = names_until(vm, end)?;
    names.truncate(names.iter().position(|name| name == b"--").unwrap_or(names.len()));
    names.retain(|name| !name.eq_ignore_ascii_case(b"w:"));
    let is_type = |name: &&Vec<u8>| {
        matches!(name.to_ascii_lowercase()[..], [b'w' | b'c' | b'd' | b'f', b':' | b'^'])
    };
    if let Some(name) = names.iter().find(is_type) {
        return Err(throw_with(UNSUPPORTED, format!("a local is one cell, not {}", quoted(name))));
    }
    let bar = names.iter().position(|name| name == b"|");
    let zeros = bar.map(|bar| names.drain(bar..).skip(1).collect::<Vec<_>>());
    names.reverse();
    vm.compile_locals(&zeros.unwrap_or_default(), &names)
}

fn announce(vm: &mut Vm) -> Outcome {
    let name = vm.pop_string()?;
    let mut names = vm.draft()?.announced.clone();
    if name.is_empty() {
        vm.compile_locals(&[], &names)?;
        names.clear();
    } else {
        names.push(name);
        vm.check_locals(&names)?;
    }
    vm.draft()?.announced = names;
    Ok(())
}

/// Where a local is in sight, the compiler puts that in this word's place.
fn newest(vm: &mut Vm) -> Outcome {
    let local = vm.locals.last().ok_or_else(|| throw_with(BAD_NAME, "there is no local"))?;
    vm.stack.push(*local)
}
