//! One source file, and the mapping between byte offsets and lines and columns.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::encoding::{Misfit, TextFormat};
use super::mapping::{Mapping, Spot};
use super::text::{Size, printable};

/// Keeps every offset within 32 bits, even after Windows-1252 triples in UTF-8.
pub const MAX_SOURCE_BYTES: u64 = 64 << 20;

/// Characters are tallied per chunk, so that finding a column on a huge line costs one chunk.
const CHUNK_BYTES: usize = 1024;

/// Decoded text. Its lines end in LF, whatever the file had.
#[derive(Debug)]
pub struct SourceFile {
    name: String,
    text: String,
    origin: Origin,
    /// If it came from a file.
    path: Option<PathBuf>,
    format: TextFormat,
    companions: Arc<Companions>,
    /// Built on demand: a run without errors never asks for a position.
    index: OnceLock<Index>,
}

/// What a compiler has left beside a program.
#[derive(Debug, Default)]
pub struct Companions {
    pub mapping: Mapping,
    pub originals: Vec<Arc<SourceFile>>,
    /// The text of `FILE.addr`.
    pub addresses: Option<String>,
    pub warnings: Vec<String>,
    /// The map that the user named, if any.
    pub chosen_map: Option<PathBuf>,
}

/// How a text came to be part of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Given,
    /// An entry at the REPL.
    Typed,
    /// It runs only when the program asks for it.
    Included,
    /// The program has made it, and it holds for one moment.
    Generated,
}

/// A line and a column, both counted from 1. A column is one character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Debug, thiserror::Error)]
#[error("cannot read {name}: {reason}")]
pub struct ReadError {
    name: String,
    reason: String,
}

#[derive(Debug)]
struct Index {
    line_starts: Vec<u32>,
    characters_before_chunk: Vec<u32>,
}

