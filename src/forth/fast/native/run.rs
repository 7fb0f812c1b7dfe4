//! Lends the machine to a unit, and takes it back.

use std::sync::Arc;

use super::context::{Cause, Context, EXITED, Ends, Exit, Function, SLACK, Screen};
use super::emitter::WORD;
use super::plan::{MOST_LOCALS, MOST_RETURNS, Plan, Shape, locals_in_sight};
use super::translate::translate;
use crate::forth::fast::engine::Bounds;
use crate::forth::fast::watches::Watches;
use crate::forth::parts::address::{CELL, Cell, RETURNS, offset};
use crate::forth::parts::code::{END_OF_CATCH, Ip};
use crate::forth::parts::stack::Stack;
use crate::forth::parts::throw::Outcome;
use crate::forth::vm::builtin::Builtin;
use crate::forth::vm::{Handler, Vm};
use crate::machine::native::Executable;
use crate::machine::{Alarm, Gauge};

/// Native frames are on the native stack. A deeper recursion takes an exit, and starts afresh.
const MOST_STACK_BYTES: usize = 512 << 10;

/// The units that were compiled together.
pub struct Batch {
    pub units: Vec<Unit>,
    _code: Executable,
}

pub struct Unit {
    pub plan: Arc<Plan>,
    pub function: Function,
    _exits: Box<[Exit]>,
}

/// What a run has besides the machine.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub bounds: &'a Bounds,
    pub watches: &'a [Watches; 2],
    pub alarm: &'a Alarm,
}

/// The code that native calls go to. Each is 0 until there is some.
#[derive(Default)]
pub struct Tables {
    pub by_ip: Vec<usize>,
    pub by_word: Vec<usize>,
}

impl Batch {
    pub fn compile(plans: Vec<Arc<Plan>>, printer: &'static Builtin) -> Option<Self> {
        let mut code = Executable::new(true)?;
        let defined = Vec::from_iter(plans.into_iter().filter_map(|plan| {
            Some((
                code.define(&[WORD; 3], WORD, |builder| translate(builder, &plan, printer))?,
                plan,
            ))
        }));
        let units = defined.into_iter().map(|((id, _exits), plan)| {
            // SAFETY: it was declared with this signature, in the platform's calling convention.
            Some(Unit {
                plan,
                function: unsafe { std::mem::transmute::<*const u8, Function>(code.address(id)?) },
                _exits,
            })
        });
        Some(Self { units: units.collect::<Option<_>>()?, _code: code })
    }
}

/// What the innermost frame holds, if a unit could take it over and return from it.
pub fn shape(vm: &Vm) -> Option<Shape> {
    let call = vm
        .calls
        .last()
        .filter(|_| vm.calls.height > vm.outer.inputs.last().map_or(0, |input| input.frame))?;
    (offset(*vm.returns.get(call.returns as usize)?, RETURNS) < vm.dictionary.code.len())
        .then_some(())?;
    let shape = Shape {
        returns: vm.returns.height - 1 - call.returns as usize,
        locals: locals_in_sight(vm, vm.registers.ip),
    };
    (shape.returns <= MOST_RETURNS && (shape.locals..=MOST_LOCALS).contains(&extent(vm)))
        .then_some(shape)
}

pub fn extent(vm: &Vm) -> usize {
    vm.locals.height.wrapping_sub(vm.registers.locals_base as usize)
}

fn lend(stack: &mut Stack<Cell>, floor: usize) -> Option<Ends> {
    stack.reserve((4 * SLACK).min(stack.most() - stack.height)).ok()?;
    let limit = stack.buffer.len().checked_sub(SLACK).filter(|&limit| limit >= stack.height)?;
    let start = stack.buffer.as_mut_ptr().expose_provenance();
    let at = |height: usize| start + height * CELL as usize;
    Some(Ends { top: at(stack.height), bottom: at(floor), limit: at(limit), start })
}

