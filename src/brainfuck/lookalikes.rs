//! Finds the conventions of other tools in a classic file, which would silently read them as comments.

use super::dialect::{Dialect, bang};
use super::spelling::{ibf_assertion, ibf_count, ook_words};

/// A convention shows early, if at all.
const BYTES_SEARCHED: usize = 1 << 20;

/// An offset, and what to do about what is there.
pub fn find(text: &str) -> Option<(usize, &'static str)> {
    let head = &text.as_bytes()[..text.len().min(BYTES_SEARCHED)];
    [
        (ook(head), "this looks like Ook!; if it is, use --dialect ook"),
        (ibf(head), "this looks like a count or an assertion of ibf; if it is, use --dialect ibf"),
        (pbrain(head), "this looks like a procedure of pbrain; if it is, use --dialect pbrain"),
        (input(text), "what follows this `!` looks like input; if it is, use --bang"),
    ]
    .into_iter()
    .find_map(|(offset, advice)| Some((offset?, advice)))
}

fn is_operator(byte: &u8) -> bool {
    Dialect::Classic.is_operator(*byte)
}

fn ook(text: &[u8]) -> Option<usize> {
    const FEWEST_WORDS: usize = 8;
    ook_words(text, 0).nth(FEWEST_WORDS - 1).and(ook_words(text, 0).next())
}

fn ibf(text: &[u8]) -> Option<usize> {
    let follows_code = |at: usize| text[..at].last().is_some_and(|byte| b"+-<>]".contains(byte));
    let is_ibf = |&at: &usize| match text[at] {
        b'{' => ibf_count(text, at - 1).1 > at,
        _ => ibf_assertion(text, at).is_some_and(|(_, bytes)| {
            text[at + 1].is_ascii_digit() && (text[at] == b'@' || text[bytes].contains(&b'/'))
        }),
    };
    memchr::memchr3_iter(b'{', b'@', b'!', text).filter(|&at| follows_code(at)).find(is_ibf)
}

/// A pair of brackets with only code in it, and a colon among code after that.
fn pbrain(text: &[u8]) -> Option<usize> {
    let is_code = |byte: &u8| Dialect::Pbrain.is_operator(*byte) || byte.is_ascii_whitespace();
    let (open, close) = memchr::memchr_iter(b'(', text).find_map(|open| {
        let body =
            text[open + 1..].iter().take_while(|byte| is_code(byte) && !b"()".contains(byte));
        let close = open + 1 + body.clone().count();
        (text.get(close) == Some(&b')') && body.filter(|byte| is_operator(byte)).count() > 1)
            .then_some((open, close))
    })?;
    let is_a_call = |at: usize| is_code(&text[at - 1]) && text.get(at + 1).is_none_or(is_code);
    memchr::memchr_iter(b':', &text[close..]).any(|at| is_a_call(close + at)).then_some(open)
}

fn input(text: &str) -> Option<usize> {
    let at = bang(text)?;
    let (code, rest) = (&text.as_bytes()[..at], &text[at + 1..]);
    let follows_code = code.last().is_some_and(|byte| is_operator(byte) || *byte == b'\n');
    (follows_code && code.contains(&b',') && !rest.trim().is_empty()).then_some(at)
}
