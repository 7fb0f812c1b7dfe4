//! Forth 2012, with some of gforth's habits. Knows nothing of the debugger.

mod fast;
mod parts;
mod probing;
#[cfg(test)]
mod property_tests;
mod runner;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod text;
mod views;
mod vm;
mod words;

use std::sync::Arc;

pub use text::{check, doubts, with_includes};

use crate::machine::{Edit, Limits, Machine};
use crate::source::{Diagnostic, SourceFile};
use fast::Fast;
use probing::Probing;
use views::Caches;
use vm::Vm;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub limits: Limits,
    pub refuses_files: bool,
    /// A recording of that format needs the words that there were then, with the same tokens.
    pub is_version_1: bool,
    pub arguments: Vec<String>,
    /// Each definition and loop is compiled as soon as it is met, if there is a compiler.
    #[cfg(test)]
    pub is_eager: bool,
}

struct Forth {
    vm: Vm,
    fast: Fast,
    probing: Probing,
    caches: Caches,
}

pub fn load(files: &[Arc<SourceFile>], options: &Options) -> Result<Box<dyn Machine>, Diagnostic> {
    let mut machine = Forth::new(options);
    files.iter().try_for_each(|file| machine.append(file))?;
    Ok(Box::new(machine))
}
