//! Emits what every instruction needs: the stacks, the clock, checks and exits.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, InstBuilder, InstructionData, MemFlagsData, Signature, Type, Value,
    ValueDef, types,
};
use cranelift_frontend::FunctionBuilder;
use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{self, Cause, Context, EXITED, Ends, Exit, FrameShape};
use super::plan::Plan;
use super::state::{CELLS, Level, State};
use crate::forth::parts::address::{CELL, Cell};
use crate::forth::parts::code::Ip;

pub const WORD: Type = types::I64;
const TYPES: [Type; 2] = [WORD, types::F64];

pub fn flags() -> MemFlagsData {
    MemFlagsData::new().with_notrap()
}

/// By the node that starts a loop, how deep the loop goes into each stack.
pub type Reaches = FxHashMap<usize, [usize; 2]>;

pub struct Emitter<'a, 'f> {
    pub builder: &'a mut FunctionBuilder<'f>,
    pub plan: &'a Plan,
    pub context: Value,
    /// The calls that may yet be nested.
    pub budget: Value,
    pub state: State,
    /// Where a failed check goes back to, and its block once one is needed.
    fallback: (State, Ip, Cause),
    pub way_out: Option<Block>,
    exits: Vec<(Block, State, Ip, Cause)>,
    /// The comparison that each flag was made from.
    pub comparisons: FxHashMap<Value, Value>,
    /// The number that each high cell is the sign of.
    pub signs: FxHashMap<Value, Value>,
    /// The values that look like addresses in the data space.
    pub in_data: FxHashSet<Value>,
    /// Each loop around this place: its first node, its last, and the stacks' levels at its start.
    pub loops: Vec<(usize, usize, [Level; 2])>,
    pub reaches: Reaches,
    anchors: usize,
}

impl<'a, 'f> Emitter<'a, 'f> {
    pub fn new(builder: &'a mut FunctionBuilder<'f>, plan: &'a Plan) -> Self {
        let start = builder.create_block();
        builder.append_block_params_for_function_params(start);
        builder.switch_to_block(start);
        let [context, fuel, budget] = [0, 1, 2].map(|at| builder.block_params(start)[at]);
        let state = State {
            stacks: Default::default(),
            frames: vec![Default::default()],
            fuel,
            spent: 0,
            last_address: None,
            catch: None,
        };
        Self {
            builder,
            plan,
            context,
            budget,
            fallback: (state.clone(), plan.start(), Cause::Pause),
            state,
            way_out: None,
            exits: Vec::new(),
            comparisons: FxHashMap::default(),
            signs: FxHashMap::default(),
            in_data: FxHashSet::default(),
            loops: Vec::new(),
            reaches: Reaches::default(),
            anchors: 0,
        }
    }

    pub fn number(&mut self, number: Cell) -> Value {
        self.builder.ins().iconst(WORD, number)
    }

    pub fn constant(&self, value: Value) -> Option<Cell> {
        let ValueDef::Result(instruction, _) = self.builder.func.dfg.value_def(value) else {
            return None;
        };
        match self.builder.func.dfg.insts[instruction] {
            InstructionData::UnaryImm { imm, .. } => Some(imm.bits()),
            InstructionData::UnaryIeee64 { imm, .. } => Some(imm.bits() as Cell),
            _ => None,
        }
    }

    pub fn plus(&mut self, value: Value, more: Cell) -> Value {
        let sum = match self.constant(value) {
            _ if more == 0 => return value,
            Some(number) => return self.number(number.wrapping_add(more)),
            None => self.builder.ins().iadd_imm_s(value, more),
        };
        if self.in_data.contains(&value) {
            self.in_data.insert(sum);
        }
        sum
    }

    pub fn is(&mut self, value: Value, relation: IntCC, number: Cell) -> Value {
        self.builder.ins().icmp_imm_s(relation, value, number)
    }

    pub fn field(&mut self, offset: usize) -> Value {
        self.builder.ins().load(WORD, flags(), self.context, offset as i32)
    }

    pub fn set_field(&mut self, offset: usize, value: Value) {
        self.builder.ins().store(flags(), value, self.context, offset as i32);
    }

    pub fn scratch(index: usize) -> usize {
        offset_of!(Context, scratch) + index * CELL as usize
    }

    /// Of a function that takes the context and these, and gives one word.
    pub fn call(&mut self, function: Value, arguments: &[Value]) -> Value {
        let mut signature = Signature::new(self.builder.func.signature.call_conv);
        (signature.params, signature.returns) =
            (vec![AbiParam::new(WORD); arguments.len() + 1], vec![AbiParam::new(WORD)]);
        let signature = self.builder.import_signature(signature);
        let call = self.builder.ins().call_indirect(
            signature,
            function,
            &[&[self.context], arguments].concat(),
        );
        self.builder.inst_results(call)[0]
    }

