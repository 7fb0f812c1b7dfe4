//! Runs a program against its expected output. That takes a debugger, to go back to a wrong byte.

use std::io::{BufRead, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Context;

use super::language::LanguageArguments;
use super::session::SessionArguments;
use crate::debugger::{Debugger, Expected, Honour, Marks, Reason, Settings};
use crate::machine::{Goal, Machine};
use crate::source::read_limited;

/// The run goes no further than this past a wrong byte, and output waits no longer.
const SLICE: Duration = Duration::from_millis(20);

pub fn read(path: &Path) -> anyhow::Result<Expected> {
    Ok(Expected::new(
        &path.display().to_string(),
        read_limited(path, Settings::default().most_output.0)?,
    ))
}

pub fn open(
    machine: Box<dyn Machine>,
    language: &LanguageArguments,
    expected: Expected,
) -> Debugger {
    let mut debugger =
        Debugger::new(machine, SessionArguments::default().settings(language, Marks::None));
    debugger.expect(expected);
    debugger
}

/// It ends with a fault, at the program's end, or interrupted at the deadline.
pub fn run(
    debugger: &mut Debugger,
    mut input: impl BufRead,
    output: &mut dyn Write,
    deadline: Option<Instant>,
) -> anyhow::Result<()> {
    let mut written = 0;
    debugger.go(Goal::End, Honour::Nothing);
    while debugger.is_moving() {
        debugger.advance(SLICE);
        if let Some(new) = debugger.right_output().get(written..) {
            output
                .write_all(new)
                .and_then(|()| output.flush())
                .context("cannot write the output")?;
            written += new.len();
        }
        if !debugger.is_moving() && *debugger.reason() == Reason::Input {
            let bytes = input.fill_buf().context("cannot read the input")?;
            let length = bytes.len();
            debugger.give_input(bytes, length == 0);
            input.consume(length);
            debugger.resume();
        } else if debugger.search_progress().is_none()
            && deadline.is_some_and(|deadline| Instant::now() > deadline)
        {
            debugger.interrupt();
        }
    }
    Ok(())
}
