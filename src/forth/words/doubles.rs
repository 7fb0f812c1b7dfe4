//! Arithmetic on numbers of two cells.

use super::Entry;
use crate::forth::parts::address::{Cell, flag};
use crate::forth::parts::number::{Double, double, floored, halves};
use crate::forth::parts::throw::{DIVISION_BY_ZERO, OUT_OF_RANGE};

#[rustfmt::skip]
pub const WORDS: &[Entry] = &[
    pure!("s>d", [a] => halves(a.into())),
    pure!("d>s", [a, _] => [a]),
    pure!("m*", [a, b] => halves(product(a, b))),
    pure!("um*", [a, b] => halves((u128::from(a as u64) * u128::from(b as u64)) as Double)),
    pure!("m+", [a, b, n] => halves(double(a, b).wrapping_add(n.into()))),
    pure!("*/", [a, b, n] => [floored_double(product(a, b), n)?[1]]),
    pure!("*/mod", [a, b, n] => floored_double(product(a, b), n)?),
    pure!("fm/mod", [a, b, n] => floored_double(double(a, b), n)?),
    pure!("sm/rem", [a, b, n] => symmetric(double(a, b), n)?),
    pure!("um/mod", [a, b, n] => {
        let [rest, low, high] = unsigned(double(a, b), n)?;
        if high == 0 { [rest, low] } else { return Err(OUT_OF_RANGE) }
    }),
    pure!("ud/mod", [a, b, n] => unsigned(double(a, b), n)?),
    pure!("m*/", [a, b, times, over] => halves(scale(double(a, b), times, over)?)),
    pure!("d+", [a, b, c, d] => halves(double(a, b).wrapping_add(double(c, d)))),
    pure!("d-", [a, b, c, d] => halves(double(a, b).wrapping_sub(double(c, d)))),
    pure!("d2*", [a, b] => halves(double(a, b) << 1)),
    pure!("d2/", [a, b] => halves(double(a, b) >> 1)),
    pure!("dnegate", [a, b] => halves(double(a, b).wrapping_neg())),
    pure!("dabs", [a, b] => halves(double(a, b).wrapping_abs())),
    pure!("dmin", [a, b, c, d] => halves(double(a, b).min(double(c, d)))),
    pure!("dmax", [a, b, c, d] => halves(double(a, b).max(double(c, d)))),
    pure!("d=", [a, b, c, d] => [flag((a, b) == (c, d))]),
    pure!("d<>", [a, b, c, d] => [flag((a, b) != (c, d))]),
    pure!("d<", [a, b, c, d] => [flag(double(a, b) < double(c, d))]),
    pure!("d>", [a, b, c, d] => [flag(double(a, b) > double(c, d))]),
    pure!("d<=", [a, b, c, d] => [flag(double(a, b) <= double(c, d))]),
    pure!("d>=", [a, b, c, d] => [flag(double(a, b) >= double(c, d))]),
    pure!("du<", [a, b, c, d] => [flag((double(a, b) as u128) < double(c, d) as u128)]),
    pure!("du>", [a, b, c, d] => [flag(double(a, b) as u128 > double(c, d) as u128)]),
    pure!("du<=", [a, b, c, d] => [flag(double(a, b) as u128 <= double(c, d) as u128)]),
    pure!("du>=", [a, b, c, d] => [flag(double(a, b) as u128 >= double(c, d) as u128)]),
    pure!("d0=", [a, b] => [flag(a | b == 0)]),
    pure!("d0<>", [a, b] => [flag(a | b != 0)]),
    pure!("d0<", [_, b] => [flag(b < 0)]),
    pure!("d0>", [a, b] => [flag(double(a, b) > 0)]),
];

fn product(a: Cell, b: Cell) -> Double {
    Double::from(a) * Double::from(b)
}

/// The remainder and the quotient, here and below.
fn symmetric(number: Double, by: Cell) -> Result<[Cell; 2], Cell> {
    let quotient = number.checked_div(by.into()).and_then(|all| Cell::try_from(all).ok());
    let quotient = quotient.ok_or(if by == 0 { DIVISION_BY_ZERO } else { OUT_OF_RANGE })?;
    Ok([(number - product(quotient, by)) as Cell, quotient])
}

fn floored_double(number: Double, by: Cell) -> Result<[Cell; 2], Cell> {
    if let Ok(number) = Cell::try_from(number) {
        return floored(number, by);
    }
    match symmetric(number, by)? {
        [rest, quotient] if rest != 0 && (rest < 0) != (by < 0) => {
            Ok([rest + by, quotient.checked_sub(1).ok_or(OUT_OF_RANGE)?])
        }
        results => Ok(results),
    }
}

fn unsigned(number: Double, by: Cell) -> Result<[Cell; 3], Cell> {
    let (number, by) = (number as u128, u128::from(by as u64));
    let quotient = number.checked_div(by).ok_or(DIVISION_BY_ZERO)?;
    let [low, high] = halves(quotient as Double);
    Ok([(number - quotient * by) as Cell, low, high])
}

/// The product takes three cells, so the whole part and the remainder are scaled apart.
fn scale(number: Double, times: Cell, over: Cell) -> Result<Double, Cell> {
    let is_negative = (number < 0) ^ (times < 0) ^ (over < 0);
    let number = number.unsigned_abs();
    let [times, over] = [times, over].map(|factor| u128::from(factor.unsigned_abs()));
    let whole = number.checked_div(over).ok_or(DIVISION_BY_ZERO)?;
    let rest = number % over * times;
    let part = if is_negative { rest.div_ceil(over) } else { rest / over };
    let size = whole.checked_mul(times).and_then(|size| size.checked_add(part));
    let signed = |size| match is_negative {
        true => Double::checked_sub_unsigned(0, size),
        false => Double::try_from(size).ok(),
    };
    size.and_then(signed).ok_or(OUT_OF_RANGE)
}
