//! The stacks as memory, for `sp@`, `rp@` and locals that have an address.

use super::Vm;
use crate::forth::parts::address::{
    CELL, Cell, LOCALS, RETURNS_BOTTOM, STACK_BOTTOM, STACK_BYTES, offset,
};

#[derive(Clone, Copy)]
enum Mapped {
    Locals,
    Stack,
    Returns,
}

impl Vm {
    /// Which one, and the bytes of it from this address on. In a stack that goes down, they end with their cell.
    fn find_mapped(&self, address: Cell) -> Option<(Mapped, std::ops::Range<usize>)> {
        (!self.is_lent).then_some(())?;
        if (LOCALS..LOCALS + STACK_BYTES).contains(&address) {
            return Some((Mapped::Locals, offset(address, LOCALS)..size_of_val(&self.locals[..])));
        }
        let stacks = [(Mapped::Stack, STACK_BOTTOM), (Mapped::Returns, RETURNS_BOTTOM)];
        let (mapped, bottom) = stacks
            .into_iter()
            .find(|(_, bottom)| (bottom - STACK_BYTES..*bottom).contains(&address))?;
        let cell = (bottom - 1 - address) / CELL * CELL;
        Some((mapped, (cell + address % CELL) as usize..(cell + CELL) as usize))
    }

    pub(super) fn mapped(&self, address: Cell) -> Option<&[u8]> {
        let (mapped, bytes) = self.find_mapped(address)?;
        let cells = match mapped {
            Mapped::Locals => &self.locals,
            Mapped::Stack => &self.stack,
            Mapped::Returns => &self.returns,
        };
        bytemuck::cast_slice(cells).get(bytes)
    }

    pub(super) fn mapped_mut(&mut self, address: Cell) -> Option<&mut [u8]> {
        let (mapped, bytes) = self.find_mapped(address)?;
        let cells = match mapped {
            Mapped::Locals => &mut self.locals,
            Mapped::Stack => &mut self.stack,
            Mapped::Returns => &mut self.returns,
        };
        bytemuck::cast_slice_mut(cells).get_mut(bytes)
    }
}
