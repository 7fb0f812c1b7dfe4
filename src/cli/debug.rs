//! `retape debug`

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, anyhow, bail, ensure};

use super::examples::{self, EXAMPLES};
use super::kept::Keeper;
use super::language::{LanguageArguments, is_standard_input, warn_of_doubts};
use super::session::SessionArguments;
use super::{Status, batch, config, expecting};
use crate::commands::describe;
use crate::dap::Launched;
use crate::debugger::{Debugger, Expected, Marks, Recording, Settings};
use crate::machine::{empty_files, warnings};
use crate::source::text::printable;
use crate::source::{Diagnostic, SourceFile, read_limited};
use crate::system::streams::{complain, output_is_a_terminal};
use crate::tui::{self, App, Start, Terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// They run in order on one machine. Without any, a welcome screen offers examples
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Set a breakpoint at [FILE:]LINE[:COLUMN] or a function
    #[arg(short = 'b', long = "break", value_name = "LOCATION")]
    breakpoints: Vec<String>,
    /// Run a debugger command at the start
    #[arg(short = 'x', long = "execute", value_name = "COMMAND")]
    commands: Vec<String>,
    /// No screen: run the -x commands, or lines from standard input, and exit
    #[arg(long)]
    batch: bool,
    /// With --batch, print each answer or error as one line of JSON
    #[arg(long, requires = "batch")]
    json: bool,
    /// The program's input
    #[arg(long, value_name = "FILE", conflicts_with = "input_text")]
    input: Option<PathBuf>,
    /// The program's input, as it is written
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    input_text: Option<String>,
    /// Make it a fault to write anything but what this file holds
    #[arg(long, value_name = "FILE")]
    expect: Option<PathBuf>,

    /// Neither take back nor keep the breakpoints, names, displays and bookmarks of these files
    #[arg(long)]
    fresh: bool,
    /// Reopen a moment that `save` wrote
    #[arg(long, value_name = "FILE", conflicts_with_all = ["files", "input", "input_text", "expect"])]
    recording: Option<PathBuf>,
    #[command(flatten)]
    session: SessionArguments,
    #[command(flatten)]
    language: LanguageArguments,
}

/// What the user has given for the program to read, and expects it to write.
struct Streams {
    input: Option<Vec<u8>>,
    expected: Option<Expected>,
}

pub fn main(mut arguments: Arguments) -> anyhow::Result<Status> {
    let mut config = config::load();
    arguments.session = arguments.session.or(config.session);
    arguments.spot_a_recording();
    let has_screen = !arguments.batch && output_is_a_terminal();
    let mut language =
        arguments.language.clone().completed(&arguments.files, config.language.clone())?;
    let new_file = arguments.files.pop_if(|path| has_screen && could_be_made(path));
    let (streams, commands) = (arguments.streams()?, arguments.first_commands());
    let mut files = language.read(&arguments.files)?;
    files.extend(
        new_file
            .iter()
            .map(|path| Arc::new(SourceFile::new(path.display().to_string(), "").at(path.clone()))),
    );
    let open = |language: &LanguageArguments, files: &[Arc<SourceFile>]| {
        arguments.open(language, files, &streams)
    };
    // Errors come before the screen, so that they stay to be read.
    let mut mistake = None;
    let debugger = match &arguments.recording {
        Some(path) => Some(arguments.reopen(path, &mut language)?),
        None if arguments.files.is_empty() && new_file.is_none() => None,
        None => {
            Some(match open(&language, &files).map_err(anyhow::Error::downcast::<Diagnostic>) {
                // The editor opens at it, over a program that is empty until then.
                Err(Ok(diagnostic)) if has_screen && diagnostic.file.path().is_some() => {
                    mistake = Some(diagnostic);
                    open(
                        &language,
                        &Vec::from_iter(
                            files.iter().map(|file| Arc::new(file.with_text(String::new()))),
                        ),
                    )?
                }
                opened => opened.map_err(|error| error.map_or_else(|other| other, Into::into))?,
            })
        }
    };
    let look = arguments.session.look(config.look)?;
    if arguments.batch {
        let debugger = debugger.context("--batch needs a file to debug")?;
        warn_of_doubts(debugger.view());
        debugger.view().all_suggestions().into_iter().for_each(complain);
        return batch::run(debugger, commands, arguments.commands.is_empty(), arguments.json);
    }
    ensure!(
        has_screen,
        "the debugger needs a terminal; use `retape run FILE`, or `retape debug --batch FILE`"
    );
    let mut terminal = Terminal::enter()?;
    let keeps = !arguments.fresh
        && arguments.recording.is_none()
        && mistake.is_none()
        && new_file.is_none();
    let (mut keeper, mut is_new) = (Keeper::of(&arguments.files).filter(|_| keeps), false);
    let mut debugger = match debugger {
        Some(debugger) => debugger,
        None => match tui::welcome(&mut terminal, &look, EXAMPLES)? {
            Start::Example(example) => {
                language = arguments
                    .language
                    .clone()
                    .completed(&[example.name.into()], config.language)?;
                open(&language, &examples::files(example))?
            }
            Start::File(path) => {
                language = arguments
                    .language
                    .clone()
                    .completed(std::slice::from_ref(&path), config.language)?;
                is_new = !path.exists();
                let file = || {
                    Ok(vec![Arc::new(
                        SourceFile::new(path.display().to_string(), "").at(path.clone()),
                    )])
                };
                open(
                    &language,
                    &if is_new { file() } else { language.read(std::slice::from_ref(&path)) }?,
                )?
            }
            Start::Quit => return Ok(Status::Success),
        },
    };
    if let Some(Err(problem)) = keeper.as_ref().map(|keeper| keeper.restore(&mut debugger)) {
        config.problems.push(problem);
        keeper = None;
    }
    let mut app = App::new(debugger, look, language.loader());
    mistake.into_iter().for_each(|mistake| app.open_at_mistake(&files, &mistake));
    if is_new {
        app.open_editor();
    }
    if streams.input.is_none() && arguments.recording.is_none() && !io::stdin().is_terminal() {
        app.read_input_from(language.standard_input());
    }
    if new_file.is_some() {
        app.offer_to_start();
    }
    app.warn(config.problems);
    app.queue_commands(commands);
    let shown = terminal.show(&mut app);
    drop(terminal);
    if let Some(Err(error)) = keeper.map(|keeper| keeper.save(&app.into_parts().0)) {
        complain(format_args!("warning: the breakpoints are not kept: {error}"));
    }
    shown?;
    Ok(Status::Success)
}

