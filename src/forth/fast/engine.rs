//! The state of the fast loop, its calls and its jumps.

use std::rc::Rc;

use super::form::Form;
use super::parts::{Lane, Space, load};
use super::station::Posts;
use crate::forth::parts::address::{Cell, RETURNS, WORDS, offset};
use crate::forth::parts::code::{Ip, WordId, crosses_limit};
use crate::forth::vm::builtin::{Action, Builtins, Pure, Window};
use crate::forth::vm::dictionary::{Kind, Word};
use crate::forth::vm::{Call, Vm};

/// A chain of handlers ends after this many steps. The optimiser makes their calls jumps, but
/// nothing promises that, and so the native stack must hold them all.
pub const LONGEST_CHAIN: usize = 1024;

/// It gets [`Engine::ahead`] and the heights of the two stacks apart, so they stay in registers.
pub type Handler = for<'a> fn(&mut Parts<'a>, &'a [Threaded], u32, u32);

#[derive(Clone, Copy)]
pub struct Threaded {
    pub form: Form,
    pub handler: Handler,
}

/// What the loop leaves to the stepper.
pub struct Bounds {
    pub step: u64,
    pub depth_below: usize,

    pub output: usize,
    pub stack_floor: usize,
}

/// What all handlers share.
pub struct Parts<'a> {
    /// It goes on for a chain's length past the last instruction.
    code: &'a [Threaded],
    /// As the last chain left it.
    ahead: &'a [Threaded],
    stack: Lane<'a, Cell>,
    returns: Lane<'a, Cell>,
    frames: Frames<'a>,
    space: Space<'a>,
    posts: Posts<'a, Handler>,
}

/// One handler's view of that.
pub struct Engine<'e, 'a> {
    code: &'a [Threaded],
    /// Starts with what runs next, and is as long as the steps that are left.
    pub ahead: &'a [Threaded],
    pub stack: Lane<'e, Cell>,
    pub returns: Lane<'e, Cell>,
    pub frames: &'e mut Frames<'a>,
    pub space: &'e mut Space<'a>,
    pub posts: &'e mut Posts<'a, Handler>,
}

pub struct Frames<'a> {
    pub calls: Lane<'a, Call>,
    pub locals: Lane<'a, Cell>,
    pub locals_base: u32,
    /// The items under the stack that the loop has.
    pub stack_floor: u32,
    /// With this many calls, a return is for the stepper.
    floor: usize,
    words: &'a [Word],
    builtins: Builtins,
    code_length: usize,
    /// See [`Tally::changes`](crate::forth::vm::tally::Tally::changes). It is empty unless they are wanted.
    counts: &'a mut [i64],
}

/// A word that only changes the stack. As a type, it can be compiled into its own fast handler.
pub trait Change {
    const TAKES: u32;

    /// Returns the number of results, or a throw code with the window as it was.
    fn change(window: &mut Window) -> Result<u32, Cell>;
}

/// What one form does. It changes nothing if it fails.
pub trait Work {
    fn work(engine: &mut Engine, form: &Form) -> Option<()>;

    /// What runs once it has not failed.
    #[inline(always)]
    fn then(engine: &Engine) -> Handler {
        engine.ahead[0].handler
    }
}

