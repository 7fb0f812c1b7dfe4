//! What each scalar function does to simple scalars. This is what the kernels must agree with.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::apl::array::Value;
use crate::apl::error::{self, Result, require};
use crate::apl::settings::Settings;

/// Named for the dyadic function, where there is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Plus,
    Minus,
    Times,
    Divide,
    Power,
    Logarithm,
    Maximum,
    Minimum,
    Residue,
    Circle,
    Binomial,
    And,
    Or,
    Nand,
    Nor,
    Less,
    LessOrEqual,
    Equal,
    GreaterOrEqual,
    Greater,
    Unequal,
    Not,
    Roll,
}

#[inline]
pub fn is_near(a: f64, b: f64, tolerance: f64) -> bool {
    let (size_a, size_b) = (a.abs(), b.abs());
    (a - b).abs() <= tolerance * if size_a > size_b { size_a } else { size_b }
}

pub fn are_equal(a: &Value, b: &Value, tolerance: f64) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => is_near(*a, *b, tolerance),
        (Value::Char(a), Value::Char(b)) => a == b,
        (Value::Space(a), Value::Space(b)) => a.id == b.id,
        _ => (a.complex().ok().zip(b.complex().ok()))
            .is_some_and(|(a, b)| (a - b).norm() <= tolerance * a.norm().max(b.norm())),
    }
}

pub fn floor(number: f64, tolerance: f64) -> f64 {
    let nearest = number.round();
    if nearest - number > tolerance * number.abs().max(1.0) { nearest - 1.0 } else { nearest }
}

pub fn residue(a: f64, b: f64, tolerance: f64) -> f64 {
    // Dividing whole numbers is many times quicker than the remainder of floats.
    let (divisor, dividend) = (a as i64, b as i64);
    if divisor > 0 && divisor as f64 == a && dividend as f64 == b && a.max(b) < 9e18 {
        return dividend.rem_euclid(divisor) as f64;
    }
    let (quotient, rest) = (b / a, b % a);
    let are_whole = a.fract() == 0.0 && b.fract() == 0.0;
    match () {
        () if a == 0.0 => b,
        () if !are_whole && is_near(quotient, quotient.round(), tolerance) => 0.0,
        () if rest != 0.0 && (rest < 0.0) != (a < 0.0) => {
            if rest + a == a {
                0.0
            } else {
                rest + a
            }
        }
        () => rest,
    }
}

fn finite(number: Complex64) -> Result<Value> {
    require!(number.is_finite(), domain, "the result is too large, or is not a number");
    Ok(number.into())
}

impl Scalar {
    /// `None` where it takes more thought: see [`Self::dyadic`].
    #[inline(always)]
    pub fn on_reals(self, a: f64, b: f64, tolerance: f64) -> Option<f64> {
        let are_truths = || matches!([a, b], [0.0 | 1.0, 0.0 | 1.0]);
        let result = match self {
            Self::Plus => a + b,
            Self::Minus => a - b,
            Self::Times => a * b,
            Self::Divide => a / b,
            Self::Maximum => a.max(b),
            Self::Minimum => a.min(b),
            Self::Residue => residue(a, b, tolerance),
            Self::Power => a.powf(b),
            Self::And if are_truths() => a * b,
            Self::Or if are_truths() => a.max(b),
            Self::Less => (a < b && !is_near(a, b, tolerance)).into(),
            Self::LessOrEqual => (a < b || is_near(a, b, tolerance)).into(),
            Self::Equal => is_near(a, b, tolerance).into(),
            Self::GreaterOrEqual => (a > b || is_near(a, b, tolerance)).into(),
            Self::Greater => (a > b && !is_near(a, b, tolerance)).into(),
            Self::Unequal => (!is_near(a, b, tolerance)).into(),
            _ => return None,
        };
        result.is_finite().then_some(result)
    }

