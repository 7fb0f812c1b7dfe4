//! One variant of the program's fast code, made no sooner than it pays.

use std::sync::Arc;
use std::thread::{self, JoinHandle};

use super::fast_code::FastCode;
use super::fast_run::{FastRun, Return};
use super::shortcuts::Shortcuts;
use crate::brainfuck::cell::Cell;
use crate::brainfuck::handover::{Compiling, Heat};
use crate::brainfuck::interpreter::{Bytecode, lower};
use crate::brainfuck::ir::{Ir, MOST_FUEL, Variant};
#[cfg(feature = "jit")]
use crate::brainfuck::jit::Tier;
use crate::brainfuck::optimize::optimize;
use crate::brainfuck::program::Program;
use crate::brainfuck::scout::Scout;
use crate::brainfuck::stepper::Stepper;
use crate::brainfuck::{Engine, Options};
use crate::machine::{Alarm, Console, Fault, Until};

/// A larger program is optimised on another thread, so the screen does not wait, and it
/// needs no longer a warm-up.
const MOST_OPERATORS_AT_ONCE: usize = 200_000;

#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// The stepper first takes this many steps for each operator, which costs about what
    /// optimising does. `None` leaves everything to it.
    pub warm_up: Option<u64>,
    pub compiling: Compiling,
    /// See [`Variant::slack`]. A toll must fit in 16 bits.
    pub slack: u64,
    /// The most steps of one stay in an engine.
    pub most_fuel: u64,
    /// How far fast code may move the pointer before it comes back for more room. That bounds the
    /// time of a scan, and the cells that the next checkpoint must look through.
    pub fence: usize,
}

pub struct Plan {
    program: Arc<Program>,
    pub variant: Variant,
    #[cfg_attr(not(feature = "jit"), expect(dead_code))]
    options: Options,
    tuning: Tuning,
    stage: Stage,
    shortcuts: Shortcuts,
}

enum Stage {
    /// With the steps left to warm up.
    Cold(u64),
    Optimising(JoinHandle<(Ir, Bytecode)>),
    Ready(Box<FastCode>),
}

impl Tuning {
    pub fn of(engine: Engine) -> Self {
        let (warm_up, compiling) = match engine {
            Engine::Auto => (Some(2), Compiling::WhenHot(50_000)),
            Engine::Step => (None, Compiling::Never),
            Engine::Interp => (Some(0), Compiling::Never),
            #[cfg(feature = "jit")]
            Engine::Jit => (Some(0), Compiling::AtOnce),
            #[cfg(all(any(test, fuzzing), feature = "jit"))]
            Engine::EagerJit => return Self { slack: 12, ..Self::of(Engine::Jit) },
            #[cfg(all(any(test, fuzzing), not(feature = "jit")))]
            Engine::EagerJit => return Self::of(Engine::EagerInterp),
            #[cfg(any(test, fuzzing))]
            Engine::EagerInterp => return Self { slack: 12, ..Self::of(Engine::Interp) },
        };
        Self { warm_up, compiling, slack: 60_000, most_fuel: MOST_FUEL, fence: 1 << 14 }
    }
}

impl Plan {
    pub fn new(
        program: &Arc<Program>,
        variant: Variant,
        options: Options,
        mut tuning: Tuning,
    ) -> Self {
        if !cfg!(feature = "jit") || variant.width.0.is_none() {
            tuning.compiling = Compiling::Never;
        }
        let operators = program.ops.len().min(MOST_OPERATORS_AT_ONCE) as u64;
        let stage = Stage::Cold(tuning.warm_up.unwrap_or_default() * operators);
        Self {
            program: Arc::clone(program),
            variant,
            options,
            tuning,
            stage,
            shortcuts: Shortcuts::default(),
        }
    }

    /// Takes many steps at once if it can from here or from this node, but none past `last_step`.
    #[inline]
    pub fn leap<C: Cell>(
        &mut self,
        stepper: &mut Stepper<C>,
        (until, scout, console, alarm): (&Until, &mut Scout, &mut Console, &Alarm),
        node: Option<usize>,
        last_step: u64,
    ) -> Result<Option<Return>, Fault> {
        let is_far = last_step - stepper.step > self.tuning.slack;
        match &mut self.stage {
            Stage::Ready(code) if is_far => {
                if let Some(node) = node.or_else(|| code.ir.entry(stepper.at)) {
                    let Tuning { most_fuel, fence, .. } = self.tuning;
                    return FastRun {
                        stepper,
                        scout,
                        console,
                        until,
                        alarm,
                        last_step,
                        most_fuel,
                        fence,
                    }
                    .run(code, node);
                }
            }
            Stage::Cold(left @ 1..) => *left -= 1,
            Stage::Optimising(job) if !job.is_finished() => {}
            _ if is_far => {
                self.advance();
                return self.leap(stepper, (until, scout, console, alarm), None, last_step);
            }
            _ => {}
        }
        Ok(None)
    }

    #[inline]
    pub fn take_shortcut<C: Cell>(&mut self, stepper: &mut Stepper<C>, last_step: u64) {
        self.shortcuts.take(
            stepper,
            &self.variant,
            last_step - stepper.step,
            self.tuning.fence * 64,
        );
    }

    #[cold]
    fn advance(&mut self) {
        let (program, variant) = (Arc::clone(&self.program), self.variant.clone());
        let measures_heat = self.tuning.compiling != Compiling::Never;
        let make = move || {
            let ir = optimize(&program, variant);
            let bytecode = lower(&ir, measures_heat);
            (ir, bytecode)
        };
        let may_wait =
            self.tuning.warm_up == Some(0) || self.program.ops.len() <= MOST_OPERATORS_AT_ONCE;
        self.stage = match std::mem::replace(&mut self.stage, Stage::Cold(u64::MAX)) {
            Stage::Optimising(job) => match job.join() {
                Ok(made) => self.ready(made),
                Err(panic) => std::panic::resume_unwind(panic),
            },
            _ if may_wait => self.ready(make()),
            _ => Stage::Optimising(thread::spawn(make)),
        };
    }

    fn ready(&self, (ir, bytecode): (Ir, Bytecode)) -> Stage {
        let (ir, heat) = (Arc::new(ir), Heat::new(bytecode.starts.len()));
        Stage::Ready(Box::new(FastCode {
            #[cfg(feature = "jit")]
            tier: Tier::new((&self.program, &ir), self.options, self.tuning.compiling),
            ir,
            bytecode,
            heat,
            has_calls: !self.program.functions.is_empty(),
        }))
    }
}
