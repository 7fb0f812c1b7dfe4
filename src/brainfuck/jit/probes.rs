//! Translates probes. Native code counts the hits that pass, and stops where there may be an event.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types};

use super::conditions::Moment;
use super::emitter::{Emitter, WORD, flags};
use super::state::field;
use crate::brainfuck::claim::Claim;
use crate::brainfuck::ir::{Offset, Reach};
use crate::brainfuck::program::Kind;
use crate::machine::{Cells, Gauge, Trigger};

/// With more probes on cells than this, each step on a watched cell is left to the stepper.
const MOST_WATCHES: usize = 8;

impl Emitter<'_, '_> {
    pub fn judges_watches(&self) -> bool {
        let probing = &self.ir.variant.probing;
        probing.reads.len() + probing.writes.len() <= MOST_WATCHES && !self.ir.variant.counts
    }

    /// The moment before a node.
    pub fn moment(&mut self, index: usize) -> Moment {
        let (node, fuel) = (&self.ir.nodes[index], self.var(self.fuel));
        Moment {
            at: node.at as usize,
            pointer: node.pointer,
            fuel,
            owed: node.owed.into(),
            exit: self.exit(index),
        }
    }

    pub fn probe(&mut self, index: usize) {
        let (moment, probing, program) =
            (self.moment(index), &self.ir.variant.probing, self.program);
        if probing.polls_at(program, moment.at) {
            self.poll(moment);
        }
        if !probing.overflows.is_empty()
            && matches!(program.ops[moment.at].kind(), Kind::Peek | Kind::Pop)
        {
            let always = self.word(1);
            self.jump_if(always, moment.exit);
        }
        probing.before(program, moment.at).for_each(|probe| self.fire(probe, moment));
    }

    pub fn assert(&mut self, index: usize, claim: &Claim) {
        let moment = self.moment(index);
        let (value, wanted) = match *claim {
            Claim::Cell(value) => (self.cell(moment.pointer), self.constant(value.into())),
            Claim::Pointer(index) => (self.index_of(moment.pointer), self.word(index.into())),
            Claim::Terms(ref terms) => {
                let value = self.value_of(Some(terms), &self.program.labels, moment);
                (self.ins().icmp_imm_s(IntCC::Equal, value, 0), self.ins().iconst(types::I8, 0))
            }
        };
        self.jump_when((value, IntCC::NotEqual, wanted), moment.exit);
    }

    pub fn poll(&mut self, moment: Moment) {
        self.ir.variant.probing.polled.iter().for_each(|&probe| self.stop_if_turned(probe, moment));
    }

    fn stop_if_turned(&mut self, probe: usize, moment: Moment) {
        let (value, gauge) = (self.condition(probe, moment), self.gauge(probe));
        let holds = self.ins().icmp_imm_s(IntCC::NotEqual, value, 0);
        let held = self.ins().load(types::I8, flags(), gauge, offset_of!(Gauge, holds) as i32);
        self.jump_when((holds, IntCC::NotEqual, held), moment.exit);
    }

    fn gauge(&mut self, probe: usize) -> Value {
        let first = self.get(field!(gauges));
        self.plus(first, (probe * size_of::<Gauge>()) as i64)
    }

    /// As [`Gauge::pass`] does, if the condition holds.
    fn fire(&mut self, probe: usize, moment: Moment) {
        let (value, past) = (self.condition(probe, moment), self.builder.create_block());
        let fails = self.ins().icmp_imm_s(IntCC::Equal, value, 0);
        self.jump_if(fails, past);
        let (gauge, step) = (self.gauge(probe), self.step_at(moment));
        let read =
            |emit: &mut Self, field: usize| emit.ins().load(WORD, flags(), gauge, field as i32);
        let last = read(self, offset_of!(Gauge, last));
        self.jump_when((last, IntCC::Equal, step), past);
        if !self.ir.functions.is_empty() {
            let (depth, deepest) = (self.depth(), read(self, offset_of!(Gauge, deepest)));
            self.jump_when((depth, IntCC::UnsignedGreaterThan, deepest), past);
        }
        let (hits, passes) =
            (read(self, offset_of!(Gauge, hits)), read(self, offset_of!(Gauge, passes)));
        self.jump_when((hits, IntCC::UnsignedGreaterThanOrEqual, passes), moment.exit);
        let hits = self.plus(hits, 1);
        self.ins().store(flags(), hits, gauge, offset_of!(Gauge, hits) as i32);
        self.ins().store(flags(), step, gauge, offset_of!(Gauge, last) as i32);
        self.go_on_in(past);
    }

    pub fn go_on_in(&mut self, block: Block) {
        self.jump(block);
        self.builder.switch_to_block(block);
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    fn distance(&mut self, address: Value, cell: Offset) -> Value {
        let address = self.plus(address, self.bytes(cell).into());
        let low = self.ins().ireduce(types::I16, address);
        let low = self.ins().uextend(WORD, low);
        let offset = self.times(low, size_of::<u16>() as i64);
        let entry = self.builder.ins().iadd(self.distances, offset);
        self.ins().uload16(types::I32, flags(), entry, 0)
    }

    /// Goes to the block if one of these cells around an address may be watched.
    pub fn jump_if_watched(&mut self, address: Value, cells: &[Offset], block: Block) {
        let Some(Reach { low, high }) = Reach::around(cells) else { return };
        let (distance, length) =
            (self.distance(address, low), i64::from(high - low) * i64::from(self.bytes(1)));
        let is_near = self.ins().icmp_imm_u(
            IntCC::UnsignedLessThanOrEqual,
            distance,
            length.min(u16::MAX.into()),
        );
        if cells.len() as Offset > high - low {
            return self.jump_if(is_near, block);
        }
        let (near, past) = (self.cold_block(), self.builder.create_block());
        self.ins().brif(is_near, near, &[], past, &[]);
        self.builder.switch_to_block(near);
        let mut least = self.distance(address, low);
        for &cell in cells.iter().filter(|&&cell| cell != low) {
            let distance = self.distance(address, cell);
            least = self.ins().umin(least, distance);
        }
        self.ins().brif(least, past, &[], block, &[]);
        self.builder.switch_to_block(past);
    }

    /// For an operator that reads the cell under the pointer.
    pub fn judge_read(&mut self, moment: Moment) {
        let reads = &self.ir.variant.probing.reads;
        if reads.is_empty() {
            return;
        }
        let (base, watched, past) =
            (self.var(self.base), self.cold_block(), self.builder.create_block());
        self.jump_if_watched(base, &[moment.pointer], watched);
        self.jump(past);
        self.builder.switch_to_block(watched);
        self.fire_on_cell(reads, moment);
        self.go_on_in(past);
    }

    /// For those of the probes that have the cell under the pointer.
    pub fn fire_on_cell(&mut self, probes: &[(usize, Cells)], moment: Moment) {
        for &(probe, Cells { memory, first, last }) in probes {
            let (past, id, memory) = (
                self.builder.create_block(),
                self.get(field!(window.id)),
                self.word(memory as i64),
            );
            self.jump_when((id, IntCC::NotEqual, memory), past);
            let index = self.index_of(moment.pointer);
            let (from_first, span) =
                (self.plus(index, first.wrapping_neg()), self.word(last.wrapping_sub(first)));
            self.jump_when((from_first, IntCC::UnsignedGreaterThan, span), past);
            match self.ir.variant.probing.probes.list()[probe].trigger {
                Trigger::Turn => self.stop_if_turned(probe, moment),
                _ => self.fire(probe, moment),
            }
            self.go_on_in(past);
        }
    }
}
