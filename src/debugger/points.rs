//! The list of breakpoints, watchpoints, catchpoints and logpoints.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use super::location::Location;
use crate::machine::{Armed, Cells, Detail, Goal, Label, Probe, Probes, Site, Slot, Trigger, View};

#[derive(Clone, Debug, Default)]
pub struct Points {
    by_id: BTreeMap<u32, Point>,
    by_site: BTreeSet<(Site, u32)>,
    on_cells: BTreeMap<u32, Cells>,
    last_id: u32,
    /// They are the same ones for as long as nothing has changed.
    rosters: Rosters,
}

#[derive(Clone, Debug, Default)]
struct Rosters {
    stoppers: OnceCell<Rc<Roster>>,
    with_logpoints: OnceCell<Rc<Roster>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Point {
    pub probe: Probe,
    /// See [`Location::original`].
    pub original: Option<String>,
    /// With this expression it is a logpoint, and never stops.
    pub logs: Option<String>,
    pub enabled: bool,
    /// Deleted when it stops the program.
    pub temporary: bool,
    /// Written in the source.
    pub marked: bool,
    /// The hits that it has yet to pass.
    pub ignore: u64,
    /// It starts disabled, since its `#` is plainly a comment.
    pub(super) is_a_comment: bool,
    pub(super) counted: Option<Counted>,
    /// From an earlier session, and not asked for again in this one.
    pub(super) is_kept: bool,
}

/// Which of the breakpoints written in the source start enabled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marks {
    All,
    ButComments,
    None,
}

impl Marks {
    pub(super) fn enable(self, site: Site, view: &dyn View) -> bool {
        self == Self::All || self == Self::ButComments && !view.is_a_comment(site)
    }
}

/// The hits up to and including some moment. The count at any other is a replay away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Counted {
    pub step: u64,
    pub hits: u64,
}

/// Some points as probes.
#[derive(Debug, Default)]
pub struct Roster {
    /// By probe.
    pub ids: Vec<u32>,
    pub probes: Arc<Probes>,
    /// Those, with the one that the last move added. It may have a hundred thousand sites.
    extended: RefCell<Arc<Probes>>,
}

impl Point {
    pub fn new(trigger: Trigger, condition: Option<String>) -> Self {
        let probe = Probe::new(trigger, condition);
        Self {
            probe,
            original: None,
            logs: None,
            enabled: true,
            temporary: false,
            marked: false,
            ignore: 0,
            is_a_comment: false,
            counted: None,
            is_kept: false,
        }
    }

    pub fn at(location: Location, condition: Option<String>) -> Self {
        Self {
            probe: location.probe(condition),
            original: location.original,
            ..Self::new(Trigger::Turn, None)
        }
    }

    /// Up to and including this step, if that is known.
    pub fn hits_at(&self, step: u64) -> Option<u64> {
        self.counted
            .filter(|counted| counted.step == step && self.enabled)
            .map(|counted| counted.hits)
    }
}

impl Roster {
    pub fn of<'a>(points: impl Iterator<Item = (u32, &'a Point)>, labels: &[Label]) -> Self {
        let (ids, probes) = points.map(|(id, point)| (id, point.probe.clone())).unzip();
        Self { ids, probes: Probes::new(probes, labels), extended: RefCell::default() }
    }

    /// Each passes any number of hits. The goal may need one more probe, which comes last.
    pub fn armed_for(&self, goal: Goal) -> Armed {
        let Goal::Arrive { site, depth } = goal else { return Armed::new(&self.probes, u64::MAX) };
        self.armed_with(&Trigger::Site(site).into(), depth)
    }

    pub fn armed_with(&self, last: &Probe, depth: usize) -> Armed {
        let mut extended = self.extended.borrow_mut();
        if extended.list().last() != Some(last) {
            *extended = Probes::new(
                [self.probes.list(), std::slice::from_ref(last)].concat(),
                &self.probes.labels,
            );
        }
        let mut armed = Armed::new(&extended, u64::MAX);
        armed.gauges[self.ids.len()].deepest = depth as u64;
        armed
    }
}

impl Points {
    pub fn len(&self) -> usize {
        self.by_id.len()
    }

