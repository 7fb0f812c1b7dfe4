//! The program cut into the lines that its author thinks in: those of the originals if it has a
//! source map, and else its sections or its own lines.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use crate::machine::{Probe, Region, RegionKind, Site, Trigger, View};
use crate::source::{Segment, SourceFile, Span};

/// With a map, a line of one of [`Outline::originals`]. Without, a stretch of one of the program's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Line {
    pub file: usize,
    pub number: usize,
}

pub struct Outline {
    /// Those of all the files.
    pub originals: Vec<Arc<SourceFile>>,
    /// In the order of the text. Each has code, and is of another line than the one just before it.
    stretches: Vec<Stretch>,
    /// Indexes into the stretches, by their lines.
    by_line: Vec<u32>,
    ways_in: OnceCell<Option<Probe>>,
}

struct Stretch {
    span: Span,
    line: Line,
    first: Site,
}

impl Outline {
    pub fn of(view: &dyn View) -> Self {
        let has_map = view.has_source_map();
        let (mut originals, mut stretches) = (Vec::new(), Vec::new());
        for (file, source) in view.files().iter().enumerate() {
            let companions = source.companions();
            let mapped = |&Segment(offset, spot): &Segment| {
                (
                    offset as usize,
                    spot.map(|spot| Line {
                        file: originals.len() + spot.original as usize,
                        number: spot.line as usize,
                    }),
                )
            };
            let starts: Vec<_> = match has_map {
                true => companions.mapping.segments.iter().map(mapped).collect(),
                false => [0]
                    .into_iter()
                    .chain(view.line_starts(file))
                    .enumerate()
                    .map(|(number, start)| (start, Some(Line { file, number })))
                    .collect(),
            };
            add_stretches(&mut stretches, file, &starts, view);
            originals.extend(companions.originals.iter().cloned());
        }
        let mut by_line = Vec::from_iter(0..stretches.len() as u32);
        by_line.sort_by_key(|&index| stretches[index as usize].line);
        Self { originals, stretches, by_line, ways_in: OnceCell::new() }
    }

    pub fn line_at(&self, span: Span) -> Option<Line> {
        let begun = self.stretches.partition_point(|stretch| {
            (stretch.span.file, stretch.span.start) <= (span.file, span.start)
        });
        let last = self.stretches[..begun].last()?;
        (last.span.file == span.file && span.start < last.span.end).then_some(last.line)
    }

    /// That of the next step.
    pub fn present_line(&self, view: &dyn View) -> Option<Line> {
        self.line_at(view.span_of(view.site()?))
    }

    fn stretches_from(&self, line: Line) -> impl Iterator<Item = &Stretch> {
        let first =
            self.by_line.partition_point(|&index| self.stretches[index as usize].line < line);
        self.by_line[first..].iter().map(|&index| &self.stretches[index as usize])
    }

    /// Where each stretch of its code starts.
    pub fn sites_of(&self, line: Line) -> impl Iterator<Item = Site> {
        self.stretches_from(line)
            .take_while(move |stretch| stretch.line == line)
            .map(|stretch| stretch.first)
    }

    /// The first of that file that has code, from this one on.
    pub fn line_from(&self, line: Line) -> Option<Line> {
        self.stretches_from(line)
            .next()
            .map(|stretch| stretch.line)
            .filter(|found| found.file == line.file)
    }

    /// It fires wherever a line is entered.
    pub(super) fn ways_in(&self, view: &dyn View) -> Option<&Probe> {
        let find = || {
            let mut sites = self.stretches.iter().flat_map(|stretch| {
                view.ways_in(stretch.span.file, stretch.span.start..stretch.span.end)
            });
            let first = Trigger::Site(sites.next()?);
            Some(Probe { also: sites.collect(), ..first.into() })
        };
        self.ways_in.get_or_init(find).as_ref()
    }