/// Goes on until a form fails, or the last step is near. Returns whether a watch made it fail.
pub fn run(vm: &mut Vm, code: &[Threaded], posts: Posts<Handler>, bounds: &Bounds) -> bool {
    // Without the room a form only fails.
    let _ = vm.stack.reserve(2 * Window::default().len());
    let (free_until, registers) = (vm.free_until(), &mut vm.registers);
    let mut parts = Parts {
        code,
        ahead: &[],
        posts: Posts { ..posts },
        stack: Lane::above(&mut vm.stack, bounds.stack_floor),
        returns: Lane::of(&mut vm.returns),
        frames: Frames {
            calls: Lane::of(&mut vm.calls),
            locals: Lane::of(&mut vm.locals),
            locals_base: registers.locals_base,
            stack_floor: bounds.stack_floor as u32,
            floor: vm.outer.inputs.last().map_or(0, |input| input.frame).max(bounds.depth_below),
            words: &vm.dictionary.words,
            builtins: vm.dictionary.builtins,
            code_length: vm.dictionary.code.len(),
            counts: vm
                .tally
                .as_mut()
                .map_or(&mut [], |tally| tally.changes(vm.dictionary.code.len())),
        },
        space: Space {
            data: &mut Rc::make_mut(&mut vm.data)[..],
            heap: &mut Rc::make_mut(&mut vm.heap).bytes,
            last_address: registers.last_address,

            here: registers.here,
            free_until,
            output: &mut vm.output,
            output_limit: bounds.output,
        },
    };
    let first = registers.ip as usize;
    while parts.ahead.len() <= 1 && registers.step + 1 < bounds.step {
        let steps = (bounds.step - registers.step).min(LONGEST_CHAIN as u64) as usize;
        let ahead = &code[registers.ip as usize..][..steps];
        let (stack, returns) = (parts.stack.height, parts.returns.height);
        parts.posts.last_step = registers.step + steps as u64;
        (ahead[0].handler)(&mut parts, ahead, stack, returns);
        registers.step += (steps - parts.ahead.len()) as u64;
        registers.ip = position(code, parts.ahead);
    }
    let Parts { stack, returns, frames, space, posts, .. } = parts;
    if !frames.counts.is_empty() {
        frames.counts[first] += 1;
        frames.counts[registers.ip as usize] -= 1;
    }
    let has_met_a_watch = posts.has_met_a_watch;
    registers.locals_base = frames.locals_base;
    (registers.here, registers.last_address) = (space.here, space.last_address);
    [vm.stack.height, vm.returns.height, vm.calls.height, vm.locals.height] =
        [stack.height, returns.height, frames.calls.height, frames.locals.height]
            .map(|h| h as usize);
    vm.stack.height += bounds.stack_floor;
    has_met_a_watch
}

#[inline(always)]
fn position(code: &[Threaded], ahead: &[Threaded]) -> Ip {
    ((ahead.as_ptr().addr() - code.as_ptr().addr()) / size_of::<Threaded>()) as Ip
}

pub fn handle<'a, W: Work>(parts: &mut Parts<'a>, ahead: &'a [Threaded], stack: u32, returns: u32) {
    let mut engine = Engine {
        code: parts.code,
        ahead,
        stack: Lane { buffer: parts.stack.buffer, height: stack },
        returns: Lane { buffer: parts.returns.buffer, height: returns },
        frames: &mut parts.frames,
        space: &mut parts.space,
        posts: &mut parts.posts,
    };
    if ahead.len() > 1 && W::work(&mut engine, &ahead[0].form).is_some() {
        let (ahead, stack, returns) = (engine.ahead, engine.stack.height, engine.returns.height);
        return W::then(&engine)(parts, ahead, stack, returns);
    }
    std::hint::cold_path();
    (parts.ahead, parts.stack.height, parts.returns.height) = (ahead, stack, returns);
}

impl<C: Change> Work for C {
    #[inline(always)]
    fn work(engine: &mut Engine, _: &Form) -> Option<()> {
        let results = C::change(engine.stack.window(C::TAKES)?).ok()?;
        engine.stack.height = engine.stack.height + results - C::TAKES;
        engine.pass()
    }
}

impl Engine<'_, '_> {
    #[inline(always)]
    pub fn ip(&self) -> Ip {
        position(self.code, self.ahead)
    }

    #[inline(always)]
    pub fn meets_a_watch(&mut self, form: &Form) -> bool {
        let meets = self.posts.reads.may_meet(form.reads(&self.stack))
            || self.posts.writes.may_meet(form.writes(&self.stack, self.space.here));
        if meets {
            self.posts.has_met_a_watch = true;
        }
        meets
    }

