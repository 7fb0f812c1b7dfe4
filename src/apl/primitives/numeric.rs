//! `⊥ ⊤ ⌹ ?`: the numeric functions that are not scalar.

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::Arguments;
use super::arithmetic::{Scalar, divide};
use crate::apl::array::{Axis, Value, memory};
use crate::apl::error::{Result, require};
use crate::machine::long_step::spend;

pub fn decode(left: &mut Value, of: Arguments) -> Result<Value> {
    let (right, tolerance) = (&*of.right, of.settings.tolerance);
    let (bases, digits) =
        (Axis::of(left.shape(), left.rank().saturating_sub(1)), Axis::of(right.shape(), 0));
    require!(
        bases.length == digits.length || bases.length == 1 || digits.length == 1,
        length,
        "there are {} bases for {} digits",
        bases.length,
        digits.length
    );
    let length = if bases.length == 1 { digits.length } else { bases.length };
    let shape = [&bases.removed(left.shape())[..], &digits.removed(right.shape())].concat();
    let number = |place: usize| {
        spend(length);
        (0..length).try_fold(Value::default(), |total, at| {
            let base = left.item(place / digits.inner * bases.length + at % bases.length);
            let digit = right.item(at % digits.length * digits.inner + place % digits.inner);
            Scalar::Plus.dyadic(&Scalar::Times.dyadic(&total, &base, tolerance)?, &digit, tolerance)
        })
    };
    let count = memory::count(&shape)?;
    Value::of(&shape, memory::try_collect(count, (0..count).map(number))?)
}

pub fn encode(left: &mut Value, of: Arguments) -> Result<Value> {
    let (right, bases) = (&*of.right, Axis::of(left.shape(), 0));
    let shape = [left.shape(), right.shape()].concat();
    let count = memory::count(&shape)?;
    let mut digits = memory::collect(count, std::iter::repeat_n(Value::default(), count))?;
    for (system, place) in
        (0..bases.inner).flat_map(|system| (0..right.len()).map(move |place| (system, place)))
    {
        let mut rest = right.item(place);
        spend(bases.length);
        for at in (0..bases.length).rev().map(|at| at * bases.inner + system) {
            let base = left.item(at);
            let digit = Scalar::Residue.dyadic(&base, &rest, 0.0)?;
            let others = Scalar::Minus.dyadic(&rest, &digit, 0.0)?;
            rest = if base.complex()? == Complex64::ZERO {
                others
            } else {
                Scalar::Divide.dyadic(&others, &base, 0.0)?
            };
            digits[at * right.len() + place] = digit;
        }
    }
    Value::of(&shape, digits)
}

/// With one base, it takes as many digits as the largest number needs.
pub fn inverse_decode(left: &mut Value, of: Arguments) -> Result<Value> {
    if left.rank() > 0 {
        return encode(left, of);
    }
    let base = left.real()?;
    require!(base >= 2.0, domain, "the base must be at least 2");
    let largest =
        of.right.items().try_fold(0.0, |largest, item| Ok(item.real()?.abs().max(largest)))?;
    let digits = std::iter::successors(Some(1.0), |power| Some(power * base))
        .take_while(|&power| power <= largest)
        .count();
    encode(&mut left.reshaped(&[digits])?, of)
}

pub fn deal(left: &mut Value, of: Arguments) -> Result<Value> {
    let (count, deck) = (left.integer()?, of.right.integer()?);
    require!((0..=deck).contains(&count), domain, "cannot deal {count} from {deck}");
    // A shuffle that stores only the cards that have moved.
    let (mut moved, settings) = (FxHashMap::default(), of.settings);
    memory::room::<[i64; 4]>(count as usize)?;
    let draw = |top: i64| {
        spend(1);
        let place = top + settings.random_below((deck - top) as u64) as i64;
        let under = moved.remove(&top).unwrap_or(top);
        (if place == top { under } else { moved.insert(place, under).unwrap_or(place) })
            + settings.origin as i64
    };
    Value::integers_of(&[count as usize], deck as u64, (0..count).map(draw))
}

