//! Reads entries and runs them on one machine, in any language.

mod commands;
mod glyphs;
mod lines;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::commands::describe;
use crate::debugger::{Debugger, Honour, Mark, Reason};
use crate::machine::long_step::Lookout;
use crate::machine::{Glyph, Goal, describe_cells, fault_report};
use crate::source::SourceFile;
use crate::source::text::{counted, printable};
use crate::system::signals::Signal;
use crate::system::streams::{self, ProgramOutput};
use commands::Transcript;
use lines::{Line, Lines};

/// Output and Ctrl-C wait no longer than this.
const SLICE: Duration = Duration::from_millis(25);

/// Each side of the pointer, and from the top of the stack.
const CELLS_SHOWN: i64 = 8;
const ITEMS_SHOWN: usize = 5;

/// What the REPL cannot do without knowing the language or the screen.
pub trait Host {
    fn fresh(&mut self) -> anyhow::Result<Debugger>;

    fn read(&self, path: &Path) -> anyhow::Result<Arc<SourceFile>>;

    fn debug(&mut self, debugger: &mut Debugger) -> anyhow::Result<()>;
}

struct Repl<'a> {
    debugger: Debugger,
    host: &'a mut dyn Host,
    lines: Lines,
    output: ProgramOutput,
    /// The moment before each entry, and how long the transcript was.
    undo: Vec<(Mark, usize)>,
    entries: usize,
    /// The bytes of output that have been shown.
    printed: usize,
    is_mid_line: bool,
    is_timing: bool,
    transcript: Option<Transcript>,
    is_done: bool,
}

/// Returns whether it lost nothing that it was asked to save.
pub fn run(
    debugger: Debugger,
    host: &mut dyn Host,
    history: Option<PathBuf>,
) -> anyhow::Result<bool> {
    let mut repl = Repl {
        lines: Lines::open(history, debugger.view().glyphs())?,
        debugger,
        host,
        output: ProgramOutput::open(),
        undo: Vec::new(),
        entries: 0,
        printed: 0,
        is_mid_line: false,
        is_timing: false,
        transcript: None,
        is_done: false,
    };
    repl.tell(&format!("retape {}: :h lists the commands, :q quits", env!("CARGO_PKG_VERSION")))?;
    let glyphs = repl.debugger.view().glyphs();
    if let Some(Glyph { text, key: Some(key), name }) =
        glyphs.iter().find(|glyph| !glyph.text.is_ascii())
    {
        repl.tell(&format!("type {text} as `{key}, or as {name} and Tab"))?;
    }
    repl.run_to_the_end()?;
    while !repl.is_done {
        repl.take_entry()?;
    }
    Ok(repl.save_transcript().map_err(complain).is_ok())
}

fn complain(problem: impl std::fmt::Display) {
    streams::complain(format_args!("error: {}", printable(&problem.to_string())));
}

