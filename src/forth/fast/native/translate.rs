//! Turns a plan into one function, a node at a time.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Function, InstBuilder, Value, types};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use super::context::{self, Cause, Exit, MOST_IN_REGISTERS, SLACK};
use super::emitter::{Emitter, Reaches, WORD, flags};
use super::flow::Paths;
use super::memory::Access;
use super::plan::{Caution, MOST_LOCALS, MOST_RETURNS, Node, Plan};
use super::state::{CELLS, FLOATS, Frame};
use crate::forth::fast::form::Form;
use crate::forth::fast::step::Step;
use crate::forth::parts::address::{CELL, Cell};
use crate::forth::parts::code::{Flow, Op, Usage};
use crate::forth::parts::float;
use crate::forth::vm::builtin::Builtin;

/// `printer` is `type`.
pub fn translate(
    builder: &mut FunctionBuilder,
    plan: &Plan,
    printer: &'static Builtin,
) -> Box<[Exit]> {
    // A first pass finds what each loop should keep in registers.
    let (mut draft, mut scratch) = (
        Function::with_name_signature(Default::default(), builder.func.signature.clone()),
        FunctionBuilderContext::new(),
    );
    let (_, reaches) = pass(
        &mut FunctionBuilder::new(&mut draft, &mut scratch),
        plan,
        printer,
        Reaches::default(),
    );
    pass(builder, plan, printer, reaches).0
}

struct Translator<'a, 'f> {
    it: Emitter<'a, 'f>,
    paths: Paths,
    printer: &'static Builtin,
}

/// Whether the code after a node can be reached from it.
#[derive(PartialEq)]
enum Then {
    GoesOn,
    Ends,
}

fn pass(
    builder: &mut FunctionBuilder,
    plan: &Plan,
    printer: &'static Builtin,
    reaches: Reaches,
) -> (Box<[Exit]>, Reaches) {
    let mut this =
        Translator { it: Emitter::new(builder, plan), paths: Paths::new(reaches), printer };
    let mut loop_ends = vec![None; plan.nodes.len()];
    for (index, node) in plan.nodes.iter().enumerate() {
        if let Some(target) = node.target.filter(|&target| target <= index) {
            loop_ends[target] = Some(index);
        }
    }
    this.begin();
    let mut then = Then::GoesOn;
    for (index, node) in plan.nodes.iter().enumerate() {
        let Translator { it, paths, .. } = &mut this;
        it.loops.retain(|own| own.1 >= index);
        if paths.leads_to(index) {
            if then == Then::GoesOn {
                paths.wait(it, index);
            }
            paths.meet(it, index);
        } else if then == Then::Ends {
            continue;
        }
        if let Some(last) = loop_ends[index] {
            paths.begin_loop(it, index, last);
        }
        (0..2).for_each(|stack| {
            it.hold(stack, it.state.stacks[stack].held.len().min(MOST_IN_REGISTERS))
        });
        it.fall_back_here(node.ip, Cause::Failure);
        it.check_room(SLACK as i64 / 2);
        then =
            node.step.as_ref().and_then(|step| this.step(index, node, step)).unwrap_or_else(|| {
                this.it.give_up();
                Then::Ends
            });
    }
    this.it.finish()
}

impl Translator<'_, '_> {
    fn begin(&mut self) {
        let (plan, it) = (self.it.plan, &mut self.it);
        let mut frame = Frame::default();
        if let Some(shape) = plan.shape {
            let mut given = (0..).map(|index| it.field(Emitter::scratch(index)));
            frame.returns.extend(given.by_ref().take(shape.returns));
            frame.locals.extend(given.by_ref().take(shape.locals));
            frame.extent = given.next().filter(|_| plan.has_locals);
        } else if plan.has_locals {
            frame.extent = Some(it.number(0));
        }
        *it.state.frame() = frame;
        it.count(plan.start(), 1);
        it.fall_back_here(plan.start(), Cause::Pause);
        it.check_fuel();
        let has_room = it.is(it.budget, IntCC::SignedGreaterThan, plan.inlined_depth as Cell);
        it.require(has_room);
        let (frame, lowest) = (
            it.builder.ins().get_stack_pointer(WORD),
            it.field(offset_of!(context::Context, lowest_frame)),
        );
        let has_room = it.builder.ins().icmp(IntCC::UnsignedGreaterThan, frame, lowest);
        it.require(has_room);
    }

