//! Jumps, the places where paths meet, and calls.

use std::collections::BTreeMap;
use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Value};

use super::context::{self, Cause, Context, DONE, MOST_IN_REGISTERS};
use super::emitter::{Emitter, Reaches, WORD, flags};
use super::plan::Node;
use super::state::{Stack, State};
use crate::forth::parts::address::{CELL, Cell, WORDS};
use crate::forth::parts::code::Ip;

/// The paths that have not yet met, and the loops that have begun.
pub struct Paths {
    /// By node. Each block is still empty.
    waiting: BTreeMap<usize, Vec<(Block, State)>>,
    /// By node, its block and what that takes.
    headers: BTreeMap<usize, (Block, State)>,
    /// As an earlier pass has found them.
    reaches: Reaches,
}

fn arguments(state: &mut State) -> Vec<BlockArg> {
    state.variables().into_iter().map(|value| BlockArg::from(*value)).collect()
}

impl Paths {
    pub fn new(reaches: Reaches) -> Self {
        Self { waiting: BTreeMap::new(), headers: BTreeMap::new(), reaches }
    }

    pub fn leads_to(&self, index: usize) -> bool {
        self.waiting.contains_key(&index)
    }

    /// Ends the present block with a way to a later node.
    pub fn wait(&mut self, it: &mut Emitter, index: usize) {
        let block = it.builder.create_block();
        it.builder.ins().jump(block, &[]);
        self.waiting.entry(index).or_default().push((block, it.state.clone()));
    }

    /// Ends the present block with the jump of this node.
    pub fn jump(&mut self, it: &mut Emitter, index: usize, to: Ip) {
        let node = &it.plan.nodes[index];
        it.count(node.ip + 1, -1);
        it.count(to, 1);
        it.fall_back_here(to, Cause::Pause);
        match node.target {
            Some(target) if target > index => self.wait(it, target),
            Some(target) if let Some((block, wanted)) = self.headers.get_mut(&target) => {
                it.state.frame().locals.truncate(wanted.frame().locals.len());
                if it.state.frame().shape() != wanted.frame().shape() {
                    return it.give_up();
                }
                prepare_for_loop(it, wanted.stacks.each_ref().map(|stack| stack.held.len()));
                let arguments = arguments(&mut it.state);
                it.builder.ins().jump(*block, &arguments);
            }
            _ => it.give_up(),
        }
    }

    /// Goes on in the state that all the paths to this node can have.
    pub fn meet(&mut self, it: &mut Emitter, index: usize) {
        let (node, mut paths) =
            (&it.plan.nodes[index], self.waiting.remove(&index).unwrap_or_default());
        paths.iter_mut().for_each(|(_, state)| state.frame().locals.truncate(node.locals));
        let shape = paths[0].1.frame().shape();
        for (block, state) in paths.extract_if(.., |(_, state)| state.frame().shape() != shape) {
            it.builder.switch_to_block(block);
            it.state = state;
            it.fall_back_here(node.ip, Cause::Pause);
            it.give_up();
        }
        if let [(block, state)] = &paths[..] {
            it.state = state.clone();
            return it.builder.switch_to_block(*block);
        }
        let differ = |fact: &dyn Fn(&State) -> i64| {
            paths.iter().any(|(_, state)| fact(state) != fact(&paths[0].1))
        };
        let held = [0, 1].map(|stack| {
            paths.iter().map(|(_, state)| state.stacks[stack].held.len()).min().unwrap_or(0)
        });
        let rises_differ = [0, 1].map(|stack| differ(&|state| state.stacks[stack].rise()));
        let addresses_differ =
            paths.iter().any(|(_, state)| state.last_address != paths[0].1.last_address);
        let (spent, joined) = (paths[0].1.spent, it.builder.create_block());
        let mut ends = Vec::new();
        for (block, state) in paths {
            it.builder.switch_to_block(block);
            it.state = state;
            for stack in 0..2 {
                it.hold(stack, held[stack]);
                if rises_differ[stack] {
                    it.settle_stack(stack);
                }
            }
            if addresses_differ {
                it.settle_address();
            }
            it.state.spent -= spent;
            it.settle_fuel();
            it.state.spent = spent;
            let end = it.builder.create_block();
            it.builder.ins().jump(end, &[]);
            ends.push((end, arguments(&mut it.state), it.state.stacks.clone()));
        }
        let varies = |at: usize| ends.iter().any(|end| end.1[at] != ends[0].1[at]);
        for (_, value) in it.state.variables().into_iter().enumerate().filter(|(at, _)| varies(*at))
        {
            *value = it.builder.append_block_param(joined, it.builder.func.dfg.value_type(*value));
        }
        for (end, arguments, stacks) in &ends {
            it.builder.switch_to_block(*end);
            it.builder.ins().jump(
                joined,
                &Vec::from_iter(
                    (0..arguments.len()).filter(|&at| varies(at)).map(|at| arguments[at]),
                ),
            );
            for (stack, other) in stacks.iter().enumerate() {
                let level = if other.level == it.state.stacks[stack].level {
                    other.level
                } else {
                    it.new_anchor()
                };
                let own = &mut it.state.stacks[stack];
                (own.known, own.excess, own.level) =
                    (own.known.min(other.known), own.excess.max(other.excess), level);
            }
        }
        it.builder.switch_to_block(joined);
    }