    pub fn dyadic(self, left: &Value, right: &Value, tolerance: f64) -> Result<Value> {
        if let (Value::Number(a), Value::Number(b)) = (left, right)
            && let Some(result) = self.on_reals(*a, *b, tolerance)
        {
            return Ok(result.into());
        }
        match self {
            Self::Equal | Self::Unequal => {
                return Ok((are_equal(left, right, tolerance) == (self == Self::Equal)).into());
            }
            Self::Nand => return Ok((!(left.truth()? & right.truth()?)).into()),
            Self::Nor => return Ok((!(left.truth()? | right.truth()?)).into()),
            _ => {}
        }
        let (a, b, zero) = (left.complex()?, right.complex()?, Complex64::ZERO);
        finite(match self {
            Self::Plus => a + b,
            Self::Minus => a - b,
            Self::Times => a * b,
            Self::Divide if a == zero && b == zero => Complex64::ONE,
            Self::Divide if b == zero => return Err(error::domain("division by zero")),
            Self::Divide => divide(a, b),
            Self::Power => power(a, b),
            Self::Logarithm if a == b && a != zero => Complex64::ONE,
            Self::Logarithm if a == 2.0.into() && b.im == 0.0 && b.re > 0.0 => b.re.log2().into(),
            Self::Logarithm if a == 10.0.into() && b.im == 0.0 && b.re > 0.0 => b.re.log10().into(),
            Self::Logarithm => divide(finite(b.ln())?.complex()?, finite(a.ln())?.complex()?),
            Self::Residue => complex_residue(a, b, tolerance),
            Self::Circle => circle(left.integer()?, b)?,
            Self::Binomial => binomial(a, b),
            Self::Or => divisor(a, b, tolerance),
            Self::And if a == zero || b == zero => zero,
            Self::And => a * divide(b, divisor(a, b, tolerance)),
            _ => self.on_reals(left.real()?, right.real()?, tolerance).unwrap_or(f64::NAN).into(),
        })
    }

    pub fn monadic(self, right: &Value, settings: &mut Settings) -> Result<Value> {
        if self == Self::Plus && !matches!(right, Value::Complex(_)) {
            return Ok(right.clone());
        }
        let (b, tolerance) = (right.complex()?, settings.tolerance);
        finite(match self {
            Self::Minus => -b,
            Self::Times if b == Complex64::ZERO => b,
            Self::Times => b / b.norm(),
            Self::Divide => return self.dyadic(&1.0.into(), right, tolerance),
            Self::Power => without_noise(b.exp()),
            Self::Logarithm => b.ln(),
            Self::Maximum => -complex_floor(-b, tolerance),
            Self::Minimum => complex_floor(b, tolerance),
            Self::Residue => b.norm().into(),
            Self::Circle => b * PI,
            Self::Binomial => factorial(b),
            Self::Not => f64::from(!right.truth()?).into(),
            Self::Roll => match right.integer()? {
                0 => settings.random_fraction().into(),
                bound @ 1.. => {
                    ((settings.random_below(bound as u64) + settings.origin as u64) as f64).into()
                }
                _ => return Err(error::domain("? needs a count that is not negative")),
            },
            _ => b.conj(),
        })
    }
}

pub fn divide(a: Complex64, b: Complex64) -> Complex64 {
    if b.im == 0.0 { a / b.re } else { a.fdiv(b) }
}

/// So that `*○0J1` is ¯1, and `¯4*0.5` is 0J2.
fn without_noise(number: Complex64) -> Complex64 {
    let clean = |part: f64| if part.abs() < number.norm() * 1e-15 { 0.0 } else { part };
    Complex64::new(clean(number.re), clean(number.im))
}

fn power(a: Complex64, b: Complex64) -> Complex64 {
    match () {
        () if b.im == 0.0 && b.re.fract() == 0.0 && b.re.abs() < 1e4 => a.powi(b.re as i32),
        () if a == Complex64::ZERO && b.re <= 0.0 => f64::NAN.into(),
        () => without_noise(a.powc(b)),
    }
}

