//! Dyadic `⍕`.

use super::number::Decimal;
use crate::apl::array::{Value, memory};
use crate::apl::error::{Result, require};

/// Any later digit is not to be trusted, and shows as `_`.
const TRUE_DIGITS: i32 = 16;

/// With so many decimals, or if that is negative, in scaled form with so many digits.
pub fn write(number: f64, precision: i32) -> String {
    let decimal = Decimal::new(number).rounded(TRUE_DIGITS);
    let digits = if precision < 0 { -precision } else { decimal.exponent + 1 + precision };
    let decimal = decimal.rounded(digits);
    let mut written = decimal.written(precision < 0);
    written.pad_fraction(if precision < 0 { -precision - 1 } else { precision } as usize);
    let mut seen = 0;
    for part in [&mut written.whole, &mut written.fraction] {
        let mask = |character: char| {
            seen += i32::from(character.is_ascii_digit() && (seen > 0 || character != '0'));
            if seen > TRUE_DIGITS { '_' } else { character }
        };
        *part = part.chars().map(mask).collect();
    }
    written.text()
}

/// A field is a width, where 0 is as wide as needed, and a precision.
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
    let text = |(place, item): (usize, Value)| {
        let text = write(item.real()?, field(place % columns).1 as i32);
        memory::note(text.len()).map(|()| text)
    };
    let texts = memory::try_collect(numbers.len(), numbers.items().enumerate().map(text))?;
    let width = |column: usize| match field(column).0 {
        0 => {
            let texts = texts.iter().skip(column).step_by(columns);
            texts.map(|text| text.chars().count()).max().unwrap_or(0) + 1
        }
        width => width as usize,
    };
    let widths = memory::collect(columns, (0..columns).map(width))?;
    let shape = [
        &numbers.shape()[..numbers.rank().saturating_sub(1)],
        &[widths.iter().fold(0, |total, width| width.saturating_add(total))],
    ]
    .concat();
    let mut characters = memory::room(memory::count(&shape)?)?;
    for (text, (column, &width)) in texts.iter().zip(widths.iter().enumerate().cycle()) {
        match width.checked_sub(text.chars().count()) {
            // In a field of a given width, the scaled form stands at the left.
            Some(spare) if matches!(field(column), (1.., ..0)) => {
                characters.extend(text.chars().chain(std::iter::repeat_n(' ', spare)))
            }
            Some(spare) => characters.extend(std::iter::repeat_n(' ', spare).chain(text.chars())),
            None => characters.extend(std::iter::repeat_n('*', width)),
        }
    }
    Value::of(&shape, characters)
}
