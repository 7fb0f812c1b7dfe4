//! Translates calls and returns into jumps, with the frames that the stepper would make.

use std::collections::BTreeMap;
use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types};
use cranelift_frontend::Switch;

use super::emitter::{Emitter, WORD, flags};
use super::state::field;
use crate::brainfuck::TapeShape;
use crate::brainfuck::ir::{Action, Call, Ir, Offset, Reach, Routine};
use crate::brainfuck::store::{CALL_TAPE, Window};
use crate::machine::Crossing;

/// A new tape is cleared with no loop, so it cannot be large.
const MOST_TAPE_BYTES: i32 = 1024;
const VECTOR_BYTES: i32 = 16;

/// Each of these is a case at every return, so their number is limited.
const MOST_UNKNOWN_CALLS: usize = 64;

const SITE_BYTES: i64 = size_of::<u32>() as i64;
const WINDOW_BYTES: i64 = size_of::<Window>() as i64;

/// The window's fields, but for its pointer.
const KEPT: [usize; 5] = [
    offset_of!(Window, start),
    offset_of!(Window, end),
    offset_of!(Window, zero),
    offset_of!(Window, frame),
    offset_of!(Window, id),
];

/// Where calls and returns can land.
#[derive(Default)]
pub struct Links {
    /// Each hot `Enter` or `Case` node.
    pub enters: BTreeMap<usize, Landing>,
    /// Takes the number of a case.
    pub cases: Option<Block>,
    /// The hot functions, by number.
    functions: Vec<(u32, usize)>,
    /// By callee, the node of each call and the block that finishes it.
    returns: BTreeMap<Option<u32>, Vec<(usize, Block)>>,
    /// What a new tape has for an unknown callee.
    usual_tape: Reach,
    /// The most cells that a new tape has.
    pub most_cells: usize,
}

#[derive(Clone, Copy)]
pub struct Landing {
    /// Checks the margin first.
    pub checked: Block,
    /// For a tape that is known to have it.
    pub sure: Block,
}

impl Emitter<'_, '_> {
    pub fn links(&mut self, is_hot: impl Fn(usize) -> bool) -> Links {
        let (ir, mut links) = (self.ir, Links::default());
        links.cases = (!ir.cases.is_empty()).then(|| self.builder.create_block());
        for index in (0..ir.nodes.len()).filter(|&at| {
            matches!(ir.nodes[at].action, Action::Enter | Action::Case(_)) && is_hot(at)
        }) {
            let (checked, sure) = (self.builder.create_block(), self.builder.create_block());
            links.enters.insert(index, Landing { checked, sure });
            if let Some(Action::Call(call)) = index.checked_sub(1).map(|at| &ir.nodes[at].action) {
                let calls = links.returns.entry(call.callee).or_default();
                if call.callee.is_some() || calls.len() < MOST_UNKNOWN_CALLS {
                    calls.push((index - 1, self.builder.create_block()));
                }
            }
        }
        for (&first, number) in ir.functions.iter().zip(0..) {
            if links.enters.contains_key(&(first as usize)) {
                links.functions.push((number, first as usize));
                let joined = links.usual_tape.join(tape_for(ir, number));
                if self.bytes(joined.high - joined.low) < MOST_TAPE_BYTES {
                    links.usual_tape = joined;
                }
            }
        }
        links
    }

    /// Starts in the landing's checked block, and goes on in the other.
    pub fn enter_routine(&mut self, index: usize, landing: Landing) {
        let (exit, base) = (self.exit(index), self.var(self.base));
        self.sure = Reach::at(self.ir.nodes[index].pointer);
        if self.ir.variant.grows {
            self.find_bounds(index);
            for direction in [-1, 1] {
                let is_off = self.is_off_the_tape(base, 0, direction);
                self.jump_if(is_off, exit);
            }
        }
        self.jump(landing.sure);
        self.builder.switch_to_block(landing.sure);
        if self.ir.routine(index).roams || !self.ir.variant.grows {
            self.find_bounds(index);
        }
    }