    /// `None` if it is for the stepper, here and below.
    fn step(&mut self, index: usize, node: &Node, step: &Step) -> Option<Then> {
        let it = &mut self.it;
        let access = it.access(step.form);
        it.check_before(&step.before, access)?;
        match access {
            Some(access) if step.screens => it.if_watched(access, |_| None),
            None if step.screens => screen_by_form(it, step)?,
            _ => {}
        }
        match (step.op, step.form) {
            (Op::Jump(flow, distance), _) => return self.jump(index, flow, distance),
            (_, Form::Call(to) | Form::Does(to, _)) => {
                let body =
                    if let Form::Does(_, body) = step.form { Some(it.number(body)) } else { None };
                let Some(has_locals) = node.inlines else {
                    it.call_word(node.ip, to, body);
                    return Some(Then::GoesOn);
                };
                it.give(body.as_slice());
                let extent = has_locals.then(|| it.number(0));
                it.state.frames.push(Frame { caller: node.ip, extent, ..Frame::default() });
                it.count(node.ip + 1, -1);
                it.count(to, 1);
            }
            (_, Form::Execute | Form::Catch | Form::Deferred(_)) => {
                let token = match access {
                    Some(access) => {
                        let place = it.locate(access.address, CELL, node.caution);
                        it.read(place, CELL)
                    }
                    None => it.item(0),
                };
                it.execute(node.ip, token, access.is_none(), step.form == Form::Catch);
                return Some(Then::GoesOn);
            }
            (_, Form::Exit) => return self.exit(index),
            (_, Form::Pure(word)) if word.name == "?dup" => {
                return Some(self.duplicate_unless_zero(index));
            }
            _ if let Some(access) = access.filter(|_| {
                node.caution < Caution::Helper || step.word.is_none() || !step.after.is_empty()
            }) =>
            {
                use_memory(it, step, access, node.caution)?
            }
            (Op::Text { usage: Usage::Print, address, length }, _) => {
                let text = [address, length.into()].map(|number| it.number(number));
                it.give(&text);
                it.perform(self.printer, self.printer.effect?);
            }
            (
                Op::Bind { .. }
                | Op::Local(_)
                | Op::ToLocal(_)
                | Op::FloatLocal(_)
                | Op::ToFloatLocal(_),
                _,
            ) => use_locals(it, step.op)?,
            _ => compute(it, step, node.caution)?,
        }
        it.state.spent += 1;
        Some(Then::GoesOn)
    }

    fn exit(&mut self, index: usize) -> Option<Then> {
        let it = &mut self.it;
        it.state.frame().returns.is_empty().then_some(())?;
        if it.state.frames.len() == 1 {
            it.leave_unit(it.plan.nodes[index].ip);
        } else {
            let caller = it.state.frames.pop()?.caller;
            it.state.spent += 1;
            self.paths.jump(it, index, caller + 1);
        }
        Some(Then::Ends)
    }

    /// Takes one way if the value is not zero. The emitter is then on the other.
    fn fork(&mut self, truth: Value, is_taken_if: bool, taken: impl FnOnce(&mut Self)) {
        let ([side, next], state) =
            ([(); 2].map(|()| self.it.builder.create_block()), self.it.state.clone());
        let (yes, no) = if is_taken_if { (side, next) } else { (next, side) };
        self.it.builder.ins().brif(truth, yes, &[], no, &[]);
        self.it.builder.switch_to_block(side);
        taken(self);
        self.it.builder.switch_to_block(next);
        self.it.state = state;
    }

    fn duplicate_unless_zero(&mut self, index: usize) -> Then {
        let [item] = self.it.take();
        self.it.give(&[item]);
        self.it.state.spent += 1;
        self.fork(item, false, |this| this.paths.wait(&mut this.it, index + 1));
        self.it.give(&[item]);
        Then::GoesOn
    }

    fn jump(&mut self, index: usize, flow: Flow, distance: i32) -> Option<Then> {
        let (to, it) = (self.it.plan.nodes[index].ip.wrapping_add_signed(distance), &mut self.it);
        let jump = move |this: &mut Self| this.paths.jump(&mut this.it, index, to);
        it.state.spent += 1;
        match flow {
            Flow::If | Flow::While | Flow::Until => {
                let [flag] = it.take();
                self.fork(self.it.truth(flag), false, jump);
            }
            Flow::Of => {
                let [selector, case] = it.take();
                let differ = it.builder.ins().icmp(IntCC::NotEqual, selector, case);
                self.fork(differ, true, |this| {
                    this.it.give(&[selector]);
                    jump(this)
                });
            }
            _ if flow.opens_count() => {
                (it.state.frame().returns.len() + 2 <= MOST_RETURNS).then_some(())?;
                let [limit, start] =
                    if flow == Flow::For { [it.number(0), it.take::<1>()[0]] } else { it.take() };
                let enters = match flow {
                    Flow::QueryDo => Some(IntCC::NotEqual),
                    Flow::PlusDo => Some(IntCC::SignedLessThan),
                    Flow::UnsignedDo => Some(IntCC::UnsignedLessThan),
                    Flow::MinusDo => Some(IntCC::SignedGreaterThan),
                    _ => None,
                };
                if let Some(enters) =
                    enters.map(|relation| it.builder.ins().icmp(relation, start, limit))
                {
                    self.fork(enters, false, jump);
                }
                self.it.state.frame().returns.extend([limit, start]);
            }
            _ if flow.closes_count() => {
                let [limit, counter] = take_returns(it)?;
                let (next, is_over) = count(it, flow, limit, counter);
                self.fork(is_over, false, |this| {
                    this.it.state.frame().returns.extend([limit, next]);
                    jump(this)
                });
            }
            _ => {
                if flow == Flow::Leave {
                    take_returns::<2>(it)?;
                }
                jump(self);
                return Some(Then::Ends);
            }
        }
        Some(Then::GoesOn)
    }
}

