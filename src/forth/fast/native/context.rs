//! What native code has of the machine, and the functions that it calls.

use std::rc::Rc;

use super::plan::{MOST_INLINED_DEPTH, MOST_LOCALS, MOST_RETURNS};
use crate::forth::fast::form::Form;
use crate::forth::fast::parts::Lane;
use crate::forth::fast::watches::{SIZES, Watches};
use crate::forth::parts::address::{CELL, Cell, DATA, HEAP, WORDS, offset};
use crate::forth::parts::code::{Ip, WordId};
use crate::forth::vm::Vm;
use crate::forth::vm::builtin::{Action, Builtin, Window};
use crate::forth::vm::dictionary::Kind;
use crate::machine::Alarm;

/// The items past a stack's limit that native code may use before it next looks.
pub const SLACK: usize = 96;

/// Of each stack.
pub const MOST_IN_REGISTERS: usize = 12;

const SCRATCH: usize =
    (MOST_INLINED_DEPTH + 1) * (MOST_RETURNS + MOST_LOCALS + 1) + 4 * MOST_IN_REGISTERS + 3;

/// This bit of an address tells the heap from the data space.
pub const HEAP_BIT: i64 = 33;

/// Takes the context, the steps that it may take, and the calls that it may nest.
/// Returns the steps that are left, with [`EXITED`] if it has not returned.
pub type Function = unsafe extern "C" fn(*mut Context, i64, i64) -> i64;

pub const EXITED: i64 = i64::MIN;

/// The answers of the functions below.
pub const FAILED: usize = 0;
pub const DONE: usize = 1;
pub const EQUAL: Cell = 2;

/// Addresses in one stack's buffer. Nothing under `bottom` may be used.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Ends {
    pub top: usize,
    pub bottom: usize,
    pub limit: usize,
    pub start: usize,
}

/// The address of [`Watches::near`], and [`Watches::hull`].
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Screen {
    pub near: usize,
    pub start: Cell,
    pub end: Cell,
}

/// Each pair is for the data space and the heap. The addresses hold only while native code runs.
#[repr(C)]
pub struct Context {
    /// The data stack, and the float stack.
    pub stacks: [Ends; 2],
    pub last_address: Cell,
    pub starts: [Cell; 2],
    pub buffers: [usize; 2],
    /// By size, the first offset that is too far.
    pub limits: [[usize; 2]; 3],
    /// The code for each instruction that begins a call, and for each word, or 0.
    pub entries: usize,
    pub words: usize,
    pub word_count: usize,
    /// The step with no fuel left, and the depth with no calls left.
    pub last_step: u64,
    pub last_depth: u64,
    /// The native stack may go down to here.
    pub lowest_frame: usize,
    pub gauges: usize,
    pub counts: usize,
    /// For reads and writes.
    pub screens: [Screen; 2],
    pub vm: *mut Vm,
    pub watches: *const [Watches; 2],
    pub alarm: *const Alarm,
    pub output_limit: usize,
    /// Innermost first, each with where its values start.
    pub exits: Vec<(*const Exit, usize)>,
    pub values: Vec<Cell>,
    pub scratch: [Cell; SCRATCH],
}

/// A place where native code gives up, and what it holds there.
pub struct Exit {
    pub ip: Ip,
    pub cause: Cause,
    /// The steps that the fuel does not yet show.
    pub spent: i64,
    /// For each stack, the items in memory that its top does not yet show, and those in registers.
    pub stacks: [(i64, usize); 2],
    pub has_last_address: bool,
    pub catches: bool,
    /// Outermost first.
    pub frames: Vec<FrameShape>,
    /// The frames', the stacks', the last address, and for a `catch` the stacks' tops.
    /// What is not constant is in the scratch space.
    pub values: Vec<Option<Cell>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// The instruction is for the stepper.
    Failure,
    /// It is about to run, and nothing is wrong with it.
    Pause,
    /// The call before it has taken an exit, or has left too little fuel.
    Call,
}

/// With `has_extent`, the height of its locals follows them. Some may be out of sight.
pub struct FrameShape {
    pub caller: Ip,
    pub returns: usize,
    pub locals: usize,
    pub has_extent: bool,
}

