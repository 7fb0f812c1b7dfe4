//! A set of probes, laid out for the evaluator to find in an instant.

use std::sync::Arc;

use smallvec::SmallVec;

use super::condition::Condition;
use super::place::AFTER;
use super::slots::subject_of;
use crate::apl::program::Program;
use crate::apl::syntax::{Site, Subject};
use crate::machine::{Cells, Happening, Probes, Slot, Trigger};

#[derive(Default)]
pub struct Probing {
    pub probes: Arc<Probes>,
    /// By probe.
    pub conditions: Vec<Option<Condition>>,
    /// By site: 0, or one more than an index into `groups`.
    pub marks: Vec<u32>,
    pub groups: Vec<SmallVec<[(Site, usize); 1]>>,
    pub reads: Watches,
    pub writes: Watches,
    pub turns: Vec<usize>,
    /// Whether any is about calls or returns as such.
    pub minds_calls: bool,
    /// The number of names, if one that is watched was not yet among them.
    pub waits_for_a_name: Option<usize>,
}

/// By the number of their subject.
#[derive(Default)]
pub struct Watches(pub Vec<Watching>);

pub type Watching = SmallVec<[(usize, Slot); 1]>;

impl Watches {
    fn add(&mut self, subject: Subject, probe: usize, slot: Slot) {
        let number = subject.number().unwrap_or_default() as usize;
        self.0.resize_with(self.0.len().max(number + 1), SmallVec::new);
        self.0[number].push((probe, slot));
    }

    #[inline(always)]
    pub fn on(&self, subject: Subject) -> &[(usize, Slot)] {
        subject
            .number()
            .and_then(|number| self.0.get(number as usize))
            .map_or(&[], |watches| watches)
    }

    pub fn subjects(&self) -> impl Iterator<Item = Subject> {
        (0..)
            .zip(&self.0)
            .filter(|(_, watches)| !watches.is_empty())
            .map(|(number, _)| Subject::numbered(number))
    }
}

impl Probing {
    pub fn take_up(&mut self, probes: &Arc<Probes>, program: &Program) {
        let is_same = Arc::ptr_eq(&self.probes, probes) || self.probes == *probes;
        if !is_same
            || self.waits_for_a_name.is_some_and(|names| names != program.names.borrow().len())
        {
            *self = Self::new(probes, program);
        }
        self.probes = Arc::clone(probes);
    }

    fn new(probes: &Arc<Probes>, program: &Program) -> Self {
        let condition = |text: &String| Condition::new(text, program);
        let conditions =
            probes.list().iter().map(|probe| probe.condition.as_ref().map(condition)).collect();
        let (mut probing, names) = (
            Self { probes: Arc::clone(probes), conditions, ..Self::default() },
            program.names.borrow(),
        );
        for (number, probe) in probes.list().iter().enumerate() {
            match if let Trigger::Store(slot) = probe.trigger {
                Trigger::Write(Cells::of(slot))
            } else {
                probe.trigger
            } {
                Trigger::Site(_) => probe.sites().for_each(|site| probing.mark(site.0, number)),
                Trigger::Read(cells) | Trigger::Write(cells) => {
                    match (subject_of(cells.start(), &names), probe.trigger) {
                        (Some(subject), Trigger::Read(_)) => {
                            probing.reads.add(subject, number, cells.start())
                        }
                        (Some(subject), _) => probing.writes.add(subject, number, cells.start()),
                        (None, _) => probing.waits_for_a_name = Some(names.len()),
                    }
                }
                Trigger::Turn => probing.turns.push(number),
                Trigger::Entry | Trigger::Catch(Happening::Call | Happening::Return) => {
                    probing.minds_calls = true
                }
                Trigger::Catch(_) | Trigger::Store(_) => {}
            }
        }
        probing
    }

    fn mark(&mut self, site: Site, probe: usize) {
        let token = (site & !AFTER) as usize;
        self.marks.resize(self.marks.len().max(token + 1), 0);
        if self.marks[token] == 0 {
            self.groups.push(SmallVec::new());
            self.marks[token] = self.groups.len() as u32;
        }
        self.groups[self.marks[token] as usize - 1].push((site, probe));
    }
}
