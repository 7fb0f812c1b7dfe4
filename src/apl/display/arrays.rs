//! Lays out arrays as Dyalog does.

use super::number::scalar;
use super::picture::Picture;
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

    /// The axes that start anew at this row, besides that of the rows themselves.
    fn breaks_before(&self, row: usize) -> usize {
        let sizes = (1..self.shape.len()).map(|axis| self.shape[axis..].iter().product::<usize>());
        sizes.filter(|&size| row > 0 && row.is_multiple_of(size)).count()
    }
}

pub fn picture(value: &Value, settings: &Settings) -> Result<Picture> {
    if value.is_nested() && !value.is_empty() {
        nested(value, settings)
    } else {
        simple(value, settings)
    }
}

/// Numbers line up at their decimal points, and characters side by side have no space between.
fn simple(value: &Value, settings: &Settings) -> Result<Picture> {
    let grid = Grid::of(value);
    let height = (0..grid.rows).map(|row| 1 + grid.breaks_before(row)).sum();
    if value.is_empty() {
        return Picture::blank(0, height);
    }
    let is_text = value.kind() == Kind::Chars;
    let texts = if is_text {
        Vec::new()
    } else {
        memory::collect(
            value.len(),
            value.items().map(|item| Picture::line(&scalar(&item, settings.precision))),
        )?
    };
    let point = |text: &Picture| {
        text.cells
            .iter()
            .position(|c| matches!(c, '.' | 'E' | 'J'))
            .filter(|_| text.width > 1)
            .unwrap_or(text.width)
    };
    let (mut points, mut width, mut was_text) =
        (Vec::new(), if is_text { grid.columns } else { 0 }, false);
    for column in (0..grid.columns).filter(|_| !is_text) {
        let texts = || texts[column..].iter().step_by(grid.columns);
        let is_text = (column..value.len())
            .step_by(grid.columns)
            .all(|place| matches!(value.item(place), Value::Char(_)));
        width += usize::from(column > 0 && !(is_text && was_text))
            + texts().map(point).max().unwrap_or(0);
        points.push(width);
        (width, was_text) =
            (width + texts().map(|text| text.width - point(text)).max().unwrap_or(0), is_text);
    }
    let (mut picture, mut y) = (Picture::blank(width, height)?, 0);
    for row in 0..grid.rows {
        y += grid.breaks_before(row);
        for (column, place) in (row * grid.columns..(row + 1) * grid.columns).enumerate() {
            match (texts.get(place), value.item(place)) {
                (Some(text), _) => picture.paste(points[column] - point(text), y, text),
                (None, item) => picture.set(
                    column,
                    y,
                    if let Value::Char(character) = item { character } else { ' ' },
                ),
            }
        }
        y += 1;
    }
    Ok(picture)
}

fn nested(value: &Value, settings: &Settings) -> Result<Picture> {
    let (grid, rule) = (Grid::of(value), usize::from(settings.boxes));
    let parts =
        memory::try_collect(value.len(), value.items().map(|item| picture(&item, settings)))?;
    let column = |column: usize| (column..value.len()).step_by(grid.columns);
    let widths: Vec<usize> = (0..grid.columns)
        .map(|at| column(at).map(|place| parts[place].width).max().unwrap_or(0))
        .collect();
    let heights: Vec<usize> = parts
        .chunks(grid.columns)
        .map(|row| row.iter().map(|part| part.height).max().unwrap_or(0))
        .collect();
    // Without boxes, a column with arrays in it has a space on each side, and others share one.
    let is_padded: Vec<bool> = (0..grid.columns)
        .map(|at| column(at).any(|place| value.item(place).array().is_some()))
        .collect();
    let (mut lefts, mut width) = (Vec::new(), 0);
    for at in 0..grid.columns {
        let before = if settings.boxes {
            1
        } else {
            usize::from(is_padded[at])
                + usize::from(at > 0 && (is_padded[at - 1] || !is_padded[at]))
                + usize::from(at > 0 && is_padded[at - 1] != is_padded[at])
        };
        lefts.push(width + before);
        width += before + widths[at];
    }
    width += usize::from(settings.boxes || is_padded[grid.columns - 1]);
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
    for (row, parts) in parts.chunks(grid.columns).enumerate() {
        y += gap(row);
        parts.iter().zip(&lefts).for_each(|(part, &x)| whole.paste(x, y, part));
        if settings.boxes {
            draw_rule(
                &mut whole,
                y - 1,
                if row == 0 || grid.breaks_before(row) > 0 {
                    ['┌', '┬', '┐']
                } else {
                    ['├', '┼', '┤']
                },
            );
            draw_rule(&mut whole, y + heights[row], ['└', '┴', '┘']);
            for (y, x) in (y..y + heights[row])
                .flat_map(|y| lefts.iter().chain([&width]).map(move |x| (y, x - 1)))
            {
                whole.set(x, y, '│');
            }
        }
        y += heights[row];
    }
    Ok(whole)
}
