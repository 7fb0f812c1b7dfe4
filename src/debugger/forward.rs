//! Moves forwards: runs the machine with the points as probes, until one has an event.

use std::rc::Rc;

use super::expected::Expected;
use super::messages;
use super::outline::{Line, Outline};
use super::points::{Counted, Points, Roster};
use super::reason::{Hit, Logged, Reason};
use super::timeline::{OutOfTime, Timeline};
use crate::machine::{Armed, Detail, Fault, Goal, Label, Probe, Stop, Trigger, Until};
use crate::source::text::Size;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Honour {
    Points,
    Nothing,
}

/// A move ends at a hit of this probe.
pub struct Arrival {
    pub probe: Probe,
    /// With at most this many calls in progress.
    pub depth: usize,
    /// Unless it is in this line.
    pub leaves: Option<(Rc<Outline>, Line)>,
}

/// Why a move is not over.
pub enum Unfinished {
    OutOfTime,
    /// Since this step it has written a wrong byte, and gone on.
    Overshot {
        from: u64,
        byte: usize,
        fault: Fault,
    },
}

impl From<OutOfTime> for Unfinished {
    fn from(_: OutOfTime) -> Self {
        Self::OutOfTime
    }
}

pub struct Forward {
    goal: Goal,
    arrival: Option<Arrival>,
    /// Whether the points at the moment that it starts from count too.
    pub stops_at_once: bool,
    honour: Honour,
    most_output: Size,
    /// The user may change the points between two slices of time.
    roster: Option<Rc<Roster>>,
    armed: Armed,
}

impl Forward {
    pub fn new(goal: Goal, honour: Honour, most_output: Size) -> Self {
        let arrival = match goal {
            Goal::Arrive { site, depth } => {
                Some(Arrival { probe: Trigger::Site(site).into(), depth, leaves: None })
            }
            _ => None,
        };
        Self {
            goal,
            arrival,
            stops_at_once: false,
            honour,
            most_output,
            roster: None,
            armed: Armed::default(),
        }
    }

    pub fn to(arrival: Arrival, most_output: Size) -> Self {
        Self { arrival: Some(arrival), ..Self::new(Goal::End, Honour::Points, most_output) }
    }

    /// To the end, with nobody looking on.
    pub fn is_a_plain_run(&self) -> bool {
        (self.goal, self.honour) == (Goal::End, Honour::Nothing)
    }

    pub fn advance(
        &mut self,
        timeline: &mut Timeline,
        points: &mut Points,
        labels: &[Label],
        mut expected: Option<&mut Expected>,
        log: Option<&mut Vec<Logged>>,
    ) -> Result<Reason, Unfinished> {
        let (from, roster) = (
            timeline.step(),
            match self.honour {
                Honour::Points if log.is_some() => Rc::clone(points.with_logpoints(labels)),
                Honour::Points => Rc::clone(points.stoppers(labels)),
                Honour::Nothing => self.roster.clone().unwrap_or_default(),
            },
        );
        if !self.roster.replace(Rc::clone(&roster)).is_some_and(|old| Rc::ptr_eq(&old, &roster)) {
            self.armed = self.arrival.as_ref().map_or_else(
                || roster.armed_for(Goal::End),
                |arrival| roster.armed_with(&arrival.probe, arrival.depth),
            );
            if !self.stops_at_once {
                self.armed.skip(from);
            }
        }
        for (probe, gauge) in self.armed.gauges.iter_mut().enumerate() {
            let point = roster.ids.get(probe).and_then(|&id| points.get(id));
            (gauge.hits, gauge.passes) = (0, point.map_or(0, |point| point.ignore));
        }
        let mut logged = Vec::new();
        let take_logs = |timeline: &Timeline, armed: &mut Armed| {
            armed.events.retain(|event| {
                let point = roster
                    .ids
                    .get(event.probe)
                    .and_then(|&id| Some((id, points.get(id)?.logs.clone()?)));
                let Some((id, expression)) = point else { return true };
                let value = match &event.detail {
                    Detail::Failure(problem) => Err(problem.clone()),
                    _ => messages::evaluate(&expression, &*timeline.machine, labels),
                };
                logged.push(Logged { step: timeline.step(), id, expression, value });
                false
            })
        };
        timeline.console.world.is_open = true;
        let outcome = self.run(timeline, &roster, expected.as_deref(), take_logs);
        timeline.console.world.is_open = false;
        if let Some((byte, fault)) = expected
            .as_mut()
            .filter(|it| it.wall.is_none())
            .and_then(|it| it.first_wrong(timeline.console.output()))
        {
            // It will come this way again, so nothing that it has met counts.
            self.roster = None;
            return Err(Unfinished::Overshot { from, byte, fault });
        }
        log.into_iter().for_each(|log| log.append(&mut logged));
        for (&id, gauge) in roster.ids.iter().zip(&self.armed.gauges) {
            points.pass(id, gauge.hits);
            if let Some(hits) = points.get(id).and_then(|point| point.hits_at(from)) {
                points.note_count(id, Counted { step: timeline.step(), hits: hits + gauge.hits });
            }
        }
        for event in self.armed.events.drain(..) {
            roster
                .ids
                .get(event.probe)
                .into_iter()
                .for_each(|&id| points.note_stop(id, &event.detail));
        }
        Ok(outcome?)
    }