    fn find_bounds(&mut self, index: usize) {
        // Without calls the tape stays the same, and the fence must hold.
        if self.ir.functions.is_empty() {
            return;
        }
        let margin = if self.ir.variant.grows { self.ir.margin(index) } else { Reach::at(0) };
        for (variable, field, cells) in [
            (self.lowest, field!(window.start), -margin.low),
            (self.highest, field!(window.end), -margin.high - 1),
        ] {
            let edge = self.get(field);
            let edge = self.address_of(edge);
            let bound = self.plus(edge, self.bytes(cells).into());
            self.builder.def_var(variable, bound);
        }
    }

    pub fn call(&mut self, index: usize, call: Call, links: &mut Links) {
        let (node, exit) = (&self.ir.nodes[index], self.exit(index));
        let tape = call.arguments.map(|more| {
            let usual = call.callee.map_or(links.usual_tape, |number| tape_for(self.ir, number));
            self.shaped(usual.join(Reach::at(more as Offset)))
        });
        let arguments = Reach { low: 0, high: call.arguments.unwrap_or(0) as Offset };
        if tape.is_some_and(|tape| {
            tape.high - tape.low >= MOST_TAPE_BYTES / self.bytes(1) || !tape.contains(arguments)
        }) {
            return self.jump(exit);
        }
        self.require(arguments.shifted(node.pointer), index);
        let number = match call.callee {
            Some(number) => self.ins().iconst(WORD, i64::from(number)),
            None => {
                let cell = self.cell(node.pointer);
                self.widen(cell)
            }
        };
        let loaded = self.get(field!(loaded));
        self.jump_when((number, IntCC::UnsignedGreaterThanOrEqual, loaded), exit);
        let (top, end) = (self.get(field!(calls.top)), self.get(field!(calls.end)));
        self.jump_when((top, IntCC::UnsignedGreaterThanOrEqual, end), exit);
        let cells = tape.map(|tape| self.check_room_for(tape, exit));
        self.check_room_to_log(exit);
        self.pay_toll(index);
        self.log_crossing(number);
        let site = self.ins().iconst(types::I32, i64::from(node.at));
        self.ins().store(flags(), site, top, 0);
        let top = self.plus(top, SITE_BYTES);
        self.set(field!(calls.top), top);
        match (tape, cells, call.arguments) {
            (Some(tape), Some(cells), Some(more)) => {
                links.most_cells = links.most_cells.max(cells as usize);
                let length = if self.ir.variant.grows { cells } else { tape.high - tape.low + 1 };
                self.open_tape((node.pointer, more as Offset), -tape.low, length, top);
            }
            _ => drop(self.add_to(self.base, self.bytes(node.pointer).into())),
        }
        self.jump_to_function(call.callee, number, tape, links);
    }

    fn check_room_to_log(&mut self, exit: Block) {
        if self.ir.variant.logs_calls {
            let (top, end) = (self.get(field!(crossings.top)), self.get(field!(crossings.end)));
            self.jump_when((top, IntCC::Equal, end), exit);
        }
    }

    /// Once its step has been paid for.
    fn log_crossing(&mut self, callee: Value) {
        if self.ir.variant.logs_calls {
            let (top, end, fuel) = (
                self.get(field!(crossings.top)),
                self.get(field!(step_without_fuel)),
                self.var(self.fuel),
            );
            let step = self.ins().isub(end, fuel);
            self.ins().store(flags(), step, top, offset_of!(Crossing, step) as i32);
            self.ins().store(flags(), callee, top, offset_of!(Crossing, callee) as i32);
            let top = self.plus(top, size_of::<Crossing>() as i64);
            self.set(field!(crossings.top), top);
        }
    }

    /// The nearest to these cells that a new tape can have.
    fn shaped(&self, wanted: Reach) -> Reach {
        let count = |cells: usize| cells.min(MOST_TAPE_BYTES as usize + 1) as Offset;
        match self.shape {
            TapeShape::Infinite => wanted,
            TapeShape::Bounded(cells) => Reach { low: 0, high: wanted.high.min(count(cells) - 1) },
            TapeShape::Ring(cells) => {
                Reach { low: 0, high: count(cells) - 1 }.shifted(-count(cells) / 2)
            }
        }
    }

