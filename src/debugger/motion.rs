//! The move or the search in progress, which the front end drives in slices of time.

use std::time::Duration;

use super::Debugger;
use super::error::{Error, Result};
use super::forward::Forward;
use super::points::Counted;
use super::reason::{Finding, Reason};
use super::search::{Search, Traveller};
use super::timeline::OutOfTime;

pub enum Motion {
    Forward(Forward),
    Search {
        search: Search<Outcome>,
        /// Where it goes if it is called off.
        way_back: Option<u64>,
    },
}

pub enum Outcome {
    /// With the hits that it has passed, by point.
    Stopped(Reason, Vec<(u32, u64)>),
    /// It is back where it began.
    Found { finding: Option<Finding>, counts: Vec<(u32, Counted)>, frames_up: usize },
}

impl Debugger {
    pub fn is_moving(&self) -> bool {
        self.motion.is_some()
    }

    /// How far a search has got, from 0 to 1. Meanwhile the machine is at any moment.
    pub fn search_progress(&self) -> Option<f64> {
        match &self.motion {
            Some(Motion::Search { search, .. }) => Some(search.progress()),
            _ => self.timeline.history.restoring().map(|_| 0.0),
        }
    }

    pub fn check_not_searching(&self) -> Result {
        self.search_progress().map_or(Ok(()), |_| Err(Error::Searching))
    }

    /// Works on the present move until it ends, or for about this long.
    pub fn advance(&mut self, slice: Duration) {
        let Some(mut motion) = self.motion.take() else { return };
        self.frames_up = 0;
        self.revision += 1;
        let outcome = self.timeline.start_slice(slice).and_then(|()| match &mut motion {
            Motion::Forward(forward) => forward
                .advance(&mut self.timeline, &mut self.points, &self.labels)
                .map(|reason| Outcome::Stopped(reason, Vec::new())),
            Motion::Search { search, .. } => search.advance(&mut self.timeline),
        });
        match outcome {
            Err(OutOfTime) => self.motion = Some(motion),
            Ok(Outcome::Stopped(reason, passed)) => {
                passed.into_iter().for_each(|(id, hits)| self.points.pass(id, hits));
                if let Reason::Hit(hit) = &reason {
                    self.points.note_stop(hit.id, &hit.detail);
                }
                self.stop(reason);
                self.starved = (self.reason == Reason::Input).then_some(motion);
            }
            Ok(Outcome::Found { finding, counts, frames_up }) => {
                counts.into_iter().for_each(|(id, counted)| self.points.note_count(id, counted));
                (self.finding, self.frames_up) = (finding, frames_up);
            }
        }
    }

    pub fn finish_move(&mut self) {
        while self.is_moving() {
            self.advance(Duration::from_secs(1));
        }
    }

    /// A search goes back to where it began, unless it is interrupted again.
    pub fn interrupt(&mut self) {
        let way_back = match &self.motion {
            Some(Motion::Search { way_back, .. }) => *way_back,
            Some(Motion::Forward(_)) => None,
            None => return,
        };
        let Some(step) = way_back.or(self.timeline.history.restoring()) else {
            return self.stop(Reason::Interrupted);
        };
        let search = Search::new(step, async move |traveller: &mut Traveller| {
            traveller.land(step).await;
            Outcome::Stopped(Reason::Interrupted, Vec::new())
        });
        self.motion = Some(Motion::Search { search, way_back: None });
    }

    /// Goes on with the move that ran out of input, if there is one.
    pub fn resume(&mut self) {
        self.motion = self.starved.take().or(self.motion.take());
    }

    pub(super) fn begin(&mut self, motion: Motion) {
        (self.motion, self.finding, self.frames_up) = (Some(motion), None, 0);
    }

    pub(super) fn search(&mut self, work: impl AsyncFnOnce(&mut Traveller) -> Outcome + 'static) {
        self.timeline.history.keep_at_hand();
        self.begin(Motion::Search {
            search: Search::new(self.step(), work),
            way_back: Some(self.step()),
        });
    }

    /// Starts a search that ends where it began, with all as it was.
    pub(super) fn inquire(
        &mut self,
        work: impl AsyncFnOnce(&mut Traveller) -> (Option<Finding>, Vec<(u32, Counted)>) + 'static,
    ) {
        let frames_up = self.frames_up;
        if self.is_moving() {
            self.stop(Reason::Interrupted);
        }
        self.search(async move |traveller| {
            let (finding, counts) = work(traveller).await;
            traveller.land(traveller.start).await;
            Outcome::Found { finding, counts, frames_up }
        });
    }

    pub(super) fn stop(&mut self, reason: Reason) {
        let is_plain = matches!(reason, Reason::Start | Reason::Arrived | Reason::Interrupted);
        let is_silent_end = self.view().site().is_none() && is_plain;
        self.reason = if is_silent_end { Reason::Finished } else { reason };
        (self.motion, self.starved, self.finding, self.frames_up) = (None, None, None, 0);
        self.revision += 1;
    }
}