fn could_be_made(path: &Path) -> bool {
    let is_missing = path.metadata().is_err_and(|error| error.kind() == io::ErrorKind::NotFound);
    is_missing
        && !is_standard_input(path)
        && path.parent().is_some_and(|folder| folder == Path::new("") || folder.is_dir())
}

impl Arguments {
    fn settings(&self, language: &LanguageArguments) -> Settings {
        self.session.settings(language, if self.batch { Marks::All } else { Marks::ButComments })
    }

    fn spot_a_recording(&mut self) {
        if let [path] = &self.files[..]
            && Recording::is_at(path)
        {
            self.recording = self.files.pop();
        }
    }

    /// Those that it reads.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.files.iter().chain(&self.input).chain(&self.expect).chain(&self.recording)
    }

    fn first_commands(&self) -> Vec<String> {
        self.breakpoints
            .iter()
            .map(|location| format!("break {location}"))
            .chain(self.commands.iter().cloned())
            .collect()
    }

    fn streams(&self) -> anyhow::Result<Streams> {
        let input = match &self.input {
            Some(path) => Some(read_limited(path, Settings::default().most_output.0)?),
            None => self.input_text.clone().map(String::into_bytes),
        };
        Ok(Streams { input, expected: self.expect.as_deref().map(expecting::read).transpose()? })
    }

    fn open(
        &self,
        language: &LanguageArguments,
        files: &[Arc<SourceFile>],
        streams: &Streams,
    ) -> anyhow::Result<Debugger> {
        let mut debugger = Debugger::new(language.load(files)?, self.settings(language));
        if let Some(input) = &streams.input {
            let mut text = Vec::new();
            language.decoded(&input[..]).read_to_end(&mut text)?;
            debugger.give_input(&text, true);
        }
        streams.expected.iter().for_each(|expected| debugger.expect(expected.clone()));
        Ok(debugger)
    }

    /// For an editor.
    pub fn launch(mut self) -> anyhow::Result<Launched> {
        let config = config::load();
        self.session = self.session.or(config.session);
        self.spot_a_recording();
        let mut language = self.language.clone().completed(&self.files, config.language)?;
        let debugger = match &self.recording {
            Some(path) => self.reopen(path, &mut language)?,
            None if self.files.is_empty() => bail!("there is no `program` to launch"),
            None => self.open(&language, &language.read(&self.files)?, &self.streams()?)?,
        };
        let (view, comments) =
            (debugger.view(), debugger.points().len() - debugger.points().listed().count());
        let doubts =
            empty_files(view).chain(warnings(view)).map(|warning| format!("warning: {warning}"));

        let warnings =
            doubts.chain(view.all_suggestions()).chain(describe::comments(comments)).collect();
        Ok(Launched { debugger, commands: self.first_commands(), warnings })
    }

    /// Replaces the language options with the recording's.
    fn reopen(&self, path: &Path, language: &mut LanguageArguments) -> anyhow::Result<Debugger> {
        let inputs = [
            ("--expect", self.expect.is_some()),
            ("--input", self.input.is_some()),
            ("--input-text", self.input_text.is_some()),
        ];
        let inputs = inputs.into_iter().filter(|input| input.1).map(|input| input.0.to_owned());
        if let Some(word) = inputs.chain(self.language.words()).next() {
            let option = word.split('=').next().unwrap_or_default();
            bail!("{option} cannot be used with a recording, which has its own input and options");
        }
        let recording = Recording::read(path).map_err(anyhow::Error::msg)?;
        let reopen = || {
            *language = config::parse_options(&recording.options)
                .map_err(|error| error.kind().to_string())?;
            let (first, later) = recording.sources();
            let machine =
                (!first.is_empty()).then(|| language.load(&first)).ok_or("it has no sources")?;
            let mut debugger =
                Debugger::new(machine.map_err(|error| error.brief())?, self.settings(language));
            later
                .iter()
                .try_for_each(|file| debugger.append(file))
                .map_err(|error| error.brief())?;
            debugger.reopen(recording).map(|()| debugger)
        };
        reopen().map_err(|problem| {
            anyhow!(printable(&format!("{} is damaged: {problem}", path.display())))
        })
    }
}