    /// Returns the cells of the new tape: whole vectors of them.
    fn check_room_for(&mut self, tape: Reach, exit: Block) -> Offset {
        let lanes = (VECTOR_BYTES / self.bytes(1)) as u32;
        let cells = ((tape.high - tape.low + 1) as u32).next_multiple_of(lanes) as Offset;
        let (top, end) = (self.get(field!(tapes.top)), self.get(field!(tapes.end)));
        self.jump_when((top, IntCC::Equal, end), exit);
        let (start, count) = (self.get(field!(window.end)), self.get(field!(cell_count)));
        let end = self.plus(start, cells.into());
        self.jump_when((end, IntCC::UnsignedGreaterThan, count), exit);
        cells
    }

    fn open_tape(
        &mut self,
        (pointer, more): (Offset, Offset),
        left: Offset,
        cells: Offset,
        calls_top: Value,
    ) {
        let (saved, start) = (self.get(field!(tapes.top)), self.get(field!(window.end)));
        for kept in KEPT {
            let value = self.get(field!(window) + kept as i32);
            self.ins().store(flags(), value, saved, kept as i32);
        }
        let (base, first) = (self.var(self.base), self.get(field!(cells)));
        let place = self.count_between(first, base, self.bytes(1).into());
        let place = self.plus(place, pointer.into());
        self.ins().store(flags(), place, saved, offset_of!(Window, pointer) as i32);
        let calls_start = self.get(field!(calls.start));
        let (step, fuel) = (self.get(field!(step_without_fuel)), self.var(self.fuel));
        for (field, value) in [
            (field!(tapes.top), self.plus(saved, WINDOW_BYTES)),
            (field!(window.start), start),
            (field!(window.zero), self.plus(start, left.into())),
            (field!(window.end), self.plus(start, cells.into())),
            (field!(window.frame), self.count_between(calls_start, calls_top, SITE_BYTES)),
            (field!(window.id), self.ins().isub(step, fuel)),
        ] {
            self.set(field, value);
        }
        let (address, zero) = (self.address_of(start), self.ins().iconst(WORD, 0));
        let zeros = self.ins().splat(types::I64X2, zero);
        for offset in (0..self.bytes(cells)).step_by(VECTOR_BYTES as usize) {
            self.ins().store(flags(), zeros, address, offset);
        }
        for argument in 0..=more {
            let (value, offset) = (self.cell(pointer + argument), self.bytes(left + argument));
            self.ins().store(flags(), value, address, offset);
        }
        let base = self.plus(address, self.bytes(left).into());
        self.builder.def_var(self.base, base);
    }

    fn jump_to_function(
        &mut self,
        callee: Option<u32>,
        number: Value,
        tape: Option<Reach>,
        links: &Links,
    ) {
        let ir = self.ir;
        let landing = |first: usize| {
            let has_margin = tape.is_some_and(|tape| tape.join(ir.margin(first)) == tape);
            links
                .enters
                .get(&first)
                .map(|landing| if has_margin { landing.sure } else { landing.checked })
        };
        if let Some(first) = callee.map(|callee| self.ir.functions[callee as usize] as usize) {
            let block = landing(first).unwrap_or_else(|| self.exit(first));
            return self.jump(block);
        }
        let (mut switch, cold) = (Switch::new(), self.builder.create_block());
        let targets =
            links.functions.iter().filter_map(|&(number, first)| Some((number, landing(first)?)));
        targets.for_each(|(number, block)| switch.set_entry(number.into(), block));
        switch.emit(self.builder, number, cold);
        self.builder.set_cold_block(cold);
        self.builder.switch_to_block(cold);
        let offset = self.times(number, SITE_BYTES);
        let address = self.plus(offset, self.ir.functions.as_ptr().expose_provenance() as i64);
        let first = self.ins().load(types::I32, flags(), address, 0);
        let (base, fuel) = (self.var(self.base), self.var(self.fuel));
        self.leave_with(first, base, fuel);
    }

