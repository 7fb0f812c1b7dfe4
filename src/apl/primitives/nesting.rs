//! `⊂ ⊆ ↑ ↓ ∊ ≡`: the functions that add, remove and measure nesting.

use rustc_hash::FxHashMap;

use super::Arguments;
use crate::apl::array::{Array, Axis, Shape, Value, memory};
use crate::apl::error::{Result, require};

/// The cells that have the last `rank` axes, as the items of an array with the others.
pub fn cells(value: &Value, rank: usize) -> Result<Value> {
    let (frame, shape) = value.shape().split_at(value.rank() - rank);
    let count = frame.iter().product();
    let cells = memory::try_collect(count, (0..count).map(|index| value.cell(rank, index)))?;
    Value::or_empty(frame, cells, || value.reshaped(shape))
}

/// Each item has these axes, in this order.
pub fn enclose_axes(value: &Value, axes: &[usize]) -> Result<Value> {
    let order: Vec<usize> =
        (0..value.rank()).filter(|axis| !axes.contains(axis)).chain(axes.iter().copied()).collect();
    let places: Vec<usize> =
        (0..value.rank()).filter_map(|axis| order.iter().position(|&old| old == axis)).collect();
    cells(&value.transposed(&places)?, axes.len())
}

pub fn enclose(of: Arguments) -> Result<Value> {
    match of.axis {
        Some(axes) => enclose_axes(of.right, &axes.axes(of.right.rank(), of.settings.origin)?),
        None => of.right.clone().enclosed(),
    }
}

pub fn nest(of: Arguments) -> Result<Value> {
    if of.right.is_nested() { Ok(of.right.clone()) } else { enclose(of) }
}

pub fn split(of: Arguments) -> Result<Value> {
    if of.right.rank() == 0 {
        enclose(of)
    } else {
        enclose_axes(of.right, &[of.axis_of(of.right.rank())?])
    }
}

/// One array from cells of any shapes, padded to the largest. There is at least one.
pub fn assemble(frame: &[usize], mut cells: Vec<Value>) -> Result<Value> {
    let rank = cells.iter().map(Value::rank).max().unwrap_or(0);
    let length = |cell: &Value, axis: usize| {
        (axis + cell.rank()).checked_sub(rank).map_or(1, |own| cell.shape()[own])
    };
    let largest: Shape = (0..rank)
        .map(|axis| cells.iter().map(|cell| length(cell, axis)).max().unwrap_or(0))
        .collect();
    let shape = [frame, &largest].concat();
    if memory::count(&shape)? == 0 {
        return Value::empty(&shape, &cells[0].first());
    }
    for cell in cells.iter_mut().filter(|cell| *cell.shape() != *largest) {
        *cell = cell.window(&largest, &vec![0; rank])?;
    }
    Value::joined(&shape, &cells)
}

/// A vector of texts as the rows of a matrix.
pub fn text_matrix(texts: &Value) -> Result<Value> {
    if texts.is_empty() {
        Value::empty(&[0, 0], &' '.into())
    } else {
        assemble(texts.shape(), texts.fields())
    }
}

pub fn mix(of: Arguments) -> Result<Value> {
    let (right, outer, origin) = (&*of.right, of.right.rank(), of.settings.origin);
    let mixed = match right.is_nested() {
        true if right.is_empty() => assemble(right.shape(), vec![right.first()])?,
        true => assemble(right.shape(), right.items().collect())?,
        false => return Ok(right.clone()),
    };
    let Some(axis) = of.axis else { return Ok(mixed) };
    let inner = mixed.rank() - outer;
    let places: Vec<usize> = if axis.len() == 1 {
        let first = (axis.single()?.real()? - origin as f64).ceil();
        require!((0.0..=outer as f64).contains(&first), index, "there is no such axis");
        (first as usize..first as usize + inner).collect()
    } else {
        axis.axes(mixed.rank(), origin)?
    };
    require!(places.len() == inner, length, "give a place for each axis of the items");
    let others = (0..mixed.rank()).filter(|axis| !places.contains(axis));
    mixed.transposed(&others.chain(places.iter().copied()).collect::<Vec<_>>())
}

