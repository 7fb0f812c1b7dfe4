//! An array's items, flat and in the narrowest form that holds them.

use std::borrow::Cow;

use num_complex::Complex64;

use super::memory::{collect, room};
use super::{Bits, Buffer, Value};
use crate::apl::error::Result;

#[derive(Clone, Debug)]
pub enum Data {
    Bytes(Buffer<i8>),
    Ints(Buffer<i32>),
    Floats(Buffer<f64>),
    Complexes(Buffer<Complex64>),
    Chars(Buffer<char>),
    /// Nested, or with namespaces, or with both numbers and characters.
    Items(Buffer<Value>),
}

/// Each kind of number holds those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Bytes,
    Ints,
    Floats,
    Complexes,
    Chars,
    Items,
}

pub trait Element: Clone + Sized {
    const KIND: Kind;

    fn value(&self) -> Value;
    /// The value must be of this kind, or a narrower one.
    fn of(value: &Value) -> Self;
    fn wrap(items: Vec<Self>) -> Data;
    fn unwrap(data: Data) -> Vec<Self>;
    fn slice(data: &Data) -> Option<&[Self]>;
}

/// Runs the same code on the vector of any kind.
macro_rules! each_kind {
    ($data:expr, $items:ident => $code:expr) => {
        match $data {
            Data::Bytes($items) => $code,
            Data::Ints($items) => $code,
            Data::Floats($items) => $code,
            Data::Complexes($items) => $code,
            Data::Chars($items) => $code,
            Data::Items($items) => $code,
        }
    };
}
pub(crate) use each_kind;

macro_rules! element {
    ($type:ty, $kind:ident, $item:ident => $value:expr, $of:expr) => {
        impl Element for $type {
            const KIND: Kind = Kind::$kind;

            fn value(&self) -> Value {
                let $item = self;
                $value
            }

            fn of($item: &Value) -> Self {
                $of
            }

            fn wrap(items: Vec<Self>) -> Data {
                Data::$kind(items.into())
            }
            fn unwrap(data: Data) -> Vec<Self> {
                if let Data::$kind(items) = data { items.into_vec() } else { Vec::new() }
            }

            fn slice(data: &Data) -> Option<&[Self]> {
                if let Data::$kind(items) = data { Some(items) } else { None }
            }
        }
    };
}

element!(i8, Bytes, item => Value::Number((*item).into()), f64::of(item) as i8);
element!(i32, Ints, item => Value::Number((*item).into()), f64::of(item) as i32);
element!(f64, Floats, item => Value::Number(*item), if let Value::Number(number) = item { *number } else { 0.0 });
element!(Complex64, Complexes, item => (*item).into(), item.complex().unwrap_or_default());
element!(char, Chars, item => Value::Char(*item), if let Value::Char(character) = item { *character } else { ' ' });
element!(Value, Items, item => item.clone(), item.clone());

impl Kind {
    /// Of an array with this as an item.
    pub fn of(item: &Value) -> Self {
        match *item {
            Value::Number(number) if f64::from(number as i8) == number => Self::Bytes,
            Value::Number(number) if f64::from(number as i32) == number => Self::Ints,
            Value::Number(_) => Self::Floats,
            Value::Complex(_) => Self::Complexes,
            Value::Char(_) => Self::Chars,
            Value::Space(_) | Value::Array(_) => Self::Items,
        }
    }

    pub fn join(self, other: Self) -> Self {
        if self != other && self.max(other) == Self::Chars { Self::Items } else { self.max(other) }
    }

    pub fn is_real(self) -> bool {
        self <= Self::Floats
    }
}

impl From<Bits> for Data {
    fn from(bits: Bits) -> Self {
        Self::Bytes(bits.into())
    }
}

impl Data {
    pub fn empty(kind: Kind) -> Self {
        match kind {
            Kind::Bytes => Self::Bytes(Vec::new().into()),
            Kind::Ints => Self::Ints(Vec::new().into()),
            Kind::Floats => Self::Floats(Vec::new().into()),
            Kind::Complexes => Self::Complexes(Vec::new().into()),
            Kind::Chars => Self::Chars(Vec::new().into()),
            Kind::Items => Self::Items(Vec::new().into()),
        }
    }

    pub fn with_room(kind: Kind, count: usize) -> Result<Self> {
        let mut data = Self::empty(kind);
        each_kind!(&mut data, items => *items = room(count)?.into());
        Ok(data)
    }

    pub fn kind(&self) -> Kind {
        fn kind<T: Element>(_: &Buffer<T>) -> Kind {
            T::KIND
        }
        each_kind!(self, items => kind(items))
    }

    pub fn len(&self) -> usize {
        each_kind!(self, items => items.len())
    }

    pub fn bytes(&self) -> usize {
        each_kind!(self, items => items.bytes())
    }

    /// The items must be of this kind, or a narrower one.
    pub fn extend(&mut self, more: &Value) {
        fn extend<T: Element>(items: &mut Vec<T>, more: &Value) {
            match more.array().and_then(|array| T::slice(&array.data)) {
                Some(same) => items.extend_from_slice(same),
                None => items.extend(more.items().map(|item| T::of(&item))),
            }
        }
        match (self, more.array().map(|array| &array.data)) {
            (Self::Ints(items), Some(Self::Bytes(more))) => {
                items.grow().extend(more.iter().map(|&n| i32::from(n)))
            }
            (Self::Floats(items), Some(Self::Bytes(more))) => {
                items.grow().extend(more.iter().map(|&n| f64::from(n)))
            }
            (Self::Floats(items), Some(Self::Ints(more))) => {
                items.grow().extend(more.iter().map(|&n| f64::from(n)))
            }
            (data, _) => each_kind!(data, items => extend(items.grow(), more)),
        }
    }

    pub fn narrowest(items: Vec<Value>) -> Result<Self> {
        let kind = items.iter().map(Kind::of).reduce(Kind::join).unwrap_or(Kind::Bytes);
        if kind == Kind::Items {
            return Ok(Self::Items(items.into()));
        }
        let mut data = Self::empty(kind);
        each_kind!(&mut data, narrow => *narrow = collect(items.len(), items.iter().map(Element::of))?.into());
        Ok(data)
    }
}

impl Value {
    /// Its items as this kind, which must hold them.
    pub fn slice<T: Element>(&self) -> Result<Cow<'_, [T]>> {
        if let Some(same) = self.array().and_then(|array| T::slice(&array.data)) {
            return Ok(same.into());
        }
        let mut data = Data::with_room(T::KIND, self.len())?;
        data.extend(self);
        Ok(T::unwrap(data).into())
    }
}
