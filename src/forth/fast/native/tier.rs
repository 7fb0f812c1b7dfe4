//! Decides what to compile, and where the fast loop hands over to it.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{Cause, Context};
use super::plan::{Caution, Plan, Planner};
use super::run::{self, Batch, Setting, Tables};
use crate::forth::fast::step::Step;
use crate::forth::parts::code::{Ip, Op};
use crate::forth::probing::{Scout, is_entry};
use crate::forth::vm::Vm;
use crate::forth::vm::dictionary::Kind;
use crate::machine::native::Compiler;

/// The fast loop's steps between two looks at where it is. Starting it costs as much as these.
const SAMPLE: u64 = 2048;
const START: u64 = 20;

/// The looks that make a place hot, and the frames that each takes in.
const HOT: u32 = 64;
const FRAMES_SAMPLED: usize = 3;

/// A gate is closed if, after so many runs, they have been shorter than this on average.
const TRIAL: (u64, u64) = (256, 30);
/// It is tried again after so many more looks, as what it calls may have been compiled since.
const RETRY: u32 = 256;

/// After so many exits at one instruction, it is compiled with more caution.
const MANY_FAILURES: u32 = 200;

/// The nodes of one batch, so that the first results come soon, and of all that is kept.
const BATCH_NODES: usize = 1500;
const MOST_NODES: usize = 500_000;
const MOST_QUEUED: usize = 64;

#[derive(Default)]
pub struct Tier {
    /// For tests: each definition and loop is compiled as soon as it is met.
    is_eager: bool,
    #[cfg(test)]
    pub steps: u64,
    /// The instructions that have gained or lost a gate.
    pub changed: Vec<Ip>,
    gates: FxHashMap<Ip, Gate>,
    tables: Tables,
    /// No code in use depends on an instruction from here on.
    end: Ip,
    heat: FxHashMap<Ip, u32>,
    effort: u64,
    samples: u64,
    failures: FxHashMap<Ip, u32>,
    cautions: FxHashMap<Ip, Caution>,
    compiler: Compiler<Batch>,
    queue: Vec<Arc<Plan>>,
    /// `None` until it is compiled.
    units: FxHashMap<Arc<Plan>, Option<Code>>,
    nodes: usize,
    context: Box<Context>,
}

/// A batch, and which of its units.
type Code = (Rc<Batch>, usize);

enum Gate {
    /// The next arrival finds its code, or asks for some.
    Wanted,
    Waiting,
    Open {
        code: Code,
        runs: u64,
        steps: u64,
    },
    /// Native calls may still go there.
    Closed,
}

impl Tier {
    #[cfg(test)]
    pub fn eager_if(is_eager: bool) -> Self {
        Self { is_eager, ..Self::default() }
    }

    pub fn has_gate(&self, ip: Ip) -> bool {
        matches!(self.gates.get(&ip), Some(Gate::Wanted | Gate::Open { .. }))
    }

    fn set(&mut self, ip: Ip, gate: Gate) {
        self.gates.insert(ip, gate);
        self.changed.push(ip);
    }

    /// The code now has this length, and from `stale` on may have a new meaning.
    pub fn update(&mut self, stale: Ip, length: usize) {
        // After going back in time the same code is likely to come again, but not after `forget`.
        if stale > 0 && (stale as usize) < self.tables.by_ip.len() {
            self.gates.retain(|&ip, _| ip < stale);
            self.heat.retain(|&ip, _| ip < stale);
        }
        if stale < self.end || stale == 0 {
            self.start_afresh();
        }
        self.tables.by_ip.resize(length, 0);
    }

    fn start_afresh(&mut self) {
        self.tables.by_ip.fill(0);
        self.tables.by_word.clear();
        self.gates.values_mut().for_each(|gate| *gate = Gate::Wanted);
        self.changed.extend(self.gates.keys());
        self.end = 0;
    }

    /// The fast loop has just taken so many steps.
    #[inline]
    pub fn observe(&mut self, vm: &Vm, steps: u64) {
        self.effort += steps + START;
        if self.effort >= SAMPLE || self.is_eager {
            self.sample(vm);
        }
    }

