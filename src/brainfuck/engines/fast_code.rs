//! The optimised program, as each fast engine has it.

use std::sync::Arc;

use crate::brainfuck::cell::Cell;
use crate::brainfuck::handover::{Handover, Heat, Workspace};
use crate::brainfuck::interpreter::Bytecode;
use crate::brainfuck::ir::Ir;
#[cfg(feature = "jit")]
use crate::brainfuck::jit::Tier;

/// Starting an engine takes as long as this many visits.
#[cfg(feature = "jit")]
const VISITS_PER_HANDOVER: u32 = 20;

pub struct FastCode {
    pub ir: Arc<Ir>,
    pub bytecode: Bytecode,
    pub heat: Heat,
    /// If so, a stay may change cells beyond its fence.
    pub has_calls: bool,
    #[cfg(feature = "jit")]
    pub tier: Option<Tier>,
}

#[cfg(feature = "jit")]
impl FastCode {
    /// Also starts compiling, or takes up what has been compiled, when it is time.
    pub fn is_native(&mut self, node: usize) -> bool {
        self.heat.patience = self.heat.patience.saturating_sub(VISITS_PER_HANDOVER);
        if let Some(tier) = &mut self.tier {
            tier.review(&mut self.heat);
        }
        self.heat.is_native[node]
    }

    pub fn run_native<C: Cell>(
        &mut self,
        handover: Handover,
        workspace: &mut Workspace<C>,
    ) -> Handover {
        self.tier.as_mut().map_or(handover, |tier| tier.run(handover, workspace))
    }
}

#[cfg(not(feature = "jit"))]
impl FastCode {
    pub fn is_native(&mut self, _: usize) -> bool {
        false
    }

    pub fn run_native<C: Cell>(&self, handover: Handover, _: &mut Workspace<C>) -> Handover {
        handover
    }
}
