//! Dyadic `⎕FMT`.

use super::fields;
use crate::apl::array::{Value, memory};
use crate::apl::error::{self, Result, require};

/// Of phrases, once they are repeated, and of a field's width.
const MOST: usize = 4096;

#[derive(Clone)]
enum Phrase {
    Text(String),
    Field { letter: char, qualifiers: String, width: usize, decimals: usize },
}

fn take_number(rest: &mut &str) -> Option<usize> {
    let digits;
    (digits, *rest) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
    digits.parse().ok()
}

fn phrases(rest: &mut &str, depth: usize) -> Option<Vec<Phrase>> {
    let mut all = Vec::new();
    loop {
        *rest = rest.trim_start_matches([' ', ',']);
        let count = take_number(rest).unwrap_or(1);
        let (qualifiers, after) =
            rest.split_at(rest.find(|c| !"BCLZ".contains(c)).unwrap_or(rest.len()));
        let Some(letter) = after.chars().next() else { return (depth == 0).then_some(all) };
        *rest = &after[letter.len_utf8()..];
        let group = match letter {
            ')' => return (depth > 0).then_some(all),
            '(' if depth < 20 => phrases(rest, depth + 1)?,
            '<' | '⊂' | '⎕' | '⍞' | '¨' => {
                let text;
                (text, *rest) = rest.split_once(match letter {
                    '<' => '>',
                    '⊂' => '⊃',
                    same => same,
                })?;
                vec![Phrase::Text(text.to_owned())]
            }
            'X' => vec![Phrase::Text(" ".repeat(take_number(rest)?.min(MOST)))],
            'A' | 'E' | 'F' | 'I' => {
                let width = take_number(rest).filter(|&width| width <= MOST)?;
                *rest = rest.strip_prefix('.').unwrap_or(rest);
                let decimals = take_number(rest).unwrap_or(0).min(400);
                vec![Phrase::Field { letter, qualifiers: qualifiers.to_owned(), width, decimals }]
            }
            _ => return None,
        };
        let length = group.len().checked_mul(count).filter(|&length| length <= MOST - all.len())?;
        all.extend(group.into_iter().cycle().take(length));
    }
}

fn with_commas(number: &str) -> String {
    let (whole, tail) = number.split_at(number.find('.').unwrap_or(number.len()));
    let mut text = String::new();
    for (at, digit) in whole.char_indices() {
        let starts_group =
            text.ends_with(|c: char| c.is_ascii_digit()) && (whole.len() - at).is_multiple_of(3);
        text.extend(starts_group.then_some(',').into_iter().chain([digit]));
    }
    text + tail
}

impl Phrase {
    /// A column that is shorter than the others has no item.
    fn write(&self, item: Option<Value>) -> Result<String> {
        let (letter, qualifiers, width, decimals) = match self {
            Self::Text(text) => return Ok(text.clone()),
            Self::Field { letter, qualifiers, width, decimals } => {
                (*letter, qualifiers, *width, *decimals as i32)
            }
        };
        let mut text = match (item, letter) {
            (None, _) => String::new(),
            (Some(Value::Char(character)), 'A') => character.to_string(),
            (Some(Value::Number(0.0)), _) if qualifiers.contains('B') => String::new(),
            (Some(Value::Number(number)), 'E') => fields::write(number, -decimals.max(1)),
            (Some(Value::Number(number)), 'F' | 'I') => fields::write(number, decimals),
            _ => return Ok("*".repeat(width)),
        };
        if qualifiers.contains('C') {
            text = with_commas(&text);
        }
        memory::note(width)?;
        Ok(match text.strip_prefix('¯') {
            _ if text.chars().count() > width => "*".repeat(width),
            _ if qualifiers.contains('L') => format!("{text:<width$}"),
            _ if !qualifiers.contains('Z') || text.is_empty() => format!("{text:>width$}"),
            Some(digits) => format!("¯{digits:0>0$}", width - 1),
            None => format!("{text:0>width$}"),
        })
    }
}

pub fn report(specification: &str, data: &Value) -> Result<Value> {
    let is_field = |phrase: &Phrase| matches!(phrase, Phrase::Field { .. });
    let phrases = phrases(&mut { specification }, 0)
        .filter(|phrases| phrases.iter().any(is_field))
        .ok_or_else(|| error::domain("retape cannot read these format phrases"))?;
    let arrays = if data.is_nested() { data.fields() } else { vec![data.clone()] };
    require!(arrays.iter().all(|array| array.rank() <= 2), rank, "⎕FMT takes vectors and matrices");
    let (rows, mut cells) = (arrays.iter().map(Value::tally).max().unwrap_or(0), Vec::new());
    for row in 0..rows {
        let mut phrases = phrases
            .iter()
            .cycle()
            .enumerate()
            .map(|(at, phrase)| (at % phrases.len(), phrase))
            .peekable();
        for array in &arrays {
            let columns = array.shape().get(1).copied().unwrap_or(1);
            for column in 0..columns {
                while let Some((_, text)) = phrases.next_if(|(_, phrase)| !is_field(phrase)) {
                    cells.extend(text.write(None)?.chars());
                }
                let item = (row < array.tally()).then(|| array.item(row * columns + column));
                let field = phrases.next().map(|(_, field)| field.write(item)).transpose()?;
                cells.extend(field.unwrap_or_default().chars());
            }
        }
        while let Some((_, text)) = phrases.next_if(|(at, phrase)| *at > 0 && !is_field(phrase)) {
            cells.extend(text.write(None)?.chars());
        }
    }
    Value::of(&[rows, cells.len() / rows.max(1)], cells)
}