/// McDonnell's floor: the result is always less than 1 away.
fn complex_floor(number: Complex64, tolerance: f64) -> Complex64 {
    let (re, im) = (floor(number.re, tolerance), floor(number.im, tolerance));
    let (across, up) = (number.re - re, number.im - im);
    match () {
        () if number.im == 0.0 || across + up < 1.0 - tolerance => Complex64::new(re, im),
        () if across >= up => Complex64::new(re + 1.0, im),
        () => Complex64::new(re, im + 1.0),
    }
}

fn complex_residue(a: Complex64, b: Complex64, tolerance: f64) -> Complex64 {
    if a == Complex64::ZERO || (a.im == 0.0 && b.im == 0.0) {
        return Complex64::new(residue(a.re, b.re, tolerance), b.im);
    }
    let (quotient, whole) = (divide(b, a), complex_floor(divide(b, a), tolerance));
    if (quotient - whole).norm() <= tolerance * quotient.norm() {
        Complex64::ZERO
    } else {
        b - a * whole
    }
}

/// Euclid's algorithm, until the rest is only rounding. The result is in the first quadrant.
fn divisor(mut a: Complex64, mut b: Complex64, tolerance: f64) -> Complex64 {
    let are_whole = [a.re, a.im, b.re, b.im].iter().all(|part| part.fract() == 0.0);
    if !are_whole && a.im == 0.0 && b.im == 0.0 && a.re != 0.0 && b.re != 0.0 {
        return fractional_divisor(a.re.abs(), b.re.abs(), tolerance).into();
    }
    let noise = if are_whole { 0.0 } else { tolerance * a.norm().max(b.norm()) };
    while b.norm() > noise && a.is_finite() {
        let quotient = divide(a, b);
        let rest = if are_whole && a.im == 0.0 && b.im == 0.0 {
            (a.re % b.re).into()
        } else {
            a - b * Complex64::new(quotient.re.round(), quotient.im.round())
        };
        (a, b) = (b, if rest.norm() < b.norm() { rest } else { Complex64::ZERO });
    }
    let mut turns = std::iter::successors(Some(a), |turned| Some(turned * Complex64::I)).take(4);
    turns.find(|turned| turned.re > 0.0 && turned.im >= 0.0).unwrap_or(a)
}

/// From the simplest fraction that their ratio is near: Euclid's rests alone are mostly rounding.
fn fractional_divisor(a: f64, b: f64, tolerance: f64) -> f64 {
    let (mut larger, mut rest) = (a, b);
    let (mut fraction, mut before) = ((1.0, 0.0), (0.0, 1.0));
    loop {
        let times = ((larger - larger % rest) / rest).round();
        (larger, rest) = (rest, larger % rest);
        (fraction, before) =
            ((times * fraction.0 + before.0, times * fraction.1 + before.1), fraction);
        if rest == 0.0 || !times.is_finite() {
            return larger;
        } else if is_near(a * fraction.1, b * fraction.0, tolerance) {
            return if a.fract() == 0.0 { a / fraction.0 } else { b / fraction.1 };
        }
    }
}

fn factorial(number: Complex64) -> Complex64 {
    /// From here on, Stirling's series is as exact as a double.
    const FAR: f64 = 20.0;
    if number.im == 0.0 {
        return match number.re {
            whole @ 0.0..=170.0 if whole.fract() == 0.0 => {
                (1..=whole as u32).map(f64::from).product::<f64>().into()
            }
            other => libm::tgamma(other + 1.0).into(),
        };
    } else if number.re < -0.5 {
        return divide(number * PI, (number * PI).sin() * factorial(-number));
    }
    let shift = (FAR - number.re).max(0.0) as u32;
    let z = number + f64::from(shift);
    let series = [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0].iter().zip([1, 3, 5, 7]);
    let correction: Complex64 = series.map(|(factor, power)| factor / z.powi(power)).sum();
    let shifted = ((z + 0.5) * z.ln() - z + 0.5 * (2.0 * PI).ln() + correction).exp();
    (1..=shift).fold(shifted, |value, step| divide(value, number + f64::from(step)))
}

