//! Chooses the fast form of an instruction.

use super::form::{Form, Range};
use crate::forth::address::{CELL, Cell};
use crate::forth::code::{Flow, Ip, Op};
use crate::forth::dictionary::{Kind, Word, WordId};
use crate::forth::vm::Vm;
use crate::forth::words::{Action, Builtin, Window};
use crate::machine::Traps;

/// An instruction by itself, and its name if it is a built-in word.
type Single = (Form, &'static str);

pub fn form(vm: &Vm, ip: Ip, traps: &Traps) -> Form {
    let is_trapped = |ip| {
        !traps.sites.is_empty()
            && vm.dictionary.sites_at(ip).iter().any(|site| traps.sites.contains(site))
    };
    // No pattern goes on past an exit, so none joins two definitions.
    fuse([0, 1, 2, 3].map(|ahead| match vm.dictionary.code.get((ip + ahead) as usize) {
        Some(instruction) if !is_trapped(ip + ahead) => single(vm, ip + ahead, instruction.op),
        _ => (Form::Slow, ""),
    }))
}

fn fuse(singles: [Single; 4]) -> Form {
    use Form::*;
    let (forms, names) = (singles.map(|(form, _)| form), singles.map(|(_, name)| name));
    match (forms, names) {
        ([Dup, Push(n), _, If(to)], [_, _, name, _]) if let Some(range) = test(name, n) => {
            DupIfConstant(to, range)
        }
        ([Dup, Test(range), If(to), _], _) => DupIfTest(to, range),
        ([Dup, If(to), ..], _) => DupIf(to),
        ([Dup, Plus(n), ..], _) => DupPlus(n),
        ([Dup, Fetch, ..], _) => DupFetch,
        ([Push(n), second, third, _], [_, name, ..]) => match (second, third, name) {
            (_, If(to), _) if let Some(range) = test(name, n) => IfConstant(to, range),
            _ if let Some(range) = test(name, n) => TestConstant(range),
            (CopyReturn(depth), Add, _) => ReturnPlus(depth, n),
            (Add, ..) => AddConstant(n),
            (Subtract, ..) => AddConstant(n.wrapping_neg()),
            (Multiply, ..) => MultiplyConstant(n),
            (And, ..) => AndConstant(n),
            (Fetch, ..) => FetchAt(n),
            (Store, ..) => StoreAt(n),
            (AddTo, ..) => AddAt(n),
            (PlusLoop(to), ..) => LoopBy(to, n),
            (Pick, ..) if let Ok(depth) = u16::try_from(n) => PickAt(depth.into()),
            (.., "lshift") if (0..64).contains(&n) => MultiplyConstant(1 << n),
            (.., "rshift") if (0..64).contains(&n) => ShiftRightConstant(n as u32),
            (.., "/") if n > 0 => DivideConstant(n),
            (.., "mod") if n > 0 && n.count_ones() == 1 => AndConstant(n - 1),
            (.., "mod") if n > 0 => ModuloConstant(n),
            _ => Push(n),
        },
        ([Test(range), If(to), ..], _) => IfTest(to, range),
        ([_, If(to), ..], ["=", ..]) => IfEqual(to),
        ([_, If(to), ..], ["<>", ..]) => IfUnequal(to),
        ([_, If(to), ..], ["<", ..]) => IfLess(to),
        ([_, If(to), ..], [">", ..]) => IfGreater(to),
        ([_, If(to), ..], ["<=", ..]) => IfAtMost(to),
        ([_, If(to), ..], [">=", ..]) => IfAtLeast(to),
        ([Times(CELL), Push(n), Add, Fetch], _) => FetchElementOf(n),
        ([Times(CELL), Push(n), Add, _], _) => ElementOf(n),
        ([Times(CELL), Add, Fetch, _], _) => FetchElement,
        ([Times(CELL), Add, ..], _) => Element,
        ([Plus(n), Fetch, ..], _) => FetchField(n),
        ([Add, Fetch, ..], _) => FetchSum,
        ([Add, FetchByte, ..], _) => FetchByteSum,
        ([Over, Add, ..], _) => AddOver,
        ([CopyReturn(depth), Add, ..], _) => AddReturn(depth),
        ([Local(first), Local(second), ..], _) => Locals(first, second),
        ([first, ..], _) => first,
    }
}

/// The numbers for which a comparison with `n` holds.
fn test(comparison: &str, n: Cell) -> Option<Range> {
    Some(match comparison {
        "=" => Range::between(n, n),
        "<>" => Range::between(n.wrapping_add(1), n.wrapping_sub(1)),
        "<" => Range::between(Cell::MIN, n.checked_sub(1)?),
        ">" => Range::between(n.checked_add(1)?, Cell::MAX),
        "<=" => Range::between(Cell::MIN, n),
        ">=" => Range::between(n, Cell::MAX),
        "u<" if n != 0 => Range::between(0, n.wrapping_sub(1)),
        _ => return None,
    })
}

fn single(vm: &Vm, ip: Ip, op: Op) -> Single {
    let form = match op {
        Op::Word(id) if let Some(builtin) = id.builtin() => {
            return (built_in(builtin), builtin.name);
        }
        Op::Word(id) => defined(vm, id),
        Op::Literal(value) => Form::Push(value),
        Op::To(id) if vm.dictionary.word(id).kind != Kind::TwoValue => {
            Form::To(vm.dictionary.word(id).body)
        }
        Op::Jump(flow, distance) => jump(flow, ip.wrapping_add_signed(distance)),
        Op::Begin | Op::Case => Form::Nothing,
        Op::EndCase => Form::Drop,
        Op::Bind { slot, zeros: 0, taken, .. } if taken as usize <= Window::default().len() => {
            Form::Bind { slot, taken }
        }
        Op::Local(slot) => Form::Local(slot),
        Op::ToLocal(slot) => Form::ToLocal(slot),
        Op::End => Form::Exit,
        _ => Form::Slow,
    };
    (form, "")
}

fn defined(vm: &Vm, id: WordId) -> Form {
    let Word { kind, body, .. } = *vm.dictionary.word(id);
    match kind {
        Kind::Colon(code) => Form::Call(code),
        Kind::Does(code) => Form::Does(code, body),
        Kind::Created => Form::Push(body),
        Kind::Constant(value) => Form::Push(value),
        Kind::Value => Form::Value(body),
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

fn built_in(builtin: &Builtin) -> Form {
    use Form::*;
    match builtin.name {
        "noop" => Nothing,
        "dup" => Dup,
        "drop" => Drop,
        "swap" => Swap,
        "over" => Over,
        "rot" => Rot,
        "-rot" => Unrot,
        "nip" => Nip,
        "tuck" => Tuck,
        "2dup" => DupPair,
        "2drop" => DropPair,
        "pick" => Pick,
        "+" => Add,
        "-" => Subtract,
        "*" => Multiply,
        "and" => And,
        "or" => Or,
        "xor" => Xor,
        "=" => Equal,
        "<" => Less,
        ">" => Greater,
        "chars" => Plus(0),
        "1+" | "char+" => Plus(1),
        "1-" => Plus(-1),
        "cell+" => Plus(CELL),
        "cell-" => Plus(-CELL),
        "negate" => Times(-1),
        "2*" => Times(2),
        "cells" => Times(CELL),
        "2/" => Halve,
        "@" => Fetch,
        "!" => Store,
        "+!" => AddTo,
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
        "execute" => Execute,
        "exit" => Exit,
        name if let Some(range) = name.strip_prefix('0').and_then(|name| test(name, 0)) => {
            Test(range)
        }
        _ => match builtin.action {
            Action::Pure(pure) => Pure(pure),
            Action::Constant(value) => Push(value),
            Action::Plain(_) | Action::Reads(_) => Slow,
        },
    }
}
