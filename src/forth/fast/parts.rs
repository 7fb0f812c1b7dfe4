//! The stacks and the memory, as the fast loop borrows them. `None` means "ask the stepper".

use crate::forth::parts::address::{Cell, DATA, FIRST_HERE, HEAP, offset};
use crate::forth::parts::stack::Stack;

/// The height has 32 bits. One that goes below zero is then far past the buffer, so a single
/// comparison finds both underflow and overflow.
pub struct Lane<'a, T> {
    pub buffer: &'a mut [T],
    pub height: u32,
}

pub struct Space<'a> {
    pub data: &'a mut [u8],
    pub heap: &'a mut [u8],
    pub last_address: Cell,

    pub here: Cell,
    pub free_until: Cell,
    pub output: &'a mut Vec<u8>,
    /// Output of this length needs attention.
    pub output_limit: usize,
}

/// Reads the items one by one. A wide read of cells that were just stored apart stalls the processor.
#[inline(always)]
pub fn load<const N: usize>(items: &[Cell]) -> [Cell; N] {
    // SAFETY: each pointer comes from a reference.
    std::array::from_fn(|at| unsafe { std::ptr::read_volatile(&items[at]) })
}

impl<'a, T: Copy> Lane<'a, T> {
    #[inline(always)]
    pub fn of(stack: &'a mut Stack<T>) -> Self {
        Self { height: stack.height as u32, buffer: &mut stack.buffer }
    }

    /// What is under the floor is then for the stepper to use.
    #[inline(always)]
    pub fn above(stack: &'a mut Stack<T>, floor: usize) -> Self {
        Self { height: (stack.height - floor) as u32, buffer: &mut stack.buffer[floor..] }
    }

    /// It starts this far under the top.
    #[inline(always)]
    pub fn window<const N: usize>(&mut self, depth: u32) -> Option<&mut [T; N]> {
        let start = self.height.wrapping_sub(depth) as usize;
        self.buffer.get_mut(start..start.checked_add(N)?)?.first_chunk_mut()
    }

    #[inline(always)]
    pub fn peek<const N: usize>(&mut self) -> Option<[T; N]> {
        self.window(N as u32).copied()
    }

    #[inline(always)]
    pub fn take<const N: usize>(&mut self) -> Option<[T; N]> {
        let items = self.peek()?;
        self.height -= N as u32;
        Some(items)
    }

    #[inline(always)]
    pub fn item(&self, depth: u32) -> Option<T> {
        self.buffer.get(self.height.wrapping_sub(depth + 1) as usize).copied()
    }

    /// Counts from the bottom.
    #[inline(always)]
    pub fn get(&self, at: u32) -> Option<T> {
        self.buffer.get(at as usize).copied().filter(|_| at < self.height)
    }

    #[inline(always)]
    pub fn give<const N: usize>(&mut self, items: [T; N]) -> Option<()> {
        *self.window(0)? = items;
        self.height += N as u32;
        Some(())
    }
}

/// The alarm is not heard within a batch of steps, so each must be quick.
fn short(length: Cell) -> Option<usize> {
    (1..=512).contains(&length).then_some(length as usize)
}

impl Space<'_> {
    #[inline(always)]
    pub fn at<const N: usize>(&mut self, address: Cell) -> Option<&mut [u8; N]> {
        let part = |bytes: &[u8], start| {
            let start = offset(address, start);
            (bytes.len() >= N && start <= bytes.len() - N).then_some(start)
        };
        match part(self.data, DATA) {
            Some(start) => self.data[start..].first_chunk_mut(),
            None => {
                let start = part(self.heap, HEAP)?;
                self.heap[start..].first_chunk_mut()
            }
        }
    }

    #[inline(always)]
    pub fn peek<const N: usize>(&self, address: Cell) -> Option<[u8; N]> {
        let part =
            |bytes: &[u8], start| bytes.get(offset(address, start)..)?.first_chunk().copied();
        part(self.data, DATA).or_else(|| part(self.heap, HEAP))
    }

    /// Leaves no trace, unlike [`Self::read`].
    #[inline(always)]
    pub fn cell(&mut self, address: Cell) -> Option<Cell> {
        self.at(address).map(|bytes| Cell::from_le_bytes(*bytes))
    }

    #[inline(always)]
    pub fn byte(&mut self, address: Cell) -> Option<Cell> {
        self.at(address).map(|&mut [byte]| byte.into())
    }

    #[inline(always)]
    pub fn read<const N: usize>(&mut self, address: Cell) -> Option<[u8; N]> {
        let bytes = *self.at(address)?;
        self.last_address = address;
        Some(bytes)
    }

    #[inline(always)]
    pub fn write<const N: usize>(&mut self, address: Cell, bytes: [u8; N]) -> Option<()> {
        *self.at(address)? = bytes;
        self.last_address = address;
        Some(())
    }

    #[inline(always)]
    pub fn fetch(&mut self, address: Cell) -> Option<Cell> {
        self.read(address).map(Cell::from_le_bytes)
    }

    #[inline(always)]
    pub fn fetch_byte(&mut self, address: Cell) -> Option<Cell> {
        self.read(address).map(|[byte]| byte.into())
    }

    #[inline(always)]
    pub fn store(&mut self, address: Cell, value: Cell) -> Option<()> {
        self.write(address, value.to_le_bytes())
    }

    /// Those from this address on, for a write of any length.
    fn bytes_from(&mut self, address: Cell) -> Option<&mut [u8]> {
        match address {
            HEAP.. => self.heap.get_mut(offset(address, HEAP)..),
            _ => self.data.get_mut(offset(address, DATA)..),
        }
    }

    pub fn fill(&mut self, address: Cell, length: Cell, byte: u8) -> Option<()> {
        let length = short(length)?;
        self.bytes_from(address)?.get_mut(..length)?.fill(byte);
        self.last_address = address;
        Some(())
    }

    /// Only where the two do not overlap, so that it serves every word that copies.
    pub fn copy(&mut self, from: Cell, to: Cell, length: Cell) -> Option<()> {
        let (length, distance) = (short(length)?, usize::try_from(from.abs_diff(to)).ok()?);
        let (low, high) = self.bytes_from(from.min(to))?.split_at_mut_checked(distance)?;
        let (source, target) = if from < to { (low, high) } else { (high, low) };
        target.get_mut(..length)?.copy_from_slice(source.get(..length)?);
        self.last_address = to;
        Some(())
    }

    #[inline(always)]
    pub fn allot(&mut self, bytes: Cell) -> Option<()> {
        self.here = self
            .here
            .checked_add(bytes)
            .filter(|here| (FIRST_HERE..=self.free_until).contains(here))?;
        Some(())
    }

    #[inline(always)]
    pub fn comma<const N: usize>(&mut self, bytes: [u8; N]) -> Option<()> {
        let end = Some(self.here + N as Cell).filter(|&end| end <= self.free_until)?;
        self.write(self.here, bytes)?;
        self.here = end;
        Some(())
    }

    pub fn print(&mut self, byte: u8) -> Option<()> {
        (self.output.len() + 1 < self.output_limit).then(|| self.output.push(byte))
    }

    #[inline(always)]
    pub fn add(&mut self, address: Cell, more: Cell) -> Option<()> {
        let old = self.cell(address)?;
        self.store(address, old.wrapping_add(more))
    }
}
