//! `retape check`

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use super::language::LanguageArguments;
use super::{Status, complain, config, report};
use crate::source::SourceFile;
use crate::source::text::printable;
use crate::{brainfuck, forth};

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    language: LanguageArguments,
}

pub fn main(arguments: Arguments) -> anyhow::Result<Status> {
    let mut status = Status::Success;
    let language = arguments.language.completed(&arguments.files, config::load().language)?;
    let mut files = language.read(&[])?;
    for path in &arguments.files {
        match SourceFile::read(path) {
            Ok(file) => files.push(Arc::new(file)),
            Err(error) => status = report(&error.into()),
        }
    }
    let alone = |file: &Arc<SourceFile>| {
        let machine = language.load(std::slice::from_ref(file))?;
        Ok(format!("{}: ok, {}", printable(file.name()), machine.describe_file(0)[0]))
    };
    let verdicts = if language.is_brainfuck() {
        brainfuck::check(&files, &language.options())
    } else if language.is_forth() {
        forth::check(&forth::with_includes(files))
    } else {
        files.iter().map(alone).collect()
    };
    for verdict in verdicts {
        match verdict {
            Ok(summary) => writeln!(io::stdout(), "{summary}")?,
            Err(diagnostic) => {
                complain(diagnostic);
                status = status.max(Status::Failure);
            }
        }
    }
    Ok(status)
}
