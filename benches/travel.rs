//! Times the debugger's moves through a program, as parts of one plain run of it.
//!
//! `cargo bench --bench travel -- FILE [OPTION...]`. The program must end, write, and not read.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, ensure};
use wait4::Wait4;

const RETAPE: &str = env!("CARGO_BIN_EXE_retape");
const RUNS: usize = 5;
const MOVES: [&str; 4] =
    ["continue", "origin output 0", "goto, mean of 100", "reverse-step, mean of 1,000"];

fn main() -> anyhow::Result<()> {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    ensure!(!arguments.is_empty(), "usage: cargo bench --bench travel -- FILE [OPTION...]");
    let (mut parts, mut peak) = (MOVES.map(|_| Vec::new()), 0);
    for _ in 0..RUNS {
        let start = Instant::now();
        ensure!(
            Command::new(RETAPE)
                .arg("run")
                .arg(&arguments[0])
                .stdout(Stdio::null())
                .status()?
                .success()
        );
        let plain = start.elapsed().as_secs_f64();
        let (seconds, bytes) = debug(&arguments)?;
        parts.iter_mut().zip(seconds).for_each(|(parts, seconds)| parts.push(seconds / plain));
        peak = peak.max(bytes);
    }
    for (name, mut parts) in MOVES.into_iter().zip(parts) {
        parts.sort_by(f64::total_cmp);
        println!("{name:28} {:9.5} = 1/{:.1}", parts[RUNS / 2], 1.0 / parts[RUNS / 2]);
    }
    println!("{:28} {} MiB", "peak memory", peak >> 20);
    Ok(())
}

/// The seconds for each of the moves, and the peak memory.
fn debug(arguments: &[String]) -> anyhow::Result<([f64; 4], u64)> {
    let mut command = Command::new(RETAPE);
    command
        .args(["debug", "--batch", "--no-hash"])
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = command.spawn()?;
    let mut stdin = child.stdin.take().context("no pipe")?;
    let mut answers = BufReader::new(child.stdout.take().context("no pipe")?).lines();
    // Returns the step that it ended at, and the seconds that it took.
    let mut ask = |line: &str| -> anyhow::Result<(u64, f64)> {
        let start = Instant::now();
        writeln!(stdin, "{line}")?;
        let answer = answers.next().context("no answer")??;
        let step = answer.rsplit(' ').next().unwrap_or_default().replace(',', "").parse()?;
        Ok((step, start.elapsed().as_secs_f64()))
    };
    let (end, forward) = ask("continue")?;
    let origin = ask("origin output 0")?.1;
    let (mut jumps, mut steps, mut step) = (0.0, 0.0, 0);
    for number in 1..=100 {
        // Multiples of the golden ratio scatter evenly.
        step = ((f64::from(number) * 0.618_033_988_75).fract() * end as f64) as u64;
        let (reached, seconds) = ask(&format!("goto {step}"))?;
        ensure!(reached == step, "it went to {reached}, not {step}");
        jumps += seconds / 100.0;
    }
    for _ in 0..1000 {
        let (reached, seconds) = ask("reverse-step")?;
        ensure!(reached == step.saturating_sub(1), "it went from {step} to {reached}");
        (step, steps) = (reached, steps + seconds / 1000.0);
    }
    drop(stdin);
    Ok(([forward, origin, jumps, steps], child.wait4()?.rusage.maxrss))
}
