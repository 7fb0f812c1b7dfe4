//! Saves and restores a vector that may be huge: only the pages that differ, and a few at a time.

use std::ops::Range;
use std::rc::Rc;
use std::task::Poll;
use std::time::Instant;

use super::{Budget, Page, Pages};

/// These take a fraction of a millisecond.
const PAGES_BETWEEN_CLOCKS: usize = 64;

/// For each page of a vector, a saved one that is known to be equal to it.
pub struct Mirror<T> {
    pages: Vec<Option<Rc<Page<T>>>>,
    outside: fn(&T) -> usize,
}

/// Saved pages, and the place in the vector where they belong.
pub struct Part<'a, T> {
    pub pages: &'a Pages<T>,
    pub start: usize,
}

struct Stopwatch {
    deadline: Option<Instant>,
    pages: usize,
}

impl<T: Clone + Default + PartialEq> Mirror<T> {
    const ITEMS: usize = Pages::<T>::ITEMS;

    /// `outside` is the memory that an item holds outside itself.
    pub fn new(outside: fn(&T) -> usize) -> Self {
        Self { pages: Vec::new(), outside }
    }

    /// For items that may have changed.
    pub fn forget(&mut self, places: Range<usize>) {
        let end = places.end.div_ceil(Self::ITEMS).min(self.pages.len());
        self.pages[end.min(places.start / Self::ITEMS)..end].fill(None);
    }

    /// Saves the pages that it lacks, from the one with `start` on. Says whether they fit the budget.
    pub fn fill(
        &mut self,
        items: &[T],
        start: usize,
        near: Option<Part<T>>,
        budget: &Budget,
        deadline: Option<Instant>,
    ) -> Poll<bool> {
        let mut stopwatch = Stopwatch { deadline, pages: 0 };
        self.pages.resize(items.len().div_ceil(Self::ITEMS), None);
        for (number, items) in items.chunks(Self::ITEMS).enumerate().skip(start / Self::ITEMS) {
            if self.pages[number].as_ref().is_some_and(|page| page.items.len() == items.len()) {
                continue;
            } else if stopwatch.is_late() {
                return Poll::Pending;
            }
            let older = near.as_ref().and_then(|near| {
                near.pages.pages.get(number.checked_sub(near.start / Self::ITEMS)?)
            });
            let before = self.pages[..number].last().and_then(Option::as_ref);
            let Some(page) = Page::of(items, [older, before], budget, self.outside) else {
                self.pages.clear();
                return Poll::Ready(false);
            };
            self.pages[number] = Some(page);
        }
        Poll::Ready(true)
    }

    /// What was just filled.
    pub fn copy(&self, start: usize, budget: &Budget) -> Option<Pages<T>> {
        let pages = &self.pages[start / Self::ITEMS..];
        let table = budget.lease(size_of_val(pages))?;
        Some(Pages { pages: pages.iter().cloned().collect::<Option<_>>()?, _table: table })
    }

    /// Copies the part into the vector, which grows if it must.
    pub fn restore(
        &mut self,
        part: Part<T>,
        items: &mut Vec<T>,
        deadline: Option<Instant>,
    ) -> Poll<()> {
        let (mut stopwatch, first) = (Stopwatch { deadline, pages: 0 }, part.start / Self::ITEMS);
        self.pages.resize(self.pages.len().max(first + part.pages.pages.len()), None);
        for (page, number) in part.pages.pages.iter().zip(first..) {
            if self.pages[number].as_ref().is_some_and(|same| Rc::ptr_eq(same, page)) {
                continue;
            } else if stopwatch.is_late() {
                return Poll::Pending;
            }
            let (start, end) = (number * Self::ITEMS, number * Self::ITEMS + page.items.len());
            items.resize(items.len().max(end), T::default());
            // Reading memory that was never written costs next to nothing.
            if items[start..end] != *page.items {
                items[start..end].clone_from_slice(&page.items);
            }
            self.pages[number] = Some(Rc::clone(page));
        }
        Poll::Ready(())
    }
}

impl Stopwatch {
    /// Before each page's work.
    fn is_late(&mut self) -> bool {
        self.pages += 1;
        self.pages.is_multiple_of(PAGES_BETWEEN_CLOCKS)
            && self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
