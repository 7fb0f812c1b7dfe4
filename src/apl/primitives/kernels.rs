//! The common scalar functions on whole buffers, as loops that the compiler vectorises.

use num_traits::{Euclid, PrimInt};

use super::arithmetic::{Scalar, floor, is_near};
use super::pairs::{Pairing, Pairs, finite};
use super::{booleans, sums};
use crate::apl::array::{Data, Element, Kind, Value, memory};
use crate::apl::error::Result;
use crate::apl::settings::Settings;

/// `None` leaves it to the slow way.
pub fn dyadic(
    function: Scalar,
    (left, right): (&Value, &Value),
    pairing: Pairing,
    tolerance: f64,
) -> Result<Option<Data>> {
    let kind = left.kind().join(right.kind());
    if pairing == Pairing::InOrder
        && let Some(bits) = booleans::combine(function, left, right)
    {
        return Ok(Some(bits.into()));
    } else if matches!(function, Scalar::And | Scalar::Or) {
        let Some((a, b)) = left.booleans().zip(right.booleans()) else { return Ok(None) };
        let pairs = Pairs(&a, &b, pairing);
        return if function == Scalar::And {
            pairs.map(|a, b| a & b)
        } else {
            pairs.map(|a, b| a | b)
        };
    } else if kind.is_real() && matches!(function, Scalar::Plus | Scalar::Minus | Scalar::Times) {
        return sums::apply(function, left, right, pairing);
    } else if function == Scalar::Power
        && left.kind().is_real()
        && matches!(right, Value::Number(2.0))
    {
        return sums::apply(Scalar::Times, left, left, Pairing::InOrder);
    } else if kind == Kind::Chars && matches!(function, Scalar::Equal | Scalar::Unequal) {
        return compare::<char>(function, Pairs(&left.slice()?, &right.slice()?, pairing));
    }
    if kind == Kind::Bytes
        && let Some(data) =
            integers::<i8>(function, Pairs(&left.slice()?, &right.slice()?, pairing))?
    {
        return Ok(Some(data));
    }
    if let (Scalar::Residue, Kind::Ints, &Value::Number(modulus @ 3.0..)) = (function, kind, left)
        && !(modulus as u32).is_power_of_two()
    {
        return residues(modulus as i32, &right.slice()?);
    }
    if kind <= Kind::Ints
        && let Some(data) =
            integers::<i32>(function, Pairs(&left.slice()?, &right.slice()?, pairing))?
    {
        return Ok(Some(data));
    }
    if kind.is_real() {
        floats(function, Pairs(&left.slice()?, &right.slice()?, pairing), tolerance)
    } else {
        Ok(None)
    }
}

fn compare<T: Copy + Ord>(function: Scalar, pairs: Pairs<T>) -> Result<Option<Data>> {
    match function {
        Scalar::Equal => pairs.test(|a, b| a == b),
        Scalar::Unequal => pairs.test(|a, b| a != b),
        Scalar::Less => pairs.test(|a, b| a < b),
        Scalar::LessOrEqual => pairs.test(|a, b| a <= b),
        Scalar::Greater => pairs.test(|a, b| a > b),
        Scalar::GreaterOrEqual => pairs.test(|a, b| a >= b),
        _ => Ok(None),
    }
}

fn integers<T: Element + PrimInt + Euclid>(
    function: Scalar,
    pairs: Pairs<T>,
) -> Result<Option<Data>> {
    let is_positive = || pairs.0.iter().all(|&a| a > T::zero());
    match (function, pairs.0) {
        (Scalar::Maximum, _) => pairs.map(Ord::max),
        (Scalar::Minimum, _) => pairs.map(Ord::min),
        (Scalar::Residue, &[a]) if is_positive() && a.count_ones() == 1 => match a.to_u8() {
            Some(2) => pairs.test(|_, b| b & T::one() == T::one()),
            Some(..=128) => pairs.map(|a, b| (b & (a - T::one())).to_i8().unwrap_or(0)),
            _ => pairs.map(|a, b| b & (a - T::one())),
        },
        (Scalar::Residue, _) if is_positive() => pairs.map(|a, b| b.rem_euclid(&a)),
        _ => compare(function, pairs),
    }
}

