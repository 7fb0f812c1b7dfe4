//! Runs compiled code quickly, with the same steps and results as the stepper.
//!
//! Each instruction has a fast form, made when it is first reached. A form checks all that could
//! go wrong before it changes anything. If a check fails, or the instruction has no form, the loop
//! ends and the stepper takes that step. What is hot becomes native code, which does likewise.

mod engine;
mod form;
mod handlers;
#[cfg(feature = "jit")]
mod native;
mod parts;
mod probed;
mod station;
mod step;
mod translate;
mod watches;

use rustc_hash::FxHashSet;

pub use engine::{Change, Handler, handle};
pub use parts::load;

use super::parts::code::{FIRST_CODE, Ip};
use super::probing::{Probing, Scout};
use super::vm::Vm;
use crate::machine::{Alarm, Console, Until};
use engine::{Bounds, LONGEST_CHAIN, Threaded};
use form::Form;
use handlers::handler;
use station::{Posts, Station};
use step::Step;
use watches::Watches;

/// The steps between two looks at the alarm: about a millisecond.
const BATCH: u64 = 1 << 21;

/// The steps between two looks at what is hot.
const STRETCH: u64 = 4 * LONGEST_CHAIN as u64;

pub struct Fast {
    /// By the name of a built-in word.
    own_handlers: &'static [(&'static str, Handler)],
    /// One for each instruction, and more for [`engine::run`].
    forms: Vec<Threaded>,
    /// The instructions that these are for.
    length: usize,
    /// That of the probes that these are for, and whether steps were being counted.
    revision: (u64, bool),
    stations: Vec<Option<Box<Station<Handler>>>>,
    /// For reads, and for writes.
    watches: [Watches; 2],
    /// The instructions that have been seen near watched memory.
    suspects: FxHashSet<Ip>,
    #[cfg(feature = "jit")]
    tier: native::Tier,
}

fn plain(form: Form) -> Threaded {
    Threaded { form, handler: handler(form, false) }
}

