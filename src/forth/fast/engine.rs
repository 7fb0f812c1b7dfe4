//! The state of the fast loop, its calls and its jumps.

use std::rc::Rc;

use super::form::{Form, Range};
use super::handlers::handler;
use super::parts::{Lane, Space, load};
use crate::forth::address::{Cell, RETURNS, WORDS, offset};
use crate::forth::code::{Ip, crosses_limit};
use crate::forth::dictionary::{Kind, Word, WordId};
use crate::forth::vm::{Call, Vm};
use crate::forth::words::{Action, Pure, Window};

/// A chain of handlers ends after this many steps. The optimiser makes their calls jumps, but
/// nothing promises that, and so the native stack must hold them all.
const LONGEST_CHAIN: u64 = 1024;

/// After the form come `ip`, the horizon and the heights of the two stacks, to stay in registers.
pub type Handler = fn(&mut Parts, &Threaded, Ip, i64, u32, u32);

#[derive(Clone, Copy)]
pub struct Threaded {
    pub form: Form,
    handler: Handler,
}

/// What all handlers share.
pub struct Parts<'a> {
    code: &'a [Threaded],
    stack: Lane<'a, Cell>,
    returns: Lane<'a, Cell>,
    frames: Frames<'a>,
    space: Space<'a>,
    /// Where the last chain ended, and how many steps it had left.
    ip: Ip,
    left: i64,
}

/// One handler's view of that.
pub struct Engine<'e, 'a> {
    pub ip: Ip,
    /// The steps that are left, plus `ip`. So only a jump has to change it.
    pub horizon: i64,
    pub stack: Lane<'e, Cell>,
    pub returns: Lane<'e, Cell>,
    pub frames: &'e mut Frames<'a>,
    pub space: &'e mut Space<'a>,
}

pub struct Frames<'a> {
    calls: Lane<'a, Call>,
    locals: Lane<'a, Cell>,
    locals_base: u32,
    /// With this many calls, a return is for the stepper.
    floor: usize,
    words: &'a [Word],
    code_length: usize,
}

/// Goes on until a form fails, or one has reached the step `limit`.
pub fn run(vm: &mut Vm, code: &[Threaded], limit: u64, depth_below: usize, watched: Range) {
    // Without the room a form only fails.
    let _ = vm.stack.reserve(2 * Window::default().len());
    let registers = &mut vm.registers;
    let mut parts = Parts {
        code,
        stack: Lane::of(&mut vm.stack),
        returns: Lane::of(&mut vm.returns),
        frames: Frames {
            calls: Lane::of(&mut vm.calls),
            locals: Lane::of(&mut vm.locals),
            locals_base: registers.locals_base,
            floor: vm.context.inputs.last().map_or(0, |input| input.frame).max(depth_below),
            words: &vm.dictionary.words,
            code_length: code.len(),
        },
        space: Space {
            data: &mut Rc::make_mut(&mut vm.data)[..],
            heap: &mut Rc::make_mut(&mut vm.heap).bytes,
            last_address: registers.last_address,
            watched,
        },
        ip: registers.ip,
        left: 0,
    };
    while parts.left <= 0 && registers.step < limit {
        let (ip, steps) = (parts.ip, LONGEST_CHAIN.min(limit - registers.step) as i64);
        parts.go_on(Some(()), ip, steps + i64::from(ip), parts.stack.height, parts.returns.height);
        registers.step += (steps - parts.left) as u64;
    }
    let Parts { ip, stack, returns, frames, space, .. } = parts;
    (registers.ip, registers.locals_base) = (ip, frames.locals_base);
    registers.last_address = space.last_address;
    [vm.stack.height, vm.returns.height, vm.calls.height, vm.locals.height] =
        [stack.height, returns.height, frames.calls.height, frames.locals.height]
            .map(|h| h as usize);
}

impl From<Form> for Threaded {
    fn from(form: Form) -> Self {
        Self { form, handler: handler(form) }
    }
}

impl Parts<'_> {
    #[inline(always)]
    pub fn go_on(&mut self, outcome: Option<()>, ip: Ip, horizon: i64, stack: u32, returns: u32) {
        match outcome.and(self.code.get(ip as usize)) {
            Some(next) if i64::from(ip) < horizon => {
                (next.handler)(self, next, ip, horizon, stack, returns)
            }
            _ => {
                (self.ip, self.left) = (ip, horizon - i64::from(ip));
                (self.stack.height, self.returns.height) = (stack, returns);
            }
        }
    }
}

impl<'e, 'a> Engine<'e, 'a> {
    #[inline(always)]
    pub fn new(parts: &'e mut Parts<'a>, ip: Ip, horizon: i64, stack: u32, returns: u32) -> Self {
        Self {
            ip,
            horizon,
            stack: Lane { buffer: parts.stack.buffer, height: stack },
            returns: Lane { buffer: parts.returns.buffer, height: returns },
            frames: &mut parts.frames,
            space: &mut parts.space,
        }
    }

    #[inline(always)]
    pub fn pass(&mut self, steps: u32) -> Option<()> {
        self.ip += steps;
        Some(())
    }

    #[inline(always)]
    pub fn jump(&mut self, steps: u32, to: Ip) -> Option<()> {
        self.horizon += i64::from(to) - i64::from(self.ip) - i64::from(steps);
        self.ip = to;
        Some(())
    }

    /// `drops` is the number of items above the word's own, here and below.
    #[inline(always)]
    pub fn apply_pure(&mut self, Pure { takes, change }: Pure, drops: u32) -> Option<()> {
        let results = change(self.stack.window(takes + drops)?).ok()?;
        self.stack.height = self.stack.height + results - takes - drops;
        self.pass(1)
    }

    #[inline(always)]
    pub fn execute(&mut self, token: Cell, drops: u32) -> Option<()> {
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
    pub fn call_with(&mut self, body: Cell, drops: u32, to: Ip) -> Option<()> {
        self.stack.window::<1>(drops).filter(|_| (to as usize) < self.frames.code_length)?;
        self.enter()?;
        self.stack.height -= drops;
        self.stack.give([body])?;
        self.jump(1, to)
    }

    #[inline(always)]
    pub fn enter(&mut self) -> Option<()> {
        let (frames, returns) = (&mut *self.frames, self.returns.height);
        let [address] = self.returns.window(0)?;
        frames.calls.give([Call { caller: self.ip, returns, locals_base: frames.locals_base }])?;
        *address = RETURNS + 1 + Cell::from(self.ip);
        self.returns.height += 1;
        frames.locals_base = frames.locals.height;
        Some(())
    }

    #[inline(always)]
    pub fn exit(&mut self) -> Option<()> {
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
    pub fn start_count(&mut self, end: Ip, enters: impl Fn(Cell, Cell) -> bool) -> Option<()> {
        let [limit, index] = load(self.stack.window::<2>(2)?);
        if enters(limit, index) {
            self.returns.give([limit, index])?;
        }
        self.stack.height -= 2;
        if enters(limit, index) { self.pass(1) } else { self.jump(1, end) }
    }

    #[inline(always)]
    pub fn count(&mut self, steps: u32, to: Ip, by: Cell, drops: u32) -> Option<()> {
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
    pub fn bind(&mut self, slot: u16, taken: u32) -> Option<()> {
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
    pub fn local(&mut self, slot: u16) -> Option<&mut Cell> {
        let at = self.locals_base + u32::from(slot);
        self.locals.buffer.get_mut(at as usize).filter(|_| at < self.locals.height)
    }
}
