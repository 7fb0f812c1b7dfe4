//! Probes in native code. It counts hits, and leaves each event to the stepper.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};

use super::context::Context;
use super::emitter::{Emitter, WORD, flags};
use super::memory::Access;
use super::plan::Caution;
use super::state::CELLS;
use crate::forth::fast::station::Check;
use crate::forth::parts::address::{CELL, Cell, Stretch};
use crate::forth::probing::{Condition, Operand, Work};
use crate::machine::Gauge;

impl Emitter<'_, '_> {
    /// `None` if native code cannot judge them, here and below.
    pub fn check_before(&mut self, checks: &[Check], access: Option<Access>) -> Option<()> {
        let (plain, watches) =
            checks.split_at(checks.partition_point(|check| check.bytes.is_none()));
        plain.iter().try_for_each(|check| self.check(check, None))?;
        self.check_watches(watches, access, |this, check| {
            let meets = this.meets(access?, check.bytes?);
            this.check(check, Some(meets))
        })
    }

    /// One or two are quicker to judge than to screen.
    fn check_watches(
        &mut self,
        checks: &[Check],
        access: Option<Access>,
        judge: impl Fn(&mut Self, &Check) -> Option<()>,
    ) -> Option<()> {
        let all = |this: &mut Self| checks.iter().try_for_each(|check| judge(this, check));
        if checks.len() <= 2 {
            return all(self);
        }
        self.if_watched(access?, all);
        Some(())
    }

    /// Stores, and takes that back if the moment after it needs the stepper.
    pub fn store_watched(
        &mut self,
        checks: &[Check],
        access: Access,
        place: Value,
        new: Value,
    ) -> Option<()> {
        let (old, way_out) = (self.read(place, access.size), self.way_out());
        self.write(place, access.size, new);
        let new = if access.size == 1 { self.builder.ins().band_imm_s(new, 0xFF) } else { new };
        let has_changed = self.builder.ins().icmp(IntCC::NotEqual, old, new);
        let [undo, next] = [(); 2].map(|()| self.builder.create_block());
        self.builder.ins().jump(next, &[]);
        self.builder.set_cold_block(undo);
        self.builder.switch_to_block(undo);
        self.write(place, access.size, old);
        self.builder.ins().jump(way_out, &[]);
        self.builder.switch_to_block(next);
        self.way_out = Some(undo);
        self.state.spent += 1;
        self.check_watches(checks, Some(access), |this, check| {
            let (bytes, meets) = (check.bytes?, this.meets(access, check.bytes?));
            if access.size > 1 {
                // Which bytes of a cell have changed is for the stepper to find.
                let is_within = this.is_among(
                    access.address,
                    bytes.start,
                    bytes.end.saturating_sub(access.size - 1),
                );
                let is_plain = this.builder.ins().icmp(IntCC::Equal, meets, is_within);
                this.require(is_plain);
            }
            let is_concerned = this.builder.ins().band(meets, has_changed);
            this.check(check, Some(is_concerned))
        })?;
        self.state.spent -= 1;
        Some(())
    }

    fn is_among(&mut self, number: Value, first: Cell, end: Cell) -> Value {
        let offset = self.plus(number, first.wrapping_neg());
        self.is(offset, IntCC::UnsignedLessThan, end.saturating_sub(first).max(0))
    }

    fn meets(&mut self, access: Access, watched: Stretch) -> Value {
        self.is_among(access.address, watched.start.saturating_sub(access.size - 1), watched.end)
    }