impl Default for Context {
    fn default() -> Self {
        Self {
            stacks: Default::default(),
            last_address: 0,
            starts: [DATA, HEAP],
            buffers: [0; 2],
            limits: Default::default(),
            entries: 0,
            words: 0,
            word_count: 0,
            last_step: 0,
            last_depth: 0,
            lowest_frame: 0,
            gauges: 0,
            counts: 0,
            screens: Default::default(),
            vm: std::ptr::null_mut(),
            watches: std::ptr::null(),
            alarm: std::ptr::null(),
            output_limit: 0,
            exits: Vec::new(),
            values: Vec::new(),
            scratch: [0; _],
        }
    }
}

impl Ends {
    pub fn height(&self, top: usize) -> usize {
        (top - self.start) / CELL as usize
    }
}

impl Context {
    /// Where these bytes are. The alarm is not heard within a batch of steps, so a long run is refused.
    #[inline]
    fn short_run(&self, address: Cell, length: Cell) -> Option<*mut u8> {
        const LONGEST: Cell = 2048;
        let area = (address >> HEAP_BIT & 1) as usize;
        let (start, size) = (offset(address, self.starts[area]), self.limits[0][area]);
        ((1..=LONGEST).contains(&length) && start < size && length as usize <= size - start)
            .then(|| std::ptr::with_exposed_provenance_mut(self.buffers[area] + start))
    }

    /// After anything that may have moved memory.
    #[inline]
    pub fn find_memory(&mut self, vm: &mut Vm) {
        for (area, bytes) in [Rc::make_mut(&mut vm.data), &mut Rc::make_mut(&mut vm.heap).bytes]
            .into_iter()
            .enumerate()
        {
            self.buffers[area] = bytes.as_mut_ptr().expose_provenance();
            for (limits, size) in self.limits.iter_mut().zip(SIZES) {
                limits[area] = (bytes.len() + 1).saturating_sub(size as usize);
            }
        }
        self.last_address = vm.registers.last_address;
    }
}

/// Notes an exit that is being taken.
pub extern "C" fn record(context: &mut Context, exit: &Exit) -> usize {
    context.exits.push((exit, context.values.len()));
    context.values.extend(
        exit.values
            .iter()
            .zip(&context.scratch)
            .map(|(constant, &value)| constant.unwrap_or(value)),
    );
    DONE
}

/// Applies a word that only changes the stack to the start of the scratch space.
pub extern "C" fn compute(context: &mut Context, word: &Builtin) -> usize {
    word.pure()
        .zip(context.scratch.first_chunk_mut())
        .is_some_and(|(pure, window)| (pure.change)(window).is_ok())
        .into()
}

/// Carries out a word that has an [`Effect`](crate::forth::vm::builtin::Effect), on stacks with these tops.
pub extern "C" fn perform(
    context: &mut Context,
    word: &Builtin,
    top: usize,
    float_top: usize,
) -> usize {
    // SAFETY: they were lent for this run, and nothing else uses them meanwhile.
    let (vm, alarm) = unsafe { (&mut *context.vm, &*context.alarm) };
    let (Action::Plain(action), false) = (word.action, alarm.has_rung()) else { return FAILED };
    (vm.stack.height, vm.floats.height) =
        (context.stacks[0].height(top), context.stacks[1].height(float_top));
    let (hold, written) = (vm.registers.hold, vm.output.len());
    vm.registers.last_address = context.last_address;
    // What prints changes nothing else, so it can be taken back if it has filled the console.
    if action(vm).is_err() || vm.output.len() >= context.output_limit.max(written + 1) {
        vm.registers.hold = hold;
        vm.output.truncate(written);
        return FAILED;
    }
    if word.effect.is_none_or(|effect| effect.uses_memory || effect.floats == (0, 0)) {
        context.find_memory(vm);
    }
    DONE
}

