//! Moves backwards. Each is a search: replay a window of the past, and note the last moment in
//! it that would have stopped the program. If there is none, try the window before.

use std::sync::Arc;

use super::forward::{Honour, Watched};
use super::replay::OutOfTime;
use super::{Debugger, Reason};
use crate::machine::{Goal, Slot, Stop, Until, Value};

/// Most searches end close by, where a long window would meet a hot breakpoint countless times.
const FIRST_WINDOW: u64 = 1024;
const WINDOW_GROWTH: u64 = 8;

pub struct Backward {
    /// Where the move began.
    pub start: u64,
    /// The calls in progress there, once it has looked.
    start_depth: Option<usize>,
    sought: Sought,
    /// It goes no further back.
    floor: u64,
    /// The moments from here on have been searched.
    searched: u64,
    window: u64,
    phase: Phase,
    /// Newest first.
    changes: Vec<Changed>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sought {
    Goal(Goal, Honour),
    /// Where `reverse-next` ends, which only the step before can tell.
    StepOver,
    Origin(Slot),
    /// Lists this many, and goes nowhere.
    Changes(Slot, usize),
    Output(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Changed {
    /// The moment before the change, or for the user's, the moment with it.
    pub step: u64,
    /// `None` for a change by the user.
    pub place: Option<String>,
    pub old: Value,
    pub new: Value,
}

enum Phase {
    Plan,
    Seek(u64),
    Scan(Scan),
    /// Visits each change from this one on, to see which operator made it.
    Describe(usize),
    Land(u64, Reason),
}

struct Scan {
    first: u64,
    until: Until,
    watched: Vec<Watched>,
    last_stop: Option<(u64, Reason)>,
    /// Oldest first.
    changes: Vec<Changed>,
}

impl Backward {
    pub fn new(start: u64, sought: Sought) -> Self {
        let (floor, phase) = match sought {
            Sought::Goal(Goal::Step(step), Honour::Nothing) => {
                (step, Phase::Land(step, Reason::Arrived))
            }
            Sought::Goal(Goal::Step(step), _) => (step, Phase::Plan),
            Sought::Origin(slot) | Sought::Changes(slot, _) => (slot.memory, Phase::Plan),
            _ => (0, Phase::Plan),
        };
        Self {
            start,
            start_depth: None,
            sought,
            floor,
            searched: start,
            window: FIRST_WINDOW,
            phase,
            changes: Vec::new(),
        }
    }

    /// Goes to a moment, and stops there for this reason.
    pub fn returning(step: u64, reason: Reason) -> Self {
        Self {
            phase: Phase::Land(step, reason),
            ..Self::new(step, Sought::Goal(Goal::Step(step), Honour::Nothing))
        }
    }

    /// The way back from a move that was called off, unless it is that already.
    pub fn cancelled(&self) -> Option<Self> {
        let is_cancelled = matches!(self.phase, Phase::Land(_, Reason::Interrupted));
        (!is_cancelled).then(|| Self::returning(self.start, Reason::Interrupted))
    }

    /// From 0 to 1, if it goes the whole way.
    pub fn progress(&self, present: u64) -> f64 {
        match self.phase {
            Phase::Land(step, _) => present as f64 / step.max(present).max(1) as f64,
            _ => {
                (self.start - self.searched) as f64
                    / self.start.saturating_sub(self.floor).max(1) as f64
            }
        }
    }

    fn honours_breakpoints(&self) -> bool {
        matches!(self.sought, Sought::Goal(_, Honour::Breakpoints))
    }
}

impl Debugger {
    pub(super) fn run_backward(&mut self, search: &mut Backward) -> Result<Reason, OutOfTime> {
        loop {
            search.phase = match &mut search.phase {
                Phase::Plan => self.plan(search)?,
                &mut Phase::Seek(first) => {
                    self.seek(first)?;
                    Phase::Scan(self.begin_scan(search))
                }
                Phase::Scan(scan) => {
                    self.scan(scan, search.sought)?;
                    search.changes.extend(scan.changes.drain(..).rev());
                    search.searched = scan.first;
                    match scan.last_stop.take() {
                        Some((step, reason)) if self.counts(&reason) => Phase::Land(step, reason),
                        Some((step, _)) => {
                            (search.searched, search.window) = (step, FIRST_WINDOW);
                            Phase::Plan
                        }
                        None => Phase::Plan,
                    }
                }
                &mut Phase::Describe(number) => match search.changes.get_mut(number) {
                    Some(change) => {
                        self.seek(change.step)?;
                        change.place = change
                            .place
                            .take()
                            .and(self.machine.site())
                            .map(|site| self.place_of(site));
                        Phase::Describe(number + 1)
                    }
                    None => Phase::Land(
                        search.start,
                        Reason::Listed(std::mem::take(&mut search.changes)),
                    ),
                },
                Phase::Land(step, reason) => {
                    self.seek(*step)?;
                    return Ok(reason.clone());
                }
            }
        }
    }

    fn plan(&mut self, search: &mut Backward) -> Result<Phase, OutOfTime> {
        let is_exhausted = search.searched <= search.floor;
        Ok(match search.sought {
            Sought::Output(byte) => self.find_output(byte)?,
            Sought::StepOver if !is_exhausted => {
                let depth = *search.start_depth.get_or_insert(self.machine.depth());
                self.seek(search.start - 1)?;
                let goal = self.step_back_over(depth);
                *search = Backward::new(search.start, Sought::Goal(goal, Honour::Breakpoints));
                Phase::Plan
            }
            Sought::Changes(_, most) if is_exhausted || search.changes.len() >= most => {
                search.changes.truncate(most);
                Phase::Describe(0)
            }
            Sought::Origin(slot) if is_exhausted || !search.changes.is_empty() => {
                match search.changes.first() {
                    Some(change) => Phase::Land(change.step, Reason::Origin(slot, change.clone())),
                    None => {
                        self.seek(search.start)?;
                        let was_passed = slot.memory > 0
                            && self.machine.read(slot).is_some_and(|value| !value.is_zero());
                        match was_passed {
                            true => Phase::Land(slot.memory - 1, Reason::Passed(slot)),
                            false => Phase::Land(search.start, Reason::Unchanged(slot)),
                        }
                    }
                }
            }
            Sought::Goal(Goal::End, _) if self.breakpoints.traps().is_empty() => {
                Phase::Land(0, Reason::Arrived)
            }
            _ if is_exhausted => Phase::Land(search.floor, Reason::Arrived),
            _ => {
                let checkpoint = self.history.checkpoint_before(search.searched - 1);
                let first =
                    search.searched.saturating_sub(search.window).max(checkpoint).max(search.floor);
                search.window = search.window.saturating_mul(WINDOW_GROWTH);
                Phase::Seek(first)
            }
        })
    }

    /// If the next step leaves calls, it goes back to the outermost of them.
    fn step_back_over(&self, depth: usize) -> Goal {
        let call = (depth < self.machine.depth()).then(|| self.machine.frame(depth).site);
        match (self.machine.step_back_over(), call.flatten()) {
            (Goal::Step(_), Some(site)) => Goal::Arrive { site, depth },
            (goal, _) => goal,
        }
    }

    fn find_output(&mut self, byte: usize) -> Result<Phase, OutOfTime> {
        let checkpoint = self.history.checkpoint_before_output(byte);
        if self.console.output().len() > byte || self.machine.step() < checkpoint {
            self.restore(checkpoint)?;
        }
        while self.console.output().len() <= byte {
            self.keep_pace()?;
            let stop = self.leg(&Until { written: byte + 1, ..Until::default() });
            if !self.catch_up() && stop != Stop::Paused {
                break;
            }
        }
        Ok(Phase::Land(self.machine.step().saturating_sub(1), Reason::Wrote(byte)))
    }

    fn begin_scan(&mut self, search: &Backward) -> Scan {
        let (mut until, mut watched) =
            (Until { step: search.searched, ..Until::default() }, Vec::new());
        if search.honours_breakpoints() {
            (until.traps, watched) = (Arc::clone(self.breakpoints.traps()), self.watched());
        }
        match search.sought {
            Sought::Goal(Goal::Arrive { site, .. }, _) => {
                Arc::make_mut(&mut until.traps).sites.insert(site);
            }
            Sought::Origin(slot) | Sought::Changes(slot, _) => {
                Arc::make_mut(&mut until.traps).slots.push(slot);
                watched.push(Watched { id: 0, slot, value: self.machine.read(slot) });
            }
            _ => {}
        }
        let first = self.machine.step();
        let last_stop = self.would_stop_here(search.sought).map(|reason| (first, reason));
        Scan { first, until, watched, last_stop, changes: Vec::new() }
    }

    fn scan(&mut self, scan: &mut Scan, sought: Sought) -> Result<(), OutOfTime> {
        while self.machine.step() < scan.until.step {
            self.keep_pace()?;
            let stop = self.leg(&scan.until);
            let step = self.machine.step();
            self.note_changes(scan, sought, false);
            let was_edited = self.catch_up();
            if was_edited {
                self.note_changes(scan, sought, true);
            } else if stop != Stop::Paused {
                break;
            }
            if step < scan.until.step
                && let Some(reason) = self.would_stop_here(sought)
            {
                scan.last_stop = Some((step, reason));
            }
        }
        Ok(())
    }

    fn note_changes(&self, scan: &mut Scan, sought: Sought, by_the_user: bool) {
        let step = self.machine.step().saturating_sub(u64::from(!by_the_user));
        for watched in &mut scan.watched {
            let Some((old, new)) = watched.update(self.machine()) else { continue };
            let most = match sought {
                Sought::Changes(_, most) => most,
                Sought::Origin(_) => 1,
                _ => {
                    let reason = Reason::Watch { id: watched.id, slot: watched.slot, old, new };
                    let stop = self.judge(watched.id, reason).filter(|_| !by_the_user);
                    scan.last_stop = stop.map(|reason| (step, reason)).or(scan.last_stop.take());
                    continue;
                }
            };
            if scan.changes.len() >= most.saturating_mul(2) {
                scan.changes.drain(..most);
            }
            scan.changes.push(Changed { step, place: (!by_the_user).then(String::new), old, new });
        }
    }

    fn would_stop_here(&self, sought: Sought) -> Option<Reason> {
        let Sought::Goal(goal, honour) = sought else { return None };
        let ids = self.enabled_here().into_iter().filter(|_| honour == Honour::Breakpoints);
        let hit = ids.into_iter().find_map(|id| self.judge(id, Reason::Breakpoint(id)));
        hit.or((matches!(goal, Goal::Arrive { .. }) && self.has_reached(goal))
            .then_some(Reason::Arrived))
    }
}
