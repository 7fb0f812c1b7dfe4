//! A set of probes, compiled for the dictionary as it is now.

mod condition;
mod scout;
mod stores;
mod upcoming;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use condition::{Condition, Sight};
#[cfg(feature = "jit")]
pub use condition::{Operand, Work};
pub use scout::Scout;
pub use upcoming::{Upcoming, prints, shuffle};

use super::parts::address::Stretch;
use super::parts::code::{INTERPRETER, Ip, Op, WordId};
use super::vm::Vm;
use super::vm::dictionary::{Kind, Wordlist, same_name};
use super::vm::scopes::INDEX_NAMES;
use crate::machine::{Probes, Slot, Trigger};
use condition::Unfit;

#[derive(Default)]
pub struct Probing {
    pub probes: Arc<Probes>,
    pub reads: Vec<(usize, Stretch)>,
    /// Also the cells of each turn that looks at nothing else.
    pub writes: Vec<(usize, Stretch)>,
    /// The other turns, which are looked at after every step.
    pub polled: Vec<usize>,
    pub stores: Vec<(usize, Slot)>,
    /// Under this, each use of the stack may be a store.
    pub stack_floor: usize,
    /// Changes whenever any of this does.
    pub revision: u64,

    /// By probe and place.
    compiled: FxHashMap<(usize, Ip), Option<Condition>>,
    /// The words of the conditions.
    names: Vec<(String, Meaning)>,
    looked_up_in: Vocabulary,
}

/// A word, and whether some definition has a local or an index of that name.
type Meaning = (Option<(WordId, Kind)>, bool);

/// While this stays the same, so does every name's meaning.
#[derive(Default)]
struct Vocabulary {
    words: usize,
    code: usize,
    newest: Option<Kind>,
    order: Vec<Wordlist>,
}

fn meaning(vm: &Vm, name: &str) -> Meaning {
    let (dictionary, name) = (&vm.dictionary, name.as_bytes());
    let locals = dictionary.locals.iter().map(|local| dictionary.text(local.name));
    let is_bound = locals.chain(INDEX_NAMES.map(str::as_bytes)).any(|bound| same_name(bound, name));
    // A name that the dictionary lacks may be one from a stack comment.
    let is_a_name = super::parts::number::parse(name, 10).is_none();
    let in_order = vm.find(name);
    let found = in_order.or_else(|| is_a_name.then(|| dictionary.find_anywhere(name))?);
    (found.map(|id| (id, dictionary.word(id).kind)), is_bound || is_a_name && in_order.is_none())
}

/// Whether only a call leads here.
pub fn is_entry(vm: &Vm, ip: Ip) -> bool {
    vm.dictionary
        .body_at(ip)
        .is_some_and(|body| body.start == ip || vm.dictionary.code[ip as usize - 1].op == Op::Does)
}

impl Probing {
    pub fn take_up(&mut self, probes: &Arc<Probes>, vm: &mut Vm) {
        if !Arc::ptr_eq(&self.probes, probes) && self.probes != *probes {
            let conditions = probes.list().iter().filter_map(|probe| probe.condition.as_deref());
            let names = conditions.flat_map(str::split_ascii_whitespace);
            self.names = names.map(|name| (name.to_owned(), meaning(vm, name))).collect();
            self.probes = Arc::clone(probes);
            self.compile(vm);
        }
        self.probes = Arc::clone(probes);
        self.keep_up(vm);
    }

    /// After any step that may have defined a word.
    #[inline]
    pub fn keep_up(&mut self, vm: &mut Vm) {
        if self.names.is_empty() {
            return;
        }
        let (words, code, old) =
            (&vm.dictionary.words, vm.dictionary.code.len(), &self.looked_up_in);
        let (newest, mut has_changed) =
            (words.last().map(|word| word.kind), std::mem::take(&mut vm.has_forgotten));
        if has_changed
            || (old.words, old.code, old.newest, &old.order)
                != (words.len(), code, newest, &vm.outer.order)
        {
            self.looked_up_in =
                Vocabulary { words: words.len(), code, newest, order: vm.outer.order.clone() };
            for (name, old) in &mut self.names {
                let new = meaning(vm, name);
                has_changed |= std::mem::replace(old, new) != new;
            }
        }
        if has_changed {
            self.compile(vm);
        }
    }

    fn compile(&mut self, vm: &mut Vm) {
        (self.reads, self.writes, self.polled, self.stores, self.stack_floor) = Default::default();
        self.compiled.clear();
        self.revision += 1;
        vm.watched.clear();
        for (probe, trigger) in Arc::clone(&self.probes).others() {
            match trigger {
                Trigger::Read(cells) => {
                    self.reads.push((probe, Stretch::of_cells(cells.first, cells.last)))
                }
                Trigger::Write(cells) => {
                    vm.watched.push((probe, Stretch::of_cells(cells.first, cells.last)))
                }
                Trigger::Store(slot) => {
                    self.stores.push((probe, slot));
                    match slot.memory {
                        Slot::STACK => {
                            self.stack_floor = self.stack_floor.max(slot.index as usize + 1)
                        }
                        Slot::BYTES => vm.watched.push((probe, Stretch::new(slot.index, 1))),
                        0 => vm.watched.push((probe, Stretch::of_cells(slot.index, slot.index))),
                        _ => {}
                    }
                }
                Trigger::Turn => match self.fixed_cells(probe, vm) {
                    Some(cells) => self.writes.extend(cells.into_iter().map(|cell| (probe, cell))),
                    None => self.polled.push(probe),
                },
                _ => {}
            }
        }
        self.writes.extend(&vm.watched);
    }

    fn fixed_cells(&mut self, probe: usize, vm: &Vm) -> Option<Vec<Stretch>> {
        let text = self.probes.list()[probe].condition.as_deref().unwrap_or_default();
        let is_bound = text.split_ascii_whitespace().any(|name| meaning(vm, name).1);
        self.condition(probe, vm, INTERPRETER).filter(|_| !is_bound)?.fixed_cells()
    }

    pub fn stores_in(&self, memory: u64) -> bool {
        self.stores.iter().any(|(_, slot)| slot.memory == memory)
    }

    pub fn is_turn(&self, probe: usize) -> bool {
        self.probes.list()[probe].trigger == Trigger::Turn
    }

    /// `None` if it must run as text.
    pub fn condition(&mut self, probe: usize, vm: &Vm, ip: Ip) -> Option<&Condition> {
        static ALWAYS: Condition = Condition::constant(true);
        let (probes, is_turn) = (&self.probes, self.is_turn(probe));
        let Some(text) = &probes.list()[probe].condition else { return Some(&ALWAYS) };
        let compile = || match Condition::compile(text, vm, ip, &probes.labels) {
            Err(Unfit::Absent) if is_turn => Some(Condition::constant(false)),
            compiled => compiled.ok(),
        };
        self.compiled.entry((probe, ip)).or_insert_with(compile).as_ref()
    }
}
