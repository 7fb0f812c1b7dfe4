//! Questions about the past. Nothing is recorded in advance: each replays with a probe armed.

use std::collections::{BTreeMap, VecDeque};
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::messages;
use super::points::{Counted, Point, Roster};
use super::reason::{Finding, Logged};
use super::search::{Traveller, Window, Windows};
use crate::machine::{Armed, Detail, Event, Label, Probe, Probes};

/// What `describe` makes of the last events of these moments, oldest first.
///
/// It counts the hits of a window first, so that only those that are wanted cost a pause.
pub async fn last_events<T>(
    traveller: &mut Traveller,
    probes: &Arc<Probes>,
    moments: RangeInclusive<u64>,
    most: usize,
    describe: impl Fn(&Traveller, Event) -> T,
) -> VecDeque<T> {
    let (mut all, mut windows) = (VecDeque::new(), Windows::new(moments, true));
    while all.len() < most
        && let Some(window) = windows.next(traveller)
    {
        let (wanted, mut has_failed, mut found) = (most - all.len(), false, VecDeque::new());
        let note = |_: &Traveller, _| {
            has_failed = true;
            true
        };
        let counted = traveller.tally(window, probes, note).await;
        if !has_failed && counted.gauges.iter().all(|gauge| gauge.hits == 0) {
            continue;
        }
        let mut armed = Armed::new(probes, 0);
        armed
            .gauges
            .iter_mut()
            .zip(&counted.gauges)
            .for_each(|(gauge, counted)| gauge.passes = counted.hits.saturating_sub(wanted as u64));
        let note = |at: &Traveller, event| {
            found.push_back(describe(at, event));
            found.drain(..found.len().saturating_sub(wanted));
            true
        };
        traveller.survey(window, &mut armed, note).await;
        found.append(&mut all);
        all = found;
    }
    all
}

pub async fn count(traveller: &mut Traveller, probe: Probe, labels: &[Label]) -> Finding {
    let (probes, mut failure) = (Probes::new(vec![probe], labels), None);
    let note = |at: &Traveller, event: Event| {
        if let Detail::Failure(problem) = event.detail {
            failure = Some(Finding::BadCondition(at.step(), problem));
        }
        false
    };
    let counted = traveller.tally(Window::up_to(traveller.start), &probes, note).await;
    failure.unwrap_or(Finding::Count(counted.gauges[0].hits))
}

pub async fn log(
    traveller: &mut Traveller,
    points: &[(u32, Point)],
    labels: &[Label],
    most: usize,
) -> Finding {
    let roster = Roster::of(points.iter().map(|(id, point)| (*id, point)), labels);
    let describe = |at: &Traveller, event: Event| {
        let (id, point) = &points[event.probe];
        let expression = point.logs.clone().unwrap_or_default();
        let value = match event.detail {
            Detail::Failure(problem) => Err(problem),
            _ => messages::evaluate(&expression, &*at.machine, labels),
        };
        Logged { step: at.step(), id: *id, expression, value }
    };
    let most = if points.is_empty() { 0 } else { most };
    Finding::Log(
        last_events(traveller, &roster.probes, 0..=traveller.start, most, describe).await.into(),
    )
}

/// Where a point's hits are counted from: its last count, unless the start is nearer.
pub fn count_base(point: &Point, present: u64) -> Option<Counted> {
    point.counted.filter(|counted| counted.step.abs_diff(present) < present)
}

/// Those of each point up to the present.
pub async fn hits(
    traveller: &mut Traveller,
    points: &[(u32, Point)],
    labels: &[Label],
) -> Vec<(u32, Counted)> {
    let (step, mut groups, mut counts) =
        (traveller.start, BTreeMap::<_, Vec<_>>::new(), Vec::new());
    for (id, point) in points {
        groups.entry(count_base(point, step).map(|base| base.step)).or_default().push((*id, point));
    }
    for (base, group) in groups {
        let window =
            base.map_or(Window::up_to(step), |base| Window::after(base.min(step), base.max(step)));
        let counted = traveller
            .tally(window, &Roster::of(group.iter().copied(), labels).probes, |_, _| true)
            .await;
        for ((id, point), gauge) in group.into_iter().zip(counted.gauges) {
            let known = count_base(point, step).map_or(0, |base| base.hits);
            let hits = if base > Some(step) {
                known.saturating_sub(gauge.hits)
            } else {
                known + gauge.hits
            };
            counts.push((id, Counted { step, hits }));
        }
    }
    counts
}
