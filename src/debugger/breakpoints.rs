//! The list of breakpoints and watchpoints.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::machine::{Site, Slot, Traps};

#[derive(Clone, Debug, Default)]
pub struct Breakpoints {
    by_id: BTreeMap<u32, Breakpoint>,
    by_site: BTreeSet<(Site, u32)>,
    watched: BTreeMap<u32, Slot>,
    last_id: u32,
    traps: OnceCell<Arc<Traps>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Breakpoint {
    pub target: Target,
    pub condition: Option<String>,
    pub enabled: bool,
    /// Deleted when it stops the program.
    pub temporary: bool,
    /// Written in the source.
    pub marked: bool,
    pub ignore: u64,
    pub hits: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Site(Site),
    Cell(Slot),
}

impl Breakpoint {
    pub fn new(target: Target, condition: Option<String>) -> Self {
        Self {
            target,
            condition,
            enabled: true,
            temporary: false,
            marked: false,
            ignore: 0,
            hits: 0,
        }
    }
}

impl Breakpoints {
    pub(super) fn add_marks(&mut self, sites: Vec<Site>, enabled: bool) {
        for site in sites {
            self.add(Breakpoint {
                enabled,
                marked: true,
                ..Breakpoint::new(Target::Site(site), None)
            });
        }
    }

    pub fn len(&self) -> usize {
        self.by_id.len()
    }

    pub fn get(&self, id: u32) -> Option<&Breakpoint> {
        self.by_id.get(&id)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (u32, &Breakpoint)> {
        self.by_id.iter().map(|(id, point)| (*id, point))
    }

    pub fn at(&self, site: Site) -> impl Iterator<Item = (u32, &Breakpoint)> {
        self.by_site.range((site, 0)..=(site, u32::MAX)).map(|(_, id)| (*id, &self.by_id[id]))
    }

    /// The breakpoints from this site on, in source order.
    pub fn from(&self, site: Site) -> impl Iterator<Item = (Site, &Breakpoint)> {
        self.by_site.range((site, 0)..).map(|(site, id)| (*site, &self.by_id[id]))
    }

    pub fn watchpoints(&self) -> impl Iterator<Item = (u32, Slot)> {
        self.watched.iter().map(|(id, slot)| (*id, *slot))
    }

    pub(super) fn add(&mut self, point: Breakpoint) -> u32 {
        self.insert(self.last_id.saturating_add(1), point)
    }

    pub(super) fn insert(&mut self, id: u32, point: Breakpoint) -> u32 {
        self.remove(id);
        self.last_id = self.last_id.max(id);
        match point.target {
            Target::Site(site) => drop(self.by_site.insert((site, id))),
            Target::Cell(slot) => drop(self.watched.insert(id, slot)),
        }
        self.by_id.insert(id, point);
        self.traps.take();
        id
    }

    pub(super) fn remove(&mut self, id: u32) {
        if let Some(Breakpoint { target: Target::Site(site), .. }) = self.by_id.remove(&id) {
            self.by_site.remove(&(site, id));
        }
        self.watched.remove(&id);
        self.traps.take();
    }

    pub(super) fn change(&mut self, id: u32, change: impl FnOnce(&mut Breakpoint)) {
        self.by_id.get_mut(&id).map(change);
        self.traps.take();
    }

    /// Counts a hit, and says whether it stops the program.
    pub(super) fn hit(&mut self, id: u32) -> bool {
        let Some(point) = self.by_id.get_mut(&id) else {
            return false;
        };
        point.hits += 1;
        if point.ignore > 0 {
            point.ignore -= 1;
            return false;
        }
        if point.temporary {
            self.remove(id);
        }
        true
    }

    pub(super) fn forget_hits(&mut self) {
        self.by_id.values_mut().for_each(|point| point.hits = 0);
    }

    /// Where the machine must pause for the enabled ones.
    pub(super) fn traps(&self) -> &Arc<Traps> {
        self.traps.get_or_init(|| {
            let mut traps = Traps::default();
            for point in self.by_id.values().filter(|point| point.enabled) {
                match point.target {
                    Target::Site(site) => drop(traps.sites.insert(site)),
                    Target::Cell(slot) => traps.slots.push(slot),
                }
            }
            Arc::new(traps)
        })
    }
}