impl Unit {
    /// Returns why it has ended, unless it has returned. It takes no step if the machine does not fit it.
    pub fn run(
        &self,
        vm: &mut Vm,
        context: &mut Context,
        tables: &Tables,
        gauges: &mut [Gauge],
        setting: Setting,
    ) -> Option<Cause> {
        let fits = |shape: &Shape| {
            self.plan.shape.map_or(shape.returns + extent(vm) == 0, |own| {
                own == *shape && (self.plan.has_locals || extent(vm) == 0)
            })
        };
        let frames = |stack: &Stack<Cell>, each: usize| {
            ((stack.most() - stack.height) / each).saturating_sub(1)
        };
        let budget = (vm.handlers.most() - vm.handlers.height)
            .min(vm.calls.most() - vm.calls.height)
            .min(frames(&vm.returns, MOST_RETURNS + 1))
            .min(frames(&vm.locals, MOST_LOCALS));
        let (Some(shape), Some(stack), Some(floats)) = (
            shape(vm).filter(fits),
            lend(&mut vm.stack, setting.bounds.stack_floor),
            lend(&mut vm.floats, 0),
        ) else {
            return Some(Cause::Pause);
        };
        let (returns, locals) =
            (vm.returns.height - shape.returns, vm.registers.locals_base as usize);
        let given = vm.returns[returns..]
            .iter()
            .chain(&vm.locals[locals..][..shape.locals])
            .copied()
            .chain([extent(vm) as Cell]);
        context.scratch.iter_mut().zip(given).for_each(|(cell, value)| *cell = value);
        (vm.returns.height, vm.locals.height, vm.is_lent) = (returns, locals, true);

        // The moment of the last step is for the caller to judge.
        let (last_step, length) = (setting.bounds.step - 1, vm.dictionary.code.len());
        assert!(
            tables.by_ip.len() >= length
                && !tables.by_word.is_empty()
                && self.plan.counts == vm.tally.is_some()
        );
        (context.stacks, context.last_step, context.last_depth) =
            ([stack, floats], last_step, (vm.calls.height + budget) as u64);
        (context.entries, context.words, context.word_count) = (
            tables.by_ip.as_ptr().expose_provenance(),
            tables.by_word.as_ptr().expose_provenance(),
            tables.by_word.len(),
        );
        context.gauges = gauges.as_mut_ptr().expose_provenance();
        context.counts = vm
            .tally
            .as_mut()
            .map_or(0, |tally| tally.changes(length).as_mut_ptr().expose_provenance());
        context.screens = setting.watches.each_ref().map(|Watches { near, hull, .. }| Screen {
            near: near.as_ptr().expose_provenance(),
            start: hull.start,
            end: hull.end,
        });
        (context.watches, context.alarm, context.output_limit) =
            (setting.watches, setting.alarm, setting.bounds.output);
        context.find_memory(vm);
        let fuel = (last_step - vm.registers.step) as i64;
        context.lowest_frame = (&raw const fuel).addr().saturating_sub(MOST_STACK_BYTES);
        context.vm = vm;
        // SAFETY: the plans of this unit and of those in the tables are for this code and these probes.
        // It checks each address against the context, and stays within the slack of each stack.
        let fuel = unsafe { (self.function)(context, fuel, budget as i64) };

        (vm.is_lent, vm.registers.last_address, vm.registers.step) =
            (false, context.last_address, last_step - (fuel & !EXITED) as u64);
        [vm.stack.height, vm.floats.height] = context.stacks.map(|ends| ends.height(ends.top));
        let outcome =
            if fuel < 0 { unwind(vm, context).map(Some) } else { vm.exit().map(|()| None) };
        outcome.expect("the budget has kept the stacks within their limits")
    }
}

/// Makes the frames that native code has had, from the outermost in.
fn unwind(vm: &mut Vm, context: &mut Context) -> Outcome<Cause> {
    let call = |vm: &mut Vm, caller: Ip, then: Ip| {
        (vm.at, vm.registers.ip) = (caller, then);
        vm.call(caller)
    };
    let mut cause = Cause::Pause;
    while let Some((exit, first)) = context.exits.pop() {
        // SAFETY: the units that have just run hold their exits.
        let (exit, mut values) = (unsafe { &*exit }, &context.values[first..]);
        let mut next = |count: usize| values.split_off(..count).unwrap_or_default();
        for (depth, frame) in exit.frames.iter().enumerate() {
            if depth > 0 {
                call(vm, frame.caller, frame.caller + 1)?;
            }
            vm.returns.extend(next(frame.returns))?;
            vm.locals.extend(next(frame.locals))?;
            if let [extent] = next(frame.has_extent.into()) {
                vm.locals.resize(vm.registers.locals_base as usize + *extent as usize)?;
            }
        }
        if !context.exits.is_empty() {
            if let [top, float_top] = *next(2 * usize::from(exit.catches)) {
                let [stack, floats] = [(0, top), (1, float_top)]
                    .map(|(stack, top)| context.stacks[stack].height(top as usize) as u32);
                vm.handlers.push(Handler { resume: exit.ip, stack, floats, ..vm.new_handler() })?;
            }
            call(vm, exit.ip - 1, if exit.catches { END_OF_CATCH } else { exit.ip })?;
            continue;
        }
        for ((stack, (drift, held)), ends) in
            [&mut vm.stack, &mut vm.floats].into_iter().zip(exit.stacks).zip(context.stacks)
        {
            stack.height = ends.height(ends.top).wrapping_add_signed(drift as isize);
            stack.extend(next(held))?;
        }
        if let [address] = next(exit.has_last_address.into()) {
            vm.registers.last_address = *address;
        }
        if exit.catches {
            vm.stack.push(0)?;
        }
        (vm.registers.ip, cause) = (exit.ip, exit.cause);
        vm.registers.step += exit.spent as u64;
        if let Some(tally) = vm.tally.as_mut().filter(|_| cause != Cause::Call) {
            tally.changes(exit.ip as usize)[exit.ip as usize] -= 1;
        }
    }
    context.values.clear();
    Ok(cause)
}
