//! The language, from source text to results.

mod assignment;
mod dfns;
mod display;
mod interruption;
mod limits;
mod manual;
mod namespaces;
mod no_panic;
mod operators;
mod scalar;
mod search;
mod structure;
mod syntax;
mod system;
mod text;
mod traditional;

use super::Options;
use crate::machine::{Alarm, Console, Stop, Until};
use crate::testing::file;

/// What it printed, and then the message of any error.
fn run_with(source: &str, input: &str, options: &Options) -> String {
    let mut machine = match super::load(&[file("test.apl", source)], options) {
        Ok(machine) => machine,
        Err(mistake) => return mistake.message,
    };
    let (mut console, alarm) = (Console::open(), Alarm::default());
    console.queue_input(input.as_bytes());
    console.close_input();
    let mut stops = std::iter::repeat_with(|| machine.run(&Until::default(), &mut console, &alarm));
    let error = match stops.find(|stop| *stop != Stop::Paused) {
        Some(Stop::Fault(fault)) => fault.0,
        _ => String::new(),
    };
    String::from_utf8_lossy(console.output()).into_owned() + &error
}

fn run(source: &str) -> String {
    run_with(source, "", &Options::default())
}

/// An array of each rank, and nested ones, for any case to use.
const ARRAYS: &str = "v←4 1 3 ⋄ m←2 3⍴⍳6 ⋄ c←2 2 2⍴⍳8 ⋄ n←(1 2)(3 4 5) ⋄ w←'one' 'three'";

/// Each line is `statements → array`, which the last statement must match, or has the start of an
/// error's message after the arrow. A line with no arrow is run before each later case.
#[track_caller]
fn check(cases: &str) {
    let (mut setup, mut failures) = (ARRAYS.to_owned(), String::new());
    for line in cases.lines().map(str::trim) {
        let Some((source, wanted)) = line.rsplit_once(" → ") else {
            setup = format!("{setup}\n{line}");
            continue;
        };
        let is_error = wanted.starts_with(|first: char| first.is_ascii_uppercase());
        let is_outside =
            |&at: &usize| source[at..].matches('{').count() == source[at..].matches('}').count();
        let last = source.rmatch_indices(" ⋄ ").map(|(at, mark)| at + mark.len()).find(is_outside);
        let (before, last) = source.split_at(last.unwrap_or(0));
        let got = run(&match is_error {
            true => format!("{setup}\n{source}"),
            false => format!(
                "{setup}\n{before}got←{last}\n⎕CT←1e¯12\n{{got≡⍵:'same' ⋄ (⍴got)got}}({wanted})"
            ),
        });
        if !(if is_error { got.starts_with(wanted) } else { got == "same\n" }) {
            failures += &format!("{line}\n{got}\n");
        }
    }
    assert!(failures.is_empty(), "\n{failures}");
}

/// Spaces at the ends of lines do not count.
#[track_caller]
fn check_output(source: &str, lines: &[&str]) {
    let output = run(source);
    assert_eq!(output.lines().map(str::trim_end).collect::<Vec<_>>(), lines, "{source}\n{output}");
}

#[test]
#[should_panic(expected = "1+1 → ,2")]
fn a_case_fails_on_shape_alone() {
    check("1+1 → ,2");
}
