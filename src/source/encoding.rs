//! Turns a file's bytes into text with LF line ends, and back.

use std::ops::Range;
use std::sync::Arc;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::tracker::Tracker;

/// Windows-1252 seldom makes valid UTF-8 by chance, so a little of that outweighs many other bytes.
const STRAYS_PER_CHARACTER: usize = 8;

/// How a file stores its text.
#[derive(Clone, Debug, Default)]
pub struct TextFormat {
    encoding: Encoding,
    /// The commonest.
    line_end: LineEnd,
    /// The file's bytes, if encoding its text would give others.
    irregular: Option<Arc<[u8]>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Encoding {
    #[default]
    Utf8,
    Utf8WithMark,
    Utf16Le,
    Utf16Be,
    Windows1252,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum LineEnd {
    #[default]
    Lf,
    CrLf,
    Cr,
}

/// Why a text cannot be saved with the rest of its file as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misfit {
    /// Windows-1252 lacks the character at this offset.
    Character(usize, char),
    Irregular,
}

/// A character of the text, and where the file has it.
struct Unit {
    character: char,
    bytes: Range<usize>,
    is_invalid: bool,
}

/// Every byte sequence decodes: a byte that is not UTF-8 is read as Windows-1252.
pub fn decode(bytes: Vec<u8>) -> String {
    TextFormat::decode(bytes).0
}

impl TextFormat {
    pub fn decode(bytes: Vec<u8>) -> (String, Self) {
        let encoding = Encoding::of(&bytes);
        let bytes = match String::from_utf8(bytes) {
            Ok(text) if encoding == Encoding::Utf8 && !text.contains('\r') => {
                return (text, Self::default());
            }
            Ok(text) => text.into_bytes(),
            Err(error) => error.into_bytes(),
        };
        let (text, has_errors) = encoding.decode(&bytes[encoding.mark().len()..]);
        let (text, line_end, is_mixed) = normalize_line_ends(text);
        let irregular = (has_errors || is_mixed).then(|| bytes.into());
        (text, Self { encoding, line_end, irregular })
    }

    /// Where and why the text may not be what its author meant.
    pub fn doubt(&self, text: &str) -> Option<(usize, String)> {
        let is_unmarked = matches!(self.encoding, Encoding::Utf8 | Encoding::Windows1252);
        if let Some(offset) = text.find('\0').filter(|_| is_unmarked) {
            let advice = "if it is UTF-16, save it with a byte-order mark or as UTF-8";
            return Some((offset, format!("the file has NUL bytes; {advice}")));
        } else if self.encoding == Encoding::Windows1252 {
            let bytes = WINDOWS_1252.encode(text).0;
            let doubt = "only a little of the file is UTF-8, so all of it was read as Windows-1252";
            let has_some = bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
            return text
                .find(|c: char| !c.is_ascii())
                .filter(|_| has_some)
                .map(|at| (at, doubt.into()));
        }
        let bytes = self.irregular.as_deref()?;
        let mut units = text.char_indices().zip(self.encoding.units(bytes));
        let ((offset, _), unit) = units.find(|(_, unit)| unit.is_invalid)?;
        let name = if self.encoding.is_wide() { "UTF-16" } else { "UTF-8" };
        let (byte, character) = (bytes[unit.bytes.start], unit.character);
        Some((
            offset,
            format!("the byte 0x{byte:02X} is not {name}, and was read as `{character}`"),
        ))
    }

    /// The file whose text was `old`, with only the edits changed.
    pub fn encode(&self, old: &str, new: &str) -> Result<Vec<u8>, Misfit> {
        let mut bytes = self.encoding.mark().to_vec();
        let mut done = 0;
        if let Some(file) = self.irregular.as_deref() {
            let tracker = Tracker::new(old, new);
            tracker.is_exact().then_some(()).ok_or(Misfit::Irregular)?;
            for ((offset, character), unit) in old.char_indices().zip(self.encoding.units(file)) {
                if let Some(place) = tracker.kept(offset..offset + character.len_utf8()) {
                    self.append(new, done..place.start, &mut bytes)?;
                    bytes.extend(&file[unit.bytes]);
                    done = place.end;
                }
            }
        }
        self.append(new, done..new.len(), &mut bytes)?;
        // An edit may bring together bytes that then mean something else.
        (decode(bytes.clone()) == new).then_some(bytes).ok_or(Misfit::Irregular)
    }

