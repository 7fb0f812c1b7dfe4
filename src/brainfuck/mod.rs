//! Brainfuck, in the classic and the stack dialect. Knows no debugger.

mod annotate;
mod assertions;
mod causes;
mod cell;
mod claim;
mod dialect;
mod engines;
mod expression;
mod handover;
mod inspect;
mod interpreter;
mod io;
mod ir;
#[cfg(feature = "jit")]
mod jit;
mod listing;
mod lookalikes;
mod notes;
mod optimize;
mod options;
mod parser;
mod probing;
mod program;
mod rows;
mod runner;
mod scout;
mod snapshot;
mod spelling;
mod stepper;
mod store;
mod tally;
mod terms;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use dashu_int::IBig;

pub use dialect::Dialect;
pub use options::{CellSize, EndOfInput, Engine, IoMode, Options, TapeShape};

use crate::machine::Machine;
use crate::source::{Diagnostic, SourceFile};
use program::Program;
use runner::Brainfuck;

#[derive(Clone, Copy, Debug)]
pub enum Stage {
    Parsed,
    Optimised { clock: bool },
}

/// What `--std` loads first.
pub fn standard_library() -> Arc<SourceFile> {
    Arc::new(SourceFile::new("std.bfx", include_str!("../../std/std.bfx")))
}

/// A machine paused before the first step of these files, of which there is at least one.
pub fn load(files: &[Arc<SourceFile>], options: &Options) -> Result<Box<dyn Machine>, Diagnostic> {
    let program = Program::of(files, options)?;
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
        program.append(file, options)?;
        let last = program.files.len() - 1;
        Ok(program
            .warnings(last)
            .iter()
            .fold(program.summary(last), |text, warning| format!("{text}\nwarning: {warning}")))
    };
    files.iter().map(check_one).collect()
}

/// What `retape ir` prints.
pub fn show(
    files: &[Arc<SourceFile>],
    options: &Options,
    stage: Stage,
) -> Result<String, Diagnostic> {
    let program = Program::of(files, options)?;
    let Stage::Optimised { clock } = stage else {
        return Ok(ir::print::parsed(&program));
    };
    let width = ir::Width(options.cells.unwrap_or_else(|| program.usual_cell_size()).bits());
    let variant = ir::Variant {
        clock,
        slack: engines::Tuning::of(options.engine).slack,
        grows: options.tape == TapeShape::Infinite,
        probing: Arc::new(probing::Probing::new(
            &Arc::default(),
            &program,
            options,
            width.0,
            false,
        )),
        ..ir::Variant::plain(width)
    };
    Ok(ir::print::optimised(&program, &optimize::optimize(&program, variant)))
}
