//! `retape test`

use std::io::{self, BufReader};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Context;

use super::language::LanguageArguments;
use super::{Status, config, expecting};
use crate::debugger::{Place, Reason, Settings};
use crate::languages::Language;
use crate::machine::fault_report;
use crate::source::paths::for_a_shell;
use crate::source::text::{counted, grouped, parse_count, printable};
use crate::source::{Diagnostic, read_limited};
use crate::system::STACK_BYTES;
use crate::system::streams::{complain, say};

#[derive(clap::Args)]
pub struct Arguments {
    /// Programs, or folders to look through. A test has NAME.out beside it, and perhaps NAME.in
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// How many run at once [default: one for each processor]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,

    /// The most time for each program; 0 is no limit
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = parse_count)]
    timeout: u64,

    #[command(flatten)]
    language: LanguageArguments,
}

struct Failure {
    report: String,
    /// The options that open the debugger at it.
    way_there: Option<String>,
}

pub fn main(arguments: Arguments) -> anyhow::Result<Status> {
    let (mut programs, config) = (Vec::new(), config::load().language);
    arguments.paths.iter().try_for_each(|path| find(path, &mut programs))?;
    if programs.is_empty() {
        complain("error: there is no test: a program needs a NAME.out beside it");
        return Ok(Status::Failure);
    }
    let jobs = arguments.jobs.or(thread::available_parallelism().ok()).map_or(1, NonZero::get);
    let (next, (sender, outcomes), mut failures) =
        (AtomicUsize::new(0), mpsc::channel(), Vec::new());
    thread::scope(|scope| {
        for sender in vec![sender; jobs.min(programs.len())] {
            let (next, programs, arguments, config) = (&next, &programs, &arguments, &config);
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
                while let Some(path) = programs.get(next.fetch_add(1, Ordering::Relaxed)) {
                    let started = Instant::now();
                    let failure = test(path, arguments, config)
                        .unwrap_or_else(|error| Some(Failure::from(error)));
                    if sender.send((path, failure, started.elapsed())).is_err() {
                        break;
                    }
                }
            })?;
        }
        outcomes.into_iter().zip(1..).try_for_each(|((path, failure, time), done)| {
            let verdict = if failure.is_some() { "FAILED" } else { "ok" };
            failures.extend(failure.map(|failure| (path, failure)));
            say(printable(&format!(
                "[{done}/{}] {verdict} {} ({:.2} s)",
                programs.len(),
                path.display(),
                time.as_secs_f64()
            )))
        })
    })?;
    failures.sort_by_key(|(path, _)| *path);
    for (path, Failure { report, way_there }) in &failures {
        say(format_args!("\n{} failed\n{report}", printable(&path.display().to_string())))?;
        way_there.iter().try_for_each(|options| {
            say(format_args!("to go there: retape {} {options}", for_a_shell(path)))
        })?;
    }
    say(format_args!("\n{} passed, {} failed", programs.len() - failures.len(), failures.len()))?;
    Ok(if failures.is_empty() { Status::Success } else { Status::Failure })
}

/// In order. Within a folder, links to folders and hidden ones are left out.
fn find(path: &Path, programs: &mut Vec<PathBuf>) -> anyhow::Result<()> {
    let cannot_read = |path: &Path| format!("cannot read {}", path.display());
    let is_a_test = |path: &Path| {
        path.with_extension("out").is_file()
            && path.extension().is_none_or(|ending| ending != "out" && ending != "in")
    };
    if !path.metadata().with_context(|| cannot_read(path))?.is_dir() {
        programs.extend(is_a_test(path).then(|| path.to_owned()));
        return Ok(());
    }
    let (first, mut folders) = (programs.len(), vec![path.to_owned()]);
    while let Some(folder) = folders.pop() {
        for entry in folder.read_dir().with_context(|| cannot_read(&folder))? {
            let entry = entry.with_context(|| cannot_read(&folder))?;
            match entry.path() {
                _ if entry.file_name().as_encoded_bytes().starts_with(b".") => {}
                path if entry.file_type()?.is_dir() => folders.push(path),
                path if Language::of(&path).is_some() && path.is_file() && is_a_test(&path) => {
                    programs.push(path)
                }
                _ => {}
            }
        }
    }
    programs[first..].sort();
    Ok(())
}

fn test(
    path: &PathBuf,
    arguments: &Arguments,
    config: &LanguageArguments,
) -> anyhow::Result<Option<Failure>> {
    let (paths, [input, output]) =
        (std::slice::from_ref(path), ["in", "out"].map(|ending| path.with_extension(ending)));
    let language = arguments.language.clone().completed(paths, config.clone())?;
    let mut debugger = expecting::open(
        language.load(&language.read(paths)?)?,
        &language,
        expecting::read(&output)?,
    );
    let bytes = if input.is_file() {
        read_limited(&input, Settings::default().most_output.0)?
    } else {
        Vec::new()
    };
    let deadline = Instant::now()
        .checked_add(Duration::from_secs(arguments.timeout))
        .filter(|_| arguments.timeout > 0);
    expecting::run(
        &mut debugger,
        language.decoded(BufReader::new(&bytes[..])),
        &mut io::sink(),
        deadline,
    )?;
    let (view, step) = (debugger.view(), debugger.step());
    let (report, moment) = match (debugger.reason(), view.site()) {
        (Reason::Fault(fault), _) => (fault_report(view, fault), "end".to_owned()),
        (_, None) => return Ok(None),
        (_, Some(site)) => {
            let (time, place) = (counted(arguments.timeout, "second"), Place::of(site, view));
            (
                format!(
                    "error: it did not end within {time} (--timeout), and was at {place}, step {}",
                    grouped(step)
                ),
                step.to_string(),
            )
        }
    };
    let input = if input.is_file() {
        format!("--input {}", for_a_shell(&input))
    } else {
        "--input-text ''".to_owned()
    };
    let options = [input, format!("--expect {} -x 'goto {moment}'", for_a_shell(&output))];
    Ok(Some(Failure {
        report,
        way_there: Some(Vec::from_iter(language.words_to_repeat(path).chain(options)).join(" ")),
    }))
}

impl From<anyhow::Error> for Failure {
    fn from(error: anyhow::Error) -> Self {
        match error.downcast::<Diagnostic>() {
            // The editor opens at a mistake.
            Ok(mistake) => Self { report: mistake.to_string(), way_there: Some(String::new()) },
            Err(error) => Self { report: printable(&format!("error: {error:#}")), way_there: None },
        }
    }
}
