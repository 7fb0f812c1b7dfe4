//! The common scalar functions on whole buffers, as loops that the compiler vectorises.

use super::arithmetic::{Scalar, floor, is_near};
use crate::apl::array::{Data, Element, Kind, Value, memory};
use crate::apl::error::Result;

/// Which items of the two sides meet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pairing {
    /// One side may be a single item.
    InOrder,
    EachWithAll,
}

#[derive(Clone, Copy)]
struct Pairs<'a, T>(&'a [T], &'a [T], Pairing);

/// `None` leaves it to the slow way.
pub fn dyadic(
    function: Scalar,
    (left, right): (&Value, &Value),
    pairing: Pairing,
    tolerance: f64,
) -> Result<Option<Data>> {
    let kind = left.kind().join(right.kind());
    if matches!(function, Scalar::And | Scalar::Or) {
        let Some((a, b)) = left.booleans().zip(right.booleans()) else { return Ok(None) };
        let pairs = Pairs(&a, &b, pairing);
        return if function == Scalar::And {
            pairs.map(|a, b| a & b)
        } else {
            pairs.map(|a, b| a | b)
        };
    } else if kind == Kind::Chars && matches!(function, Scalar::Equal | Scalar::Unequal) {
        return compare::<char>(function, Pairs(&left.slice()?, &right.slice()?, pairing));
    }
    if kind == Kind::Bytes
        && let Some(data) = bytes(function, Pairs(&left.slice()?, &right.slice()?, pairing))?
    {
        return Ok(Some(data));
    }
    if kind <= Kind::Ints
        && let Some(data) = ints(function, Pairs(&left.slice()?, &right.slice()?, pairing))?
    {
        return Ok(Some(data));
    }
    if kind.is_real() {
        floats(function, Pairs(&left.slice()?, &right.slice()?, pairing), tolerance)
    } else {
        Ok(None)
    }
}

impl<T: Copy> Pairs<'_, T> {
    #[inline(always)]
    fn map<R: Element>(self, mut apply: impl FnMut(T, T) -> R) -> Result<Option<Data>> {
        let Self(a, b, pairing) = self;
        let is_product = pairing == Pairing::EachWithAll || a.len() == 1 || b.len() == 1;
        let mut results =
            memory::room(if is_product { a.len().saturating_mul(b.len()) } else { a.len() })?;
        match b {
            &[b] => results.extend(a.iter().map(|&a| apply(a, b))),
            _ if is_product => {
                a.iter().for_each(|&a| results.extend(b.iter().map(|&b| apply(a, b))))
            }
            _ => results.extend(a.iter().zip(b).map(|(&a, &b)| apply(a, b))),
        }
        Ok(Some(R::wrap(results)))
    }
}

fn compare<T: Copy + Ord>(function: Scalar, pairs: Pairs<T>) -> Result<Option<Data>> {
    match function {
        Scalar::Equal => pairs.map(|a, b| i8::from(a == b)),
        Scalar::Unequal => pairs.map(|a, b| i8::from(a != b)),
        Scalar::Less => pairs.map(|a, b| i8::from(a < b)),
        Scalar::LessOrEqual => pairs.map(|a, b| i8::from(a <= b)),
        Scalar::Greater => pairs.map(|a, b| i8::from(a > b)),
        Scalar::GreaterOrEqual => pairs.map(|a, b| i8::from(a >= b)),
        _ => Ok(None),
    }
}

macro_rules! integer_kernel {
    ($name:ident, $narrow:ty, $wide:ty) => {
        /// `None` also if a result might not fit.
        fn $name(function: Scalar, pairs: Pairs<$narrow>) -> Result<Option<Data>> {
            let Pairs(a, b, _) = pairs;
            // A bound from the bits in use is cheaper than checking each result.
            let bound = |items: &[$narrow]| <$wide>::from(items.iter().fold(0, |bits, &n| bits | (n ^ (n >> (<$narrow>::BITS - 1))))) + 1;
            let fits = |largest: $wide| largest <= <$narrow>::MAX.into();
            match function {
                Scalar::Plus if fits(bound(a) + bound(b) - 1) => pairs.map(<$narrow>::wrapping_add),
                Scalar::Minus if fits(bound(a) + bound(b) - 1) => pairs.map(<$narrow>::wrapping_sub),
                Scalar::Times if fits(bound(a) * bound(b)) => pairs.map(<$narrow>::wrapping_mul),
                Scalar::Maximum => pairs.map(Ord::max),
                Scalar::Minimum => pairs.map(Ord::min),
                Scalar::Residue if matches!(a, &[a] if a > 0 && a.count_ones() == 1) => pairs.map(|a, b| b & (a - 1)),
                Scalar::Residue if a.iter().all(|&a| a > 0) => pairs.map(|a, b| b.rem_euclid(a)),
                _ => compare(function, pairs),
            }
        }
    };
}

