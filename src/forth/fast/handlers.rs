//! What each fast form does. Each has a function of its own, which ends by calling the next one's.
//!
//! One loop over a `match` takes half as long again, since its state does not fit the registers.

use super::engine::{Engine, Handler, Work, handle};
use super::form::{Form, MOST_BOUND};
use super::parts::load;
use crate::forth::parts::address::Cell;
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

/// Takes a step that replaces some items of the stack.
macro_rules! apply {
    ($engine:ident, $items:tt => $results:expr) => {{
        top!($engine, window, TAKES, $items);
        let results = $results;
        window[..results.len()].copy_from_slice(&results);
        $engine.stack.height = $engine.stack.height + results.len() as u32 - TAKES as u32;
        $engine.pass()
    }};
}

/// The same, for an `if` that drops this many items.
macro_rules! branch {
    ($engine:ident, $to:ident, $drops:expr, $items:tt => $holds:expr) => {{
        top!($engine, window, TAKES, $items);
        $engine.stack.height -= $drops;
        if $holds { $engine.pass() } else { $engine.jump($to) }
    }};
}

fn none((): ()) -> [Cell; 0] {
    []
}

/// With `watches`, it fails before it uses memory that may be watched.
#[rustfmt::skip]
#[expect(unused_variables, reason = "each handler binds its pattern again")]
pub fn handler(form: Form, watches: bool) -> Handler {
    handlers!(form, watches, it, {
        Form::Fresh | Form::Slow | Form::Gate | Form::Pure(_) => None,
        Form::PushFloat(_) | Form::FetchFloat | Form::StoreFloat | Form::FloatValue(_) | Form::ToFloat(_) | Form::Catch => None,
        Form::Nothing => it.pass(),
        Form::Push(n) => apply!(it, [] => [n]),
        Form::PushPair(a, b) => apply!(it, [] => [a, b]),
        Form::Depth => {
            let depth = (it.stack.height + it.frames.stack_floor).into();
            apply!(it, [] => [depth])
        },
        Form::Roll => it.roll(),
        Form::Pick => {
            let item = it.stack.item(0).and_then(|depth| u16::try_from(depth).ok());
            let item = it.stack.item(u32::from(item?) + 1)?;
            apply!(it, [_] => [item])
        },

        Form::Plus(n) => apply!(it, [a] => [a.wrapping_add(n)]),

        Form::Fetch => apply!(it, [at] => [it.space.fetch(at)?]),
        Form::Store => apply!(it, [n, at] => none(it.space.store(at, n)?)),
        Form::AddTo => apply!(it, [n, at] => none(it.space.add(at, n)?)),
        Form::FetchByte => apply!(it, [at] => [it.space.fetch_byte(at)?]),
        Form::StoreByte => apply!(it, [n, at] => none(it.space.write(at, [n as u8])?)),
        Form::FetchPair => apply!(it, [at] => {
            let [top, under] = halves(i128::from_le_bytes(it.space.read(at)?));
            [under, top]
        }),
        Form::StorePair => apply!(it, [under, top, at] => none(it.space.write(at, double(top, under).to_le_bytes())?)),
        Form::Count => apply!(it, [at] => [at.wrapping_add(1), it.space.byte(at)?]),
        Form::Move => apply!(it, [from, to, length] => none(it.space.copy(from, to, length)?)),
        Form::Fill => apply!(it, [at, length, byte] => none(it.space.fill(at, length, byte as u8)?)),
        Form::Here => apply!(it, [] => [it.space.here]),
        Form::Allot => apply!(it, [bytes] => none(it.space.allot(bytes)?)),
        Form::Comma => apply!(it, [n] => none(it.space.comma(n.to_le_bytes())?)),
        Form::CommaByte => apply!(it, [n] => none(it.space.comma([n as u8])?)),
        Form::Emit => apply!(it, [code] => none(it.space.print(code as u8)?)),
        Form::Print(byte) => it.space.print(byte).and_then(|()| it.pass()),
        Form::Value(at) => apply!(it, [] => [it.space.fetch(at)?]),
        Form::To(at) => apply!(it, [n] => none(it.space.store(at, n)?)),

        Form::ToReturns => apply!(it, [a] => none(it.returns.give([a])?)),
        Form::PairToReturns | Form::Do => apply!(it, [a, b] => none(it.returns.give([a, b])?)),
        Form::FromReturns => apply!(it, [] => it.returns.take::<1>()?),
        Form::PairFromReturns => apply!(it, [] => it.returns.take::<2>()?),
        Form::CopyReturn(depth) => apply!(it, [] => [it.returns.item(depth)?]),
        Form::DropReturns(count) => {
            it.returns.height = it.returns.height.checked_sub(count)?;
            it.pass()
        },
        Form::Bind { slot, taken: 1 } => it.bind::<1>(slot),
        Form::Bind { slot, taken: 2 } => it.bind::<2>(slot),
        Form::Bind { slot, taken: 3 } => it.bind::<3>(slot),
        Form::Bind { slot, taken: 4 } => it.bind::<4>(slot),
        Form::Bind { slot, taken: 5 } => it.bind::<5>(slot),
        Form::Bind { slot, .. } => it.bind::<{ MOST_BOUND as usize }>(slot),
        Form::Local(slot) => apply!(it, [] => [*it.frames.local(slot)?]),
        Form::ToLocal(slot) => apply!(it, [n] => none(it.frames.local(slot).map(|local| *local = n)?)),

        Form::Jump(to) => it.jump(to),
        Form::If(to) => branch!(it, to, 1, [a] => a != 0),
        Form::Of(to) => branch!(it, to, 1 + u32::from(a == b), [a, b] => a == b),
        Form::QueryDo(to) => it.start_count(to, |limit, index| index != limit),
        Form::PlusDo(to) => it.start_count(to, |limit, index| index < limit),
        Form::Loop(to) => it.count(to, 1, 0),
        Form::Next(to) => it.count(to, -1, 0),
        Form::PlusLoop(to) => it.stack.item(0).and_then(|by| it.count(to, by, 1)),
        Form::Leave(to) => it.returns.take::<2>().and_then(|_| it.jump(to)),
        Form::Call(to) => it.enter().and_then(|()| it.jump(to)),
        Form::Does(to, body) => it.call_with(body, 0, to),
        Form::Deferred(at) => it.space.cell(at).and_then(|token| it.execute(token, 0)),
        Form::Execute => it.stack.item(0).and_then(|token| it.execute(token, 1)),
        Form::Exit => it.exit(),
        Form::Throw => apply!(it, [code] => none((code == 0).then_some(())?)),
    })
}
