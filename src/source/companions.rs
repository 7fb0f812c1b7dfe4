//! Reads what a compiler leaves beside a program: its source map, the originals, and the names of cells.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use sourcemap::{DecodedMap, SourceMap};

use super::encoding::decode;
use super::file::{Companions, MAX_SOURCE_BYTES, SourceFile, read_limited};
use super::mapping::{Mapping, Segment, Spot};
use super::text::{Size, counted, printable};

/// For all the originals of one map, since it may name one large file in many ways.
const MOST_ORIGINAL_BYTES: u64 = 4 * MAX_SOURCE_BYTES;
const MOST_WARNINGS: usize = 10;

/// A line and a column in UTF-16 units, both from 0.
type Generated = (u64, u64);

struct Reader<'a> {
    path: &'a Path,
    names: Vec<String>,
    segments: Vec<(Generated, Option<Spot>)>,
    originals: Vec<Arc<SourceFile>>,
    by_name: HashMap<String, u32>,
    bytes: u64,
    warnings: Vec<String>,
}

impl SourceFile {
    /// With this map, or else any that is beside it. What is wrong with one is only a warning.
    pub fn with_companions_from_disk(self, map: Option<&Path>) -> Self {
        let beside = |ending: &str| {
            let mut name = self.path()?.as_os_str().to_owned();
            name.push(ending);
            Some(PathBuf::from(name)).filter(|path| path.exists())
        };
        let mut companions =
            Companions { chosen_map: map.map(Path::to_owned), ..Companions::default() };
        if let Some(path) = map.map(Path::to_owned).or_else(|| beside(".map"))
            && let Err(problem) = read_map(&path, &self, &mut companions)
        {
            companions.warnings.push(printable(&format!(
                "{}: the source map is not used: {problem}",
                path.display()
            )));
        }
        match beside(".addr").map(|path| read_regular(&path)).transpose() {
            Ok(bytes) => companions.addresses = bytes.map(decode),
            Err(problem) => companions.warnings.push(problem),
        }
        self.with_companions(companions)
    }
}

/// A pipe or a device might never answer.
fn read_regular(path: &Path) -> Result<Vec<u8>, String> {
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return Err(printable(&format!("{} is not a regular file", path.display())));
    }
    read_limited(path, MAX_SOURCE_BYTES).map_err(|error| error.to_string())
}

fn read_map(path: &Path, file: &SourceFile, companions: &mut Companions) -> Result<(), String> {
    let (names, segments, originals, by_name, warnings) = Default::default();
    let mut reader = Reader { path, names, segments, originals, by_name, bytes: 0, warnings };
    let json = decode(read_regular(path)?);
    check(&json)?;
    reader.add(&sourcemap::decode_slice(json.as_bytes()).map_err(explain)?, (0, 0))?;
    reader.segments.sort_by_key(|segment| segment.0);
    let segments = offsets(file.text(), &reader.segments)?;
    reader.warn_of_short_originals();
    reader.warnings.truncate(MOST_WARNINGS);
    companions.mapping = Mapping { names: reader.names, segments };
    (companions.originals, companions.warnings) = (reader.originals, reader.warnings);
    Ok(())
}

/// What `sourcemap` lets pass.
#[derive(Deserialize)]
struct Head {
    version: Option<u64>,
    #[serde(default)]
    mappings: String,
    #[serde(default)]
    sections: Vec<SectionHead>,
}

#[derive(Deserialize)]
struct SectionHead {
    map: Option<Head>,
}

fn check(json: &str) -> Result<(), String> {
    // A map that is served may start with a line that keeps it from being run.
    let json = json
        .strip_prefix(")]}")
        .map_or(json, |rest| rest.split_once('\n').map_or("", |lines| lines.1));
    let mut heads = vec![
        serde_json::from_str::<Head>(json)
            .map_err(|error| format!("it is not a map in JSON: {error}"))?,
    ];
    while let Some(Head { version, mappings, sections }) = heads.pop() {
        if version != Some(3) {
            return Err("its `version` is not 3".to_owned());
        } else if let Some(stray) =
            mappings.chars().find(|&c| !c.is_ascii_alphanumeric() && !"+/,;".contains(c))
        {
            return Err(format!("its `mappings` are not valid VLQ, as they have `{stray}`"));
        }
        heads.extend(sections.into_iter().filter_map(|section| section.map));
    }
    Ok(())
}

fn explain(error: sourcemap::Error) -> String {
    use sourcemap::Error::*;
    match error {
        VlqLeftover | VlqNoValues | VlqOverflow | InvalidBase64(_) => {
            format!("its `mappings` are not valid VLQ ({error})")
        }
        BadSegmentSize(fields) => format!("a segment has {fields} fields, and not 1, 4 or 5"),
        BadSourceReference(index) => {
            format!("index {} is out of range for its `sources`", index as i32)
        }
        BadNameReference(index) => {
            format!("index {} is out of range for its `names`", index as i32)
        }
        other => other.to_string(),
    }
}

