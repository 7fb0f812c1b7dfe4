//! APL, after Dyalog's. Knows nothing of the debugger.

mod array;
mod display;
mod error;
mod evaluator;
#[cfg(test)]
mod fast_path_tests;
mod format;
mod function;
mod help;
mod numeral;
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

use crate::machine::{Edit, Limits, Machine};
use crate::source::{Diagnostic, SourceFile};
use evaluator::{Probing, State};
use program::Program;
use tally::Tally;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub limits: Limits,
    /// Where `⎕RL` starts.
    pub seed: u64,
    /// Whether to print each statement's syntax before its result.
    pub shows_trees: bool,
}

struct Apl {
    program: Program,
    state: State,
    limits: Limits,
    tally: Option<Tally>,
    probing: Probing,
}

pub fn load(files: &[Arc<SourceFile>], options: &Options) -> Result<Box<dyn Machine>, Diagnostic> {
    let mut machine = Apl::new(options);
    files.iter().try_for_each(|file| machine.append(file))?;
    Ok(Box::new(machine))
}
