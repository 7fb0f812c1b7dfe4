//! Reductions, scans and products of scalar primitives, a buffer at a time.
//!
//! Each returns `None` to leave the work to the operator's general form.

use super::windows;
use crate::apl::array::{Axis, Bits, Data, Kind, Value, memory};
use crate::apl::error::Result;
use crate::apl::function::Function;
use crate::apl::primitives::pairs::{Pairing, vectorised};
use crate::apl::primitives::{Scalar, booleans, kernels, pervade};
use crate::apl::settings::Settings;
use crate::machine::long_step::spend;

/// A shorter row is not worth a call of a kernel.
const SHORTEST_ROW: usize = 8;

fn scalar(function: &Function) -> Option<Scalar> {
    function.as_primitive()?.scalar()
}

fn lines<T, R>(items: &[T], axis: Axis, fold: impl Fn(&[T]) -> R) -> Result<Vec<R>> {
    memory::collect(axis.outer, items.chunks(axis.length).map(fold))
}

/// The least, or else the greatest. Several at a time, so that the comparisons overlap.
fn extreme<T: Copy + PartialOrd + Into<f64>>(items: &[T], is_least: bool) -> f64 {
    fn by<T: Copy>(items: &[T], better: impl Fn(T, T) -> T) -> T {
        let (chunks, rest) = items.as_chunks::<16>();
        let lanes = chunks.iter().fold([items[0]; 16], |best, chunk| {
            std::array::from_fn(|lane| better(best[lane], chunk[lane]))
        });
        lanes.iter().chain(rest).fold(items[0], |best, &item| better(best, item))
    }
    match is_least {
        true => by(items, |a, b| if a < b { a } else { b }).into(),
        false => by(items, |a, b| if a > b { a } else { b }).into(),
    }
}

/// Several running totals, so that the additions overlap.
fn sum(items: &[f64]) -> f64 {
    let (chunks, rest) = items.as_chunks::<8>();
    let totals = chunks
        .iter()
        .fold([0.0; 8], |totals, chunk| std::array::from_fn(|lane| totals[lane] + chunk[lane]));
    totals.iter().chain(rest).rev().sum()
}

fn narrowed(numbers: Vec<f64>) -> Result<Option<Value>> {
    let are_finite = numbers.iter().all(|number| number.is_finite());
    are_finite
        .then(|| {
            Value::vector(memory::collect(numbers.len(), numbers.into_iter().map(Value::from))?)
        })
        .transpose()
}

