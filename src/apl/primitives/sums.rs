//! `+ - ×` on whole buffers of any two real kinds, in the narrowest kind that holds the result.
//!
//! Each item is widened as it is read, since a wider copy would double the traffic to memory.

use std::ops::{Add, Mul, Sub};

use num_traits::AsPrimitive;

use super::arithmetic::Scalar;
use super::pairs::{Pairing, Pairs, finite, vectorised};
use crate::apl::array::{Data, Element, Kind, Value};
use crate::apl::error::Result;

trait Real: Element + AsPrimitive<i8> + AsPrimitive<i32> + AsPrimitive<f64> {
    /// No item is further from zero, if they are whole. The bits in use give this cheaply.
    fn bound(items: &[Self]) -> Option<i64>;
}

impl Real for i8 {
    #[inline(always)]
    fn bound(items: &[Self]) -> Option<i64> {
        Some(i64::from(items.iter().fold(0, |bits, n| bits | (n ^ (n >> 7)))) + 1)
    }
}

impl Real for i32 {
    #[inline(always)]
    fn bound(items: &[Self]) -> Option<i64> {
        Some(i64::from(items.iter().fold(0, |bits, n| bits | (n ^ (n >> 31)))) + 1)
    }
}

impl Real for f64 {
    fn bound(_: &[Self]) -> Option<i64> {
        None
    }
}

/// `None` if a result overflows.
pub fn apply(
    function: Scalar,
    left: &Value,
    right: &Value,
    pairing: Pairing,
) -> Result<Option<Data>> {
    fn with_left<A: Real>(
        function: Scalar,
        left: &[A],
        right: &Value,
        pairing: Pairing,
    ) -> Result<Option<Data>> {
        match right.kind() {
            Kind::Bytes => narrowest(function, Pairs(left, &right.slice::<i8>()?, pairing)),
            Kind::Ints => narrowest(function, Pairs(left, &right.slice::<i32>()?, pairing)),
            _ => narrowest(function, Pairs(left, &right.slice::<f64>()?, pairing)),
        }
    }
    match left.kind() {
        Kind::Bytes => with_left(function, &left.slice::<i8>()?, right, pairing),
        Kind::Ints => with_left(function, &left.slice::<i32>()?, right, pairing),
        _ => with_left(function, &left.slice::<f64>()?, right, pairing),
    }
}

fn narrowest<A: Real, B: Real>(function: Scalar, pairs: Pairs<A, B>) -> Result<Option<Data>> {
    let kind = A::KIND.max(B::KIND);
    if kind == Kind::Floats {
        return match function {
            Scalar::Plus => {
                finite(pairs, |a, b| AsPrimitive::<f64>::as_(a) + AsPrimitive::<f64>::as_(b))
            }
            Scalar::Minus => {
                finite(pairs, |a, b| AsPrimitive::<f64>::as_(a) - AsPrimitive::<f64>::as_(b))
            }
            _ => finite(pairs, |a, b| AsPrimitive::<f64>::as_(a) * AsPrimitive::<f64>::as_(b)),
        };
    }
    let bounds = vectorised(
        #[inline(always)]
        || A::bound(pairs.0).zip(B::bound(pairs.1)),
    );
    match bounds.map(|(a, b)| if function == Scalar::Times { a * b } else { a + b }) {
        Some(..0x80) if kind == Kind::Bytes => within::<A, B, i8>(function, pairs),
        Some(..0x8000_0000) => within::<A, B, i32>(function, pairs),
        _ => within::<A, B, f64>(function, pairs),
    }
}

/// Every result must fit in `R`.
fn within<A: AsPrimitive<R>, B: AsPrimitive<R>, R>(
    function: Scalar,
    pairs: Pairs<A, B>,
) -> Result<Option<Data>>
where
    R: Element + Copy + Add<Output = R> + Sub<Output = R> + Mul<Output = R> + 'static,
{
    match function {
        Scalar::Plus => pairs.map(|a, b| a.as_() + b.as_()),
        Scalar::Minus => pairs.map(|a, b| a.as_() - b.as_()),
        _ => pairs.map(|a, b| a.as_() * b.as_()),
    }
}
