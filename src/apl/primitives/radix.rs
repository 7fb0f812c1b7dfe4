//! Grades by the digits of whole keys, in as few passes as their range needs.

use num_traits::{AsPrimitive, PrimInt};

use super::pairs::vectorised;
use crate::apl::array::memory;
use crate::apl::error::Result;
use crate::machine::long_step::spend;

/// With more, the places being written no longer fit in the cache.
const MOST_DIGIT_BITS: u32 = 11;

/// Items between looks at the alarm.
const PIECE: usize = 1 << 16;

type Starts = [u32; 1 << MOST_DIGIT_BITS];

/// Equal keys keep their order. There are fewer than `i32::MAX` items.
pub fn grade<T: Copy>(items: &[T], key: impl Fn(T) -> u32, origin: i32) -> Result<Vec<i32>> {
    if items.len() < 1 << 9 {
        let mut words = Vec::from_iter(
            items.iter().zip(0..).map(|(&item, place)| u64::from(key(item)) << 32 | place),
        );
        words.sort_unstable();
        return Ok(words.into_iter().map(|word| word as i32 + origin).collect());
    }
    let (low, high) = vectorised(
        #[inline(always)]
        || {
            items
                .iter()
                .fold((u32::MAX, 0), |(low, high), &item| (key(item).min(low), key(item).max(high)))
        },
    );
    let bits = ((high - low) | 1).ilog2() + 1;
    let passes = bits.div_ceil(MOST_DIGIT_BITS);
    let plan = Plan {
        passes,
        digit_bits: bits.div_ceil(passes),
        place_bits: items.len().ilog2() + 1,
        origin,
    };
    let key = |item| key(item) - low;
    if bits - plan.digit_bits + plan.place_bits <= 32 {
        plan.follow::<T, u32>(items, key)
    } else {
        plan.follow::<T, u64>(items, key)
    }
}

/// Between passes an item is a word: what is left of its key, and then its place.
#[derive(Clone, Copy)]
struct Plan {
    passes: u32,
    digit_bits: u32,
    place_bits: u32,
    origin: i32,
}

impl Plan {
    fn follow<T: Copy, W: PrimInt + Into<u64> + Default + 'static>(
        self,
        items: &[T],
        key: impl Fn(T) -> u32,
    ) -> Result<Vec<i32>>
    where
        u64: AsPrimitive<W>,
    {
        let Self { passes, digit_bits, place_bits, origin } = self;
        let digit = |bits: u64| (bits & ((1 << digit_bits) - 1)) as usize % (1 << MOST_DIGIT_BITS);
        let mut starts: [Starts; 3] = [[0; _]; 3];
        for (pass, starts) in (0..passes).zip(&mut starts) {
            items
                .iter()
                .for_each(|&item| starts[digit((key(item) >> (pass * digit_bits)).into())] += 1);
            starts.iter_mut().fold(0, |total, start| total + std::mem::replace(start, total));
        }
        let [first, second, third] = &mut starts;
        if passes == 1 {
            return scatter(items, first, |item, place| {
                (digit(key(item).into()), place as i32 + origin)
            });
        }
        let mut words: Vec<W> = scatter(items, first, |item, place| {
            (
                digit(key(item).into()),
                (u64::from(key(item) >> digit_bits) << place_bits | place as u64).as_(),
            )
        })?;
        if passes == 3 {
            words = scatter(&words, second, |word, _| (digit(word.into() >> place_bits), word))?;
        }
        let (shift, last) =
            if passes == 3 { (place_bits + digit_bits, third) } else { (place_bits, second) };
        scatter(&words, last, |word, _| {
            (digit(word.into() >> shift), (word.into() & ((1 << place_bits) - 1)) as i32 + origin)
        })
    }
}

fn scatter<T: Copy, R: Copy + Default>(
    items: &[T],
    starts: &mut Starts,
    entry: impl Fn(T, usize) -> (usize, R),
) -> Result<Vec<R>> {
    let mut sorted = memory::collect(items.len(), std::iter::repeat_n(R::default(), items.len()))?;
    for (piece, first) in items.chunks(PIECE).zip((0..).step_by(PIECE)) {
        spend(piece.len());
        for (&item, place) in piece.iter().zip(first..) {
            let (digit, result) = entry(item, place);
            let start = starts[digit];
            starts[digit] = start + 1;
            sorted[start as usize] = result;
        }
    }
    Ok(sorted)
}
