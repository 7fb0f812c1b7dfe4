//! Brainfuck, in the classic and the stack dialect. Knows no debugger.

mod cell;
mod dialect;
mod expression;
mod inspect;
mod io;
mod listing;
mod options;
mod parser;
mod program;
mod runner;
mod stepper;
mod store;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use dashu_int::IBig;

pub use dialect::Dialect;
pub use options::{CellSize, EndOfInput, IoMode, Options, TapeShape};

use crate::machine::Machine;
use crate::source::{Diagnostic, SourceFile};
use program::Program;
use runner::Brainfuck;

/// A machine paused before the first step of these files, of which there is at least one.
pub fn load(files: &[Arc<SourceFile>], options: &Options) -> Result<Box<dyn Machine>, Diagnostic> {
    let mut program = Program::default();
    for file in files {
        program.append(file, options.dialect)?;
    }
    let machine = match options.cells.unwrap_or_else(|| program.usual_cell_size()) {
        CellSize::Bits8 => Brainfuck::<u8>::boxed(program, options),
        CellSize::Bits16 => Brainfuck::<u16>::boxed(program, options),
        CellSize::Bits32 => Brainfuck::<u32>::boxed(program, options),
        CellSize::Bits64 => Brainfuck::<u64>::boxed(program, options),
        CellSize::Big => Brainfuck::<IBig>::boxed(program, options),
    };
    machine.map_err(|fault| Diagnostic::new(fault.to_string(), &files[0], 0))
}

/// For each file, what `retape check` says about it.
pub fn check(files: &[Arc<SourceFile>], options: &Options) -> Vec<Result<String, Diagnostic>> {
    let mut program = Program::default();
    let check_one = |file| {
        program.append(file, options.dialect)?;
        Ok(program.summary(program.files.len() - 1))
    };
    files.iter().map(check_one).collect()
}