    /// The machine's regions, and those that maps and comments give. This costs the whole program.
    pub fn regions(&self, view: &dyn View) -> Vec<Region> {
        let (mut regions, mut functions) = (view.regions(), Vec::new());
        for (file, source) in view.files().iter().enumerate() {
            let sections = view.sections(file).into_iter().flat_map(|sections| sections.iter());
            regions.extend(
                totals(
                    RegionKind::Section,
                    file,
                    sections.map(|it| (&*it.name, it.bytes.clone())),
                    view,
                )
                .into_values(),
            );
            let segments = &source.companions().mapping.segments;
            let ends =
                segments.iter().skip(1).map(|next| next.0 as usize).chain([source.text().len()]);
            let named = segments.iter().zip(ends).filter_map(|(&Segment(start, _), end)| {
                Some((source.function_at(start as usize)?, start as usize..end))
            });
            functions.extend(totals(RegionKind::Function, file, named, view).into_values());
            let stretches = self
                .stretches
                .iter()
                .filter(|it| it.span.file == file && !self.originals.is_empty());
            for (line, region) in totals(
                RegionKind::Line,
                file,
                stretches.map(|it| (it.line, it.span.start..it.span.end)),
                view,
            ) {
                regions.push(Region {
                    name: self.originals[line.file].line(line.number).trim().to_owned(),
                    ..region
                });
            }
        }
        let in_lines: u64 = regions
            .iter()
            .filter(|region| region.kind == RegionKind::Line)
            .map(|region| region.steps)
            .sum();
        if let Some(steps) = view.step().checked_sub(in_lines).filter(|_| in_lines > 0) {
            let (name, span) = (
                "code that is from no line".to_owned(),
                Span { file: view.last_file(), start: 0, end: 0 },
            );
            regions.push(Region {
                kind: RegionKind::Line,
                name,
                span,
                runs: 1,
                steps,
                own_steps: steps,
            });
        }
        // Those of the generated code would count the same steps again.
        regions.retain(|region| region.kind != RegionKind::Function || functions.is_empty());
        regions.into_iter().chain(functions).collect()
    }
}

/// Given where each line starts, in order.
fn add_stretches(
    stretches: &mut Vec<Stretch>,
    file: usize,
    starts: &[(usize, Option<Line>)],
    view: &dyn View,
) {
    let ends = starts.iter().skip(1).map(|next| next.0).chain([view.files()[file].text().len()]);
    let (mut last_line, mut next_code) = (None, None::<(Site, usize)>);
    for (&(start, line), end) in starts.iter().zip(ends) {
        if next_code.is_none_or(|(_, offset)| offset < start) {
            next_code = view.site_from(file, start).map(|site| (site, view.span_of(site).start));
        }
        let Some((first, offset)) = next_code else { return };
        match (line, stretches.last_mut()) {
            _ if offset >= end => continue,
            (Some(_), Some(last)) if line == last_line => last.span.end = end,
            (Some(line), _) => {
                stretches.push(Stretch { span: Span { file, start, end }, line, first })
            }
            (None, _) => {}
        }
        last_line = line;
    }
}

/// What a row of the profile is known by.
trait Key: Ord {
    fn name(&self) -> String {
        String::new()
    }
}

impl Key for Line {}

impl Key for &str {
    fn name(&self) -> String {
        self.to_string()
    }
}

/// Each has run as often as its first code has.
fn totals<K: Key>(
    kind: RegionKind,
    file: usize,
    pieces: impl Iterator<Item = (K, Range<usize>)>,
    view: &dyn View,
) -> BTreeMap<K, Region> {
    let (keys, ranges): (Vec<_>, Vec<_>) = pieces.unzip();
    let mut regions = BTreeMap::new();
    for ((key, steps), bytes) in keys
        .into_iter()
        .zip(view.steps_in(file, &ranges))
        .zip(&ranges)
        .filter(|((_, steps), _)| *steps > 0)
    {
        let region = regions.entry(key).or_insert_with_key(|key| {
            let first = view.site_from(file, bytes.start);
            let span = first.map_or(Span { file, start: bytes.start, end: bytes.end }, |site| {
                view.span_of(site)
            });
            Region {
                kind,
                name: key.name(),
                span,
                runs: first.map_or(0, |site| runs_of(site, view)),
                steps: 0,
                own_steps: 0,
            }
        });
        (region.steps, region.own_steps) = (region.steps + steps, region.steps + steps);
    }
    regions
}

/// If the code is being counted.
pub fn runs_of(site: Site, view: &dyn View) -> u64 {
    let span = view.span_of(site);
    view.hits(span.file, span.start..span.start + 1).first().map_or(0, |(_, hits)| *hits)
}
