//! Chooses the fast form of an instruction.

use super::form::{Form, MOST_BOUND};
use crate::forth::parts::address::{CELL, Cell};
use crate::forth::parts::code::{Flow, Ip, Op, Usage, WordId};
use crate::forth::parts::range::Range;
use crate::forth::vm::Vm;
use crate::forth::vm::builtin::{Action, Builtin};
use crate::forth::vm::dictionary::{Kind, Word};

/// An instruction by itself, and its name if it is a built-in word.
type Single = (Form, &'static str);

/// `starts_a_form` says which instructions no earlier one may take in.
pub fn form(vm: &Vm, ip: Ip, starts_a_form: impl Fn(Ip) -> bool) -> Form {
    // No pattern goes on past an exit, so none joins two definitions.
    fuse([0, 1, 2, 3].map(|ahead| match vm.dictionary.code.get((ip + ahead) as usize) {
        Some(instruction) if ahead == 0 || !starts_a_form(ip + ahead) => {
            single(vm, ip + ahead, instruction.op)
        }
        _ => (Form::Slow, ""),
    }))
}

#[rustfmt::skip]
fn fuse(singles: [Single; 4]) -> Form {
    use Form::*;
    match (singles.map(|(form, _)| form), singles.map(|(_, name)| name)) {
        ([_, Push(n), _, If(to)], ["dup", _, name, _]) if let Some(range) = Range::comparing(name, n) => DupIfConstant(to, range),
        ([_, Test(range), If(to), _], ["dup", ..]) => DupIfTest(to, range),
        ([_, If(to), ..], ["dup", ..]) => DupIf(to),
        ([_, Plus(n), ..], ["dup", ..]) => DupPlus(n),
        ([_, Push(n), ..], ["dup", _, "+", _]) => DupAddConstant(n),
        ([_, Push(n), ..], ["dup", _, "-", _]) => DupAddConstant(n.wrapping_neg()),
        (_, ["dup", "@", ..]) => DupFetch,
        ([Push(n), _, If(to), _], [_, name, ..]) if let Some(range) = Range::comparing(name, n) => IfConstant(to, range),
        ([Push(n), CopyReturn(depth), ..], [_, _, "+", _]) => ReturnPlus(depth, n),
        ([Push(n), PlusLoop(to), ..], _) => LoopBy(to, n),
        ([Push(n), ..], [_, name, ..]) => with_constant(name, n),
        ([Test(range), If(to), ..], _) => IfTest(to, range),
        ([_, If(to), ..], ["=", ..]) => IfEqual(to),
        ([_, If(to), ..], ["<>", ..]) => IfUnequal(to),
        ([_, If(to), ..], ["<", ..]) => IfLess(to),
        ([_, If(to), ..], [">", ..]) => IfGreater(to),
        ([_, If(to), ..], ["<=", ..]) => IfAtMost(to),
        ([_, If(to), ..], [">=", ..]) => IfAtLeast(to),
        ([_, Push(n), ..], ["cells", _, "+", "@"]) => FetchElementOf(n),
        ([_, Push(n), ..], ["cells", _, "+", _]) => ElementOf(n),
        (_, ["cells", "+", "@", _]) => FetchElement,
        (_, ["cells", "+", ..]) => Element,
        ([Plus(n), Fetch, ..], _) => FetchField(n),
        (_, ["+", "@", ..]) => FetchSum,
        (_, ["+", "c@", ..]) => FetchByteSum,
        (_, ["over", "+", ..]) => AddOver,
        ([CopyReturn(depth), ..], [_, "+", ..]) => AddReturn(depth),
        ([Local(slot), ..], [_, "+", ..]) => AddLocal(slot),
        ([Local(first), Local(second), ..], _) => Locals(first, second),
        ([first, ..], _) => first,
    }
}

/// The constant, with the word after it if there is a form for both.
fn with_constant(word: &str, n: Cell) -> Form {
    match word {
        "+" => Form::AddConstant(n),
        "-" => Form::AddConstant(n.wrapping_neg()),
        "*" => Form::MultiplyConstant(n),
        "and" => Form::AndConstant(n),
        "@" => Form::FetchAt(n),
        "!" => Form::StoreAt(n),
        "+!" => Form::AddAt(n),
        "pick" if let Ok(depth) = u16::try_from(n) => Form::PickAt(depth.into()),
        "lshift" if (0..64).contains(&n) => Form::MultiplyConstant(1 << n),
        "rshift" if (0..64).contains(&n) => Form::ShiftRightConstant(n as u32),
        "/" if n > 0 => Form::DivideConstant(n),
        "mod" if n > 0 && n.count_ones() == 1 => Form::AndConstant(n - 1),
        "mod" if n > 0 => Form::ModuloConstant(n),
        _ => Range::comparing(word, n).map_or(Form::Push(n), Form::TestConstant),
    }
}

fn single(vm: &Vm, ip: Ip, op: Op) -> Single {
    let form = match op {
        Op::Word(id) if let Some(builtin) = vm.dictionary.builtin(id) => {
            return (built_in(builtin), builtin.name);
        }
        Op::Word(id) => defined(vm, id),
        Op::Literal(value) => Form::Push(value),
        Op::To(id)
            if vm.dictionary.word(id).kind != Kind::TwoValue
                && vm.dictionary.word(id).kind != Kind::FloatValue =>
        {
            Form::To(vm.dictionary.word(id).body)
        }
        Op::Jump(flow, distance) => jump(flow, ip.wrapping_add_signed(distance)),
        Op::Begin | Op::Case => Form::Nothing,
        Op::EndCase => return single(vm, ip, Op::Word(vm.dictionary.builtins.of("drop"))),
        Op::Text { usage: Usage::Push, address, length } => Form::PushPair(address, length.into()),
        Op::Bind { slot, zeros: 0, taken, .. } if taken <= MOST_BOUND => Form::Bind { slot, taken },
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
        Kind::TwoConstant(low, high) => Form::PushPair(low, high),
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

fn built_in(builtin: &'static Builtin) -> Form {
    use Form::*;
    match builtin.name {
        "noop" => Nothing,
        "pick" => Pick,
        "1+" | "char+" => Plus(1),
        "1-" => Plus(-1),
        "cell+" => Plus(CELL),
        "cell-" => Plus(-CELL),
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
        "exit" => Exit,
        name if let Some(range) =
            name.strip_prefix('0').and_then(|name| Range::comparing(name, 0)) =>
        {
            Test(range)
        }
        _ => match builtin.action {
            Action::Pure(_) => Pure(builtin),
            Action::Constant(value) => Push(value),
            Action::Plain(_) | Action::Reads(_) | Action::Outside(_) => Slow,
        },
    }
}
