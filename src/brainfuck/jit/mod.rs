//! Compiles the hot parts of the IR to one native function, with Cranelift.
//!
//! Native code calls nothing. At anything rare or cold it returns, and the interpreter goes on
//! from the same node. Calls are jumps, with their frames in the store, so it can return anywhere.

mod blocks;
mod bounds;
mod calls;
mod carried;
mod cases;
mod conditions;
mod distances;
mod emitter;
mod native;
mod operators;
mod probes;
mod scans;
mod state;
mod streams;
mod translate;

use std::sync::Arc;

use super::Options;
use super::cell::Cell;
use super::handover::{Compiling, Handover, Heat, Workspace};
use super::ir::Ir;
use super::program::Program;
use crate::machine::native::Compiler;
use distances::Distances;
use native::Native;

/// Code with fewer visits is left to the interpreter.
const HOT: u32 = 4;

/// Compiling takes about 10 kB for each body, so a huge program has only its hottest compiled.
const MOST_BODIES: usize = 4000;

/// These take about a tenth of a second to compile. A larger program is compiled as it gets hot.
const MOST_NODES_AT_ONCE: usize = 10_000;

/// Visits between two looks at whether the compiler is done.
const PATIENCE: u32 = 2000;

/// The native code so far, and the decision to make more.
pub struct Tier {
    program: Arc<Program>,
    ir: Arc<Ir>,
    distances: Distances,
    options: Options,
    native: Option<Native>,
    compiler: Compiler<Native>,
    /// The visits before the first compilation, or `None` to compile everything at once.
    warm_up: Option<u32>,
    /// Those that the interpreter must yet make before another look through the heat can pay.
    visits_to_wait: u64,
    hot_bodies: usize,
}

impl Tier {
    pub fn new(
        (program, ir): (&Arc<Program>, &Arc<Ir>),
        options: Options,
        compiling: Compiling,
    ) -> Option<Self> {
        let warm_up = match compiling {
            Compiling::Never => return None,
            Compiling::WhenHot(visits) => Some(visits),
            Compiling::AtOnce if ir.nodes.len() > MOST_NODES_AT_ONCE => Some(PATIENCE),
            Compiling::AtOnce => None,
        };
        let (ir, visits_to_wait) = (Arc::clone(ir), warm_up.unwrap_or_default().into());

        Some(Self {
            program: Arc::clone(program),
            ir,
            distances: Distances::default(),
            options,
            native: None,
            compiler: Compiler::default(),
            warm_up,
            visits_to_wait,
            hot_bodies: 0,
        })
    }

    /// Starts compiling, or takes up what has been compiled, when it is time.
    pub fn review(&mut self, heat: &mut Heat) {
        let finished = self.compiler.finished();
        self.install(finished, heat);
        if heat.patience > 0 && !heat.lacks_a_repeat {
            return;
        }
        let Some(warm_up) = self.warm_up else {
            heat.patience = u32::MAX;
            if self.native.is_none() {
                self.install(Native::compile((&self.program, &self.ir), self.options, None), heat);
            }
            return;
        };
        heat.patience = PATIENCE.min(warm_up);
        self.visits_to_wait = self.visits_to_wait.saturating_sub(heat.patience.into());
        let is_wanted = self.visits_to_wait == 0 || heat.lacks_a_repeat;
        if !is_wanted || !self.compiler.is_free() {
            return;
        }
        self.visits_to_wait = u64::from(warm_up).max(heat.visits.len() as u64);
        let hot_bodies = heat.visits.iter().filter(|&&visits| visits >= HOT).count();
        let lacks = [&mut heat.lacks_a_repeat, &mut heat.lacks_a_path].map(std::mem::take);
        if std::mem::replace(&mut self.hot_bodies, hot_bodies) < hot_bodies || lacks.contains(&true)
        {
            let (ir, options, heat) =
                (Arc::clone(&self.ir), self.options, heat.hottest(MOST_BODIES));
            let program = Arc::clone(&self.program);
            self.compiler.start(move || Native::compile((&program, &ir), options, Some(&heat)));
        }
    }

    /// Without code, as on a processor that Cranelift does not know, the interpreter goes on.
    fn install(&mut self, native: Option<Native>, heat: &mut Heat) {
        if let Some(native) = native {
            heat.is_native.fill(false);
            native.entries().iter().for_each(|&node| heat.is_native[node as usize] = true);
            self.native = Some(native);
        }
    }

    pub fn run<C: Cell>(&mut self, handover: Handover, workspace: &mut Workspace<C>) -> Handover {
        self.native
            .as_ref()
            .map_or(handover, |native| native.run(handover, &mut self.distances, workspace))
    }
}