/// The result has the right items, in any shape.
pub fn reduce(
    function: &Function,
    array: &Value,
    axis: Axis,
    (size, is_reversed): (usize, bool),
    tolerance: f64,
) -> Result<Option<Value>> {
    if function.as_primitive().is_some_and(|primitive| primitive.glyph == ",")
        && array.len() == size
        && size > 1
        && !is_reversed
    {
        let parts = array.slice::<Value>()?;
        let join = || Value::joined(&[parts.iter().map(Value::len).sum()], &parts)?.enclosed();
        return parts.iter().all(|part| part.rank() <= 1).then(join).transpose();
    }
    if let Some(glyph @ ("⊢" | "⊣")) = function.as_primitive().map(|primitive| primitive.glyph)
    {
        let first = if (glyph == "⊢") != is_reversed { size - 1 } else { 0 };
        return array.along(axis, &[(first, axis.length + 1 - size)]).map(Some);
    }
    let (Some(function), Some(data)) = (scalar(function), array.array().map(|array| &array.data))
    else {
        return Ok(None);
    };
    let parts = axis.length + 1 - size;
    if size == array.len()
        && let Some(result) = array.packed().and_then(|bits| booleans::reduce(function, bits))
    {
        return Ok(Some(result.into()));
    } else if parts > 1
        && size > 2
        && let Some(result) = windows::reduce(function, array, axis, size)?
    {
        return Ok(Some(result));
    } else if parts > 1 || axis.inner > 1 || is_reversed {
        let slice =
            |at: usize| array.along(axis, &[(if is_reversed { size - 1 - at } else { at }, parts)]);
        let fold = || {
            (0..size - 1).rev().try_fold(slice(size - 1)?, |so_far, at| {
                pervade::dyadic(function, &slice(at)?, &so_far, tolerance)
            })
        };
        return (axis.outer * parts * axis.inner >= SHORTEST_ROW).then(fold).transpose();
    }
    narrowed(match (function, data) {
        (Scalar::Plus, Data::Bytes(items)) => {
            let piece =
                |piece: &[i8]| f64::from(piece.iter().map(|&item| i32::from(item)).sum::<i32>());
            lines(items, axis, |line| line.chunks(1 << 16).map(piece).sum())?
        }
        (Scalar::Plus, Data::Ints(items)) => {
            lines(items, axis, |line| line.iter().map(|&item| i64::from(item)).sum::<i64>() as f64)?
        }
        (Scalar::Plus, Data::Floats(items)) => lines(items, axis, sum)?,
        (Scalar::Minimum | Scalar::Maximum, Data::Ints(items)) => {
            lines(items, axis, |line| extreme(line, function == Scalar::Minimum))?
        }
        (Scalar::Minimum | Scalar::Maximum, Data::Floats(items)) => {
            lines(items, axis, |line| extreme(line, function == Scalar::Minimum))?
        }
        (Scalar::And | Scalar::Or, _) if let Some(bits) = array.booleans() => {
            lines(&bits, axis, |line| {
                f64::from(if function == Scalar::Or {
                    line.contains(&1)
                } else {
                    !line.contains(&0)
                })
            })?
        }
        _ if data.kind().is_real() => {
            let apply = |so_far, item: &f64| function.on_reals(*item, so_far, tolerance);
            let fold = |line: &[f64]| {
                line[..size - 1].iter().rev().try_fold(line[size - 1], apply).unwrap_or(f64::NAN)
            };
            lines(&array.slice::<f64>()?, axis, fold)?
        }
        _ => return Ok(None),
    })
}

fn running<T: Copy, R: Copy>(
    items: &[T],
    axis: Axis,
    first: impl Fn(T) -> R,
    next: impl Fn(R, T, usize) -> R,
) -> Result<Vec<R>> {
    let mut results: Vec<R> = memory::room(items.len())?;
    for block in items.chunks(axis.length * axis.inner) {
        if axis.inner == 1 {
            let mut so_far = first(block[0]);
            results.push(so_far);
            results.extend(block[1..].iter().zip(1..).map(|(&item, at)| {
                so_far = next(so_far, item, at);
                so_far
            }));
        } else {
            results.extend(block[..axis.inner].iter().map(|&item| first(item)));
            for (place, &item) in block.iter().enumerate().skip(axis.inner) {
                results.push(next(results[results.len() - axis.inner], item, place / axis.inner));
            }
        }
    }
    Ok(results)
}

