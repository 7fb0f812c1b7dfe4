//! Compiles the hot parts of the IR to one native function, with Cranelift.
//!
//! Native code calls nothing. At anything rare or cold it returns, and the interpreter goes on
//! from the same node. Calls are jumps, with their frames in the store, so it can return anywhere.

mod blocks;
mod calls;
mod carried;
mod context;
mod emitter;
mod native;
mod scans;
mod streams;
mod translate;

use std::sync::Arc;
use std::thread::{self, JoinHandle};

use super::IoMode;
use super::cell::Cell;
use super::engines::{Compiling, Heat, Stint, Surroundings};
use super::ir::Ir;
use native::Native;

/// Code with fewer visits is left to the interpreter.
const HOT: u32 = 4;

/// Compiling takes about 10 kB for each body, so a huge program has only its hottest compiled.
const MOST_BODIES: usize = 4000;

/// Visits between two looks at whether the compiler is done.
const PATIENCE: u32 = 2000;

/// The interpreter makes about this many visits in the time that one hot body takes to compile.
const VISITS_PER_BODY: u64 = 1000;

/// The native code so far, and the decision to make more.
pub struct Tier {
    ir: Arc<Ir>,
    io: IoMode,
    native: Option<Native>,
    job: Option<JoinHandle<Option<Native>>>,
    /// The visits before the first compilation, or `None` to compile everything at once.
    warm_up: Option<u32>,
    visits_to_wait: u64,
    hot_bodies: usize,
}

impl Tier {
    pub fn new(ir: &Arc<Ir>, io: IoMode, compiling: Compiling) -> Option<Self> {
        let warm_up = match compiling {
            _ if ir.variant.watches() > context::MOST_WATCHES => return None,
            Compiling::Never => return None,
            Compiling::WhenHot(visits) => Some(visits),
            Compiling::AtOnce => None,
        };
        let (ir, visits_to_wait) = (Arc::clone(ir), warm_up.unwrap_or_default().into());
        Some(Self { ir, io, native: None, job: None, warm_up, visits_to_wait, hot_bodies: 0 })
    }

    pub fn review(&mut self, heat: &mut Heat) {
        let Some(warm_up) = self.warm_up else {
            heat.patience = u32::MAX;
            if self.native.is_none() {
                self.install(Native::compile(&self.ir, self.io, None), heat);
            }
            return;
        };
        heat.patience = PATIENCE.min(warm_up);
        self.visits_to_wait = self.visits_to_wait.saturating_sub(heat.patience.into());
        if let Some(job) = self.job.take_if(|job| job.is_finished()) {
            self.install(job.join().ok().flatten(), heat);
            self.visits_to_wait = self.hot_bodies.min(MOST_BODIES) as u64 * VISITS_PER_BODY;
        } else if self.job.is_none() && self.visits_to_wait == 0 {
            let hot_bodies = heat.visits.iter().filter(|&&visits| visits >= HOT).count();
            self.visits_to_wait = u64::from(warm_up).max(heat.visits.len() as u64);
            if hot_bodies > std::mem::replace(&mut self.hot_bodies, hot_bodies) {
                let (ir, io, heat) = (Arc::clone(&self.ir), self.io, heat.hottest(MOST_BODIES));
                self.job = thread::Builder::new()
                    .spawn(move || Native::compile(&ir, io, Some(&heat)))
                    .ok();
            }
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

    pub fn run<C: Cell>(&self, stint: Stint, around: &mut Surroundings<C>) -> Stint {
        self.native.as_ref().map_or(stint, |native| native.run(stint, around))
    }
}
