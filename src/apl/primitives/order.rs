//! `⍋ ⍒ ⍸`: the functions that put arrays in order.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::nesting::cells;
use super::search::comparable_cells;
use super::{Arguments, radix};
use crate::apl::array::{Kind, Value, memory, strides};
use crate::apl::error::{Result, require};
use crate::machine::long_step::spend;

/// Dyalog's total order: numbers before characters, and arrays as words in a dictionary.
pub fn compare(a: &Value, b: &Value) -> Ordering {
    spend(1);
    match (a, b) {
        (Value::Char(a), Value::Char(b)) => a.cmp(b),
        (Value::Array(x), Value::Array(y)) if std::rc::Rc::ptr_eq(x, y) => Ordering::Equal,
        _ if a.is_empty() && b.is_empty() => compare(&a.first(), &b.first())
            .then_with(|| a.shape().iter().rev().cmp(b.shape().iter().rev())),
        (Value::Array(_), _) | (_, Value::Array(_)) => {
            let rank = a.rank().max(b.rank());
            let [x, y] =
                [a, b].map(|value| [&vec![1; rank - value.rank()][..], value.shape()].concat());
            (b.is_empty().cmp(&a.is_empty()))
                .then_with(|| compare_cells((a, &x, 0), (b, &y, 0)))
                .then_with(|| x.cmp(&y))
                .then(a.rank().cmp(&b.rank()))
        }
        (Value::Space(a), Value::Space(b)) => a.id.cmp(&b.id),
        (Value::Space(_), _) => Ordering::Less,
        (_, Value::Space(_)) | (Value::Char(_), _) => Ordering::Greater,
        (_, Value::Char(_)) => Ordering::Less,
        _ => {
            let [a, b] = [a, b]
                .map(|number| number.complex().map_or((0.0, 0.0), |number| (number.re, number.im)));
            a.partial_cmp(&b).unwrap_or(Ordering::Equal)
        }
    }
}

/// Each is an array, the shape of a cell of it, and which cell.
fn compare_cells(
    (a, x, i): (&Value, &[usize], usize),
    (b, y, j): (&Value, &[usize], usize),
) -> Ordering {
    let (Some((&m, x)), Some((&n, y))) = (x.split_first(), y.split_first()) else {
        return compare(&a.item(i), &b.item(j));
    };
    let mut orders = (0..m.min(n)).map(|at| compare_cells((a, x, i * m + at), (b, y, j * n + at)));
    orders.find(|order| order.is_ne()).unwrap_or(m.cmp(&n))
}

/// By the high half of each number, and then by the low half where those tie.
fn grade_reals(numbers: &[f64], descends: bool, origin: i32) -> Result<Vec<i32>> {
    let flip = if descends { u64::MAX } else { 0 };
    let key = |number: f64| {
        (number + 0.0).to_bits() ^ flip ^ if number < 0.0 { u64::MAX } else { 1 << 63 }
    };
    let mut order = radix::grade(numbers, |number| (key(number) >> 32) as u32, origin)?;
    let mut keys = memory::collect(
        order.len(),
        order.iter().map(|place| key(numbers[(place - origin) as usize])),
    )?;
    let mut places = &mut order[..];
    for ties in keys.chunk_by_mut(|a, b| a >> 32 == b >> 32) {
        spend(ties.len());
        let (own, rest) = places.split_at_mut(ties.len());
        places = rest;
        if !ties.is_sorted() {
            ties.iter_mut().zip(&*own).for_each(|(key, &place)| *key = *key << 32 | place as u64);
            ties.sort_unstable();
            own.iter_mut().zip(ties).for_each(|(place, key)| *place = *key as i32);
        }
    }
    Ok(order)
}

fn grade_of(value: &Value, descends: bool, origin: usize) -> Result<Value> {
    require!(value.rank() > 0, rank, "a scalar cannot be graded");
    let (count, flip) = (value.tally(), if descends { u32::MAX } else { 0 });
    let (first, whole) = (origin as i32, |number: i32| number as u32 ^ 1 << 31 ^ flip);
    let order = match value.kind() {
        _ if value.rank() > 1 || count >= i32::MAX as usize => None,
        Kind::Bytes => {
            Some(radix::grade(&value.slice::<i8>()?, |number| whole(number.into()), first)?)
        }
        Kind::Ints => Some(radix::grade(&value.slice()?, whole, first)?),
        Kind::Chars => Some(radix::grade(
            &value.slice::<char>()?,
            |character| u32::from(character) ^ flip,
            first,
        )?),
        Kind::Floats => Some(grade_reals(&value.slice()?, descends, first)?),
        _ => None,
    };
    if let Some(order) = order {
        return if count < 0x80 {
            Value::integers_of(&[count], count as u64, order.into_iter().map(i64::from))
        } else {
            Value::vector(order)
        };
    }
    let (mut order, cell) = (memory::collect(count, 0..count)?, &value.shape()[1..]);
    order.sort_by(|&a, &b| {
        let (a, b) = if descends { (b, a) } else { (a, b) };
        compare_cells((value, cell, a), (value, cell, b))
    });
    Value::counts_of(&[count], &order, origin)
}

pub fn grade<const DESCENDS: bool>(of: Arguments) -> Result<Value> {
    grade_of(of.right, DESCENDS, of.settings.origin)
}

/// The alphabet's last axis matters most. A character ranks by its least index along each axis.
pub fn grade_by<const DESCENDS: bool>(alphabet: &mut Value, of: Arguments) -> Result<Value> {
    let (right, shape) = (&*of.right, alphabet.shape());
    require!(
        alphabet.kind() == Kind::Chars && right.kind() == Kind::Chars,
        domain,
        "both arguments must be characters"
    );
    require!(alphabet.rank() > 0 && right.rank() > 0, rank, "neither argument may be a scalar");
    let (letters, text, mut keys) = (alphabet.slice::<char>()?, right.slice::<char>()?, Vec::new());
    for (&length, stride) in shape.iter().zip(strides(shape)).rev() {
        let mut ranks = FxHashMap::default();
        for (place, &letter) in letters.iter().enumerate() {
            let rank = ranks.entry(letter).or_insert(length);
            *rank = (place / stride % length).min(*rank);
        }
        let key: Vec<usize> =
            text.iter().map(|letter| *ranks.get(letter).unwrap_or(&length)).collect();
        keys.push(Value::counts_of(&[key.len()], &key, 0)?);
    }
    let keys =
        Value::joined(&[keys.len(), right.tally(), right.shape()[1..].iter().product()], &keys)?;
    grade_of(&cells(&keys.transposed(&[1, 0, 2])?, 2)?, DESCENDS, of.settings.origin)
}

pub fn interval_index(left: &mut Value, of: Arguments) -> Result<Value> {
    let (edges, sought) = comparable_cells(left, of.right)?;
    let edges = edges.slice::<Value>()?;
    require!(
        edges.is_sorted_by(|a, b| compare(a, b).is_le()),
        domain,
        "the left argument must be in ascending order"
    );
    let interval = |item: Value| {
        (edges.partition_point(|edge| compare(edge, &item).is_le()) + of.settings.origin) as i64 - 1
    };
    Value::integers_of(sought.shape(), edges.len() as u64, sought.items().map(interval))
}
