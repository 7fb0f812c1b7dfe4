//! What the fuzz targets run. Each takes any bytes, and panics only on a fault in retape.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::config::parse_options;
use super::examples::EXAMPLES;
use super::language::LanguageArguments;
use crate::commands;
use crate::debugger::{Debugger, Recording, Settings};
use crate::source::{SourceFile, decode};

/// Small, so that no input takes long.
const LIMITS: [&str; 4] = ["--no-files", "--max-steps=5000", "--max-memory=1M", "--max-depth=50"];

/// One step can be endless, as `-⍣≡1` is in APL.
const PATIENCE: Duration = Duration::from_secs(1);

fn language(name: &str, options: &[&str]) -> LanguageArguments {
    let words: Vec<String> = LIMITS.iter().chain(options).map(|&word| word.to_owned()).collect();
    let (given, seed) =
        (parse_options::<LanguageArguments>(&words), parse_options(&["--seed=1".to_owned()]));
    given.unwrap().completed(&[name.into()], seed.unwrap()).unwrap()
}

fn open(name: &str, text: &str, options: &[&str]) -> Option<Debugger> {
    let file = Arc::new(SourceFile::new(name, text));
    let machine = language(name, options).load(&[file]).map_err(|error| error.to_string()).ok()?;
    let mut debugger = Debugger::new(
        machine,
        Settings { marks: crate::debugger::Marks::None, ..Settings::default() },
    );
    debugger.give_input(b"3 1 4\n15 92\n", true);
    Some(debugger)
}

/// Returns all that the commands said, unless one had to be given up.
fn ask<'a>(debugger: &mut Debugger, lines: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let answer = |line| {
        let (reply, start) = (commands::execute(debugger, line), Instant::now());
        while debugger.is_moving() && start.elapsed() < PATIENCE {
            debugger.advance(PATIENCE);
        }
        (!debugger.is_moving()).then(|| format!("{reply:?} {:?}\n", commands::report(debugger)))
    };
    lines.into_iter().map(answer).collect()
}

/// A source in the language of this file name. Its end must be the same the second time.
pub fn source(name: &str, bytes: &[u8]) {
    const TO_THE_END: [&str; 3] = ["goto end", "state", "backtrace"];
    if let Some(mut debugger) = open(name, &decode(bytes.to_vec()), &[])
        && let Some(first) = ask(&mut debugger, TO_THE_END)
        && ask(&mut debugger, ["reverse-step", "reverse-next", "goto 0", "next", "goto 0"])
            .is_some()
        && let Some(second) = ask(&mut debugger, TO_THE_END)
    {
        assert_eq!(second, first);
    }
}

/// The first byte chooses an example, and the rest are lines of commands.
pub fn commands(bytes: &[u8]) {
    let Some((&choice, script)) = bytes.split_first() else { return };
    let example = EXAMPLES[usize::from(choice) % EXAMPLES.len()];
    let script = String::from_utf8_lossy(script);
    // `save` writes files.
    let lines = script.lines().filter(|line| !line.trim_start().starts_with("sa"));
    if let Some(mut debugger) = open(example.name, example.text, &[]) {
        ask(&mut debugger, lines.take(20).chain(["state"]));
    }
}

/// The JSON of a recording, as the checksum would stop nearly every change to a whole file.
pub fn recording(bytes: &[u8]) {
    let Ok(recording) = serde_json::from_slice::<Recording>(bytes) else { return };
    let (Ok(options), (first, later)) = (parse_options(&recording.options), recording.sources())
    else {
        return;
    };
    let options = language("", &[]).or(options);
    let Some(Ok(machine)) = (!first.is_empty()).then(|| options.load(&first)) else { return };
    let mut debugger = Debugger::new(machine, Settings::default());
    if later.iter().all(|file| debugger.append(file).is_ok()) && debugger.reopen(recording).is_ok()
    {
        debugger.finish_move();
        ask(
            &mut debugger,
            ["state", "info breakpoints", "info names", "rc", "c", "c", "goto 0", "restart"],
        );
    }
}

/// The first two bytes choose the options and a step to stop at. Each other is a Brainfuck operator.
pub fn engines(bytes: &[u8]) {
    const OPERATORS: &[u8] = b"+-<>[]+-<>[].,&@^!|/\\~";
    let [choice, step, operators @ ..] = bytes else { return };
    let (choice, mut text, mut open_loops) = (usize::from(*choice), String::new(), 0);
    for operator in operators.iter().map(|&byte| OPERATORS[usize::from(byte) % OPERATORS.len()]) {
        match operator {
            b'[' => open_loops += 1,
            b']' if open_loops > 0 => open_loops -= 1,
            b']' => continue,
            b'~' if open_loops > 0 => continue,
            _ => {}
        }
        text.push(operator.into());
    }
    text += &("]".repeat(open_loops) + &"~".repeat(text.matches('~').count() % 2));
    let cells = ["--cells=8", "--cells=16", "--cells=32", "--cells=64", "--cells=big"][choice % 5];
    let tape = ["--tape=infinite", "--tape=20", "--tape=ring:9"][choice / 5 % 3];
    let stop = format!("step {}", u32::from(*step) * 7 + 1);
    let outcome = |engine| {
        let debugger = open("a.bfx", &text, &[cells, tape, engine]);
        debugger.map(|mut debugger| ask(&mut debugger, [&stop, "state", "continue", "state"]))
    };
    let wanted = outcome("--engine=step");
    assert_eq!(outcome("--engine=eager-interp"), wanted, "{text}");
    assert_eq!(outcome("--engine=eager-jit"), wanted, "{text}");
}

#[test]
fn every_target_takes_the_examples() {
    let recorded = include_str!("../../tests/fixtures/version-1.retape");
    recording(recorded.lines().nth(1).unwrap().as_bytes());
    for (example, choice) in EXAMPLES.iter().zip(0..) {
        source(example.name, example.text.as_bytes());
        engines(example.text.as_bytes());
        commands(&[&[choice][..], b"next\nstep 99\nfinish\nprint 1\nrn\nrc"].concat());
    }
}
