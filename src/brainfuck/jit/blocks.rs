//! Translates blocks and repeats.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::emitter::{Emitter, WORD};
use crate::brainfuck::ir::{Block, Linear, Offset, Repeat};

/// Two numbers below this multiply to more than any fuel, and many such products still add up.
const CLAMP: u64 = 1 << 28;

impl Emitter<'_, '_> {
    pub fn block(&mut self, index: usize, block: &Block) {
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
        let mut old = Vec::new();
        for (done, (cell, sum)) in block.writes.iter().enumerate() {
            if block.writes[done + 1..].iter().any(|(_, later)| later.reads(*cell)) {
                old.push((*cell, self.cell(*cell)));
            }
            let value = self.sum(sum, &old, Some(*cell));
            self.store(*cell, value);
        }
    }

    pub fn repeat(&mut self, index: usize, repeat: &Repeat) {
        let (past, before) = (self.builder.create_block(), self.recent.clone());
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
        if let Some(rungs) = repeat.rungs {
            let none = self.ins().iconst(WORD, 0);
            let fits = self.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, turns, rungs as i64);
            turns = self.ins().select(fits, turns, none);
        }
        if self.ir.variant.clock {
            let each = self.steps(&repeat.turn, repeat.turn.steps.min(CLAMP));
            let each = if repeat.turn.charges.is_empty() { each } else { self.clamp(each) };
            let count = self.clamp_cell(turns);
            let (steps, exit) = (self.ins().imul(each, count), self.exit(index));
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
        if !repeat.zero.is_empty() || !repeat.nonzero.is_empty() {
            self.jump(past);
            self.builder.switch_to_block(past);
            self.recent.retain(|held| before.contains(held));
        }
    }

    /// The block's charges and a constant. A huge cost is only sure to be more than any fuel.
    fn steps(&mut self, block: &Block, constant: u64) -> Value {
        let mut total = None;
        for charge in &block.charges {
            let turns = self.unsigned(&charge.turns);
            let turns = self.clamp_cell(turns);
            let steps = self.times(turns, charge.steps_per_turn.min(CLAMP) as i64);
            total = Some(total.map_or(steps, |total| self.ins().iadd(total, steps)));
        }
        match total {
            Some(total) => self.plus(total, constant as i64),
            None => self.ins().iconst(WORD, constant as i64),
        }
    }

    fn clamp_cell(&mut self, word: Value) -> Value {
        if self.ir.variant.width.largest() > CLAMP { self.clamp(word) } else { word }
    }

    fn clamp(&mut self, word: Value) -> Value {
        let most = self.ins().iconst(WORD, CLAMP as i64);
        self.ins().umin(word, most)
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
