//! Takes a scalar function down to the simple scalars of any array.

use super::arithmetic::Scalar;
use super::kernels;
use super::pairs::Pairing;
use crate::apl::array::{Value, cross, memory, strides};
use crate::apl::error::{self, Result, require};
use crate::apl::settings::Settings;
use crate::machine::long_step::spend;

/// For error messages.
pub fn describe(shape: &[usize]) -> String {
    if shape.is_empty() {
        "⍬".to_owned()
    } else {
        shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" ")
    }
}

/// The shape of pairing them item by item. An array with one item goes with any other.
pub fn agreed_shape<'a>(left: &'a Value, right: &'a Value) -> Result<&'a [usize]> {
    match (left.len() == 1, right.len() == 1) {
        (true, true) => Ok(if left.rank() > right.rank() { left.shape() } else { right.shape() }),
        (true, false) => Ok(right.shape()),
        (false, is_single) if is_single || left.shape() == right.shape() => Ok(left.shape()),
        _ => {
            let message = format!(
                "the shapes {} and {} differ",
                describe(left.shape()),
                describe(right.shape())
            );
            Err(if left.rank() == right.rank() {
                error::length(message)
            } else {
                error::rank(message)
            })
        }
    }
}

pub fn monadic(function: Scalar, right: &Value, settings: &mut Settings) -> Result<Value> {
    spend(right.len());
    if right.array().is_none() {
        function.monadic(right, settings)
    } else if right.is_empty() && function == Scalar::Plus {
        Ok(right.clone())
    } else if right.is_empty() {
        dyadic(Scalar::Equal, right, right, 0.0)
    } else if let Some(result) = kernels::monadic(function, right, settings)? {
        Ok(result)
    } else {
        right.map(|item| monadic(function, &item, settings))
    }
}

pub fn dyadic(function: Scalar, left: &Value, right: &Value, tolerance: f64) -> Result<Value> {
    spend(left.len().max(right.len()));
    if left.array().is_none() && right.array().is_none() {
        return function.dyadic(left, right, tolerance);
    }
    let shape = agreed_shape(left, right)?;
    if shape.contains(&0) {
        return Value::empty(shape, &dyadic(Scalar::Equal, &left.first(), &right.first(), 0.0)?);
    }
    match kernels::dyadic(function, (left, right), Pairing::InOrder, tolerance)? {
        Some(data) => Value::new(shape, data),
        None => item_by_item(function, left, right, tolerance),
    }
}

pub fn item_by_item(
    function: Scalar,
    left: &Value,
    right: &Value,
    tolerance: f64,
) -> Result<Value> {
    let shape = agreed_shape(left, right)?;
    let count = shape.iter().product();
    let apply = |index| {
        dyadic(function, &left.extended_item(index), &right.extended_item(index), tolerance)
    };
    Value::of(shape, memory::try_collect(count, (0..count).map(apply))?)
}

/// May take the buffer of either argument, once nothing can go wrong.
pub fn consuming(
    function: Scalar,
    left: &mut Value,
    right: &mut Value,
    tolerance: f64,
) -> Result<Value> {
    let try_in = |own: &mut Value, other: &Value| {
        (other.rank() == 0 || other.shape() == own.shape())
            .then(|| kernels::in_place(function, own, other))??;
        Some(std::mem::take(own))
    };
    try_in(right, left)
        .or_else(|| try_in(left, right))
        .map_or_else(|| dyadic(function, left, right, tolerance), Ok)
}

/// The argument of lower rank lies along these axes of the other.
pub fn along_axes(
    function: Scalar,
    left: &Value,
    right: &Value,
    axes: &Value,
    settings: &Settings,
) -> Result<Value> {
    let (low, high) = if left.rank() < right.rank() { (left, right) } else { (right, left) };
    let (axes, steps) = (axes.axes(high.rank(), settings.origin)?, strides(low.shape()));
    if low.rank() == 0 {
        return dyadic(function, left, right, settings.tolerance);
    }
    require!(axes.len() == low.rank(), rank, "give an axis for each axis of the smaller argument");
    require!(
        axes.iter().map(|&axis| high.shape()[axis]).eq(low.shape().iter().copied()),
        length,
        "the lengths along the axes differ"
    );
    let offsets = |(axis, &length): (usize, &usize)| {
        let stride = axes.iter().position(|&own| own == axis).map_or(0, |own| steps[own]);
        memory::collect(length, (0..length).map(|at| at * stride))
    };
    let places = cross(&high.shape().iter().enumerate().map(offsets).collect::<Result<Vec<_>>>()?)?;
    let spread = low.select(high.shape(), &places)?;
    let (left, right) = if left.rank() < right.rank() { (&spread, right) } else { (left, &spread) };
    dyadic(function, left, right, settings.tolerance)
}
