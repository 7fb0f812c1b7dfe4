//! Runs compiled code quickly, with the same steps and results as the stepper.
//!
//! Each instruction has a fast form, made when it is first reached, which may take in the next
//! few. A form checks all that could go wrong before it changes anything. If a check fails, or the
//! instruction has no form, the loop ends and the stepper takes that step.

mod engine;
mod form;
mod handlers;
mod parts;
mod probed;
mod station;
mod translate;
mod watches;

use rustc_hash::FxHashSet;

pub use engine::{Change, Handler, handle};
pub use parts::load;

use super::parts::address::Stretch;
use super::parts::code::{FIRST_CODE, Ip};
use super::probing::{Probing, Scout, is_entry};
use super::vm::Vm;
use crate::machine::{Console, Happening, Slot, Trigger, Until};
use engine::{Bounds, LONGEST_CHAIN, Threaded};
use form::{Form, LONGEST_FORM};
use handlers::handler;
use station::{Check, Posts, Station};
use watches::Watches;

/// The steps between two looks at the alarm: about a millisecond.
const BATCH: u64 = 1 << 20;

pub struct Fast {
    /// By the name of a built-in word.
    own_handlers: Vec<(&'static str, Handler)>,
    /// One for each instruction, and more for [`engine::run`].
    forms: Vec<Threaded>,
    /// The instructions that these are for.
    length: usize,
    /// That of the probes that these are for.
    revision: u64,
    stations: Vec<Option<Box<Station<Handler>>>>,
    reads: Watches,
    writes: Watches,
    /// The instructions that have been seen near watched memory. They look more closely.
    suspects: FxHashSet<Ip>,
}

fn plain(form: Form) -> Threaded {
    Threaded { form, handler: handler(form, false) }
}

impl Fast {
    pub fn new(own_handlers: Vec<(&'static str, Handler)>) -> Self {
        let (reads, writes) = (Watches::new(&[]), Watches::new(&[]));
        Self {
            own_handlers,
            forms: Vec::new(),
            length: 0,
            revision: 0,
            stations: Vec::new(),
            reads,
            writes,
            suspects: FxHashSet::default(),
        }
    }

    /// Takes any number of steps, but none that could meet a condition of `until` or have an event,
    /// save the last. Returns whether it took any.
    pub fn run(
        &mut self,
        vm: &mut Vm,
        scout: &mut Scout,
        console: &mut Console,
        until: &Until,
        last_step: u64,
    ) -> bool {
        self.update(vm, scout.probing);
        let first_step = vm.registers.step;
        let bounds = Bounds {
            step: last_step.min(first_step + BATCH),
            depth_below: until.depth_below,
            stack_floor: vm.stack.floor.max(scout.probing.stack_floor),
            output: until.written.saturating_sub(console.output().len()),
        };
        while vm.registers.step + (LONGEST_FORM as u64) < bounds.step
            && bounds.stack_floor <= vm.stack.height
        {
            let ip = vm.registers.ip;
            match self.forms[ip as usize].form {
                Form::Slow => break,
                Form::Fresh => {
                    self.forms[ip as usize] =
                        self.thread(vm, ip, scout.probing).unwrap_or(plain(Form::Slow))
                }
                _ => {
                    let (stations, reads, writes, gauges) =
                        (&self.stations, &self.reads, &self.writes, &mut scout.armed.gauges);
                    let posts = Posts {
                        stations,
                        gauges,
                        reads,
                        writes,
                        has_met_a_watch: false,
                        last_step: 0,
                    };
                    if engine::run(vm, &self.forms, posts, &bounds)
                        && self.suspects.insert(vm.registers.ip)
                    {
                        self.forms[vm.registers.ip as usize] = plain(Form::Fresh);
                    }
                    if !matches!(self.forms[vm.registers.ip as usize].form, Form::Fresh) {
                        break;
                    }
                }
            }
        }
        vm.flush(console);
        vm.settle();
        vm.registers.step > first_step
    }

    fn update(&mut self, vm: &mut Vm, probing: &Probing) {
        if std::mem::replace(&mut self.revision, probing.revision) != probing.revision {
            (self.reads, self.writes) =
                (Watches::new(&probing.reads), Watches::new(&probing.writes));
            (self.stations, self.suspects, vm.stale_from) = Default::default();
        }
        let (stale, length) = (vm.stale_from as usize, vm.dictionary.code.len());
        if stale < self.length || length != self.length {
            self.forms[stale.min(self.length)..self.length].fill(plain(Form::Fresh));
            self.forms.resize(length + LONGEST_CHAIN, plain(Form::Fresh));
            self.forms[..FIRST_CODE as usize].fill(plain(Form::Slow));
        }
        (self.length, vm.stale_from) = (length, Ip::MAX);
    }

    fn handler(&self, form: Form, watches: bool) -> Handler {
        let own = if let Form::Pure(word) = form {
            self.own_handlers
                .binary_search_by_key(&word.name, |own| own.0)
                .ok()
                .map(|at| self.own_handlers[at].1)
        } else {
            None
        };
        own.unwrap_or_else(|| handler(form, watches))
    }

    /// `None` if its probes need the stepper.
    fn thread(&mut self, vm: &Vm, ip: Ip, probing: &mut Probing) -> Option<Threaded> {
        if probing.probes.is_empty() {
            let form = translate::form(vm, ip, |_| false);
            return Some(Threaded { form, handler: self.handler(form, false) });
        }
        let mut form = translate::form(vm, ip, |ip| !probes_at(vm, ip, probing).is_empty());
        let is_suspect = self.suspects.contains(&ip);
        if is_suspect && form.uses_memory().0 {
            form = translate::form(vm, ip, |_| true);
        }
        let (reads, writes) = form.uses_memory();
        let (reads, writes) = (reads && !self.reads.is_empty(), writes && !self.writes.is_empty());
        let happening = match form {
            Form::Call(_) | Form::Does(..) => Some(Happening::Call),
            Form::Exit => Some(Happening::Return),
            Form::Bind { .. } | Form::ToLocal(_) if probing.stores_in(Slot::LOCALS) => return None,
            Form::ToReturns
            | Form::PairToReturns
            | Form::Do
            | Form::QueryDo(_)
            | Form::PlusDo(_)
                if probing.stores_in(Slot::RETURN_STACK) =>
            {
                return None;
            }
            Form::Emit | Form::Print(_) => Some(Happening::Output),
            Form::Execute | Form::Deferred(_)
                if probing.probes.has(Trigger::Catch(Happening::Call)) =>
            {
                return None;
            }
            _ => None,
        };
        let mut probes = probes_at(vm, ip, probing);
        probes.extend(
            happening
                .into_iter()
                .flat_map(|happening| probing.probes.with(Trigger::Catch(happening))),
        );
        let mut before = checks(probes.into_iter().map(|probe| (probe, None)), vm, ip, probing)?;
        let watching = |watched: &[(usize, Stretch)]| {
            watched.iter().map(|&(probe, bytes)| (probe, Some(bytes))).collect::<Vec<_>>()
        };
        let (then, after) = match form {
            _ if !is_suspect
                || matches!(form, Form::Move | Form::Fill)
                || writes && !probing.stores.is_empty() =>
            {
                (self.handler(form, reads || writes), Vec::new())
            }
            _ if reads => {
                before.extend(checks(watching(&probing.reads), vm, ip, probing)?);
                (self.handler(form, false), Vec::new())
            }
            Form::StoreAt(_) | Form::AddAt(_) => {
                (probed::STORING, checks(watching(&probing.writes), vm, ip + 2, probing)?)
            }
            Form::Store | Form::AddTo | Form::To(_) | Form::StoreByte => {
                (probed::STORING, checks(watching(&probing.writes), vm, ip + 1, probing)?)
            }
            _ => (self.handler(form, writes), Vec::new()),
        };
        let station = Station { then, before, after };
        let handler = probed::handler(&station);
        if !station.before.is_empty() || is_suspect {
            self.stations.resize_with(self.stations.len().max(ip as usize + 1), || None);
            self.stations[ip as usize] = Some(Box::new(station));
        }
        Some(Threaded { form, handler })
    }
}

/// Those that fire before an instruction, whatever it does.
fn probes_at(vm: &Vm, ip: Ip, probing: &Probing) -> Vec<usize> {
    let (probes, mut sites) = (&probing.probes, vm.dictionary.sites_at(ip).to_vec());
    sites.dedup();
    let at_sites = sites.iter().flat_map(|&site| probes.at(site));
    let at_entries = probes.with(Trigger::Entry).filter(|_| is_entry(vm, ip));
    at_sites.chain(&probing.polled).copied().chain(at_entries).collect()
}

fn checks(
    probes: impl IntoIterator<Item = (usize, Option<Stretch>)>,
    vm: &Vm,
    ip: Ip,
    probing: &mut Probing,
) -> Option<Vec<Check>> {
    let check = |(probe, bytes)| {
        Some(Check {
            probe,
            is_turn: probing.is_turn(probe),
            bytes,
            condition: probing.condition(probe, vm, ip)?.clone(),
        })
    };
    probes.into_iter().map(check).collect()
}
