//! The moves. Each only starts one, which [`Debugger::advance`] carries out.

use std::rc::Rc;

use super::Debugger;
use super::backward::{self, Stoppers};
use super::calls;
use super::error::{Error, Result};
use super::forward::{Arrival, Forward, Honour};
use super::location::Location;
use super::motion::{Motion, Outcome};
use super::reason::Reason;
use super::search::Traveller;
use crate::machine::{Goal, Slot};

impl Debugger {
    pub fn go(&mut self, goal: Goal, honour: Honour) {
        self.starved = None;
        self.begin(Motion::Forward(Box::new(Forward::new(
            goal,
            honour,
            self.settings.most_output,
        ))));
    }

    /// Continues, unless a point is hit at this very moment.
    pub fn go_from_here(&mut self) {
        let mut forward = Forward::new(Goal::End, Honour::Points, self.settings.most_output);
        (forward.stops_at_once, self.starved) = (true, None);
        self.begin(Motion::Forward(Box::new(forward)));
    }

    /// To just after the call of a frame, past any points.
    pub fn go_to_start_of(&mut self, frame: usize) {
        self.search_back(Honour::Nothing, async move |traveller, _| {
            let call = calls::start_of(traveller, frame, 0).await;
            traveller.land(call.map_or(0, |(start, _)| start + 1)).await;
            Reason::Arrived
        });
    }

    pub fn go_back(&mut self, goal: Goal, honour: Honour) {
        self.search_back(honour, async move |traveller, stoppers| {
            backward::to_goal(traveller, goal, stoppers).await
        });
    }

    /// Past any points, in either direction.
    pub fn go_to(&mut self, step: u64) {
        if step < self.step() {
            self.go_back(Goal::Step(step), Honour::Nothing)
        } else {
            self.go(Goal::Step(step), Honour::Nothing)
        }
    }

    pub fn step_over(&mut self) {
        self.go(self.timeline.machine.step_over(), Honour::Points);
    }

    pub fn step_back_over(&mut self) {
        self.search_back(Honour::Points, backward::over);
    }

    pub fn finish_frame(&mut self) {
        self.go(Goal::DepthBelow(self.frame()), Honour::Points);
    }

    /// To the call of the selected frame.
    pub fn go_back_to_call(&mut self) {
        let call = |depth| Some(Goal::Arrive { site: self.view().frame(depth).site?, depth });
        self.go_back(
            self.frame().checked_sub(1).and_then(call).unwrap_or(Goal::End),
            Honour::Points,
        );
    }

    pub fn leave_loop(&mut self) -> Result {
        self.go(self.timeline.machine.loop_exit().ok_or(Error::NotInALoop)?, Honour::Points);
        Ok(())
    }

    pub fn run_to(&mut self, location: &Location) {
        self.arrive(Arrival { probe: location.probe(None), depth: usize::MAX, leaves: None });
    }

    /// To where another line is entered. If it `passes_calls`, not to one in a deeper call.
    pub fn go_to_next_line(&mut self, passes_calls: bool) {
        let (outline, view) = (self.outline(), self.view());
        let Some(probe) = outline.ways_in(view).cloned() else {
            return self.go(Goal::End, Honour::Points);
        };
        let leaves = outline.present_line(view).map(|line| (Rc::clone(outline), line));
        self.arrive(Arrival {
            probe,
            depth: if passes_calls { view.depth() } else { usize::MAX },
            leaves,
        });
    }

    pub fn go_to_last_line(&mut self, passes_calls: bool) {
        let (outline, depth) = (
            Rc::clone(self.outline()),
            if passes_calls { self.view().depth() } else { usize::MAX },
        );
        self.search_back(Honour::Points, async move |traveller, stoppers| {
            backward::to_line(traveller, &outline, depth, stoppers).await
        });
    }

    fn arrive(&mut self, arrival: Arrival) {
        self.starved = None;
        self.begin(Motion::Forward(Box::new(Forward::to(arrival, self.settings.most_output))));
    }

    /// To the last write or, if it `takes_idioms`, to the start of the run or the loop that has it.
    pub fn go_to_origin(&mut self, slot: Slot, takes_idioms: bool) {
        self.search_back(Honour::Nothing, async move |traveller, _| {
            backward::to_origin(traveller, slot, takes_idioms).await
        });
    }

    /// To the step that writes this byte.
    pub fn go_to_output(&mut self, byte: u64) -> Result {
        self.check_output(byte)?;
        self.search_back(Honour::Nothing, async move |traveller, _| {
            backward::to_output(traveller, byte as usize).await
        });
        Ok(())
    }

    pub(super) fn check_output(&self, byte: u64) -> Result {
        let written = self.console().furthest_output() as u64;
        (byte < written).then_some(()).ok_or(Error::NoSuchByte { byte, written })
    }

    fn search_back(
        &mut self,
        honour: Honour,
        work: impl AsyncFnOnce(&mut Traveller, &mut Stoppers) -> Reason + 'static,
    ) {
        let roster = if honour == Honour::Points {
            Rc::clone(self.points.stoppers(&self.labels))
        } else {
            Rc::default()
        };
        let ignored: Vec<u64> =
            roster.ids.iter().filter_map(|&id| Some(self.points.get(id)?.ignore)).collect();
        let mut stoppers = Stoppers { roster, ignored: ignored.clone() };
        self.starved = None;
        self.search(async move |traveller| {
            let reason = work(traveller, &mut stoppers).await;
            let passed =
                ignored.into_iter().zip(stoppers.ignored).map(|(before, after)| before - after);
            Outcome::Stopped(reason, stoppers.roster.ids.iter().copied().zip(passed).collect())
        });
    }
}