    pub fn get(&self, id: u32) -> Option<&Point> {
        self.by_id.get(&id)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (u32, &Point)> {
        self.by_id.iter().map(|(id, point)| (*id, point))
    }

    pub fn at(&self, site: Site) -> impl Iterator<Item = (u32, &Point)> {
        self.by_site.range((site, 0)..=(site, u32::MAX)).map(|(_, id)| (*id, &self.by_id[id]))
    }

    /// Those from this site on, in source order.
    pub fn from(&self, site: Site) -> impl Iterator<Item = (Site, &Point)> {
        self.by_site.range((site, 0)..).map(|(site, id)| (*site, &self.by_id[id]))
    }

    /// What the watchpoints watch, for reads or for changes.
    pub fn watched(&self) -> impl Iterator<Item = Cells> {
        self.on_cells.values().copied()
    }

    /// The one that watches just this cell for changes.
    pub fn watch_on(&self, slot: Slot) -> Option<u32> {
        self.on_cells
            .keys()
            .copied()
            .find(|id| self.by_id[id].probe.trigger == Trigger::Write(Cells::of(slot)))
    }

    /// All but the comments that the user has left disabled.
    pub fn listed(&self) -> impl DoubleEndedIterator<Item = (u32, &Point)> {
        self.iter().filter(|(_, point)| point.enabled || !point.is_a_comment)
    }

    pub(super) fn add_marks(&mut self, sites: Vec<Site>, marks: Marks, view: &dyn View) {
        for site in sites {
            let (enabled, point) =
                (marks.enable(site, view), Point::new(Trigger::Site(site), None));
            self.add(Point {
                enabled,
                marked: true,
                is_a_comment: !enabled && marks == Marks::ButComments,
                ..point
            });
        }
    }

    pub(super) fn add(&mut self, point: Point) -> u32 {
        self.insert(self.last_id.saturating_add(1), point)
    }

    /// So that options which are given each time do not add up.
    pub(super) fn take_kept_like(&mut self, new: &Point) -> Option<u32> {
        let (id, _) = self
            .iter()
            .find(|(_, old)| old.is_kept && (&old.probe, &old.logs) == (&new.probe, &new.logs))?;
        Some(self.insert(id, new.clone()))
    }

    pub(super) fn insert(&mut self, id: u32, point: Point) -> u32 {
        self.remove(id);
        self.last_id = self.last_id.max(id);
        match point.probe.trigger {
            Trigger::Site(_) => self.by_site.extend(point.probe.sites().map(|site| (site, id))),
            Trigger::Read(cells) | Trigger::Write(cells) => drop(self.on_cells.insert(id, cells)),
            _ => {}
        }
        self.by_id.insert(id, point);
        id
    }

    pub(super) fn remove(&mut self, id: u32) {
        for site in self.by_id.remove(&id).iter().flat_map(|point| point.probe.sites()) {
            self.by_site.remove(&(site, id));
        }
        self.on_cells.remove(&id);
        self.rosters = Rosters::default();
    }

    pub(super) fn change(&mut self, id: u32, change: impl FnOnce(&mut Point)) {
        self.by_id.get_mut(&id).map(change);
        self.rosters = Rosters::default();
    }

    /// Takes some hits off those that it ignores.
    pub(super) fn pass(&mut self, id: u32, hits: u64) {
        self.by_id.entry(id).and_modify(|point| point.ignore = point.ignore.saturating_sub(hits));
    }

    pub(super) fn note_stop(&mut self, id: u32, detail: &Detail) {
        if self.get(id).is_some_and(|point| point.temporary)
            && !matches!(detail, Detail::Failure(_))
        {
            self.remove(id);
        }
    }

    pub(super) fn note_count(&mut self, id: u32, counted: Counted) {
        self.by_id.entry(id).and_modify(|point| point.counted = Some(counted));
    }

    /// For when this moment and the later ones are no longer what they were.
    pub(super) fn forget_counts_from(&mut self, step: u64) {
        self.by_id
            .values_mut()
            .for_each(|point| point.counted = point.counted.filter(|counted| counted.step < step));
    }

    /// Conditions may now mean something else.
    pub(super) fn note_new_labels(&mut self) {
        self.by_id.values_mut().for_each(|point| {
            point.counted = point.counted.filter(|_| point.probe.condition.is_none())
        });
        self.rosters = Rosters::default();
    }

    /// Those that can stop the program.
    pub(super) fn stoppers(&self, labels: &[Label]) -> &Rc<Roster> {
        let stoppers = || self.iter().filter(|(_, point)| point.enabled && point.logs.is_none());
        self.rosters.stoppers.get_or_init(|| Rc::new(Roster::of(stoppers(), labels)))
    }

    pub(super) fn with_logpoints(&self, labels: &[Label]) -> &Rc<Roster> {
        let all = || self.iter().filter(|(_, point)| point.enabled);
        self.rosters.with_logpoints.get_or_init(|| Rc::new(Roster::of(all(), labels)))
    }
}
