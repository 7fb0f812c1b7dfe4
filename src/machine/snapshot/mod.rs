//! Copies of a machine's state, which share what has not changed and count their memory.

mod mirror;

use std::any::Any;
use std::cell::Cell;
use std::rc::Rc;

pub use mirror::{Mirror, Part};

/// Small enough that a change copies little, large enough that the table of pages is small.
const PAGE_BYTES: usize = 8 << 10;

/// A copy of a machine's state, which only that machine can read.
pub struct Snapshot(pub Box<dyn Any>);

/// The memory that all of one history's snapshots may have, and do have.
#[derive(Clone, Debug)]
pub struct Budget {
    most: usize,
    used: Rc<Cell<usize>>,
}

/// Bytes that count against a budget until this is dropped.
#[derive(Debug)]
pub struct Lease {
    bytes: usize,
    used: Rc<Cell<usize>>,
}

/// A copy of a slice.
pub struct Pages<T> {
    pages: Vec<Rc<Page<T>>>,
    _table: Lease,
}

struct Page<T> {
    items: Box<[T]>,
    _lease: Lease,
}

impl Budget {
    pub fn new(most: usize) -> Self {
        Self { most, used: Rc::default() }
    }

    pub fn most(&self) -> usize {
        self.most
    }

    pub fn used(&self) -> usize {
        self.used.get()
    }

    pub fn lease(&self, bytes: usize) -> Option<Lease> {
        let used = self.used().checked_add(bytes).filter(|&used| used <= self.most)?;
        self.used.set(used);
        Some(Lease { bytes, used: Rc::clone(&self.used) })
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.used.set(self.used.get() - self.bytes);
    }
}

impl<T: Clone + PartialEq> Page<T> {
    /// One of the candidates, if it has these items.
    fn of(
        items: &[T],
        candidates: [Option<&Rc<Self>>; 2],
        budget: &Budget,
        outside: fn(&T) -> usize,
    ) -> Option<Rc<Self>> {
        if let Some(same) = candidates.into_iter().flatten().find(|page| *page.items == *items) {
            return Some(Rc::clone(same));
        }
        let bytes = size_of_val(items) + items.iter().map(outside).sum::<usize>();
        let lease = budget.lease(bytes + 2 * size_of::<Self>())?;
        Some(Rc::new(Self { items: items.into(), _lease: lease }))
    }
}

impl<T: Clone + PartialEq> Pages<T> {
    pub const ITEMS: usize = PAGE_BYTES / size_of::<T>();

    /// Shares the pages that are as in `near`, or as the page before.
    /// `outside` is the memory that an item holds outside itself. `None` if over the budget.
    pub fn copy(
        items: &[T],
        near: Option<&Self>,
        budget: &Budget,
        outside: fn(&T) -> usize,
    ) -> Option<Self> {
        let count = items.len().div_ceil(Self::ITEMS);
        let (table, mut pages) =
            (budget.lease(count * size_of::<usize>())?, Vec::<Rc<Page<T>>>::with_capacity(count));
        for (number, items) in items.chunks(Self::ITEMS).enumerate() {
            let candidates = [near.and_then(|near| near.pages.get(number)), pages.last()];
            pages.push(Page::of(items, candidates, budget, outside)?);
        }
        Some(Self { pages, _table: table })
    }

    /// The vector gets no more capacity than it needs, or than it had.
    pub fn copy_to(&self, items: &mut Vec<T>) {
        items.clear();
        items.reserve_exact(self.pages.iter().map(|page| page.items.len()).sum());
        self.pages.iter().for_each(|page| items.extend_from_slice(&page.items));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_share_pages_and_keep_to_the_budget() {
        let (budget, mut items) = (Budget::new(120_000), (0..25_000u32).collect::<Vec<_>>());
        let first = Pages::copy(&items, None, &budget, |_| 0).unwrap();
        items[7] = 0;
        let second = Pages::copy(&items, Some(&first), &budget, |_| 0).unwrap();
        assert!(Pages::copy(&items, None, &budget, |_| 0).is_none());
        first.copy_to(&mut items);
        assert!(items.iter().copied().eq(0..25_000));
        drop((first, second));
        assert_eq!(budget.used(), 0);
    }
}