pub fn enlist(of: Arguments) -> Result<Value> {
    fn gather(value: &Value, parts: &mut Vec<Value>) -> Result<()> {
        if value.is_nested() {
            return value.items().try_for_each(|item| gather(&item, parts));
        }
        parts.push(value.clone());
        memory::note(size_of::<Value>() * 2)
    }
    let mut parts = Vec::new();
    gather(of.right, &mut parts)?;
    if parts.is_empty() {
        let firsts = std::iter::successors(Some(of.right.first()), |item| {
            item.array().map(|_| item.first())
        });
        return Value::empty(&[0], &firsts.last().unwrap_or_default());
    }
    Value::joined(&[parts.iter().map(Value::len).sum()], &parts)
}

pub fn depth(of: Arguments) -> Result<Value> {
    /// With whether it is the same throughout. An array may be in another countless times.
    fn measure(value: &Value, known: &mut FxHashMap<*const Array, (usize, bool)>) -> (usize, bool) {
        let Some(array) = value.array().filter(|_| value.is_nested()) else {
            return (value.array().is_some().into(), true);
        };
        if let Some(&depth) = known.get(&std::ptr::from_ref(array)) {
            return depth;
        }
        let first = measure(&value.first(), known);
        let join = |(deepest, is_even): (usize, bool), (depth, is_so): (usize, bool)| {
            (deepest.max(depth), is_even && is_so && depth == first.0)
        };
        let (deepest, is_even) = value.items().map(|item| measure(&item, known)).fold(first, join);
        *known.entry(array).or_insert((deepest + 1, is_even))
    }
    let (depth, is_even) = measure(of.right, &mut FxHashMap::default());
    Ok(Value::Number(depth as f64 * if is_even { 1.0 } else { -1.0 }))
}

/// The marks, with one for each position along the axis if there was a single one.
fn marks(left: &Value, length: usize) -> Result<Vec<usize>> {
    require!(left.rank() <= 1, rank, "the left argument must be a scalar or a vector");
    if left.rank() == 0 { left.reshaped(&[length])?.counts() } else { left.counts() }
}

pub fn partitioned_enclose(left: &mut Value, of: Arguments) -> Result<Value> {
    let right =
        if of.right.rank() == 0 { of.right.reshaped(&[left.len()])? } else { of.right.clone() };
    let axis = Axis::of(right.shape(), of.axis_of(right.rank())?);
    let marks = marks(left, axis.length)?;
    require!(
        marks.len() <= axis.length + 1,
        length,
        "there are more marks than places between the items"
    );
    let count = marks.iter().fold(0, |total, mark| mark.saturating_add(total));
    let starts = memory::collect(
        count,
        marks.iter().enumerate().flat_map(|(at, &count)| std::iter::repeat_n(at, count)),
    )?;
    let piece = |at: usize| {
        right.along(axis, &[(starts[at], starts.get(at + 1).unwrap_or(&axis.length) - starts[at])])
    };
    Value::or_empty(&[count], memory::try_collect(count, (0..count).map(piece))?, || {
        right.along(axis, &[])
    })
}

pub fn partition(left: &mut Value, of: Arguments) -> Result<Value> {
    require!(of.right.rank() > 0, rank, "a scalar cannot be partitioned");
    let (right, axis) = (&*of.right, Axis::of(of.right.shape(), of.axis_of(of.right.rank())?));
    let marks = marks(&if left.len() == 1 { left.item(0) } else { left.clone() }, axis.length)?;
    require!(
        marks.len() == axis.length,
        length,
        "there are {} marks for {} items",
        marks.len(),
        axis.length
    );
    let mut runs: Vec<(usize, usize)> = Vec::new();
    for at in (0..marks.len()).filter(|&at| marks[at] > 0) {
        match runs.last_mut() {
            Some(run) if marks[at] <= marks[at - 1] => run.1 += 1,
            _ => runs.push((at, 1)),
        }
    }
    let shape = axis.resized(right.shape(), runs.len());
    let piece = |place: usize| {
        let (start, length) = runs[place / axis.inner % runs.len()];
        let first = (place / axis.inner / runs.len() * axis.length + start) * axis.inner
            + place % axis.inner;
        right.select(&[length], &(0..length).map(|at| first + at * axis.inner).collect::<Vec<_>>())
    };
    let count = memory::count(&shape)?;
    Value::or_empty(&shape, memory::try_collect(count, (0..count).map(piece))?, || {
        right.reshaped(&[0])
    })
}
