//! `retape trace`

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Context;
use serde::Serialize;

use super::language::LanguageArguments;
use super::run::{Follower, run_to_the_end};
use super::{Status, config};
use crate::machine::{Armed, Call, Machine, Notation, Tracer, Trigger, Until};
use crate::source::SourceFile;
use crate::source::text::printable_json;
use crate::system::files::{Kind, Output};
use crate::system::streams::ProgramOutput;

const HEAD: &str = "{\"traceEvents\":[";
const KIND: Kind =
    Kind { name: "a trace", is_one: |head| head.starts_with(HEAD), may_stream: true };

/// The file is made in memory, and no viewer opens one much larger.
const MOST_EVENT_BYTES: usize = 1 << 30;

#[derive(clap::Args)]
pub struct Arguments {
    /// They run in order on one machine
    #[arg(value_name = "FILE", required_unless_present = "code")]
    files: Vec<PathBuf>,
    /// Run this text, after any files
    #[arg(short = 'e', long = "eval", value_name = "CODE", allow_hyphen_values = true)]
    code: Option<String>,
    /// Only the calls this deep or less; one from main has depth 1
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// Only the calls of this function
    #[arg(long, value_name = "NAME")]
    function: Option<String>,
    /// Write the Trace Event format to this file instead, with steps as time
    #[arg(long, value_name = "FILE")]
    perfetto: Option<PathBuf>,
    #[command(flatten)]
    language: LanguageArguments,
}

struct Trace {
    tracer: Tracer,
    sink: Sink,
}

enum Sink {
    Lines(BufWriter<ProgramOutput>),
    Events(String),
}

#[derive(Serialize)]
struct TraceEvent<'a> {
    name: &'a str,
    ph: &'static str,
    ts: u64,
    dur: u64,
    pid: u32,
    tid: u32,
    args: Described<'a>,
}

#[derive(Serialize)]
struct Described<'a> {
    call: String,
    #[serde(flatten)]
    facts: &'a Call,
}

pub fn main(arguments: Arguments) -> anyhow::Result<Status> {
    let language = arguments.language.completed(&arguments.files, config::load().language)?;
    let mut files = language.read(&arguments.files)?;
    files.extend(arguments.code.map(|code| Arc::new(SourceFile::new("-e", code))));
    let mut machine = language.load(&files)?;
    let output =
        arguments.perfetto.as_deref().map(|path| Output { path, kind: &KIND, sources: &files });
    output.iter().try_for_each(Output::check)?;
    let trigger = match &arguments.function {
        Some(name) => Trigger::Site(
            machine
                .function_site(name)
                .with_context(|| format!("the program has no function `{name}`"))?,
        ),
        None => Trigger::Entry,
    };
    let tracer =
        Tracer::new(trigger.into(), &[], arguments.depth.unwrap_or(usize::MAX), u64::MAX, false);
    let sink = if output.is_some() {
        Sink::Events(HEAD.to_owned())
    } else {
        Sink::Lines(BufWriter::new(ProgramOutput::open()))
    };
    let mut trace = Trace { tracer, sink };
    let status =
        run_to_the_end(&mut *machine, language.standard_input(), &mut io::sink(), &mut trace)?;
    trace
        .tracer
        .unfinished()
        .try_for_each(|call| trace.sink.add(&call, machine.step(), machine.notation()))?;
    match trace.sink {
        Sink::Lines(mut lines) => lines.flush()?,
        Sink::Events(text) => output.iter().try_for_each(|output| {
            output.write(&format!("{}\n]}}\n", text.trim_end_matches(',')))
        })?,
    }
    Ok(status)
}

impl Follower for Trace {
    fn plan(&mut self) -> (Until, &mut Armed) {
        (
            Until { depth_below: self.tracer.depth_below(), ..Until::default() },
            &mut self.tracer.armed,
        )
    }

    fn follow(&mut self, machine: &dyn Machine) -> anyhow::Result<()> {
        let mut outcome = Ok(());
        self.tracer.follow(machine, |call| {
            if outcome.is_ok() {
                outcome = self.sink.add(&call, machine.step(), machine.notation());
            }
        });
        outcome
    }
}

impl Sink {
    fn add(&mut self, call: &Call, step: u64, notation: Notation) -> anyhow::Result<()> {
        match self {
            Self::Lines(lines) => {
                writeln!(lines, "{}", printable_json(&serde_json::to_string(call)?))?
            }
            Self::Events(text) => {
                let (args, dur) = (
                    Described { call: call.text(notation), facts: call },
                    call.end.unwrap_or(step) - call.start,
                );
                let event = TraceEvent {
                    name: &call.name,
                    ph: "X",
                    ts: call.start,
                    dur,
                    pid: 1,
                    tid: 1,
                    args,
                };
                *text += &format!("\n{},", printable_json(&serde_json::to_string(&event)?));
                anyhow::ensure!(
                    text.len() <= MOST_EVENT_BYTES,
                    "there are too many calls for one file; --depth and --function select fewer"
                );
            }
        }
        Ok(())
    }
}