fn columns(matrix: &Value) -> Result<Vec<Vec<Complex64>>> {
    require!(matrix.rank() <= 2, rank, "⌹ takes at most a matrix");
    let width = matrix.shape().get(1).copied().unwrap_or(1);
    memory::room::<Complex64>(matrix.len())?;
    (0..width)
        .map(|column| {
            spend(matrix.tally());
            (0..matrix.tally()).map(|row| matrix.item(row * width + column).complex()).collect()
        })
        .collect()
}

fn norm(column: &[Complex64]) -> f64 {
    column.iter().fold(0.0, |norm: f64, item| norm.hypot(item.norm()))
}

/// Gives what clears this column below a row, by subtracting the largest row there from the others.
fn elimination(column: &[Complex64]) -> impl Fn(&mut [Complex64]) + use<> {
    let by_size = |&a: &usize, &b: &usize| column[a].norm().total_cmp(&column[b].norm());
    let pivot = (0..column.len()).rev().max_by(by_size).unwrap_or(0);
    let mut factors: Vec<Complex64> =
        column.iter().map(|&item| divide(item, column[pivot])).collect();
    factors.swap(0, pivot);
    move |column| {
        column.swap(0, pivot);
        let top = column[0];
        column.iter_mut().zip(&factors).skip(1).for_each(|(item, factor)| *item -= factor * top);
    }
}

/// The same by a Householder reflection, which keeps lengths, as least squares needs.
fn reflection(column: &[Complex64]) -> impl Fn(&mut [Complex64]) + use<> {
    let size = norm(column);
    let mut mirror: Vec<Complex64> = column.iter().map(|item| item / size).collect();
    let first = mirror[0];
    mirror[0] += if first == Complex64::ZERO { Complex64::ONE } else { first / first.norm() };
    let scale = 2.0 / norm(&mirror).powi(2);
    move |column| {
        let along: Complex64 = mirror.iter().zip(&*column).map(|(a, b)| a.conj() * b).sum();
        column.iter_mut().zip(&mirror).for_each(|(item, part)| *item -= part * along * scale);
    }
}

/// Elimination rounds less, so a square matrix of small whole numbers tends to give exact results.
pub fn matrix_divide(left: &mut Value, of: Arguments) -> Result<Value> {
    let (mut matrix, mut targets, rows) = (columns(of.right)?, columns(left)?, of.right.tally());
    require!(left.tally() == rows, length, "the arguments must have as many rows as each other");
    require!(matrix.len() <= rows, length, "the matrix has more columns than rows");
    for at in 0..matrix.len() {
        let lower = &matrix[at][at..];
        require!(norm(lower) > 1e-14 * norm(&matrix[at]), domain, "the matrix is singular");
        let clear: &dyn Fn(&mut [Complex64]) =
            if matrix.len() == rows { &elimination(lower) } else { &reflection(lower) };
        for column in matrix[at..].iter_mut().chain(&mut targets) {
            spend(rows);
            clear(&mut column[at..]);
        }
    }
    for (target, at) in
        (0..targets.len()).flat_map(|target| (0..matrix.len()).rev().map(move |at| (target, at)))
    {
        spend(matrix.len());
        let known: Complex64 =
            (at + 1..matrix.len()).map(|later| matrix[later][at] * targets[target][later]).sum();
        targets[target][at] = divide(targets[target][at] - known, matrix[at][at]);
    }
    let shape =
        [of.right.shape(), left.shape()].map(|shape| shape.get(1..).unwrap_or_default()).concat();
    let items: Vec<Complex64> =
        (0..matrix.len()).flat_map(|row| targets.iter().map(move |target| target[row])).collect();
    require!(items.iter().all(|item| item.is_finite()), domain, "the result is too large");
    Value::of(&shape, items.into_iter().map(Value::from).collect())
}

pub fn matrix_inverse(of: Arguments) -> Result<Value> {
    let (rows, shape) =
        (of.right.tally(), of.right.shape().iter().rev().copied().collect::<Vec<_>>());
    let mut identity = Value::truths_of(
        &[rows, rows],
        (0..rows.saturating_mul(rows)).map(|place| place % (rows + 1) == 0),
    )?;
    matrix_divide(&mut identity, of)?.with_shape(&shape)
}
