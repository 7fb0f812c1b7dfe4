//! Points, and the questions that start a search and leave a [`Finding`].

use std::time::Duration;

use super::Debugger;
use super::error::{Error, Result};
use super::inquiries::{self, count_base};
use super::points::Point;
use super::reason::Finding;
use crate::machine::{Happening, Probe, Slot};

/// Hits are counted unasked only across so many checkpoints, and for so long.
const MOST_CHECKPOINTS_UNASKED: usize = 2;
const LONGEST_UNASKED: Duration = Duration::from_millis(30);

impl Debugger {
    pub fn add_point(&mut self, point: Point) -> Result<u32> {
        point
            .probe
            .condition
            .iter()
            .chain(&point.logs)
            .try_for_each(|text| self.check_expression(text))?;
        Ok(self.points.add(point))
    }

    pub fn point(&self, id: u32) -> Result<&Point> {
        self.points.get(id).ok_or(Error::NoSuchPoint(id))
    }

    pub fn delete_point(&mut self, id: u32) {
        self.points.remove(id);
    }

    pub fn enable_point(&mut self, id: u32, enabled: bool) {
        self.points.change(id, |point| point.enabled = enabled);
    }

    pub fn ignore_hits(&mut self, id: u32, hits: u64) {
        self.points.change(id, |point| point.ignore = hits);
    }

    /// Whether any step of this language does that.
    pub fn can_catch(&self, happening: Happening) -> bool {
        self.timeline.machine.knows_of(happening)
    }

    pub fn find_changes(&mut self, slot: Slot, most: usize) {
        self.inquire(async move |traveller| {
            (Some(Finding::Changes(inquiries::changes(traveller, slot, most).await)), Vec::new())
        });
    }

    /// The probe's hits up to and including the present.
    pub fn find_count(&mut self, probe: Probe) -> Result {
        probe.condition.iter().try_for_each(|text| self.check_expression(text))?;
        let labels = self.labels.clone();
        self.inquire(async move |traveller| {
            (Some(inquiries::count(traveller, probe, &labels).await), Vec::new())
        });
        Ok(())
    }

    /// The last values of the logpoints.
    pub fn find_log(&mut self, most: usize) {
        let (points, labels) =
            (self.enabled_points(|point| point.logs.is_some()), self.labels.clone());
        self.inquire(async move |traveller| {
            (Some(inquiries::log(traveller, &points, &labels, most).await), Vec::new())
        });
    }

    pub fn find_hits(&mut self) {
        self.count_hits(
            self.enabled_points(|point| point.hits_at(self.step()).is_none()),
            Some(Finding::Hits),
        );
    }

    /// Brings those counts up to date that can be in an instant. Nothing else changes.
    pub fn refresh_hits(&mut self) {
        let (step, history) = (self.step(), &self.timeline.history);
        let is_near = |point: &Point| {
            history.checkpoints_between(count_base(point, step).map_or(0, |base| base.step), step)
                <= MOST_CHECKPOINTS_UNASKED
        };
        let points = self.enabled_points(|point| point.hits_at(step).is_none() && is_near(point));
        // A step that has been tried is not as a replay would leave it.
        if points.is_empty() || self.is_moving() || self.reason.is_trouble() {
            return;
        }
        let (revision, finding) = (self.revision, self.finding.take());
        let (reason, frames_up, starved) =
            (self.reason.clone(), self.frames_up, self.starved.take());
        self.count_hits(points, None);
        self.advance(LONGEST_UNASKED);
        self.interrupt();
        self.finish_move();
        (self.revision, self.finding, self.reason, self.frames_up, self.starved) =
            (revision, finding, reason, frames_up, starved);
    }

    /// Turns on or off the counts of how often each piece of code has run. On, it replays the past.
    pub fn count_code(&mut self, is_on: bool) {
        self.is_counting = is_on;
        self.timeline.machine.count(is_on);
        if is_on {
            self.inquire(async |_| (None, Vec::new()));
            self.timeline.history.drop_checkpoints();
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

    fn count_hits(&mut self, points: Vec<(u32, Point)>, finding: Option<Finding>) {
        let labels = self.labels.clone();
        self.inquire(async move |traveller| {
            (finding, inquiries::hits(traveller, &points, &labels).await)
        });
    }
}
