//! Times whole processes, taking turns, and prints retape's time as a ratio to the best peer's.
//!
//! `docs/performance.md` has the command lines.

use std::fs::{self, File};
use std::io::Read;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, ensure};
use clap::Parser;
use wait4::Wait4;

/// Commands are split at spaces, and `~` stands for a space within a word. In them, {retape} is
/// the binary, {path} is FOLDER/NAME, {input} is the input file, and {bits} is the cell size.
#[derive(Parser)]
struct Arguments {
    /// Has NAME.out for each program, and NAME.in if it reads
    folder: PathBuf,
    #[arg(required = true, value_name = "NAME[:BITS]")]
    programs: Vec<String>,
    #[arg(long, default_value = "{retape} run --cells {bits} {path}.b")]
    ours: String,
    #[arg(long = "peer", required = true, value_name = "COMMAND")]
    peers: Vec<String>,
    /// The median of these is used
    #[arg(long, default_value_t = 5)]
    runs: usize,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy)]
struct Run {
    seconds: f64,
    mebibytes: f64,
}

fn main() -> anyhow::Result<()> {
    let arguments = Arguments::parse();
    let commands: Vec<&String> = [&arguments.ours].into_iter().chain(&arguments.peers).collect();
    let mut ratios = Vec::new();
    for program in &arguments.programs {
        let mut runs = vec![Vec::new(); commands.len()];
        for _ in 0..arguments.runs.max(1) {
            for (command, runs) in commands.iter().zip(&mut runs) {
                runs.push(
                    run(&arguments, program, command)
                        .with_context(|| format!("{program}: {command}"))?,
                );
            }
        }
        let medians: Vec<Run> = runs.into_iter().map(median).collect();
        let best = medians[1..].iter().map(|run| run.seconds).fold(f64::MAX, f64::min);
        let column = |run: &Run| format!(" {:9.1} ms {:6.1} MiB", run.seconds * 1e3, run.mebibytes);
        let ratio = medians[0].seconds / best;
        println!("{program:14} {ratio:6.3}× {}", medians.iter().map(column).collect::<String>());
        ratios.push(ratio);
    }
    ratios.sort_by(f64::total_cmp);
    let middle = (ratios[(ratios.len() - 1) / 2] + ratios[ratios.len() / 2]) / 2.0;
    println!("{:14} {middle:6.3}×\n{:14} {:6.3}×", "median", "worst", ratios[ratios.len() - 1]);
    Ok(())
}

fn median(mut runs: Vec<Run>) -> Run {
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    runs[runs.len() / 2]
}

fn run(arguments: &Arguments, program: &str, command: &str) -> anyhow::Result<Run> {
    let (name, bits) = program.split_once(':').unwrap_or((program, "8"));
    let path = arguments.folder.join(name).display().to_string();
    let input = Some(format!("{path}.in")).filter(|input| fs::exists(input).unwrap_or(false));
    let input = input.unwrap_or_else(|| "/dev/null".to_owned());
    let fill = |word: &str| {
        let word = word.replace('~', " ").replace("{retape}", env!("CARGO_BIN_EXE_retape"));
        word.replace("{path}", &path).replace("{input}", &input).replace("{bits}", bits)
    };
    let mut words = command.split_whitespace().map(fill);
    let mut command = Command::new(words.next().context("the command is empty")?);
    command.args(words).stdin(File::open(&input)?).stdout(Stdio::piped());

    let (start, mut output) = (Instant::now(), Vec::new());
    let mut child = command.spawn()?;
    child.stdout.take().context("no pipe")?.read_to_end(&mut output)?;
    let usage = child.wait4()?;
    let seconds = start.elapsed().as_secs_f64();

    // A debugger or a REPL adds lines of its own around the program's output.
    let wanted = fs::read(format!("{path}.out")).context("cannot read the wanted output")?;
    ensure!(usage.status.success(), "it failed: {}", usage.status);
    ensure!(memchr::memmem::find(&output, &wanted).is_some(), "its output is wrong");
    Ok(Run { seconds, mebibytes: usage.rusage.maxrss as f64 / f64::from(1 << 20) })
}
