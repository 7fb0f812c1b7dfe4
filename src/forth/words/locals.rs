//! The words that declare locals.

use super::{Entry, compiler, word};
use crate::forth::parts::code::{LocalKind, Op};
use crate::forth::parts::throw::{BAD_NAME, END_OF_FILE, Outcome, UNSUPPORTED, quoted, throw_with};
use crate::forth::vm::Vm;
use crate::forth::vm::locals::MOST_LOCALS;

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
    match names.iter().find(|name| type_of(name).is_some()) {
        Some(name) if vm.dictionary.is_version_1 => {
            return Err(throw_with(
                UNSUPPORTED,
                format!("a local is one cell, not {}", quoted(name)),
            ));
        }
        Some(_) => return declare_typed(vm, &names),
        None => {}
    }
    let bar = names.iter().position(|name| name == b"|");
    let zeros = bar.map(|bar| names.drain(bar..).skip(1).collect::<Vec<_>>());
    names.reverse();
    vm.compile_locals(&zeros.unwrap_or_default(), &names)
}

/// Its letter, and whether it makes a variable.
fn type_of(name: &[u8]) -> Option<(u8, bool)> {
    match name.to_ascii_lowercase()[..] {
        [letter @ (b'w' | b'c' | b'd' | b'f'), mark @ (b':' | b'^')] => {
            Some((letter, mark == b'^'))
        }
        _ => None,
    }
}

/// One at a time from the last, as they are on two stacks.
fn declare_typed(vm: &mut Vm, names: &[Vec<u8>]) -> Outcome {
    vm.check_locals(&[names, names].concat())?;
    let bar = names.iter().position(|name| name == b"|").unwrap_or(names.len());
    for (at, name) in
        names.iter().enumerate().rev().filter(|&(at, name)| at != bar && type_of(name).is_none())
    {
        let (letter, is_variable) =
            names[..at].last().and_then(|word| type_of(word)).unwrap_or((b'w', false));
        let slots =
            if letter == b'd' { vec![name.clone(), Vec::new()] } else { vec![name.clone()] };
        let builtins = vm.dictionary.builtins;
        match letter {
            _ if at > bar => {}
            b'f' => vm.compile(Op::Word(builtins.of("(float>bits)")))?,
            b'c' => vm
                .compile(Op::Literal(0xFF))
                .and_then(|()| vm.compile(Op::Word(builtins.of("and"))))?,
            _ => {}
        }
        if at > bar { vm.compile_locals(&slots, &[]) } else { vm.compile_locals(&[], &slots) }?;
        vm.set_local_kind(
            slots.len() - 1,
            match letter {
                _ if is_variable => LocalKind::Variable,
                b'd' => LocalKind::Double,
                b'f' => LocalKind::Float,
                _ => LocalKind::Cell,
            },
        );
    }
    Ok(())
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
