//! What the command says of itself: examples for `--help`, the man page and shell completions.

use clap::CommandFactory;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use super::{CommandLine, Status};
use crate::system::streams::say_all;

/// A subcommand, its arguments, and what that does.
#[rustfmt::skip]
const EXAMPLES: &[(&str, &str, &str)] = &[
    ("", "", "Choose a built-in example"),
    ("", "hello.bf", "Debug a program; ? lists the keys"),
    ("debug", "-b 12 -x continue sort.bf", "Open it stopped at line 12"),
    ("debug", "--batch -x c -x state sort.bf", "Print its last state as JSON"),
    ("debug", "--recording bug.retape", "Reopen what `save` wrote"),
    ("run", "life.apl", "Run without the debugger"),
    ("run", "--cells 16 --time primes.b", "Run with wider cells, and time it"),
    ("run", "--expect sort.out sort.bf", "Stop at the operator that writes a wrong byte"),
    ("repl", "--lang forth", "Try a language a line at a time"),
    ("repl", "--std mine.bfx", "Go on from where a program ends"),
    ("dap", "", "What an editor runs as its debug adapter"),
    ("profile", "maze.bf", "Find the hottest loops"),
    ("profile", "--folded out.txt fib.bfx", "Also write stacks for a flame graph"),
    ("trace", "--depth 2 fib.bfx", "Print the outer calls as JSON"),
    ("test", "tests/", "Run each NAME.bf on NAME.in, and compare with NAME.out"),
    ("check", "*.bf", "Report syntax errors"),
    ("ir", "hello.bf", "See what the optimiser made of it"),
    ("completions", "fish > retape.fish", "Save the script for fish"),
    ("man", "> retape.1", "Save it, to read with `man -l retape.1`"),
];

fn command_line(subcommand: &str, arguments: &str) -> String {
    let words = ["retape", subcommand, arguments].into_iter().filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

/// The top level, whose name is empty, also has the first of a few subcommands.
pub fn examples(subcommand: &str) -> String {
    let of = |name| EXAMPLES.iter().filter(move |example| example.0 == name);
    let others = ["run", "repl", "profile"].into_iter().filter(|_| subcommand.is_empty());
    let lines: Vec<_> = of(subcommand)
        .chain(others.flat_map(|name| of(name).next()))
        .map(|(name, arguments, effect)| (command_line(name, arguments), effect))
        .collect();
    let width = lines.iter().map(|(line, _)| line.len()).max().unwrap_or(0);
    lines.iter().fold("Examples:".to_owned(), |text, (line, effect)| {
        format!("{text}\n  {line:width$}  {effect}")
    })
}

pub fn completions(shell: clap_complete::Shell) -> anyhow::Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "retape", &mut script);
    say_all(&String::from_utf8_lossy(&script))?;
    Ok(Status::Success)
}

/// One page, so a subcommand lists only the options that the top level lacks.
pub fn man_page() -> anyhow::Result<Status> {
    let (command, mut page, mut rest) = (CommandLine::command(), Vec::new(), Roff::new());
    let top = Man::new(command.clone());
    top.render_title(&mut page)?;
    top.render_name_section(&mut page)?;
    top.render_synopsis_section(&mut page)?;
    top.render_options_section(&mut page)?;
    let entry = |page: &mut Roff, term: String, meaning: String| {
        page.control("TP", []).text([bold(term)]).text([roman(meaning)]);
    };
    let text =
        |help: Option<&clap::builder::StyledStr>| help.map(ToString::to_string).unwrap_or_default();
    rest.control("SH", ["COMMANDS"]);
    for subcommand in command.get_subcommands() {
        entry(&mut rest, command_line(subcommand.get_name(), ""), text(subcommand.get_about()));
        rest.control("RS", []);
        for option in subcommand.get_arguments() {
            let is_own =
                |long| command.get_arguments().all(|common| common.get_long() != Some(long));
            if let Some(long) = option.get_long().filter(|&long| is_own(long)) {
                let value = option.get_value_names().filter(|_| option.get_action().takes_values());
                entry(
                    &mut rest,
                    format!("--{long} {}", value.unwrap_or_default().join(" ")),
                    text(option.get_help()),
                );
            }
        }
        rest.control("RE", []);
    }
    rest.control("SH", ["EXAMPLES"]);
    for (name, arguments, effect) in EXAMPLES {
        entry(&mut rest, command_line(name, arguments), effect.to_string());
    }
    rest.control("SH", ["EXIT STATUS"]);
    for (status, meaning) in [
        (Status::Success, "All went well"),
        (Status::Failure, "The program has an error, or a batch command failed"),
        (Status::Unusable, "The usage is wrong, or a file cannot be read"),
    ] {
        entry(&mut rest, (status as u8).to_string(), meaning.to_owned());
    }
    rest.control("SH", ["ENVIRONMENT"]);
    for (name, meaning) in [
        ("RETAPE_CONFIG_DIR", "The folder of config.toml, in place of ~/.config/retape"),
        ("NO_COLOR", "Draw without colour"),
    ] {
        entry(&mut rest, name.to_owned(), meaning.to_owned());
    }
    rest.to_writer(&mut page)?;
    say_all(&String::from_utf8_lossy(&page))?;
    Ok(Status::Success)
}

#[test]
fn every_example_is_a_valid_command_line() {
    for (name, arguments, _) in EXAMPLES {
        let line = command_line(name, arguments);
        let words = line.split(' ').take_while(|&word| word != ">");
        assert!(CommandLine::command().try_get_matches_from(words).is_ok(), "{line}");
    }
}
