//! Scalar functions, reductions and scans of Booleans, a word at a time.

use super::arithmetic::Scalar;
use super::pairs::vectorised;
use crate::apl::array::{Bits, Value};

/// What it makes of each left and right bit, if that is always a bit.
pub fn truth_table(function: Scalar) -> Option<[[bool; 2]; 2]> {
    let result = |left: bool, right: bool| {
        function.dyadic(&left.into(), &right.into(), 0.0).and_then(|bit| bit.truth()).ok()
    };
    Some([
        [result(false, false)?, result(false, true)?],
        [result(true, false)?, result(true, true)?],
    ])
}

/// Only if a side is packed already. The other may be a single item.
pub fn combine(function: Scalar, left: &Value, right: &Value) -> Option<Bits> {
    let len = left.packed().or(right.packed())?.len();
    let mut table = truth_table(function)?;
    let (a, b) = (left.bits()?, right.bits()?);
    let (a, b) = match (a.len(), b.len()) {
        (1, _) => {
            table = [table[usize::from(a.get(0))]; 2];
            (&b, &b)
        }
        (_, 1) => {
            table = table.map(|row| [row[usize::from(b.get(0))]; 2]);
            (&a, &a)
        }
        _ => (&a, &b),
    };
    let [[neither, right], [left, both]] =
        table.map(|row| row.map(|bit| u64::from(bit).wrapping_neg()));
    let word = |(a, b): (&u64, &u64)| !a & (!b & neither | b & right) | a & (!b & left | b & both);
    Some(Bits::new(
        vectorised(
            #[inline(always)]
            || a.words().iter().zip(b.words()).map(word).collect(),
        ),
        len,
    ))
}

pub fn ones(bits: &Bits) -> usize {
    vectorised(
        #[inline(always)]
        || bits.ones(),
    )
}

pub fn reduce(function: Scalar, bits: &Bits) -> Option<usize> {
    Some(match function {
        Scalar::Plus => ones(bits),
        Scalar::Unequal => ones(bits) % 2,
        Scalar::Or | Scalar::Maximum => bits.words().iter().any(|&word| word != 0).into(),
        Scalar::And | Scalar::Minimum | Scalar::Times => (ones(bits) == bits.len()).into(),
        _ => return None,
    })
}

/// Of one line.
pub fn scan(function: Scalar, line: &Value) -> Option<Bits> {
    matches!(function, Scalar::Unequal | Scalar::Or | Scalar::And | Scalar::Less).then_some(())?;
    let bits = line.bits()?;
    if function == Scalar::Unequal {
        return Some(Bits::new(parities(bits.words()), bits.len()));
    }
    // The others change only at the first item that is not their identity.
    let before = if function == Scalar::And { u64::MAX } else { 0 };
    let mut words = vec![before; bits.words().len()];
    if let Some(at) = bits.words().iter().position(|&word| word != before) {
        let first = 1u64 << (bits.words()[at] ^ before).trailing_zeros();
        words[at] ^= if function == Scalar::Less { first } else { first.wrapping_neg() };
        words[at + 1..].fill(if function == Scalar::Or { u64::MAX } else { 0 });
    }
    Some(Bits::new(words, bits.len()))
}

fn parities(words: &[u64]) -> Vec<u64> {
    let within =
        |word: &u64| [1, 2, 4, 8, 16, 32].iter().fold(*word, |word, shift| word ^ word << shift);
    let mut words: Vec<u64> = vectorised(
        #[inline(always)]
        || words.iter().map(within).collect(),
    );
    words.iter_mut().fold(0, |carry, word| {
        let own = (*word as i64 >> 63) as u64;
        *word ^= carry;
        carry ^ own
    });
    words
}
