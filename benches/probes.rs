//! Times a session with probes, as a ratio to a plain `continue` through the same program.
//!
//! `cargo bench --bench probes [-- CASES]`. In that file, a line names a program, and each indented
//! line under it has commands, with `;` between them. One with `$` is given for 1 to 50.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::ensure;

const RUNS: usize = 5;
const MANY: usize = 50;

fn main() -> anyhow::Result<()> {
    let given = std::env::args().skip(1).find(|word| word != "--bench");
    let cases = PathBuf::from(given.as_deref().unwrap_or("benches/probes.txt"));
    let (mut program, mut ratios) = (PathBuf::new(), Vec::new());
    for line in std::fs::read_to_string(&cases)?.lines().filter(|line| !line.is_empty()) {
        if !line.starts_with(' ') {
            program = cases.with_file_name(line);
            println!("{line}");
            continue;
        }
        let pair = |_| Ok(seconds(&program, line)? / seconds(&program, "continue")?);
        let ratio = median((0..RUNS).map(pair).collect::<anyhow::Result<_>>()?);
        println!("{ratio:7.2}×{line}");
        ratios.push(ratio);
    }
    let worst = ratios.iter().copied().fold(0.0, f64::max);
    println!("{:7.2}×  median\n{worst:7.2}×  worst", median(ratios));
    Ok(())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn seconds(program: &Path, commands: &str) -> anyhow::Result<f64> {
    let mut retape = Command::new(env!("CARGO_BIN_EXE_retape"));
    retape.args(["debug", "--batch", "--no-hash"]).arg(program);
    for command in commands.split(';').map(str::trim) {
        for number in 1..=if command.contains('$') { MANY } else { 1 } {
            retape.arg("-x").arg(command.replace('$', &number.to_string()));
        }
    }
    let (start, ran) = (Instant::now(), retape.output()?);
    let (seconds, answers) = (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&ran.stdout));
    ensure!(ran.status.success(), "{commands}: {}", String::from_utf8_lossy(&ran.stderr));
    ensure!(answers.contains("finished at"), "{commands} stopped early: {answers}");
    Ok(seconds)
}
