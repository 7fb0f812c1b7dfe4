//! `⍳ ∊ ∪ ∩ ~ ≠ ⍷ ≡`: the functions that look for equal items.

use super::Arguments;
use super::lookup::{find_items, matches, range};
use super::nesting::cells;
use crate::apl::array::{Axis, Kind, Value, cross, memory, strides};
use crate::apl::error::{Result, require};

/// For each major cell, the first that is equal to it.
pub fn classify(value: &Value, tolerance: f64) -> Result<Vec<usize>> {
    if let Some(codes) = row_codes(value)? {
        return find_items(&codes, &codes, 0.0);
    }
    let items = if value.rank() <= 1 { value.clone() } else { cells(value, value.rank() - 1)? };
    find_items(&items, &items, tolerance)
}

/// Each row of a matrix of small whole numbers as one number, if they all fit.
fn row_codes(value: &Value) -> Result<Option<Value>> {
    let (&[rows, columns @ 1..=31], true) = (value.shape(), value.kind() <= Kind::Ints) else {
        return Ok(None);
    };
    let items = value.slice::<i32>()?;
    let (low, high) =
        items.iter().fold((0, 0), |(low, high), &item| (item.min(low), item.max(high)));
    let base = i64::from(high) - i64::from(low) + 1;
    let code = |row: &[i32]| {
        row.iter().fold(0, |code, &item| code * base + i64::from(item) - i64::from(low))
    };
    let largest = base.checked_pow(columns as u32).filter(|&largest| largest < 1 << 53);
    largest
        .map(|largest| Value::integers_of(&[rows], largest as u64, items.chunks(columns).map(code)))
        .transpose()
}

/// The major cells of `left`, and the cells of `right` that have their shape, as items.
pub fn comparable_cells(left: &Value, right: &Value) -> Result<(Value, Value)> {
    require!(
        left.rank() > 0 && right.rank() + 1 >= left.rank(),
        rank,
        "the right argument has no cells like those of the left"
    );
    require!(
        right.shape().ends_with(&left.shape()[1..]),
        length,
        "the cells of the two arguments differ in shape"
    );
    match left.rank() - 1 {
        0 => Ok((left.clone(), right.clone())),
        rank => Ok((cells(left, rank)?, cells(right, rank)?)),
    }
}

pub fn index_of(left: &mut Value, of: Arguments) -> Result<Value> {
    let (among, sought) = comparable_cells(left, of.right)?;
    Value::counts_of(
        sought.shape(),
        &find_items(&among, &sought, of.settings.tolerance)?,
        of.settings.origin,
    )
}

pub fn member(left: &mut Value, of: Arguments) -> Result<Value> {
    if left.kind().join(of.right.kind()) <= Kind::Ints {
        let (sought, among) = (left.slice::<i32>()?, of.right.slice::<i32>()?);
        // A bit for each number keeps the table in the cache.
        if let Some((low, span)) = range(&among, 8 * (sought.len() + among.len()), |&code| code) {
            let mut bits = vec![0u64; span / 64 + 1];
            let places = |code: &i32| {
                (
                    code.wrapping_sub(low) as u32 as usize / 64,
                    1 << (code.wrapping_sub(low) as u32 % 64),
                )
            };
            among.iter().map(places).for_each(|(word, bit)| bits[word] |= bit);
            return Value::truths_of(
                left.shape(),
                sought
                    .iter()
                    .map(places)
                    .map(|(word, bit)| bits.get(word).unwrap_or(&0) & bit != 0),
            );
        }
    }
    let places = find_items(of.right, left, of.settings.tolerance)?;
    Value::truths_of(left.shape(), places.iter().map(|&place| place < of.right.len()))
}

pub fn unique_mask(of: Arguments) -> Result<Value> {
    let firsts = classify(of.right, of.settings.tolerance)?;
    Value::truths_of(
        &[firsts.len()],
        firsts.iter().enumerate().map(|(place, &first)| place == first),
    )
}

pub fn unique(of: Arguments) -> Result<Value> {
    let firsts = classify(of.right, of.settings.tolerance)?.into_iter().enumerate();
    let runs: Vec<_> =
        firsts.filter(|(place, first)| place == first).map(|(place, _)| (place, 1)).collect();
    of.right.along(Axis::of(of.right.shape(), 0), &runs)
}

/// The items of a vector that are in another array, or those that are not.
fn sift(vector: &Value, other: &Value, keeps_found: bool, tolerance: f64) -> Result<Value> {
    require!(vector.rank() <= 1, rank, "expected a scalar or a vector");
    let found = find_items(other, vector, tolerance)?;
    let places: Vec<usize> =
        (0..found.len()).filter(|&place| (found[place] < other.len()) == keeps_found).collect();
    vector.select(&[places.len()], &places)
}

pub fn without(left: &mut Value, of: Arguments) -> Result<Value> {
    sift(left, of.right, false, of.settings.tolerance)
}

pub fn intersection(left: &mut Value, of: Arguments) -> Result<Value> {
    require!(of.right.rank() <= 1, rank, "expected a scalar or a vector");
    sift(left, of.right, true, of.settings.tolerance)
}

pub fn union(left: &mut Value, of: Arguments) -> Result<Value> {
    require!(left.rank() <= 1, rank, "expected a scalar or a vector");
    let others = sift(of.right, left, false, of.settings.tolerance)?;
    Value::joined(&[left.len() + others.len()], &[left.clone(), others])
}

pub fn find(left: &mut Value, of: Arguments) -> Result<Value> {
    let (right, shape) = (&*of.right, of.right.shape());
    let mut found = memory::collect(right.len(), std::iter::repeat_n(0i8, right.len()))?;
    if let Some(missing) = right.rank().checked_sub(left.rank()) {
        let pattern: Vec<usize> =
            std::iter::repeat_n(1, missing).chain(left.shape().iter().copied()).collect();
        let offsets = |count: &dyn Fn(usize) -> usize| {
            let axes = strides(shape).into_iter().enumerate();
            cross(
                &axes
                    .map(|(axis, stride)| (0..count(axis)).map(|at| at * stride).collect())
                    .collect::<Vec<_>>(),
            )
        };
        let inside = offsets(&|axis| pattern[axis])?;
        for corner in offsets(&|axis| (shape[axis] + 1).saturating_sub(pattern[axis].max(1)))? {
            let is_there = |(item, offset): (Value, &usize)| {
                matches(&item, &right.item(corner + offset), of.settings.tolerance)
            };
            found[corner] = left.items().zip(&inside).all(is_there).into();
        }
    }
    Value::of(shape, found)
}
