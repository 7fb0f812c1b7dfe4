//! Breaks bytes into rows, at a cost that does not depend on how many bytes there are.

use std::borrow::Cow;

use memchr::memrchr;
use unicode_width::UnicodeWidthChar;

use crate::source::text::visible;

/// A very long line starts a row afresh this often, so finding a row never means reading it all.
const ROWS_PER_BLOCK: usize = 64;
const TAB_WIDTH: usize = 4;

#[derive(Clone, Copy)]
pub struct Wrapped<'a> {
    pub bytes: &'a [u8],
    pub width: usize,
    pub mode: Mode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Every character takes its own place.
    Source,
    /// Control and invalid bytes are written as escapes.
    Stream,
    /// Three columns for each byte.
    Hex,
}

pub struct Glyph {
    pub offset: usize,
    pub column: usize,
    pub width: usize,
    shape: Shape,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Character(char),
    Escape(u8),
    Hex(u8),
    Blank,
    LineEnd,
}

pub struct Row {
    pub start: usize,
    /// The end of the text has a blank one too, for a cursor to stand on.
    pub glyphs: Vec<Glyph>,
    /// `None` for the last row.
    pub next: Option<usize>,
}

impl Glyph {
    pub fn text(&self) -> Cow<'static, str> {
        match self.shape {
            Shape::Character(character) => character.to_string().into(),
            Shape::Escape(byte) => format!("\\x{byte:02x}").into(),
            Shape::Hex(byte) => format!("{byte:02x}").into(),
            Shape::Blank | Shape::LineEnd => " ".into(),
        }
    }

    pub fn is_escape(&self) -> bool {
        matches!(self.shape, Shape::Escape(_))
    }

    pub fn is_line_end(&self) -> bool {
        self.shape == Shape::LineEnd
    }
}

impl Row {
    pub fn end(&self) -> usize {
        self.next.unwrap_or(usize::MAX)
    }

    /// The glyph that covers this column, or the nearest.
    pub fn offset_at(&self, column: usize) -> usize {
        self.glyphs.iter().rfind(|glyph| glyph.column <= column).map_or(self.start, |g| g.offset)
    }

    pub fn glyph_of(&self, offset: usize) -> Option<&Glyph> {
        self.glyphs.iter().rfind(|glyph| glyph.offset <= offset).filter(|_| offset < self.end())
    }
}

