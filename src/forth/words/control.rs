//! Control structures, calls and exceptions.

use super::stack::{copy_return, roll};
use super::{Entry, compiler, word};
use crate::forth::parts::address::{Cell, offset};
use crate::forth::parts::code::{Flow, Op, Usage};
use crate::forth::parts::throw::{ABORT, Outcome, Throw, Trouble, UNSUPPORTED, throw, throw_with};
use crate::forth::vm::Vm;
use crate::forth::vm::dictionary::Kind;
use crate::forth::vm::flow::MarkKind;
use crate::forth::vm::flow::MarkKind::{Backward, Case, Count, Forward};

/// The standard leaves these codes to the system.
const FIRST_EXCEPTION: Cell = -2048;
const LAST_EXCEPTION: Cell = -4095;

#[rustfmt::skip]
pub const WORDS: &[Entry] = &[
    compiler("if", |vm| open(vm, Forward, Flow::If)),
    compiler("?dup-if", |vm| vm.compile_word(vm.dictionary.builtins.of("?dup")).and_then(|()| open(vm, Forward, Flow::If))),
    compiler("ahead", |vm| open(vm, Forward, Flow::Ahead)),
    compiler("else", |vm| switch(vm, Flow::Else)),
    compiler("then", then),
    compiler("endif", then),
    compiler("begin", |vm| vm.try_apply(|vm, []| Ok([vm.open(Backward, Op::Begin)?]))),
    compiler("until", |vm| go_back(vm, Flow::Until)),
    compiler("again", |vm| go_back(vm, Flow::Again)),
    compiler("while", while_),
    compiler("repeat", repeat),
    compiler("do", |vm| open(vm, Count, Flow::Do)),
    compiler("?do", |vm| open(vm, Count, Flow::QueryDo)),
    compiler("+do", |vm| open(vm, Count, Flow::PlusDo)),
    compiler("u+do", |vm| open(vm, Count, Flow::UnsignedDo)),
    compiler("-do", |vm| open(vm, Count, Flow::MinusDo)),
    compiler("for", |vm| open(vm, Count, Flow::For)),
    compiler("loop", |vm| vm.end_count(Flow::Loop)),
    compiler("+loop", |vm| vm.end_count(Flow::PlusLoop)),
    compiler("-loop", |vm| vm.end_count(Flow::MinusLoop)),
    compiler("next", |vm| vm.end_count(Flow::Next)),
    compiler("leave", Vm::compile_leave),
    compiler("case", |vm| vm.try_apply(|vm, []| Ok([vm.open(Case, Op::Case)?]))),
    compiler("of", |vm| open(vm, Forward, Flow::Of)),
    compiler("endof", |vm| switch(vm, Flow::EndOf)),
    compiler("endcase", end_case),
    compiler("recurse", |vm| vm.draft().map(|draft| draft.word).and_then(|own| vm.compile(Op::Word(own)))),
    compiler("abort\"", |vm| vm.parse_text(b'"').and_then(|text| vm.compile_text(Usage::Abort, &text))),
    compiler("assert(", |_| Ok(())),
    compiler(")", |vm| vm.compile_word(vm.dictionary.builtins.of("0=")).and_then(|()| vm.compile_text(Usage::Abort, b"an assertion failed"))),
    word("cs-pick", |vm| vm.go_on_with(vm.dictionary.builtins.of("pick").token())),
    word("cs-roll", roll),
    word("i", |vm| copy_return(vm, 0)).compile_only(),
    word("i'", |vm| copy_return(vm, 1)).compile_only(),
    word("j", |vm| copy_return(vm, 2)).compile_only(),
    word("k", |vm| copy_return(vm, 4)).compile_only(),
    word("unloop", |vm| vm.returns.take::<2>().map(drop)).compile_only(),
    word("exit", Vm::exit).compile_only(),
    word("execute", |vm| vm.consume(|vm, [token]| vm.go_on_with(token))),
    word("perform", |vm| vm.consume(|vm, [address]| vm.go_on_with(vm.cell(address)?))),
    word("catch", Vm::start_catch),
    word("throw", throw_),
    word("exception", |vm| vm.try_apply(new_exception)),
    word("abort", |_| Err(throw(ABORT))),
    word("quit", |vm| quit(vm, false)),
    word("bye", |vm| quit(vm, true)),
];

