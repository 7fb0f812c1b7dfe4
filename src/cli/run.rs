//! `retape run`

use std::io::{BufRead, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Context;

use super::language::{LanguageArguments, warn_of_doubts};
use super::{Status, config, expecting};
use crate::debugger::Reason;
use crate::machine::{Armed, Console, Machine, Stop, Timer, Until, fault_report};
use crate::source::SourceFile;
use crate::source::text::grouped;
use crate::system::streams::{ProgramOutput, complain, complain_all};

/// Output waits no longer than this, which looks immediate.
const FLUSH_DELAY: Duration = Duration::from_millis(25);

/// The size of a pipe's buffer.
const FLUSH_BYTES: usize = 64 << 10;

#[derive(clap::Args)]
pub struct Arguments {
    /// They run in order on one machine
    #[arg(value_name = "FILE", required_unless_present = "code")]
    files: Vec<PathBuf>,
    /// Run this text, after any files
    #[arg(short = 'e', long = "eval", value_name = "CODE", allow_hyphen_values = true)]
    code: Option<String>,
    /// Make it a fault to write anything but what this file holds
    #[arg(long, value_name = "FILE")]
    expect: Option<PathBuf>,

    /// Report the time taken
    #[arg(long)]
    time: bool,
    /// Report the steps taken, and their rate
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    language: LanguageArguments,
}

/// Whoever has the machine pause, and looks at it then.
pub trait Follower {
    fn plan(&mut self) -> (Until, &mut Armed);

    fn follow(&mut self, _: &dyn Machine) -> anyhow::Result<()> {
        Ok(())
    }
}

pub struct Plain(Until, Armed);

impl Plain {
    pub fn new(clock: bool) -> Self {
        Self(Until { clock, ..Until::default() }, Armed::default())
    }
}

impl Follower for Plain {
    fn plan(&mut self) -> (Until, &mut Armed) {
        (self.0, &mut self.1)
    }
}

pub fn main(arguments: Arguments) -> anyhow::Result<Status> {
    let started = Instant::now();
    let language = arguments.language.completed(&arguments.files, config::load().language)?;
    let mut files = language.read(&arguments.files)?;
    files.extend(arguments.code.map(|code| Arc::new(SourceFile::new("-e", code))));
    let mut machine = language.load(&files)?;
    warn_of_doubts(&*machine);
    let loading = started.elapsed();
    let (input, output) = (language.standard_input(), &mut ProgramOutput::open());
    let (status, steps) = if let Some(path) = &arguments.expect {
        let mut debugger = expecting::open(machine, &language, expecting::read(path)?);
        expecting::run(&mut debugger, input, output, None)?;
        if let Reason::Fault(fault) = debugger.reason() {
            complain(fault_report(debugger.view(), fault));
        }
        (
            if debugger.reason().is_trouble() { Status::Failure } else { Status::Success },
            debugger.step(),
        )
    } else {
        let outcome = (
            run_to_the_end(&mut *machine, input, output, &mut Plain::new(arguments.stats))?,
            machine.step(),
        );
        // The process is about to end, and freeing a large program piece by piece takes milliseconds.
        std::mem::forget(machine);
        outcome
    };
    let running = started.elapsed() - loading;
    if arguments.time {
        complain(format_args!("time: {running:.3?} to run, {loading:.3?} to load"));
    }
    if arguments.stats {
        let rate = grouped((steps as f64 / running.as_secs_f64()) as u64);
        complain(format_args!("steps: {} ({rate} a second)", grouped(steps)));
    }
    Ok(status)
}

pub fn run_to_the_end(
    machine: &mut dyn Machine,
    mut stdin: impl BufRead,
    stdout: &mut dyn Write,
    follower: &mut dyn Follower,
) -> anyhow::Result<Status> {
    let (mut console, timer) = (Console::open(), Timer::new());
    console.keep_notes(true);
    if let Some(input) = machine.own_input() {
        console.queue_input(input);
        console.close_input();
    }
    timer.start(FLUSH_DELAY);
    loop {
        if timer.alarm().has_rung() {
            timer.start(FLUSH_DELAY);
        }
        let (until, armed) = follower.plan();
        let stop = machine.run_armed(
            &Until { written: FLUSH_BYTES, ..until },
            armed,
            &mut console,
            timer.alarm(),
        );
        follower.follow(machine)?;
        let written = stdout.write_all(console.output()).and_then(|()| stdout.flush());
        written.context("cannot write the output")?;
        console.forget_past();
        complain_all(&console.take_notes());
        match stop {
            Stop::Paused => {}
            Stop::Input => {
                let bytes = stdin.fill_buf().context("cannot read the input")?;
                match bytes.len() {
                    0 => console.close_input(),
                    length => {
                        console.queue_input(bytes);
                        stdin.consume(length);
                    }
                }
            }
            Stop::Fault(fault) => {
                complain(fault_report(machine, &fault));
                return Ok(Status::Failure);
            }
            Stop::Finished => return Ok(Status::Success),
        }
    }
}
