//! A terminal visual debugger for Brainfuck, APL and Forth.
//!
//! As a library it runs a program on input and output in memory:
//!
//! ```
//! let reverse = retape::Program::new(">,[>,]<[.<]");
//! assert_eq!(reverse.run(b"stressed")?, b"desserts");
//! # Ok::<(), retape::Error>(())
//! ```

#![deny(clippy::print_stdout, clippy::print_stderr)]

mod apl;
mod brainfuck;
#[cfg(test)]
mod call_tests;
mod cli;
mod commands;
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

#[cfg(fuzzing)]
pub use cli::fuzz;
pub use cli::main;
pub use embed::{Error, Program};
