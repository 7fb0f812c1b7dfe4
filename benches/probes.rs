//! Times a session with probes, as a ratio to a plain `continue` through the same program.
//!
//! `cargo bench --bench probes [-- CASES]`. In that file, a line names a program, and each indented
//! line under it has commands, with `;` between them. One with `$` is given for 1 to 50.
//! `press KEYS until TEXT` is done on the screen.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, ensure};
use portable_pty::{CommandBuilder, PtySize, native_pty_system};
use wait4::Wait4;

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
        let mut peak = 0;
        let pair = |_| {
            let (seconds, bytes) = session(&program, line)?;
            peak = peak.max(bytes);
            Ok(seconds / session(&program, "continue")?.0)
        };
        let ratio = median((0..RUNS).map(pair).collect::<anyhow::Result<_>>()?);
        println!("{ratio:7.2}× {:4} MiB{line}", peak >> 20);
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

/// Its seconds, and its peak memory.
fn session(program: &Path, commands: &str) -> anyhow::Result<(f64, u64)> {
    if let Some((keys, text)) =
        commands.trim().strip_prefix("press ").and_then(|rest| rest.split_once(" until "))
    {
        return on_the_screen(program, keys, text);
    }
    let mut retape = Command::new(env!("CARGO_BIN_EXE_retape"));
    retape.args(["debug", "--batch", "--no-hash"]).arg(program);
    for command in commands.split(';').map(str::trim) {
        for number in 1..=if command.contains('$') { MANY } else { 1 } {
            retape.arg("-x").arg(command.replace('$', &number.to_string()));
        }
    }
    let (start, mut child) = (Instant::now(), retape.stdout(Stdio::piped()).spawn()?);
    let answers = std::io::read_to_string(child.stdout.take().context("no pipe")?)?;
    let ended = child.wait4()?;
    ensure!(ended.status.success(), "{commands} failed");
    ensure!(
        answers.contains("finished at") || !commands.contains("continue"),
        "{commands} stopped early: {answers}"
    );
    Ok((start.elapsed().as_secs_f64(), ended.rusage.maxrss))
}

fn on_the_screen(program: &Path, keys: &str, text: &str) -> anyhow::Result<(f64, u64)> {
    let terminal =
        native_pty_system().openpty(PtySize { rows: 40, cols: 140, ..PtySize::default() })?;
    let mut retape = CommandBuilder::new(env!("CARGO_BIN_EXE_retape"));
    retape.args(["--fresh".as_ref(), "--no-hash".as_ref(), program.canonicalize()?.as_os_str()]);
    let (start, mut child) = (Instant::now(), terminal.slave.spawn_command(retape)?);
    let (mut reader, mut writer) =
        (terminal.master.try_clone_reader()?, terminal.master.take_writer()?);
    let (mut screen, mut buffer) = (vt100::Parser::new(40, 140, 0), [0; 1 << 14]);
    for (awaited, keys) in [("step 0", keys), (text, "")] {
        while !screen.screen().contents().contains(awaited) {
            let length = reader.read(&mut buffer)?;
            screen.process(&buffer[..length]);
        }
        writer.write_all(keys.as_bytes())?;
    }
    let status =
        std::fs::read_to_string(format!("/proc/{}/status", child.process_id().unwrap_or(0)))
            .unwrap_or_default();
    let peak = status
        .split_once("VmHWM:")
        .and_then(|(_, rest)| rest.split_whitespace().next()?.parse::<u64>().ok());
    let seconds = start.elapsed().as_secs_f64();
    child.kill()?;
    Ok((seconds, peak.unwrap_or(0) << 10))
}
