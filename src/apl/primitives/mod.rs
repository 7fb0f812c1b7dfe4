//! The primitive functions.

mod arithmetic;
pub mod booleans;
mod compress;
mod dates;
mod indexing;
pub mod kernels;
mod lookup;
mod nesting;
mod numeric;
mod order;
pub mod pairs;
pub mod pervade;
pub mod radix;
mod search;
pub mod selective;
mod structure;
mod sums;
mod system;
mod table;

pub use arithmetic::Scalar;
pub use dates::time_stamp;
pub use indexing::{Places, Selection};
pub use lookup::matches;
pub use nesting::{assemble, cells, enclose_axes, text_matrix};
pub use search::classify;
pub use system::signal;
pub use table::{FIRST_CELL, INVERSE_CATENATE, INVERSE_DECODE, INVERSE_WHERE, PRIMITIVES};

use super::array::Value;
use super::error::{self, Result, require};
use super::settings::Settings;

#[derive(Debug)]
pub struct Primitive {
    pub glyph: &'static str,
    monadic: Form<fn(Arguments) -> Result<Value>>,
    dyadic: Form<fn(&mut Value, Arguments) -> Result<Value>>,
    /// The name of each form and what it does, as `name: help`, or nothing.
    pub help: [&'static str; 2],
}

#[derive(Clone, Copy, Debug)]
enum Form<F> {
    Missing,
    Scalar(Scalar),
    Plain(F),
    WithAxis(F),
    /// The evaluator carries it out.
    Special,
}

/// A function may take the buffer of an argument, but only once it is sure to succeed.
pub struct Arguments<'a> {
    right: &'a mut Value,
    axis: Option<&'a Value>,
    /// Whether the usual axis is the first, and not the last.
    leads: bool,
    settings: &'a mut Settings,
}

impl Arguments<'_> {
    fn axis_of(&self, rank: usize) -> Result<usize> {
        let usual = if self.leads { 0 } else { rank.saturating_sub(1) };
        self.axis.map_or(Ok(usual), |axis| axis.axis(rank.max(1), self.settings.origin))
    }
}

impl Primitive {
    pub fn named(glyph: &str) -> Option<&'static Self> {
        PRIMITIVES.iter().find(|primitive| primitive.glyph == glyph)
    }

    /// Its dyadic form, if that is scalar.
    pub fn scalar(&self) -> Option<Scalar> {
        if let Form::Scalar(function) = self.dyadic { Some(function) } else { None }
    }

    pub fn is_special(&self) -> bool {
        matches!(self.monadic, Form::Special)
    }

    /// What reducing an empty array gives.
    pub fn identity(&self) -> Option<Value> {
        Some(Value::Number(match self.glyph {
            "+" | "-" | "|" | "∨" | "<" | ">" | "≠" | "⊤" | "⌽" | "⊖" => 0.0,
            "×" | "÷" | "*" | "!" | "∧" | "≤" | "=" | "≥" | "/" | "⌿" | "\\" | "⍀" => {
                1.0
            }
            "⌈" => f64::MIN,
            "⌊" => f64::MAX,
            _ => return None,
        }))
    }

    pub fn apply(
        &self,
        left: Option<&mut Value>,
        right: &mut Value,
        axis: Option<&Value>,
        settings: &mut Settings,
    ) -> Result<Value> {
        let (glyph, tolerance) = (self.glyph, settings.tolerance);
        let takes_axis = match left {
            Some(_) => matches!(self.dyadic, Form::WithAxis(_) | Form::Scalar(_)),
            None => matches!(self.monadic, Form::WithAxis(_)),
        };
        require!(axis.is_none() || takes_axis, syntax, "{glyph} takes no axis here");
        let of = Arguments {
            right, axis, leads: matches!(glyph, "⍪" | "⊖" | "⌿" | "⍀"), settings
        };
        match (left, self.monadic, self.dyadic) {
            (left, Form::Scalar(Scalar::Divide), _)
                if of.settings.divides_by_zero && axis.is_none() =>
            {
                let each = |function, a: &Value, b: &Value| pervade::dyadic(function, a, b, 0.0);
                let (left, zero) =
                    (left.map_or(Value::Number(1.0), |left| left.clone()), Value::default());
                let divisors =
                    each(Scalar::Plus, of.right, &each(Scalar::Equal, of.right, &zero)?)?;
                each(
                    Scalar::Times,
                    &each(Scalar::Unequal, of.right, &zero)?,
                    &each(Scalar::Divide, &left, &divisors)?,
                )
            }
            (None, Form::Scalar(function), _) => pervade::monadic(function, of.right, of.settings),
            (None, Form::Plain(apply) | Form::WithAxis(apply), _) => apply(of),
            (None, ..) => Err(error::syntax(format!("{glyph} needs a left argument"))),
            (Some(left), _, Form::Scalar(function)) => match axis {
                Some(axes) => pervade::along_axes(function, left, of.right, axes, of.settings),
                None => pervade::consuming(function, left, of.right, tolerance),
            },
            (Some(left), _, Form::Plain(apply) | Form::WithAxis(apply)) => apply(left, of),
            (Some(_), ..) => Err(error::syntax(format!("{glyph} takes no left argument"))),
        }
    }
}
