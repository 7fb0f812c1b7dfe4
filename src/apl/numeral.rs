//! Reads numbers, in code and in text.

use num_complex::Complex64;

use super::array::Value;

/// The length of the one that starts here, and its value unless it is malformed.
pub fn read(rest: &str) -> (usize, Option<Value>) {
    let parse = |text: &str| {
        text.replace(['¯', '‾'], "-").parse::<f64>().ok().filter(|number| number.is_finite())
    };
    let real = real_length(rest);
    let imaginary = rest[real..]
        .strip_prefix(['j', 'J'])
        .filter(|rest| starts_number(rest))
        .map(|rest| &rest[..real_length(rest)]);
    let number = parse(&rest[..real]).zip(imaginary.map_or(Some(0.0), parse));
    let value = number.map(|(re, im)| Complex64::new(re, im).into());
    (real + imaginary.map_or(0, |text| 1 + text.len()), value)
}

/// The length of the real number that the text starts with.
fn real_length(text: &str) -> usize {
    let digits = |text: &str, more: &str| {
        text.len()
            - text
                .trim_start_matches(['¯', '‾'])
                .trim_start_matches(|c: char| c.is_ascii_digit() || more.contains(c))
                .len()
    };
    let mantissa = digits(text, ".");
    let exponent = text[mantissa..].strip_prefix(['e', 'E']).filter(|rest| starts_number(rest));
    mantissa + exponent.map_or(0, |rest| 1 + digits(rest, ""))
}

pub fn starts_number(text: &str) -> bool {
    let text = text.strip_prefix(['¯', '‾']).unwrap_or(text);
    text.strip_prefix('.').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit())
}
