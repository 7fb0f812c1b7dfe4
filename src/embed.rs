//! Runs a program from Rust, with no files and no terminal.

use std::sync::Arc;

use crate::brainfuck::{self, Dialect, Options};
use crate::machine::{Alarm, Console, Stop, Until, fault_report};
use crate::source::SourceFile;

/// A Brainfuck program, with the defaults of `retape run`.
#[derive(Clone, Debug)]
pub struct Program {
    source: Arc<SourceFile>,
    options: Options,
}

/// A syntax error or a fault. It displays with its position and source line.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{report}")]
pub struct Error {
    report: String,
    output: Vec<u8>,
}

impl Program {
    /// The dialect is chosen from the text.
    pub fn new(source: &str) -> Self {
        Self { source: Arc::new(SourceFile::new("program", source)), options: Options::default() }
    }

    /// Reads the text in the stack dialect, whatever it looks like.
    pub fn stack_dialect(mut self) -> Self {
        self.options.dialect = Some(Dialect::Stack);
        self
    }

    /// Makes a longer run an error.
    ///
    /// ```
    /// let error = retape::Program::new("+.[]").max_steps(1000).run(b"").unwrap_err();
    /// assert!(error.to_string().contains("did not end within 1,000 steps"));
    /// assert_eq!(error.output(), [1]);
    /// ```
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.options.limits.steps = Some(steps);
        self
    }

    /// Runs on a new machine to the end, and returns the output.
    pub fn run(&self, input: &[u8]) -> Result<Vec<u8>, Error> {
        let mut machine = brainfuck::load(&[Arc::clone(&self.source)], &self.options)
            .map_err(|error| Error { report: error.to_string(), output: Vec::new() })?;
        let mut console = Console::default();
        console.queue_input(input);
        console.close_input();
        let until = Until { clock: false, ..Until::default() };
        loop {
            match machine.run(&until, &mut console, &Alarm::default()) {
                Stop::Paused | Stop::Input => {}
                Stop::Finished => return Ok(console.output().to_vec()),
                Stop::Fault(fault) => {
                    let report = fault_report(&*machine, &fault);
                    return Err(Error { report, output: console.output().to_vec() });
                }
            }
        }
    }
}

impl Error {
    /// What the program wrote before it failed.
    pub fn output(&self) -> &[u8] {
        &self.output
    }
}
