//! Values that the debugger shows as text.

use std::any::Any;
use std::rc::Rc;

use super::address::Cell;
use super::float;
use crate::machine::{Datum, Value};

/// Text in the place of a number.
#[derive(Debug, PartialEq, Eq)]
pub struct Shown {
    pub brief: String,
    pub full: String,
}

pub fn text(text: String) -> Value {
    Value::Other(Rc::new(Shown { brief: text.replace('\n', " "), full: text }))
}

pub fn shown_float(bits: Cell) -> Value {
    text(float::spelled(float::of(bits)))
}

impl Datum for Shown {
    fn brief(&self) -> String {
        self.brief.clone()
    }

    fn full(&self) -> String {
        self.full.clone()
    }

    fn is_same(&self, other: &dyn Datum) -> bool {
        (other as &dyn Any).downcast_ref() == Some(self)
    }
}
