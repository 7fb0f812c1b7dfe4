//! Moves forwards: runs the machine with the points as probes, until one has an event.

use std::rc::Rc;

use super::points::{Counted, Points, Roster};
use super::reason::{Hit, Reason};
use super::timeline::{OutOfTime, Timeline};
use crate::machine::{Armed, Fault, Goal, Label, Stop, Until};
use crate::source::text::Size;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Honour {
    Points,
    Nothing,
}

pub struct Forward {
    goal: Goal,
    honour: Honour,
    most_output: Size,
    /// The user may change the points between two slices of time.
    roster: Option<Rc<Roster>>,
    armed: Armed,
}

impl Forward {
    pub fn new(goal: Goal, honour: Honour, most_output: Size) -> Self {
        Self { goal, honour, most_output, roster: None, armed: Armed::default() }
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
    ) -> Result<Reason, OutOfTime> {
        let (from, roster) = (
            timeline.step(),
            match self.honour {
                Honour::Points => Rc::clone(points.stoppers(labels)),
                Honour::Nothing => self.roster.clone().unwrap_or_default(),
            },
        );
        if !self.roster.replace(Rc::clone(&roster)).is_some_and(|old| Rc::ptr_eq(&old, &roster)) {
            self.armed = roster.armed_for(self.goal);
            self.armed.skip(from);
        }
        for (probe, gauge) in self.armed.gauges.iter_mut().enumerate() {
            let point = roster.ids.get(probe).and_then(|&id| points.get(id));
            (gauge.hits, gauge.passes) = (0, point.map_or(0, |point| point.ignore));
        }
        let outcome = self.run(timeline, &roster);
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
        outcome
    }

    fn run(&mut self, timeline: &mut Timeline, roster: &Roster) -> Result<Reason, OutOfTime> {
        let mut until = Until {
            written: usize::try_from(self.most_output.0).unwrap_or(usize::MAX),
            ..Until::default()
        };
        match self.goal {
            Goal::Step(step) => until.step = step,
            Goal::DepthBelow(depth) => until.depth_below = depth,
            Goal::Arrive { .. } | Goal::End => {}
        }
        if self.armed.probes.is_empty() && until.depth_below == 0 {
            timeline.approach(until.step.max(timeline.step()))?;
        }
        loop {
            if timeline.console.output().len() >= until.written {
                return Ok(Reason::Fault(Fault::too_much_output(self.most_output)));
            }
            let stop = timeline.leg(&until, &mut self.armed)?;
            if timeline.step() == until.step {
                timeline.judge(&mut self.armed);
            }
            let has_arrived =
                timeline.step() >= until.step || timeline.machine.depth() < until.depth_below;
            return Ok(match (Hit::among(&self.armed.events, roster), stop) {
                (Some(hit), _) => Reason::Hit(hit),
                (_, Stop::Input) => Reason::Input,
                (_, Stop::Fault(fault)) => Reason::Fault(fault),
                (_, Stop::Finished) => Reason::Finished,
                _ if has_arrived || !self.armed.events.is_empty() => Reason::Arrived,
                _ if timeline.console.needs_attention(usize::MAX) => return Err(OutOfTime),
                _ => continue,
            });
        }
    }
}
