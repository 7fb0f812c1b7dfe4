//! APL, after Dyalog's. Knows nothing of the debugger.

mod array;
mod display;
mod error;
mod evaluator;
#[cfg(test)]
mod fast_path_tests;
mod function;
mod help;
mod operators;
mod primitives;
mod program;
mod runner;
mod settings;
mod snapshot;
mod syntax;
mod tally;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod views;

use std::sync::Arc;

use crate::machine::{Limits, Machine};
use crate::source::{Diagnostic, SourceFile};

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub limits: Limits,
    /// Where `⎕RL` starts.
    pub seed: u64,
    /// Whether to print each statement's syntax before its result.
    pub shows_trees: bool,
}

pub fn load(files: &[Arc<SourceFile>], options: &Options) -> Result<Box<dyn Machine>, Diagnostic> {
    let mut machine = runner::Apl::new(options);
    files.iter().try_for_each(|file| machine.append(file))?;
    Ok(Box::new(machine))
}
