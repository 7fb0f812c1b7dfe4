//! Questions that go into a machine, so that only their answers cost a pause.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{Label, Site, Slot, Value};

/// It is *hit* where its trigger fires and its condition holds, and at most once in a moment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Probe {
    pub trigger: Trigger,
    /// In the machine's language, about the innermost frame.
    pub condition: Option<String>,
    /// For a trigger at a site, more sites that it fires at.
    pub also: Arc<[Site]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trigger {
    Site(Site),
    /// The next step reads one of these.
    Read(Cells),
    /// The next step does this.
    Catch(Happening),
    /// The last step began a call.
    Entry,
    /// The last step changed one of these.
    Write(Cells),
    /// The last step gave it a value, if only the same one.
    Store(Slot),
    /// The last step made the condition true.
    Turn,
}

/// Some cells of one memory, both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cells {
    pub memory: u64,
    pub first: i64,
    pub last: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Happening {
    Overflow,
    Input,
    Output,
    Call,
    Return,
    Throw,
}

/// What a machine compiles its code for. Equal sets share that code.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Probes {
    list: Vec<Probe>,
    /// The names that the conditions may use.
    pub labels: Vec<Label>,
    by_site: BTreeMap<Site, SmallVec<[usize; 1]>>,
    others: Vec<usize>,
}

/// Probes, and what a run has made of them.
#[derive(Clone, Debug, Default)]
pub struct Armed {
    pub probes: Arc<Probes>,
    pub gauges: Vec<Gauge>,
    /// A machine pauses at the moment that has any, so there are no more than probes.
    pub events: Vec<Event>,
    pub guard: StackGuard,
    /// If this has any capacity, a machine that logs its calls pauses once it is full.
    pub crossings: Vec<Crossing>,
}

/// Keeps the bottom of the stack as it was. It costs nothing until that is used.
#[derive(Clone, Debug, Default)]
pub struct StackGuard {
    /// So many items have not been popped or read.
    pub floor: usize,
    /// Those that the floor has sunk past, from the top down.
    pub taken: Vec<Value>,
}

/// A call or a return. Native code writes these.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Crossing {
    /// The step count just after it.
    pub step: u64,
    /// The function's number, or [`Self::RETURN`].
    pub callee: u64,
}

impl Crossing {
    pub const RETURN: u64 = u64::MAX;
}

/// Native code reads and writes these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Gauge {
    pub hits: u64,
    /// This many hits are only counted. Each later one is an event.
    pub passes: u64,
    /// The last moment that it has dealt with.
    pub last: u64,
    /// It is not hit with more calls than this in progress.
    pub deepest: u64,
    /// For a turn, whether the condition held at the last look.
    pub holds: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    pub probe: usize,
    pub detail: Detail,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Detail {
    Plain,
    Read(Slot),
    Write {
        slot: Slot,
        old: Value,
        new: Value,
    },
    /// The condition could not be evaluated. That is no hit, but always an event.
    Failure(String),
}

/// Why an expression has no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub message: String,
    /// Whether it names something that is not there at this moment.
    pub is_absent: bool,
}

pub type Verdict = Result<bool, Failure>;

impl Trigger {
    /// If so, going backwards stops one step before its moment.
    pub fn is_about_the_last_step(self) -> bool {
        matches!(self, Self::Write(_) | Self::Store(_) | Self::Turn)
    }
}

impl Cells {
    pub fn of(Slot { memory, index }: Slot) -> Self {
        Self { memory, first: index, last: index }
    }

    pub fn has(self, slot: Slot) -> bool {
        self.memory == slot.memory && (self.first..=self.last).contains(&slot.index)
    }

    pub fn start(self) -> Slot {
        Slot { memory: self.memory, index: self.first }
    }
}

impl Probe {
    pub fn new(trigger: Trigger, condition: Option<String>) -> Self {
        Self { trigger, condition, also: Arc::default() }
    }

    pub fn sites(&self) -> impl Iterator<Item = Site> {
        let first = if let Trigger::Site(site) = self.trigger { Some(site) } else { None };
        first.into_iter().chain(self.also.iter().copied())
    }
}

