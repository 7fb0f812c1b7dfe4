//! Native reads and writes, each checked against the bounds of its area.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};

use super::context::{self, Context, EQUAL, HEAP_BIT, Screen};
use super::emitter::{Emitter, WORD, flags};
use super::plan::Caution;
use crate::forth::fast::form::Form;
use crate::forth::fast::watches::{ENTRIES, SIZES};
use crate::forth::parts::address::{CELL, Cell, DATA, DATA_END};

/// What one form reads or writes.
#[derive(Clone, Copy)]
pub struct Access {
    pub address: Value,
    pub size: Cell,
    pub writes: bool,
}

impl Emitter<'_, '_> {
    /// `None` unless native code makes it itself.
    pub fn access(&mut self, form: Form) -> Option<Access> {
        let size = match form {
            Form::FetchByte | Form::StoreByte | Form::Count => 1,
            Form::FetchPair | Form::StorePair => 2 * CELL,
            _ => CELL,
        };
        let (reads, writes) = form.uses_memory();
        let address = match form {
            Form::Value(at)
            | Form::To(at)
            | Form::FloatValue(at)
            | Form::ToFloat(at)
            | Form::Deferred(at) => self.number(at),
            Form::Move | Form::Fill | Form::Comma | Form::CommaByte => return None,
            _ if reads || writes => {
                let [address] = self.take();
                self.give(&[address]);
                address
            }
            _ => return None,
        };
        Some(Access { address, size, writes })
    }

    pub fn looks_like_data(&self, value: Value) -> bool {
        self.in_data.contains(&value)
            || self.constant(value).is_some_and(|number| (DATA..DATA_END).contains(&number))
    }

    /// Where so many bytes at this address really are.
    pub fn locate(&mut self, address: Value, size: Cell, caution: Caution) -> Value {
        let limits = offset_of!(Context, limits)
            + SIZES.iter().position(|&own| own == size).unwrap_or(2) * size_of::<[usize; 2]>();
        let (area, offset) = if caution == Caution::Bold && self.looks_like_data(address) {
            (self.context, self.plus(address, -DATA))
        } else {
            let shifted = self.builder.ins().ushr_imm_s(address, HEAP_BIT - 3);
            let area = self.builder.ins().band_imm_s(shifted, CELL);
            let area = self.builder.ins().iadd(self.context, area);
            let start =
                self.builder.ins().load(WORD, flags(), area, offset_of!(Context, starts) as i32);
            (area, self.builder.ins().isub(address, start))
        };
        if !self
            .constant(address)
            .is_some_and(|number| (DATA..=self.plan.data_end - size).contains(&number))
        {
            let limit = self.builder.ins().load(WORD, flags(), area, limits as i32);
            let is_inside = self.builder.ins().icmp(IntCC::UnsignedLessThan, offset, limit);
            self.require(is_inside);
        }
        let buffer =
            self.builder.ins().load(WORD, flags(), area, offset_of!(Context, buffers) as i32);
        self.builder.ins().iadd(buffer, offset)
    }

    /// Returns whether this is one of the other words for memory that are quicker than a call of the word.
    pub fn use_bytes(&mut self, name: &str) -> bool {
        match name {
            "move" | "cmove" | "cmove>" | "fill" => {
                let mut arguments = self.take::<3>().to_vec();
                arguments.extend((name != "fill").then(|| self.number((name == "move").into())));
                self.settle_address();
                let function = self.pointer(if name == "fill" {
                    context::fill as *const ()
                } else {
                    context::copy as *const ()
                });
                let is_done = self.call(function, &arguments);
                self.require(is_done);
            }
            "compare" => {
                let (arguments, function) =
                    (self.take::<4>(), self.pointer(context::compare as *const ()));
                let answer = self.call(function, &arguments);
                self.require(answer);
                let order = self.plus(answer, -EQUAL);
                self.give(&[order]);
            }
            "w@" | "uw@" | "sw@" | "l@" | "ul@" | "sl@" | "w!" | "l!" => {
                let [address] = self.take();
                let place = self.locate(address, CELL, Caution::AnyArea);
                let kind = if name.contains('w') { types::I16 } else { types::I32 };
                if name.ends_with('!') {
                    let [value] = self.take();
                    let part = self.builder.ins().ireduce(kind, value);
                    self.builder.ins().store(flags(), part, place, 0);
                } else {
                    let part = self.builder.ins().load(kind, flags(), place, 0);
                    let value = if name.starts_with('s') {
                        self.builder.ins().sextend(WORD, part)
                    } else {
                        self.builder.ins().uextend(WORD, part)
                    };
                    self.give(&[value]);
                }
                self.state.last_address = Some(address);
            }
            _ => return false,
        }
        true
    }

    /// Emits code that runs only if a watch may be near. It must leave the stacks as they are.
    pub fn if_watched(
        &mut self,
        Access { address, size, writes }: Access,
        emit: impl FnOnce(&mut Self) -> Option<()>,
    ) {
        let ([near, inside, next], state) =
            ([(); 3].map(|()| self.builder.create_block()), self.state.clone());
        let screen = offset_of!(Context, screens) + usize::from(writes) * size_of::<Screen>();
        let (table, index) = (
            self.field(screen + offset_of!(Screen, near)),
            self.builder.ins().band_imm_s(address, ENTRIES as Cell - 1),
        );
        let entry = self.builder.ins().iadd(table, index);
        let sizes = self.builder.ins().uload8(WORD, flags(), entry, 0);
        let is_near = self.builder.ins().band_imm_s(sizes, size);
        self.builder.ins().brif(is_near, near, &[], next, &[]);
        self.builder.switch_to_block(near);
        let (start, end, past) = (
            self.field(screen + offset_of!(Screen, start)),
            self.field(screen + offset_of!(Screen, end)),
            self.plus(address, size),
        );
        let (is_after, is_before) = (
            self.builder.ins().icmp(IntCC::SignedGreaterThan, past, start),
            self.builder.ins().icmp(IntCC::SignedLessThan, address, end),
        );
        let is_inside = self.builder.ins().band(is_after, is_before);
        self.builder.ins().brif(is_inside, inside, &[], next, &[]);
        self.builder.switch_to_block(inside);
        match emit(self) {
            Some(()) => _ = self.builder.ins().jump(next, &[]),
            None => self.give_up(),
        }
        self.builder.switch_to_block(next);
        self.state = state;
    }

    /// Of one byte or one cell, here and below.
    pub fn read(&mut self, place: Value, size: Cell) -> Value {
        if size == 1 {
            self.builder.ins().uload8(WORD, flags(), place, 0)
        } else {
            self.builder.ins().load(WORD, flags(), place, 0)
        }
    }

    pub fn write(&mut self, place: Value, size: Cell, value: Value) {
        if size == 1 {
            self.builder.ins().istore8(flags(), value, place, 0)
        } else {
            self.builder.ins().store(flags(), value, place, 0)
        };
    }
}