    /// As UTF-8 with one kind of line end, which holds any text.
    pub fn encode_afresh(&self, text: &str) -> Vec<u8> {
        text.replace('\n', self.line_end.text()).into_bytes()
    }

    fn append(&self, text: &str, part: Range<usize>, bytes: &mut Vec<u8>) -> Result<(), Misfit> {
        let (start, part) = (part.start, &text[part]);
        let ended = part.replace('\n', self.line_end.text());
        match self.encoding {
            Encoding::Utf8 | Encoding::Utf8WithMark => bytes.extend(ended.as_bytes()),
            Encoding::Utf16Le => bytes.extend(ended.encode_utf16().flat_map(u16::to_le_bytes)),
            Encoding::Utf16Be => bytes.extend(ended.encode_utf16().flat_map(u16::to_be_bytes)),
            Encoding::Windows1252 => {
                let is_missing = |c: char| !c.is_ascii() && WINDOWS_1252.encode(&c.to_string()).2;
                if let Some((offset, character)) = part.char_indices().find(|(_, c)| is_missing(*c))
                {
                    return Err(Misfit::Character(start + offset, character));
                }
                bytes.extend(&*WINDOWS_1252.encode(&ended).0);
            }
        }
        Ok(())
    }
}

impl LineEnd {
    fn text(self) -> &'static str {
        ["\n", "\r\n", "\r"][self as usize]
    }
}

impl Encoding {
    fn of(bytes: &[u8]) -> Self {
        let marked = [Self::Utf8WithMark, Self::Utf16Le, Self::Utf16Be];
        if let Some(encoding) = marked.into_iter().find(|it| bytes.starts_with(it.mark())) {
            return encoding;
        } else if str::from_utf8(bytes).is_ok() {
            return Self::Utf8;
        }
        let (mut characters, mut strays) = (0, 0);
        for chunk in bytes.utf8_chunks() {
            characters += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
            strays += chunk.invalid().len();
        }
        if characters * STRAYS_PER_CHARACTER >= strays { Self::Utf8 } else { Self::Windows1252 }
    }

    fn mark(self) -> &'static [u8] {
        match self {
            Self::Utf8 | Self::Windows1252 => b"",
            Self::Utf8WithMark => b"\xEF\xBB\xBF",
            Self::Utf16Le => b"\xFF\xFE",
            Self::Utf16Be => b"\xFE\xFF",
        }
    }

    fn is_wide(self) -> bool {
        matches!(self, Self::Utf16Le | Self::Utf16Be)
    }

    /// Also says whether any of it was invalid.
    fn decode(self, bytes: &[u8]) -> (String, bool) {
        let codec = match self {
            Self::Utf16Le => UTF_16LE,
            Self::Utf16Be => UTF_16BE,
            Self::Windows1252 => WINDOWS_1252,
            Self::Utf8 | Self::Utf8WithMark => {
                let (mut text, mut has_errors) = (String::with_capacity(bytes.len()), false);
                for chunk in bytes.utf8_chunks() {
                    text += chunk.valid();
                    text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
                    has_errors |= !chunk.invalid().is_empty();
                }
                return (text, has_errors);
            }
        };
        let (text, has_errors) = codec.decode_without_bom_handling(bytes);
        (text.into_owned(), has_errors)
    }

    /// One for each character of the file's text.
    fn units(self, file: &[u8]) -> impl Iterator<Item = Unit> {
        let next = move |unit: &Unit| self.unit_at(file, unit.bytes.end);
        let mut units =
            std::iter::successors(self.unit_at(file, self.mark().len()), next).peekable();
        std::iter::from_fn(move || {
            let mut unit = units.next()?;
            if let Some(feed) =
                units.next_if(|next| (unit.character, next.character) == ('\r', '\n'))
            {
                unit.bytes.end = feed.bytes.end;
            }
            Some(unit)
        })
    }

    fn unit_at(self, file: &[u8], start: usize) -> Option<Unit> {
        let rest = &file[start..file.len().min(start + 4)];
        let (character, length, is_invalid) = if self.is_wide() {
            let (text, _) = self.decode(rest);
            let character = text.chars().next()?;
            // A cut-off pair at the end is one character, with the odd byte after it.
            let length =
                if text.chars().count() == 1 { rest.len() } else { 2 * character.len_utf16() };
            (character, length, character == '\u{fffd}' && self.decode(&rest[..length]).1)
        } else {
            match rest.utf8_chunks().next()?.valid().chars().next() {
                Some(valid) if self != Self::Windows1252 => (valid, valid.len_utf8(), false),
                _ => (
                    Self::Windows1252.decode(&rest[..1]).0.chars().next()?,
                    1,
                    self != Self::Windows1252,
                ),
            }
        };
        Some(Unit { character, bytes: start..start + length, is_invalid })
    }
}

