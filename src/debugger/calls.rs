//! Lists of calls, past and future. None is stored in advance: each is a replay with a tracer.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use super::changes::last_hit;
use super::location::{Place, code_at};
use super::reason::{CallList, Finding, LastStep};
use super::search::{Traveller, Windows};
use crate::machine::{Call, Label, Probe, Stop, Tracer, Trigger, Until};

/// What a call did to the stack is found unasked across so many checkpoints.
const MOST_CHECKPOINTS_UNASKED: usize = 4;

/// How far to look.
#[derive(Clone, Copy)]
pub struct Horizon {
    pub step: u64,
    pub output: usize,
    /// Past this step it runs only for so long, since a program may not end.
    pub sure: u64,
    pub patience: Duration,
}

/// A call by its start and its depth, or else main.
pub type Caller = Option<(u64, usize)>;

/// The lists of callees that have been looked for.
#[derive(Default)]
pub struct CallTree {
    pub(super) lists: BTreeMap<Caller, CallList>,
    /// Those that took too long to find unasked.
    pub(super) slow: BTreeSet<Caller>,
}

impl CallTree {
    pub fn callees(&self, caller: Caller) -> Option<&CallList> {
        self.lists.get(&caller)
    }

    /// The calls in progress at a step, outermost first, as far as they are known.
    pub fn path(&self, step: u64) -> impl Iterator<Item = &Call> {
        let holder = move |caller| self.callees(caller)?.calls.iter().find(|call| call.holds(step));
        std::iter::successors(holder(None), move |call| holder(Some((call.start, call.depth))))
    }
}

/// Runs on, into the future too, while `prepare` says so. Returns the step at which it gave up, if it did.
async fn follow(
    traveller: &mut Traveller,
    tracer: &mut Tracer,
    frame: usize,
    horizon: Horizon,
    calls: &mut Vec<Call>,
    mut prepare: impl FnMut(&mut Tracer) -> bool,
) -> Option<u64> {
    let (mut deadline, mut stop) = (None, Stop::Paused);
    tracer.armed.skip(traveller.step());
    while traveller.machine.depth() >= frame
        && tracer.failure.is_none()
        && prepare(tracer)
        && matches!(stop, Stop::Paused | Stop::Input)
    {
        let is_late = traveller.step() > horizon.sure
            && *deadline.get_or_insert(Instant::now() + horizon.patience) < Instant::now();
        if is_late
            || stop == Stop::Input
            || traveller.step() >= horizon.step
            || traveller.console.output().len() >= horizon.output
        {
            calls.extend(tracer.unfinished());
            return Some(traveller.step());
        }
        let until = Until {
            step: horizon.step,
            written: horizon.output,
            depth_below: tracer.depth_below().max(frame),
            clock: true,
        };
        stop = traveller.insist(|timeline| timeline.leg(&until, &mut tracer.armed)).await;
        tracer.follow(&*traveller.machine, |call| calls.push(call));
        traveller.report(traveller.step(), traveller.history.furthest);
    }
    calls.extend(tracer.unfinished());
    None
}

/// Of a frame that is in progress, if that is no earlier than a step.
pub async fn start_of(traveller: &mut Traveller, frame: usize, floor: u64) -> Caller {
    let windows = Windows::new(floor..=traveller.step(), true);
    (frame > 0).then_some(())?;
    Some((last_hit(traveller, Trigger::Entry, frame, windows).await?.checked_sub(1)?, frame))
}

/// A tail call is one of them, and the last.
pub async fn callees(
    traveller: &mut Traveller,
    caller: Caller,
    most: usize,
    horizon: Horizon,
) -> CallList {
    let (entry, frame) = caller.map_or((0, 0), |(start, depth)| (start + 1, depth));
    let (mut tracer, mut calls) =
        (Tracer::new(Trigger::Entry.into(), &[], frame + 1, most as u64, true), Vec::new());
    traveller.visit(entry).await;
    let prepare = |tracer: &mut Tracer| {
        let (is_in_one, has_enough, gauge) =
            (tracer.depth_below() > 0, tracer.has_enough(), &mut tracer.armed.gauges[0]);
        gauge.deepest = if is_in_one { 0 } else { frame as u64 + 1 };
        gauge.passes = if has_enough { 0 } else { gauge.passes };
        gauge.hits <= most as u64
    };
    let horizon = follow(traveller, &mut tracer, frame, horizon, &mut calls, prepare).await;
    CallList { more: tracer.later(), is_uncounted: tracer.later() > 0, calls, horizon }
}

/// In the whole run.
pub async fn of_function(
    traveller: &mut Traveller,
    probe: Probe,
    labels: &[Label],
    most: usize,
    horizon: Horizon,
) -> Finding {
    let (mut tracer, mut calls) =
        (Tracer::new(probe, labels, usize::MAX, most as u64, false), Vec::new());
    traveller.visit(0).await;
    let horizon = follow(traveller, &mut tracer, 0, horizon, &mut calls, |_| true).await;
    calls.sort_by_key(|call| call.start);
    match tracer.failure {
        Some((step, problem)) => Finding::BadCondition(step, problem),
        None => {
            Finding::Calls(CallList { more: tracer.later(), is_uncounted: false, calls, horizon })
        }
    }
}

/// Makes the whole run known, as far as the horizon.
pub async fn look_ahead(traveller: &mut Traveller, horizon: Horizon) {
    let mut tracer = Tracer::idle();
    traveller.visit(traveller.history.furthest).await;
    follow(traveller, &mut tracer, 0, horizon, &mut Vec::new(), |_| true).await;
}

pub async fn last_step(traveller: &mut Traveller) -> LastStep {
    let (step, frame, result) =
        (traveller.start, traveller.machine.depth() + 1, traveller.machine.result());
    traveller.visit(step - 1).await;
    let machine = &*traveller.machine;
    let writer = machine.site().map(|site| (code_at(site, machine), Place::of(site, machine)));
    if machine.depth() < frame {
        return LastStep { returned: None, writer };
    }
    let mut call = Call::of(machine, frame, step - 1);
    (call.end, call.result) = (Some(step), result.filter(|_| call.has_result));
    if machine.callee(frame).stack.is_some() {
        let floor = (0..MOST_CHECKPOINTS_UNASKED)
            .fold(step, |step, _| traveller.history.checkpoint_before(step.saturating_sub(1)));
        if let Some((start, _)) = start_of(traveller, frame, floor).await {
            let (mut tracer, mut calls) =
                (Tracer::new(Trigger::Entry.into(), &[], frame, 1, false), Vec::new());
            traveller.visit(start).await;
            follow(
                traveller,
                &mut tracer,
                0,
                Horizon {
                    step: step + 1,
                    output: usize::MAX,
                    sure: step + 1,
                    patience: Duration::ZERO,
                },
                &mut calls,
                |tracer| !tracer.has_enough(),
            )
            .await;
            call = calls.pop().filter(|whole| whole.end == call.end).unwrap_or(call);
        }
    }
    LastStep { returned: Some(call), writer }
}