    pub fn pointer<T>(&mut self, pointer: *const T) -> Value {
        self.number(pointer.expose_provenance() as Cell)
    }

    /// From now on, a failed check gives up in the present state.
    pub fn fall_back_here(&mut self, ip: Ip, cause: Cause) {
        (self.fallback, self.way_out) = ((self.state.clone(), ip, cause), None);
    }

    pub fn way_out(&mut self) -> Block {
        *self.way_out.get_or_insert_with(|| {
            let (block, (state, ip, cause)) = (self.builder.create_block(), self.fallback.clone());
            self.builder.set_cold_block(block);
            self.exits.push((block, state, ip, cause));
            block
        })
    }

    pub fn require(&mut self, truth: Value) {
        let (next, way_out) = (self.builder.create_block(), self.way_out());
        self.builder.ins().brif(truth, next, &[], way_out, &[]);
        self.builder.switch_to_block(next);
    }

    pub fn refuse(&mut self, truth: Value) {
        let (next, way_out) = (self.builder.create_block(), self.way_out());
        self.builder.ins().brif(truth, way_out, &[], next, &[]);
        self.builder.switch_to_block(next);
    }

    pub fn give_up(&mut self) {
        let way_out = self.way_out();
        self.builder.ins().jump(way_out, &[]);
    }

    pub fn end(&mut self, stack: usize, field: usize) -> Value {
        self.field(offset_of!(Context, stacks) + stack * size_of::<Ends>() + field)
    }

    /// The address so many items above the context's top.
    pub fn above_the_top(&mut self, stack: usize, items: i64) -> Value {
        let top = self.end(stack, offset_of!(Ends, top));
        self.plus(top, items * CELL)
    }

    /// Checks that the stack has so many items.
    pub fn need(&mut self, stack: usize, count: usize) {
        let own = &self.state.stacks[stack];
        for (first, _, levels) in
            self.loops.iter().filter(|own_loop| own_loop.2[stack].0 == own.level.0)
        {
            let reach = &mut self.reaches.entry(*first).or_default()[stack];
            *reach = (*reach).max((levels[stack].1 - own.level.1 + count as i64).max(0) as usize);
        }
        if own.known < count {
            let (lowest, bottom) = (
                self.above_the_top(stack, own.rise() - count as i64),
                self.end(stack, offset_of!(Ends, bottom)),
            );
            let is_there = self.builder.ins().icmp(IntCC::SignedGreaterThanOrEqual, lowest, bottom);
            self.require(is_there);
            self.state.stacks[stack].known = count;
        }
    }

    /// Checks that neither stack is more than this far over its limit.
    pub fn check_room(&mut self, allowed: i64) {
        for stack in 0..2 {
            if self.state.stacks[stack].excess > allowed {
                let (top, limit) = (
                    self.above_the_top(stack, self.state.stacks[stack].rise()),
                    self.end(stack, offset_of!(Ends, limit)),
                );
                let fits = self.builder.ins().icmp(IntCC::SignedLessThanOrEqual, top, limit);
                self.require(fits);
                self.state.stacks[stack].excess = 0;
            }
        }
    }

    /// Moves items between memory and registers, until so many are held. They must be there.
    pub fn hold(&mut self, stack: usize, count: usize) {
        if self.state.stacks[stack].held.len() == count {
            return;
        }
        let top = self.above_the_top(stack, 0);
        let own = &mut self.state.stacks[stack];
        for item in own.held.drain(..own.held.len().saturating_sub(count)) {
            self.builder.ins().store(flags(), item, top, (own.drift * CELL) as i32);
            own.drift += 1;
        }
        while own.held.len() < count {
            own.drift -= 1;
            own.held.insert(
                0,
                self.builder.ins().load(TYPES[stack], flags(), top, (own.drift * CELL) as i32),
            );
        }
    }

    /// The top is last.
    pub fn take_from(&mut self, stack: usize, count: usize) -> Vec<Value> {
        self.need(stack, count);
        self.hold(stack, count.max(self.state.stacks[stack].held.len()));
        let own = &mut self.state.stacks[stack];
        own.grow(-(count as i64));
        own.held.split_off(own.held.len() - count)
    }

    pub fn give_to(&mut self, stack: usize, items: &[Value]) {
        self.state.stacks[stack].held.extend(items);
        self.state.stacks[stack].grow(items.len() as i64);
    }

    pub fn take<const N: usize>(&mut self) -> [Value; N] {
        let items = self.take_from(CELLS, N);
        std::array::from_fn(|at| items[at])
    }

    pub fn give(&mut self, items: &[Value]) {
        self.give_to(CELLS, items);
    }

    pub fn item(&mut self, depth: usize) -> Value {
        self.need(CELLS, depth + 1);
        let own = &self.state.stacks[CELLS];
        own.held.iter().nth_back(depth).copied().unwrap_or_else(|| self.item_in_memory(depth))
    }

