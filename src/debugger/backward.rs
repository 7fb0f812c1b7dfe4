//! Moves backwards. Each is a search: replay a window of the past and count each probe's hits in it.
//! If none would have stopped the program, try the window before.

use std::rc::Rc;

use super::changes;
use super::outline::{Line, Outline};
use super::points::Roster;
use super::reason::{Hit, Reason};
use super::search::{Traveller, Window, Windows};
use crate::machine::{Armed, Detail, Event, Goal, Slot, Stop, Until};

/// The points that a move honours.
#[derive(Default)]
pub struct Stoppers {
    pub roster: Rc<Roster>,
    /// The hits that each has yet to pass. The move takes off those that it passes.
    pub ignored: Vec<u64>,
}

/// A probe's event, and the moment that has it.
type Found = (u64, usize);

pub async fn to_goal(traveller: &mut Traveller, goal: Goal, stoppers: &mut Stoppers) -> Reason {
    let (floor, blank) =
        (if let Goal::Step(step) = goal { step } else { 0 }, stoppers.roster.armed_for(goal));
    let landing = |(step, probe): Found| {
        step - u64::from(blank.probes.list()[probe].trigger.is_about_the_last_step())
    };
    let mut windows = Windows::new(floor..=traveller.start, false);
    while !blank.probes.is_empty()
        && let Some(window) = windows.next(traveller)
    {
        let (mut counted, mut last_failure) = (blank.clone(), None);
        let note = |at: &Traveller, failure: Event| {
            last_failure = Some((at.step(), failure.probe));
            true
        };
        traveller.survey(window, &mut counted, note).await;
        let found = last_stops(traveller, window, &blank, &counted, &stoppers.ignored).await;
        let Some(last) = found
            .into_iter()
            .chain(last_failure)
            .max_by_key(|&found| (landing(found), std::cmp::Reverse(found.1)))
        else {
            pass(stoppers, &counted);
            continue;
        };
        if stoppers
            .ignored
            .iter()
            .zip(&counted.gauges)
            .any(|(&ignored, gauge)| ignored.min(gauge.hits) > 0)
        {
            let mut passed = blank.clone();
            traveller
                .survey(
                    Window { from: landing(last), has_ends: (true, window.has_ends.1), ..window },
                    &mut passed,
                    |_, _| true,
                )
                .await;
            pass(stoppers, &passed);
        }
        let hit = describe(traveller, last, &blank, &stoppers.roster).await;
        traveller.visit(landing(last)).await;
        return hit.map_or(Reason::Arrived, Reason::Hit);
    }
    traveller.land(floor).await;
    Reason::Arrived
}

fn pass(stoppers: &mut Stoppers, counted: &Armed) {
    stoppers
        .ignored
        .iter_mut()
        .zip(&counted.gauges)
        .for_each(|(ignored, gauge)| *ignored = ignored.saturating_sub(gauge.hits));
}

/// For each probe, the last hit that it does not ignore. Only one that ignores some needs a replay.
async fn last_stops(
    traveller: &mut Traveller,
    window: Window,
    blank: &Armed,
    counted: &Armed,
    ignored: &[u64],
) -> Vec<Found> {
    let mut found = Vec::new();
    for (probe, gauge) in counted.gauges.iter().enumerate() {
        match ignored.get(probe).copied().unwrap_or(0) {
            ignored if gauge.hits <= ignored => {}
            0 => found.push((gauge.last, probe)),
            ignored => {
                let mut armed = blank.clone();
                armed.gauges[probe].passes = gauge.hits - ignored - 1;
                let note = |at: &Traveller, event: Event| {
                    let is_it = event.probe == probe && !matches!(event.detail, Detail::Failure(_));
                    found.extend(is_it.then(|| (at.step(), probe)));
                    !is_it
                };
                traveller.survey(window, &mut armed, note).await;
            }
        }
    }
    found
}