    fn sample(&mut self, vm: &Vm) {
        // An even pace could keep missing one part of a loop.
        self.samples += 1;
        self.effort = self.samples * 619 % (SAMPLE / 2);
        for frame in (0..=vm.calls.height).rev().take(FRAMES_SAMPLED) {
            let ip = vm.position(frame);
            let Some(body) = vm.dictionary.body_at(ip) else { continue };
            let entry = (body.start..=ip).rfind(|&ip| {
                ip == body.start || vm.dictionary.code[ip as usize - 1].op == Op::Does
            });
            for start in vm.dictionary.loops_around(ip).map(|own| own.start() + 1).chain(entry) {
                let heat = self.heat.entry(start).or_default();
                *heat = heat.wrapping_add(1);
                let is_due = match self.gates.get(&start) {
                    None => *heat >= HOT || self.is_eager,
                    Some(gate) => matches!(gate, Gate::Closed) && heat.is_multiple_of(RETRY),
                };
                if is_due {
                    self.set(start, Gate::Wanted);
                }
            }
        }
        self.review(vm);
    }

    /// Takes up what has been compiled, and starts on what is next.
    fn review(&mut self, vm: &Vm) {
        if let Some(batch) = self.compiler.finished() {
            self.take_up(batch);
        }
        if self.queue.is_empty() || !(self.is_eager || self.compiler.is_free()) {
            return;
        }
        let Some(printer) = vm.dictionary.builtin(vm.dictionary.builtins.of("type")) else {
            return;
        };
        self.queue.sort_by_key(|plan| self.heat.get(&plan.start()).copied());
        let (mut plans, mut nodes) = (Vec::new(), 0);
        while let Some(plan) = self.queue.pop_if(|_| nodes < BATCH_NODES) {
            nodes += plan.nodes.len();
            plans.push(plan);
        }
        if self.is_eager {
            Batch::compile(plans, printer).into_iter().for_each(|batch| self.take_up(batch))
        } else {
            self.compiler.start(move || Batch::compile(plans, printer))
        }
    }

    fn take_up(&mut self, batch: Batch) {
        if self.nodes > MOST_NODES {
            self.start_afresh();
            (self.units, self.queue, self.nodes) = Default::default();
        }
        let batch = Rc::new(batch);
        for (number, unit) in batch.units.iter().enumerate() {
            self.nodes += unit.plan.nodes.len();
            self.units.insert(Arc::clone(&unit.plan), Some((Rc::clone(&batch), number)));
            if matches!(self.gates.get(&unit.plan.start()), None | Some(Gate::Waiting)) {
                self.set(unit.plan.start(), Gate::Wanted);
            }
        }
    }

    /// At a gate. Returns whether the fast loop may go on, or else the stepper must take a step.
    pub fn arrive(
        &mut self,
        vm: &mut Vm,
        scout: &mut Scout,
        (suspects, has_run): (&mut FxHashSet<Ip>, &dyn Fn(Ip) -> bool),
        setting: Setting,
    ) -> bool {
        let (ip, first_step) = (vm.registers.ip, vm.registers.step);
        let Some(Gate::Open { code, runs, steps }) = self.gates.get_mut(&ip) else {
            let cautions = std::mem::take(&mut self.cautions);
            let gate = self.look_for_code(
                &mut Planner { vm, probing: scout.probing, suspects, cautions: &cautions },
                has_run,
            );
            self.cautions = cautions;
            self.set(ip, gate.unwrap_or(Gate::Closed));
            self.review(vm);
            return true;
        };
        let unit = &code.0.units[code.1];
        let is_near_the_end = setting.bounds.step - first_step < 4 * unit.plan.nodes.len() as u64;
        let cause = unit.run(vm, &mut self.context, &self.tables, &mut scout.armed.gauges, setting);
        (*runs, *steps) =
            (*runs + u64::from(!is_near_the_end), *steps + (vm.registers.step - first_step));
        #[cfg(test)]
        {
            self.steps += vm.registers.step - first_step;
        }
        if *runs >= TRIAL.0
            && std::mem::take(steps) < std::mem::take(runs) * TRIAL.1
            && !self.is_eager
        {
            self.set(ip, Gate::Closed);
        }
        if cause == Some(Cause::Failure) {
            self.note_failure(vm, scout, suspects);
        }
        self.observe(vm, if vm.registers.step - first_step > SAMPLE { SAMPLE / 8 } else { 0 });
        cause != Some(Cause::Failure) && vm.registers.step > first_step
    }