impl Wrapped<'_> {
    pub fn row(&self, start: usize) -> Row {
        let block = self.block();
        let boundary = (start / block + 1) * block;
        let (mut offset, mut column, mut glyphs) = (start, 0, Vec::new());
        let next = loop {
            let (shape, length, width) = self.decode(offset, column);
            // A line end may hang over the edge, or a full line would be followed by an empty row.
            let is_full = column + width > self.width && shape != Shape::LineEnd && length > 0;
            let crossed = glyphs.last().is_some_and(|last: &Glyph| last.offset < boundary);
            if crossed && offset >= boundary && self.breaks_at(boundary) {
                break Some(offset);
            } else if column > 0 && is_full {
                break Some(self.take_last_word(&mut glyphs).unwrap_or(offset));
            }
            glyphs.push(Glyph { offset, column, width, shape });
            (offset, column) = (offset + length, column + width);
            match shape {
                _ if length == 0 => break None,
                Shape::LineEnd => break Some(offset),
                _ => {}
            }
        };
        Row { start, glyphs, next }
    }

    /// In source, a short word is not cut. Returns where it starts.
    fn take_last_word(&self, glyphs: &mut Vec<Glyph>) -> Option<usize> {
        let space = glyphs.iter().rposition(|glyph| glyph.shape == Shape::Character(' '))?;
        let is_short = self.mode == Mode::Source && glyphs[space].column > self.width / 3 * 2;
        is_short.then(|| glyphs.drain(space + 1..).next())?.map(|first| first.offset)
    }

    pub fn rows(&self, start: usize) -> impl Iterator<Item = Row> {
        std::iter::successors(Some(self.row(start)), |row| row.next.map(|next| self.row(next)))
    }

    /// The start of the row that is `count` above the one with this offset.
    pub fn rows_above(&self, offset: usize, mut count: usize) -> usize {
        let mut offset = offset.min(self.bytes.len());
        loop {
            let anchor = self.anchor(offset);
            let mut starts = vec![anchor];
            while let Some(next) = self.row(starts[starts.len() - 1]).next.filter(|&n| n <= offset)
            {
                starts.push(next);
            }
            match starts.iter().nth_back(count) {
                Some(&start) => return start,
                None if anchor == 0 => return 0,
                None => (count, offset) = (count - starts.len(), anchor - 1),
            }
        }
    }

    pub fn rows_below(&self, offset: usize, count: usize) -> usize {
        self.rows(self.rows_above(offset, 0)).take(count + 1).last().map_or(0, |row| row.start)
    }

    fn block(&self) -> usize {
        self.width.max(1) * ROWS_PER_BLOCK
    }

    fn breaks_at(&self, boundary: usize) -> bool {
        self.mode != Mode::Hex
            && memrchr(b'\n', &self.bytes[boundary - self.block()..boundary]).is_none()
    }

    /// A nearby start of a row, at or before the offset.
    fn anchor(&self, offset: usize) -> usize {
        if self.mode == Mode::Hex {
            return offset - offset % (self.width / 3).max(1);
        }
        let boundary = offset - offset % self.block();
        let from = boundary.saturating_sub(self.block());
        if let Some(line_end) = memrchr(b'\n', &self.bytes[from..offset]) {
            return from + line_end + 1;
        }
        // A character may lie across the boundary.
        let ends = (boundary.saturating_sub(3)..boundary).map(|at| at + self.decode(at, 0).1);
        match ends.max().unwrap_or(0).max(boundary) {
            start if start <= offset => start,
            _ => self.anchor(boundary - 1),
        }
    }

    /// A shape, with the bytes and the columns that it takes.
    fn decode(&self, offset: usize, column: usize) -> (Shape, usize, usize) {
        let Some(&byte) = self.bytes.get(offset) else {
            return (Shape::Blank, 0, 1);
        };
        let character = match byte {
            _ if self.mode == Mode::Hex => return (Shape::Hex(byte), 1, 3),
            b' '..=b'~' => return (Shape::Character(byte.into()), 1, 1),
            b'\n' => return (Shape::LineEnd, 1, 1),
            b'\t' => return (Shape::Blank, 1, TAB_WIDTH - column % TAB_WIDTH),
            _ => {
                let head = &self.bytes[offset..self.bytes.len().min(offset + 4)];
                head.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next())
            }
        };
        match character {
            Some(found) if self.mode == Mode::Source || visible(found) == found => {
                // A combining mark gets a place of its own, so that a cursor can stand on it.
                let shown = Some(visible(found)).filter(|c| c.width() > Some(0)).unwrap_or('◌');
                (Shape::Character(shown), found.len_utf8(), shown.width().unwrap_or(1))
            }
            Some(found) if found.len_utf8() > 1 => {
                (Shape::Character('\u{fffd}'), found.len_utf8(), 1)
            }
            _ => (Shape::Escape(byte), 1, 4),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(60))]
        #[test]
        fn seeking_finds_the_rows_of_reading_from_the_start(
            pieces in prop::collection::vec((0..8usize, 1..150usize), 0..12),
            width in 1..7usize,
            mode in prop::sample::select(vec![Mode::Source, Mode::Stream, Mode::Hex]),
        ) {
            let kinds: [&[u8]; 8] = [b"+", b"ab ", b"\n", "語".as_bytes(), b"\t", b"\xff", b"\x1b", b"ab\xc2\x9b"];
            let bytes: Vec<u8> = pieces.iter().flat_map(|&(kind, n)| kinds[kind].repeat(n)).collect();
            let wrapped = Wrapped { bytes: &bytes, width: if mode == Mode::Hex { width * 3 } else { width }, mode };
            let starts: Vec<usize> = wrapped.rows(0).map(|row| row.start).collect();
            for offset in (0..bytes.len()).step_by(7) {
                let row = starts.partition_point(|&start| start <= offset) - 1;
                prop_assert_eq!(wrapped.rows_above(offset, 0), starts[row]);
                prop_assert_eq!(wrapped.rows_above(offset, 5), starts[row.saturating_sub(5)]);
            }
        }
    }
}
