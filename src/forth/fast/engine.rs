//! The fast loop.

use std::rc::Rc;

use super::form::{Form, Range};
use super::parts::{Lane, Space};
use crate::forth::address::{CELL, Cell, RETURNS, WORDS, flag, offset};
use crate::forth::code::{Ip, crosses_limit};
use crate::forth::dictionary::{Kind, Word, WordId};
use crate::forth::number::{double, halves};
use crate::forth::vm::{Call, Vm};
use crate::forth::words::{Action, Pure, Window};

struct Engine<'a> {
    ip: Ip,
    /// The steps that are left, plus `ip`. So only a jump has to change it.
    horizon: i64,
    stack: Lane<'a, Cell>,
    returns: Lane<'a, Cell>,
    frames: &'a mut Frames<'a>,
    space: Space<'a>,
}

/// Behind a reference, so that it leaves the processor's registers to the rest.
struct Frames<'a> {
    calls: Lane<'a, Call>,
    locals: Lane<'a, Cell>,
    locals_base: u32,
    /// With this many calls, a return is for the stepper.
    floor: usize,
    words: &'a [Word],
    code_length: usize,
}

/// Goes on until a form fails, or a jump finds that the step `limit` has been reached.
pub fn run(vm: &mut Vm, forms: &[Form], limit: u64, depth_below: usize, watched: Range) {
    // Without the room a form only fails.
    let _ = vm.stack.reserve(2 * Window::default().len());
    let registers = &mut vm.registers;
    let mut frames = Frames {
        calls: Lane::of(&mut vm.calls),
        locals: Lane::of(&mut vm.locals),
        locals_base: registers.locals_base,
        floor: vm.context.inputs.last().map_or(0, |input| input.frame).max(depth_below),
        words: &vm.dictionary.words,
        code_length: forms.len(),
    };
    let mut engine = Engine {
        ip: registers.ip,
        horizon: (limit - registers.step) as i64 + i64::from(registers.ip),
        stack: Lane::of(&mut vm.stack),
        returns: Lane::of(&mut vm.returns),
        frames: &mut frames,
        space: Space {
            data: &mut Rc::make_mut(&mut vm.data)[..],
            heap: &mut Rc::make_mut(&mut vm.heap).bytes,
            last_address: registers.last_address,
            watched,
        },
    };
    while forms.get(engine.ip as usize).and_then(|form| engine.perform(form)).is_some() {}
    let Engine { ip, horizon, stack, returns, frames, space } = engine;
    registers.step = limit.wrapping_add_signed(i64::from(ip) - horizon);
    (registers.ip, registers.locals_base) = (ip, frames.locals_base);
    registers.last_address = space.last_address;
    [vm.stack.height, vm.returns.height, vm.calls.height, vm.locals.height] =
        [stack.height, returns.height, frames.calls.height, frames.locals.height]
            .map(|h| h as usize);
}

