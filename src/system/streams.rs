//! The one way to standard output and standard error. Clippy refuses any other.
//!
//! Only a program's own output and the screen's drawing get there as they are.

#![expect(clippy::disallowed_methods)]

use std::fmt::Display;
use std::io::{self, IsTerminal, Stdout, Write};

use crate::source::text::printable_lines;

/// What a program writes, on its way to standard output.
pub struct ProgramOutput {
    /// Windows' console refuses what is not UTF-8. This holds a character that is not whole yet.
    unfinished: Option<Vec<u8>>,
}

/// Writes a line to standard output.
pub fn say(line: impl Display) -> io::Result<()> {
    say_all(&format!("{line}\n"))
}

/// For a text that has its own line ends.
pub fn say_all(text: &str) -> io::Result<()> {
    io::stdout().write_all(printable_lines(text).as_bytes())
}

/// Writes a line to standard error. Unlike `eprintln`, does not panic when that is closed.
pub fn complain(line: impl Display) {
    complain_all(&format!("{line}\n"));
}

pub fn complain_all(text: &str) {
    let _ = io::stderr().write_all(printable_lines(text).as_bytes());
}

/// Only the help, which has nothing of the user's in it, keeps its colours.
pub fn show_usage(error: &clap::Error) {
    if error.use_stderr() { complain_all(&error.render().to_string()) } else { drop(error.print()) }
}

pub fn output_is_a_terminal() -> bool {
    io::stdout().is_terminal()
}

/// For the screen, whose canvas lets no control character through.
pub fn screen() -> Stdout {
    io::stdout()
}

/// For an editor, whose messages are JSON with every control character escaped.
pub fn protocol() -> Stdout {
    io::stdout()
}

impl ProgramOutput {
    pub fn open() -> Self {
        Self { unfinished: (cfg!(windows) && output_is_a_terminal()).then(Vec::new) }
    }
}

impl Write for ProgramOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.unfinished {
            Some(unfinished) => io::stdout().write_all(mend(unfinished, bytes).as_bytes())?,
            None => io::stdout().write_all(bytes)?,
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

impl Drop for ProgramOutput {
    fn drop(&mut self) {
        let rest = self.unfinished.take().unwrap_or_default();
        let _ = io::stdout().write_all(String::from_utf8_lossy(&rest).as_bytes());
    }
}

/// As terminals elsewhere show it: with a replacement for each invalid sequence.
fn mend(unfinished: &mut Vec<u8>, more: &[u8]) -> String {
    let mut bytes = std::mem::take(unfinished);
    bytes.extend(more);
    let last = bytes.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
    if str::from_utf8(last).is_err_and(|error| error.error_len().is_none()) {
        *unfinished = bytes.split_off(bytes.len() - last.len());
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

#[test]
fn output_is_mended_wherever_it_is_cut() {
    let bytes = b"a\xC8b\xE2\x8D\xB5\xFF\xE2\x8Dc";
    for size in 1..bytes.len() {
        let mut unfinished = Vec::new();
        let text: String = bytes.chunks(size).map(|piece| mend(&mut unfinished, piece)).collect();
        assert_eq!(text, "a\u{fffd}b⍵\u{fffd}\u{fffd}c");
    }
}
