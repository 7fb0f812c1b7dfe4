//! A bounded stack whose buffer outlasts its items, so that a failed word can be taken back.

use std::ops::{Deref, DerefMut};

use super::address::Cell;
use super::throw::{Outcome, Trouble, throw, throw_with};
use crate::source::text::counted;

const FIRST_BUFFER: usize = 64;

#[derive(Debug)]
pub struct Stack<T> {
    /// Never longer than `most`. What lies past the height means nothing.
    pub buffer: Vec<T>,
    pub height: usize,
    /// The lowest item that has been used since this was last set.
    pub reach: usize,
    /// So many items have not been used. Those that it sinks past are kept, from the top down.
    pub floor: usize,
    pub taken: Vec<T>,
    most: usize,
    /// The code for underflow is the next one down.
    overflow: Cell,
}

impl<T: Copy + Default> Stack<T> {
    pub fn new(most: usize, overflow: Cell) -> Self {
        Self {
            buffer: Vec::new(),
            height: 0,
            reach: usize::MAX,
            floor: 0,
            taken: Vec::new(),
            most,
            overflow,
        }
    }

    /// A stack with the same bounds.
    pub fn with(&self, items: &[T]) -> Self {
        Self { buffer: items.to_vec(), height: items.len(), ..Self::new(self.most, self.overflow) }
    }

    pub fn most(&self) -> usize {
        self.most
    }

    /// Makes sure that this many more fit.
    #[inline]
    pub fn reserve(&mut self, more: usize) -> Outcome {
        if more > self.buffer.len() - self.height { self.grow(more) } else { Ok(()) }
    }

    #[cold]
    fn grow(&mut self, more: usize) -> Outcome {
        if more > self.most - self.height {
            return Err(throw_with(
                self.overflow,
                format!("{} (--max-memory)", counted(self.most as u64, "item")),
            ));
        }
        let wanted = ((self.height + more) * 2).max(FIRST_BUFFER);
        self.buffer.resize(wanted.min(self.most), T::default());
        Ok(())
    }

    #[inline]
    pub fn push(&mut self, item: T) -> Outcome {
        self.give([item])
    }

    #[inline]
    pub fn give<const N: usize>(&mut self, items: [T; N]) -> Outcome {
        self.extend(&items)
    }

    #[inline]
    pub fn extend(&mut self, items: &[T]) -> Outcome {
        self.reserve(items.len())?;
        self.buffer[self.height..][..items.len()].copy_from_slice(items);
        self.height += items.len();
        Ok(())
    }

    #[inline]
    pub fn pop(&mut self) -> Outcome<T> {
        self.take().map(|[item]| item)
    }

    /// The top is last.
    #[inline]
    pub fn take<const N: usize>(&mut self) -> Outcome<[T; N]> {
        let items = self.peek()?;
        self.height -= N;
        Ok(items)
    }

    #[inline]
    pub fn peek<const N: usize>(&mut self) -> Outcome<[T; N]> {
        let items = self.last_chunk().copied().ok_or_else(|| self.underflow())?;
        self.touch(self.height - N);
        Ok(items)
    }

    #[inline]
    fn touch(&mut self, first: usize) {
        self.reach = self.reach.min(first);
        if first < self.floor {
            self.taken.extend(self.buffer[first..self.floor].iter().rev());
            self.floor = first;
        }
    }

    /// As many as a program asks for.
    pub fn top(&mut self, count: Cell) -> Outcome<&mut [T]> {
        let first = usize::try_from(count).ok().and_then(|count| self.height.checked_sub(count));
        let first = first.ok_or_else(|| self.underflow())?;
        self.touch(first);
        Ok(&mut self[first..])
    }

    pub fn truncate(&mut self, height: usize) {
        self.touch(height);
        self.height = self.height.min(height);
    }

    /// New items are zero.
    pub fn resize(&mut self, height: usize) -> Outcome {
        if let Some(more) = height.checked_sub(self.height) {
            self.reserve(more)?;
            self.buffer[self.height..height].fill(T::default());
        }
        self.touch(height);
        self.height = height;
        Ok(())
    }

    fn underflow(&self) -> Trouble {
        throw(self.overflow - 1)
    }
}

impl<T> Deref for Stack<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.buffer[..self.height]
    }
}

impl<T> DerefMut for Stack<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.buffer[..self.height]
    }
}