    fn run(
        &mut self,
        timeline: &mut Timeline,
        roster: &Roster,
        expected: Option<&Expected>,
        mut take_logs: impl FnMut(&Timeline, &mut Armed),
    ) -> Result<Reason, OutOfTime> {
        let mut until = Until {
            written: usize::try_from(self.most_output.0).unwrap_or(usize::MAX),
            ..Until::default()
        };
        match self.goal {
            Goal::Step(step) => until.step = step,
            Goal::DepthBelow(depth) => until.depth_below = depth,
            Goal::Arrive { .. } | Goal::End => {}
        }
        let (goal, wall) = (until.step, expected.and_then(|expected| expected.wall.as_ref()));
        until.step = wall.map_or(goal, |wall| wall.0.max(timeline.step()).min(goal));
        until.written =
            expected.map_or(until.written, |expected| until.written.min(expected.length() + 1));
        if self.armed.probes.is_empty() && until.depth_below == 0 {
            timeline.approach(until.step.max(timeline.step()))?;
        }
        loop {
            if timeline.console.output().len() >= until.written {
                return Ok(Reason::Fault(Fault::too_much_output(self.most_output)));
            }
            let is_first = std::mem::take(&mut self.stops_at_once);
            let stop =
                if is_first { Stop::Paused } else { timeline.leg(&until, &mut self.armed)? };
            if is_first || timeline.step() == until.step {
                timeline.judge(&mut self.armed);
            }
            take_logs(timeline, &mut self.armed);
            let hit = Hit::among(&self.armed.events, roster);
            if let Some(Arrival { leaves: Some((outline, line)), .. }) = &self.arrival
                && hit.is_none()
                && outline.present_line(&*timeline.machine).is_none_or(|present| present == *line)
            {
                self.armed.events.clear();
            }
            let has_arrived =
                timeline.step() >= goal || timeline.machine.depth() < until.depth_below;
            return Ok(match (hit, stop) {
                (Some(hit), _) => Reason::Hit(hit),
                (_, Stop::Input) => Reason::Input,
                (_, Stop::Fault(fault)) => Reason::Fault(fault),
                (_, Stop::Finished) => Reason::Finished,
                _ if has_arrived || !self.armed.events.is_empty() => Reason::Arrived,
                _ if let Some((_, fault)) = wall.filter(|wall| timeline.step() >= wall.0) => {
                    Reason::Fault(fault.clone())
                }
                _ if timeline.console.needs_attention(usize::MAX) => return Err(OutOfTime),
                _ => continue,
            });
        }
    }
}
