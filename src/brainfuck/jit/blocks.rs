//! Translates blocks and repeats.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::calls::Links;
use super::emitter::{Emitter, WORD};
use crate::brainfuck::ir::{Block, Linear, MOST_FUEL, Offset, Over, Repeat};

/// Stands for any cost that no fuel covers.
const TOO_MANY: u64 = MOST_FUEL + 1;

impl Emitter<'_, '_> {
    /// Given its operators, it takes them one by one where probes must see them.
    pub fn block(&mut self, index: usize, block: &Block, runs: Option<&[usize]>) {
        self.require(block.reach, index);
        let unpaid = self.var(self.fuel);
        if self.ir.variant.is_heavy(block) {
            let steps = self.steps(block, block.steps + u64::from(self.ir.nodes[index].owed));
            let exit = self.exit(index);
            self.pay(steps, exit);
        } else if !block.charges.is_empty() {
            let (steps, fuel) = (self.steps(block, 0), self.var(self.fuel));
            let fuel = self.ins().isub(fuel, steps);
            self.builder.def_var(self.fuel, fuel);
        }
        for charge in block.charges.iter().filter(|charge| charge.tally.is_some()) {
            let turns = self.unsigned(&charge.turns);
            self.count(charge.tally, Some(turns));
        }
        let Some(runs) = runs else { return self.write_all(block) };
        let past = self.builder.create_block();
        let probing = &self.ir.variant.probing;
        let restless = probing.spells_out().then(|| probing.restless_indexes());
        if restless != Some(None) {
            let (base, watched) = (self.var(self.base), self.cold_block());
            self.jump_if_watched(base, &self.ir.variant.guarded(&self.ir.nodes[index]), watched);
            if let Some((first, last)) = restless.flatten() {
                let (highest, width) = (
                    self.index_of(block.reach.high),
                    i64::from(block.reach.high - block.reach.low),
                );
                let (from_first, span) =
                    (self.plus(highest, -first), self.word((last + width + 1 - first).max(0)));
                self.jump_when((from_first, IntCC::UnsignedLessThan, span), watched);
            }
            self.write_all(block);
            self.jump(past);
            self.builder.switch_to_block(watched);
        }
        self.spell_out(index, runs, unpaid);
        self.go_on_in(past);
        self.recent.clear();
    }

    fn write_all(&mut self, block: &Block) {
        let mut old = Vec::new();
        for (done, (cell, sum)) in block.writes.iter().enumerate() {
            if block.writes[done + 1..].iter().any(|(_, later)| later.reads(*cell)) {
                old.push((*cell, self.cell(*cell)));
            }
            let value = self.sum(sum, &old, Some(*cell));
            self.store(*cell, value);
        }
    }

