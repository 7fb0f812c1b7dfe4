//! Translates what uses the stack, the input and the output.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};

use super::emitter::{Emitter, flags};
use super::state::field;

impl Emitter<'_, '_> {
    pub fn write(&mut self, index: usize) {
        let mut value = self.cell(self.ir.nodes[index].pointer);
        if self.cell_type != types::I8 {
            value = self.ins().ireduce(types::I8, value);
        }
        let place = self.advance(index, (field!(output.top), field!(output.end)), 1);
        self.ins().store(flags(), value, place, 0);
    }

    pub fn read(&mut self, index: usize) {
        let place = self.advance(index, (field!(input.top), field!(input.end)), 1);
        let mut value = self.ins().load(types::I8, flags(), place, 0);
        if self.cell_type != types::I8 {
            value = self.builder.ins().uextend(self.cell_type, value);
        }
        self.store(self.ir.nodes[index].pointer, value);
    }

    pub fn push(&mut self, index: usize) {
        let value = self.cell(self.ir.nodes[index].pointer);
        let place = self.advance(index, (field!(stack.top), field!(stack.end)), self.bytes(1));
        self.ins().store(flags(), value, place, 0);
    }

    pub fn peek(&mut self, index: usize, pops: bool) {
        let (pointer, size) = (self.ir.nodes[index].pointer, self.bytes(1));
        let top = self.advance(
            index,
            (field!(stack.top), field!(stack_floor)),
            if pops { -size } else { 0 },
        );
        let (item, cell) = (self.load(top, -1), self.cell(pointer));
        let value = self.ins().iadd(cell, item);
        self.store(pointer, value);
    }

    pub fn count_loaded(&mut self, index: usize) {
        let loaded = self.get(field!(loaded));
        let value = self.narrow(loaded);
        self.store(self.ir.nodes[index].pointer, value);
    }

    /// Moves a vector's top and returns where it was, or stops if it is at its limit.
    fn advance(&mut self, index: usize, (top, limit): (i32, i32), bytes: i32) -> Value {
        let (place, limit, exit) = (self.get(top), self.get(limit), self.exit(index));
        self.jump_when((place, IntCC::Equal, limit), exit);
        if bytes != 0 {
            let next = self.plus(place, bytes.into());
            self.set(top, next);
        }
        place
    }
}
