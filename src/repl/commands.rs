//! The REPL's `:` commands.

use std::io;
use std::path::PathBuf;

use anyhow::{Context, bail, ensure};

use super::{Repl, complain};
use crate::source::paths;
use crate::system::{files, streams};

/// Entries that are waiting to be saved.
pub struct Transcript {
    path: PathBuf,
    pub text: String,
}

struct Command {
    usage: &'static str,
    help: &'static str,
    handler: fn(&mut Repl, &str) -> anyhow::Result<()>,
}

#[rustfmt::skip]
const COMMANDS: &[Command] = &[
    Command { usage: ":load FILE...", help: "Run these files; quote a name with spaces", handler: load },
    Command { usage: ":save [FILE]", help: "Record the next entries for a new FILE; alone, write them", handler: save },
    Command { usage: ":time", help: "Show the time and steps of each entry, or stop that", handler: time },
    Command { usage: ":undo", help: "Take back the last entry", handler: undo },
    Command { usage: ":reset", help: "Start again on a blank machine", handler: reset },
    Command { usage: ":debug", help: "Open the debugger on this machine and its past", handler: debug },
    Command { usage: ":help", help: "List these; a first letter is enough for each", handler: help },
    Command { usage: ":quit", help: "Leave, as Ctrl-D does", handler: quit },
];

impl Repl<'_> {
    pub(super) fn is_command(&self, line: &str) -> bool {
        let word = line.split_whitespace().next().unwrap_or_default();
        word.strip_prefix(':')
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_alphabetic()))
            && !self.debugger.view().knows(word)
    }

    /// Only a failure to write ends the REPL.
    pub(super) fn command(&mut self, line: &str) -> anyhow::Result<()> {
        let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let outcome = match COMMANDS.iter().find(|command| command.usage.starts_with(word)) {
            Some(command) if !rest.is_empty() && !command.usage.contains(' ') => {
                Err(anyhow::anyhow!("usage: {}", command.usage))
            }
            Some(command) => (command.handler)(self, rest.trim()),
            None => Err(anyhow::anyhow!("there is no command `{word}`; :h lists them")),
        };
        match outcome {
            Err(error) if error.is::<io::Error>() => return Err(error),
            Err(error) => complain(error),
            Ok(()) => {}
        }
        Ok(())
    }

    /// After a failure the entries are kept, for another try or another name.
    pub(super) fn save_transcript(&mut self) -> anyhow::Result<()> {
        if let Some(Transcript { path, text }) = &self.transcript {
            ensure!(
                !path.exists(),
                "{} has appeared; `:s FILE` gives another name",
                path.display()
            );
            files::save(path, text.as_bytes())?;
            self.tell(&format!("saved {}", path.display()))?;
        }
        self.transcript = None;
        Ok(())
    }
}

fn load(repl: &mut Repl, names: &str) -> anyhow::Result<()> {
    ensure!(!names.is_empty(), "usage: :load FILE...");
    for path in paths::several(names) {
        match repl.host.read(&path) {
            Ok(file) => repl.enter(&file)?,
            Err(error) => complain(error),
        }
    }
    Ok(())
}

fn save(repl: &mut Repl, name: &str) -> anyhow::Result<()> {
    if name.is_empty() {
        ensure!(repl.transcript.is_some(), "nothing is being recorded; `:s FILE` starts");
        return repl.save_transcript();
    }
    let path = paths::one(name);
    if path.exists() {
        bail!("{name} is there already; choose another name");
    }
    let text = repl.transcript.take().map(|old| old.text).unwrap_or_else(|| {
        repl.undo.iter_mut().for_each(|(_, recorded)| *recorded = 0);
        String::new()
    });
    repl.transcript = Some(Transcript { path, text });
    Ok(repl.tell(&format!("recording; :s alone writes {name}"))?)
}

fn time(repl: &mut Repl, _: &str) -> anyhow::Result<()> {
    repl.is_timing ^= true;
    Ok(repl.tell(if repl.is_timing { "timing is on" } else { "timing is off" })?)
}

fn undo(repl: &mut Repl, _: &str) -> anyhow::Result<()> {
    let (mark, recorded) = repl.undo.pop().context("there is nothing to undo")?;
    repl.debugger.undo(mark);
    repl.printed = repl.debugger.console().output().len();
    if let Some(transcript) = &mut repl.transcript {
        transcript.text.truncate(recorded);
    }
    Ok(repl.show_state()?)
}

fn reset(repl: &mut Repl, _: &str) -> anyhow::Result<()> {
    (repl.debugger, repl.printed) = (repl.host.fresh()?, 0);
    repl.undo.clear();
    repl.run_to_the_end()?;
    Ok(repl.show_state()?)
}

/// The REPL goes on from the furthest moment. After an edit there, that is where the screen was.
fn debug(repl: &mut Repl, _: &str) -> anyhow::Result<()> {
    let rewrites = repl.debugger.rewrites();
    repl.host.debug(&mut repl.debugger)?;
    repl.debugger.go_to(repl.debugger.furthest());
    repl.debugger.finish_move();
    repl.printed = repl.debugger.console().output().len();
    if repl.debugger.rewrites() != rewrites {
        repl.undo.clear();
        repl.run_to_the_end()?;
    }
    Ok(repl.show_state()?)
}

fn help(_: &mut Repl, _: &str) -> anyhow::Result<()> {
    Ok(COMMANDS.iter().try_for_each(|command| {
        streams::say(format_args!("{:15} {}", command.usage, command.help))
    })?)
}

fn quit(repl: &mut Repl, _: &str) -> anyhow::Result<()> {
    repl.save_transcript()?;
    repl.is_done = true;
    Ok(())
}

#[test]
fn the_reference_lists_every_command() {
    let rows = COMMANDS.iter().map(|command| format!("| `{}` | {} |", command.usage, command.help));
    crate::testing::assert_documented(include_str!("../../docs/repl.md"), rows);
}
