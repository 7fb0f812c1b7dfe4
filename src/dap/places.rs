//! Files and positions, as the client names and counts them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dapts::{InitializeRequestArguments, InitializeRequestArgumentsPathFormat, Source};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::machine::View;
use crate::source::{Origin, Position, SourceFile, Span};

const ESCAPED_IN_URIS: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b':');

pub struct Places {
    first_line: u32,
    pub first_column: u32,
    has_uris: bool,
    /// The texts that the client may ask for. A reference counts them from 1.
    served: Vec<Arc<SourceFile>>,
}

/// One of the program's texts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Text {
    Source(usize),
    /// An index into the outline's originals.
    Original(usize),
}

pub struct Spot {
    pub source: Source,
    pub line: u32,
    pub column: u32,
    /// If the code there is on one line, and is not an original's.
    pub end_column: Option<u32>,
}

impl Default for Places {
    fn default() -> Self {
        Self { first_line: 1, first_column: 1, has_uris: false, served: Vec::new() }
    }
}

impl Places {
    pub fn new(client: &InitializeRequestArguments) -> Self {
        let [first_line, first_column] = [client.lines_start_at1, client.columns_start_at1]
            .map(|is_one| is_one.unwrap_or(true).into());
        Self {
            first_line,
            first_column,
            has_uris: client.path_format == Some(InitializeRequestArgumentsPathFormat::Uri),
            served: Vec::new(),
        }
    }

    /// From 1.
    pub fn line(&self, line: u32) -> usize {
        line as usize + 1 - self.first_line as usize
    }

    /// A column past the line's end gives that end.
    pub fn position(&self, file: &SourceFile, line: u32, column: Option<u32>) -> Position {
        let line = self.line(line);
        Position {
            line,
            column: 1 + self.before(file.line(line), column.unwrap_or(0)).chars().count(),
        }
    }

    /// What comes before a column.
    pub fn before<'a>(&self, line: &'a str, column: u32) -> &'a str {
        let mut units = column.saturating_sub(self.first_column) as usize;
        let is_past = |character: char| {
            units.checked_sub(character.len_utf16()).map(|left| units = left).is_none()
        };
        &line[..line.find(is_past).unwrap_or(line.len())]
    }

    /// The line and the column.
    pub fn coordinates(
        &self,
        file: &SourceFile,
        Position { line, column }: Position,
    ) -> (u32, u32) {
        let text = file.line(line);
        let wide = if text.is_ascii() {
            0
        } else {
            text.chars().take(column - 1).filter(|character| character.len_utf16() > 1).count()
        };
        (line as u32 - 1 + self.first_line, (column - 1 + wide) as u32 + self.first_column)
    }

    /// In the original, if there is one and that is wanted.
    pub fn spot(&mut self, span: Span, view: &dyn View, wants_original: bool) -> Spot {
        let file = &view.sources()[span.file];
        if let Some((original, position)) = file.original_at(span.start).filter(|_| wants_original)
        {
            let (line, column) = self.coordinates(original, position);
            return Spot {
                source: Source { sources: Some(vec![self.source(file)]), ..self.source(original) },
                line,
                column,
                end_column: None,
            };
        }
        let [(line, column), end] =
            [span.start, span.end].map(|offset| self.coordinates(file, file.position(offset)));
        Spot {
            source: self.source(file),
            line,
            column,
            end_column: (end.0 == line).then_some(end.1),
        }
    }

    fn source(&mut self, file: &Arc<SourceFile>) -> Source {
        let path = file.path().and_then(|path| std::path::absolute(path).ok());
        let is_generated =
            file.origin() == Origin::Generated || !file.companions().originals.is_empty();
        let source_reference = (path.is_none() || is_generated).then(|| self.serve(file));
        let path =
            path.map(|path| without_dots(&path).display().to_string()).map(|path| {
                match self.has_uris {
                    true => format!(
                        "file:///{}",
                        utf8_percent_encode(
                            path.replace('\\', "/").trim_start_matches('/'),
                            ESCAPED_IN_URIS
                        )
                    ),
                    false => path,
                }
            });
        let origin = is_generated.then(|| "generated code".to_owned());
        Source {
            name: Some(file.short_name().to_owned()),
            path,
            source_reference,
            origin,
            ..Source::default()
        }
    }

    fn serve(&mut self, file: &Arc<SourceFile>) -> u32 {
        let known = self.served.iter().rposition(|served| is_the_same(served, file));
        1 + known.unwrap_or_else(|| {
            self.served.push(Arc::clone(file));
            self.served.len() - 1
        }) as u32
    }

    pub fn served(&self, reference: u32) -> Option<&Arc<SourceFile>> {
        self.served.get((reference as usize).checked_sub(1)?)
    }

    pub fn find<'a>(
        &self,
        source: &Source,
        view: &'a dyn View,
    ) -> Option<(Text, &'a Arc<SourceFile>)> {
        let (served, path) = (
            source.source_reference.and_then(|reference| self.served(reference)),
            source.path.as_deref().map(path_of),
        );
        let is_it = |(_, file): &(_, &Arc<SourceFile>)| {
            served.is_some_and(|served| is_the_same(served, file))
                || path
                    .as_ref()
                    .zip(file.path())
                    .is_some_and(|(path, own)| same_file::is_same_file(path, own).unwrap_or(false))
        };
        let originals = view.files().iter().flat_map(|file| &file.companions().originals);
        (0..)
            .map(Text::Source)
            .zip(view.sources())
            .chain((0..).map(Text::Original).zip(originals))
            .find(is_it)
    }
}

/// A restart reads the files again.
fn is_the_same(one: &Arc<SourceFile>, other: &Arc<SourceFile>) -> bool {
    Arc::ptr_eq(one, other) || one.name() == other.name() && one.text() == other.text()
}

/// Editors compare paths as text. A map often names `../src/main.c`.
fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        if part != std::path::Component::ParentDir || !plain.pop() {
            plain.push(part);
        }
    }
    if same_file::is_same_file(&plain, path).unwrap_or(false) { plain } else { path.to_owned() }
}

fn path_of(text: &str) -> PathBuf {
    match text.strip_prefix(if cfg!(windows) { "file:///" } else { "file://" }) {
        Some(path) => PathBuf::from(&*percent_decode_str(path).decode_utf8_lossy()),
        None => PathBuf::from(text),
    }
}
