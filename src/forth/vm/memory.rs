//! Every read and write of an address, each checked against the bounds of its range.

use std::rc::Rc;

use super::{Overwritten, Vm};
use crate::forth::parts::address::{
    ARGUMENTS, BASE, CELL, Cell, DATA, DATA_END, FIRST_HERE, HEAP, LOCALS, NAMES, Stretch, TEXT,
    aligned, offset,
};
use crate::forth::parts::heap::Heap;
use crate::forth::parts::number::shown;
use crate::forth::parts::shown::shown_float;
use crate::forth::parts::throw::{
    BAD_ADDRESS, DICTIONARY_OVERFLOW, LONG_STRING, Outcome, Trouble, throw, throw_with,
};
use crate::machine::Value;

/// Programs use the bytes past `here` as scratch space. They are made when they are first used.
const MARGIN: usize = 8 << 20;
pub const GROWTH: usize = 64 << 10;

/// A string that is printed or kept is copied outside the memory limit.
const LONGEST_STRING: usize = 64 << 20;
const LAST_HERE: Cell = DATA_END / 2;

fn part(bytes: &[u8], start: usize, length: Cell) -> Option<&[u8]> {
    bytes.get(start..)?.get(..usize::try_from(length).ok()?)
}

impl Vm {
    #[inline]
    pub fn bytes(&self, address: Cell, length: Cell) -> Outcome<&[u8]> {
        let usual = if address >= HEAP {
            part(&self.heap.bytes, offset(address, HEAP), length)
        } else {
            part(&self.data, offset(address, DATA), length)
        };
        usual.map_or_else(|| self.other_bytes(address, length), Ok)
    }

    #[inline(never)]
    fn other_bytes(&self, address: Cell, length: Cell) -> Outcome<&[u8]> {
        let found = match address {
            _ if length == 0 => Some(&[][..]),
            HEAP.. => None,
            LOCALS.. => self.mapped(address).and_then(|bytes| part(bytes, 0, length)),
            TEXT.. => part(self.library.text_from(offset(address, TEXT)), 0, length),
            ARGUMENTS.. => part(&self.arguments, offset(address, ARGUMENTS), length),
            NAMES.. => part(&self.dictionary.names, offset(address, NAMES), length),
            DATA.. => None,
            _ => part(self.registers.variables.as_flattened(), offset(address, BASE), length),
        };
        found.ok_or_else(|| self.missing(address, length))
    }

    #[cold]
    fn missing(&self, address: Cell, length: Cell) -> Trouble {
        let end = offset(address, DATA).saturating_add(length as usize);
        match length {
            _ if end <= offset(self.registers.here, DATA) + MARGIN.min(self.room()) => {
                Trouble::Short(end)
            }
            1 | CELL => throw_with(BAD_ADDRESS, address.to_string()),
            _ => throw_with(BAD_ADDRESS, format!("{} bytes at {address}", length as u64)),
        }
    }

    pub fn grow_data(&mut self, bytes: usize) {
        if bytes > self.data.len() {
            Rc::make_mut(&mut self.data).resize(bytes.next_multiple_of(GROWTH), 0);
        }
    }

    /// The address becomes the last one used.
    pub fn bytes_mut(&mut self, address: Cell, length: Cell) -> Outcome<&mut [u8]> {
        if !self.bytes_around(address, length)?.is_empty() {
            self.note_overwriting(Stretch::new(address, length));
        }
        self.bytes_around(address, length)
    }

    /// For a copy within them. Only its target counts as written, through [`Self::bytes_mut`].
    pub fn bytes_around(&mut self, address: Cell, length: Cell) -> Outcome<&mut [u8]> {
        if length == 0 {
            return Ok(&mut []);
        }
        self.bytes(address, length)?;
        if (LOCALS..HEAP).contains(&address) {
            return Ok(&mut self.mapped_mut(address).unwrap_or_default()[..length as usize]);
        } else if (NAMES..LOCALS).contains(&address) {
            return Err(throw_with(BAD_ADDRESS, format!("{address} can only be read")));
        }
        self.note_use(address);
        let (bytes, start) = match address {
            HEAP.. => (&mut Rc::make_mut(&mut self.heap).bytes[..], HEAP),
            DATA.. => (&mut Rc::make_mut(&mut self.data)[..], DATA),
            _ => (self.registers.variables.as_flattened_mut(), BASE),
        };
        Ok(&mut bytes[offset(address, start)..][..length as usize])
    }

    #[inline]
    fn note_overwriting(&mut self, bytes: Stretch) {
        for &(probe, watched) in self.watched.iter().filter(|(_, watched)| watched.meets(bytes)) {
            let start = watched.cells_in(bytes).next().unwrap_or(watched.start);
            let old = watched.cells_in(bytes).map(|address| self.cell_or_zero(address)).collect();
            self.overwritten.push(Overwritten { probe, start, old });
        }
    }

    /// For moving or dropping a block, which changes bytes without a write.
    pub fn heap_mut(&mut self) -> &mut Heap {
        self.note_overwriting(Stretch { start: HEAP, end: Cell::MAX });
        Rc::make_mut(&mut self.heap)
    }

    pub fn note_use(&mut self, address: Cell) {
        if (DATA..DATA_END).contains(&address) || address >= HEAP {
            self.registers.last_address = address;
        }
    }

    /// Leaves no trace, unlike [`Self::fetch`].
    pub fn cell(&self, address: Cell) -> Outcome<Cell> {
        let bytes = self.bytes(address, CELL)?;
        Ok(bytes.first_chunk().map_or(0, |bytes| Cell::from_le_bytes(*bytes)))
    }