fn binomial(k: Complex64, n: Complex64) -> Complex64 {
    let is_whole = |number: Complex64| number.im == 0.0 && number.re.fract() == 0.0;
    let is_pole = |number: Complex64| is_whole(number) && number.re < 0.0;
    if !is_whole(k) || !is_whole(n) {
        let is_zero = (is_pole(k) || is_pole(n - k)) && !is_pole(n);
        return if is_zero {
            Complex64::ZERO
        } else if k.im == 0.0 && n.im == 0.0 && n.re.abs().max(k.re.abs()) > 100.0 && !is_pole(n) {
            // The factorials overflow long before their ratio does.
            let [(top, a), (own, b), (rest, c)] = [n, k, n - k].map(|z| libm::lgamma_r(z.re + 1.0));
            ((top - own - rest).exp() * f64::from(a * b * c)).into()
        } else {
            divide(factorial(n), factorial(k) * factorial(n - k))
        };
    }
    let choose = |k: f64, n: f64| {
        // More factors than this overflow anyway.
        let fewer = k.min(n - k).min(2000.0);
        (1..=fewer as u32)
            .map(f64::from)
            .fold(1.0, |product, at| (product * (n - fewer + at) / at).round())
    };
    let (k, n, sign) = (k.re, n.re, |power: f64| if power % 2.0 == 0.0 { 1.0 } else { -1.0 });
    Complex64::from(match (k < 0.0, n < 0.0, n < k) {
        (false, false, false) => choose(k, n),
        (false, true, _) => sign(k) * choose(k, k - n - 1.0),
        (true, true, false) => sign(n - k) * choose(-n - 1.0, -k - 1.0),
        _ => 0.0,
    })
}

fn circle(function: i64, z: Complex64) -> Result<Complex64> {
    type Both = (fn(f64) -> f64, fn(Complex64) -> Complex64);
    let (on_real, on_complex): Both = match function {
        1 => (f64::sin, Complex64::sin),
        2 => (f64::cos, Complex64::cos),
        3 => (f64::tan, Complex64::tan),
        5 => (f64::sinh, Complex64::sinh),
        6 => (f64::cosh, Complex64::cosh),
        7 => (f64::tanh, Complex64::tanh),
        -1 => (f64::asin, Complex64::asin),
        -2 => (f64::acos, Complex64::acos),
        -3 => (f64::atan, Complex64::atan),
        -5 => (f64::asinh, Complex64::asinh),
        -6 => (f64::acosh, Complex64::acosh),
        -7 => (f64::atanh, Complex64::atanh),
        _ => {
            // Adding zero clears the sign of a zero, which would pick the other root.
            let root = |square: Complex64| (square + Complex64::ZERO).sqrt();
            return Ok(match function {
                0 => root(1.0 - z * z),
                4 => root(1.0 + z * z),
                -4 if z == (-1.0).into() => Complex64::ZERO,
                -4 => (z + 1.0) * root(divide(z - 1.0, z + 1.0)),
                8 => root(-1.0 - z * z),
                -8 => -root(-1.0 - z * z),
                9 => z.re.into(),
                10 => z.norm().into(),
                11 => z.im.into(),
                12 => (z + Complex64::ZERO).arg().into(),
                -9 => z,
                -10 => z.conj(),
                -11 => z * Complex64::I,
                -12 => without_noise((z * Complex64::I).exp()),
                _ => return Err(error::domain("the left argument of ○ must be from ¯12 to 12")),
            });
        }
    };
    let real = Some(on_real(z.re)).filter(|result| z.im == 0.0 && !result.is_nan());
    Ok(real.map_or_else(|| on_complex(z), Complex64::from))
}
