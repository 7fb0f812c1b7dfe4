//! Lays out arrays as Dyalog does.

use super::number::scalar;
use super::{Picture, number};
use crate::apl::array::{Kind, Value, memory};
use crate::apl::error::Result;
use crate::apl::settings::Settings;

/// An array as a stack of matrices.
struct Grid<'a> {
    shape: &'a [usize],
    columns: usize,
    /// Of all the matrices together.
    rows: usize,
}

impl<'a> Grid<'a> {
    fn of(value: &'a Value) -> Self {
        let (columns, shape) =
            value.shape().split_last().map_or((1, &[][..]), |(columns, shape)| (*columns, shape));
        Self { shape, columns, rows: shape.iter().product() }
    }

    /// If each row takes one.
    fn lines(&self) -> usize {
        let counts = (1..self.shape.len()).map(|axis| self.shape[..axis].iter().product::<usize>());
        self.rows + counts.filter(|_| self.rows > 0).map(|count| count - 1).sum::<usize>()
    }

    /// The axes that start anew at this row, besides that of the rows themselves.
    fn breaks_before(&self, row: usize) -> usize {
        let sizes = (1..self.shape.len()).map(|axis| self.shape[axis..].iter().product::<usize>());
        sizes.filter(|&size| row > 0 && row.is_multiple_of(size)).count()
    }
}

pub fn picture(value: &Value, settings: &Settings) -> Result<Picture> {
    let grid = Grid::of(value);
    match value.kind() {
        _ if value.is_empty() => Picture::blank(0, grid.lines()),
        Kind::Chars => text(&value.slice()?, &grid),
        _ if let Value::Space(reference) = value => Ok(Picture::line(&reference.name)),
        kind if kind != Kind::Items && value.rank() <= 1 => {
            let (mut line, mut length) = (String::new(), 0);
            let own = value.bytes(&mut Default::default());
            for item in value.items() {
                let number = scalar(&item, settings.precision);
                length += number.len() + 1;
                // The array, the text and the picture are all there at the end.
                memory::afford(own + length * (1 + size_of::<char>()))?;
                memory::note(number.len() + 1)?;
                line.extend([if line.is_empty() { "" } else { " " }, &number]);
            }
            Ok(Picture::line(&line))
        }
        _ => table(value, &grid, settings),
    }
}

fn text(characters: &[char], grid: &Grid) -> Result<Picture> {
    let (mut picture, mut y) = (Picture::blank(grid.columns, grid.lines())?, 0);
    for (row, characters) in characters.chunks(grid.columns).enumerate() {
        y += grid.breaks_before(row);
        picture.cells[y * grid.columns..][..grid.columns].copy_from_slice(characters);
        y += 1;
    }
    Ok(picture)
}

struct Column {
    parts: Vec<Picture>,
    width: usize,
    /// One with a number in it is flush right, unless it is in boxes.
    has_numbers: bool,
    has_arrays: bool,
}

impl Column {
    fn of(items: Vec<Value>, has_boxes: bool, settings: &Settings) -> Result<Self> {
        let is_number =
            |item: &Value| !has_boxes && matches!(item, Value::Number(_) | Value::Complex(_));
        let numbers: Vec<Value> = items.iter().filter(|item| is_number(item)).cloned().collect();
        memory::note(items.len() * 4 * size_of::<Picture>())?;
        let mut lines = number::column(&numbers, settings.precision).into_iter();
        let part = |item: &Value| match item {
            _ if is_number(item) => Ok(Picture::line(&lines.next().unwrap_or_default())),
            _ if has_boxes && item.rank() == 1 && item.kind() == Kind::Chars => {
                Picture::paragraph(&item.slice()?)
            }
            _ => picture(item, settings),
        };
        let parts = memory::try_collect(items.len(), items.iter().map(part))?;
        Ok(Self {
            width: parts.iter().map(|part| part.width).max().unwrap_or(0),
            parts,
            has_numbers: !numbers.is_empty(),
            has_arrays: items.iter().any(|item| matches!(item, Value::Array(_) | Value::Space(_))),
        })
    }

    /// Without boxes. Characters side by side have none.
    fn spaces_after(&self, before: Option<&Self>) -> usize {
        match before {
            None => self.has_arrays.into(),
            Some(before) if before.has_arrays || self.has_arrays => 2,
            Some(before) => (before.has_numbers || self.has_numbers).into(),
        }
    }
}

fn table(value: &Value, grid: &Grid, settings: &Settings) -> Result<Picture> {
    let has_boxes = settings.boxes && value.is_nested();
    let column = |at: usize| {
        let items = (at..value.len()).step_by(grid.columns).map(|place| value.item(place));
        Column::of(memory::collect(grid.rows, items)?, has_boxes, settings)
    };
    let columns = memory::try_collect(grid.columns, (0..grid.columns).map(column))?;
    let height =
        |row: usize| columns.iter().map(|column| column.parts[row].height).max().unwrap_or(0);
    let heights: Vec<usize> = (0..grid.rows).map(height).collect();
    let (mut lefts, mut width, rule) = (Vec::new(), 0, usize::from(has_boxes));
    for (at, column) in columns.iter().enumerate() {
        width += if has_boxes { 1 } else { column.spaces_after(columns[..at].last()) };
        lefts.push(width);
        width += column.width;
    }
    width += usize::from(has_boxes || columns[grid.columns - 1].has_arrays);
    let gap = |row: usize| rule + grid.breaks_before(row);
    let mut whole = Picture::blank(
        width,
        (0..grid.rows).map(|row| gap(row) + heights[row]).sum::<usize>() + rule,
    )?;
    let draw_rule = |whole: &mut Picture, y: usize, [left, middle, right]: [char; 3]| {
        (0..width).for_each(|x| whole.set(x, y, '─'));
        lefts.iter().for_each(|x| whole.set(x - 1, y, if *x == 1 { left } else { middle }));
        whole.set(width - 1, y, right);
    };
    let mut y = 0;
    for (row, &height) in heights.iter().enumerate() {
        y += gap(row);
        for (column, x) in columns.iter().zip(&lefts) {
            let part = &column.parts[row];
            whole.paste(
                x + if column.has_numbers { column.width - part.width } else { 0 },
                y,
                part,
            );
        }
        if has_boxes {
            draw_rule(
                &mut whole,
                y - 1,
                if row == 0 || grid.breaks_before(row) > 0 {
                    ['┌', '┬', '┐']
                } else {
                    ['├', '┼', '┤']
                },
            );
            draw_rule(&mut whole, y + height, ['└', '┴', '┘']);
            for (y, x) in
                (y..y + height).flat_map(|y| lefts.iter().chain([&width]).map(move |x| (y, x - 1)))
            {
                whole.set(x, y, '│');
            }
        }
        y += height;
    }
    Ok(whole)
}
