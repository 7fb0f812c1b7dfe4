//! Turns a file's bytes into text with LF line ends, and back.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How a file stores its text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TextFormat {
    encoding: Encoding,
    line_end: LineEnd,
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

impl TextFormat {
    /// Why text in this format may not be what its author meant.
    pub fn doubt(self, text: &str) -> Option<&'static str> {
        let was_utf8 =
            || WINDOWS_1252.encode(text).0.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
        match self.encoding {
            Encoding::Utf8 | Encoding::Windows1252 if text.contains('\0') => Some(
                "the file has NUL bytes; if it is UTF-16, save it with a byte-order mark or as UTF-8",
            ),
            Encoding::Windows1252 if was_utf8() => {
                Some("only part of the file is UTF-8, so all of it was read as Windows-1252")
            }
            _ => None,
        }
    }

    /// Fails with the first character that the encoding lacks, and its offset.
    pub fn encode(self, text: &str) -> Result<Vec<u8>, (usize, char)> {
        let ended = text.replace('\n', ["\n", "\r\n", "\r"][self.line_end as usize]);
        let units = || "\u{feff}".encode_utf16().chain(ended.encode_utf16());
        Ok(match self.encoding {
            Encoding::Utf8 => ended.into_bytes(),
            Encoding::Utf8WithMark => format!("\u{feff}{ended}").into_bytes(),
            Encoding::Utf16Le => units().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Be => units().flat_map(u16::to_be_bytes).collect(),
            Encoding::Windows1252 => {
                let is_missing =
                    |(_, c): &(usize, char)| !c.is_ascii() && WINDOWS_1252.encode(&c.to_string()).2;
                text.char_indices().find(is_missing).map_or(Ok(()), Err)?;
                WINDOWS_1252.encode(&ended).0.into_owned()
            }
        })
    }
}

/// Every byte sequence decodes: Windows-1252 is the fallback, and it has no invalid bytes.
pub fn decode(bytes: Vec<u8>) -> (String, TextFormat) {
    let (text, encoding) = decode_characters(bytes);
    let (text, line_end) = normalize_line_ends(text);
    (text, TextFormat { encoding, line_end })
}

fn decode_characters(bytes: Vec<u8>) -> (String, Encoding) {
    let (codec, encoding, mark) = match bytes.as_slice() {
        [0xEF, 0xBB, 0xBF, ..] => (UTF_8, Encoding::Utf8WithMark, 3),
        [0xFF, 0xFE, ..] => (UTF_16LE, Encoding::Utf16Le, 2),
        [0xFE, 0xFF, ..] => (UTF_16BE, Encoding::Utf16Be, 2),
        _ => {
            return match String::from_utf8(bytes) {
                Ok(text) => (text, Encoding::Utf8),
                Err(error) => {
                    let (text, _) = WINDOWS_1252.decode_without_bom_handling(error.as_bytes());
                    (text.into_owned(), Encoding::Windows1252)
                }
            };
        }
    };
    let (text, _) = codec.decode_without_bom_handling(&bytes[mark..]);
    (text.into_owned(), encoding)
}

/// Also returns the commonest line end.
fn normalize_line_ends(text: String) -> (String, LineEnd) {
    let count = |byte| memchr::memchr_iter(byte, text.as_bytes()).count();
    let returns = count(b'\r');
    if returns == 0 {
        return (text, LineEnd::Lf);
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
    (text.replace("\r\n", "\n").replace('\r', "\n"), line_end)
}

#[cfg(test)]
mod tests {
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
            assert_eq!(decode(bytes.to_vec()).0, "é\n+", "{bytes:?}");
        }
    }
}