pub fn open(vm: &mut Vm, kind: MarkKind, flow: Flow) -> Outcome {
    vm.try_apply(|vm, []| Ok([vm.open(kind, Op::Jump(flow, 0))?]))
}

fn then(vm: &mut Vm) -> Outcome {
    let [jump] = vm.take_marks([Forward])?;
    vm.land(jump)
}

fn switch(vm: &mut Vm, flow: Flow) -> Outcome {
    let [jump] = vm.take_marks([Forward])?;
    open(vm, Forward, flow)?;
    vm.land(jump)
}

fn go_back(vm: &mut Vm, flow: Flow) -> Outcome {
    let [start] = vm.take_marks([Backward])?;
    vm.jump_back(flow, start)
}

/// A counted loop may have one too, whose `then` comes after the loop.
fn while_(vm: &mut Vm) -> Outcome {
    let is_counted =
        vm.stack.last().and_then(|&token| vm.mark(token)).is_some_and(|mark| mark.kind == Count);
    let [start] = vm.take_marks([if is_counted { Count } else { Backward }])?;
    vm.try_apply(|vm, []| Ok([vm.open(Forward, Op::Jump(Flow::While, 0))?, start]))
}

fn repeat(vm: &mut Vm) -> Outcome {
    let [exit, start] = vm.take_marks([Forward, Backward])?;
    vm.jump_back(Flow::Repeat, start)?;
    vm.land(exit)
}

fn end_case(vm: &mut Vm) -> Outcome {
    let is_branch = |&&token: &&_| vm.mark(token).is_some_and(|mark| mark.kind == Forward);
    let branches: Vec<_> = vm.stack.iter().rev().take_while(is_branch).copied().collect();
    vm.stack.height -= branches.len();
    let [case] = vm.take_marks([Case])?;
    vm.compile(Op::EndCase)?;
    vm.close(case)?;
    branches.into_iter().try_for_each(|branch| vm.land(branch))
}

/// Then a `throw` begins anew, though its code is one that was caught before.
fn follows_a_constant(vm: &Vm) -> bool {
    match vm.dictionary.code[vm.at.saturating_sub(1) as usize].op {
        Op::Word(id) => {
            matches!(vm.dictionary.word(id).kind, Kind::Constant(_))
                || vm.dictionary.builtin(id).is_some_and(|word| word.name == "and")
        }
        op => matches!(op, Op::Literal(_)),
    }
}

fn throw_(vm: &mut Vm) -> Outcome {
    match vm.stack.pop()? {
        0 => Ok(()),
        code if code == vm.outer.caught.code => {
            let origin = vm.outer.caught.origin.filter(|_| !follows_a_constant(vm));
            Err(Trouble::Throw(Box::new(Throw { origin, ..vm.outer.caught.clone() })))
        }
        code => {
            let own = vm.outer.exceptions.get(offset(FIRST_EXCEPTION, code));
            let message = own.and_then(|&[address, length]| vm.bytes(address, length).ok());
            Err(throw_with(code, String::from_utf8_lossy(message.unwrap_or_default())))
        }
    }
}

fn new_exception(vm: &mut Vm, message: [Cell; 2]) -> Outcome<[Cell; 1]> {
    let code = FIRST_EXCEPTION - vm.outer.exceptions.len() as Cell;
    if code < LAST_EXCEPTION {
        return Err(throw_with(UNSUPPORTED, "there are no more codes"));
    }
    vm.outer.exceptions.push(message);
    Ok([code])
}

fn quit(vm: &mut Vm, is_for_good: bool) -> Outcome {
    vm.unwind_everything();
    vm.registers.has_quit = is_for_good;
    Ok(())
}
