//! The questions. Each starts a search, which leaves a [`Finding`] or adds to what the debugger knows.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::calls::{self, Caller, Horizon};
use super::error::Result;
use super::inquiries::{self, count_base};
use super::motion::{Lesson, finding};
use super::points::Point;
use super::reason::{Finding, Why};
use super::search::Traveller;
use super::{Debugger, changes, chart, why};
use crate::machine::{Probe, Slot};

/// What the tests see must not depend on how busy their machine is.
const SLOWNESS: u64 = if cfg!(test) { 20 } else { 1 };

/// The future of a program that does not end is given up after this.
const LONGEST_LOOK: Duration = Duration::from_secs(10);
const LONGEST_LOOK_UNASKED: Duration = Duration::from_millis(25 * SLOWNESS);
/// The calls around the present are listed unasked across so many checkpoints, in so many lists, for so long.
const CHECKPOINTS_AT_HAND: usize = 30;
const MOST_LISTS_UNASKED: usize = 24;
const LONGEST_LISTING_UNASKED: Duration = Duration::from_millis(250 * SLOWNESS);
const CALLS_AT_A_TIME: usize = 100;

/// Hits are counted unasked only across so many checkpoints, and for so long.
const MOST_CHECKPOINTS_UNASKED: usize = 2;
const LONGEST_UNASKED: Duration = Duration::from_millis(30 * SLOWNESS);

impl Debugger {
    pub fn find_changes(&mut self, slot: Slot, most: usize) {
        self.inquire(async move |traveller| {
            finding(Finding::Changes(changes::list(traveller, slot, most, true).await))
        });
    }

    /// The selected frame's first direct calls, past and future.
    pub fn find_callees(&mut self, most: usize) {
        let (frame, horizon) = (self.frame(), self.horizon());
        self.inquire(async move |traveller| {
            let caller = calls::start_of(traveller, frame, 0).await;
            finding(Finding::Calls(calls::callees(traveller, caller, most, horizon).await))
        });
    }

    /// The first calls of a function in the whole run. The probe is at its entry.
    pub fn find_calls(&mut self, probe: Probe, most: usize) -> Result {
        probe.condition.iter().try_for_each(|text| self.check_expression(text))?;
        self.find_calls_within(probe, most, self.horizon());
        Ok(())
    }

    /// The same, however long the run is.
    pub fn find_all_calls(&mut self, probe: Probe, most: usize) {
        self.find_calls_within(probe, most, Horizon { sure: u64::MAX, ..self.horizon() });
    }

    fn find_calls_within(&mut self, probe: Probe, most: usize, horizon: Horizon) {
        let labels = self.labels.clone();
        self.inquire(async move |traveller| {
            finding(calls::of_function(traveller, probe, &labels, most, horizon).await)
        });
    }

    /// Adds a caller's list to the call tree, or makes it longer.
    pub fn unfold_calls(&mut self, caller: Caller) {
        self.inquire(self.listing(caller, self.horizon()));
    }

    /// Adds the lists that lead to the present, where each takes an instant.
    pub fn refresh_calls(&mut self) {
        let (step, start) = (self.step(), Instant::now());
        self.call_tree.lists.retain(|_, list| list.horizon.is_none_or(|horizon| horizon >= step));
        let horizon = Horizon { sure: step, patience: LONGEST_LOOK_UNASKED, ..self.horizon() };
        for _ in (0..MOST_LISTS_UNASKED).take_while(|_| start.elapsed() < LONGEST_LISTING_UNASKED) {
            let mut callers = [None]
                .into_iter()
                .chain(self.call_tree.path(step).map(|call| Some((call.start, call.depth))));
            let is_lacking = |&caller: &Caller| {
                self.call_tree.callees(caller).is_none_or(|list| {
                    let has_passed_the_last =
                        list.calls.last().and_then(|last| last.end).is_some_and(|end| end <= step);
                    list.more > 0 && has_passed_the_last && list.calls.len() < 10 * CALLS_AT_A_TIME
                })
            };
            let is_near = |caller: &Caller| {
                self.timeline
                    .history
                    .checkpoints_between(caller.map_or(0, |(start, _)| start), step)
                    <= CHECKPOINTS_AT_HAND
                    && !self.call_tree.slow.contains(caller)
            };
            let Some(caller) = callers
                .find(|caller| is_lacking(caller) && is_near(caller))
                .filter(|_| !self.is_moving() && !self.reason.is_trouble())
            else {
                return;
            };
            drop(callers);
            if !self.inquire_unasked(LONGEST_LISTING_UNASKED, self.listing(caller, horizon)) {
                self.call_tree.slow.insert(caller);
            }
        }
    }

    fn listing(
        &self,
        caller: Caller,
        horizon: Horizon,
    ) -> impl AsyncFnOnce(&mut Traveller) -> Lesson + use<> {
        let listed = self
            .call_tree
            .callees(caller)
            .filter(|list| list.more > 0)
            .map_or(0, |list| list.calls.len());
        let most = CALLS_AT_A_TIME.max(2 * listed);
        async move |traveller| {
            let list = calls::callees(traveller, caller, most, horizon).await;
            Box::new(move |debugger: &mut Debugger| {
                drop(debugger.call_tree.lists.insert(caller, list))
            }) as Lesson
        }
    }

