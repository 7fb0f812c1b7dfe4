//! The one table through which all repeats over cases go on.

use std::mem::offset_of;

use cranelift_codegen::ir::{BlockArg, InstBuilder, JumpTableData, Value, types};

use super::calls::Links;
use super::emitter::{Emitter, WORD, flags};
use crate::brainfuck::ir::Case;

impl Emitter<'_, '_> {
    /// The base must be at the pointer.
    pub fn jump_to_case(&mut self, number: Value, links: &Links) {
        if let Some(table) = links.cases {
            self.ins().jump(table, &[BlockArg::from(number)]);
        }
    }

    pub fn finish_cases(&mut self, links: &Links) {
        let Some(table) = links.cases else { return };
        let number = self.builder.append_block_param(table, WORD);
        self.builder.switch_to_block(table);
        let offset = self.times(number, size_of::<Case>() as i64);
        let case = self.plus(offset, self.ir.cases.as_ptr().expose_provenance() as i64);
        let pointer = self.ins().sload32(flags(), case, offset_of!(Case, pointer) as i32);
        let (bytes, base) = (self.times(pointer, self.bytes(1).into()), self.var(self.base));
        let base = self.ins().isub(base, bytes);
        self.builder.def_var(self.base, base);

        let (cold, number) = (self.builder.create_block(), self.ins().ireduce(types::I32, number));
        let mut call = |block| self.builder.func.dfg.block_call(block, &[]);
        let landing = |case: &Case| {
            links.enters.get(&(case.node as usize)).map_or(cold, |landing| landing.checked)
        };
        let targets: Vec<_> = self.ir.cases.iter().map(landing).map(&mut call).collect();
        let data = JumpTableData::new(call(cold), &targets);
        let table = self.builder.create_jump_table(data);
        self.ins().br_table(number, table);

        self.builder.set_cold_block(cold);
        self.builder.switch_to_block(cold);
        let node = self.ins().load(types::I32, flags(), case, offset_of!(Case, node) as i32);
        let fuel = self.var(self.fuel);
        self.leave_with(node, base, fuel);
    }
}