    /// The cell at an address. Memory that is yet to be made will start as zeros.
    pub fn cell_or_zero(&self, address: Cell) -> Cell {
        self.cell(address).unwrap_or_else(|_| {
            let byte =
                |distance| self.bytes(address.wrapping_add(distance), 1).map_or(0, |byte| byte[0]);
            Cell::from_le_bytes([0, 1, 2, 3, 4, 5, 6, 7].map(byte))
        })
    }

    /// A value of the cell at this address, as a float if it was declared to be one.
    pub fn shown_at(&self, address: Cell, value: Cell) -> Value {
        let is_a_float = matches!(self.dictionary.owner(address), Some((id, 0)) if self.dictionary.word(id).holds_a_float);
        if is_a_float { shown_float(value) } else { shown(value) }
    }

    pub fn fetch(&mut self, address: Cell) -> Outcome<Cell> {
        self.cell(address).inspect(|_| self.note_use(address))
    }

    pub fn store(&mut self, address: Cell, value: Cell) -> Outcome {
        self.write(address, &value.to_le_bytes())
    }

    /// In the order of the stack: the second cell in memory comes first.
    pub fn fetch_pair(&mut self, address: Cell) -> Outcome<[Cell; 2]> {
        Ok([self.cell(address.wrapping_add(CELL))?, self.fetch(address)?])
    }

    pub fn store_pair(&mut self, address: Cell, [under, top]: [Cell; 2]) -> Outcome {
        self.write(address, [top.to_le_bytes(), under.to_le_bytes()].as_flattened())
    }

    pub fn write(&mut self, address: Cell, bytes: &[u8]) -> Outcome {
        self.bytes_mut(address, bytes.len() as Cell)?.copy_from_slice(bytes);
        Ok(())
    }

    /// The two may overlap.
    pub fn copy(&mut self, from: Cell, to: Cell, length: Cell) -> Outcome {
        self.bytes(from, length)?;
        if self.bytes_mut(to, length)?.is_empty() {
            return Ok(());
        }
        let (first, distance) = (from.min(to), from.abs_diff(to) as Cell);
        if let Ok(both) = self.bytes_around(first, distance + length) {
            let start = offset(from, first);
            both.copy_within(start..start + length as usize, offset(to, first));
            self.note_use(to);
            return Ok(());
        }
        let bytes = self.bytes(from, length)?.to_vec();
        self.write(to, &bytes)
    }

    /// Takes an address and a length from the stack.
    pub fn pop_string(&mut self) -> Outcome<Vec<u8>> {
        let [address, length] = self.stack.take()?;
        let text = self.bytes(address, length)?;
        if text.len() > LONGEST_STRING { Err(throw(LONG_STRING)) } else { Ok(text.to_vec()) }
    }

    /// One of the system's own, such as [`BASE`].
    pub fn variable(&self, address: Cell) -> Cell {
        Cell::from_le_bytes(self.registers.variables[offset(address, BASE) / CELL as usize])
    }

    pub fn set_variable(&mut self, address: Cell, value: Cell) {
        self.registers.variables[offset(address, BASE) / CELL as usize] = value.to_le_bytes();
    }

    /// The bytes left for data, the heap and code together. The stacks have the other quarter.
    pub fn room(&self) -> usize {
        let most = usize::try_from(self.limits.memory.0 / 4 * 3).unwrap_or(usize::MAX);
        let data = offset(self.registers.here, FIRST_HERE);
        most.saturating_sub(data + self.heap.size() + self.dictionary.size() + self.outer.size())
    }

    pub fn out_of_room(&self) -> Trouble {
        throw_with(DICTIONARY_OVERFLOW, self.limits.out_of_memory().0)
    }

    pub fn allot(&mut self, bytes: Cell) -> Outcome {
        let here = self.registers.here.saturating_add(bytes);
        if here < FIRST_HERE {
            return Err(throw_with(BAD_ADDRESS, "`allot` gives back more than was taken"));
        } else if bytes > 0 && (bytes as u64 > self.room() as u64 || here > LAST_HERE) {
            return Err(self.out_of_room());
        }
        self.grow_data(offset(here, DATA) + GROWTH);
        self.registers.here = here;
        Ok(())
    }

    /// How far `here` can go before `allot` has more to do than move it.
    pub fn free_until(&self) -> Cell {
        let made = DATA + (self.data.len() - GROWTH) as Cell;
        match self.room() {
            0 => 0,
            room => {
                made.min(LAST_HERE).min(self.registers.here.saturating_add_unsigned(room as u64))
            }
        }
    }

    /// A copy on the heap, which does not count as the last address used.
    pub fn keep_on_heap(&mut self, bytes: &[u8]) -> Outcome<Cell> {
        let (room, last_address) = (self.room(), self.registers.last_address);
        let address = Rc::make_mut(&mut self.heap)
            .allocate(bytes.len() as Cell, room)
            .ok_or_else(|| self.out_of_room())?;
        self.write(address, bytes)?;
        self.registers.last_address = last_address;
        Ok(address)
    }

    pub fn align(&mut self) -> Outcome {
        self.allot(aligned(self.registers.here) - self.registers.here)
    }

    /// Adds them to the data space, and returns where.
    pub fn comma(&mut self, bytes: &[u8]) -> Outcome<Cell> {
        let address = self.registers.here;
        self.allot(bytes.len() as Cell)?;
        self.write(address, bytes)?;
        Ok(address)
    }
}
