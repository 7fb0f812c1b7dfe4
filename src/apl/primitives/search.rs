//! `⍳ ∊ ∪ ∩ ~ ≠ ⍷ ≡`: the functions that look for equal items.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::Arguments;
use super::arithmetic::are_equal;
use super::nesting::cells;
use crate::apl::array::{Array, Axis, Kind, Value, cross, memory, strides};
use crate::apl::error::{Result, require};

/// With this few on either side, a table costs more than it saves.
const FEW: usize = 6;

/// The low bits of a number that its hash leaves out. That is more than any tolerance.
const FUZZY_BITS: u32 = 24;

pub fn matches(a: &Value, b: &Value, tolerance: f64) -> bool {
    /// `same` has the pairs found equal, since an array may be in another countless times.
    fn compare(
        a: &Value,
        b: &Value,
        tolerance: f64,
        same: &mut FxHashSet<[*const Array; 2]>,
    ) -> bool {
        let (Some(x), Some(y)) = (a.array(), b.array()) else {
            return a.array().is_none() && b.array().is_none() && are_equal(a, b, tolerance);
        };
        match (a.kind(), b.kind()) {
            _ if x.shape != y.shape => false,
            _ if std::ptr::eq(x, y) || (a.is_nested() && !same.insert([x, y])) => true,
            _ if a.is_empty() => compare(&a.first(), &b.first(), tolerance, same),
            (Kind::Bytes, Kind::Bytes) => a.slice::<i8>() == b.slice(),
            (Kind::Chars, Kind::Chars) => a.slice::<char>() == b.slice(),
            _ => a.items().zip(b.items()).all(|(a, b)| compare(&a, &b, tolerance, same)),
        }
    }
    compare(a, b, tolerance, &mut FxHashSet::default())
}

/// For each item of `sought`, the first equal item of `among`, or the count of those.
pub fn find_items(among: &Value, sought: &Value, tolerance: f64) -> Result<Vec<usize>> {
    let (missing, count) = (among.len(), sought.len());
    match among.kind().join(sought.kind()) {
        Kind::Bytes | Kind::Ints => {
            find_codes(&among.slice::<i32>()?, &sought.slice()?, |&code| code)
        }
        Kind::Chars => find_codes(&among.slice::<char>()?, &sought.slice()?, |&code| code as i32),
        _ if missing.min(count) <= FEW => {
            let find =
                |item: Value| among.items().position(|other| matches(&other, &item, tolerance));
            memory::collect(count, sought.items().map(|item| find(item).unwrap_or(missing)))
        }
        _ => {
            let mut table: FxHashMap<u64, smallvec::SmallVec<[usize; 1]>> = FxHashMap::default();
            for (place, item) in among.items().enumerate() {
                let alike = table.entry(hash(&item, 1.0)).or_default();
                if !alike.iter().any(|&other| matches(&among.item(other), &item, 0.0)) {
                    alike.push(place);
                }
            }
            let find = |item: Value| {
                let scales: &[f64] = if item.array().is_some() {
                    &[1.0]
                } else {
                    &[1.0 - 2.0 * tolerance, 1.0 + 2.0 * tolerance]
                };
                let alike =
                    scales.iter().filter_map(|&scale| table.get(&hash(&item, scale))).flatten();
                alike.copied().filter(|&other| matches(&among.item(other), &item, tolerance)).min()
            };
            memory::collect(count, sought.items().map(|item| find(item).unwrap_or(missing)))
        }
    }
}

/// Inside an array only what is compared exactly counts, and only near the top.
fn hash(item: &Value, scale: f64) -> u64 {
    fn feed(value: &Value, levels: usize, hasher: &mut FxHasher) {
        match value {
            Value::Char(character) => character.hash(hasher),
            // A whole number is in the middle of its bucket, and so is anything near it.
            Value::Number(number) if number.abs() < 1e8 => {
                ((number * 8.0 + 0.4142).floor() as i64).hash(hasher)
            }
            Value::Array(_) if levels > 0 => {
                value.items().for_each(|item| feed(&item, levels - 1, hasher))
            }
            _ => {}
        }
    }
    let mut hasher = FxHasher::default();
    match item {
        Value::Number(_) | Value::Complex(_) => {
            ((item.complex().unwrap_or_default().norm() * scale).to_bits() >> FUZZY_BITS)
                .hash(&mut hasher)
        }
        _ => feed(item, 3, &mut hasher),
    }
    hasher.finish()
}

/// The least code, and how far the greatest is from it, if a table of them would be small enough.
fn range<T>(among: &[T], sought: usize, code: impl Fn(&T) -> i32) -> Option<(i32, usize)> {
    let (low, high) = (among.iter().map(&code).min()?, among.iter().map(&code).max()?);
    Some((low, high.abs_diff(low) as usize)).filter(|(_, span)| *span <= 4 * (among.len() + sought))
}

fn find_codes<T>(among: &[T], sought: &[T], code: impl Fn(&T) -> i32 + Copy) -> Result<Vec<usize>> {
    let (missing, codes) = (among.len(), sought.iter().map(code));
    let firsts_last = among.iter().map(code).enumerate().rev();
    if missing.min(sought.len()) <= FEW {
        memory::collect(
            sought.len(),
            codes.map(|wanted| {
                among.iter().position(|item| code(item) == wanted).unwrap_or(missing)
            }),
        )
    } else if let (Some((low, span)), Ok(none)) =
        (range(among, sought.len(), code), u32::try_from(missing))
    {
        let mut table = memory::collect(span + 1, std::iter::repeat_n(none, span + 1))?;
        firsts_last.for_each(|(place, code)| table[code.abs_diff(low) as usize] = place as u32);
        memory::collect(
            sought.len(),
            codes.map(|code| {
                *table.get(code.wrapping_sub(low) as u32 as usize).unwrap_or(&none) as usize
            }),
        )
    } else {
        let table: FxHashMap<i32, usize> = firsts_last.map(|(place, code)| (code, place)).collect();
        memory::collect(sought.len(), codes.map(|code| *table.get(&code).unwrap_or(&missing)))
    }
}

/// For each major cell, the first that is equal to it.
pub fn classify(value: &Value, tolerance: f64) -> Result<Vec<usize>> {
    let items = if value.rank() <= 1 { value.clone() } else { cells(value, value.rank() - 1)? };
    find_items(&items, &items, tolerance)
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
