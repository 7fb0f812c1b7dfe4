//! Keeps the items at the ones of a mask.

use super::booleans::ones;
use crate::apl::array::{Bits, Data, Element, memory};
use crate::apl::error::Result;

/// There is a bit for each item.
pub fn compress(mask: &Bits, data: &Data) -> Result<Data> {
    match data {
        Data::Bytes(items) => plain(mask, items),
        Data::Ints(items) => plain(mask, items),
        Data::Floats(items) => plain(mask, items),
        Data::Chars(items) => plain(mask, items),
        Data::Complexes(items) => plain(mask, items),
        Data::Items(items) => at_ones(mask, |place| items[place].clone()).map(Element::wrap),
    }
}

pub fn at_ones<T>(mask: &Bits, item: impl Fn(usize) -> T) -> Result<Vec<T>> {
    let mut kept = memory::room(ones(mask))?;
    extend_from_word(&mut kept, mask, 0, item);
    Ok(kept)
}

fn extend_from_word<T>(kept: &mut Vec<T>, mask: &Bits, first: usize, item: impl Fn(usize) -> T) {
    for (at, mut word) in mask.words().iter().copied().enumerate().skip(first) {
        kept.extend((0..word.count_ones()).map(|_| {
            let place = at * 64 + word.trailing_zeros() as usize;
            word &= word - 1;
            item(place)
        }));
    }
}

fn plain<T: Element + Copy>(mask: &Bits, items: &[T]) -> Result<Data> {
    let mut kept = memory::room(ones(mask))?;
    let done = shuffle::whole_words(&mut kept, mask.words(), items);
    extend_from_word(&mut kept, mask, done, |place| items[place]);
    Ok(T::wrap(kept))
}

#[cfg(not(target_arch = "x86_64"))]
mod shuffle {
    pub fn whole_words<T>(_: &mut Vec<T>, _: &[u64], _: &[T]) -> usize {
        0
    }
}

#[cfg(target_arch = "x86_64")]
mod shuffle {
    use std::arch::x86_64::*;

    /// For each byte of a mask, the places of its ones.
    static PLACES: [u64; 256] = {
        let (mut table, mut bits) = ([0; 256], 1usize);
        while bits < 256 {
            table[bits] = table[bits & (bits - 1)] << 8 | bits.trailing_zeros() as u64;
            bits += 1;
        }
        table
    };

    /// Each of four bits twice, for items that take two lanes.
    const DOUBLED: [u8; 16] =
        [0, 3, 12, 15, 48, 51, 60, 63, 192, 195, 204, 207, 240, 243, 252, 255];

    /// Returns how many words of the mask it has dealt with.
    pub fn whole_words<T: Copy>(kept: &mut Vec<T>, mask: &[u64], items: &[T]) -> usize {
        let can = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("popcnt")
            && matches!(size_of::<T>(), 1 | 4 | 8);
        // SAFETY: the processor has just said that it has these instructions.
        if can { unsafe { with_avx2(kept, mask, items) } } else { 0 }
    }

    #[target_feature(enable = "avx2,popcnt")]
    fn with_avx2<T: Copy>(kept: &mut Vec<T>, mask: &[u64], items: &[T]) -> usize {
        let (group, mut done) = (if size_of::<T>() == 8 { 4 } else { 8 }, 0);
        for (&word, items) in mask.iter().zip(items.as_chunks::<64>().0) {
            let mut count = kept.len();
            if kept.capacity() - count < 64 {
                break;
            }
            done += 1;
            if word == 0 {
                continue;
            }
            for first in (0..64).step_by(group) {
                let bits = (word >> first) as usize % (1 << group);
                let places = _mm_cvtsi64_si128(
                    PLACES[if group == 4 { DOUBLED[bits].into() } else { bits }] as i64,
                );
                // SAFETY: one group is read from these 64 items, and written within the room for 64.
                unsafe {
                    let (from, to) = (items.as_ptr().add(first), kept.as_mut_ptr().add(count));
                    if size_of::<T>() == 1 {
                        _mm_storel_epi64(
                            to.cast(),
                            _mm_shuffle_epi8(_mm_loadl_epi64(from.cast()), places),
                        );
                    } else {
                        let own = _mm256_loadu_si256(from.cast());
                        _mm256_storeu_si256(
                            to.cast(),
                            _mm256_permutevar8x32_epi32(own, _mm256_cvtepu8_epi32(places)),
                        );
                    }
                }
                count += bits.count_ones() as usize;
            }
            // SAFETY: each item up to there is now a copy of one of the others.
            unsafe { kept.set_len(count) }
        }
        done
    }
}
