//! Translates a block one operator at a time, for the runs of it in which probes must see each.
//!
//! The block has been paid for. Its loops all end where they began, so the pointer is a constant.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types};
use cranelift_frontend::Variable;

use super::conditions::Moment;
use super::emitter::{Emitter, WORD, flags};
use super::state::field;
use crate::brainfuck::ir::Offset;
use crate::brainfuck::program::{Kind, Program};

/// Runs of one operator, that is. A longer block is left to the stepper.
const MOST_OPERATORS: usize = 400;

struct Speller<'e, 'a, 'b> {
    emit: &'e mut Emitter<'a, 'b>,
    node: usize,
    /// What the fuel would be if each step were paid for as it is taken.
    fuel: Variable,
    /// The operator, within a run.
    at: Variable,
    pointer: Offset,
}

/// The first of each run of one operator. `None` if there are too many.
pub fn runs(program: &Program, first: usize, end: usize) -> Option<Vec<usize>> {
    let next = |&at: &usize| Some(at + length(program, at, end));
    let all = std::iter::successors(Some(first), next).take_while(|&at| at < end);
    Some(all.take(MOST_OPERATORS + 1).collect::<Vec<_>>())
        .filter(|runs| runs.len() <= MOST_OPERATORS)
}

fn length(program: &Program, at: usize, end: usize) -> usize {
    match program.ops[at].kind() {
        Kind::Plus | Kind::Minus | Kind::Left | Kind::Right => {
            program.ops[at].argument().min(end.saturating_sub(at))
        }
        _ => 1,
    }
}

/// Whether a loop ends where it began, and only moves and adds. Any other in a block is never entered.
fn is_simple(program: &Program, open: usize) -> bool {
    let (close, mut moved) = (program.ops[open].argument(), 0);
    let mut at = open + 1;
    while at < close {
        let run = length(program, at, close);
        match program.ops[at].kind() {
            Kind::Left => moved -= run as i64,
            Kind::Right => moved += run as i64,
            Kind::LongLeft => moved -= program.ops[at].argument() as i64,
            Kind::LongRight => moved += program.ops[at].argument() as i64,
            Kind::Open => at = program.ops[at].argument(),
            Kind::Plus | Kind::Minus | Kind::Mark | Kind::CountSoFar => {}
            _ => return false,
        }
        at += run;
    }
    moved == 0
}

impl Emitter<'_, '_> {
    /// Given the fuel from before the block was paid for.
    pub fn spell_out(&mut self, node: usize, runs: &[usize], unpaid: Value) {
        let (fuel, at) = (self.builder.declare_var(WORD), self.builder.declare_var(WORD));
        self.builder.def_var(fuel, unpaid);
        let pointer = self.ir.nodes[node].pointer;
        Speller { emit: self, node, fuel, at, pointer }.block(runs);
        let base = self.var(self.base);
        for (cell, variable) in self.pinned.clone() {
            let value = self.load(base, cell);
            self.builder.def_var(variable, value);
        }
    }
}

