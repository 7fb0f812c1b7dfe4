//! `retape ir`

use std::path::PathBuf;

use anyhow::ensure;

use super::language::LanguageArguments;
use super::{Status, config};
use crate::brainfuck::{self, Stage};
use crate::system::streams::say_all;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Show the program as it was parsed, before any pass
    #[arg(long)]
    parsed: bool,
    /// Show it as `run` has it, with no step count to keep
    #[arg(long, conflicts_with = "parsed")]
    no_clock: bool,
    #[command(flatten)]
    language: LanguageArguments,
}

pub fn main(arguments: Arguments) -> anyhow::Result<Status> {
    let stage = if arguments.parsed {
        Stage::Parsed
    } else {
        Stage::Optimised { clock: !arguments.no_clock }
    };
    let language = arguments.language.completed(&arguments.files, config::load().language)?;
    ensure!(
        language.is_brainfuck(),
        "only Brainfuck is optimised; `retape run --tree` shows how APL is parsed"
    );
    let text = brainfuck::show(&language.read(&arguments.files)?, &language.options(), stage)?;
    say_all(&text)?;
    Ok(Status::Success)
}
