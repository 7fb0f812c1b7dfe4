//! `retape dap`

use std::io::{self, BufReader};
use std::path::Path;

use anyhow::{Context, anyhow, ensure};

use super::{Status, config, debug};
use crate::dap::{self, Launch, Launched, OneOrMore};
use crate::source::{Diagnostic, paths};
use crate::system::streams;

pub fn main() -> anyhow::Result<Status> {
    let home = std::env::current_dir().unwrap_or_default();
    let launcher = move |launch: &Launch| {
        open(launch, &home).map_err(|error| match error.downcast_ref::<Diagnostic>() {
            Some(mistake) => mistake.brief(),
            None => format!("{error:#}"),
        })
    };
    dap::serve(BufReader::new(io::stdin()), streams::protocol(), Box::new(launcher))?;
    Ok(Status::Success)
}

/// As the command line would.
fn open(launch: &Launch, home: &Path) -> anyhow::Result<Launched> {
    let folder = home.join(launch.cwd.as_deref().unwrap_or(home));
    std::env::set_current_dir(&folder)
        .with_context(|| format!("cannot go to {}", folder.display()))?;
    let mut words = match &launch.options {
        Some(OneOrMore::One(text)) => {
            paths::several(text).iter().map(|word| word.display().to_string()).collect()
        }
        Some(OneOrMore::More(words)) => words.clone(),
        None => Vec::new(),
    };
    words.extend(launch.input.iter().map(|text| format!("--input-text={text}")));
    words.extend(launch.input_file.iter().map(|path| format!("--input={path}")));
    words.push("--".to_owned());
    words.extend_from_slice(match &launch.program {
        OneOrMore::One(path) => std::slice::from_ref(path),
        OneOrMore::More(paths) => paths,
    });
    let arguments: debug::Arguments =
        config::parse_options(&words).map_err(|error| anyhow!(config::first_paragraph(&error)))?;
    // Standard input has the requests, and a pipe might never answer.
    for path in arguments.paths() {
        ensure!(
            path != Path::new("-") && (path.is_file() || !path.exists()),
            "{} is not a regular file",
            path.display()
        );
    }
    arguments.launch()
}
