//! `retape debug`

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, anyhow, bail, ensure};

use super::examples::EXAMPLES;
use super::language::{LanguageArguments, read_all, warn_if_empty};
use super::{Status, batch};
use crate::debugger::{Debugger, Recording, Settings};
use crate::source::text::{Size, printable};
use crate::source::{SourceFile, read_limited};
use crate::tui::{self, App, Look, Terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// They run in order on one machine. Without any, a welcome screen offers examples
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Set a breakpoint at [FILE:]LINE[:COLUMN] or `fn N`
    #[arg(short = 'b', long = "break", value_name = "LOCATION")]
    breakpoints: Vec<String>,
    /// Run a debugger command at the start
    #[arg(short = 'x', long = "execute", value_name = "COMMAND")]
    commands: Vec<String>,
    /// No screen: run the -x commands, or lines from standard input, and exit
    #[arg(long)]
    batch: bool,
    /// Start with the breakpoints written as `#` disabled
    #[arg(long)]
    no_hash: bool,
    /// A built-in theme, or a theme file
    #[arg(long, value_name = "NAME|FILE")]
    theme: Option<String>,
    /// The program's input
    #[arg(long, value_name = "FILE", conflicts_with = "input_text")]
    input: Option<PathBuf>,
    /// The program's input, as it is written
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    input_text: Option<String>,
    /// Reopen a moment that `save` wrote
    #[arg(long, value_name = "FILE", conflicts_with_all = ["files", "input", "input_text"])]
    recording: Option<PathBuf>,
    /// The most memory for going backwards. With less it is only slower [default: 256M]
    #[arg(long, value_name = "SIZE")]
    history: Option<Size>,
    #[command(flatten)]
    language: LanguageArguments,
}

pub fn main(arguments: Arguments) -> anyhow::Result<Status> {
    let files = read_all(&arguments.files)?;
    let input = arguments.input()?;
    let breaks = arguments.breakpoints.iter().map(|location| format!("break {location}"));
    let commands: Vec<String> = breaks.chain(arguments.commands.iter().cloned()).collect();
    let open = |files: &[Arc<SourceFile>]| arguments.open(files, input.as_deref());
    // Errors come before the screen, so that they stay to be read.
    let debugger = match &arguments.recording {
        Some(path) => Some(arguments.reopen(path)?),
        None => (!files.is_empty()).then(|| open(&files)).transpose()?,
    };
    if arguments.batch {
        let debugger = debugger.context("--batch needs a file to debug")?;
        warn_if_empty(debugger.machine());
        return batch::run(debugger, commands, arguments.commands.is_empty());
    }
    let look = Look::new(arguments.theme.as_deref())?;
    if !io::stdout().is_terminal() {
        bail!(
            "the debugger needs a terminal; use `retape run FILE`, or `retape debug --batch FILE`"
        );
    }
    let mut terminal = Terminal::enter()?;
    let debugger = match debugger {
        Some(debugger) => debugger,
        None => match tui::welcome(&mut terminal, &look, EXAMPLES)? {
            Some(example) => open(&[Arc::new(SourceFile::new(example.name, example.text))])?,
            None => return Ok(Status::Success),
        },
    };
    let mut app = App::new(debugger, look);
    if input.is_none() && arguments.recording.is_none() && !io::stdin().is_terminal() {
        app.read_input_from(io::stdin());
    }
    app.queue_commands(commands);
    terminal.show(&mut app)?;
    Ok(Status::Success)
}

impl Arguments {
    fn input(&self) -> anyhow::Result<Option<Vec<u8>>> {
        Ok(match &self.input {
            Some(path) => Some(read_limited(path, Settings::default().most_output.0)?),
            None => self.input_text.clone().map(String::into_bytes),
        })
    }

    fn settings(&self, language: &LanguageArguments) -> Settings {
        Settings {
            marks: !self.no_hash,
            most_output: language.options().limits.memory,
            history: self.history.unwrap_or(Settings::default().history),
            options: language.words(),
        }
    }

    fn reopen(&self, path: &Path) -> anyhow::Result<Debugger> {
        ensure!(self.language.words().is_empty(), "a recording has its own language options");
        let recording = Recording::read(path).map_err(anyhow::Error::msg)?;
        let reopen = || {
            let language = LanguageArguments::from_words(&recording.options);
            let language = language.map_err(|error| error.kind().to_string())?;
            let (first, later) = recording.sources();
            let machine =
                (!first.is_empty()).then(|| language.load(&first)).ok_or("it has no sources")?;
            let mut debugger =
                Debugger::new(machine.map_err(|error| error.message)?, self.settings(&language));
            later
                .iter()
                .try_for_each(|file| debugger.append(file))
                .map_err(|error| error.message)?;
            debugger.reopen(recording).map(|()| debugger)
        };
        reopen().map_err(|problem| {
            anyhow!("{}", printable(&format!("{} is damaged: {problem}", path.display())))
        })
    }

    fn open(&self, files: &[Arc<SourceFile>], input: Option<&[u8]>) -> anyhow::Result<Debugger> {
        let mut debugger = Debugger::new(self.language.load(files)?, self.settings(&self.language));
        if let Some(input) = input {
            debugger.give_input(input, true);
        }
        Ok(debugger)
    }
}