/// For `move`, and for `cmove` and `cmove>` where there is no overlap.
pub extern "C" fn copy(
    context: &mut Context,
    from: Cell,
    to: Cell,
    length: Cell,
    may_overlap: usize,
) -> usize {
    if length == 0 {
        return DONE;
    }
    let (Some(source), Some(target), true) = (
        context.short_run(from, length),
        context.short_run(to, length),
        may_overlap != 0 || from.abs_diff(to) >= length as u64,
    ) else {
        return FAILED;
    };
    // SAFETY: both are within their buffers, which nothing else is using.
    unsafe { source.copy_to(target, length as usize) };
    context.last_address = to;
    DONE
}

pub extern "C" fn emit(context: &mut Context, byte: Cell) -> usize {
    // SAFETY: it was lent for this run, and nothing else uses it meanwhile.
    let output = unsafe { &mut (*context.vm).output };
    (output.len() + 1 < context.output_limit).then(|| output.push(byte as u8)).is_some().into()
}

pub extern "C" fn fill(context: &mut Context, address: Cell, length: Cell, byte: Cell) -> usize {
    if length == 0 {
        return DONE;
    }
    let Some(target) = context.short_run(address, length) else { return FAILED };
    // SAFETY: as above.
    unsafe { target.write_bytes(byte as u8, length as usize) };
    context.last_address = address;
    DONE
}

/// Gives [`EQUAL`] more than `compare` does.
pub extern "C" fn compare(
    context: &mut Context,
    one: Cell,
    length: Cell,
    other: Cell,
    other_length: Cell,
) -> usize {
    // SAFETY: as above.
    let text = |address, length| {
        if length == 0 {
            Some(&[][..])
        } else {
            Some(unsafe {
                std::slice::from_raw_parts(context.short_run(address, length)?, length as usize)
            })
        }
    };
    text(one, length)
        .zip(text(other, other_length))
        .map_or(FAILED, |(one, other)| (one.cmp(other) as Cell + EQUAL) as usize)
}

/// Fails if a form may use watched memory, on a stack with this top.
pub extern "C" fn screen(context: &mut Context, form: &Form, top: usize) -> usize {
    // SAFETY: as above.
    let (vm, [reads, writes]) = unsafe { (&mut *context.vm, &*context.watches) };
    let stack = Lane { height: context.stacks[0].height(top) as u32, buffer: &mut vm.stack.buffer };
    (!reads.may_meet(form.reads(&stack))
        && !writes.may_meet(form.writes(&stack, vm.registers.here)))
    .into()
}

/// Executes a token that is no colon definition's, or returns the code that does the rest of that.
pub extern "C" fn resolve(context: &mut Context, token: Cell) -> usize {
    // SAFETY: as above.
    let (vm, ends) = (unsafe { &mut *context.vm }, &mut context.stacks[0]);
    let (height, id) = (ends.height(ends.top), WordId(offset(token, WORDS) as u32));
    let Some(word) = vm
        .dictionary
        .words
        .get(offset(token, WORDS))
        .filter(|_| ends.top + size_of::<Window>() <= ends.limit)
    else {
        return FAILED;
    };
    let (item, then) = match word.kind {
        Kind::Created => (word.body, DONE),
        Kind::Constant(value) => (value, DONE),
        // SAFETY: the table has an entry for each instruction.
        Kind::Does(ip) if (ip as usize) < vm.dictionary.code.len() => (word.body, unsafe {
            *std::ptr::with_exposed_provenance::<usize>(context.entries).add(ip as usize)
        }),
        _ => {
            let Some(pure) = vm.dictionary.builtin(id).and_then(Builtin::pure) else {
                return FAILED;
            };
            let first = height
                .checked_sub(pure.takes as usize)
                .filter(|&first| first >= ends.height(ends.bottom));
            let Some(gives) = first
                .and_then(|first| (pure.change)(vm.stack.buffer[first..].first_chunk_mut()?).ok())
            else {
                return FAILED;
            };
            ends.top =
                ends.top + gives as usize * CELL as usize - pure.takes as usize * CELL as usize;
            return DONE;
        }
    };
    if then != FAILED {
        (vm.stack.buffer[height], ends.top) = (item, ends.top + CELL as usize);
    }
    then
}
