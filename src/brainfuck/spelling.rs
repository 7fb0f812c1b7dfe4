//! How the dialects that do not write one character for each operator write them.

use std::ops::Range;

/// The operators that two of Ook!'s words make, by their last characters.
const OOK_PAIRS: [(&[u8; 2], u8); 8] = [
    (b".?", b'>'),
    (b"?.", b'<'),
    (b"..", b'+'),
    (b"!!", b'-'),
    (b"!.", b'.'),
    (b".!", b','),
    (b"!?", b'['),
    (b"?!", b']'),
];
const OOK_WORD_BYTES: usize = 4;

/// The start of each of Ook!'s words from here on.
pub fn ook_words(text: &[u8], from: usize) -> impl Iterator<Item = usize> {
    let starts = memchr::memchr2_iter(b'O', b'o', &text[from..]).map(move |at| from + at);
    starts.filter(|&at| {
        matches!(text[at + 1..], [b'o', b'k', b'.' | b'?' | b'!', ..])
            && !text[..at].last().is_some_and(u8::is_ascii_alphabetic)
    })
}

pub fn ook_operator(text: &[u8], words: [usize; 2]) -> Option<u8> {
    let marks = words.map(|word| text[word + OOK_WORD_BYTES - 1]);
    OOK_PAIRS.iter().find(|(pair, _)| **pair == marks).map(|&(_, operator)| operator)
}

/// The end of the pair that starts here.
pub fn ook_end(text: &[u8], start: usize) -> usize {
    ook_words(text, start).nth(1).unwrap_or(start) + OOK_WORD_BYTES
}

/// The number in hex that starts here, and its end. One that is too large saturates.
fn hex(text: &[u8], start: usize) -> Option<(u64, usize)> {
    let digits = text[start..].iter().map_while(|&byte| char::from(byte).to_digit(16));
    let (number, end) = digits.fold((0u64, start), |(number, end), digit| {
        (number.saturating_mul(16).saturating_add(digit.into()), end + 1)
    });
    (end > start).then_some((number, end))
}

/// How often ibf repeats the operator that is here, and where it ends.
pub fn ibf_count(text: &[u8], operator: usize) -> (u64, usize) {
    let count = (text.get(operator + 1) == Some(&b'{')).then(|| hex(text, operator + 2)).flatten();
    count
        .filter(|&(_, end)| text.get(end) == Some(&b'}'))
        .map_or((1, operator + 1), |(count, end)| (count, end + 1))
}

/// The number after an `@` or a `!` of ibf, and all the bytes of that assertion, with its tag.
pub fn ibf_assertion(text: &[u8], sign: usize) -> Option<(u64, Range<usize>)> {
    let (number, end) = hex(text, sign + 1)?;
    let tag = text[end..].strip_prefix(b"/").map(|tag| {
        1 + tag.iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_').count()
    });
    Some((number, sign..end + tag.unwrap_or(0)))
}

/// A line of `FILE.addr`, such as `a17[8] x1`: the first cell, how many there are, and the name.
pub fn ibf_address(line: &str) -> Option<(u64, u64, &str)> {
    let (place, name) = line.trim().split_once(char::is_whitespace)?;
    let (first, end) = hex(place.strip_prefix('a').and(Some(place.as_bytes()))?, 1)?;
    let cells = match &place[end..] {
        "" => 1,
        rest => u64::from_str_radix(rest.strip_prefix('[')?.strip_suffix(']')?, 16).ok()?,
    };
    Some((first, cells, name.trim()))
}