/// The next index, and whether the loop is over.
fn count(it: &mut Emitter, flow: Flow, limit: Value, index: Value) -> (Value, Value) {
    let (limit, by) = match flow {
        Flow::Loop => (limit, it.number(1)),
        Flow::Next => (limit, it.number(-1)),
        Flow::PlusLoop => (limit, it.take::<1>()[0]),
        _ => {
            let [by] = it.take();
            (it.plus(limit, 1), it.builder.ins().ineg(by))
        }
    };
    let (next, before) = (it.builder.ins().iadd(index, by), it.builder.ins().isub(index, limit));
    let is_over = match it.constant(by) {
        Some(1) => it.builder.ins().icmp(IntCC::Equal, next, limit),
        Some(by @ 2..) => it.is(before, IntCC::UnsignedGreaterThanOrEqual, -by),
        Some(by @ ..=-1) => it.is(before, IntCC::UnsignedLessThan, by.wrapping_neg()),
        _ => {
            let after = it.builder.ins().iadd(before, by);
            let (has_turned, was_coming) =
                (it.builder.ins().bxor(before, after), it.builder.ins().bxor(before, by));
            let both = it.builder.ins().band(has_turned, was_coming);
            it.is(both, IntCC::SignedLessThan, 0)
        }
    };
    (next, is_over)
}

fn take_returns<const N: usize>(it: &mut Emitter) -> Option<[Value; N]> {
    let returns = &mut it.state.frame().returns;
    returns.split_off(returns.len().checked_sub(N)?).try_into().ok()
}

fn screen_by_form(it: &mut Emitter, step: &Step) -> Option<()> {
    it.need(CELLS, step.word?.effect?.cells.0.into());
    it.hold(CELLS, 0);
    let (screen, form, top) = (
        it.pointer(context::screen as *const ()),
        it.pointer(&step.form),
        it.above_the_top(CELLS, it.state.stacks[CELLS].drift),
    );
    let is_clear = it.call(screen, &[form, top]);
    it.require(is_clear);
    Some(())
}

fn use_memory(it: &mut Emitter, step: &Step, access: Access, caution: Caution) -> Option<()> {
    let Access { address, size, .. } = access;
    let place = it.locate(address, size, caution);
    if step.word.is_some() {
        it.take::<1>();
    }
    match step.form {
        Form::Fetch | Form::FetchByte | Form::Value(_) => {
            let value = it.read(place, size);
            it.give(&[value]);
        }
        Form::Count => {
            let items = [it.plus(address, 1), it.read(place, size)];
            it.give(&items);
            return Some(());
        }
        Form::FetchPair => {
            let items =
                [CELL, 0].map(|offset| it.builder.ins().load(WORD, flags(), place, offset as i32));
            it.give(&items);
        }
        Form::StorePair => {
            for (item, offset) in it.take::<2>().into_iter().zip([CELL, 0]) {
                it.builder.ins().store(flags(), item, place, offset as i32);
            }
        }
        Form::FetchFloat | Form::FloatValue(_) => {
            let value = it.builder.ins().load(types::F64, flags(), place, 0);
            it.give_to(FLOATS, &[value]);
        }
        Form::StoreFloat | Form::ToFloat(_) => {
            let value = it.take_from(FLOATS, 1)[0];
            it.write(place, size, value);
        }
        _ => {
            let [mut value] = it.take();
            if step.form == Form::AddTo {
                let old = it.read(place, size);
                value = it.builder.ins().iadd(old, value);
            }
            if step.after.is_empty() {
                it.write(place, size, value)
            } else {
                it.store_watched(&step.after, access, place, value)?
            }
        }
    }
    it.state.last_address = Some(address);
    Some(())
}

