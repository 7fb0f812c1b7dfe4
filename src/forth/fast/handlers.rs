//! What each fast form does. Each has a function of its own, which ends by calling the next one's.
//!
//! One loop over a `match` takes half as long again, since its state does not fit the registers.

use super::engine::{Engine, Handler, Work, handle};
use super::form::{Form, MOST_BOUND};
use super::parts::load;
use crate::forth::parts::address::{CELL, Cell, flag};
use crate::forth::parts::number::{double, halves};
use crate::forth::vm::builtin::Window;

/// A `match` that gives a handler for each arm, in which the engine has this name.
macro_rules! handlers {
    ($form:ident, $watches:ident, $engine:ident, { $($pattern:pat => $work:expr,)* }) => {
        match $form {

            $($pattern => {
                struct Arm<const WATCHES: bool>;
                impl<const WATCHES: bool> Work for Arm<WATCHES> {
                    #[inline(always)]
                    fn work($engine: &mut Engine, form: &Form) -> Option<()> {
                        match *form {
                            $pattern if !WATCHES || !$engine.meets_a_watch(form) => $work,
                            _ => None,
                        }
                    }
                }
                if $watches { handle::<Arm<true>> } else { handle::<Arm<false>> }
            })*
        }
    };
}

/// Binds the top items of the stack, and gives their window.
macro_rules! top {
    ($engine:ident, $window:ident, $takes:ident, [$($item:pat),*]) => {
        const $takes: usize = <[&str]>::len(&[$(stringify!($item)),*]);
        let $window: &mut Window = $engine.stack.window($takes as u32)?;
        let [$($item),*] = load::<$takes>($window);
    };
}

/// Takes this many steps, which replace some items of the stack.
macro_rules! apply {
    ($engine:ident, $steps:literal, $items:tt => $results:expr) => {{
        top!($engine, window, TAKES, $items);
        let results = $results;
        window[..results.len()].copy_from_slice(&results);
        $engine.stack.height = $engine.stack.height + results.len() as u32 - TAKES as u32;
        $engine.pass($steps)
    }};
}

/// The same, where they end in an `if` and drop this many items.
macro_rules! branch {
    ($engine:ident, $steps:literal, $to:ident, $drops:expr, $items:tt => $holds:expr) => {{
        top!($engine, window, TAKES, $items);
        $engine.stack.height -= $drops;
        if $holds { $engine.pass($steps) } else { $engine.jump($steps, $to) }
    }};
}

fn element(base: Cell, index: Cell) -> Cell {
    base.wrapping_add(index.wrapping_mul(CELL))
}

fn none((): ()) -> [Cell; 0] {
    []
}

