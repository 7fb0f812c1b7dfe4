//! How often each word has run, for the profiler.

use std::collections::BTreeMap;

use super::dictionary::Dictionary;
use crate::forth::parts::code::{Body, INTERPRETER, Ip};
use crate::forth::parts::sites::{Place, loud};
use crate::machine::Site;

#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// How much more often each instruction has run than the one before. Then only jumps need count.
    changes: Vec<i64>,
    /// The text interpreter's steps.
    pub interpreted: u64,
    /// The counts of that, and of forgotten code.
    settled: Totals,
}

#[derive(Clone, Debug, Default)]
pub struct Totals {
    /// For the words in files.
    pub hits: BTreeMap<Site, u64>,
    pub parts: BTreeMap<Part, Cost>,
}

/// A definition or a loop. Those that one place has generated count as one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Part {
    pub name: String,
    pub first: Site,
    /// A loop's last word.
    pub last: Option<Site>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub runs: u64,
    pub steps: u64,
    pub own_steps: u64,
}

impl Tally {
    pub fn step(&mut self, ip: Ip, site: Site) {
        if ip == INTERPRETER {
            self.interpreted += 1;
            self.settled.hit(site, 1);
        } else {
            let changes = self.changes(ip as usize + 1);
            changes[ip as usize] += 1;
            changes[ip as usize + 1] -= 1;
        }
    }

    /// For code of this length.
    pub fn changes(&mut self, length: usize) -> &mut [i64] {
        self.changes.resize(self.changes.len().max(length + 1), 0);
        &mut self.changes
    }

    /// By instruction, from this one on. They are summed from the end, so this costs no more.
    fn counts(&self, from: Ip) -> Vec<u64> {
        let changes = self.changes.get(from as usize..).unwrap_or_default();
        let mut counts = Vec::from_iter(
            changes
                .iter()
                .rev()
                .scan(0, |later, change| {
                    *later -= change;
                    Some(*later + change)
                })
                .map(|count| count as u64),
        );
        counts.reverse();
        counts
    }

    /// For code that is about to be forgotten.
    pub fn retire(&mut self, dictionary: &Dictionary, from: Ip) {
        let counts = self.counts(from);
        for body in dictionary.bodies.iter().rev().take_while(|body| body.start >= from) {
            self.settled.add(dictionary, body, &counts, from);
        }
        if let Some(later) = self.changes.get(from as usize..).filter(|later| !later.is_empty()) {
            self.changes[from as usize] = later.iter().sum();
            self.changes.truncate(from as usize + 1);
        }
    }

    pub fn totals(&self, dictionary: &Dictionary) -> Totals {
        let (mut totals, counts) = (self.settled.clone(), self.counts(0));
        dictionary.bodies.iter().for_each(|body| totals.add(dictionary, body, &counts, 0));
        totals
    }

    pub fn size(&self) -> usize {
        size_of_val(&self.changes[..])
            + self.settled.hits.len() * size_of::<(Site, u64)>()
            + self.settled.parts.len() * size_of::<(Part, Cost)>()
    }
}

impl Totals {
    fn hit(&mut self, site: Site, times: u64) {
        if site == loud(site) && matches!(Place::of(site), Place::Text(_)) {
            *self.hits.entry(site).or_default() += times;
        }
    }

    fn add(&mut self, dictionary: &Dictionary, body: &Body, counts: &[u64], first: Ip) {
        let count = |ip: Ip| counts.get((ip - first) as usize).copied().unwrap_or(0);
        let site = |ip: Ip| dictionary.code[ip as usize].site;
        (body.start..body.end).for_each(|ip| self.hit(site(ip), count(ip)));
        self.hit(body.entry, count(body.start));
        let name = match dictionary.word(body.word).name.length {
            0 => "noname".to_owned(),
            _ => dictionary.name_of(body.word),
        };
        let steps = (body.start..body.end).map(count).sum();
        let whole = Part { name, first: body.origin, last: None };
        // Each loop that has ended and has no loop around it yet: its start, and its steps.
        let mut inner: Vec<(Ip, u64)> = Vec::new();
        for range in dictionary.loops_in(body).filter(|_| !body.is_generated) {
            let (start, end) = range.into_inner();
            let steps: u64 = (start..=end).map(count).sum();
            let nested = inner.drain(inner.partition_point(|&(first, _)| first < start)..);
            let own_steps = steps - nested.map(|(_, steps)| steps).sum::<u64>();
            inner.push((start, steps));
            let part = Part { first: site(start), last: Some(site(end)), ..whole.clone() };
            self.charge(part, Cost { runs: count(start + 1), steps, own_steps });
        }
        self.charge(whole, Cost { runs: count(body.start), steps, own_steps: steps });
    }

    fn charge(&mut self, part: Part, more: Cost) {
        let cost = self.parts.entry(part).or_default();
        cost.runs += more.runs;
        cost.steps += more.steps;
        cost.own_steps += more.own_steps;
    }
}