impl SourceFile {
    /// Text that has no file behind it.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::from_bytes(name.into(), text.into().into_bytes())
    }

    /// An entry at the REPL.
    pub fn typed(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::new(name, text).with_origin(Origin::Typed)
    }

    /// The text stays as it is, so that offsets into it hold.
    pub fn generated(text: String) -> Self {
        Self { text, origin: Origin::Generated, ..Self::new("(generated)", "") }
    }

    pub fn with_origin(self, origin: Origin) -> Self {
        Self { origin, ..self }
    }

    pub fn read(path: &Path) -> Result<Self, ReadError> {
        let bytes = read_limited(path, MAX_SOURCE_BYTES)?;
        Ok(Self {
            path: Some(path.to_owned()),
            ..Self::from_bytes(path.display().to_string(), bytes)
        })
    }

    pub fn from_bytes(name: String, bytes: Vec<u8>) -> Self {
        let (text, format) = TextFormat::decode(bytes);
        Self {
            name,
            text,
            origin: Origin::Given,
            path: None,
            format,
            companions: Arc::default(),
            index: OnceLock::new(),
        }
    }

    pub fn with_companions(self, companions: Companions) -> Self {
        Self { companions: Arc::new(companions), ..self }
    }

    pub fn companions(&self) -> &Companions {
        &self.companions
    }

    /// A map fits only the text that it was made for.
    fn companions_of(&self, text: &str) -> Arc<Companions> {
        let Companions { addresses, chosen_map, .. } = &*self.companions;
        if text == self.text {
            return Arc::clone(&self.companions);
        }
        Arc::new(Companions {
            addresses: addresses.clone(),
            chosen_map: chosen_map.clone(),
            ..Companions::default()
        })
    }

    /// The original that the text here was made from, and the place in it.
    pub fn original_at(&self, offset: usize) -> Option<(&Arc<SourceFile>, Position)> {
        let Spot { original, line, column, .. } = self.companions.mapping.at(offset)?;
        let (original, line) = (&self.companions.originals[original as usize], line as usize);
        let (mut units, text) = (column as usize - 1, original.line(line));
        let fits = |character: &char| {
            units.checked_sub(character.len_utf16()).map(|left| units = left).is_some()
        };
        let characters = text.chars().take_while(fits).count();
        Some((
            original,
            Position { line, column: 1 + characters + if text.is_empty() { units } else { 0 } },
        ))
    }

    /// That of the original function that the text here was made from.
    pub fn function_at(&self, offset: usize) -> Option<&str> {
        let mapping = &self.companions.mapping;
        Some(&mapping.names[mapping.at(offset)?.name? as usize])
    }

    /// Without its end. One that is not there is empty.
    pub fn line(&self, line: usize) -> &str {
        let starts = &self.index().line_starts;
        let start =
            starts.get(line.wrapping_sub(1)).map_or(self.text.len(), |&start| start as usize);
        &self.text[start
            ..starts
                .get(line)
                .map_or(self.text.len(), |&next| start.max((next as usize).saturating_sub(1)))]
    }

    pub fn line_starts(&self) -> impl Iterator<Item = usize> {
        self.index().line_starts.iter().map(|&start| start as usize)
    }

    /// The same file after an edit.
    pub fn with_text(&self, text: String) -> Self {
        Self {
            companions: self.companions_of(&text),
            name: self.name.clone(),
            text,
            path: self.path.clone(),
            index: OnceLock::new(),
            origin: self.origin,
            // What an edit has left of the file's bytes is not known until it is saved.
            format: TextFormat::default(),
        }
    }

    /// The same text, kept in this file.
    pub fn at(&self, path: PathBuf) -> Self {
        Self { path: Some(path), ..self.with_text(self.text.clone()) }
    }

    /// What these bytes hold, once they are saved in this one's place.
    pub fn saved_as(&self, path: PathBuf, bytes: Vec<u8>) -> Self {
        let saved = Self::from_bytes(self.name.clone(), bytes);
        Self {
            path: Some(path),
            origin: self.origin,
            companions: self.companions_of(&saved.text),
            ..saved
        }
    }

    /// Where and why the text may not be what its author meant.
    pub fn doubt(&self) -> Option<String> {
        let (offset, doubt) = self.format.doubt(&self.text)?;
        Some(format!("{}: {doubt}", self.describe(offset)))
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The file with another text, and all that was not edited as it was.
    pub fn encode(&self, text: &str) -> Result<Vec<u8>, String> {
        self.format.encode(&self.text, text).map_err(|misfit| match misfit {
            Misfit::Character(offset, character) => {
                let place = self.with_text(text.to_owned()).position(offset);
                format!("Windows-1252 has no `{character}`, at {place}")
            }
            Misfit::Irregular => "Saving would change bytes that you did not edit".to_owned(),
        })
    }

    pub fn encode_afresh(&self, text: &str) -> Vec<u8> {
        self.format.encode_afresh(text)
    }

    /// The path as the user gave it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name without its folders.
    pub fn short_name(&self) -> &str {
        Path::new(&self.name).file_name().and_then(|name| name.to_str()).unwrap_or(&self.name)
    }

    pub fn has_extension(&self, wanted: &str) -> bool {
        Path::new(&self.name).extension().is_some_and(|found| found.eq_ignore_ascii_case(wanted))
    }

    pub fn is_typed(&self) -> bool {
        self.origin == Origin::Typed
    }

    pub fn origin(&self) -> Origin {
        self.origin
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// A final line end does not start another line.
    pub fn line_count(&self) -> usize {
        self.index().line_starts.len() - usize::from(self.text.ends_with('\n'))
    }

    pub fn position(&self, offset: usize) -> Position {
        let starts = &self.index().line_starts;
        let line = starts.partition_point(|&start| start as usize <= offset);
        let line_start = starts[line - 1] as usize;
        let column = self.characters_before(offset) - self.characters_before(line_start) + 1;
        Position { line, column }
    }

    /// `None` past the last line. A column past the line's end gives that end.
    pub fn offset(&self, position: Position) -> Option<usize> {
        if !(1..=self.line_count()).contains(&position.line) {
            return None;
        }
        let start = self.index().line_starts[position.line - 1] as usize;
        let line = self.text[start..].split('\n').next().unwrap_or_default();
        let character = line.char_indices().nth(position.column.saturating_sub(1));
        Some(start + character.map_or(line.len(), |(offset, _)| offset))
    }

    /// `name:line:column`, safe to print.
    pub fn describe(&self, offset: usize) -> String {
        format!("{}:{}", printable(&self.name), self.position(offset))
    }

    fn characters_before(&self, offset: usize) -> usize {
        let chunk = offset / CHUNK_BYTES;
        let rest = &self.text.as_bytes()[chunk * CHUNK_BYTES..offset];
        self.index().characters_before_chunk[chunk] as usize + count_characters(rest)
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let mut line_starts = vec![0];
            line_starts.extend(memchr::memchr_iter(b'\n', bytes).map(|end| end as u32 + 1));
            let mut characters_before_chunk = vec![0];
            characters_before_chunk.extend(bytes.chunks(CHUNK_BYTES).scan(0, |total, chunk| {
                *total += count_characters(chunk) as u32;
                Some(*total)
            }));
            Index { line_starts, characters_before_chunk }
        })
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

impl ReadError {
    fn new(path: &Path, reason: impl Into<String>) -> Self {
        Self { name: printable(&path.display().to_string()), reason: reason.into() }
    }

    fn from_io(path: &Path, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::new(path, "there is no such file"),
            io::ErrorKind::PermissionDenied => Self::new(path, "permission denied"),
            _ => Self::new(path, error.to_string()),
        }
    }
}

fn open_file(path: &Path) -> Result<File, ReadError> {
    if path.is_dir() {
        return Err(ReadError::new(path, "it is a folder, not a file"));
    }
    File::open(path).map_err(|error| ReadError::from_io(path, &error))
}

/// Stops at the limit, so that an endless device is refused too.
pub fn read_limited(path: &Path, limit: u64) -> Result<Vec<u8>, ReadError> {
    let file = open_file(path)?;
    let expected = file.metadata().map_or(0, |metadata| metadata.len()).min(limit);
    let mut bytes = Vec::with_capacity(expected as usize + 1);
    let outcome = file.take(limit + 1).read_to_end(&mut bytes);
    outcome.map_err(|error| ReadError::from_io(path, &error))?;
    if bytes.len() as u64 > limit {
        return Err(ReadError::new(
            path,
            format!("it is larger than the limit of {}", Size(limit)),
        ));
    }
    Ok(bytes)
}

fn count_characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_and_offsets_agree_with_counting_characters() {
        let file = SourceFile::new("a", format!("é\t+\n\n{}\nz", "ß+語".repeat(700)));
        let mut expected = Position { line: 1, column: 1 };
        for (offset, character) in file.text().char_indices() {
            assert_eq!(file.position(offset), expected);
            assert_eq!(file.offset(expected), Some(offset));
            expected = match character {
                '\n' => Position { line: expected.line + 1, column: 1 },
                _ => Position { column: expected.column + 1, ..expected },
            };
        }
        assert_eq!(file.offset(Position { line: 5, column: 1 }), None);
    }
}
