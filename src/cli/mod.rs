//! The command line.

mod batch;
mod check;
mod choices;
mod config;
mod dap;
mod debug;
mod examples;
mod expecting;
mod folded;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod ir;
mod kept;
mod language;
mod manual;
mod profile;
mod repl;
mod run;
mod session;
mod test;
mod trace;

use std::ffi::OsString;
use std::io;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::source::Diagnostic;
use crate::system::streams::{self, complain};
use crate::system::with_deep_stack;

/// A terminal visual debugger for Brainfuck, APL and Forth
#[derive(Parser)]
#[command(name = "retape", bin_name = "retape", version, args_conflicts_with_subcommands = true, after_help = manual::examples(""))]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    debug: debug::Arguments,
}

#[derive(Subcommand)]
enum Command {
    /// Open the debugger (the default)
    #[command(after_help = manual::examples("debug"))]
    Debug(debug::Arguments),
    /// Run a program on standard input and output
    #[command(after_help = manual::examples("run"))]
    Run(run::Arguments),
    /// Run any files, then each line that is typed
    #[command(after_help = manual::examples("repl"))]
    Repl(repl::Arguments),
    /// Speak the Debug Adapter Protocol on standard input and output, for an editor
    #[command(after_help = manual::examples("dap"))]
    Dap,
    /// Run a program, and list its hottest loops and functions
    #[command(after_help = manual::examples("profile"))]
    Profile(profile::Arguments),
    /// Run a program, and print each call with its arguments and result
    #[command(after_help = manual::examples("trace"))]
    Trace(trace::Arguments),
    /// Run each program that has its expected output beside it
    #[command(after_help = manual::examples("test"))]
    Test(test::Arguments),
    /// Check syntax, without running
    #[command(after_help = manual::examples("check"))]
    Check(check::Arguments),
    /// Print the optimised Brainfuck program beside its source
    #[command(after_help = manual::examples("ir"))]
    Ir(ir::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = manual::examples("completions"))]
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    #[command(after_help = manual::examples("man"))]
    Man,
}

/// How a subcommand went, once it has said all that it has to say.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    /// An error in the program, or a failed batch command.
    Failure = 1,
    /// Wrong usage, or an unreadable file.
    Unusable = 2,
}

/// Runs the `retape` command. The first argument is the program's name.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let arguments = match CommandLine::try_parse_from(language::with_arguments_named(arguments)) {
        Ok(arguments) => arguments,
        Err(error) => {
            streams::show_usage(&error);
            return ExitCode::from(error.exit_code() as u8);
        }
    };
    let work = || match arguments.command.unwrap_or(Command::Debug(arguments.debug)) {
        Command::Debug(arguments) => debug::main(arguments),
        Command::Run(arguments) => run::main(arguments),
        Command::Repl(arguments) => repl::main(arguments),
        Command::Profile(arguments) => profile::main(arguments),
        Command::Trace(arguments) => trace::main(arguments),
        Command::Test(arguments) => test::main(arguments),
        Command::Dap => dap::main(),
        Command::Check(arguments) => check::main(arguments),
        Command::Ir(arguments) => ir::main(arguments),
        Command::Completions { shell } => manual::completions(shell),
        Command::Man => manual::man_page(),
    };
    let outcome = with_deep_stack(work).unwrap_or_else(|error| Err(error.into()));
    ExitCode::from(outcome.unwrap_or_else(|error| report(&error)) as u8)
}

fn report(error: &anyhow::Error) -> Status {
    if error.downcast_ref::<io::Error>().is_some_and(|e| e.kind() == io::ErrorKind::BrokenPipe) {
        Status::Success
    } else if let Some(diagnostic) = error.downcast_ref::<Diagnostic>() {
        complain(diagnostic);
        Status::Failure
    } else {
        complain(format_args!("error: {error:#}"));
        Status::Unusable
    }
}
