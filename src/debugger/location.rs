//! Places in the source, as the user writes and reads them.

use std::path::Path;

use serde::Serialize;

use super::error::{Error, Result};
use crate::machine::{Label, Site, Slot, View};
use crate::source::{Position, Span, paths};

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Place {
    pub file: String,
    /// Without its folders.
    #[serde(skip)]
    pub short_name: String,
    pub line: usize,
    pub column: usize,
}

impl Place {
    pub fn of(site: Site, view: &dyn View) -> Self {
        Self::at(view.span_of(site), view)
    }

    pub fn at(span: Span, view: &dyn View) -> Self {
        let file = &view.sources()[span.file];
        let Position { line, column } = file.position(span.start);
        Self {
            file: file.name().to_owned(),
            short_name: file.short_name().to_owned(),
            line,
            column,
        }
    }
}

/// The user's or the program's name for a cell, as the frames are now.
pub fn name_of(slot: Slot, labels: &[Label], view: &dyn View) -> Option<String> {
    const FRAMES_SEARCHED: usize = 20;
    let has_it = |&frame: &usize| view.memory(frame).is_some_and(|memory| memory.id == slot.memory);
    let frames = (0..=view.depth())
        .rev()
        .take(FRAMES_SEARCHED)
        .chain([0])
        .filter(|_| !labels.is_empty())
        .filter(has_it);
    let mut owners = frames
        .flat_map(|frame| {
            [Some(view.frame(frame).name), view.memory(frame).map(|memory| memory.owner)]
        })
        .flatten();
    let labelled = owners.find_map(|owner| {
        labels
            .iter()
            .filter(|label| label.owner == owner)
            .find_map(|label| label.name_for(slot.index))
    });
    labelled.or_else(|| view.name_of(slot))
}

/// The code at a site, if it is short.
pub fn code_at(site: Site, view: &dyn View) -> String {
    let span = view.span_of(site);
    view.sources()[span.file]
        .text()
        .get(span.start..span.end)
        .unwrap_or_default()
        .chars()
        .take_while(|c| !c.is_whitespace())
        .take(20)
        .collect()
}

/// Reads `[FILE:]LINE[:COLUMN]` or a function's name.
pub fn site_at(location: &str, current_file: usize, view: &dyn View) -> Result<Site> {
    if let Some(site) = view.function_site(location) {
        return Ok(site);
    }
    let (name, position) =
        split_location(location).ok_or_else(|| Error::NotALocation(location.to_owned()))?;
    let file = name.map_or(Ok(current_file), |name| file_named(paths::unquoted(name), view))?;
    let (source, line) = (&view.sources()[file], position.line);
    if line == 0 || position.column == 0 {
        return Err(Error::CountsFromOne);
    }
    let past_the_end =
        || Error::PastTheEnd { file: source.name().to_owned(), line, lines: source.line_count() };
    let offset = source.offset(position).ok_or_else(past_the_end)?;
    view.site_from(file, offset)
        .ok_or_else(|| Error::PastTheCode { file: source.name().to_owned(), position })
}

fn file_named(name: &str, view: &dyn View) -> Result<usize> {
    let names = || view.sources().iter().map(|file| file.name());
    let by_ending = || names().position(|own| Path::new(own).ends_with(name));
    let unknown = || Error::NoSuchFile {
        name: name.to_owned(),
        loaded: names().map(str::to_owned).collect(),
    };
    names().position(|own| own == name).or_else(by_ending).ok_or_else(unknown)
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
