//! The items of two buffers, side by side.

use crate::apl::array::{Bits, Data, Element, memory};
use crate::apl::error::Result;

/// Which items of the two sides meet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pairing {
    /// One side may be a single item.
    InOrder,
    EachWithAll,
}

#[derive(Clone, Copy)]
pub struct Pairs<'a, A, B = A>(pub &'a [A], pub &'a [B], pub Pairing);

impl<A: Copy, B: Copy> Pairs<'_, A, B> {
    #[inline(always)]
    pub fn map<R: Element>(self, mut apply: impl FnMut(A, B) -> R) -> Result<Option<Data>> {
        let Self(a, b, pairing) = self;
        let is_product = pairing == Pairing::EachWithAll || a.len() == 1 || b.len() == 1;
        let mut results =
            memory::room(if is_product { a.len().saturating_mul(b.len()) } else { a.len() })?;
        vectorised(
            #[inline(always)]
            || match b {
                &[b] => results.extend(a.iter().map(|&a| apply(a, b))),
                _ if is_product => {
                    a.iter().for_each(|&a| results.extend(b.iter().map(|&b| apply(a, b))))
                }
                _ => results.extend(a.iter().zip(b).map(|(&a, &b)| apply(a, b))),
            },
        );
        Ok(Some(R::wrap(results)))
    }

    #[inline(always)]
    pub fn test(self, holds: impl Fn(A, B) -> bool) -> Result<Option<Data>> {
        let Self(a, b, pairing) = self;
        if pairing == Pairing::EachWithAll || a.len().max(b.len()) < Bits::FEWEST {
            return self.map(|a, b| i8::from(holds(a, b)));
        }
        let bits = vectorised(
            #[inline(always)]
            || match (a, b) {
                (&[a], _) => Bits::of(b, |b| holds(a, b)),
                (_, &[b]) => Bits::of(a, |a| holds(a, b)),
                _ => Bits::of_pairs(a, b, holds),
            },
        );
        Ok(Some(bits.into()))
    }
}

#[inline(always)]
pub fn finite<A: Copy, B: Copy>(
    pairs: Pairs<A, B>,
    apply: impl Fn(A, B) -> f64,
) -> Result<Option<Data>> {
    // A number times zero is zero, unless it is infinite or not a number.
    let mut trouble = 0;
    let data = pairs.map(|a, b| {
        let result = apply(a, b);
        trouble |= (result * 0.0).to_bits() << 1;
        result
    })?;
    Ok(data.filter(|_| trouble == 0))
}

/// Runs a loop as compiled for the widest registers that the processor has.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
        #[target_feature(enable = "avx2,popcnt")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has just said that it has these instructions.
        return unsafe { with_avx2(work) };
    }
    work()
}
