//! Saves and restores the state of a run. The program is not part of it.

use super::cell::Cell;
use super::stepper::Stepper;
use super::store::Window;
use super::tally::Tallies;
use crate::machine::{Budget, Lease, Pages};

pub struct Saved<C> {
    cells: Pages<C>,
    stack: Pages<C>,
    outer_tapes: Pages<Window>,
    calls: Pages<u32>,
    tallies: Option<(Pages<u64>, Pages<u64>, Pages<u32>)>,
    tape: Window,
    at: usize,
    loaded: usize,
    step: u64,
    _lease: Lease,
}

impl<C: Cell> Stepper<C> {
    pub fn save(&self, budget: &Budget, near: Option<&Saved<C>>) -> Option<Saved<C>> {
        let Self { store, at, loaded, step, .. } = self;
        let cells = &store.cells[..store.tape.end];
        // Even if it would be shared, looking through more than this would stall the screen.
        (size_of_val(cells) + size_of_val(&store.stack[..]) <= budget.most()).then_some(())?;
        Some(Saved {
            cells: Pages::copy(cells, near.map(|near| &near.cells), budget, C::heap_bytes)?,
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
            step: *step,
            _lease: budget.lease(size_of::<Saved<C>>())?,
        })
    }

    pub fn restore(&mut self, saved: &Saved<C>) {
        let store = &mut self.store;
        saved.cells.copy_to(&mut store.cells);
        saved.stack.copy_to(&mut store.stack);
        saved.outer_tapes.copy_to(&mut store.outer_tapes);
        saved.calls.copy_to(&mut store.calls);
        store.tape = saved.tape;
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
        // Files may have been added since.
        self.go_to(saved.at);
    }
}