    fn look_for_code(
        &mut self,
        planner: &mut Planner,
        has_run: &dyn Fn(Ip) -> bool,
    ) -> Option<Gate> {
        let (vm, ip) = (planner.vm, planner.vm.registers.ip);
        let shape = Some(run::shape(vm)?)
            .filter(|shape| !is_entry(vm, ip) || shape.returns + run::extent(vm) > 0);
        let plan = planner.plan(ip, shape)?;
        let Some(Some(code)) = self.units.get(&plan).cloned() else {
            self.ask_for(plan, planner, has_run);
            return Some(Gate::Waiting);
        };
        self.end = plan.nodes.iter().map(|node| node.ip).fold(self.end, Ip::max);
        self.tables.by_word.resize(self.tables.by_word.len().max(1), 0);
        if shape.is_none() {
            let (address, word) =
                (code.0.units[code.1].function as usize, vm.dictionary.body_at(ip)?.word);
            self.tables.by_ip[ip as usize] = address;
            if vm.dictionary.word(word).kind == Kind::Colon(ip) {
                self.tables.by_word.resize(self.tables.by_word.len().max(word.0 as usize + 1), 0);
                self.tables.by_word[word.0 as usize] = address;
            }
        }
        Some(Gate::Open { code, runs: 0, steps: 0 })
    }

    /// Also for the words that it calls, as far as they have run.
    fn ask_for(&mut self, plan: Plan, planner: &mut Planner, has_run: &dyn Fn(Ip) -> bool) {
        let (mut plans, mut seen) = (vec![plan], FxHashSet::default());
        while let Some(plan) = plans.pop().map(Arc::new) {
            if self.units.contains_key(&plan) {
                continue;
            }
            let heat = self.heat.get(&plan.start()).copied().unwrap_or(0);
            for callee in plan
                .callees()
                .filter(|&ip| self.tables.by_ip.get(ip as usize) == Some(&0) && has_run(ip))
            {
                if seen.len() < MOST_QUEUED / 2 && seen.insert(callee) {
                    self.heat.entry(callee).and_modify(|own| *own = heat.max(*own)).or_insert(heat);
                    plans.extend(planner.plan(callee, None));
                }
            }
            self.units.insert(Arc::clone(&plan), None);
            self.queue.push(plan);
        }
        for plan in self.queue.drain(..self.queue.len().saturating_sub(MOST_QUEUED)) {
            self.units.remove(&plan);
            if matches!(self.gates.get(&plan.start()), Some(Gate::Waiting)) {
                self.gates.remove(&plan.start());
            }
        }
    }

    fn note_failure(&mut self, vm: &Vm, scout: &mut Scout, suspects: &mut FxHashSet<Ip>) {
        let ip = vm.registers.ip;
        let failures = self.failures.entry(ip).or_default();
        *failures += 1;
        if *failures < if self.is_eager { 2 } else { MANY_FAILURES } {
            return;
        }
        *failures = 0;
        let Some(step) = Step::at(vm, ip, scout.probing, suspects.contains(&ip)) else { return };
        let caution = self.cautions.entry(ip).or_default();
        let wanted = match step.word.map(|word| word.name) {
            _ if step.form.uses_memory() != (false, false) => {
                if *caution == Caution::Bold {
                    Caution::AnyArea
                } else {
                    Caution::Helper
                }
            }
            Some("/" | "mod" | "/mod" | "*/" | "*/mod") => Caution::Helper,
            _ if step
                .word
                .and_then(|word| word.effect)
                .is_some_and(|effect| effect.uses_memory) =>
            {
                Caution::Helper
            }
            _ => return,
        };
        // An instruction with probes may fail for their sake, and no caution helps then.
        let has_changed = if step.screens {
            suspects.insert(ip)
        } else {
            step.before.is_empty()
                && step.after.is_empty()
                && std::mem::replace(caution, wanted) != wanted
        };
        if has_changed {
            self.changed.push(ip);
            self.start_afresh();
        }
    }
}