impl Fast {
    pub fn new(own_handlers: &'static [(&'static str, Handler)]) -> Self {
        Self {
            own_handlers,
            forms: Vec::new(),
            length: 0,
            revision: (0, false),
            stations: Vec::new(),
            watches: [Watches::new(&[]), Watches::new(&[])],
            suspects: FxHashSet::default(),
            #[cfg(feature = "jit")]
            tier: native::Tier::default(),
        }
    }

    /// Takes any number of steps, but none that could meet a condition of `until` or have an event,
    /// save the last. Returns whether it took any.
    pub fn run(
        &mut self,
        vm: &mut Vm,
        scout: &mut Scout,
        console: &mut Console,
        (until, last_step): (&Until, u64),
        alarm: &Alarm,
    ) -> bool {
        self.update(vm, scout.probing);
        let first_step = vm.registers.step;
        let bounds = Bounds {
            step: last_step.min(first_step + BATCH),
            depth_below: until.depth_below,
            stack_floor: vm.stack.floor.max(scout.probing.stack_floor),
            output: until.written.saturating_sub(console.output().len()),
        };
        while vm.registers.step + 1 < bounds.step && bounds.stack_floor <= vm.stack.height {
            let ip = vm.registers.ip;
            let goes_on = match self.forms[ip as usize].form {
                Form::Fresh => {
                    self.forms[ip as usize] =
                        self.thread(vm, ip, scout.probing).unwrap_or(plain(Form::Slow));
                    true
                }
                Form::Gate => self.run_natively(vm, scout, &bounds, alarm),
                _ => self.run_a_stretch(vm, scout, &bounds),
            };
            if !goes_on {
                break;
            }
        }
        vm.flush(console);
        vm.settle();
        vm.registers.step > first_step
    }

    /// Returns whether there is more to do without the stepper, here and below.
    fn run_a_stretch(&mut self, vm: &mut Vm, scout: &mut Scout, bounds: &Bounds) -> bool {
        // A word that native code cannot yet call is seen only here, as a stretch ends at a gate.
        #[cfg(feature = "jit")]
        self.tier.observe(vm, 0);
        let (first, [reads, writes]) = (vm.registers.step, &self.watches);
        let bounds = Bounds { step: bounds.step.min(first + STRETCH), ..*bounds };
        let posts = Posts {
            stations: &self.stations,
            gauges: &mut scout.armed.gauges,
            reads,
            writes,
            has_met_a_watch: false,
            last_step: 0,
        };
        let is_slow = self.forms[vm.registers.ip as usize].form == Form::Slow;
        if !is_slow
            && engine::run(vm, &self.forms, posts, &bounds)
            && self.suspects.insert(vm.registers.ip)
        {
            self.forms[vm.registers.ip as usize] = plain(Form::Fresh);
        }
        #[cfg(feature = "jit")]
        {
            self.tier.observe(vm, vm.registers.step - first);
            self.follow_the_gates();
        }
        vm.registers.step + 1 >= bounds.step
            || matches!(self.forms[vm.registers.ip as usize].form, Form::Fresh | Form::Gate)
    }

    #[cfg(feature = "jit")]
    fn run_natively(
        &mut self,
        vm: &mut Vm,
        scout: &mut Scout,
        bounds: &Bounds,
        alarm: &Alarm,
    ) -> bool {
        let forms = &self.forms;
        let has_run = &|ip: Ip| forms[ip as usize].form != Form::Fresh;
        let setting = native::Setting { bounds, watches: &self.watches, alarm };
        let goes_on = self.tier.arrive(vm, scout, (&mut self.suspects, has_run), setting);
        self.follow_the_gates();
        goes_on && vm.calls.height >= bounds.depth_below
    }

    #[cfg(not(feature = "jit"))]
    fn run_natively(&mut self, _: &mut Vm, _: &mut Scout, _: &Bounds, _: &Alarm) -> bool {
        false
    }

    #[cfg(feature = "jit")]
    #[inline]
    fn follow_the_gates(&mut self) {
        while let Some(ip) = self.tier.changed.pop() {
            if let Some(form) = self.forms[..self.length].get_mut(ip as usize) {
                *form = plain(Form::Fresh);
            }
        }
    }

    #[cfg(test)]
    pub fn eager_if(self, _is_eager: bool) -> Self {
        Self {
            #[cfg(feature = "jit")]
            tier: native::Tier::eager_if(_is_eager),
            ..self
        }
    }

    #[cfg(all(test, feature = "jit"))]
    pub fn native_steps(&self) -> u64 {
        self.tier.steps
    }

    fn update(&mut self, vm: &mut Vm, probing: &Probing) {
        let revision = (probing.revision, vm.tally.is_some());
        if std::mem::replace(&mut self.revision, revision) != revision {
            self.watches = [Watches::new(&probing.reads), Watches::new(&probing.writes)];
            (self.stations, self.suspects, vm.stale_from) = Default::default();
        }
        let (stale, length) = (vm.stale_from as usize, vm.dictionary.code.len());
        if stale < self.length || length != self.length {
            self.forms[stale.min(self.length)..self.length].fill(plain(Form::Fresh));
            self.forms.resize(length + LONGEST_CHAIN, plain(Form::Fresh));
            self.forms[..FIRST_CODE as usize].fill(plain(Form::Slow));
            self.length = length;
            #[cfg(feature = "jit")]
            {
                self.tier.update(vm.stale_from, length);
                self.follow_the_gates();
            }
        }
        vm.stale_from = Ip::MAX;
    }

    /// `None` if its probes need the stepper.
    fn thread(&mut self, vm: &Vm, ip: Ip, probing: &mut Probing) -> Option<Threaded> {
        #[cfg(feature = "jit")]
        if self.tier.has_gate(ip) {
            return Some(plain(Form::Gate));
        }
        let Step { form, before, after, screens, .. } =
            Step::at(vm, ip, probing, self.suspects.contains(&ip))?;
        let then = match form {
            Form::Slow => return None,
            Form::Pure(word) => {
                self.own_handlers
                    [self.own_handlers.binary_search_by_key(&word.name, |own| own.0).ok()?]
                .1
            }
            _ if after.is_empty() => handler(form, screens),
            _ => probed::STORING,
        };
        let station = Station { then, before, after };
        let handler = probed::handler(&station);
        if !station.before.is_empty() || !station.after.is_empty() {
            self.stations.resize_with(self.stations.len().max(ip as usize + 1), || None);
            self.stations[ip as usize] = Some(Box::new(station));
        }
        Some(Threaded { form, handler })
    }
}
