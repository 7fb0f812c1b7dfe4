//! A terminal visual debugger for Brainfuck, APL and Forth.
//!
//! As a library it runs a program on input and output in memory:
//!
//! ```
//! let reverse = retape::Program::new(">,[>,]<[.<]");
//! assert_eq!(reverse.run(b"stressed")?, b"desserts");
//! # Ok::<(), retape::Error>(())
//! ```
//!
//! [`Program::debug`] gives a [`Debugger`], which moves both ways, stops at points, and reads frames,
//! values and calls. `examples/compiler_test.rs` checks a compiler's output with it.

#![cfg_attr(not(fuzzing), warn(missing_docs))]
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod apl;
mod brainfuck;
#[cfg(test)]
mod call_tests;
mod cli;
mod commands;
mod dap;
mod debugger;
mod embed;
mod forth;
mod languages;
mod machine;
#[cfg(test)]
mod probe_tests;
mod repl;
mod source;
mod system;
#[cfg(test)]
mod testing;
mod tui;

pub use brainfuck::{CellSize, EndOfInput};
#[cfg(fuzzing)]
pub use cli::fuzz;
pub use cli::main;
pub use embed::{Call, Debugger, Error, Frame, Place, PointId, Program, Stop, Value};
pub use languages::Language;
