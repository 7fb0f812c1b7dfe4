//! Finds the changes of one place, newest first. A run of one operator, or a whole loop, is one.

use super::inquiries::last_events;
use super::location::Place;
use super::reason::Changed;
use super::search::{Traveller, Windows};
use crate::machine::{Armed, Cells, Detail, Event, Goal, Probes, Site, Slot, Stop, Trigger, Until};

/// Goes back through the writes of a place.
pub struct Trail {
    slot: Slot,
    trigger: Trigger,
    /// The next write leads to this moment or an earlier one.
    step: u64,
    /// Whether the user's edits of that step are still to come.
    has_edits: bool,
}

impl Trail {
    pub fn of_changes(slot: Slot, step: u64) -> Self {
        let trigger =
            if slot.is_a_cell() { Trigger::Write(Cells::of(slot)) } else { Trigger::Store(slot) };
        Self { slot, trigger, step, has_edits: true }
    }

    /// Those that leave the same value count too.
    pub fn of_stores(slot: Slot, step: u64) -> Self {
        Self { slot, trigger: Trigger::Store(slot), step, has_edits: true }
    }

    /// Unless it is the user's, it leaves the machine just before it.
    pub async fn next(&mut self, traveller: &mut Traveller, takes_idioms: bool) -> Option<Changed> {
        let (slot, probes) = (self.slot, Probes::new(vec![self.trigger.into()], &[]));
        traveller.visit(self.step).await;
        let ahead = traveller.machine.site();
        let describe = |at: &Traveller, event: Event| match event.detail {
            Detail::Write { new, .. } => (at.step(), Some(new)),
            _ => (at.step(), at.machine.read(slot)),
        };
        let written =
            last_events(traveller, &probes, slot.birth().min(self.step)..=self.step, 1, describe)
                .await
                .pop_back();
        let first = written.as_ref().map_or(slot.birth(), |(step, _)| *step).max(1);
        let mut edits = Vec::from_iter(traveller.history.edits.iter().rev().map(|edit| edit.step));
        edits.retain(|step| (first..self.step + u64::from(self.has_edits)).contains(step));
        edits.dedup();
        for step in edits {
            if let Some(change) = edit_at(traveller, step, slot).await {
                (self.step, self.has_edits) = (step, false);
                return Some(change);
            }
        }
        let (after, new) = written?;
        traveller.visit(after.checked_sub(1)?).await;
        if let Some(goal) = traveller.machine.idiom_start(ahead).filter(|_| takes_idioms) {
            let start = match goal {
                Goal::Arrive { site, depth } => {
                    last_arrival(traveller, site, depth, after - 1).await
                }
                Goal::Step(step) => Some(step),
                _ => None,
            };
            traveller.visit(start.unwrap_or(after - 1)).await;
        }
        (self.step, self.has_edits) = (traveller.step(), true);
        let place = traveller.machine.site().map(|site| Place::of(site, &*traveller.machine));
        Some(Changed { step: self.step, place, old: traveller.machine.read(slot), new: new? })
    }
}

/// The last moment of these with a probe's hit, in a frame no deeper.
pub async fn last_hit(
    traveller: &mut Traveller,
    trigger: Trigger,
    depth: usize,
    mut windows: Windows,
) -> Option<u64> {
    let probes = Probes::new(vec![trigger.into()], &[]);
    while let Some(window) = windows.next(traveller) {
        let mut armed = Armed::new(&probes, u64::MAX);
        armed.gauges[0].deepest = depth as u64;
        traveller.survey(window, &mut armed, |_, _| true).await;
        if armed.gauges[0].hits > 0 {
            return Some(armed.gauges[0].last);
        }
    }
    None
}

/// Before this step.
pub async fn last_arrival(
    traveller: &mut Traveller,
    site: Site,
    depth: usize,
    step: u64,
) -> Option<u64> {
    last_hit(traveller, Trigger::Site(site), depth, Windows::new(0..=step, false)).await
}

pub async fn list(
    traveller: &mut Traveller,
    slot: Slot,
    most: usize,
    takes_idioms: bool,
) -> Vec<Changed> {
    let (mut trail, mut changes) = (Trail::of_changes(slot, traveller.start), Vec::new());
    while changes.len() < most
        && let Some(change) = trail.next(traveller, takes_idioms).await
    {
        changes.push(change);
    }
    changes
}

/// What the user's edits of this step did to a cell.
async fn edit_at(traveller: &mut Traveller, step: u64, slot: Slot) -> Option<Changed> {
    traveller.visit(step - 1).await;
    let until = Until { step, ..Until::default() };
    let (old, new) = traveller
        .insist(|timeline| {
            loop {
                timeline.keep_pace()?;
                let (stop, old) =
                    (timeline.bare_leg(&until, &mut Armed::default()), timeline.machine.read(slot));
                if timeline.catch_up() || stop != Stop::Paused {
                    return Ok((old, timeline.machine.read(slot)));
                }
            }
        })
        .await;
    (old != new).then_some(Changed { step, place: None, old, new: new? })
}
