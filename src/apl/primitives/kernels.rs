//! The common scalar functions on whole buffers, as loops that the compiler vectorises.

use super::arithmetic::{Scalar, floor, is_near};
use crate::apl::array::{Data, Element, Kind, Value, memory};
use crate::apl::error::Result;

/// `None` leaves it to the slow way. One side may be a single item.
pub fn dyadic(
    function: Scalar,
    left: &Value,
    right: &Value,
    tolerance: f64,
) -> Result<Option<Data>> {
    let mut kind = left.kind().join(right.kind());
    if matches!(function, Scalar::And | Scalar::Or) {
        let Some((a, b)) = left.booleans().zip(right.booleans()) else { return Ok(None) };
        return if function == Scalar::And {
            zip(&a, &b, |a, b| a & b)
        } else {
            zip(&a, &b, |a, b| a | b)
        };
    } else if kind == Kind::Chars && matches!(function, Scalar::Equal | Scalar::Unequal) {
        return compare::<char>(function, &left.slice()?, &right.slice()?);
    }
    if kind == Kind::Bytes {
        if let Some(data) = bytes(function, &left.slice()?, &right.slice()?)? {
            return Ok(Some(data));
        }
        kind = Kind::Ints;
    }
    if kind == Kind::Ints
        && let Some(data) = ints(function, &left.slice()?, &right.slice()?)?
    {
        return Ok(Some(data));
    }
    if kind.is_real() {
        floats(function, &left.slice()?, &right.slice()?, tolerance)
    } else {
        Ok(None)
    }
}

#[inline(always)]
fn zip<T: Copy, R: Element>(
    a: &[T],
    b: &[T],
    mut apply: impl FnMut(T, T) -> R,
) -> Result<Option<Data>> {
    let mut results = memory::room(a.len().max(b.len()))?;
    match (a, b) {
        (&[a], _) => results.extend(b.iter().map(|&b| apply(a, b))),
        (_, &[b]) => results.extend(a.iter().map(|&a| apply(a, b))),
        _ => results.extend(a.iter().zip(b).map(|(&a, &b)| apply(a, b))),
    }
    Ok(Some(R::wrap(results)))
}

fn compare<T: Copy + Ord>(function: Scalar, a: &[T], b: &[T]) -> Result<Option<Data>> {
    match function {
        Scalar::Equal => zip(a, b, |a, b| i8::from(a == b)),
        Scalar::Unequal => zip(a, b, |a, b| i8::from(a != b)),
        Scalar::Less => zip(a, b, |a, b| i8::from(a < b)),
        Scalar::LessOrEqual => zip(a, b, |a, b| i8::from(a <= b)),
        Scalar::Greater => compare(Scalar::Less, b, a),
        Scalar::GreaterOrEqual => compare(Scalar::LessOrEqual, b, a),
        _ => Ok(None),
    }
}

macro_rules! integer_kernel {
    ($name:ident, $narrow:ty, $wide:ty) => {
        /// `None` also if a result might not fit.
        fn $name(function: Scalar, a: &[$narrow], b: &[$narrow]) -> Result<Option<Data>> {
            // A bound from the bits in use is cheaper than checking each result.
            let bound = |items: &[$narrow]| <$wide>::from(items.iter().fold(0, |bits, &n| bits | (n ^ (n >> (<$narrow>::BITS - 1))))) + 1;
            let fits = |largest: $wide| largest <= <$narrow>::MAX.into();
            match function {
                Scalar::Plus if fits(bound(a) + bound(b) - 1) => zip(a, b, <$narrow>::wrapping_add),
                Scalar::Minus if fits(bound(a) + bound(b) - 1) => zip(a, b, <$narrow>::wrapping_sub),
                Scalar::Times if fits(bound(a) * bound(b)) => zip(a, b, <$narrow>::wrapping_mul),
                Scalar::Maximum => zip(a, b, Ord::max),
                Scalar::Minimum => zip(a, b, Ord::min),
                Scalar::Residue if matches!(a, &[a] if a > 0 && a.count_ones() == 1) => zip(a, b, |a, b| b & (a - 1)),
                Scalar::Residue if a.iter().all(|&a| a > 0) => zip(a, b, |a, b| b.rem_euclid(a)),
                _ => compare(function, a, b),
            }
        }
    };
}

integer_kernel!(bytes, i8, i32);
integer_kernel!(ints, i32, i64);

