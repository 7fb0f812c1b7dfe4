//! Text that arrives a piece at a time, as UTF-8 without a byte-order mark.

use std::io::{self, BufRead, Read};

use encoding_rs::{Decoder, Encoding};

/// A stream that starts with no mark passes through as it is.
pub struct Unmarked<R> {
    bytes: R,
    has_begun: bool,
    decoder: Option<Decoder>,
    /// Decoded, and how much of that was read.
    text: (String, usize),
}

impl<R: BufRead> Unmarked<R> {
    pub fn new(bytes: R) -> Self {
        Self { bytes, has_begun: false, decoder: None, text: Default::default() }
    }
}

impl<R: BufRead> BufRead for Unmarked<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        // Only the first piece is looked at: waiting for more would hold up a person's first line.
        if !std::mem::replace(&mut self.has_begun, true) {
            match self.bytes.fill_buf()? {
                [] => return Ok(&[]),
                first => {
                    self.decoder = Encoding::for_bom(first).map(|(marked, _)| marked.new_decoder())
                }
            }
        }
        let (text, read) = &mut self.text;
        while let Some(decoder) = self.decoder.as_mut().filter(|_| *read == text.len()) {
            let piece = self.bytes.fill_buf()?;
            let room = decoder.max_utf8_buffer_length(piece.len()).unwrap_or_default();
            (*text, *read) = (String::with_capacity(room), 0);
            let (_, used, _) = decoder.decode_to_string(piece, text, piece.is_empty());
            self.decoder.take_if(|_| piece.is_empty());
            self.bytes.consume(used);
        }
        if *read < text.len() { Ok(&text.as_bytes()[*read..]) } else { self.bytes.fill_buf() }
    }

    fn consume(&mut self, count: usize) {
        match &mut self.text {
            (text, read) if *read < text.len() => *read += count,
            _ => self.bytes.consume(count),
        }
    }
}

impl<R: BufRead> Read for Unmarked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

#[test]
fn marked_streams_are_decoded_wherever_they_are_cut() {
    let cases: [(&[u8], &[u8]); 5] = [
        (b"\xEF\xBB\xBF1\xC3\xA9\n", "1é\n".as_bytes()),
        (b"\xFF\xFE1\0\xE9\0\n\0", "1é\n".as_bytes()),
        (b"\xFE\xFF\x001\0\xE9\0", "1é\u{fffd}".as_bytes()),
        (b"1\xE9\xFF\xFE", b"1\xE9\xFF\xFE"),
        (b"", b""),
    ];
    for ((bytes, wanted), piece) in
        cases.iter().flat_map(|case| (3..9).map(move |piece| (case, piece)))
    {
        let mut text = Vec::new();
        Unmarked::new(io::BufReader::with_capacity(piece, *bytes)).read_to_end(&mut text).unwrap();
        assert_eq!(text, *wanted, "in pieces of {piece}");
    }
}