    fn check(&mut self, check: &Check, is_concerned: Option<Value>) -> Option<()> {
        let (holds, gauge) = (self.holds(&check.condition)?, check.probe * size_of::<Gauge>());
        let at = |field: usize| (gauge + field) as i32;
        let is_news = if check.is_turn {
            let gauges = self.field(offset_of!(Context, gauges));
            let held =
                self.builder.ins().load(types::I8, flags(), gauges, at(offset_of!(Gauge, holds)));
            self.builder.ins().icmp(IntCC::NotEqual, holds, held)
        } else {
            holds
        };
        let is_news = is_concerned
            .map_or(is_news, |is_concerned| self.builder.ins().band(is_news, is_concerned));
        if check.is_turn {
            self.refuse(is_news);
            return Some(());
        }
        let [hit, count, next] = [(); 3].map(|()| self.builder.create_block());
        if check.condition != Condition::constant(true) {
            [hit, count].into_iter().for_each(|block| self.builder.set_cold_block(block));
        }
        self.builder.ins().brif(is_news, hit, &[], next, &[]);
        self.builder.switch_to_block(hit);
        let (gauges, (step, depth)) = (self.field(offset_of!(Context, gauges)), self.moment());
        let [hits, passes, last, deepest] = [
            offset_of!(Gauge, hits),
            offset_of!(Gauge, passes),
            offset_of!(Gauge, last),
            offset_of!(Gauge, deepest),
        ]
        .map(|field| self.builder.ins().load(WORD, flags(), gauges, at(field)));
        let (is_new, is_shallow) = (
            self.builder.ins().icmp(IntCC::NotEqual, last, step),
            self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, depth, deepest),
        );
        let is_due = self.builder.ins().band(is_new, is_shallow);
        self.builder.ins().brif(is_due, count, &[], next, &[]);
        self.builder.switch_to_block(count);
        let may_pass = self.builder.ins().icmp(IntCC::UnsignedLessThan, hits, passes);
        self.require(may_pass);
        let hits = self.plus(hits, 1);
        self.builder.ins().store(flags(), hits, gauges, at(offset_of!(Gauge, hits)));
        self.builder.ins().store(flags(), step, gauges, at(offset_of!(Gauge, last)));
        self.builder.ins().jump(next, &[]);
        self.builder.switch_to_block(next);
        Some(())
    }

    /// The step and the depth.
    fn moment(&mut self) -> (Value, Value) {
        let [last_step, last_depth] =
            [offset_of!(Context, last_step), offset_of!(Context, last_depth)]
                .map(|field| self.field(field));
        let (step, depth) = (
            self.builder.ins().isub(last_step, self.state.fuel),
            self.builder.ins().isub(last_depth, self.budget),
        );
        (self.plus(step, self.state.spent), self.plus(depth, self.state.frames.len() as Cell - 1))
    }

    fn holds(&mut self, condition: &Condition) -> Option<Value> {
        self.need(CELLS, condition.depth as usize);
        let mut results = Vec::new();
        for work in &condition.works {
            let more = match work {
                Work::Fetch(address) | Work::FetchByte(address) => {
                    let address = self.operand(*address, &results)?;
                    vec![self.peek(address, if matches!(work, Work::Fetch(_)) { CELL } else { 1 })]
                }
                Work::Apply(word, operands) => {
                    let items: Vec<_> = operands
                        .iter()
                        .map(|&operand| self.operand(operand, &results))
                        .collect::<Option<_>>()?;
                    self.compute(word, &items, Caution::Bold)
                }
            };
            results.extend(more);
        }
        let last = self.operand(condition.last, &results)?;
        let offset = self.plus(last, condition.holds.low.wrapping_neg());
        Some(self.is(offset, IntCC::UnsignedLessThanOrEqual, condition.holds.span as Cell))
    }

    fn peek(&mut self, address: Value, size: Cell) -> Value {
        let place = self.locate(
            address,
            size,
            if self.constant(address).is_some() { Caution::Bold } else { Caution::AnyArea },
        );
        self.read(place, size)
    }

    fn operand(&mut self, operand: Operand, results: &[Value]) -> Option<Value> {
        Some(match operand {
            Operand::Number(number) => self.number(number),
            Operand::Item(depth) => self.item(depth as usize),
            Operand::Depth(more) => {
                let depth = self.depth();
                self.plus(depth, more)
            }
            Operand::Index(depth) => *self.state.frame().returns.iter().nth_back(depth as usize)?,
            Operand::Local(slot) => *self.state.frame().locals.get(usize::from(slot))?,
            Operand::Cell(address) => {
                let address = self.number(address);
                self.peek(address, CELL)
            }
            Operand::Result(number) => *results.get(usize::from(number))?,
        })
    }
}