impl Speller<'_, '_, '_> {
    fn block(&mut self, runs: &[usize]) {
        let (ir, program) = (self.emit.ir, self.emit.program);
        let (end, start) = (ir.nodes[self.node + 1].at as usize, self.emit.builder.create_block());
        self.emit.go_on_in(start);
        let (mut loops, mut skipped) = (Vec::new(), 0);
        for &at in runs {
            if at < skipped {
                continue;
            }
            self.stand_at(at);
            let run = length(program, at, end);
            match program.ops[at].kind() {
                Kind::Plus => self.add(at, run, 1),
                Kind::Minus => self.add(at, run, -1),
                Kind::Right => self.shift(at, run, 1),
                Kind::Left => self.shift(at, run, -1),
                Kind::LongLeft => self.long_shift(at, -1),
                Kind::LongRight => self.long_shift(at, 1),
                Kind::Open if is_simple(program, at) => {
                    let (cell, [body, past]) =
                        (self.test(at), [(); 2].map(|()| self.emit.builder.create_block()));
                    self.emit.ins().brif(cell, body, &[], past, &[]);
                    self.emit.builder.switch_to_block(body);
                    loops.push((body, past));
                }
                Kind::Open => {
                    self.test(at);
                    skipped = program.ops[at].argument() + 1;
                }
                Kind::Close if let Some((body, past)) = loops.pop() => {
                    let cell = self.close(at);
                    self.emit.ins().brif(cell, body, &[], past, &[]);
                    self.emit.builder.switch_to_block(past);
                }
                Kind::Mark => drop(self.emit.add_to(self.fuel, -1)),
                _ => {
                    let (exit, always) = (self.moment(at).exit, self.emit.word(1));
                    self.emit.jump_if(always, exit);
                }
            }
        }
        if ir.may_turn_again(self.node) {
            let (cell, past) = (self.cell(), self.emit.builder.create_block());
            let is_over = self.emit.ins().icmp_imm_s(IntCC::Equal, cell, 0);
            self.emit.jump_if(is_over, past);
            self.stand_at(end);
            self.close(end);
            self.emit.jump(start);
            self.emit.builder.switch_to_block(past);
        }
    }

    fn stand_at(&mut self, at: usize) {
        let at = self.emit.word(at as i64);
        self.emit.builder.def_var(self.at, at);
    }

    fn cell(&mut self) -> Value {
        let base = self.emit.var(self.emit.base);
        self.emit.load(base, self.pointer)
    }

    fn set_cell(&mut self, value: Value) {
        let (base, offset) = (self.emit.var(self.emit.base), self.emit.bytes(self.pointer));
        self.emit.ins().store(flags(), value, base, offset);
    }

    /// The present, with a way out of it.
    fn moment(&mut self, at: usize) -> Moment {
        let (fuel, exit) = (self.emit.var(self.fuel), self.exit(None));
        Moment {
            at,
            pointer: self.pointer,
            fuel,
            owed: self.emit.ir.nodes[self.node].owed.into(),
            exit,
        }
    }

    /// On its way, it puts this value back in the cell.
    fn exit(&mut self, restored: Option<Value>) -> Block {
        let (exit, next) = (self.emit.cold_block(), self.emit.builder.create_block());
        let (at, fuel, base) =
            (self.emit.var(self.at), self.emit.var(self.fuel), self.emit.var(self.emit.base));

        self.emit.jump(next);
        self.emit.builder.switch_to_block(exit);
        if let Some(value) = restored {
            let offset = self.emit.bytes(self.pointer);
            self.emit.ins().store(flags(), value, base, offset);
        }
        let moved = self.emit.bytes(self.pointer - self.emit.ir.nodes[self.node].pointer);
        let (inside, base) = (self.emit.plus(at, 1), self.emit.plus(base, moved.into()));
        self.emit.set(field!(inside), inside);
        let node = self.emit.ins().iconst(types::I32, self.node as i64);
        self.emit.leave_with(node, base, fuel);
        self.emit.builder.switch_to_block(next);
        exit
    }

    /// Takes a bracket's step.
    fn test(&mut self, at: usize) -> Value {
        if !self.emit.ir.variant.probing.reads.is_empty() {
            let moment = self.moment(at);
            self.emit.judge_read(moment);
        }
        self.emit.add_to(self.fuel, -1);
        self.cell()
    }

    fn close(&mut self, at: usize) -> Value {
        let (exit, has_rung) = (self.exit(None), self.emit.floor());
        self.emit.jump_if(has_rung, exit);
        self.test(at)
    }

    fn step(&mut self) {
        self.emit.add_to(self.fuel, -1);
        self.emit.add_to(self.at, 1);
    }

    fn poll(&mut self, at: usize) {
        if self.emit.ir.variant.probing.polls_at(self.emit.program, at + 1) {
            let moment = self.moment(at);
            self.emit.poll(moment);
        }
    }

    fn shift(&mut self, at: usize, run: usize, way: Offset) {
        let end = self.pointer + way * run as Offset;
        if self.emit.ir.variant.probing.polls_at(self.emit.program, at + 1) {
            let base = self.emit.var(self.emit.base);
            self.each_of(at, run, |speller| {
                speller.emit.add_to(speller.emit.base, speller.emit.bytes(way).into());
                speller.step();
                speller.poll(at);
            });
            self.emit.builder.def_var(self.emit.base, base);
        } else {
            self.emit.add_to(self.fuel, -(run as i64));
        }
        self.pointer = end;
    }

    /// If a turn depends on the pointer, a node for judging follows.
    fn long_shift(&mut self, at: usize, way: Offset) {
        self.emit.add_to(self.fuel, -1);
        self.pointer += way * self.emit.program.ops[at].argument() as Offset;
    }

    fn add(&mut self, at: usize, run: usize, amount: i64) {
        let (probing, past) = (&self.emit.ir.variant.probing, self.emit.builder.create_block());
        if !probing.spells_out() {
            let (base, watched) = (self.emit.var(self.emit.base), self.emit.cold_block());
            self.emit.jump_if_watched(base, &[self.pointer], watched);
            let (old, all) = (self.cell(), self.emit.constant(amount * run as i64));
            let new = self.emit.ins().iadd(old, all);
            self.set_cell(new);
            self.emit.add_to(self.fuel, -(run as i64));
            self.emit.jump(past);
            self.emit.builder.switch_to_block(watched);
        }
        self.each_of(at, run, |speller| speller.add_one(at, amount));
        self.emit.go_on_in(past);
    }

    fn add_one(&mut self, at: usize, amount: i64) {
        let (variant, old) = (&self.emit.ir.variant, self.cell());
        let before = self.moment(at);
        if !variant.probing.overflows.is_empty() {
            // Cells of 32 bits and more are shown signed.
            let least =
                variant.width.0.filter(|&bits| bits >= 32).map_or(0, |bits| -1_i64 << (bits - 1));
            let edge = self.emit.constant(if amount < 0 { least } else { least.wrapping_sub(1) });
            self.emit.jump_when((old, IntCC::Equal, edge), before.exit);
        }
        let one = self.emit.constant(amount);
        let new = self.emit.ins().iadd(old, one);
        self.set_cell(new);
        if !variant.probing.writes.is_empty() {
            let after = Moment { owed: before.owed + 1, exit: self.exit(Some(old)), ..before };
            self.emit.fire_on_cell(&variant.probing.writes, after);
        }
        self.step();
        self.poll(at);
    }

    /// The work must take a step.
    fn each_of(&mut self, at: usize, run: usize, work: impl FnOnce(&mut Self)) {
        if run == 1 {
            return work(self);
        }
        let again = self.emit.builder.create_block();
        self.emit.go_on_in(again);
        work(self);
        let (next, end) = (self.emit.var(self.at), self.emit.word((at + run) as i64));
        self.emit.jump_when((next, IntCC::NotEqual, end), again);
    }
}
