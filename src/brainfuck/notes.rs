//! Reads the notes of a file: comments in braces that name its parts, and say what must hold.

use std::collections::HashMap;
use std::ops::Range;

use super::dialect::Dialect;
use crate::machine::{Section, Shape};
use crate::source::text::quoted;

/// With the word that a note has in the place of each.
#[rustfmt::skip]
const SPELLINGS: &[(&str, &str)] = &[
    ("<=", "`le`"), (">=", "`ge`"), ("!=", "`ne`"), ("&", "`and`"), ("|", "`or`"), ("<", "`lt`"), (">", "`gt`"), ("!", "`not`"),
    ("+", "`plus`"), ("-", "`minus`, or `_` before an index"), ("/", "`div`"), ("[", "`(`"), ("]", "`)`"), (",", "a space"),
];

pub const MOST_CELLS: u32 = 1 << 24;
const MOST_CELLS_OF_A_NUMBER: u32 = 1024;

pub struct Note<'a> {
    /// With its braces.
    pub bytes: Range<usize>,
    pub meaning: Result<Meaning<'a>, String>,
}

pub enum Meaning<'a> {
    Function(&'a str),
    Cells(Vec<(i64, &'a str, Shape)>),
    Section(&'a str),
    Assertion(&'a str),
}

pub fn find(text: &str) -> impl Iterator<Item = Note<'_>> {
    memchr::memchr_iter(b'{', text.as_bytes()).filter_map(|open| {
        let inside = &text[open + 1..];
        let word = ["fn", "cells", "section", "assert"].into_iter().find(|word| {
            inside.strip_prefix(word).is_some_and(|rest| rest.starts_with([' ', '\t', '}']))
        })?;
        let length = memchr::memchr3(b'}', b'{', b'\n', inside.as_bytes()).unwrap_or(inside.len());
        let rest = inside[word.len()..length].trim();
        let meaning = match word {
            _ if !inside[length..].starts_with('}') => {
                Err("this note has no `}` on its line".to_owned())
            }
            "fn" => name(rest).map(Meaning::Function),
            "section" if rest.is_empty() => Err("this section has no name".to_owned()),
            "section" => Ok(Meaning::Section(rest)),
            "assert" => Ok(Meaning::Assertion(rest)),
            _ => rest.split_whitespace().map(cells).collect::<Result<_, _>>().map(Meaning::Cells),
        };
        Some(Note { bytes: open..text.len().min(open + 2 + length), meaning })
    })
}

/// The first operator in a note, which still runs, and what to do about it.
pub fn operator_in(note: &str, dialect: Dialect) -> Option<(usize, String)> {
    let at = note.bytes().position(|byte| dialect.is_operator(byte))?;
    let spelling = SPELLINGS.iter().find(|(sign, _)| note[at..].starts_with(sign));
    let advice = spelling.map_or("leave it out".to_owned(), |(_, word)| format!("write {word}"));
    Some((at, format!("`{}` is an operator, in a note too; {advice}", &note[at..=at])))
}

pub fn name(text: &str) -> Result<&str, String> {
    let is_a_name = text.chars().all(|c| c.is_alphanumeric() || c == '_')
        && text.starts_with(|c: char| !c.is_ascii_digit());
    if is_a_name {
        Ok(text)
    } else {
        Err(format!("{} is not a name: use a letter, then letters, digits and _", quoted(text)))
    }
}

fn cells(entry: &str) -> Result<(i64, &str, Shape), String> {
    let wrong = || {
        format!(
            "{} is not INDEX:NAME, with perhaps *LENGTH and then :text, :le or :be",
            quoted(entry)
        )
    };
    let (index, rest) = entry.split_once(':').ok_or_else(wrong)?;
    let (sign, digits) = index.strip_prefix('_').map_or((1, index), |digits| (-1, digits));
    let index = sign * i64::from(digits.parse::<u32>().map_err(|_| wrong())?);
    let Some((word, size)) = rest.split_once('*') else {
        return Ok((index, name(rest)?, Shape::Cell));
    };
    let (length, kind) = size.split_once(':').unwrap_or((size, ""));
    let cells =
        length.parse().ok().filter(|cells| (1..=MOST_CELLS).contains(cells)).ok_or_else(wrong)?;
    let shape = match kind {
        "" => Shape::Array(cells),
        "text" => Shape::Text(cells),
        "le" | "be" if cells > MOST_CELLS_OF_A_NUMBER => {
            return Err(format!("a number has at most {MOST_CELLS_OF_A_NUMBER} cells"));
        }
        "le" | "be" => Shape::Number { cells, is_big_endian: kind == "be" },
        _ => return Err(wrong()),
    };
    Ok((index, name(word)?, shape))
}

/// ELVM's `#{push:NAME}` and `#{pop:NAME}`. A function has a `pop` at each return, so the last one counts.
pub fn regions(text: &str) -> Vec<Section> {
    let (mut regions, mut latest) = (Vec::<Section>::new(), HashMap::new());
    for start in memchr::memmem::find_iter(text.as_bytes(), "#{p") {
        let inside = &text[start + 2..];
        let length = memchr::memchr3(b'}', b'{', b'\n', inside.as_bytes())
            .filter(|&at| inside[at..].starts_with('}'));
        match length.and_then(|length| inside[..length].split_once(':')) {
            Some(("push", name)) => {
                latest.insert(name, regions.len());
                regions.push(Section { name: name.to_owned(), bytes: start..start + 1 });
            }
            Some(("pop", name)) if let Some(&index) = latest.get(name) => {
                regions[index].bytes.end = start + 1
            }
            _ => {}
        }
    }
    regions
}
