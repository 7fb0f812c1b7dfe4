//! What a machine shows of itself.

use std::fmt;
use std::ops::RangeInclusive;

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use serde::{Deserialize, Serialize};

use super::Site;
use crate::source::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value {
    pub number: IBig,
    /// The width at which it wraps, if it does.
    pub bits: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub name: String,
    /// What runs next or, in a caller, the call. `None` at the end of the program.
    pub span: Option<Span>,
    pub site: Option<Site>,
    /// How it was called.
    pub detail: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Memory {
    /// The first step at which it exists. No two memories of a run have the same.
    pub id: u64,
    /// The name of the function that it was made for.
    pub owner: String,
    pub pointer: i64,
    pub indexes: RangeInclusive<i64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    pub kind: RegionKind,
    /// The function that it is, or is in.
    pub name: String,
    pub span: Span,
    /// Turns or calls.
    pub runs: u64,
    /// With those of the loops inside it, but not those of the functions that it calls.
    pub steps: u64,
    /// For a loop, without those of the loops inside it.
    pub own_steps: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegionKind {
    Loop,
    Function,
}

/// What a token does, for colouring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Arithmetic,
    Movement,
    Loop,
    InputOutput,
    Stack,
    Function,
    Mark,
}

/// The user's name for a cell. It holds in every memory of one owner, so it survives recursion.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Label {
    pub name: String,
    pub owner: String,
    pub index: i64,
}

/// Where an expression is evaluated.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub frame: usize,
    pub labels: &'a [Label],
}

/// A change by the user that means the same whenever it is repeated.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Assignment {
    pub frame: usize,
    pub text: String,
}

impl Value {
    /// Beyond this, writing a number out would stall the screen.
    const MOST_BITS_SHOWN: usize = 4096;

    pub fn is_true(&self) -> bool {
        !self.number.is_zero()
    }

    /// The character with this code, if it is a visible ASCII one or a common escape.
    pub fn character(&self) -> Option<String> {
        match u8::try_from(&self.number).ok()? {
            byte @ b' '..=b'~' => Some(format!("'{}'", byte as char)),
            byte @ (b'\n' | b'\t' | b'\r') => Some(format!("'{}'", byte.escape_ascii())),
            _ => None,
        }
    }

    /// For the screen: as `to_string`, but quick for any size.
    pub fn brief(&self, hex: bool) -> String {
        match self.bits {
            _ if self.number.bit_len() > Self::MOST_BITS_SHOWN => {
                let sign = if self.number < IBig::ZERO { "-" } else { "" };
                format!("~{sign}2^{}", self.number.bit_len())
            }
            _ if !hex => self.to_string(),
            Some(bits) => format!("{:02x}", &self.number & ((IBig::ONE << bits as usize) - 1)),
            None => format!("{:02x}", self.number),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number.fmt(f)
    }
}
