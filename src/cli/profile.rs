//! `retape profile`

use std::cmp::Reverse;
use std::io::{self, Write};
use std::path::PathBuf;

use super::folded::{self, Chains};
use super::language::LanguageArguments;
use super::run::{Follower, Plain, run_to_the_end};
use super::{Status, config};
use crate::debugger::{Outline, Place};
use crate::machine::{Machine, Region, RegionKind};
use crate::source::text::{grouped, printable};
use crate::system::files::Output;
use crate::system::streams::{ProgramOutput, say};

const HEADINGS: [(RegionKind, [&str; 2]); 4] = [
    (RegionKind::Line, ["runs", "line"]),
    (RegionKind::Section, ["runs", "section"]),
    (RegionKind::Loop, ["turns", "loop"]),
    (RegionKind::Function, ["calls", "function"]),
];
const CODE_COLUMNS: usize = 28;

/// Enough of a loop to fill those columns, unless it is nearly all comment.
const CODE_BYTES: usize = 64 << 10;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// How many to list of each: original lines, sections, loops and functions
    #[arg(long, value_name = "N", default_value_t = 10)]
    top: usize,
    /// Also write the steps of each chain of calls, for a flame graph
    #[arg(long, value_name = "FILE")]
    folded: Option<PathBuf>,
    /// Show the program's output before the report
    #[arg(long)]
    output: bool,
    #[command(flatten)]
    language: LanguageArguments,
}

pub fn main(arguments: Arguments) -> anyhow::Result<Status> {
    let language = arguments.language.completed(&arguments.files, config::load().language)?;
    let mut machine = language.load(&language.read(&arguments.files)?)?;
    let folded = arguments.folded.as_deref();
    if let Some(path) = folded {
        Output { path, kind: &folded::KIND, sources: machine.files() }.check()?;
    }
    machine.count(true);
    let mut tree = arguments.folded.is_some().then(|| Chains::new(&*machine));
    let mut stdout = ProgramOutput::open();
    let output: &mut dyn Write = if arguments.output { &mut stdout } else { &mut io::sink() };
    let plain = &mut Plain::new(true);
    let follower = tree.as_mut().map_or(plain as &mut dyn Follower, |tree| tree);
    let status = run_to_the_end(&mut *machine, language.standard_input(), output, follower)?;
    if let Some((path, tree)) = folded.zip(tree) {
        Output { path, kind: &folded::KIND, sources: machine.files() }.write(&tree.folded())?;
    }
    say(format_args!("{} steps", grouped(machine.step())))?;
    let mut regions = Outline::of(&*machine).regions(&*machine);
    regions.sort_by_key(|region| Reverse(region.own_steps));
    for (kind, heading) in HEADINGS {
        let hottest = regions.iter().filter(|region| region.kind == kind && region.steps > 0);
        let rows: Vec<_> =
            hottest.take(arguments.top).map(|region| row(region, &*machine)).collect();
        let nested = if kind == RegionKind::Loop { "with inner" } else { "" };
        if !rows.is_empty() {
            let table = table(["share", "own steps", nested, heading[0], heading[1]], &rows);
            say(format_args!("\n{}", table.trim_end()))?;
        }
    }
    Ok(status)
}

fn row(region: &Region, machine: &dyn Machine) -> [String; 5] {
    let share = |steps: u64| format!("{:.1}%", steps as f64 * 100.0 / machine.step() as f64);
    let (span, source) = (region.span, &machine.sources()[region.span.file]);
    let place = Place::at(span, machine);
    let (nested, what) = match region.kind {
        RegionKind::Loop => {
            let tokens =
                machine.tokens(span.file, span.start..span.end.min(span.start + CODE_BYTES));
            let words = tokens.iter().map(|(token, _)| &source.text()[token.start..token.end]);
            let words: Vec<&str> = words.take(CODE_COLUMNS + 1).collect();
            let code = words.join(if words.iter().all(|word| word.len() == 1) { "" } else { " " });
            let more = if code.chars().count() > CODE_COLUMNS { "…" } else { "" };
            let code = printable(&code.chars().take(CODE_COLUMNS).collect::<String>());
            (share(region.steps), format!("{place}  {code}{more}"))
        }
        RegionKind::Line if span.start == span.end => (String::new(), format!("({})", region.name)),
        RegionKind::Line => {
            let Place { short_name, line, .. } = place.authored();
            let code: String = region.name.chars().take(2 * CODE_COLUMNS).collect();
            (String::new(), printable(&format!("{short_name}:{line}  {code}")))
        }
        RegionKind::Function | RegionKind::Section => {
            (String::new(), format!("{}  {}", printable(&region.name), place.authored()))
        }
    };
    [share(region.own_steps), grouped(region.own_steps), nested, grouped(region.runs), what]
}

/// The last column is text, and the others are numbers.
fn table(heading: [&str; 5], rows: &[[String; 5]]) -> String {
    let heading = heading.map(str::to_owned);
    let rows = || [&heading].into_iter().chain(rows);
    let widths = [0, 1, 2, 3].map(|column| rows().map(|row| row[column].len()).max().unwrap_or(0));
    let line = |row: &[String; 5]| {
        let numbers = row.iter().zip(widths).filter(|(_, width)| *width > 0);
        let numbers: String = numbers.map(|(text, width)| format!("{text:>width$}  ")).collect();
        format!("{numbers}{}\n", row[4])
    };
    rows().map(line).collect()
}
