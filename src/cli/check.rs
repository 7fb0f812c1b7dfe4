//! `retape check`

use std::path::PathBuf;
use std::sync::Arc;

use super::language::LanguageArguments;
use super::{Status, config, report};
use crate::source::SourceFile;
use crate::source::text::printable;
use crate::system::streams::{complain, say};
use crate::{apl, brainfuck, forth};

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
    for file in language.read_each(&arguments.files) {
        match file {
            Ok(file) => files.push(file),
            Err(error) => status = report(&error),
        }
    }
    if language.is_forth() {
        files = forth::with_includes(files);
        forth::doubts(&files).iter().for_each(|doubt| complain(format_args!("warning: {doubt}")));
    }
    files
        .iter()
        .flat_map(|file| file.doubt().into_iter().chain(file.companions().warnings.clone()))
        .for_each(|doubt| complain(format_args!("warning: {doubt}")));
    let alone = |file: &Arc<SourceFile>| {
        let machine = language.load(std::slice::from_ref(file))?;
        let missing = apl::missing(file);
        let summary = format!("{}: ok, {}", printable(file.name()), machine.describe_file(0)[0]);
        Ok(if missing.is_empty() {
            vec![Ok(summary)]
        } else {
            missing.into_iter().map(Err).collect()
        })
    };
    let verdicts = if language.is_brainfuck() {
        brainfuck::check(&files, &language.options())
    } else if language.is_forth() {
        forth::check(&files)
    } else {
        files
            .iter()
            .flat_map(|file| alone(file).unwrap_or_else(|mistake| vec![Err(mistake)]))
            .collect()
    };
    for verdict in verdicts {
        match verdict {
            Ok(summary) => say(summary)?,
            Err(diagnostic) => {
                complain(diagnostic);
                status = status.max(Status::Failure);
            }
        }
    }
    Ok(status)
}