/// With `watches`, it fails before it uses memory that may be watched.
#[rustfmt::skip]
#[expect(unused_variables, reason = "each handler binds its pattern again")]
pub fn handler(form: Form, watches: bool) -> Handler {
    handlers!(form, watches, it, {
        Form::Fresh | Form::Slow | Form::Pure(_) => None,
        Form::Nothing => it.pass(1),
        Form::Push(n) => apply!(it, 1, [] => [n]),
        Form::PushPair(a, b) => apply!(it, 1, [] => [a, b]),
        Form::Depth => {
            let depth = (it.stack.height + it.frames.stack_floor).into();
            apply!(it, 1, [] => [depth])
        },
        Form::Roll => it.roll(),
        Form::Pick => {
            let item = it.stack.item(0).and_then(|depth| u16::try_from(depth).ok());
            let item = it.stack.item(u32::from(item?) + 1)?;
            apply!(it, 1, [_] => [item])
        },
        Form::PickAt(depth) => {
            let item = it.stack.item(depth)?;
            apply!(it, 2, [] => [item])
        },

        Form::Plus(n) => apply!(it, 1, [a] => [a.wrapping_add(n)]),
        Form::Test(range) => apply!(it, 1, [a] => [flag(range.has(a))]),
        Form::AddConstant(n) => apply!(it, 2, [a] => [a.wrapping_add(n)]),
        Form::MultiplyConstant(n) => apply!(it, 2, [a] => [a.wrapping_mul(n)]),
        Form::AndConstant(n) => apply!(it, 2, [a] => [a & n]),
        Form::ShiftRightConstant(n) => apply!(it, 2, [a] => [(a as u64 >> n) as Cell]),
        Form::DivideConstant(n) => apply!(it, 2, [a] => [a.checked_div_euclid(n)?]),
        Form::ModuloConstant(n) => apply!(it, 2, [a] => [a.checked_rem_euclid(n)?]),
        Form::TestConstant(range) => apply!(it, 2, [a] => [flag(range.has(a))]),
        Form::DupPlus(n) => apply!(it, 2, [a] => [a, a.wrapping_add(n)]),
        Form::DupAddConstant(n) => apply!(it, 3, [a] => [a, a.wrapping_add(n)]),
        Form::AddOver => apply!(it, 2, [a, b] => [a, a.wrapping_add(b)]),
        Form::AddReturn(depth) => apply!(it, 2, [a] => [a.wrapping_add(it.returns.item(depth)?)]),
        Form::ReturnPlus(depth, n) => apply!(it, 3, [] => [n.wrapping_add(it.returns.item(depth)?)]),
        Form::Element => apply!(it, 2, [base, index] => [element(base, index)]),
        Form::ElementOf(base) => apply!(it, 3, [index] => [element(base, index)]),

        Form::Fetch => apply!(it, 1, [at] => [it.space.fetch(at)?]),
        Form::Store => apply!(it, 1, [n, at] => none(it.space.store(at, n)?)),
        Form::AddTo => apply!(it, 1, [n, at] => none(it.space.add(at, n)?)),
        Form::FetchByte => apply!(it, 1, [at] => [it.space.fetch_byte(at)?]),
        Form::StoreByte => apply!(it, 1, [n, at] => none(it.space.write(at, [n as u8])?)),
        Form::FetchPair => apply!(it, 1, [at] => {
            let [top, under] = halves(i128::from_le_bytes(it.space.read(at)?));
            [under, top]
        }),
        Form::StorePair => apply!(it, 1, [under, top, at] => none(it.space.write(at, double(top, under).to_le_bytes())?)),
        Form::Count => apply!(it, 1, [at] => [at.wrapping_add(1), it.space.byte(at)?]),
        Form::Move => apply!(it, 1, [from, to, length] => none(it.space.copy(from, to, length)?)),
        Form::Fill => apply!(it, 1, [at, length, byte] => none(it.space.fill(at, length, byte as u8)?)),
        Form::Here => apply!(it, 1, [] => [it.space.here]),
        Form::Allot => apply!(it, 1, [bytes] => none(it.space.allot(bytes)?)),
        Form::Comma => apply!(it, 1, [n] => none(it.space.comma(n.to_le_bytes())?)),
        Form::CommaByte => apply!(it, 1, [n] => none(it.space.comma([n as u8])?)),
        Form::Emit => apply!(it, 1, [code] => none(it.space.print(code as u8)?)),
        Form::Print(byte) => it.space.print(byte).and_then(|()| it.pass(1)),
        Form::Value(at) => apply!(it, 1, [] => [it.space.fetch(at)?]),
        Form::To(at) => apply!(it, 1, [n] => none(it.space.store(at, n)?)),
        Form::FetchAt(at) => apply!(it, 2, [] => [it.space.fetch(at)?]),
        Form::StoreAt(at) => apply!(it, 2, [n] => none(it.space.store(at, n)?)),
        Form::AddAt(at) => apply!(it, 2, [n] => none(it.space.add(at, n)?)),
        Form::DupFetch => apply!(it, 2, [at] => [at, it.space.fetch(at)?]),
        Form::FetchField(n) => apply!(it, 2, [at] => [it.space.fetch(at.wrapping_add(n))?]),
        Form::FetchSum => apply!(it, 2, [at, n] => [it.space.fetch(at.wrapping_add(n))?]),
        Form::FetchByteSum => apply!(it, 2, [at, n] => [it.space.fetch_byte(at.wrapping_add(n))?]),
        Form::FetchElement => apply!(it, 3, [base, index] => [it.space.fetch(element(base, index))?]),
        Form::FetchElementOf(base) => apply!(it, 4, [index] => [it.space.fetch(element(base, index))?]),

        Form::ToReturns => apply!(it, 1, [a] => none(it.returns.give([a])?)),
        Form::PairToReturns | Form::Do => apply!(it, 1, [a, b] => none(it.returns.give([a, b])?)),
        Form::FromReturns => apply!(it, 1, [] => it.returns.take::<1>()?),
        Form::PairFromReturns => apply!(it, 1, [] => it.returns.take::<2>()?),
        Form::CopyReturn(depth) => apply!(it, 1, [] => [it.returns.item(depth)?]),
        Form::DropReturns(count) => {
            it.returns.height = it.returns.height.checked_sub(count)?;
            it.pass(1)
        },
        Form::Bind { slot, taken: 1 } => it.bind::<1>(slot),
        Form::Bind { slot, taken: 2 } => it.bind::<2>(slot),
        Form::Bind { slot, taken: 3 } => it.bind::<3>(slot),
        Form::Bind { slot, taken: 4 } => it.bind::<4>(slot),
        Form::Bind { slot, taken: 5 } => it.bind::<5>(slot),
        Form::Bind { slot, .. } => it.bind::<{ MOST_BOUND as usize }>(slot),
        Form::Local(slot) => apply!(it, 1, [] => [*it.frames.local(slot)?]),
        Form::Locals(a, b) => apply!(it, 2, [] => [*it.frames.local(a)?, *it.frames.local(b)?]),
        Form::AddLocal(slot) => apply!(it, 2, [n] => [n.wrapping_add(*it.frames.local(slot)?)]),
        Form::ToLocal(slot) => apply!(it, 1, [n] => none(it.frames.local(slot).map(|local| *local = n)?)),

        Form::Jump(to) => it.jump(1, to),
        Form::If(to) => branch!(it, 1, to, 1, [a] => a != 0),
        Form::IfEqual(to) => branch!(it, 2, to, 2, [a, b] => a == b),
        Form::IfUnequal(to) => branch!(it, 2, to, 2, [a, b] => a != b),
        Form::IfLess(to) => branch!(it, 2, to, 2, [a, b] => a < b),
        Form::IfGreater(to) => branch!(it, 2, to, 2, [a, b] => a > b),
        Form::IfAtMost(to) => branch!(it, 2, to, 2, [a, b] => a <= b),
        Form::IfAtLeast(to) => branch!(it, 2, to, 2, [a, b] => a >= b),
        Form::IfTest(to, range) => branch!(it, 2, to, 1, [a] => range.has(a)),
        Form::IfConstant(to, range) => branch!(it, 3, to, 1, [a] => range.has(a)),
        Form::DupIf(to) => branch!(it, 2, to, 0, [a] => a != 0),
        Form::DupIfTest(to, range) => branch!(it, 3, to, 0, [a] => range.has(a)),
        Form::DupIfConstant(to, range) => branch!(it, 4, to, 0, [a] => range.has(a)),
        Form::Of(to) => branch!(it, 1, to, 1 + u32::from(a == b), [a, b] => a == b),
        Form::QueryDo(to) => it.start_count(to, |limit, index| index != limit),
        Form::PlusDo(to) => it.start_count(to, |limit, index| index < limit),
        Form::Loop(to) => it.count(1, to, 1, 0),
        Form::Next(to) => it.count(1, to, -1, 0),
        Form::PlusLoop(to) => it.stack.item(0).and_then(|by| it.count(1, to, by, 1)),
        Form::LoopBy(to, by) => it.stack.window::<1>(0).map(drop).and_then(|()| it.count(2, to, by, 0)),
        Form::Leave(to) => it.returns.take::<2>().and_then(|_| it.jump(1, to)),
        Form::Call(to) => it.enter().and_then(|()| it.jump(1, to)),
        Form::Does(to, body) => it.call_with(body, 0, to),
        Form::Deferred(at) => it.space.cell(at).and_then(|token| it.execute(token, 0)),
        Form::Execute => it.stack.item(0).and_then(|token| it.execute(token, 1)),
        Form::Exit => it.exit(),
        Form::Throw => apply!(it, 1, [code] => none((code == 0).then_some(())?)),
    })
}
