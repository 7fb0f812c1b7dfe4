//! An error at a place in a source file, shown with its line.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use codespan_reporting::diagnostic::{Diagnostic as Report, Label};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term;

use super::text::printable;
use super::{Position, SourceFile};

/// Characters shown on each side of the mark: a program may be one 64 MiB line.
const CONTEXT: usize = 36;

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub message: String,
    pub file: Arc<SourceFile>,
    pub offset: usize,
    pub notes: Vec<String>,
}

/// The part of one line around an error, posing as a file for the renderer.
struct Excerpt {
    name: String,
    position: Position,
    text: String,
    mark: Range<usize>,
}

impl Diagnostic {
    pub fn new(message: impl Into<String>, file: &Arc<SourceFile>, offset: usize) -> Self {
        Self { message: message.into(), file: Arc::clone(file), offset, notes: Vec::new() }
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// On one line.
    pub fn brief(&self) -> String {
        format!(
            "{}:{}: {}",
            printable(self.file.short_name()),
            self.file.position(self.offset),
            self.message
        )
    }

    fn original(&self) -> Option<String> {
        let (file, position) = self.file.original_at(self.offset)?;
        let line = file.line(position.line).trim();
        let code: String =
            line.chars().take(2 * CONTEXT).map(|c| if c == '\t' { ' ' } else { c }).collect();
        Some(printable(format!("from {}:{position}  {code}", file.name()).trim_end()))
    }

    fn excerpt(&self) -> Excerpt {
        let (before, after) = self.file.text().split_at(self.offset);
        let before = clipped(before.chars().rev()).chars().rev().collect::<String>();
        let after = clipped(after.chars());
        let marked = after.chars().next().map_or(0, char::len_utf8);
        Excerpt {
            name: printable(self.file.name()),
            position: self.file.position(self.offset),
            mark: before.len()..before.len() + marked,
            text: before + &after,
        }
    }
}

fn clipped(characters: impl Iterator<Item = char>) -> String {
    let mut line = characters.take_while(|&c| c != '\n').map(|c| if c == '\t' { ' ' } else { c });
    let text = printable(&line.by_ref().take(CONTEXT).collect::<String>());
    if line.next().is_some() { text + "…" } else { text }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let excerpt = self.excerpt();
        let report = Report::error()
            .with_message(printable(&self.message))
            .with_labels(vec![Label::primary((), excerpt.mark.clone())])
            .with_notes_iter(self.original())
            .with_notes_iter(self.notes.clone())
            .with_notes_iter(self.file.doubt());
        let text = term::emit_into_string(&term::Config::default(), &excerpt, &report);
        f.write_str(text.map_err(|_| fmt::Error)?.trim_end())
    }
}

impl std::error::Error for Diagnostic {}

impl<'a> Files<'a> for Excerpt {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(&self.name)
    }

    fn source(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(&self.text)
    }

    fn line_index(&'a self, (): (), _: usize) -> Result<usize, Error> {
        Ok(0)
    }

    fn line_number(&'a self, (): (), _: usize) -> Result<usize, Error> {
        Ok(self.position.line)
    }

    fn column_number(&'a self, (): (), _: usize, _: usize) -> Result<usize, Error> {
        Ok(self.position.column)
    }

    fn line_range(&'a self, (): (), _: usize) -> Result<Range<usize>, Error> {
        Ok(0..self.text.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_is_clipped_around_the_mark() {
        let text = format!("first\n{}\x1b]{}", "+".repeat(5000), "-".repeat(5000));
        let file = Arc::new(SourceFile::new("long.b", text));
        let shown = Diagnostic::new("wrong", &file, 5007).to_string();
        let lines: Vec<&str> = shown.lines().collect();
        let column_of = |line: &str, wanted| line.chars().position(|c| c == wanted);
        assert!(lines[1].ends_with("long.b:2:5002"), "{shown}");
        assert!(lines[3].contains("+␛]-") && lines[3].len() < 100, "{shown}");
        assert_eq!(column_of(lines[3], ']'), column_of(lines[4], '^'));
    }
}