/// Also returns the commonest line end, and whether there are others.
fn normalize_line_ends(text: String) -> (String, LineEnd, bool) {
    let count = |byte| memchr::memchr_iter(byte, text.as_bytes()).count();
    let returns = count(b'\r');
    if returns == 0 {
        return (text, LineEnd::Lf, false);
    }
    let pairs = memchr::memmem::find_iter(text.as_bytes(), "\r\n").count();
    let (lone_returns, lone_feeds) = (returns - pairs, count(b'\n') - pairs);
    let line_end = if pairs >= lone_returns.max(lone_feeds) {
        LineEnd::CrLf
    } else if lone_returns > lone_feeds {
        LineEnd::Cr
    } else {
        LineEnd::Lf
    };
    let kinds = [pairs, lone_returns, lone_feeds].iter().filter(|&&count| count > 0).count();
    (text.replace("\r\n", "\n").replace('\r', "\n"), line_end, kinds > 1)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::select;

    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let files: [&[u8]; 7] = [
            b"\xC3\xA9\n+",
            b"\xEF\xBB\xBF\xC3\xA9\n+",
            b"\xFF\xFE\xE9\0\n\0+\0",
            b"\xFE\xFF\0\xE9\0\n\0+",
            b"\xE9\n+",
            b"\xE9\r\n+",
            b"\xE9\r+",
        ];
        for bytes in files {
            assert_eq!(decode(bytes.to_vec()), "é\n+", "{bytes:?}");
        }
    }

    #[test]
    fn a_stray_byte_spoils_nothing_and_is_pointed_out() {
        let (text, format) = TextFormat::decode(b"caf\xC3\xA9\r\nna\xEFve".to_vec());
        assert_eq!(text, "café\nnaïve");
        assert_eq!(
            format.doubt(&text),
            Some((8, "the byte 0xEF is not UTF-8, and was read as `ï`".into()))
        );
    }

    #[test]
    fn an_edit_that_joins_two_line_ends_is_refused() {
        let (text, format) = TextFormat::decode(b"a\rb\nc\n".to_vec());
        assert_eq!(format.encode(&text, "a\nB\nc\n").unwrap(), b"a\rB\nc\n");
        assert_eq!(format.encode(&text, "a\n\nc\n"), Err(Misfit::Irregular));
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(2000))]

        #[test]
        fn an_insertion_changes_no_other_byte(
            mark in select(vec![&b""[..], b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF"]),
            body in prop::collection::vec(select(&b"a\r\n\0\0\xC3\xA9\xD8\xDC\xE9"[..]), 0..24),
            place in any::<prop::sample::Index>(),
        ) {
            let file = [mark, &body].concat();
            let (old, format) = TextFormat::decode(file.clone());
            prop_assert_eq!(format.encode(&old, &old), Ok(file.clone()));
            let units: Vec<_> = old.char_indices().zip(format.encoding.units(&file)).collect();
            prop_assert_eq!(units.len(), old.chars().count());
            prop_assume!(!units.is_empty());
            let ((offset, _), unit) = place.get(&units);
            let (new, (before, after)) = ([&old[..*offset], "Z", &old[*offset..]].concat(), file.split_at(unit.bytes.start));
            let bytes = format.encode(&old, &new).unwrap();
            prop_assert!(bytes.starts_with(before) && bytes.ends_with(after) && bytes.len() <= file.len() + 2);
        }
    }
}
