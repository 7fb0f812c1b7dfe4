//! The arithmetic of each cell size.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use crate::machine::Value;

/// The cells that a scan looks through at once.
pub const LANES: usize = 32;

/// The default is zero, and arithmetic wraps if the size is fixed.
pub trait Cell: Clone + Default + PartialEq + Send + Sync + 'static {
    const BITS: Option<u32>;

    fn from_i64(number: i64) -> Self;
    fn from_number(number: &IBig) -> Self;
    /// As it is shown: signed from 32 bits up.
    fn to_number(&self) -> IBig;
    /// The bits read as unsigned. `None` if a big cell is negative or too large.
    fn to_u64(&self) -> Option<u64>;
    fn low_byte(&self) -> u8;
    fn is_zero(&self) -> bool;
    fn add(&mut self, other: &Self);
    fn times(&self, factor: &Self) -> Self;

    /// Whether `cells` has `wanted` in a place where `ignored` is zero, as far as vector
    /// instructions can tell. `true` is always a safe answer.
    fn may_have(_cells: &[Self; LANES], _wanted: &Self, _ignored: &[i8; LANES]) -> bool {
        true
    }

    /// Zeros that take no memory until they are used, if the system can give so many.
    fn untouched(_count: usize) -> Option<Vec<Self>> {
        None
    }

    /// The memory that it holds outside itself.
    fn heap_bytes(&self) -> usize {
        0
    }

    /// As the turns of a loop, saturating. `None` if it is negative, so the loop does not end.
    fn as_turns(&self) -> Option<u64> {
        self.to_u64().or_else(|| (self.to_number() > IBig::ZERO).then_some(u64::MAX))
    }

    fn value(&self) -> Value {
        Value::Number { number: self.to_number(), bits: Self::BITS }
    }
}

macro_rules! wrapping_cell {
    ($($cell:ty => $shown:ty),*) => {$(
        impl Cell for $cell {
            const BITS: Option<u32> = Some(<$cell>::BITS);

            fn from_i64(number: i64) -> Self {
                number as Self
            }

            fn from_number(number: &IBig) -> Self {
                Self::try_from(number & IBig::from(Self::MAX)).unwrap_or_default()
            }

            fn to_number(&self) -> IBig {
                IBig::from(*self as $shown)
            }

            fn to_u64(&self) -> Option<u64> {
                Some(u64::from(*self))
            }

            fn low_byte(&self) -> u8 {
                self.to_le_bytes()[0]
            }

            fn is_zero(&self) -> bool {
                *self == 0
            }

            fn add(&mut self, other: &Self) {
                *self = self.wrapping_add(*other);
            }

            fn times(&self, factor: &Self) -> Self {
                self.wrapping_mul(*factor)
            }

            fn untouched(count: usize) -> Option<Vec<Self>> {
                bytemuck::try_zeroed_vec(count).ok()
            }

            #[inline(always)]
            fn may_have(cells: &[Self; LANES], wanted: &Self, ignored: &[i8; LANES]) -> bool {
                // With no early exit, the compiler makes a few vector instructions of this.
                let matches = |(cell, ignored): (&Self, &i8)| (cell == wanted) & (*ignored == 0);
                cells.iter().zip(ignored).fold(false, |any, pair| any | matches(pair))
            }
        }
    )*};
}

wrapping_cell!(u8 => u8, u16 => u16, u32 => i32, u64 => i64);

impl Cell for IBig {
    const BITS: Option<u32> = None;

    fn from_i64(number: i64) -> Self {
        number.into()
    }

    fn from_number(number: &IBig) -> Self {
        number.clone()
    }

    fn to_number(&self) -> IBig {
        self.clone()
    }

    fn to_u64(&self) -> Option<u64> {
        self.try_into().ok()
    }

    fn low_byte(&self) -> u8 {
        u8::from_number(self)
    }

    fn is_zero(&self) -> bool {
        IBig::is_zero(self)
    }

    fn add(&mut self, other: &Self) {
        *self += other;
    }

    fn times(&self, factor: &Self) -> Self {
        self * factor
    }

    fn heap_bytes(&self) -> usize {
        const INLINE_BITS: usize = 128;
        if self.bit_len() > INLINE_BITS { self.bit_len() / 8 } else { 0 }
    }
}
