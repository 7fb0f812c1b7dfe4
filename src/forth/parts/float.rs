//! Floating-point numbers as text. In memory and on their stack they are their bits.

use super::address::Cell;

/// No double has more that are not zero.
pub const MOST_DIGITS: usize = 800;

pub fn of(bits: Cell) -> f64 {
    f64::from_bits(bits as u64)
}

pub fn bits(number: f64) -> Cell {
    number.to_bits() as Cell
}

/// In source text the exponent's `e` is needed, as a point alone makes a double.
pub fn literal(text: &[u8]) -> Option<f64> {
    text.iter().any(|byte| byte.eq_ignore_ascii_case(&b'e')).then(|| parse(text))?
}

/// As `>float` reads.
pub fn parse(text: &[u8]) -> Option<f64> {
    if text.iter().all(|&byte| byte == b' ') {
        return Some(0.0);
    }
    let text = str::from_utf8(text).ok()?;
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let exponent = unsigned.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let significand = &text[..text.len() - exponent.len()];
    let exponent = exponent.strip_prefix(['e', 'E', 'd', 'D']).unwrap_or(exponent);
    let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    digits.bytes().all(|byte| byte.is_ascii_digit()).then_some(())?;
    format!("{significand}e{}", if digits.is_empty() { "0" } else { exponent }).parse().ok()
}

/// So many significant digits of a finite number, and how many of them come before the point.
pub fn digits(number: f64, count: usize) -> (String, i32) {
    let text = format!("{:.*e}", count.clamp(1, MOST_DIGITS) - 1, number.abs());
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (digits.replace('.', ""), exponent.parse().unwrap_or(0) + 1)
}

/// `unsigned` gets only a finite number.
fn signed(number: f64, unsigned: impl FnOnce() -> String) -> String {
    let sign = if number.is_sign_negative() { "-" } else { "" };
    match number {
        _ if number.is_nan() => "nan".to_owned(),
        _ if number.is_infinite() => format!("{sign}inf"),
        _ => format!("{sign}{}", unsigned()),
    }
}

pub fn fixed(number: f64, precision: usize) -> String {
    signed(number, || {
        let (digits, whole) = digits(number, precision);
        let (digits, places) = (digits.trim_end_matches('0'), whole.unsigned_abs() as usize);
        match digits.split_at_checked(places) {
            _ if whole <= 0 => format!("0.{}{digits}", "0".repeat(places)),
            Some((before, after)) => format!("{before}.{after}"),
            None => format!("{digits:0<places$}."),
        }
    })
}

/// The exponent is a multiple of `unit`.
pub fn scientific(number: f64, precision: usize, unit: i32) -> String {
    signed(number, || {
        let (digits, whole) = digits(number, precision);
        let before = (whole - 1).rem_euclid(unit) as usize + 1;
        let digits = format!("{digits:0<before$}");
        format!("{}.{}E{}", &digits[..before], &digits[before..], whole - before as i32)
    })
}

/// With so many decimals, if that fits and shows enough digits. Otherwise it has an exponent.
pub fn in_field(number: f64, [width, decimals, least]: [usize; 3]) -> String {
    let plain = signed(number, || {
        format!("{:.decimals$}{}", number.abs(), if decimals == 0 { "." } else { "" })
    });
    let shown = plain.bytes().filter(u8::is_ascii_digit).skip_while(|&digit| digit == b'0').count();
    let plain = (shown >= least || number == 0.0).then_some(plain);
    let mut texts = plain
        .into_iter()
        .chain((1..width.min(MOST_DIGITS)).rev().map(|precision| scientific(number, precision, 1)));
    format!(
        "{:>width$}",
        texts.find(|text| text.len() <= width).unwrap_or_else(|| "*".repeat(width))
    )
}

/// The shortest text that Forth reads as the same number.
pub fn spelled(number: f64) -> String {
    let text = format!("{number:?}");
    match number.is_finite() {
        true if !text.contains('e') => format!("{}e", text.trim_end_matches(".0")),
        _ => text.to_lowercase(),
    }
}