    pub fn repeat(&mut self, index: usize, repeat: &Repeat, links: &Links) {
        let (past, before) = (self.builder.create_block(), self.recent.clone());
        let (sure, may_not_apply) = (
            self.sure,
            !self.is_sure_of(repeat.turn.reach)
                || self.ir.variant.probing.watches()
                || !repeat.zero.is_empty()
                || !repeat.nonzero.is_empty(),
        );
        self.jump_without(repeat.turn.reach, past);
        self.sure = sure;
        let base = self.var(self.base);
        self.jump_if_watched(base, &self.ir.variant.guarded(&self.ir.nodes[index]), past);
        for sum in &repeat.zero {
            let value = self.sum(sum, &[], None);
            self.jump_if(value, past);
        }
        for sum in &repeat.nonzero {
            let value = self.sum(sum, &[], None);
            let is_zero = self.ins().icmp_imm_s(IntCC::Equal, value, 0);
            self.jump_if(is_zero, past);
        }
        let mut turns = None;
        for sum in &repeat.limits {
            let limit = self.unsigned(sum);
            turns = Some(turns.map_or(limit, |turns| self.ins().umin(turns, limit)));
        }
        let mut turns = turns.unwrap_or_else(|| self.ins().iconst(WORD, 0));
        if let Over::Cases { left, .. } = repeat.over {
            let left = self.ins().iconst(WORD, i64::from(left));
            turns = self.ins().umin(turns, left);
        } else if let Over::Rungs(rungs) = repeat.over {
            let none = self.ins().iconst(WORD, 0);
            let fits = self.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, turns, rungs as i64);
            turns = self.ins().select(fits, turns, none);
        }
        if self.ir.variant.clock {
            let (steps, exit) = (self.steps_of_turns(&repeat.turn, turns), self.exit(index));
            self.pay(steps, exit);
        }
        for (cell, stride) in &repeat.strides {
            let total = match stride.as_constant() {
                Some(stride) => self.times(turns, stride),
                None => {
                    let stride = self.unsigned(stride);
                    self.ins().imul(stride, turns)
                }
            };
            let (total, value) = (self.narrow(total), self.cell(*cell));
            let value = self.ins().iadd(value, total);
            self.store(*cell, value);
        }
        if let Over::Cases { next, .. } = repeat.over {
            self.add_to(self.base, self.bytes(self.ir.nodes[index].pointer).into());
            let number = self.plus(turns, next.into());
            self.jump_to_case(number, links);
            self.builder.switch_to_block(past);
            self.recent.clear();
        } else if may_not_apply {
            self.jump(past);
            self.builder.switch_to_block(past);
            self.recent.retain(|held| before.contains(held));
        }
    }

    /// The block's charges and a constant. A huge cost is only sure to be more than any fuel.
    fn steps(&mut self, block: &Block, constant: u64) -> Value {
        let (mut total, constant) = (None, constant.min(TOO_MANY));
        for charge in &block.charges {
            let turns = self.unsigned(&charge.turns);
            let steps = self.cost(turns, charge.steps_per_turn);
            total = Some(total.map_or(steps, |total| self.ins().iadd(total, steps)));
        }
        match total {
            Some(total) => self.plus(total, constant as i64),
            None => self.ins().iconst(WORD, constant as i64),
        }
    }

    fn steps_of_turns(&mut self, turn: &Block, turns: Value) -> Value {
        if turn.charges.is_empty() {
            return self.cost(turns, turn.steps);
        }
        let each = self.steps(turn, turn.steps);
        let steps = self.ins().imul(each, turns);
        let width = self.ir.variant.width;
        if turn.worst_steps(width).saturating_mul(width.largest()) <= i64::MAX as u64 {
            return steps;
        }
        let (carry, too_many) =
            (self.ins().umulhi(each, turns), self.ins().iconst(WORD, TOO_MANY as i64));
        let steps = self.ins().umin(steps, too_many);
        self.ins().select(carry, too_many, steps)
    }

    fn cost(&mut self, mut turns: Value, each: u64) -> Value {
        let most_turns = TOO_MANY.div_ceil(each);
        if self.ir.variant.width.largest() > most_turns {
            let most_turns = self.ins().iconst(WORD, most_turns as i64);
            turns = self.ins().umin(turns, most_turns);
        }
        self.times(turns, each.min(TOO_MANY) as i64)
    }

    fn unsigned(&mut self, sum: &Linear) -> Value {
        let value = self.sum(sum, &[], None);
        self.widen(value)
    }

    pub fn times(&mut self, word: Value, factor: i64) -> Value {
        match factor {
            1 => word,
            -1 => self.ins().ineg(word),
            2.. if factor.count_ones() == 1 => {
                self.ins().ishl_imm_s(word, i64::from(factor.ilog2()))
            }
            _ => self.ins().imul_imm_s(word, factor),
        }
    }

    /// The target is read last, so that its load, add and store can be one instruction.
    fn sum(&mut self, sum: &Linear, old: &[(Offset, Value)], target: Option<Offset>) -> Value {
        let mut terms = sum.terms.clone();
        terms.sort_by_key(|term| (Some(term.cell) == target, term.factor == -1));
        let mut total = (sum.constant != 0).then(|| self.constant(sum.constant));
        for term in terms {
            let kept = old.iter().find(|kept| kept.0 == term.cell);
            let mut value = kept.map_or_else(|| self.cell(term.cell), |kept| kept.1);
            total = Some(match (total, term.factor) {
                (Some(total), -1) => self.ins().isub(total, value),
                (_, factor) => {
                    if factor == -1 {
                        value = self.ins().ineg(value);
                    } else if factor != 1 {
                        let word = self.widen(value);
                        let product = self.times(word, factor);
                        value = self.narrow(product);
                    }
                    total.map_or(value, |total| self.ins().iadd(value, total))
                }
            });
        }
        total.unwrap_or_else(|| self.constant(0))
    }
}
