//! The memory behind `allocate`. Its books are kept outside it, where no program can harm them.

use super::address::{Cell, HEAP, offset};

const SMALLEST: usize = 16;

#[derive(Clone, Debug, Default)]
pub struct Heap {
    pub bytes: Vec<u8>,
    /// By address, with no gaps.
    pub blocks: Vec<Block>,
    /// For each class of size, the first free block.
    pub free: Vec<Option<u32>>,
    /// By the low bits of its start, the block that was last given out there. Each is only a guess.
    guesses: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    start: usize,
    size: usize,
    is_free: bool,
    next_free: Option<u32>,
}

/// Four sizes for each power of two, so at most a fifth of a large block is wasted.
fn rounded(size: usize) -> usize {
    let size = size.max(SMALLEST);
    size.next_multiple_of((1 << (size.ilog2() - 2)).max(SMALLEST))
}

fn class(rounded: usize) -> usize {
    let power = rounded.ilog2() as usize;
    power * 4 + (rounded >> (power - 2) & 3)
}

impl Heap {
    pub fn size(&self) -> usize {
        self.bytes.len() + size_of_val(&self.blocks[..])
    }

    /// The heap may grow by `room` bytes.
    pub fn allocate(&mut self, size: Cell, room: usize) -> Option<Cell> {
        let size = rounded(usize::try_from(size).ok()?);
        if let Some(first) = self.free.get_mut(class(size))
            && let Some(number) = *first
        {
            let block = &mut self.blocks[number as usize];
            (*first, block.is_free) = (block.next_free, false);
            return Some(self.give_out(number));
        }
        let start = self.bytes.len();
        u32::try_from(self.blocks.len()).ok()?;
        self.grow(size, room.checked_sub(size_of::<Block>())?)?;
        self.blocks.push(Block { start, size, is_free: false, next_free: None });
        if self.guesses.len() < 2 * self.blocks.len() {
            self.guesses.resize((4 * self.blocks.len()).next_power_of_two(), 0);
        }
        Some(self.give_out(self.blocks.len() as u32 - 1))
    }

    #[inline]
    fn give_out(&mut self, number: u32) -> Cell {
        let start = self.blocks[number as usize].start;
        let place = self.place_of_guess(start);
        self.guesses.get_mut(place).into_iter().for_each(|guess| *guess = number);
        HEAP + start as Cell
    }

    fn place_of_guess(&self, start: usize) -> usize {
        (start / SMALLEST) & self.guesses.len().wrapping_sub(1)
    }

    pub fn release(&mut self, address: Cell) -> Option<()> {
        if address == 0 {
            return Some(());
        }
        let number = self.block_at(address)?;
        if number + 1 == self.blocks.len() {
            self.bytes.truncate(self.blocks.pop()?.start);
            return Some(());
        }
        let block = &mut self.blocks[number];
        self.free.resize(self.free.len().max(class(block.size) + 1), None);
        block.next_free = self.free[class(block.size)].replace(number as u32);
        block.is_free = true;
        Some(())
    }

    pub fn resize(&mut self, address: Cell, size: Cell, room: usize) -> Option<Cell> {
        let (number, wanted) = (self.block_at(address)?, rounded(usize::try_from(size).ok()?));
        let Block { start, size: old, .. } = self.blocks[number];
        if wanted <= old {
            return Some(address);
        } else if number + 1 == self.blocks.len() {
            self.grow(wanted - old, room)?;
            self.blocks[number].size = wanted;
            return Some(address);
        }
        let new = self.allocate(size, room)?;
        self.bytes.copy_within(start..start + old, offset(new, HEAP));
        self.release(address)?;
        Some(new)
    }

    /// The start of the block in use that holds this address.
    pub fn owner(&self, address: Cell) -> Option<Cell> {
        let at = Some(offset(address, HEAP)).filter(|&at| at < self.bytes.len())?;
        let block = self.blocks[self.blocks.partition_point(|block| block.start <= at) - 1];
        (!block.is_free).then_some(HEAP + block.start as Cell)
    }

    fn grow(&mut self, more: usize, room: usize) -> Option<()> {
        (more <= room && self.bytes.try_reserve(more).is_ok())
            .then(|| self.bytes.resize(self.bytes.len() + more, 0))
    }

    fn block_at(&self, address: Cell) -> Option<usize> {
        let start = offset(address, HEAP);
        let guess = self.guesses.get(self.place_of_guess(start)).map(|&number| number as usize);
        let found = guess
            .filter(|&number| self.blocks.get(number).is_some_and(|block| block.start == start));
        found
            .or_else(|| self.blocks.binary_search_by_key(&start, |block| block.start).ok())
            .filter(|&number| !self.blocks[number].is_free)
    }
}