/// By the reciprocal, since division does not vectorise. The modulus is at least 3.
fn residues(modulus: i32, items: &[i32]) -> Result<Option<Data>> {
    let reciprocal = 1.0 / f64::from(modulus);
    let residue = |item: i32| {
        // SAFETY: a third of an `i32`, or less, is one too.
        let nearest: i32 =
            unsafe { (f64::from(item) * reciprocal).round_ties_even().to_int_unchecked() };
        let rest = item.wrapping_sub(nearest.wrapping_mul(modulus));
        rest + (rest >> 31 & modulus)
    };
    let pairs = Pairs(items, &[()], Pairing::InOrder);
    if modulus <= 0x80 {
        pairs.map(|item, ()| residue(item) as i8)
    } else {
        pairs.map(|item, ()| residue(item))
    }
}

fn floats(function: Scalar, pairs: Pairs<f64>, tolerance: f64) -> Result<Option<Data>> {
    let near = |a, b| is_near(a, b, tolerance);
    match function {
        Scalar::Equal => pairs.test(near),
        Scalar::Unequal => pairs.test(|a, b| !near(a, b)),
        Scalar::Less => pairs.test(|a, b| (a < b) & !near(a, b)),
        Scalar::LessOrEqual => pairs.test(|a, b| (a < b) | near(a, b)),
        Scalar::Greater => pairs.test(|a, b| (a > b) & !near(a, b)),
        Scalar::GreaterOrEqual => pairs.test(|a, b| (a > b) | near(a, b)),
        Scalar::Divide => finite(pairs, |a, b| a / b),
        Scalar::Maximum | Scalar::Minimum | Scalar::Power | Scalar::Residue => {
            finite(pairs, |a, b| function.on_reals(a, b, tolerance).unwrap_or(f64::NAN))
        }
        _ => Ok(None),
    }
}

/// Works in the buffer of an argument that nothing else shares, if no result can overflow.
pub fn in_place(function: Scalar, own: &mut Value, other: &Value) -> Option<()> {
    let other = (matches!(function, Scalar::Plus | Scalar::Times) && other.kind().is_real())
        .then_some(other)?;
    let Data::Floats(own) = &mut own.unshared()?.data else { return None };
    if let (Scalar::Plus, Some(Data::Ints(other))) =
        (function, other.array().map(|other| &other.data))
    {
        own.iter_mut().zip(other.iter()).for_each(|(a, &b)| *a += f64::from(b));
        return Some(());
    }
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

pub fn monadic(function: Scalar, right: &Value, settings: &mut Settings) -> Result<Option<Value>> {
    let tolerance = settings.tolerance;
    let with_left =
        |function, left: f64| dyadic(function, (&left.into(), right), Pairing::InOrder, tolerance);
    let data = match (function, right.kind()) {
        (_, kind) if !kind.is_real() => None,
        (Scalar::Plus, _) | (Scalar::Minimum | Scalar::Maximum, Kind::Bytes | Kind::Ints) => {
            return Ok(Some(right.clone()));
        }
        (Scalar::Roll, Kind::Bytes | Kind::Ints) => return roll(right, settings),
        (Scalar::Minus, _) => with_left(function, 0.0)?,
        (Scalar::Divide, _) => with_left(function, 1.0)?,
        (Scalar::Not, _) if right.is_boolean() => with_left(Scalar::Equal, 0.0)?,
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

fn roll(right: &Value, settings: &mut Settings) -> Result<Option<Value>> {
    let bounds = right.slice::<i32>()?;
    let (least, most) =
        bounds.iter().fold((i32::MAX, 0), |(least, most), &n| (least.min(n), most.max(n)));
    match (least, most) {
        (0, 0) => Some(Value::of(
            right.shape(),
            memory::collect(bounds.len(), bounds.iter().map(|_| settings.random_fraction()))?,
        )),
        (1.., _) => {
            let rolls = bounds.iter().map(|&bound| {
                (settings.random_below(bound as u64) + settings.origin as u64) as i64
            });
            Some(Value::integers_of(right.shape(), most as u64, rolls))
        }
        _ => None,
    }
    .transpose()
}
