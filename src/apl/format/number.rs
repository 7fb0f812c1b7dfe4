//! Numbers as Dyalog writes them.

use crate::apl::array::Value;
use crate::machine::long_step::spend;

/// Writing a number takes as long as handling this many items.
const UNITS_PER_NUMBER: usize = 20;

/// A smaller number would need more than five zeros after the point.
const LEAST_PLAIN_EXPONENT: i32 = -6;

/// With this many digits, no two numbers look the same.
const MOST_DIGITS: usize = 17;

/// A real number in decimal.
#[derive(Clone, Debug)]
pub struct Decimal {
    is_negative: bool,
    /// With no zero at either end, so zero has none.
    digits: Vec<u8>,
    /// The power of ten of the first digit.
    pub exponent: i32,
}

/// The parts that line up in a column.
#[derive(Clone, Debug, Default)]
pub struct Written {
    pub whole: String,
    pub fraction: String,
    pub exponent: Option<i32>,
}

impl Decimal {
    pub fn new(number: f64) -> Self {
        spend(UNITS_PER_NUMBER);
        let text = format!("{:e}", number.abs());
        let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
        let digits = mantissa.trim_end_matches('0').bytes().filter(u8::is_ascii_digit).collect();
        Self { is_negative: number < 0.0, digits, exponent: exponent.parse().unwrap_or_default() }
    }

    /// To so many significant digits, with a half going away from zero.
    pub fn rounded(mut self, count: i32) -> Self {
        let next = usize::try_from(count).ok().and_then(|count| self.digits.get(count));
        let goes_up = next.is_some_and(|&digit| digit >= b'5');
        self.digits.truncate(count.max(0) as usize);
        while self.digits.pop_if(|digit| *digit == if goes_up { b'9' } else { b'0' }).is_some() {}
        match self.digits.last_mut() {
            Some(last) => *last += u8::from(goes_up),
            None if goes_up => (self.digits, self.exponent) = (vec![b'1'], self.exponent + 1),
            None => (self.is_negative, self.exponent) = (false, 0),
        }
        self
    }

    pub fn written(&self, is_scaled: bool) -> Written {
        let first = if is_scaled { 0 } else { self.exponent };
        let digit = |power: i32| {
            let digit = usize::try_from(first - power).ok().and_then(|at| self.digits.get(at));
            digit.map_or('0', |&digit| char::from(digit))
        };
        let sign = self.is_negative.then_some('¯');
        Written {
            whole: sign.into_iter().chain((0..=first.max(0)).rev().map(digit)).collect(),
            fraction: (first + 1 - self.digits.len() as i32..0).rev().map(digit).collect(),
            exponent: is_scaled.then_some(self.exponent),
        }
    }
}

impl Written {
    /// `is_scaled` forces that form, which is otherwise only for the large and the small.
    pub fn new(number: f64, precision: usize, is_scaled: bool) -> Self {
        let (precision, is_integer) =
            (precision.min(MOST_DIGITS) as i32, f64::from(number as i32) == number);
        if is_integer && !is_scaled {
            spend(UNITS_PER_NUMBER);
            return Self { whole: signed(number as i32), ..Self::default() };
        }
        let decimal = Decimal::new(number).rounded(precision);
        decimal.written(is_scaled || !(LEAST_PLAIN_EXPONENT..precision).contains(&decimal.exponent))
    }

    pub fn pad_fraction(&mut self, digits: usize) {
        self.fraction.extend(std::iter::repeat_n('0', digits.saturating_sub(self.fraction.len())));
    }

    /// All that follows the whole part.
    pub fn tail(&self) -> String {
        let point = if self.fraction.is_empty() { "" } else { "." };
        let exponent = self.exponent.map(|exponent| format!("E{}", signed(exponent)));
        [point, &self.fraction, &exponent.unwrap_or_default()].concat()
    }

    pub fn text(self) -> String {
        let tail = self.tail();
        self.whole + &tail
    }
}

fn signed(number: i32) -> String {
    if number < 0 { format!("¯{}", number.unsigned_abs()) } else { number.to_string() }
}

/// Of a simple scalar.
pub fn scalar(item: &Value, precision: usize) -> String {
    let real = |number| Written::new(number, precision, false).text();
    match item {
        Value::Complex(number) => format!("{}J{}", real(number.re), real(number.im)),
        Value::Char(character) => character.to_string(),
        Value::Space(reference) => reference.name.clone(),
        _ => real(item.real().unwrap_or_default()),
    }
}

/// The numbers of one column, lined up at their points. All the lines are equally wide.
pub fn column(numbers: &[Value], precision: usize) -> Vec<String> {
    let write = |part: fn(&Value) -> Option<f64>| {
        let all = |is_scaled| {
            let write = |number| Some(Written::new(part(number)?, precision, is_scaled));
            numbers.iter().map(write).collect::<Vec<_>>()
        };
        let mut parts = all(false);
        if parts.iter().flatten().any(|part| part.exponent.is_some()) {
            parts = all(true);
            let longest = parts.iter().flatten().map(|part| part.fraction.len()).max();
            parts.iter_mut().flatten().for_each(|part| part.pad_fraction(longest.unwrap_or(0)));
        }
        parts
    };
    let reals = write(|number| Some(number.complex().ok()?.re));
    let imaginaries = write(|number| Some(number.complex().ok()?.im).filter(|&im| im != 0.0));
    let widest = |parts: &[Option<Written>], width: fn(&Written) -> usize| {
        parts.iter().flatten().map(width).max().unwrap_or(0)
    };
    let whole: fn(&Written) -> usize = |part| part.whole.chars().count();
    let (before, decimals) = (widest(&reals, whole), widest(&reals, |part| part.fraction.len()));
    let imaginary_width = widest(&imaginaries, whole);
    let line = |(mut real, imaginary): (Written, Option<Written>)| {
        let Some(imaginary) = imaginary else {
            return format!("{:>before$}{}", real.whole, real.tail());
        };
        // A complex number has no spaces in it, so zeros do the lining up.
        real.pad_fraction(decimals);
        let (sign, digits) =
            imaginary.whole.split_at(imaginary.whole.find(|c| c != '¯').unwrap_or(0));
        let width = imaginary_width - sign.chars().count();
        format!(
            "{:>before$}{}J{sign}{digits:0>width$}{}",
            real.whole,
            real.tail(),
            imaginary.tail()
        )
    };
    let mut lines: Vec<String> = reals.into_iter().flatten().zip(imaginaries).map(line).collect();
    let width = lines.iter().map(|line| line.chars().count()).max().unwrap_or(0);
    lines
        .iter_mut()
        .for_each(|line| line.extend(std::iter::repeat_n(' ', width - line.chars().count())));
    lines
}
