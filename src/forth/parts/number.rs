//! Numbers: as text, in two cells, and in the arithmetic that Rust does otherwise.

use super::address::Cell;
use super::throw::{BAD_NUMBER, DIVISION_BY_ZERO, OUT_OF_RANGE, Outcome, throw_with};
use crate::machine::Value;

pub type Double = i128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    Single(Cell),
    Double(Double),
}

pub fn double(low: Cell, high: Cell) -> Double {
    Double::from(high) << 64 | Double::from(low as u64)
}

/// As the debugger takes it.
pub fn shown(cell: Cell) -> Value {
    Value::Number { number: cell.into(), bits: Some(Cell::BITS) }
}

pub fn halves(number: Double) -> [Cell; 2] {
    [number as Cell, (number >> 64) as Cell]
}

/// The remainder and the quotient, or a throw code.
#[inline]
pub fn floored(number: Cell, by: Cell) -> Result<[Cell; 2], Cell> {
    let quotient =
        number.checked_div(by).ok_or(if by == 0 { DIVISION_BY_ZERO } else { OUT_OF_RANGE })?;
    let rest = number - quotient * by;
    Ok(if rest != 0 && (rest ^ by) < 0 { [rest + by, quotient - 1] } else { [rest, quotient] })
}

#[inline]
pub fn shift_left(number: Cell, by: Cell) -> Cell {
    if (0..64).contains(&by) { number << by } else { 0 }
}

#[inline]
pub fn shift_right(number: Cell, by: Cell) -> Cell {
    if (0..64).contains(&by) { (number as u64 >> by) as Cell } else { 0 }
}

fn digit(byte: u8, base: Cell) -> Option<u32> {
    char::from(byte).to_digit(36).filter(|&digit| Cell::from(digit) < base)
}

/// Takes in the digits at the start of the text, and says how many there are.
pub fn accumulate(number: Double, text: &[u8], base: Cell) -> (Double, usize) {
    text.iter().map_while(|&byte| digit(byte, base)).fold((number, 0), |(number, count), digit| {
        (number.wrapping_mul(base.into()).wrapping_add(digit.into()), count + 1)
    })
}

/// The first character and its length. A byte that is not UTF-8 stands for itself.
pub fn character(text: &[u8]) -> Option<(Cell, usize)> {
    let chunk = text[..text.len().min(4)].utf8_chunks().next()?;
    Some(match chunk.valid().chars().next() {
        Some(character) => (u32::from(character).into(), character.len_utf8()),
        None => (text[0].into(), 1),
    })
}

pub fn parse(text: &[u8], base: Cell) -> Option<Number> {
    if let [b'\'', rest @ ..] = text {
        let (code, length) = character(rest)?;
        return matches!(rest[length..], [] | [b'\'']).then_some(Number::Single(code));
    }
    let unsigned = text.strip_prefix(b"-");
    let (base, rest) = match unsigned.unwrap_or(text) {
        [b'#' | b'&', rest @ ..] => (10, rest),
        [b'$', rest @ ..] => (16, rest),
        [b'%', rest @ ..] => (2, rest),
        [b'0', b'x' | b'X', rest @ ..] if base < 34 => (16, rest),
        rest => (base, rest),
    };
    let digits = rest.strip_prefix(b"-").filter(|_| unsigned.is_none());
    let (is_negative, digits) = (unsigned.or(digits).is_some(), digits.unwrap_or(rest));
    digits.iter().find(|&&byte| byte != b'.')?;
    let number = digits.split(|&byte| byte == b'.').try_fold(0, |number, part| {
        let (number, count) = accumulate(number, part, base);
        (count == part.len()).then_some(number)
    })?;
    let number = if is_negative { number.wrapping_neg() } else { number };
    Some(if digits.contains(&b'.') {
        Number::Double(number)
    } else {
        Number::Single(number as Cell)
    })
}

/// The rest of the number, and its last digit.
pub fn split_digit(number: u128, base: Cell) -> Outcome<(u128, u8)> {
    if !(2..=36).contains(&base) {
        return Err(throw_with(BAD_NUMBER, format!("`base` is {base}, and must be from 2 to 36")));
    }
    let digit = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"[(number % base as u128) as usize];
    Ok((number / base as u128, digit))
}

pub fn format(number: Double, base: Cell) -> Outcome<Vec<u8>> {
    let mut text = format_unsigned(number.unsigned_abs(), base)?;
    if number < 0 {
        text.insert(0, b'-');
    }
    Ok(text)
}

pub fn format_unsigned(mut number: u128, base: Cell) -> Outcome<Vec<u8>> {
    let mut text = Vec::new();
    while number > 0 || text.is_empty() {
        let (rest, digit) = split_digit(number, base)?;
        text.push(digit);
        number = rest;
    }
    text.reverse();
    Ok(text)
}
