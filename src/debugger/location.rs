//! Places in the source, as the user writes and reads them.

use std::path::Path;
use std::sync::Arc;

use serde::Serialize;

use super::error::{Error, Result};
use super::outline::{Line, Outline};
use crate::machine::{Label, Probe, Site, Slot, Trigger, View};
use crate::source::{Position, SourceFile, Span, paths};

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Place {
    pub file: String,
    /// Without its folders.
    #[serde(skip)]
    pub short_name: String,
    pub line: usize,
    pub column: usize,
    /// What a source map says that it was made from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub original: Option<Box<Self>>,
}

/// What the user means by a location.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub site: Site,
    /// The code of an original line, or of a name, may be in many places.
    pub also: Arc<[Site]>,
    /// That line, as `FILE:LINE`, or that name.
    pub original: Option<String>,
}

impl Location {
    /// The first line from this one on that has code.
    pub fn of_line(line: Line, outline: &Outline) -> Option<Self> {
        let line = outline.line_from(line)?;
        let (mut sites, name) = (outline.sites_of(line), outline.originals.get(line.file)?.name());
        Some(Self {
            site: sites.next()?,
            also: sites.collect(),
            original: Some(format!("{name}:{}", line.number)),
        })
    }

    pub fn probe(&self, condition: Option<String>) -> Probe {
        Probe { trigger: Trigger::Site(self.site), condition, also: Arc::clone(&self.also) }
    }
}

impl From<Site> for Location {
    fn from(site: Site) -> Self {
        Self { site, also: Arc::default(), original: None }
    }
}

impl Place {
    pub fn of(site: Site, view: &dyn View) -> Self {
        Self::at(view.span_of(site), view)
    }

    pub fn at(span: Span, view: &dyn View) -> Self {
        let file = &view.sources()[span.file];
        let original = file
            .original_at(span.start)
            .map(|(file, position)| Box::new(Self::new(file, position)));
        Self { original, ..Self::new(file, file.position(span.start)) }
    }

    /// As its author knows it.
    pub fn authored(&self) -> &Self {
        self.original.as_deref().unwrap_or(self)
    }

    fn new(file: &SourceFile, Position { line, column }: Position) -> Self {
        Self {
            file: file.name().to_owned(),
            short_name: file.short_name().to_owned(),
            line,
            column,
            original: None,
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

/// That of a section or an original's function comes before the `main` that every program has.
fn named(name: &str, view: &dyn View) -> Option<Location> {
    let in_file = |(file, source): (usize, &Arc<SourceFile>)| {
        let section = view
            .sections(file)
            .and_then(|sections| sections.iter().find(|section| section.name == name));
        let mapping = &source.companions().mapping;
        let is_known = mapping.names.iter().any(|own| own == name);
        let mut offsets =
            mapping.segments.iter().map(|segment| segment.0 as usize).take_while(|_| is_known);
        let start = offsets
            .find(|&offset| source.function_at(offset) == Some(name))
            .or(section.map(|section| section.bytes.start));
        view.site_from(file, start?)
    };
    let authored = || view.files().iter().enumerate().find_map(in_file).map(Location::from);
    let own = || {
        let sites = view.sites_named(name);
        let (&site, also) = sites.split_first()?;
        Some(Location {
            site,
            also: also.into(),
            original: (!also.is_empty()).then(|| name.to_owned()),
        })
    };
    if name == "main" { authored().or_else(own) } else { own().or_else(authored) }
}

/// Reads `[FILE:]LINE[:COLUMN]` or a name.
pub fn parse<'a>(
    location: &str,
    current_file: usize,
    view: &dyn View,
    outline: impl FnOnce() -> &'a Outline,
) -> Result<Location> {
    if let Some(location) = named(location, view) {
        return Ok(location);
    }
    let (name, position) =
        split_location(location).ok_or_else(|| Error::NotALocation(location.to_owned()))?;
    if position.line == 0 || position.column == 0 {
        return Err(Error::CountsFromOne);
    }
    let Some(name) = name.map(paths::unquoted) else {
        return site_at(current_file, position, view).map(Location::from);
    };
    let originals = view.files().iter().flat_map(|file| &file.companions().originals);
    let files = Vec::from_iter(view.sources().iter().chain(originals).map(|file| file.name()));
    let found = file_named(name, &files)?;
    let Some(file) = found.checked_sub(view.sources().len()) else {
        return site_at(found, position, view).map(Location::from);
    };
    Location::of_line(Line { file, number: position.line }, outline())
        .ok_or_else(|| Error::PastTheCode { file: files[found].to_owned(), position })
}

fn site_at(file: usize, position: Position, view: &dyn View) -> Result<Site> {
    let (source, line) = (&view.sources()[file], position.line);
    let past_the_end =
        || Error::PastTheEnd { file: source.name().to_owned(), line, lines: source.line_count() };
    let offset = source.offset(position).ok_or_else(past_the_end)?;
    view.site_from(file, offset)
        .ok_or_else(|| Error::PastTheCode { file: source.name().to_owned(), position })
}

fn file_named(name: &str, names: &[&str]) -> Result<usize> {
    const MOST_LISTED: usize = 20;
    let by_ending = || names.iter().position(|own| Path::new(own).ends_with(name));
    let unknown = || Error::NoSuchFile {
        name: name.to_owned(),
        loaded: names.iter().take(MOST_LISTED).map(|&own| own.to_owned()).collect(),
    };
    names.iter().position(|&own| own == name).or_else(by_ending).ok_or_else(unknown)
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