impl From<Trigger> for Probe {
    fn from(trigger: Trigger) -> Self {
        Self::new(trigger, None)
    }
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self { message, is_absent: false }
    }
}

impl Probes {
    pub fn new(list: Vec<Probe>, labels: &[Label]) -> Arc<Self> {
        let mut probes = Self::default();
        for (number, probe) in list.iter().enumerate() {
            match probe.trigger {
                Trigger::Site(_) => probe
                    .sites()
                    .for_each(|site| probes.by_site.entry(site).or_default().push(number)),
                _ => probes.others.push(number),
            }
        }
        // Otherwise naming a cell would make the machine compile again.
        let has_conditions = list.iter().any(|probe| probe.condition.is_some());
        let labels = if has_conditions { labels.to_vec() } else { Vec::new() };
        Arc::new(Self { list, labels, ..probes })
    }

    pub fn list(&self) -> &[Probe] {
        &self.list
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn at(&self, site: Site) -> &[usize] {
        self.by_site.get(&site).map_or(&[], |numbers| numbers)
    }

    /// Those that are not at a site.
    pub fn others(&self) -> impl Iterator<Item = (usize, Trigger)> {
        self.others.iter().map(|&number| (number, self.list[number].trigger))
    }

    pub fn with(&self, wanted: Trigger) -> impl Iterator<Item = usize> {
        self.others().filter(move |(_, trigger)| *trigger == wanted).map(|(number, _)| number)
    }

    pub fn has(&self, trigger: Trigger) -> bool {
        self.with(trigger).next().is_some()
    }
}

impl Gauge {
    pub const NEVER: u64 = u64::MAX;

    /// For fast code. Returns whether it has dealt with a hit; if not, the stepper must.
    #[inline(always)]
    pub fn pass(&mut self, step: u64, depth: usize) -> bool {
        if self.is_due(step, depth) {
            if self.hits >= self.passes {
                return false;
            }
            (self.hits, self.last) = (self.hits + 1, step);
        }
        true
    }

    #[inline(always)]
    pub fn is_due(&self, step: u64, depth: usize) -> bool {
        self.last != step && depth as u64 <= self.deepest
    }
}

impl Armed {
    /// Each probe passes this many hits.
    pub fn new(probes: &Arc<Probes>, passes: u64) -> Self {
        let gauge = Gauge { hits: 0, passes, last: Gauge::NEVER, deepest: u64::MAX, holds: false };
        Self {
            probes: Arc::clone(probes),
            gauges: vec![gauge; probes.list.len()],
            ..Self::default()
        }
    }

    /// Leaves this moment out.
    pub fn skip(&mut self, step: u64) {
        self.gauges.iter_mut().for_each(|gauge| gauge.last = step);
    }

    /// For a probe whose trigger has fired at this step and depth.
    #[inline]
    pub fn fire(
        &mut self,
        probe: usize,
        (step, depth): (u64, usize),
        verdict: impl FnOnce() -> Verdict,
        detail: impl FnOnce() -> Detail,
    ) {
        let gauge = &mut self.gauges[probe];
        let detail = match gauge.is_due(step, depth).then(verdict) {
            None | Some(Ok(false)) => return,
            Some(Ok(true)) if gauge.pass(step, depth) => return,
            Some(Ok(true)) => {
                gauge.hits += 1;
                detail()
            }
            Some(Err(failure)) => Detail::Failure(failure.message),
        };
        gauge.last = step;
        self.events.push(Event { probe, detail });
    }

    /// For a turn, after any step that may have changed its condition. What is absent is false.
    pub fn turn(&mut self, probe: usize, moment: (u64, usize), verdict: Verdict) {
        let verdict =
            verdict.or_else(|failure| if failure.is_absent { Ok(false) } else { Err(failure) });
        let held = std::mem::replace(&mut self.gauges[probe].holds, verdict == Ok(true));
        self.fire(probe, moment, || verdict.map(|holds| holds && !held), || Detail::Plain);
    }
}