fn floats(function: Scalar, a: &[f64], b: &[f64], tolerance: f64) -> Result<Option<Data>> {
    let near = |a, b| is_near(a, b, tolerance);
    match function {
        Scalar::Equal => zip(a, b, |a, b| i8::from(near(a, b))),
        Scalar::Unequal => zip(a, b, |a, b| i8::from(!near(a, b))),
        Scalar::Less => zip(a, b, |a, b| i8::from((a < b) & !near(a, b))),
        Scalar::LessOrEqual => zip(a, b, |a, b| i8::from((a < b) | near(a, b))),
        Scalar::Greater => floats(Scalar::Less, b, a, tolerance),
        Scalar::GreaterOrEqual => floats(Scalar::LessOrEqual, b, a, tolerance),
        Scalar::Plus => finite_zip(a, b, |a, b| a + b),
        Scalar::Minus => finite_zip(a, b, |a, b| a - b),
        Scalar::Times => finite_zip(a, b, |a, b| a * b),
        Scalar::Divide => finite_zip(a, b, |a, b| a / b),
        Scalar::Maximum | Scalar::Minimum | Scalar::Power | Scalar::Residue => {
            finite_zip(a, b, |a, b| function.on_reals(a, b, tolerance).unwrap_or(f64::NAN))
        }
        _ => Ok(None),
    }
}

#[inline(always)]
fn finite_zip(a: &[f64], b: &[f64], apply: impl Fn(f64, f64) -> f64) -> Result<Option<Data>> {
    // A number times zero is zero, unless it is infinite or not a number.
    let mut trouble = 0;
    let data = zip(a, b, |a, b| {
        let result = apply(a, b);
        trouble |= (result * 0.0).to_bits() << 1;
        result
    })?;
    Ok(data.filter(|_| trouble == 0))
}

/// Works in the buffer of an argument that nothing else shares, if no result can overflow.
pub fn in_place(function: Scalar, own: &mut Value, other: &Value) -> Option<()> {
    const SAFE: f64 = 1e150;
    let other = (matches!(function, Scalar::Plus | Scalar::Times) && other.kind().is_real())
        .then_some(other)?;
    let Data::Floats(own) = &mut own.unshared()?.data else { return None };
    let other = other.slice::<f64>().ok()?;
    let is_safe = |items: &[f64]| items.iter().fold(true, |all, item| all & (item.abs() < SAFE));
    (is_safe(own) && is_safe(&other)).then_some(())?;
    match (function, &*other) {
        (Scalar::Plus, &[b]) => own.iter_mut().for_each(|a| *a += b),
        (Scalar::Plus, other) => own.iter_mut().zip(other).for_each(|(a, b)| *a += b),
        (_, &[b]) => own.iter_mut().for_each(|a| *a *= b),
        (_, other) => own.iter_mut().zip(other).for_each(|(a, b)| *a *= b),
    }
    Some(())
}

pub fn monadic(function: Scalar, right: &Value, tolerance: f64) -> Result<Option<Value>> {
    let with_left = |function, left: f64| dyadic(function, &left.into(), right, tolerance);
    let data = match (function, right.kind()) {
        (_, kind) if !kind.is_real() => None,
        (Scalar::Plus, _) | (Scalar::Minimum | Scalar::Maximum, Kind::Bytes | Kind::Ints) => {
            return Ok(Some(right.clone()));
        }
        (Scalar::Minus, _) => with_left(function, 0.0)?,
        (Scalar::Divide, _) => with_left(function, 1.0)?,
        (Scalar::Not, _) if right.booleans().is_some() => with_left(Scalar::Equal, 0.0)?,
        (Scalar::Residue, Kind::Floats) => zip(&[0.0], &right.slice::<f64>()?, |_, b| b.abs())?,
        (Scalar::Minimum | Scalar::Maximum, _) => {
            let (sign, items) =
                (if function == Scalar::Minimum { 1.0 } else { -1.0 }, right.slice::<f64>()?);
            let largest = items.iter().fold(0.0, |largest, item| item.abs().max(largest)) + 1.0;
            let wholes = items.iter().map(|item| (sign * floor(sign * item, tolerance)) as i64);
            return (largest < 1e18)
                .then(|| Value::integers_of(right.shape(), largest as u64, wholes))
                .transpose();
        }
        _ => None,
    };
    data.map(|data| Value::new(right.shape(), data)).transpose()
}