    #[inline(always)]
    pub fn pass(&mut self) -> Option<()> {
        self.ahead = &self.ahead[1..];
        Some(())
    }

    #[inline(always)]
    pub fn jump(&mut self, to: Ip) -> Option<()> {
        if !self.frames.counts.is_empty() {
            let after = self.ip() as usize + 1;
            self.frames.counts[after] -= 1;
            self.frames.counts[to as usize] += 1;
        }
        self.ahead = &self.code[to as usize..to as usize + self.ahead.len() - 1];
        Some(())
    }

    /// `drops` is the number of items above the word's own, here and below.
    #[inline(always)]
    pub fn apply_pure(&mut self, Pure { takes, change, .. }: Pure, drops: u32) -> Option<()> {
        let results = change(self.stack.window(takes + drops)?).ok()?;
        self.stack.height = self.stack.height + results - takes - drops;
        self.pass()
    }

    #[inline(always)]
    pub fn execute(&mut self, token: Cell, drops: u32) -> Option<()> {
        let word = self.frames.words.get(offset(token, WORDS))?;
        match word.kind {
            Kind::Colon(to) => {
                self.enter()?;
                self.stack.height -= drops;
                self.jump(to)
            }
            Kind::Does(to) => self.call_with(word.body, drops, to),
            _ => match self.frames.builtins.get(WordId(offset(token, WORDS) as u32))?.action {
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
        self.jump(to)
    }

    #[inline(always)]
    pub fn enter(&mut self) -> Option<()> {
        let (caller, returns, frames) = (self.ip(), self.returns.height, &mut *self.frames);
        let [address] = self.returns.window(0)?;
        frames.calls.give([Call { caller, returns, locals_base: frames.locals_base }])?;
        *address = RETURNS + 1 + Cell::from(caller);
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
        self.jump(to as Ip)
    }

    #[inline(always)]
    pub fn start_count(&mut self, end: Ip, enters: impl Fn(Cell, Cell) -> bool) -> Option<()> {
        let [limit, index] = load(self.stack.window::<2>(2)?);
        if enters(limit, index) {
            self.returns.give([limit, index])?;
        }
        self.stack.height -= 2;
        if enters(limit, index) { self.pass() } else { self.jump(end) }
    }

    #[inline(always)]
    pub fn count(&mut self, to: Ip, by: Cell, drops: u32) -> Option<()> {
        let [limit, index] = self.returns.window(2)?;
        self.stack.height -= drops;
        if crosses_limit(*limit, *index, by) {
            self.returns.height -= 2;
            return self.pass();
        }
        *index = index.wrapping_add(by);
        self.jump(to)
    }

    #[inline(always)]
    pub fn bind<const N: usize>(&mut self, slot: u16) -> Option<()> {
        let (frames, mut items) = (&mut *self.frames, load::<N>(self.stack.window::<N>(N as u32)?));
        let first = frames.locals_base + u32::from(slot);
        items.reverse();
        *frames.locals.window(frames.locals.height.checked_sub(first)?)? = items;
        frames.locals.height = first + N as u32;
        self.stack.height -= N as u32;
        self.pass()
    }

    #[inline(always)]
    pub fn roll(&mut self) -> Option<()> {
        let depth = u8::try_from(self.stack.item(0)?).ok()?;
        let top = self.stack.height as usize - 1;
        let items = self.stack.buffer.get_mut(top.checked_sub(usize::from(depth) + 1)?..top)?;
        (1..items.len()).for_each(|at| items.swap(at - 1, at));
        self.stack.height -= 1;
        self.pass()
    }
}

impl Frames<'_> {
    #[inline(always)]
    pub fn local(&mut self, slot: u16) -> Option<&mut Cell> {
        let at = self.locals_base + u32::from(slot);
        self.locals.buffer.get_mut(at as usize).filter(|_| at < self.locals.height)
    }
}