/// Where each item of the result follows from the one before.
pub fn scan(
    function: &Function,
    array: &Value,
    axis: Axis,
    tolerance: f64,
) -> Result<Option<Value>> {
    let Some(function) = scalar(function).filter(|_| array.kind().is_real()) else {
        return Ok(None);
    };
    if array.len() == axis.length
        && axis.length >= Bits::FEWEST
        && let Some(bits) = booleans::scan(function, array)
    {
        return Value::new(array.shape(), bits.into()).map(Some);
    }
    let on_bits = |next: fn(i8, i8) -> i8| {
        array
            .booleans()
            .map(|bits| running(&bits, axis, |bit| bit, |so_far, bit, _| next(so_far, bit)))
    };
    let bits = match function {
        Scalar::And => on_bits(|a, b| a & b),
        Scalar::Or => on_bits(|a, b| a | b),
        Scalar::Unequal => on_bits(|a, b| a ^ b),
        Scalar::Equal => on_bits(|a, b| 1 ^ a ^ b),
        Scalar::Less => on_bits(|a, b| a | b).transpose()?.map(|seen| {
            let is_first = |place: usize| {
                (place / axis.inner).is_multiple_of(axis.length) || seen[place - axis.inner] == 0
            };
            memory::collect(
                seen.len(),
                (0..seen.len()).map(|place| seen[place] & i8::from(is_first(place))),
            )
        }),
        _ => None,
    };
    if let Some(bits) = bits {
        return Value::of(array.shape(), bits?).map(Some);
    } else if function == Scalar::Plus && array.kind() <= Kind::Ints {
        let items = array.slice::<i32>()?;
        let largest = items.iter().fold(0, |bits, item| bits | item.unsigned_abs());
        return Some(match u64::from(largest).saturating_mul(axis.length as u64) {
            ..0x8000_0000 => Value::of(
                array.shape(),
                running(&items, axis, |item| item, |total, item, _| total + item)?,
            ),
            _ => Value::of(
                array.shape(),
                running(&items, axis, f64::from, |total, item, _| total + f64::from(item))?,
            ),
        })
        .transpose();
    }
    let (items, same) = (array.slice::<f64>()?, |item| item);
    let results = match function {
        Scalar::Plus => running(&items, axis, same, |total, item, _| total + item)?,
        Scalar::Minus => {
            running(
                &items,
                axis,
                same,
                |total, item, at| if at % 2 == 0 { total + item } else { total - item },
            )?
        }
        Scalar::Times | Scalar::Maximum | Scalar::Minimum => {
            running(&items, axis, same, |so_far, item, _| {
                function.on_reals(so_far, item, tolerance).unwrap_or(f64::NAN)
            })?
        }
        _ => return Ok(None),
    };
    // What has overflowed stays so to the end of its line.
    let mut ends = results
        .chunks(axis.length * axis.inner)
        .flat_map(|block| &block[block.len() - axis.inner..]);
    ends.all(|result| result.is_finite()).then(|| Value::of(array.shape(), results)).transpose()
}

/// Gathers rows as they are made, widening what it has when one needs that.
fn stack_rows(frame: &[usize], rows: impl Iterator<Item = Result<Value>>) -> Result<Value> {
    let (count, mut data) = (memory::count(frame)?, Data::empty(Kind::Bytes));
    for row in rows {
        let (row, is_first) = (row?, data.len() == 0);
        let kind = if is_first { row.kind() } else { data.kind().join(row.kind()) };
        if is_first || kind != data.kind() {
            let narrower = std::mem::replace(&mut data, Data::with_room(kind, count)?);
            data.extend(&Value::new(&[narrower.len()], narrower)?);
        }
        data.extend(&row);
    }
    Value::new(frame, data)
}

pub fn outer(
    function: &Function,
    left: &Value,
    right: &Value,
    frame: &[usize],
    tolerance: f64,
) -> Result<Option<Value>> {
    let Some(function) = scalar(function).filter(|_| !left.is_empty() && !right.is_empty()) else {
        return Ok(None);
    };
    let data = kernels::dyadic(function, (left, right), Pairing::EachWithAll, tolerance)?;
    data.map(|data| Value::new(frame, data)).transpose()
}

/// Each item folds a row and a column from their ends. Rows go in bands, so that the right
/// argument passes through the cache once for each band.
fn product(
    (left, rows): (&[f64], Axis),
    (right, columns): (&[f64], Axis),
    start: f64,
    next: impl Fn(f64, f64, f64) -> f64,
) -> Result<Vec<f64>> {
    const BAND: usize = 8;
    let count = memory::count(&[rows.outer, columns.inner])?;
    let mut results = memory::collect(count, std::iter::repeat_n(start, count))?;
    for (band, totals) in
        left.chunks(BAND * rows.length).zip(results.chunks_mut(BAND * columns.inner))
    {
        for (at, others) in right.chunks(columns.inner).enumerate().rev() {
            spend(totals.len());
            vectorised(|| {
                for (row, totals) in band.chunks(rows.length).zip(totals.chunks_mut(columns.inner))
                {
                    let own = row[at];
                    totals
                        .iter_mut()
                        .zip(others)
                        .for_each(|(total, &other)| *total = next(*total, own, other));
                }
            });
        }
    }
    Ok(results)
}