    pub fn return_(&mut self, index: usize, links: &Links) {
        let (node, exit) = (&self.ir.nodes[index], self.exit(index));
        let (top, floor) = (self.get(field!(calls.top)), self.get(field!(calls_floor)));
        self.jump_when((top, IntCC::UnsignedLessThanOrEqual, floor), exit);
        if self.ir.variant.probing.watches() {
            self.stop_if_the_caller_is_watched(exit);
        }
        self.check_room_to_log(exit);
        self.pay_toll(index);
        self.add_to(self.base, self.bytes(node.pointer).into());
        let function = self.ir.functions.partition_point(|&first| first as usize <= index) - 1;
        let mut switch = Switch::new();
        let calls = [Some(function as u32), None].map(|callee| links.returns.get(&callee));
        for &(call, block) in calls.into_iter().flatten().flatten() {
            switch.set_entry(self.ir.nodes[call].at.into(), block);
        }
        let site = self.ins().load(types::I32, flags(), top, -SITE_BYTES as i32);
        if !self.ir.variant.counts {
            return switch.emit(self.builder, site, exit);
        }
        // The stepper counts a return that is left to it.
        let (function, unknown) = (
            self.program.function_of(node.at as usize).unwrap_or_default(),
            self.builder.create_block(),
        );
        self.count_returns(function, 1);
        switch.emit(self.builder, site, unknown);
        self.builder.switch_to_block(unknown);
        self.count_returns(function, -1);
        self.jump(exit);
    }

    fn count_returns(&mut self, function: usize, more: i32) {
        let (returns, offset) = (self.get(field!(returns)), (function * size_of::<u64>()) as i32);
        let old = self.ins().load(WORD, flags(), returns, offset);
        let new = self.plus(old, more.into());
        self.ins().store(flags(), new, returns, offset);
    }

    fn stop_if_the_caller_is_watched(&mut self, exit: Block) {
        let (top, start, past) = (
            self.get(field!(tapes.top)),
            self.get(field!(tapes.start)),
            self.builder.create_block(),
        );
        self.jump_when((top, IntCC::Equal, start), past);
        let address = self.callers_cell(top);
        self.jump_if_watched(address, &[0], exit);
        self.jump(past);
        self.builder.switch_to_block(past);
    }

    /// Fills in the blocks that returns go to. There, the base is at the callee's pointer.
    pub fn finish_calls(&mut self, links: &Links) {
        for &(index, block) in links.returns.values().flatten() {
            self.builder.switch_to_block(block);
            let none = self.word(Crossing::RETURN as i64);
            self.log_crossing(none);
            let top = self.get(field!(calls.top));
            let top = self.plus(top, -SITE_BYTES);
            self.set(field!(calls.top), top);
            let node = &self.ir.nodes[index];
            let had_own_tape = matches!(node.action, Action::Call(Call { arguments: Some(_), .. }));
            if had_own_tape {
                self.close_tape();
            }
            self.add_to(self.base, self.bytes(-node.pointer).into());
            // The caller may have been stepped into its call, on a tape without the margin.
            self.jump(links.enters[&(index + 1)].checked);
        }
    }

    fn close_tape(&mut self) {
        let (base, top) = (self.var(self.base), self.get(field!(tapes.top)));
        let (result, address) = (self.load(base, 0), self.callers_cell(top));
        self.ins().store(flags(), result, address, 0);
        self.builder.def_var(self.base, address);
        let saved = self.plus(top, -WINDOW_BYTES);
        self.set(field!(tapes.top), saved);
        for kept in KEPT {
            let value = self.ins().load(WORD, flags(), saved, kept as i32);
            self.set(field!(window) + kept as i32, value);
        }
    }

    fn callers_cell(&mut self, tapes_top: Value) -> Value {
        let offset = offset_of!(Window, pointer) as i32 - WINDOW_BYTES as i32;
        let place = self.ins().load(WORD, flags(), tapes_top, offset);
        self.address_of(place)
    }

    pub fn address_of(&mut self, place: Value) -> Value {
        let (offset, first) = (self.times(place, self.bytes(1).into()), self.get(field!(cells)));
        self.ins().iadd(offset, first)
    }

    pub fn count_between(&mut self, start: Value, end: Value, size: i64) -> Value {
        let bytes = self.ins().isub(end, start);
        self.ins().sshr_imm_s(bytes, i64::from(size.ilog2()))
    }
}

/// The cells that a function's own tape starts with.
fn tape_for(ir: &Ir, function: u32) -> Reach {
    let Routine { margin, roams, .. } = ir.routine(ir.functions[function as usize] as usize);
    let spare = if roams { CALL_TAPE } else { (0, 0) };
    Reach { low: margin.low - spare.0 as Offset, high: margin.high + spare.1 as Offset }
}