fn use_locals(it: &mut Emitter, op: Op) -> Option<()> {
    match op {
        Op::Bind { slot, zeros, taken, .. } => {
            let [slot, zeros, taken] = [slot, zeros, taken].map(usize::from);
            (slot <= it.state.frame().locals.len() && slot + zeros + taken <= MOST_LOCALS)
                .then_some(())?;
            let (items, zero, extent) = (
                it.take_from(CELLS, taken),
                it.number(0),
                it.number((slot + zeros + taken) as Cell),
            );
            let frame = it.state.frame();
            frame.locals.truncate(slot);
            frame.locals.extend(std::iter::repeat_n(zero, zeros).chain(items.into_iter().rev()));
            frame.extent = Some(extent);
        }
        Op::Local(slot) | Op::FloatLocal(slot) => {
            let value = *it.state.frame().locals.get(usize::from(slot))?;
            if op == Op::Local(slot) {
                it.give(&[value])
            } else {
                let value = it.float_of(value);
                it.give_to(FLOATS, &[value])
            }
        }
        Op::ToLocal(slot) => {
            *it.state.frame().locals.get_mut(usize::from(slot))? = it.take::<1>()[0]
        }
        Op::ToFloatLocal(slot) => {
            let value = it.take_from(FLOATS, 1)[0];
            *it.state.frame().locals.get_mut(usize::from(slot))? = it.bits_of(value);
        }
        _ => return None,
    }
    Some(())
}

fn compute(it: &mut Emitter, step: &Step, caution: Caution) -> Option<()> {
    let results = match step.form {
        Form::Nothing => vec![],
        Form::Push(number) => vec![it.number(number)],
        Form::PushPair(low, high) => vec![it.number(low), it.number(high)],
        Form::PushFloat(bits) => {
            let value = it.builder.ins().f64const(float::of(bits));
            it.give_to(FLOATS, &[value]);
            vec![]
        }
        Form::Plus(more) => {
            let [item] = it.take();
            vec![it.plus(item, more)]
        }
        Form::Pure(word) => {
            let items = it.take_from(CELLS, word.effect?.cells.0.into());
            it.compute(word, &items, caution)
        }
        Form::Depth => vec![it.depth()],
        Form::Pick => {
            let [depth] = it.take();
            vec![pick(it, depth)]
        }
        Form::Roll => {
            let [depth] = it.take();
            let depth = it
                .constant(depth)
                .filter(|depth| (0..MOST_IN_REGISTERS as Cell).contains(depth))?;
            let mut items = it.take_from(CELLS, depth as usize + 1);
            items.rotate_left(1);
            items
        }
        Form::ToReturns | Form::PairToReturns => {
            let items = it.take_from(CELLS, if step.form == Form::ToReturns { 1 } else { 2 });
            it.state.frame().returns.extend(items);
            (it.state.frame().returns.len() <= MOST_RETURNS).then(Vec::new)?
        }
        Form::FromReturns => take_returns::<1>(it)?.into(),
        Form::PairFromReturns => take_returns::<2>(it)?.into(),
        Form::CopyReturn(depth) => vec![*it.state.frame().returns.iter().nth_back(depth as usize)?],
        Form::DropReturns(count) => {
            (0..count).try_for_each(|_| take_returns::<1>(it).map(drop)).map(|()| vec![])?
        }
        Form::Emit => {
            let (emit, byte) = (it.pointer(context::emit as *const ()), it.take::<1>());
            let is_done = it.call(emit, &byte);
            it.require(is_done);
            vec![]
        }
        Form::Throw => {
            let [code] = it.take();
            it.refuse(it.truth(code));
            vec![]
        }
        _ if caution < Caution::Helper && it.use_bytes(step.word?.name) => vec![],
        _ if step.word?.name == "2r@" => it.state.frame().returns.last_chunk::<2>()?.into(),
        _ => {
            it.apply(step.word?, step.word?.effect?);
            vec![]
        }
    };
    it.give(&results);
    Some(())
}

fn pick(it: &mut Emitter, depth: Value) -> Value {
    if let Some(depth @ 0..1000) = it.constant(depth) {
        return it.item(depth as usize);
    }
    it.hold(CELLS, 0);
    let (top, bottom) = (
        it.above_the_top(CELLS, it.state.stacks[CELLS].drift),
        it.end(CELLS, offset_of!(context::Ends, bottom)),
    );
    let bytes = it.builder.ins().isub(top, bottom);
    let count = it.builder.ins().sshr_imm_s(bytes, 3);
    let is_there = it.builder.ins().icmp(IntCC::UnsignedLessThan, depth, count);
    it.require(is_there);
    let offset = it.builder.ins().ishl_imm_s(depth, 3);
    let above = it.builder.ins().isub(top, offset);
    it.builder.ins().load(WORD, flags(), above, -CELL as i32)
}
