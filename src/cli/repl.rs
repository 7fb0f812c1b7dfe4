//! `retape repl`

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::ensure;

use super::language::{LanguageArguments, read_program};
use super::session::SessionArguments;
use super::{Status, config};
use crate::debugger::{Debugger, Marks};
use crate::repl::{self, Host};
use crate::source::SourceFile;
use crate::system::streams::{complain, output_is_a_terminal};
use crate::tui::{App, Look, Terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// They run first, on the same machine
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    session: SessionArguments,
    #[command(flatten)]
    language: LanguageArguments,
}

struct Workbench {
    language: LanguageArguments,
    session: SessionArguments,
    look: Look,
}

pub fn main(arguments: Arguments) -> anyhow::Result<Status> {
    let config = config::load();
    let (language, session) = (
        arguments.language.completed(&arguments.files, config.language)?,
        arguments.session.or(config.session),
    );
    let mut files = Vec::new();
    for file in language.read(&arguments.files)? {
        files.push(file);
        if let Err(error) = language.load(&files) {
            complain(error);
            files.pop();
        }
    }
    let mut workbench = Workbench { look: session.look(config.look)?, language, session };
    let debugger = workbench.open(files)?;
    let history = config::folder().map(|folder| folder.join(workbench.language.history_name()));
    Ok(if repl::run(debugger, &mut workbench, history)? {
        Status::Success
    } else {
        Status::Failure
    })
}

impl Workbench {
    fn open(&self, mut files: Vec<Arc<SourceFile>>) -> anyhow::Result<Debugger> {
        if files.is_empty() {
            files.push(Arc::new(SourceFile::typed("start", "")));
        }
        Ok(Debugger::new(
            self.language.load(&files)?,
            self.session.settings(&self.language, Marks::All),
        ))
    }
}

impl Host for Workbench {
    fn fresh(&mut self) -> anyhow::Result<Debugger> {
        self.open(self.language.read(&[])?)
    }

    fn read(&self, path: &Path) -> anyhow::Result<Arc<SourceFile>> {
        read_program(path, None)
    }

    fn debug(&mut self, debugger: &mut Debugger) -> anyhow::Result<()> {
        ensure!(
            io::stdin().is_terminal() && output_is_a_terminal(),
            "the debugger needs a terminal"
        );
        let lent = std::mem::replace(debugger, self.fresh()?);
        let mut app = App::new(lent, self.look.clone(), self.language.loader());
        let shown = Terminal::enter().and_then(|mut terminal| terminal.show(&mut app));
        (*debugger, self.look) = app.into_parts();
        Ok(shown?)
    }
}