    /// For a node that later ones, up to `last`, jump back to.
    pub fn begin_loop(&mut self, it: &mut Emitter, index: usize, last: usize) {
        let &Node { ip, locals, .. } = &it.plan.nodes[index];
        let held = self
            .reaches
            .get(&index)
            .copied()
            .unwrap_or_default()
            .map(|reach| reach.min(MOST_IN_REGISTERS / 2));
        it.state.frame().locals.truncate(locals);
        it.fall_back_here(ip, Cause::Pause);
        prepare_for_loop(it, held);
        let (header, arguments) = (it.builder.create_block(), arguments(&mut it.state));
        it.builder.ins().jump(header, &arguments);
        for value in it.state.variables() {
            let old = std::mem::replace(
                value,
                it.builder.append_block_param(header, it.builder.func.dfg.value_type(*value)),
            );
            if it.in_data.contains(&old) {
                it.in_data.insert(*value);
            }
        }
        it.state
            .stacks
            .iter_mut()
            .for_each(|stack| (stack.known, stack.excess) = (stack.held.len(), 0));
        it.builder.switch_to_block(header);
        it.loops.push((index, last, it.state.stacks.each_ref().map(|stack| stack.level)));
        self.headers.insert(index, (header, it.state.clone()));
        it.fall_back_here(ip, Cause::Pause);
        it.check_fuel();
    }
}

fn prepare_for_loop(it: &mut Emitter, held: [usize; 2]) {
    held.into_iter().enumerate().for_each(|(stack, count)| it.need(stack, count));
    it.check_room(0);
    it.settle(held);
}

impl Emitter<'_, '_> {
    /// `body` is the address that a word made by `does>` is given.
    pub fn call_word(&mut self, ip: Ip, to: Ip, body: Option<Value>) {
        let entries = self.field(offset_of!(Context, entries));
        let code = self.builder.ins().load(WORD, flags(), entries, to as i32 * CELL as i32);
        self.require(code);
        self.give(body.as_slice());
        self.check_room(0);
        self.state.spent += 1;
        self.settle([0, 0]);
        self.call_code(ip, code);
    }

    /// The token is on the stack only if it `is_given`. A throw is an exit, which makes the handler.
    pub fn execute(&mut self, ip: Ip, token: Value, is_given: bool, catches: bool) {
        if is_given {
            self.take::<1>();
        }
        self.check_room(0);
        self.settle([0, 0]);
        let settled = self.state.clone();
        self.give(is_given.then_some(token).as_slice());
        self.fall_back_here(ip, Cause::Failure);
        self.state = settled;
        self.state.catch = catches.then(|| [0, 1].map(|stack| self.above_the_top(stack, 0)));
        let [other, call, after] = [(); 3].map(|()| self.builder.create_block());
        let (code, fuel) = (
            self.builder.append_block_param(call, WORD),
            self.builder.append_block_param(after, WORD),
        );
        // Number 0 is built in, and so has no code.
        let (number, count, zero) =
            (self.plus(token, -WORDS), self.field(offset_of!(Context, word_count)), self.number(0));
        let is_known = self.builder.ins().icmp(IntCC::UnsignedLessThan, number, count);
        let (number, table) = (
            self.builder.ins().select(is_known, number, zero),
            self.field(offset_of!(Context, words)),
        );
        let offset = self.builder.ins().ishl_imm_s(number, 3);
        let entry = self.builder.ins().iadd(table, offset);
        let known = self.builder.ins().load(WORD, flags(), entry, 0);
        self.state.fuel = self.plus(self.state.fuel, -1);
        self.builder.ins().brif(known, call, &[known.into()], other, &[]);

        self.builder.switch_to_block(other);
        let resolve = self.pointer(context::resolve as *const ());
        let resolved = self.call(resolve, &[token]);
        self.require(resolved);
        let is_done = self.is(resolved, IntCC::Equal, DONE as Cell);
        self.builder.ins().brif(
            is_done,
            after,
            &[self.state.fuel.into()],
            call,
            &[resolved.into()],
        );

        self.builder.switch_to_block(call);
        self.call_code(ip, code);
        self.builder.ins().jump(after, &[self.state.fuel.into()]);
        self.builder.switch_to_block(after);
        self.state.fuel = fuel;
        if self.state.catch.take().is_some() {
            let zero = self.number(0);
            self.give(&[zero]);
        }
    }

    fn call_code(&mut self, ip: Ip, code: Value) {
        self.count(ip + 1, -1);
        let budget = self.plus(self.budget, -(self.state.frames.len() as Cell));
        self.state.fuel = self.call(code, &[self.state.fuel, budget]);
        self.state.stacks = [self.new_anchor(), self.new_anchor()]
            .map(|level| Stack { level, ..Default::default() });
        self.fall_back_here(ip + 1, Cause::Call);
        self.check_fuel();
        self.count(ip + 1, 1);
    }

    pub fn leave_unit(&mut self, ip: Ip) {
        self.check_room(0);
        self.state.spent += 1;
        self.settle([0, 0]);
        self.count(ip + 1, -1);
        self.builder.ins().return_(&[self.state.fuel]);
    }
}
