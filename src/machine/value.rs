//! A value that a machine shows: a whole number, or something that only its language knows.

use std::any::Any;
use std::fmt;
use std::ops::Range;
use std::rc::Rc;

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

#[derive(Clone, Debug)]
pub enum Value {
    /// `bits` is the width at which it wraps, if it does.
    Number {
        number: IBig,
        bits: Option<u32>,
    },
    Other(Rc<dyn Datum>),
}

/// A value in a language's own form.
pub trait Datum: Any + fmt::Debug {
    /// One short line, quick for any size.
    fn brief(&self) -> String;

    /// Whether it stands for the lack of a value.
    fn is_blank(&self) -> bool {
        false
    }

    /// As `print` shows it, on any number of lines.
    fn full(&self) -> String;

    fn is_same(&self, other: &dyn Datum) -> bool;

    /// If it is one whole number, and that fits.
    fn as_i64(&self) -> Option<i64> {
        None
    }

    /// The parts that it unfolds into.
    fn child_count(&self) -> usize {
        0
    }

    /// With its index, as the language writes that.
    fn child(&self, _number: usize) -> Option<(String, Value)> {
        None
    }
}

impl Value {
    /// Beyond this, writing a number out would stall the screen.
    const MOST_BITS_SHOWN: usize = 4096;

    pub fn as_i64(&self) -> Option<i64> {
        match self {
            Self::Number { number, .. } => number.try_into().ok(),
            Self::Other(datum) => datum.as_i64(),
        }
    }

    pub fn child_count(&self) -> usize {
        if let Self::Other(datum) = self { datum.child_count() } else { 0 }
    }

    /// Those in this window, each with its index.
    pub fn children(&self, window: Range<usize>) -> Vec<(String, Self)> {
        let Self::Other(datum) = self else { return Vec::new() };
        window.map_while(|number| datum.child(number)).collect()
    }

    /// Whether it is what new memory holds.
    pub fn is_zero(&self) -> bool {
        match self {
            Self::Number { number, .. } => number.is_zero(),
            Self::Other(datum) => datum.is_blank(),
        }
    }

    /// The character with this code, if it is a visible ASCII one or a common escape.
    pub fn character(&self) -> Option<String> {
        let Self::Number { number, .. } = self else { return None };
        match u8::try_from(number).ok()? {
            byte @ b' '..=b'~' => Some(format!("'{}'", byte as char)),
            byte @ (b'\n' | b'\t' | b'\r') => Some(format!("'{}'", byte.escape_ascii())),
            _ => None,
        }
    }

    /// For the screen: one line, and quick for any size.
    pub fn brief(&self, hex: bool) -> String {
        let (number, bits) = match self {
            Self::Number { number, bits } => (number, *bits),
            Self::Other(datum) => return datum.brief(),
        };
        match bits {
            _ if number.bit_len() > Self::MOST_BITS_SHOWN => {
                let sign = if *number < IBig::ZERO { "-" } else { "" };
                format!("~{sign}2^{}", number.bit_len())
            }
            _ if !hex => number.to_string(),
            Some(bits) => format!("{:02x}", number & ((IBig::ONE << bits as usize) - 1)),
            None => format!("{number:02x}"),
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Number { number, .. }, Self::Number { number: other, .. }) => number == other,
            (Self::Other(datum), Self::Other(other)) => datum.is_same(&**other),
            _ => false,
        }
    }
}

impl Eq for Value {}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number { number, .. } => number.fmt(f),
            Self::Other(datum) => f.write_str(&datum.full()),
        }
    }
}

/// A whole number is written out in full, however large. Anything else is a short string.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let Self::Other(datum) = self {
            return datum.brief().serialize(serializer);
        }
        let digits = RawValue::from_string(self.to_string());
        digits.map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}