impl Engine<'_> {
    #[inline(always)]
    #[rustfmt::skip]
    fn perform(&mut self, form: &Form) -> Option<()> {
        /// Takes this many steps, which replace some items of the stack.
        macro_rules! apply {
            ($steps:literal, [$($item:pat),*] => $results:expr) => {{
                const TAKES: usize = <[&str]>::len(&[$(stringify!($item)),*]);
                let window: &mut Window = self.stack.window(TAKES as u32)?;
                let [$($item,)* ..] = *window;
                let results = $results;
                window[..results.len()].copy_from_slice(&results);
                self.stack.height = self.stack.height + results.len() as u32 - TAKES as u32;
                self.pass($steps)
            }};
        }
        /// The same, where they end in an `if`. It drops this many items.
        macro_rules! branch {
            ($steps:literal, $to:ident, $drops:literal, [$($item:pat),*] => $holds:expr) => {{
                const TAKES: usize = <[&str]>::len(&[$(stringify!($item)),*]);
                let window: &mut Window = self.stack.window(TAKES as u32)?;
                let [$($item,)* ..] = *window;
                self.stack.height -= $drops;
                if $holds { self.pass($steps) } else { self.jump($steps, $to) }
            }};
        }
        let element = |base: Cell, index: Cell| base.wrapping_add(index.wrapping_mul(CELL));
        let none = |()| [0; 0];
        match *form {
            Form::Fresh | Form::Slow => None,
            Form::Nothing => self.pass(1),
            Form::Push(n) => apply!(1, [] => [n]),
            Form::Pure(pure) => self.apply_pure(pure, 0),
            Form::Dup => apply!(1, [a] => [a, a]),
            Form::Drop => apply!(1, [_] => none(())),
            Form::Swap => apply!(1, [a, b] => [b, a]),
            Form::Over => apply!(1, [a, b] => [a, b, a]),
            Form::Rot => apply!(1, [a, b, c] => [b, c, a]),
            Form::Unrot => apply!(1, [a, b, c] => [c, a, b]),
            Form::Nip => apply!(1, [_, b] => [b]),
            Form::Tuck => apply!(1, [a, b] => [b, a, b]),
            Form::DupPair => apply!(1, [a, b] => [a, b, a, b]),
            Form::DropPair => apply!(1, [_, _] => none(())),
            Form::Pick => {
                let item = self.stack.item(0).and_then(|depth| u16::try_from(depth).ok());
                let item = self.stack.item(u32::from(item?) + 1)?;
                apply!(1, [_] => [item])
            }
            Form::PickAt(depth) => {
                let item = self.stack.item(depth)?;
                apply!(2, [] => [item])
            }

            Form::Add => apply!(1, [a, b] => [a.wrapping_add(b)]),
            Form::Subtract => apply!(1, [a, b] => [a.wrapping_sub(b)]),
            Form::Multiply => apply!(1, [a, b] => [a.wrapping_mul(b)]),
            Form::And => apply!(1, [a, b] => [a & b]),
            Form::Or => apply!(1, [a, b] => [a | b]),
            Form::Xor => apply!(1, [a, b] => [a ^ b]),
            Form::Equal => apply!(1, [a, b] => [flag(a == b)]),
            Form::Less => apply!(1, [a, b] => [flag(a < b)]),
            Form::Greater => apply!(1, [a, b] => [flag(a > b)]),
            Form::Plus(n) => apply!(1, [a] => [a.wrapping_add(n)]),
            Form::Times(n) => apply!(1, [a] => [a.wrapping_mul(n)]),
            Form::Halve => apply!(1, [a] => [a >> 1]),
            Form::Test(range) => apply!(1, [a] => [flag(range.has(a))]),
            Form::AddConstant(n) => apply!(2, [a] => [a.wrapping_add(n)]),
            Form::MultiplyConstant(n) => apply!(2, [a] => [a.wrapping_mul(n)]),
            Form::AndConstant(n) => apply!(2, [a] => [a & n]),
            Form::ShiftRightConstant(n) => apply!(2, [a] => [(a as u64 >> n) as Cell]),
            Form::DivideConstant(n) => apply!(2, [a] => [a.checked_div_euclid(n)?]),
            Form::ModuloConstant(n) => apply!(2, [a] => [a.checked_rem_euclid(n)?]),
            Form::TestConstant(range) => apply!(2, [a] => [flag(range.has(a))]),
            Form::DupPlus(n) => apply!(2, [a] => [a, a.wrapping_add(n)]),
            Form::AddOver => apply!(2, [a, b] => [a, a.wrapping_add(b)]),
            Form::AddReturn(depth) => apply!(2, [a] => [a.wrapping_add(self.returns.item(depth)?)]),
            Form::ReturnPlus(depth, n) => apply!(3, [] => [n.wrapping_add(self.returns.item(depth)?)]),
            Form::Element => apply!(2, [base, index] => [element(base, index)]),
            Form::ElementOf(base) => apply!(3, [index] => [element(base, index)]),

            Form::Fetch => apply!(1, [at] => [self.space.fetch(at)?]),
            Form::Store => apply!(1, [n, at] => none(self.space.store(at, n)?)),
            Form::AddTo => apply!(1, [n, at] => none(self.space.add(at, n)?)),
            Form::FetchByte => apply!(1, [at] => [self.space.fetch_byte(at)?]),
            Form::StoreByte => apply!(1, [n, at] => none(self.space.write(at, [n as u8])?)),
            Form::FetchPair => apply!(1, [at] => {
                let [top, under] = halves(i128::from_le_bytes(self.space.read(at)?));
                [under, top]
            }),
            Form::StorePair => apply!(1, [under, top, at] => none(self.space.write(at, double(top, under).to_le_bytes())?)),
            Form::Value(at) => apply!(1, [] => [self.space.fetch(at)?]),
            Form::To(at) => apply!(1, [n] => none(self.space.store(at, n)?)),
            Form::FetchAt(at) => apply!(2, [] => [self.space.fetch(at)?]),
            Form::StoreAt(at) => apply!(2, [n] => none(self.space.store(at, n)?)),
            Form::AddAt(at) => apply!(2, [n] => none(self.space.add(at, n)?)),
            Form::DupFetch => apply!(2, [at] => [at, self.space.fetch(at)?]),
            Form::FetchField(n) => apply!(2, [at] => [self.space.fetch(at.wrapping_add(n))?]),
            Form::FetchSum => apply!(2, [at, n] => [self.space.fetch(at.wrapping_add(n))?]),
            Form::FetchByteSum => apply!(2, [at, n] => [self.space.fetch_byte(at.wrapping_add(n))?]),
            Form::FetchElement => apply!(3, [base, index] => [self.space.fetch(element(base, index))?]),
            Form::FetchElementOf(base) => apply!(4, [index] => [self.space.fetch(element(base, index))?]),

            Form::ToReturns => apply!(1, [a] => none(self.returns.give([a])?)),
            Form::PairToReturns | Form::Do => apply!(1, [a, b] => none(self.returns.give([a, b])?)),
            Form::FromReturns => apply!(1, [] => self.returns.take::<1>()?),
            Form::PairFromReturns => apply!(1, [] => self.returns.take::<2>()?),
            Form::CopyReturn(depth) => apply!(1, [] => [self.returns.item(depth)?]),
            Form::DropReturns(count) => {
                self.returns.height = self.returns.height.checked_sub(count)?;
                self.pass(1)
            }
            Form::Bind { slot, taken } => self.bind(slot, taken.into()),
            Form::Local(slot) => apply!(1, [] => [*self.frames.local(slot)?]),
            Form::Locals(a, b) => apply!(2, [] => [*self.frames.local(a)?, *self.frames.local(b)?]),
            Form::ToLocal(slot) => apply!(1, [n] => none(self.frames.local(slot).map(|local| *local = n)?)),

            Form::Jump(to) => self.jump(1, to),
            Form::If(to) => branch!(1, to, 1, [a] => a != 0),
            Form::IfEqual(to) => branch!(2, to, 2, [a, b] => a == b),
            Form::IfUnequal(to) => branch!(2, to, 2, [a, b] => a != b),
            Form::IfLess(to) => branch!(2, to, 2, [a, b] => a < b),
            Form::IfGreater(to) => branch!(2, to, 2, [a, b] => a > b),
            Form::IfAtMost(to) => branch!(2, to, 2, [a, b] => a <= b),
            Form::IfAtLeast(to) => branch!(2, to, 2, [a, b] => a >= b),
            Form::IfTest(to, range) => branch!(2, to, 1, [a] => range.has(a)),
            Form::IfConstant(to, range) => branch!(3, to, 1, [a] => range.has(a)),
            Form::DupIf(to) => branch!(2, to, 0, [a] => a != 0),
            Form::DupIfTest(to, range) => branch!(3, to, 0, [a] => range.has(a)),
            Form::DupIfConstant(to, range) => branch!(4, to, 0, [a] => range.has(a)),
            Form::Of(to) => branch!(1, to, 1, [a, b] => { self.stack.height -= u32::from(a == b); a == b }),
            Form::QueryDo(to) => self.start_count(to, |limit, index| index != limit),
            Form::PlusDo(to) => self.start_count(to, |limit, index| index < limit),
            Form::Loop(to) => self.count(1, to, 1, 0),
            Form::Next(to) => self.count(1, to, -1, 0),
            Form::PlusLoop(to) => self.stack.item(0).and_then(|by| self.count(1, to, by, 1)),
            Form::LoopBy(to, by) => self.stack.window::<1>(0).map(drop).and_then(|()| self.count(2, to, by, 0)),
            Form::Leave(to) => self.returns.take::<2>().and_then(|_| self.jump(1, to)),
            Form::Call(to) => self.enter().and_then(|()| self.jump(1, to)),
            Form::Does(to, body) => self.call_with(body, 0, to),
            Form::Deferred(at) => self.space.cell(at).and_then(|token| self.execute(token, 0)),
            Form::Execute => self.stack.item(0).and_then(|token| self.execute(token, 1)),
            Form::Exit => self.exit(),
        }
    }

    #[inline(always)]
    fn pass(&mut self, steps: u32) -> Option<()> {
        self.ip += steps;
        Some(())
    }

    /// The only failure that comes after a change: the steps are taken, and were the last.
    #[inline(always)]
    fn jump(&mut self, steps: u32, to: Ip) -> Option<()> {
        let left = self.horizon - i64::from(self.ip) - i64::from(steps);
        (self.ip, self.horizon) = (to, left + i64::from(to));
        (left > 0).then_some(())
    }

    /// `drops` is the number of items above the word's own, here and below.
    #[inline(always)]
    fn apply_pure(&mut self, Pure { takes, change }: Pure, drops: u32) -> Option<()> {
        let results = change(self.stack.window(takes + drops)?).ok()?;
        self.stack.height = self.stack.height + results - takes - drops;
        self.pass(1)
    }

    #[inline(always)]
    fn execute(&mut self, token: Cell, drops: u32) -> Option<()> {
        let word = self.frames.words.get(offset(token, WORDS))?;
        match word.kind {
            Kind::Colon(to) => {
                self.enter()?;
                self.stack.height -= drops;
                self.jump(1, to)
            }
            Kind::Does(to) => self.call_with(word.body, drops, to),
            _ => match WordId(offset(token, WORDS) as u32).builtin()?.action {
                Action::Pure(pure) => self.apply_pure(pure, drops),
                _ => None,
            },
        }
    }

    #[inline(always)]
    fn call_with(&mut self, body: Cell, drops: u32, to: Ip) -> Option<()> {
        self.stack.window::<1>(drops).filter(|_| (to as usize) < self.frames.code_length)?;
        self.enter()?;
        self.stack.height -= drops;
        self.stack.give([body])?;
        self.jump(1, to)
    }

    #[inline(always)]
    fn enter(&mut self) -> Option<()> {
        let (frames, returns) = (&mut *self.frames, self.returns.height);
        let [address] = self.returns.window(0)?;
        frames.calls.give([Call { caller: self.ip, returns, locals_base: frames.locals_base }])?;
        *address = RETURNS + 1 + Cell::from(self.ip);
        self.returns.height += 1;
        frames.locals_base = frames.locals.height;
        Some(())
    }

    #[inline(always)]
    fn exit(&mut self) -> Option<()> {
        let frames = &mut *self.frames;
        let ([address], [call]) = (self.returns.peek()?, frames.calls.peek()?);
        let to = offset(address, RETURNS);
        let is_plain = call.returns == self.returns.height - 1 && to < frames.code_length;
        if !is_plain || frames.calls.height as usize <= frames.floor {
            return None;
        }
        self.returns.height -= 1;
        frames.calls.height -= 1;
        frames.locals.height = std::mem::replace(&mut frames.locals_base, call.locals_base);
        self.jump(1, to as Ip)
    }

    #[inline(always)]
    fn start_count(&mut self, end: Ip, enters: impl Fn(Cell, Cell) -> bool) -> Option<()> {
        let [limit, index] = self.stack.peek()?;
        if enters(limit, index) {
            self.returns.give([limit, index])?;
        }
        self.stack.height -= 2;
        if enters(limit, index) { self.pass(1) } else { self.jump(1, end) }
    }

    #[inline(always)]
    fn count(&mut self, steps: u32, to: Ip, by: Cell, drops: u32) -> Option<()> {
        let [limit, index] = self.returns.window(2)?;
        self.stack.height -= drops;
        if crosses_limit(*limit, *index, by) {
            self.returns.height -= 2;
            return self.pass(steps);
        }
        *index = index.wrapping_add(by);
        self.jump(steps, to)
    }

    #[inline(always)]
    fn bind(&mut self, slot: u16, taken: u32) -> Option<()> {
        let (frames, items): (_, &mut Window) = (&mut *self.frames, self.stack.window(taken)?);
        let first = frames.locals_base + u32::from(slot);
        let locals: &mut Window = frames.locals.window(frames.locals.height.checked_sub(first)?)?;
        for (local, item) in locals.iter_mut().zip(items.get(..taken as usize)?.iter().rev()) {
            *local = *item;
        }
        frames.locals.height = first + taken;
        self.stack.height -= taken;
        self.pass(1)
    }
}

impl Frames<'_> {
    #[inline(always)]
    fn local(&mut self, slot: u16) -> Option<&mut Cell> {
        let at = self.locals_base + u32::from(slot);
        self.locals.buffer.get_mut(at as usize).filter(|_| at < self.locals.height)
    }
}
