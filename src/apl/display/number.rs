//! Numbers as Dyalog writes them.

use crate::apl::array::{Value, memory};
use crate::apl::error::{Result, require};

/// A smaller number would need more than five zeros after the point.
const LEAST_PLAIN_EXPONENT: i32 = -6;

/// The significant digits, and the power of ten of the first.
fn digits(number: f64, precision: usize) -> (String, i32) {
    let text = format!("{:.*e}", precision.clamp(1, 17) - 1, number.abs());
    let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
    (mantissa.replace('.', ""), exponent.parse().unwrap_or_default())
}

fn scaled(digits: &str, exponent: i32) -> String {
    format!(
        "{}{}{}E{exponent}",
        &digits[..1],
        if digits.len() > 1 { "." } else { "" },
        &digits[1..]
    )
}

fn signed(number: f64, text: &str) -> String {
    format!("{}{}", if number < 0.0 { "¯" } else { "" }, text.replace('-', "¯"))
}

pub fn real(number: f64, precision: usize) -> String {
    if f64::from(number as i32) == number {
        return signed(number, &(number as i32).unsigned_abs().to_string());
    }
    let (digits, exponent) = digits(number, precision);
    let (digits, whole) = (digits.trim_end_matches('0'), exponent.unsigned_abs() as usize + 1);
    signed(
        number,
        &match exponent {
            _ if !(LEAST_PLAIN_EXPONENT..precision as i32).contains(&exponent) => {
                scaled(digits, exponent)
            }
            ..0 => format!("0.{}{digits}", "0".repeat(whole - 2)),
            _ if digits.len() <= whole => format!("{digits:0<whole$}"),
            _ => format!("{}.{}", &digits[..whole], &digits[whole..]),
        },
    )
}

/// Of a simple scalar.
pub fn scalar(item: &Value, precision: usize) -> String {
    match item {
        Value::Complex(number) => {
            // A part too small to show beside the other is left out.
            let is_lost =
                |part: f64, other: f64| part.abs() < other.abs() * 0.1f64.powi(precision as i32);
            match (is_lost(number.re, number.im), is_lost(number.im, number.re)) {
                (_, true) => real(number.re, precision),
                (is_lost, _) => format!(
                    "{}J{}",
                    real(if is_lost { 0.0 } else { number.re }, precision),
                    real(number.im, precision)
                ),
            }
        }
        Value::Char(character) => character.to_string(),
        _ => real(item.real().unwrap_or_default(), precision),
    }
}

/// Dyadic `⍕`. A field is a width, where 0 is as wide as needed, and a number of decimals, or if
/// negative, of significant digits.
pub fn format_in_fields(specification: &[i64], numbers: &Value) -> Result<Value> {
    let columns = numbers.shape().last().copied().unwrap_or(1);
    require!(
        [1, 2, 2 * columns].contains(&specification.len()),
        length,
        "give the decimals, a width and decimals, or a pair for each column"
    );
    let field = |column: usize| match *specification {
        [decimals] => (0, decimals),
        _ => (
            specification[2 * column % specification.len()],
            specification[(2 * column + 1) % specification.len()],
        ),
    };
    require!(
        (0..columns).map(field).all(|(width, decimals)| width >= 0 && decimals.abs() <= 400),
        domain,
        "a width or a number of decimals is out of range"
    );
    let write = |(place, item): (usize, Value)| {
        let number = item.real()?;
        Ok(match field(place % columns).1 {
            decimals @ 0.. => {
                // Halves round away from zero, which Rust's formatting does not do.
                let text = format!(
                    "{:.*}",
                    decimals as usize,
                    if decimals < 15 && number.fract() != 0.0 {
                        number.abs().next_up()
                    } else {
                        number.abs()
                    }
                );
                signed(if text.bytes().any(|digit| digit > b'0') { number } else { 0.0 }, &text)
            }
            significant => {
                let (digits, exponent) = digits(number, -significant as usize);
                signed(number, &scaled(&format!("{digits:0<0$}", -significant as usize), exponent))
            }
        })
    };
    let texts = memory::try_collect(numbers.len(), numbers.items().enumerate().map(write))?;
    let width = |column: usize| match field(column).0 {
        0 => {
            texts
                .iter()
                .skip(column)
                .step_by(columns)
                .map(|text| text.chars().count())
                .max()
                .unwrap_or(0)
                + 1
        }
        width => width as usize,
    };
    let widths: Vec<usize> = (0..columns).map(width).collect();
    let shape = [
        &numbers.shape()[..numbers.rank().saturating_sub(1)],
        &[widths.iter().fold(0, |total, width| width.saturating_add(total))],
    ]
    .concat();
    let mut characters = memory::room(memory::count(&shape)?)?;
    for (text, &width) in texts.iter().zip(widths.iter().cycle()) {
        match width.checked_sub(text.chars().count()) {
            Some(spare) => characters.extend(std::iter::repeat_n(' ', spare).chain(text.chars())),
            None => characters.extend(std::iter::repeat_n('*', width)),
        }
    }
    Value::of(&shape, characters)
}
