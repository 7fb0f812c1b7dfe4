//! The words that steer the compiler.

use super::{Entry, compiler, constant, immediate, word};
use crate::forth::parts::address::{Cell, STATE, TO_IN, flag};
use crate::forth::parts::code::{Op, Usage, crosses_limit};
use crate::forth::parts::throw::{MISMATCH, OPEN_CONDITIONAL, Outcome, throw, throw_with};
use crate::forth::vm::Vm;

#[rustfmt::skip]
pub const WORDS: &[Entry] = &[
    constant("state", STATE),
    immediate("[", |vm| set_state(vm, false)),
    word("]", |vm| set_state(vm, true)),
    compiler("]]", start_postponing),
    word("'", |vm| vm.try_apply(|vm, []| Ok([vm.next_word()?.token()]))),
    immediate("[']", |vm| vm.next_word().and_then(|id| vm.give_literals([id.token()]))),
    compiler("literal", literals::<1>),
    compiler("2literal", literals::<2>),
    word("lit,", literals::<1>),
    word("]l", |vm| literals::<1>(vm).and_then(|()| set_state(vm, true))),
    compiler("sliteral", |vm| vm.pop_string().and_then(|text| vm.compile_text(Usage::Push, &text))),
    word("compile,", |vm| vm.pop_word().and_then(|id| vm.compile_word(id))),
    compiler("[compile]", |vm| vm.next_word().and_then(|id| vm.compile_word(id))),
    compiler("postpone", postpone),
    immediate("[defined]", |vm| is_defined(vm, true)),
    immediate("[undefined]", |vm| is_defined(vm, false)),
    immediate("[if]", conditional),
    immediate("[ifdef]", |vm| is_defined(vm, true).and_then(|()| conditional(vm))),
    immediate("[ifundef]", |vm| is_defined(vm, false).and_then(|()| conditional(vm))),
    immediate("[else]", skip_branch),
    immediate("[then]", |_| Ok(())),
    immediate("[endif]", |_| Ok(())),
    immediate("[do]", start_loop),
    immediate("[?do]", start_loop_unless_empty),
    immediate("[loop]", |vm| end_loop(vm, 1)),
    immediate("[+loop]", |vm| vm.consume(|vm, [by]| end_loop(vm, by))),
    immediate("[i]", |vm| vm.returns.peek::<1>().and_then(|index| vm.give_literals(index))),
];

fn set_state(vm: &mut Vm, is_compiling: bool) -> Outcome {
    vm.set_variable(STATE, flag(is_compiling));
    Ok(())
}

fn start_postponing(vm: &mut Vm) -> Outcome {
    vm.draft()?;
    vm.registers.is_postponing = true;
    Ok(())
}

fn literals<const N: usize>(vm: &mut Vm) -> Outcome {
    vm.stack.take::<N>()?.into_iter().try_for_each(|value| vm.compile(Op::Literal(value)))
}

fn postpone(vm: &mut Vm) -> Outcome {
    let name = vm.next_name()?;
    vm.postpone_name(&name)
}

fn is_defined(vm: &mut Vm, wanted: bool) -> Outcome {
    let name = vm.next_name()?;
    vm.stack.push(flag(vm.find(&name).is_some() == wanted))
}

fn conditional(vm: &mut Vm) -> Outcome {
    if vm.stack.pop()? == 0 { skip_branch(vm) } else { Ok(()) }
}

fn skip_branch(vm: &mut Vm) -> Outcome {
    let mut depth = 1_usize;
    while depth > 0 {
        let name = vm.next_name_on_any_line().ok_or_else(|| throw(OPEN_CONDITIONAL))?;
        match &name.to_ascii_lowercase()[..] {
            b"[if]" | b"[ifdef]" | b"[ifundef]" => depth += 1,
            b"[else]" if depth == 1 => depth = 0,
            b"[then]" | b"[endif]" => depth -= 1,
            _ => {}
        }
    }
    Ok(())
}

/// A loop in the text keeps where it starts on the return stack, under its limit and index.
fn start_loop(vm: &mut Vm) -> Outcome {
    vm.consume(|vm, [limit, index]| {
        vm.returns.give([vm.source()[0], vm.variable(TO_IN), limit, index])
    })
}

fn start_loop_unless_empty(vm: &mut Vm) -> Outcome {
    let [limit, index] = vm.stack.peek()?;
    if limit != index {
        return start_loop(vm);
    }
    let mut depth = 1_usize;
    while depth > 0 {
        let name = vm
            .next_name_on_any_line()
            .ok_or_else(|| throw_with(MISMATCH, "`[?do]` has no `[loop]`"))?;
        match &name.to_ascii_lowercase()[..] {
            b"[do]" | b"[?do]" => depth += 1,
            b"[loop]" | b"[+loop]" => depth -= 1,
            _ => {}
        }
    }
    vm.stack.take::<2>().map(drop)
}

fn end_loop(vm: &mut Vm, by: Cell) -> Outcome {
    let [line, to_in, limit, index] = vm.returns.take()?;
    if crosses_limit(limit, index, by) {
        Ok(())
    } else if vm.go_back_to(line, to_in) {
        vm.returns.give([line, to_in, limit, index.wrapping_add(by)])
    } else {
        Err(throw_with(MISMATCH, "no `[do]` is open"))
    }
}
