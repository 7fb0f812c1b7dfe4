//! The arithmetic of each cell size.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use crate::machine::Value;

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

    /// The memory that it holds outside itself.
    fn heap_bytes(&self) -> usize {
        0
    }

    fn value(&self) -> Value {
        Value { number: self.to_number(), bits: Self::BITS }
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

    fn heap_bytes(&self) -> usize {
        const INLINE_BITS: usize = 128;
        if self.bit_len() > INLINE_BITS { self.bit_len() / 8 } else { 0 }
    }
}