    /// Of these steps or, without any, of the whole run with its future.
    pub fn make_chart(&mut self, steps: Option<Range<u64>>, columns: usize, rows: usize) {
        let horizon = self.horizon();
        self.inquire(async move |traveller| {
            if steps.is_none() {
                calls::look_ahead(traveller, horizon).await;
            }
            let steps = steps.unwrap_or(0..traveller.history.furthest);
            let chart = chart::sample(traveller, steps, columns, rows).await;
            Box::new(move |debugger: &mut Debugger| debugger.chart = Some(chart)) as Lesson
        });
    }

    fn horizon(&self) -> Horizon {
        let output = self.settings.most_output.0.try_into().unwrap_or(usize::MAX);
        Horizon { step: u64::MAX, output, sure: self.furthest(), patience: LONGEST_LOOK }
    }

    pub fn find_why(&mut self, slot: Slot, most: usize) {
        let labels = self.labels.clone();
        self.inquire(async move |traveller| {
            let mut why = why::of_place(traveller, slot, &labels);
            why::unfold(traveller, &mut why, 0, most - 1, &labels).await;
            finding(Finding::Why(why::without_echo(why)))
        });
    }

    pub fn find_why_output(&mut self, byte: u64, most: usize) -> Result {
        self.check_output(byte)?;
        let labels = self.labels.clone();
        self.inquire(async move |traveller| {
            let mut why = why::of_output(traveller, byte as usize).await;
            why::unfold(traveller, &mut why, 0, most - 1, &labels).await;
            finding(Finding::Why(why))
        });
        Ok(())
    }

    /// Finds the same tree with up to this many more rows under one of its own.
    pub fn unfold_why(&mut self, mut why: Why, row: usize, most: usize) {
        let labels = self.labels.clone();
        self.inquire(async move |traveller| {
            why::unfold(traveller, &mut why, row, most, &labels).await;
            finding(Finding::Why(why))
        });
    }

    /// The probe's hits up to and including the present.
    pub fn find_count(&mut self, probe: Probe) -> Result {
        probe.condition.iter().try_for_each(|text| self.check_expression(text))?;
        let labels = self.labels.clone();
        self.inquire(async move |traveller| {
            finding(inquiries::count(traveller, probe, &labels).await)
        });
        Ok(())
    }

    /// The last values of the logpoints.
    pub fn find_log(&mut self, most: usize) {
        let (points, labels) =
            (self.enabled_points(|point| point.logs.is_some()), self.labels.clone());
        self.inquire(async move |traveller| {
            finding(inquiries::log(traveller, &points, &labels, most).await)
        });
    }

    pub fn find_hits(&mut self) {
        let points = self.enabled_points(|point| point.hits_at(self.step()).is_none());
        self.inquire(self.counting(points, Some(Finding::Hits)));
    }

    /// Brings those counts up to date that can be in an instant. Nothing else changes.
    pub fn refresh_hits(&mut self) {
        let (step, history) = (self.step(), &self.timeline.history);
        let is_near = |point: &Point| {
            history.checkpoints_between(count_base(point, step).map_or(0, |base| base.step), step)
                <= MOST_CHECKPOINTS_UNASKED
        };
        let points = self.enabled_points(|point| point.hits_at(step).is_none() && is_near(point));
        if !points.is_empty() {
            self.inquire_unasked(LONGEST_UNASKED, self.counting(points, None));
        }
    }

    /// Turns on or off the counts of how often each piece of code has run. On, it replays the past.
    pub fn count_code(&mut self, is_on: bool) {
        self.is_counting = is_on;
        self.timeline.machine.count(is_on);
        if is_on {
            self.inquire(async |_| {
                Box::new(|debugger: &mut Debugger| debugger.uncounted = None) as Lesson
            });
            self.uncounted = Some(self.timeline.history.take_checkpoints());
            self.timeline.restore_at_once(0);
        }
    }

    fn enabled_points(&self, is_wanted: impl Fn(&Point) -> bool) -> Vec<(u32, Point)> {
        self.points
            .iter()
            .filter(|(_, point)| point.enabled && is_wanted(point))
            .map(|(id, point)| (id, point.clone()))
            .collect()
    }

    fn counting(
        &self,
        points: Vec<(u32, Point)>,
        finding: Option<Finding>,
    ) -> impl AsyncFnOnce(&mut Traveller) -> Lesson + use<> {
        let labels = self.labels.clone();
        async move |traveller| {
            let counts = inquiries::hits(traveller, &points, &labels).await;
            Box::new(move |debugger: &mut Debugger| {
                counts
                    .into_iter()
                    .for_each(|(id, counted)| debugger.points.note_count(id, counted));
                debugger.finding = finding;
            }) as Lesson
        }
    }
}
