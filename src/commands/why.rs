//! The answer to `why`, as a tree in text.

use serde::Serialize;

use super::answer::Answer;
use super::describe;
use crate::debugger::{Place, Subject, Why, WhyRow};
use crate::machine::{Deed, Value};
use crate::source::text::grouped;

#[derive(Serialize)]
struct RowJson<'a> {
    level: usize,
    step: u64,
    subject: Option<String>,
    value: &'a Option<Value>,
    deed: Option<Deed>,
    place: Option<&'a Place>,
    cut: bool,
}

pub(super) fn answer(why: &Why) -> Answer {
    let rows = why.rows.iter().map(|row| {
        let (deed, place) = row
            .write
            .as_ref()
            .map_or((None, None), |write| (Some(write.deed), write.place.as_ref()));
        RowJson {
            level: row.level,
            step: row.step,
            subject: subject(row),
            value: &row.value,
            deed,
            place,
            cut: row.is_folded(),
        }
    });
    let cut = why.rows.iter().any(WhyRow::is_folded).then(|| {
        "cut at each …; `goto` near one and ask again, or unfold it on the screen".to_owned()
    });
    Answer::lines("why", lines(why).into_iter().chain(cut)).with("why", Vec::from_iter(rows))
}

pub fn lines(why: &Why) -> Vec<String> {
    let places = || why.rows.iter().filter_map(|row| row.write.as_ref()?.place.as_ref());
    let has_files = places().zip(places().skip(1)).any(|(one, other)| one.file != other.file);
    let mut margin = Vec::new();
    let line = |(at, row): (usize, &WhyRow)| {
        let has_sibling = why.rows[at + 1..]
            .iter()
            .take_while(|later| later.level >= row.level)
            .any(|later| later.level == row.level);
        margin.truncate(row.level.saturating_sub(1));
        let [branch, trunk] = if has_sibling { ["├ ", "│ "] } else { ["└ ", "  "] };
        let line = format!(
            "{}{}{}",
            margin.concat(),
            if row.level > 0 { branch } else { "" },
            text(row, has_files)
        );
        margin.extend((row.level > 0).then_some(trunk));
        line + if row.is_folded() { " …" } else { "" }
    };
    why.rows.iter().enumerate().map(line).collect()
}

/// A value on its way, which has no name, has none.
fn subject(row: &WhyRow) -> Option<String> {
    match &row.subject {
        Subject::Place(slot, None) if !slot.is_a_cell() => None,
        Subject::Place(slot, name) => {
            Some(name.clone().unwrap_or_else(|| describe::unnamed(*slot)))
        }
        Subject::Output(byte) => Some(format!("output byte {}", grouped(*byte as u64))),
        Subject::Result => None,
    }
}

fn text(row: &WhyRow, has_files: bool) -> String {
    let (value, old) = (
        row.value.as_ref().map(|value| value.brief(false)),
        row.write.as_ref().and_then(|write| write.old.as_ref()),
    );
    let what = match (subject(row), old, &row.value) {
        (
            Some(name),
            Some(Value::Number { number: old, .. }),
            Some(Value::Number { number, .. }),
        ) => {
            let amount = |number| Value::Number { number, bits: None }.brief(false);
            if number < old {
                format!("{name} -= {}", amount(old - number))
            } else {
                format!("{name} += {}", amount(number - old))
            }
        }
        (name, ..) => Vec::from_iter(name.into_iter().chain(value)).join(" = "),
    };
    let Some(write) = &row.write else {
        return if row.level == 0 {
            what
        } else {
            format!("{what}, at step {}", grouped(row.step))
        };
    };
    let place = write.place.as_ref().map(|place| {
        if has_files { place.to_string() } else { format!("{}:{}", place.line, place.column) }
    });
    let (code, at) = (&write.code, place.unwrap_or_default());
    let how = match write.deed {
        Deed::Constant => format!("from `{code}` at {at}"),
        Deed::Read => match write.input.len() {
            0 => format!("the end of the input, read at {at}"),
            1 => format!("input byte {}, read at {at}", write.input.start),
            _ => {
                format!("input byte {} to {}, read at {at}", write.input.start, write.input.end - 1)
            }
        },
        Deed::Written => format!("written at {at}"),
        Deed::Pushed => format!("pushed at {at}"),
        Deed::Popped => format!("popped at {at}"),
        Deed::Peeked => format!("from the stack at {at}"),
        Deed::Passed => format!("passed at {at}"),
        Deed::Returned if row.subject == Subject::Result => format!("returned by {code} at {at}"),
        Deed::Returned => format!("returned at {at}"),
        Deed::Stored => format!("stored at {at}"),
        Deed::Computed | Deed::Moved | Deed::Called => format!("by `{code}` at {at}"),
        Deed::Looped => format!("by the loop at {at}"),
        Deed::Edited => format!("by `set` at step {}", grouped(row.step)),
        Deed::Initial => "as it began".to_owned(),
    };
    if what.is_empty() { how } else { format!("{what}, {how}") }
}
