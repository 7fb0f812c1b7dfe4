//! Chooses the fast form of an instruction.

use super::form::{Form, MOST_BOUND};
use crate::forth::parts::address::CELL;
use crate::forth::parts::code::{Flow, Ip, Op, Usage, WordId};
use crate::forth::vm::Vm;
use crate::forth::vm::builtin::{Action, Builtin};
use crate::forth::vm::dictionary::{Kind, Word};

pub fn form(vm: &Vm, ip: Ip) -> Form {
    match vm.dictionary.code[ip as usize].op {
        Op::Word(id) if let Some(builtin) = vm.dictionary.builtin(id) => built_in(builtin),
        Op::Word(id) => defined(vm, id),
        Op::Literal(value) => Form::Push(value),
        Op::To(id) => match *vm.dictionary.word(id) {
            Word { kind: Kind::TwoValue, .. } => Form::Slow,
            Word { kind: Kind::FloatValue, body, .. } => Form::ToFloat(body),
            Word { body, .. } => Form::To(body),
        },
        Op::Jump(flow, distance) => jump(flow, ip.wrapping_add_signed(distance)),
        Op::Begin | Op::Case => Form::Nothing,
        Op::EndCase => {
            vm.dictionary.builtin(vm.dictionary.builtins.of("drop")).map_or(Form::Slow, Form::Pure)
        }
        Op::Text { usage: Usage::Abort, .. } => Form::Throw,
        Op::Float(bits) => Form::PushFloat(bits),
        Op::Text { usage: Usage::Push, address, length } => Form::PushPair(address, length.into()),
        Op::Bind { slot, zeros: 0, taken, .. } if taken <= MOST_BOUND => Form::Bind { slot, taken },
        Op::Local(slot) => Form::Local(slot),
        Op::ToLocal(slot) => Form::ToLocal(slot),
        Op::End => Form::Exit,
        _ => Form::Slow,
    }
}

fn defined(vm: &Vm, id: WordId) -> Form {
    let Word { kind, body, .. } = *vm.dictionary.word(id);
    match kind {
        Kind::Colon(code) => Form::Call(code),
        Kind::Does(code) => Form::Does(code, body),
        Kind::Created => Form::Push(body),
        Kind::Constant(value) => Form::Push(value),
        Kind::TwoConstant(low, high) => Form::PushPair(low, high),
        Kind::Value => Form::Value(body),
        Kind::FloatConstant(bits) => Form::PushFloat(bits),
        Kind::FloatValue => Form::FloatValue(body),
        Kind::Deferred => Form::Deferred(body),
        Kind::Field(distance) => Form::Plus(distance),
        _ => Form::Slow,
    }
}

fn jump(flow: Flow, to: Ip) -> Form {
    match flow {
        Flow::If | Flow::While | Flow::Until => Form::If(to),
        Flow::Else | Flow::Ahead | Flow::Again | Flow::Repeat | Flow::EndOf => Form::Jump(to),
        Flow::Of => Form::Of(to),
        Flow::Do => Form::Do,
        Flow::QueryDo => Form::QueryDo(to),
        Flow::PlusDo => Form::PlusDo(to),
        Flow::Loop => Form::Loop(to),
        Flow::PlusLoop => Form::PlusLoop(to),
        Flow::Next => Form::Next(to),
        Flow::Leave => Form::Leave(to),
        Flow::UnsignedDo | Flow::MinusDo | Flow::For | Flow::MinusLoop => Form::Slow,
    }
}

fn built_in(builtin: &'static Builtin) -> Form {
    use Form::*;
    match builtin.name {
        "noop" => Nothing,
        "pick" => Pick,
        "1+" | "char+" => Plus(1),
        "1-" => Plus(-1),
        "cell+" | "float+" => Plus(CELL),
        "cell-" => Plus(-CELL),
        "@" => Fetch,
        "!" => Store,
        "+!" => AddTo,
        "f@" | "df@" => FetchFloat,
        "f!" | "df!" => StoreFloat,
        "c@" => FetchByte,
        "c!" => StoreByte,
        "2@" => FetchPair,
        "2!" => StorePair,
        ">r" => ToReturns,
        "r>" => FromReturns,
        "2>r" => PairToReturns,
        "2r>" => PairFromReturns,
        "r@" | "i" => CopyReturn(0),
        "i'" => CopyReturn(1),
        "j" => CopyReturn(2),
        "k" => CopyReturn(4),
        "rdrop" => DropReturns(1),
        "unloop" | "2rdrop" => DropReturns(2),
        "depth" => Depth,
        "roll" => Roll,
        "count" => Count,
        "move" | "cmove" | "cmove>" => Move,
        "fill" => Fill,
        "here" => Here,
        "allot" => Allot,
        "," => Comma,
        "c," => CommaByte,
        "emit" => Emit,
        "cr" => Print(b'\n'),
        "space" => Print(b' '),
        "throw" => Throw,
        "execute" => Execute,
        "catch" => Catch,
        "exit" => Exit,

        _ => match builtin.action {
            Action::Pure(_) => Pure(builtin),
            Action::Constant(value) => Push(value),
            Action::Plain(_) | Action::Reads(_) | Action::Outside(_) => Slow,
        },
    }
}