impl Reader<'_> {
    /// JSON's limit on nesting bounds the recursion.
    fn add(&mut self, map: &DecodedMap, start: Generated) -> Result<(), String> {
        match map {
            DecodedMap::Regular(map) => self.add_regular(map, start),
            DecodedMap::Hermes(map) => self.add_regular(map, start),
            DecodedMap::Index(index) => index.sections().try_for_each(|section| {
                let map = section.get_sourcemap().ok_or("one of its sections has no `map`")?;
                let start = moved(section.get_offset(), start);
                self.segments.push((start, None));
                self.add(map, start)
            }),
        }
    }

    fn add_regular(&mut self, map: &SourceMap, start: Generated) -> Result<(), String> {
        let first_name = self.names.len() as u32;
        self.names.extend(map.names().map(str::to_owned));
        let originals: Vec<u32> = map
            .sources()
            .zip(0..)
            .map(|(name, index)| self.original(name, map.get_source_contents(index)))
            .collect();
        for token in map.tokens() {
            let (line, column) = token.get_src();
            if token.has_source() && line.max(column) >= i32::MAX as u32 {
                return Err(format!(
                    "a segment for line {} has a negative original position",
                    token.get_dst_line() + 1
                ));
            }
            let name = token.has_name().then(|| first_name + token.get_name_id());
            let spot = |&original| Spot { original, line: line + 1, column: column + 1, name };
            self.segments.push((
                moved(token.get_dst(), start),
                originals.get(token.get_src_id() as usize).map(spot),
            ));
        }
        Ok(())
    }

    fn original(&mut self, name: &str, content: Option<&str>) -> u32 {
        if let Some(&index) = self.by_name.get(name) {
            return index;
        }
        let path = self.path.parent().unwrap_or(Path::new("")).join(path_of(name));
        let read = || match self.bytes {
            ..MOST_ORIGINAL_BYTES => read_regular(&path).map(decode),
            _ => Err(format!("the originals are over {} in all", Size(MOST_ORIGINAL_BYTES))),
        };
        let text =
            content.map_or_else(read, |text| Ok(text.to_owned())).unwrap_or_else(|problem| {
                self.warn(format!("an original is missing: {problem}"));
                String::new()
            });
        self.bytes += text.len() as u64;
        self.by_name.insert(name.to_owned(), self.originals.len() as u32);
        let file = SourceFile::new(path_of(name).display().to_string(), text);
        self.originals.push(Arc::new(if path.is_file() { file.at(path) } else { file }));
        self.originals.len() as u32 - 1
    }

    fn warn_of_short_originals(&mut self) {
        let is_past = |spot: &Spot| {
            let original = &self.originals[spot.original as usize];
            !original.text().is_empty() && spot.line as usize > original.line_count() + 1
        };
        if let Some(spot) = self.segments.iter().filter_map(|segment| segment.1).find(is_past) {
            let original = &self.originals[spot.original as usize];
            let lines = counted(original.line_count() as u64, "line");
            self.warn(format!(
                "it names line {} of {}, which has {lines}",
                spot.line,
                original.name()
            ));
        }
    }

    fn warn(&mut self, problem: String) {
        self.warnings.push(printable(&format!("{}: {problem}", self.path.display())));
    }
}

/// A source is a URL.
fn path_of(source: &str) -> PathBuf {
    let path =
        percent_encoding::percent_decode_str(source.strip_prefix("file://").unwrap_or(source))
            .decode_utf8_lossy();
    Path::new(&*path).components().filter(|part| *part != Component::CurDir).collect()
}

fn moved((line, column): (u32, u32), start: Generated) -> Generated {
    (start.0 + u64::from(line), u64::from(column) + if line == 0 { start.1 } else { 0 })
}

/// In one pass, since a program may be one line.
fn offsets(text: &str, segments: &[(Generated, Option<Spot>)]) -> Result<Vec<Segment>, String> {
    let (mut at, mut offset) = ((0, 0), 0);
    let place = |&((line, column), spot): &(Generated, Option<Spot>)| {
        let misfit = || {
            format!(
                "it does not fit the program, which has no line {} with a column {}",
                line + 1,
                column + 1
            )
        };
        while at.0 < line {
            match memchr::memchr(b'\n', &text.as_bytes()[offset..]) {
                Some(end) => offset += end + 1,
                None if spot.is_none() => return Ok(Segment(text.len() as u32, None)),
                None => return Err(misfit()),
            }
            at = (at.0 + 1, 0);
        }
        let plain = text.as_bytes()[offset..].get(..column.saturating_sub(at.1) as usize);
        if let Some(plain) =
            plain.filter(|bytes| bytes.is_ascii() && memchr::memchr(b'\n', bytes).is_none())
        {
            (offset, at.1) = (offset + plain.len(), at.1 + plain.len() as u64);
        }
        while at.1 < column {
            let character =
                text[offset..].chars().next().filter(|&c| c != '\n').ok_or_else(misfit)?;
            (offset, at.1) = (offset + character.len_utf8(), at.1 + character.len_utf16() as u64);
        }
        Ok(Segment(offset as u32, spot))
    };
    segments.iter().map(place).collect()
}
