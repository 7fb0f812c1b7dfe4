//! Arrays as text that is made only where it is looked at.

use crate::apl::array::{Value, memory};
use crate::apl::error::Result;
use crate::apl::format;
use crate::apl::format::Picture;
use crate::apl::settings::Settings;
use crate::machine::{Excerpt, TextGrid};

/// An array with no more scalars than this is laid out whole.
const SMALL: usize = 4096;

/// The most scalars in the visible part of a large nested array.
const MOST_NESTED: usize = 20_000;

/// Laid out whole, it scrolls by characters. It may have a mark: a column, a line and a width.
pub struct Whole(pub Picture, pub Option<(usize, usize, usize)>);

/// Too large for that, it scrolls by items.
struct Part(Value, Settings);

/// A matrix of 0s and 1s, with two rows to a line.
struct Blocks(Value);

pub fn of(value: &Value, settings: &Settings) -> Box<dyn TextGrid> {
    match is_small(value).then(|| draw(value, settings)) {
        Some(picture) => Box::new(Whole(picture, None)),
        None => Box::new(Part(value.clone(), *settings)),
    }
}

pub fn picture(value: &Value) -> Option<Box<dyn TextGrid>> {
    (value.rank() == 2 && !value.is_empty() && value.is_boolean())
        .then(|| Box::new(Blocks(value.clone())) as _)
}

pub fn is_small(value: &Value) -> bool {
    fn room_after(value: &Value, room: usize) -> Option<usize> {
        let room = room.checked_sub(value.shape().iter().map(|&length| length.max(1)).product())?;
        value
            .items()
            .filter(|item| item.array().is_some())
            .try_fold(room, |room, item| room_after(&item, room))
    }
    room_after(value, SMALL).is_some()
}

fn draw(value: &Value, settings: &Settings) -> Picture {
    memory::uncounted(|| format::picture(value, settings))
        .unwrap_or_else(|error| Picture::line(&error.to_string()))
}

/// As a stack of rows.
fn rows_and_columns(value: &Value) -> (usize, usize) {
    value.shape().split_last().map_or((1, 1), |(columns, rows)| (rows.iter().product(), *columns))
}

/// The items that could show in so many lines and characters, each cut down in the same way.
fn crop(
    value: &Value,
    (top, left): (usize, usize),
    (height, width): (usize, usize),
    room: &mut usize,
) -> Result<Value> {
    let (rows, columns) = rows_and_columns(value);
    let shown = [rows.saturating_sub(top).min(height), columns.saturating_sub(left).min(width)];
    *room = room.saturating_sub(shown[0] * shown[1]);
    let places = (top..top + shown[0])
        .flat_map(|row| (left..left + shown[1]).map(move |column| row * columns + column));
    let part = value.select(&shown, &places.collect::<Vec<_>>())?;
    if !part.is_nested() {
        return Ok(part);
    }
    part.map(|item| match item.array() {
        Some(_) if *room == 0 => Ok('…'.into()),
        Some(_) => crop(&item, (0, 0), (height, width), room),
        None => Ok(item),
    })
}

impl TextGrid for Whole {
    fn extent(&self) -> (usize, usize) {
        (self.0.height, self.0.width)
    }

    fn window(&self, (top, left): (usize, usize), (height, _): (usize, usize)) -> Excerpt {
        let lines = (top..self.0.height)
            .take(height)
            .map(|y| self.0.row(y).iter().skip(left).collect::<String>().trim_end().to_owned());
        let mark = self.1.and_then(|(x, y, width)| {
            Some((y.checked_sub(top)?, x.checked_sub(left)?..x + width - left))
        });
        Excerpt { lines: lines.collect(), mark }
    }
}

impl TextGrid for Part {
    fn extent(&self) -> (usize, usize) {
        rows_and_columns(&self.0)
    }

    fn window(&self, corner: (usize, usize), size: (usize, usize)) -> Excerpt {
        // One more column than fits, so that the cut shows.
        let part =
            memory::uncounted(|| crop(&self.0, corner, (size.0, size.1 + 1), &mut { MOST_NESTED }));
        Whole(part.map(|part| draw(&part, &self.1)).unwrap_or_default(), None).window((0, 0), size)
    }
}

impl TextGrid for Blocks {
    fn extent(&self) -> (usize, usize) {
        let (rows, columns) = rows_and_columns(&self.0);
        (rows.div_ceil(2), columns)
    }

    fn window(&self, (top, left): (usize, usize), (height, width): (usize, usize)) -> Excerpt {
        let (rows, columns) = rows_and_columns(&self.0);
        let bit = |row: usize, column: usize| {
            usize::from(row < rows && self.0.item(row * columns + column).truth() == Ok(true))
        };
        let block = |y: usize, column| {
            ['·', '▄', '▀', '█'][2 * bit(2 * y, column) + bit(2 * y + 1, column)]
        };
        let line = |y| (left..columns).take(width + 1).map(|column| block(y, column)).collect();
        Excerpt { lines: (top..rows.div_ceil(2)).take(height).map(line).collect(), mark: None }
    }
}
