//! `⊥ ⊤ ⌹ ?`: the numeric functions that are not scalar.

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::Arguments;
use super::arithmetic::Scalar;
use crate::apl::array::{Axis, Value, memory};
use crate::apl::error::{Result, require};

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
            (0..matrix.tally()).map(|row| matrix.item(row * width + column).complex()).collect()
        })
        .collect()
}

/// The least-squares solution, by Householder reflections.
pub fn matrix_divide(left: &mut Value, of: Arguments) -> Result<Value> {
    let (mut matrix, mut targets, rows) = (columns(of.right)?, columns(left)?, of.right.tally());
    require!(left.tally() == rows, length, "the arguments must have as many rows as each other");
    require!(matrix.len() <= rows, length, "the matrix has more columns than rows");
    let norm =
        |column: &[Complex64]| column.iter().fold(0.0, |norm: f64, item| norm.hypot(item.norm()));
    for at in 0..matrix.len() {
        let size = norm(&matrix[at][at..]);
        require!(size > 1e-14 * norm(&matrix[at]), domain, "the matrix is singular");
        let mut mirror: Vec<Complex64> = matrix[at][at..].iter().map(|item| item / size).collect();
        let phase = if mirror[0] == Complex64::ZERO {
            Complex64::ONE
        } else {
            mirror[0] / mirror[0].norm()
        };
        mirror[0] += phase;
        let scale = 2.0 / norm(&mirror).powi(2);
        for column in matrix[at..].iter_mut().chain(&mut targets) {
            let along: Complex64 =
                mirror.iter().zip(&column[at..]).map(|(a, b)| a.conj() * b).sum();
            column[at..]
                .iter_mut()
                .zip(&mirror)
                .for_each(|(item, part)| *item -= part * along * scale);
        }
    }
    for (target, at) in
        (0..targets.len()).flat_map(|target| (0..matrix.len()).rev().map(move |at| (target, at)))
    {
        let known: Complex64 =
            (at + 1..matrix.len()).map(|later| matrix[later][at] * targets[target][later]).sum();
        targets[target][at] = (targets[target][at] - known).fdiv(matrix[at][at]);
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