impl Repl<'_> {
    /// APL's `:If` starts with a colon too.
    fn opens_a_structure(&self, line: &str) -> bool {
        let word = line.split_whitespace().next().unwrap_or_default();
        word.chars().skip(1).all(char::is_alphabetic) && self.debugger.view().nesting(0, word) > 0
    }

    fn take_entry(&mut self) -> anyhow::Result<()> {
        let (mut text, mut nesting) = (String::new(), 0);
        while text.is_empty() || nesting > 0 {
            match self.lines.read(if text.is_empty() { "> " } else { ". " })? {
                Line::Text(line)
                    if text.is_empty()
                        && self.is_command(&line)
                        && !self.opens_a_structure(&line) =>
                {
                    return self.command(line.trim());
                }
                Line::Text(line) if text.is_empty() && line.trim().is_empty() => {}
                Line::Text(line) => {
                    nesting = self.debugger.view().nesting(nesting, &line);
                    text += &line;
                    text.push('\n');
                }
                Line::Interrupted => return Ok(()),
                Line::End => {
                    self.is_done = true;
                    break;
                }
            }
        }
        if !text.is_empty() {
            self.entries += 1;
            self.enter(&Arc::new(SourceFile::typed(format!("entry {}", self.entries), text)))?;
        }
        Ok(())
    }

    fn enter(&mut self, file: &Arc<SourceFile>) -> anyhow::Result<()> {
        self.debugger.abandon();
        let before =
            (self.debugger.mark(), self.transcript.as_ref().map_or(0, |saved| saved.text.len()));
        if let Err(diagnostic) = self.debugger.append(file) {
            streams::complain(diagnostic);
            return Ok(());
        }
        self.undo.push(before);
        if let Some(transcript) = self.transcript.as_mut().filter(|_| file.is_typed()) {
            transcript.text += file.text();
        }
        let (start, step) = (Instant::now(), self.debugger.step());
        self.run_to_the_end()?;
        if self.is_timing {
            let steps = counted(self.debugger.step() - step, "step");
            streams::complain(format_args!("time: {:.3?}, {steps}", start.elapsed()));
        }
        Ok(self.show_state()?)
    }

    /// A fault or Ctrl-C leaves the machine where it is, for `:debug` to show.
    fn run_to_the_end(&mut self) -> anyhow::Result<()> {
        Signal::Interrupt.take();
        let _lookout = Lookout::post(|| Signal::Interrupt.has_come());
        self.debugger.go(Goal::End, Honour::Nothing);
        self.debugger.keep_notes(true);
        while self.debugger.is_moving() {
            self.debugger.advance(SLICE);
            self.print_output()?;
            if Signal::Interrupt.take() {
                self.is_mid_line = true;
                self.debugger.interrupt();
            } else if !self.debugger.is_moving() && *self.debugger.reason() == Reason::Input {
                self.give_input()?;
            }
        }
        self.debugger.keep_notes(false);
        self.end_the_line()?;
        self.is_done |= self.debugger.view().has_quit();
        match self.debugger.reason() {
            Reason::Fault(fault) => streams::complain(fault_report(self.debugger.view(), fault)),
            Reason::Finished => {}
            _ => streams::complain(format_args!(
                "{}; :debug looks inside, :undo takes it back",
                describe::stop(&self.debugger)
            )),
        }
        Ok(())
    }

    fn print_output(&mut self) -> io::Result<()> {
        let output = self.debugger.console().output();
        if let Some(new @ [.., last]) = output.get(self.printed..) {
            self.output.write_all(new)?;
            self.output.flush()?;
            (self.printed, self.is_mid_line) = (output.len(), *last != b'\n');
        }
        streams::complain_all(&self.debugger.take_notes());
        Ok(())
    }

    /// The line editor would draw its prompt over an unfinished line.
    fn end_the_line(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.is_mid_line) {
            self.tell("")?;
        }
        Ok(())
    }

    fn give_input(&mut self) -> anyhow::Result<()> {
        self.end_the_line()?;
        match self.lines.read_input()? {
            Line::Text(bytes) => self.debugger.type_input(&bytes)?,
            Line::End => self.debugger.end_input(),
            Line::Interrupted => return Ok(()),
        }
        self.debugger.resume();
        Ok(())
    }

    fn show_state(&self) -> io::Result<()> {
        let machine = self.debugger.view();
        let mut parts = Vec::from_iter(describe_cells(machine, 0, CELLS_SHOWN));
        // What a fault has left on the stack may be given up with it.
        if machine.stack_len() > 0 && machine.memory(0).is_some() && machine.site().is_none() {
            let items = (0..ITEMS_SHOWN).rev().filter_map(|index| machine.stack_item(index));
            let mut line =
                if machine.stack_len() > ITEMS_SHOWN { "stack: …" } else { "stack:" }.to_owned();
            line.extend(items.map(|item| format!(" {}", item.brief(false))));
            parts.push(line);
        }
        if parts.is_empty() { Ok(()) } else { self.tell(&parts.join(" · ")) }
    }

    /// For people only: a script wants just the program's output.
    fn tell(&self, text: &str) -> io::Result<()> {
        match self.lines.is_interactive() {
            true if streams::output_is_a_terminal() => streams::say(printable(text))?,
            true => streams::complain(printable(text)),
            false => {}
        }
        Ok(())
    }
}
