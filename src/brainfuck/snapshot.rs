//! Saves and restores the state of a run. The program is not part of it.

use dashu_int::IBig;

use std::collections::BTreeMap;
use std::task::Poll;
use std::time::Instant;

use super::cell::Cell;
use super::stepper::Stepper;
use super::store::Window;
use super::tally::Tallies;
use crate::machine::{Budget, Lease, Mirror, Pages, Part};

pub struct Saved<C> {
    cells: Pages<C>,
    /// Where the first tape started, and the store's lift then.
    start: usize,
    lift: usize,
    stack: Pages<C>,
    outer_tapes: Pages<Window>,
    calls: Pages<u32>,
    tallies: Option<(Pages<u64>, Pages<u64>, Pages<u32>)>,
    tape: Window,
    at: usize,
    loaded: usize,
    procedures: BTreeMap<IBig, usize>,
    step: u64,
    _lease: Lease,
}

impl<C> Saved<C> {
    fn cells_in(&self, lift: usize) -> Part<'_, C> {
        Part { pages: &self.cells, start: self.start + lift - self.lift }
    }
}

impl<C: Cell> Stepper<C> {
    pub fn save_cells(
        &mut self,
        mirror: &mut Mirror<C>,
        budget: &Budget,
        near: Option<&Saved<C>>,
        deadline: Option<Instant>,
    ) -> Poll<bool> {
        let store = &mut self.store;
        mirror.forget(store.changes.take());
        let near = near.map(|near| near.cells_in(store.lift));
        mirror.fill(&store.cells[..store.tape.end], store.window(0).start, near, budget, deadline)
    }

    pub fn restore_cells(
        &mut self,
        mirror: &mut Mirror<C>,
        saved: &Saved<C>,
        deadline: Option<Instant>,
    ) -> Poll<()> {
        let store = &mut self.store;
        mirror.forget(store.changes.take());
        mirror.restore(saved.cells_in(store.lift), &mut store.cells, deadline)
    }

    pub fn save(
        &mut self,
        mirror: &mut Mirror<C>,
        budget: &Budget,
        near: Option<&Saved<C>>,
    ) -> Option<Saved<C>> {
        // Even if it would be shared, looking through more than this would stall the screen.
        (size_of_val(&self.store.stack[..]) <= budget.most()).then_some(())?;
        (self.save_cells(mirror, budget, near, None) == Poll::Ready(true)).then_some(())?;
        let Self { store, at, loaded, step, .. } = &*self;
        Some(Saved {
            cells: mirror.copy(store.window(0).start, budget)?,
            start: store.window(0).start,
            lift: store.lift,
            stack: Pages::copy(&store.stack, near.map(|near| &near.stack), budget, C::heap_bytes)?,
            outer_tapes: Pages::copy(
                &store.outer_tapes,
                near.map(|near| &near.outer_tapes),
                budget,
                |_| 0,
            )?,
            calls: Pages::copy(&store.calls, near.map(|near| &near.calls), budget, |_| 0)?,
            tallies: match (&self.tallies, near.and_then(|near| near.tallies.as_ref())) {
                (Some(Tallies { loops, returns, abandoned }), near) => Some((
                    Pages::copy(loops, near.map(|near| &near.0), budget, |_| 0)?,
                    Pages::copy(returns, near.map(|near| &near.1), budget, |_| 0)?,
                    Pages::copy(abandoned, near.map(|near| &near.2), budget, |_| 0)?,
                )),
                (None, _) => None,
            },
            tape: store.tape,
            at: *at,
            loaded: *loaded,
            procedures: self.procedures.clone(),
            step: *step,
            _lease: budget.lease(size_of::<Saved<C>>())?,
        })
    }

    pub fn restore(&mut self, mirror: &mut Mirror<C>, saved: &Saved<C>) {
        let _: Poll<()> = self.restore_cells(mirror, saved, None);
        let store = &mut self.store;
        saved.stack.copy_to(&mut store.stack);
        saved.outer_tapes.copy_to(&mut store.outer_tapes);
        saved.calls.copy_to(&mut store.calls);
        store.tape = saved.tape;
        store.shift_tapes(0, store.lift - saved.lift);
        store.cells.truncate(store.tape.end);
        mirror.forget(store.tape.end - 1..usize::MAX);
        store.recount();
        if let Some(tallies) = &mut self.tallies {
            *tallies = Tallies::default();
            if let Some((loops, returns, abandoned)) = &saved.tallies {
                loops.copy_to(&mut tallies.loops);
                returns.copy_to(&mut tallies.returns);
                abandoned.copy_to(&mut tallies.abandoned);
            }
            tallies.fit(&self.program);
        }
        (self.loaded, self.step) = (saved.loaded, saved.step);
        self.procedures.clone_from(&saved.procedures);
        // Files may have been added since.
        self.go_to(saved.at);
    }
}
