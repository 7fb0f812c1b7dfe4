//! Booleans, 64 to a word.

/// The first is the lowest bit. Those past the end are 0.
#[derive(Clone, Debug)]
pub struct Bits {
    words: Vec<u64>,
    len: usize,
}

impl Bits {
    /// Fewer are not worth packing.
    pub const FEWEST: usize = 128;

    pub fn new(mut words: Vec<u64>, len: usize) -> Self {
        debug_assert_eq!(words.len(), len.div_ceil(64));
        if let Some(last) = words.last_mut() {
            *last &= u64::MAX >> (len.wrapping_neg() % 64);
        }
        Self { words, len }
    }

    #[inline(always)]
    pub fn of<T: Copy>(items: &[T], test: impl Fn(T) -> bool) -> Self {
        Self::of_pairs(
            items,
            items,
            #[inline(always)]
            |item, _| test(item),
        )
    }

    /// The two are as long as each other.
    #[inline(always)]
    pub fn of_pairs<A: Copy, B: Copy>(a: &[A], b: &[B], test: impl Fn(A, B) -> bool) -> Self {
        let mut words = vec![0; a.len().div_ceil(64)];
        let ((whole_a, rest_a), (whole_b, rest_b)) = (a.as_chunks::<64>(), b.as_chunks::<64>());
        for (word, (a, b)) in words.iter_mut().zip(whole_a.iter().zip(whole_b)) {
            let mut signs = [0; 64];
            for at in 0..64 {
                signs[at] = -i8::from(test(a[at], b[at]));
            }
            *word = gather_signs(&signs);
        }
        for (at, (&a, &b)) in rest_a.iter().zip(rest_b).enumerate() {
            words[whole_a.len()] |= u64::from(test(a, b)) << at;
        }
        Self { words, len: a.len() }
    }

    pub fn words(&self) -> &[u64] {
        &self.words
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn get(&self, place: usize) -> bool {
        self.words[place / 64] >> (place % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn ones(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn unpack(&self) -> Vec<i8> {
        const ONES: u64 = u64::MAX / 0xFF;
        static SPREAD: [[u8; 8]; 256] = {
            let (mut table, mut bits) = ([[0; 8]; 256], 0);
            while bits < 256 {
                let own = (bits as u64 * ONES) & 0x8040_2010_0804_0201;
                table[bits] = ((own + 0x7F * ONES) >> 7 & ONES).to_le_bytes();
                bits += 1;
            }
            table
        };
        let spread = |word: &u64| word.to_le_bytes().map(|bits| SPREAD[usize::from(bits)]);
        let blocks: Vec<[[u8; 8]; 8]> = self.words.iter().map(spread).collect();
        let mut bytes: Vec<i8> = bytemuck::cast_vec(blocks);
        bytes.truncate(self.len);
        bytes
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn gather_signs(signs: &[i8; 64]) -> u64 {
    use std::arch::x86_64::{__m128i, _mm_movemask_epi8};
    // SAFETY: every x86-64 processor has SSE2.
    let [a, b, c, d] = bytemuck::cast::<_, [__m128i; 4]>(*signs)
        .map(|part| unsafe { _mm_movemask_epi8(part) } as u64);
    a | b << 16 | c << 32 | d << 48
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn gather_signs(signs: &[i8; 64]) -> u64 {
    let gather = |eight| {
        (u64::from_le_bytes(eight) & 0x8040_2010_0804_0201)
            .wrapping_mul(u64::MAX / 0xFF)
            .to_be_bytes()[0]
    };
    u64::from_le_bytes(bytemuck::cast::<_, [[u8; 8]; 8]>(*signs).map(gather))
}
