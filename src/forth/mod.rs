//! Forth 2012, with some of gforth's habits. Knows nothing of the debugger.

mod address;
mod code;
mod compiler;
mod decompiler;
mod dictionary;
mod fast;
mod flow;
mod forget;
mod heap;
mod input;
mod interpreter;
mod library;
mod memory;
mod number;
mod probing;
#[cfg(test)]
mod property_tests;
mod range;
mod runner;
mod scopes;
mod sites;
mod snapshot;
mod stack;
mod stepper;
mod tally;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod text;
mod throw;
mod trial;
mod views;
mod vm;
mod words;

use std::sync::Arc;

pub use text::{check, with_includes};

use crate::machine::{Limits, Machine};
use crate::source::{Diagnostic, SourceFile};

pub fn load(files: &[Arc<SourceFile>], limits: Limits) -> Result<Box<dyn Machine>, Diagnostic> {
    let mut machine = runner::Forth::new(limits);
    files.iter().try_for_each(|file| machine.append(file))?;
    Ok(Box::new(machine))
}
