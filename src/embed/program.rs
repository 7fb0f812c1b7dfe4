//! A program's text, and the options that say what it means.

use std::path::Path;
use std::sync::Arc;

use super::debugger::Debugger;
use super::error::Error;
use crate::brainfuck::{CellSize, Dialect, EndOfInput};
use crate::languages::{Language, Setup};
use crate::machine::{Alarm, Console, Machine, Stop, Until};
use crate::source::SourceFile;

/// A program, with the defaults of `retape run`. APL's random numbers are the same in every run.
#[derive(Clone, Debug)]
pub struct Program {
    source: Arc<SourceFile>,
    setup: Setup,
}

impl Program {
    /// Brainfuck. The dialect is chosen from the text.
    pub fn new(source: &str) -> Self {
        Self::in_language(Language::Brainfuck, source)
    }

    /// A program in any of the languages.
    ///
    /// ```
    /// use retape::{Language, Program};
    /// assert_eq!(Program::in_language(Language::Apl, "+/⍳10").run(b"")?, b"55\n");
    /// # Ok::<(), retape::Error>(())
    /// ```
    pub fn in_language(language: Language, source: &str) -> Self {
        Self {
            source: Arc::new(SourceFile::new("program", source)),
            setup: Setup { language, ..Setup::default() },
        }
    }

    /// Reads a file, and any source map beside it. Its extension chooses the language.
    /// A map that cannot be used whole is an error.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let source =
            SourceFile::read(path.as_ref()).map_err(Error::new)?.with_companions_from_disk(None);
        source.companions().warnings.first().map_or(Ok(()), |warning| Err(Error::new(warning)))?;
        Ok(Self {
            source: Arc::new(source),
            setup: Setup {
                language: Language::of(path.as_ref()).unwrap_or_default(),
                ..Setup::default()
            },
        })
    }

    /// Reads Brainfuck in the stack dialect, whatever it looks like.
    pub fn stack_dialect(mut self) -> Self {
        self.setup.options.dialect = Some(Dialect::Stack);
        self
    }

    /// Sets the size of Brainfuck's cells.
    pub fn cells(mut self, size: CellSize) -> Self {
        self.setup.options.cells = Some(size);
        self
    }

    /// Sets what Brainfuck's `,` stores once the input has ended.
    pub fn end_of_input(mut self, value: EndOfInput) -> Self {
        self.setup.options.eof = value;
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
        self.setup.options.limits.steps = Some(steps);
        self
    }

    /// Runs on a new machine to the end, and returns the output.
    pub fn run(&self, input: &[u8]) -> Result<Vec<u8>, Error> {
        let (mut machine, mut console) = (self.load()?, Console::open());
        console.queue_input(input);
        console.close_input();
        let until = Until { clock: false, ..Until::default() };
        loop {
            match machine.run(&until, &mut console, &Alarm::default()) {
                Stop::Paused | Stop::Input => {}
                Stop::Finished => return Ok(console.output().to_vec()),
                Stop::Fault(fault) => {
                    return Err(Error::of_fault(&fault, &*machine, console.output()));
                }
            }
        }
    }

    /// A debugger that is paused before the first step, with this as all the input.
    pub fn debug(&self, input: &[u8]) -> Result<Debugger, Error> {
        Ok(Debugger::new(self.load()?, input))
    }

    fn load(&self) -> Result<Box<dyn Machine>, Error> {
        self.setup
            .load(&self.setup.with_libraries(vec![Arc::clone(&self.source)], false))
            .map_err(Error::new)
    }
}
