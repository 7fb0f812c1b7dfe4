//! Places in the source, as the user writes and reads them.

use std::path::Path;

use super::Debugger;
use crate::machine::Site;
use crate::source::text::{counted, printable};
use crate::source::{Position, paths};

impl Debugger {
    /// `file:line:column`, without the file's folders.
    pub fn place_of(&self, site: Site) -> String {
        let span = self.machine.span_of(site);
        let file = &self.machine.sources()[span.file];
        format!("{}:{}", printable(file.short_name()), file.position(span.start))
    }

    /// Reads `[FILE:]LINE[:COLUMN]` or a function's name.
    pub(super) fn site_at(&self, location: &str) -> Result<Site, String> {
        if let Some(site) = self.machine.function_site(location) {
            return Ok(site);
        }
        let (name, position) = split_location(location).ok_or_else(|| {
            format!(
                "`{location}` is neither [FILE:]LINE[:COLUMN] nor one of the program's functions"
            )
        })?;
        let file = match name {
            Some(name) => self.file_named(paths::unquoted(name))?,
            None => self.current_file(),
        };
        let source = &self.machine.sources()[file];
        if position.line == 0 || position.column == 0 {
            return Err("lines and columns count from 1".to_owned());
        }
        let offset = source.offset(position).ok_or_else(|| {
            let lines = counted(source.line_count() as u64, "line");
            format!("line {} is past the end: {} has {lines}", position.line, source.name())
        })?;
        self.machine.site_from(file, offset).ok_or_else(|| {
            format!("{}:{position} is past the end of the code in that file", source.name())
        })
    }

    /// The file of the selected frame, or the last one at the end.
    pub fn current_file(&self) -> usize {
        let span = self.machine.frame(self.frame()).span;
        span.map_or(self.machine.last_file(), |span| span.file)
    }

    fn file_named(&self, name: &str) -> Result<usize, String> {
        let sources = self.machine.sources();
        let exact = sources.iter().position(|file| file.name() == name);
        let by_ending = || sources.iter().position(|file| Path::new(file.name()).ends_with(name));
        exact.or_else(by_ending).ok_or_else(|| {
            let names: Vec<&str> = sources.iter().map(|file| file.name()).collect();
            format!("no file `{name}` is loaded, only {}", names.join(", "))
        })
    }
}

/// Reads from the right, since a file's name may have colons.
fn split_location(location: &str) -> Option<(Option<&str>, Position)> {
    fn last_number(text: &str) -> Option<(Option<&str>, usize)> {
        let (rest, digits) = text.rsplit_once(':').map_or((None, text), |(a, b)| (Some(a), b));
        Some((rest, digits.parse().ok()?))
    }
    let (rest, last) = last_number(location)?;
    Some(match rest.and_then(last_number) {
        Some((name, line)) => (name, Position { line, column: last }),
        None => (rest, Position { line: last, column: 1 }),
    })
}