pub fn inner(
    (f, g): (&Function, &Function),
    (left, rows): (&Value, Axis),
    (right, columns): (&Value, Axis),
    frame: &[usize],
    tolerance: f64,
) -> Result<Option<Value>> {
    let are_plain = rows.length == columns.length
        && !left.is_empty()
        && !right.is_empty()
        && !left.is_nested()
        && !right.is_nested();
    let Some((f, g)) = scalar(f).zip(scalar(g)).filter(|_| are_plain && rows.length > 1) else {
        return Ok(None);
    };
    if (f, g) == (Scalar::Plus, Scalar::Times) && left.kind().join(right.kind()).is_real() {
        let results =
            product((&left.slice()?, rows), (&right.slice()?, columns), 0.0, |total, a, b| {
                total + a * b
            })?;
        return narrowed(results)?.map(|results| results.with_shape(frame)).transpose();
    }
    if let (Scalar::Minimum | Scalar::Maximum, Scalar::Plus) = (f, g)
        && left.kind().join(right.kind()).is_real()
    {
        let (left, right) = (left.slice::<f64>()?, right.slice::<f64>()?);
        let results = match f {
            Scalar::Minimum => {
                product((&left, rows), (&right, columns), f64::INFINITY, |best, a, b| {
                    if a + b < best { a + b } else { best }
                })?
            }
            _ => product((&left, rows), (&right, columns), f64::NEG_INFINITY, |best, a, b| {
                if a + b > best { a + b } else { best }
            })?,
        };
        return narrowed(results)?.map(|results| results.with_shape(frame)).transpose();
    }
    let cells = (0..columns.length).map(|at| right.cell(right.rank() - 1, at));
    let cells = if columns.inner >= SHORTEST_ROW {
        cells.collect::<Result<Vec<_>>>()?
    } else {
        return Ok(None);
    };
    let row = |row: usize| {
        let mut terms = cells.iter().enumerate().rev().map(|(at, cell)| {
            pervade::dyadic(g, &left.item(row * rows.length + at), cell, tolerance)
        });
        let last = terms.next().unwrap_or(Ok(Value::default()))?;
        terms.try_fold(last, |so_far, term| pervade::dyadic(f, &term?, &so_far, tolerance))
    };
    stack_rows(frame, (0..rows.outer).map(row)).map(Some)
}

/// Applies a primitive without the evaluator, unless it needs that or draws random numbers.
pub fn directly(
    function: &Function,
    settings: &Settings,
) -> Option<impl FnMut(Option<Value>, Value) -> Option<Value> + use<>> {
    const UNITS_PER_CALL: usize = 20;
    let primitive = function.as_primitive().filter(|own| !own.is_special() && own.glyph != "?")?;
    let mut settings = *settings;
    Some(move |mut left: Option<Value>, mut right: Value| {
        spend(UNITS_PER_CALL + right.len());
        primitive.apply(left.as_mut(), &mut right, None, &mut settings).ok()
    })
}

/// A scalar function of cells, each with their rank, where one side only has to be repeated.
pub fn rank(
    function: &Function,
    left: (&Value, usize),
    right: (&Value, usize),
    settings: &Settings,
) -> Option<Value> {
    let function = scalar(function).filter(|_| !left.0.is_empty() && !right.0.is_empty())?;
    let [(left_frame, left_cell), (right_frame, right_cell)] =
        [left, right].map(|(value, rank)| value.shape().split_at(value.rank() - rank));
    let frame = if left_frame.is_empty() { right_frame } else { left_frame };
    let cell = if left_cell.is_empty() { right_cell } else { left_cell };
    let shape = [frame, cell].concat();
    let spread = |value: &Value, own_frame: &[usize], own_cell: &[usize]| match (
        own_frame == frame,
        own_cell == cell,
    ) {
        (true, true) => Some(value.clone()),
        (false, true) if own_frame.is_empty() => value.reshaped(&shape).ok(),
        (true, false) if own_cell.is_empty() => {
            let places = (0..value.len())
                .flat_map(|place| std::iter::repeat_n(place, cell.iter().product()));
            value.select(&shape, &memory::collect(memory::count(&shape).ok()?, places).ok()?).ok()
        }
        _ => None,
    };
    let (left, right) =
        (spread(left.0, left_frame, left_cell)?, spread(right.0, right_frame, right_cell)?);
    pervade::dyadic(function, &left, &right, settings.tolerance).ok()
}
