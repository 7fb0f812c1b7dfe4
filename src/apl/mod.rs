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
mod system;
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
use syntax::lexer::{Token, tokens};
use tally::Tally;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub limits: Limits,
    /// Where `⎕RL` starts.
    pub seed: u64,
    /// Whether to print each statement's syntax before its result.
    pub shows_trees: bool,
    pub refuses_files: bool,
    /// Then `set` does not reach what the next statement has read already.
    pub is_version_1: bool,
}

struct Apl {
    program: Program,
    state: State,
    limits: Limits,
    is_version_1: bool,
    tally: Option<Tally>,
    probing: Probing,
}

pub fn load(files: &[Arc<SourceFile>], options: &Options) -> Result<Box<dyn Machine>, Diagnostic> {
    let mut machine = Apl::new(options);
    files.iter().try_for_each(|file| machine.append(file))?;
    Ok(Box::new(machine))
}

/// Each use of something that retape lacks. A run fails at one only if it gets there.
pub fn missing(file: &Arc<SourceFile>) -> Vec<Diagnostic> {
    let lacking = |(bytes, token): (std::ops::Range<usize>, Token)| match token {
        Token::Missing(message) => Some(Diagnostic::new(message, file, bytes.start)),
        _ => None,
    };
    tokens(file.text(), true).filter_map(lacking).collect()
}