    fn item_in_memory(&mut self, depth: usize) -> Value {
        let address = self.above_the_top(CELLS, self.state.stacks[CELLS].rise() - 1 - depth as i64);
        self.builder.ins().load(WORD, flags(), address, 0)
    }

    pub fn depth(&mut self) -> Value {
        let (top, start) = (
            self.above_the_top(CELLS, self.state.stacks[CELLS].rise()),
            self.end(CELLS, offset_of!(Ends, start)),
        );
        let bytes = self.builder.ins().isub(top, start);
        self.builder.ins().sshr_imm_s(bytes, 3)
    }

    /// This and the next two change the context, so no earlier state can be fallen back to.
    pub fn settle_stack(&mut self, stack: usize) {
        let drift = std::mem::take(&mut self.state.stacks[stack].drift);
        if drift != 0 {
            let top = self.above_the_top(stack, drift);
            self.set_field(
                offset_of!(Context, stacks) + stack * size_of::<Ends>() + offset_of!(Ends, top),
                top,
            );
        }
    }

    pub fn settle_address(&mut self) {
        if let Some(address) = self.state.last_address.take() {
            self.set_field(offset_of!(Context, last_address), address);
        }
    }

    /// Leaves so many items of each stack in registers, and nothing else unsaid.
    pub fn settle(&mut self, held: [usize; 2]) {
        for (stack, count) in held.into_iter().enumerate() {
            self.hold(stack, count);
            self.settle_stack(stack);
        }
        self.settle_address();
        self.settle_fuel();
    }

    pub fn settle_fuel(&mut self) {
        let spent = std::mem::take(&mut self.state.spent);
        self.state.fuel = self.plus(self.state.fuel, -spent);
    }

    /// No path from here to the next such check is longer than the unit.
    pub fn check_fuel(&mut self) {
        let is_enough = self.is(
            self.state.fuel,
            IntCC::SignedGreaterThanOrEqual,
            self.plan.nodes.len() as Cell,
        );
        self.require(is_enough);
    }

    pub fn new_anchor(&mut self) -> Level {
        self.anchors += 1;
        (self.anchors, 0)
    }

    /// See [`Tally::changes`](crate::forth::vm::tally::Tally::changes).
    pub fn count(&mut self, ip: Ip, change: i64) {
        if self.plan.counts {
            let (counts, at) = (self.field(offset_of!(Context, counts)), ip as i32 * CELL as i32);
            let old = self.builder.ins().load(WORD, flags(), counts, at);
            let new = self.plus(old, change);
            self.builder.ins().store(flags(), new, counts, at);
        }
    }

    /// The code has the address of each exit.
    pub fn finish(mut self) -> (Box<[Exit]>, Reaches) {
        let (mut pending, last) = (std::mem::take(&mut self.exits), self.builder.create_block());
        let values = |state: &mut State| {
            let frames =
                state.frames.iter_mut().flat_map(|frame| frame.values().map(|value| *value));
            Vec::from_iter(
                frames
                    .chain(state.stacks.iter().flat_map(|stack| stack.held.clone()))
                    .chain(state.last_address)
                    .chain(state.catch.into_iter().flatten()),
            )
        };
        let describe = |(_, state, ip, cause): &mut (Block, State, Ip, Cause)| Exit {
            ip: *ip,
            cause: *cause,
            spent: state.spent,
            stacks: state.stacks.each_ref().map(|stack| (stack.drift, stack.held.len())),
            has_last_address: state.last_address.is_some(),
            catches: state.catch.is_some(),
            frames: state
                .frames
                .iter()
                .map(|frame| FrameShape {
                    caller: frame.caller,
                    returns: frame.returns.len(),
                    locals: frame.locals.len(),
                    has_extent: frame.extent.is_some(),
                })
                .collect(),
            values: values(state).into_iter().map(|value| self.constant(value)).collect(),
        };
        let exits: Box<[Exit]> = pending.iter_mut().map(describe).collect();
        for ((block, mut state, ..), exit) in pending.into_iter().zip(&exits) {
            self.builder.switch_to_block(block);
            for (index, value) in values(&mut state)
                .into_iter()
                .enumerate()
                .filter(|(index, _)| exit.values[*index].is_none())
            {
                self.set_field(Self::scratch(index), value);
            }
            let exit = self.pointer(exit);
            self.builder.ins().jump(last, &[exit, state.fuel].map(BlockArg::from));
        }
        let [exit, fuel] = [(); 2].map(|()| self.builder.append_block_param(last, WORD));
        self.builder.set_cold_block(last);
        self.builder.switch_to_block(last);
        let record = self.pointer(context::record as *const ());
        self.call(record, &[exit]);
        let fuel = self.builder.ins().bor_imm_s(fuel, EXITED);
        self.builder.ins().return_(&[fuel]);
        (exits, self.reaches)
    }
}