integer_kernel!(bytes, i8, i32);
integer_kernel!(ints, i32, i64);

fn floats(function: Scalar, pairs: Pairs<f64>, tolerance: f64) -> Result<Option<Data>> {
    let near = |a, b| is_near(a, b, tolerance);
    match function {
        Scalar::Equal => pairs.map(|a, b| i8::from(near(a, b))),
        Scalar::Unequal => pairs.map(|a, b| i8::from(!near(a, b))),
        Scalar::Less => pairs.map(|a, b| i8::from((a < b) & !near(a, b))),
        Scalar::LessOrEqual => pairs.map(|a, b| i8::from((a < b) | near(a, b))),
        Scalar::Greater => pairs.map(|a, b| i8::from((a > b) & !near(a, b))),
        Scalar::GreaterOrEqual => pairs.map(|a, b| i8::from((a > b) | near(a, b))),
        Scalar::Plus => finite(pairs, |a, b| a + b),
        Scalar::Minus => finite(pairs, |a, b| a - b),
        Scalar::Times => finite(pairs, |a, b| a * b),
        Scalar::Divide => finite(pairs, |a, b| a / b),
        Scalar::Maximum | Scalar::Minimum | Scalar::Power | Scalar::Residue => {
            finite(pairs, |a, b| function.on_reals(a, b, tolerance).unwrap_or(f64::NAN))
        }
        _ => Ok(None),
    }
}

#[inline(always)]
fn finite(pairs: Pairs<f64>, apply: impl Fn(f64, f64) -> f64) -> Result<Option<Data>> {
    // A number times zero is zero, unless it is infinite or not a number.
    let mut trouble = 0;
    let data = pairs.map(|a, b| {
        let result = apply(a, b);
        trouble |= (result * 0.0).to_bits() << 1;
        result
    })?;
    Ok(data.filter(|_| trouble == 0))
}

/// Works in the buffer of an argument that nothing else shares, if no result can overflow.
pub fn in_place(function: Scalar, own: &mut Value, other: &Value) -> Option<()> {
    let other = (matches!(function, Scalar::Plus | Scalar::Times) && other.kind().is_real())
        .then_some(other)?;
    let Data::Floats(own) = &mut own.unshared()?.data else { return None };
    let other = other.slice::<f64>().ok()?;
    // Adding a modest number to the largest there is leaves that as it was.
    (are_modest(&other) && (function == Scalar::Plus || are_modest(own))).then_some(())?;
    match (function, &*other) {
        (Scalar::Plus, &[b]) => own.iter_mut().for_each(|a| *a += b),
        (Scalar::Plus, other) => own.iter_mut().zip(other).for_each(|(a, b)| *a += b),
        (_, &[b]) => own.iter_mut().for_each(|a| *a *= b),
        (_, other) => own.iter_mut().zip(other).for_each(|(a, b)| *a *= b),
    }
    Some(())
}

/// Whether no product of two of them can overflow.
fn are_modest(items: &[f64]) -> bool {
    const LARGEST: f64 = 1e150;
    // The sign of a difference vectorises better than a comparison.
    items.iter().fold(0, |signs, item| signs | (LARGEST - item.abs()).to_bits()) >> 63 == 0
}

pub fn monadic(function: Scalar, right: &Value, tolerance: f64) -> Result<Option<Value>> {
    let with_left =
        |function, left: f64| dyadic(function, (&left.into(), right), Pairing::InOrder, tolerance);
    let data = match (function, right.kind()) {
        (_, kind) if !kind.is_real() => None,
        (Scalar::Plus, _) | (Scalar::Minimum | Scalar::Maximum, Kind::Bytes | Kind::Ints) => {
            return Ok(Some(right.clone()));
        }
        (Scalar::Minus, _) => with_left(function, 0.0)?,
        (Scalar::Divide, _) => with_left(function, 1.0)?,
        (Scalar::Not, _) if right.booleans().is_some() => with_left(Scalar::Equal, 0.0)?,
        (Scalar::Residue, Kind::Floats) => {
            Pairs(&right.slice::<f64>()?, &[0.0], Pairing::InOrder).map(|a, _| a.abs())?
        }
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
