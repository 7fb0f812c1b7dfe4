//! The move or the search in progress, which the front end drives in slices of time.

use std::time::Duration;

use super::error::{Error, Result};
use super::forward::{Forward, Unfinished};
use super::reason::{Finding, Hit, LastStep, Reason};
use super::search::{Search, Traveller};
use super::{Debugger, backward, calls};
use crate::machine::{Detail, Fault};

pub enum Motion {
    Forward(Box<Forward>),
    Search {
        search: Search<Outcome>,
        /// Where it goes if it is called off.
        way_back: Option<u64>,
    },
}

/// What a search has learnt, for the debugger to take in.
pub type Lesson = Box<dyn FnOnce(&mut Debugger)>;

/// A replay that takes longer is not done just to tell of the last step.
const LONGEST_AFTERTHOUGHT: Duration = Duration::from_millis(300);

pub fn finding(finding: Finding) -> Lesson {
    Box::new(|debugger| debugger.finding = Some(finding))
}

pub enum Outcome {
    /// With the hits that it has passed, by point.
    Stopped(Reason, Vec<(u32, u64)>),
    /// It is back where it began.
    Found { lesson: Lesson, frames_up: usize },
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
        let outcome = self.timeline.start_slice(slice).map_err(Unfinished::from).and_then(|()| {
            match &mut motion {
                Motion::Forward(forward) => forward
                    .advance(
                        &mut self.timeline,
                        &mut self.points,
                        &self.labels,
                        self.expected.as_mut(),
                        self.log.as_mut(),
                    )
                    .map(|reason| Outcome::Stopped(reason, Vec::new())),
                Motion::Search { search, .. } => Ok(search.advance(&mut self.timeline)?),
            }
        });
        match outcome {
            Err(Unfinished::OutOfTime) => self.motion = Some(motion),
            Err(Unfinished::Overshot { from, byte, fault }) => {
                self.find_the_wall(motion, from, byte, fault)
            }
            Ok(Outcome::Stopped(reason, passed)) => {
                passed.into_iter().for_each(|(id, hits)| self.points.pass(id, hits));
                if let Reason::Hit(hit) = &reason {
                    self.points.note_stop(hit.id, &hit.detail);
                }
                self.stop(reason);
                if self.has_a_last_step_to_tell(matches!(motion, Motion::Forward(_)))
                    && !matches!(&motion, Motion::Forward(forward) if forward.is_a_plain_run())
                {
                    self.inquire(async |traveller| {
                        let last_step = calls::last_step(traveller).await;
                        Box::new(move |debugger: &mut Debugger| debugger.last_step = last_step)
                            as Lesson
                    });
                    return self.advance(slice);
                }
                self.starved = (self.reason == Reason::Input).then_some(motion);
            }
            Ok(Outcome::Found { lesson, frames_up }) => {
                self.frames_up = frames_up;
                lesson(self);
            }
        }
    }

    /// Finds the step that wrote a wrong byte, and takes the move up again where it was still right.
    fn find_the_wall(&mut self, motion: Motion, from: u64, byte: usize, fault: Fault) {
        let search = Search::new(from, async move |traveller: &mut Traveller| {
            backward::to_output(traveller, byte).await;
            let step = traveller.step();
            traveller.land(from.min(step)).await;
            traveller.history.forget_after(step);
            let lesson = Box::new(move |debugger: &mut Debugger| {
                debugger
                    .expected
                    .iter_mut()
                    .for_each(|expected| expected.wall = Some((step, fault.clone())));
                debugger.motion = Some(motion);
            });
            Outcome::Found { lesson, frames_up: 0 }
        });
        self.motion = Some(Motion::Search { search, way_back: Some(from) });
    }

    fn has_a_last_step_to_tell(&self, went_forwards: bool) -> bool {
        let has_written =
            matches!(&self.reason, Reason::Hit(Hit { detail: Detail::Write { .. }, .. }))
                && went_forwards;
        let has_arrived =
            matches!(self.reason, Reason::Arrived | Reason::Hit(_) | Reason::Finished)
                && self.step() > 0;
        has_arrived
            && (has_written || self.view().may_have_returned())
            && self.timeline.history.replay_time() <= LONGEST_AFTERTHOUGHT
    }

    /// Does an inquiry at once if it is quick, and says whether it was. Nothing else changes.
    pub(super) fn inquire_unasked(
        &mut self,
        patience: Duration,
        work: impl AsyncFnOnce(&mut Traveller) -> Lesson + 'static,
    ) -> bool {
        // A step that has been tried is not as a replay would leave it.
        if self.is_moving() || self.reason.is_trouble() {
            return false;
        }
        let shown = (
            self.revision,
            self.finding.take(),
            self.reason.clone(),
            self.frames_up,
            self.starved.take(),
            self.last_step.clone(),
        );
        let furthest = self.furthest();
        self.inquire(work);
        self.advance(patience);
        let was_quick = !self.is_moving();
        self.interrupt();
        self.finish_move();
        self.timeline.history.forget_after(furthest);
        (self.revision, self.finding, self.reason, self.frames_up, self.starved, self.last_step) =
            shown;
        was_quick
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
        if let Some(checkpoints) = self.uncounted.take() {
            self.is_counting = false;
            self.timeline.machine.count(false);
            self.timeline.history.put_back(checkpoints);
        }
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
    pub(super) fn inquire(&mut self, work: impl AsyncFnOnce(&mut Traveller) -> Lesson + 'static) {
        let frames_up = self.frames_up;
        if self.is_moving() {
            self.stop(Reason::Interrupted);
        }
        self.search(async move |traveller| {
            let lesson = work(traveller).await;
            traveller.land(traveller.start).await;
            Outcome::Found { lesson, frames_up }
        });
    }

    pub(super) fn stop(&mut self, reason: Reason) {
        let is_plain = matches!(reason, Reason::Start | Reason::Arrived | Reason::Interrupted);
        let is_silent_end = self.view().site().is_none() && is_plain;
        self.reason = if is_silent_end { Reason::Finished } else { reason };
        if let (Reason::Finished, Some(expected)) = (&self.reason, &self.expected) {
            self.reason =
                expected.shortfall(self.console().output()).map_or(Reason::Finished, Reason::Fault);
        }
        (self.motion, self.starved, self.finding, self.frames_up) = (None, None, None, 0);
        self.last_step = LastStep::default();
        self.has_repeated_effects = self.timeline.console.world.take_repeat();
        self.revision += 1;
    }
}