/// Has the event again, for its details.
async fn describe(
    traveller: &mut Traveller,
    (step, probe): Found,
    blank: &Armed,
    roster: &Roster,
) -> Option<Hit> {
    let (mut armed, mut events) = (blank.clone(), Vec::new());
    let is_after = blank.probes.list()[probe].trigger.is_about_the_last_step();
    let window = Window { from: step - u64::from(is_after), to: step, has_ends: (!is_after, true) };
    armed.gauges[probe].passes = 0;
    let note = |_: &Traveller, event: Event| {
        events.extend((event.probe == probe).then_some(event));
        true
    };
    traveller.survey(window, &mut armed, note).await;
    Hit::among(&events, roster)
}

/// Where `reverse-next` ends, which only the step before can tell.
pub async fn over(traveller: &mut Traveller, stoppers: &mut Stoppers) -> Reason {
    let Some(before) = traveller.start.checked_sub(1) else { return Reason::Arrived };
    let depth = traveller.machine.depth();
    traveller.visit(before).await;
    // If that step leaves calls, it goes back to the outermost of them.
    let call = (depth < traveller.machine.depth()).then(|| traveller.machine.frame(depth).site);
    let goal = match (traveller.machine.step_back_over(), call.flatten()) {
        (Goal::Step(_), Some(site)) => Goal::Arrive { site, depth },
        (goal, _) => goal,
    };
    to_goal(traveller, goal, stoppers).await
}

/// To where the last line that is not the present one was entered.
pub async fn to_line(
    traveller: &mut Traveller,
    outline: &Outline,
    depth: usize,
    stoppers: &mut Stoppers,
) -> Reason {
    let (present, mut windows) =
        (outline.present_line(&*traveller.machine), Windows::new(0..=traveller.start, false));
    let mut found: Option<(Line, u64)> = None;
    'search: while let Some(probe) = outline.ways_in(&*traveller.machine)
        && let Some(window) = windows.next(traveller)
    {
        let (mut armed, mut entries) =
            (stoppers.roster.armed_with(probe, depth), Vec::<(Line, u64)>::new());
        armed.gauges[stoppers.roster.ids.len()].passes = 0;
        let note = |at: &Traveller, _| {
            let line = outline
                .present_line(&*at.machine)
                .filter(|&line| entries.last().is_none_or(|last| last.0 != line));
            entries.extend(line.map(|line| (line, at.step())));
            // The present line, the one before it, and one to show that this was entered.
            entries.drain(..entries.len().saturating_sub(3));
            true
        };
        traveller.survey(window, &mut armed, note).await;
        for (line, step) in entries.into_iter().rev() {
            match found {
                None if Some(line) == present => {}
                Some((sought, _)) if sought != line => break 'search,
                _ => found = Some((line, step)),
            }
        }
    }
    to_goal(traveller, Goal::Step(found.map_or(0, |(_, step)| step)), stoppers).await
}

pub async fn to_origin(traveller: &mut Traveller, slot: Slot, takes_idioms: bool) -> Reason {
    let was_passed =
        slot.birth() > 0 && traveller.machine.read(slot).is_some_and(|value| !value.is_zero());
    let (step, reason) = match changes::list(traveller, slot, 1, takes_idioms).await.pop() {
        Some(change) => (change.step, Reason::Origin(slot, change)),
        None if was_passed => (slot.memory - 1, Reason::Passed(slot)),
        None => (traveller.start, Reason::Unchanged(slot)),
    };
    traveller.visit(step).await;
    reason
}

pub async fn to_output(traveller: &mut Traveller, byte: usize) -> Reason {
    let checkpoint = traveller.history.checkpoint_before_output(byte);
    if traveller.console.output().len() > byte || traveller.step() < checkpoint {
        traveller.insist(|timeline| timeline.restore(checkpoint)).await;
    }
    let until = Until { written: byte + 1, ..Until::default() };
    while traveller.console.output().len() <= byte
        && traveller.insist(|timeline| timeline.leg(&until, &mut Armed::default())).await
            == Stop::Paused
    {}
    traveller.visit(traveller.step().saturating_sub(1)).await;
    Reason::Wrote(byte)
}
