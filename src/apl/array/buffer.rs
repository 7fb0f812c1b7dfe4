//! Where an array's items are kept. Each form reads as a slice.

use std::cell::OnceCell;
use std::ops::{Deref, DerefMut, Range};
use std::rc::Rc;

use super::{Array, Bits, Element, Value};

#[derive(Clone, Debug)]
pub enum Buffer<T> {
    Own(Vec<T>),
    /// With where they start, as there is room before them.
    Indented(Box<(Vec<T>, usize)>),
    /// Of an array that is not itself a part.
    Part(Box<(Rc<Array>, Range<usize>)>),
    Packed(Rc<Packed<T>>),
}

/// Booleans. They are unpacked once, if a function needs that.
#[derive(Debug)]
pub struct Packed<T> {
    bits: Bits,
    items: OnceCell<Vec<T>>,
    unpack: fn(&Bits) -> Vec<T>,
}

impl<T> From<Vec<T>> for Buffer<T> {
    fn from(items: Vec<T>) -> Self {
        Self::Own(items)
    }
}

impl From<Bits> for Buffer<i8> {
    fn from(bits: Bits) -> Self {
        Self::Packed(Rc::new(Packed { bits, items: OnceCell::new(), unpack: Bits::unpack }))
    }
}

impl<T: Element> Buffer<T> {
    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Own(items) => items.len(),
            _ => self.other_len(),
        }
    }

    #[inline(never)]
    fn other_len(&self) -> usize {
        self.bits().map_or_else(|| self.deref().len(), Bits::len)
    }

    /// As if it were plain, so that a program's memory does not depend on what has been unpacked.
    pub fn bytes(&self) -> usize {
        self.len() * size_of::<T>()
    }

    pub fn bits(&self) -> Option<&Bits> {
        if let Self::Packed(packed) = self { Some(&packed.bits) } else { None }
    }

    pub fn part(&self) -> Option<&(Rc<Array>, Range<usize>)> {
        if let Self::Part(part) = self { Some(part) } else { None }
    }

    pub fn is_own(&self) -> bool {
        matches!(self, Self::Own(_) | Self::Indented(_))
    }

    pub fn into_vec(self) -> Vec<T> {
        if let Self::Own(items) = self { items } else { self.to_vec() }
    }

    /// For adding items at the back.
    pub fn grow(&mut self) -> &mut Vec<T> {
        match self {
            Self::Own(items) => items,
            Self::Indented(indented) => &mut indented.0,
            _ => {
                *self = self.to_vec().into();
                self.grow()
            }
        }
    }

    pub fn prepend(&mut self, more: &[T]) {
        match self {
            Self::Indented(indented) if indented.1 >= more.len() => {
                indented.1 -= more.len();
                indented.0[indented.1..][..more.len()].clone_from_slice(more);
            }
            _ => {
                let room = vec![T::of(&Value::default()); self.len() / 2];
                *self = Self::Indented(Box::new(([&room[..], more, self].concat(), room.len())));
            }
        }
    }

    #[inline(never)]
    fn other_items(&self) -> &[T] {
        match self {
            Self::Own(items) => items,
            Self::Indented(indented) => &indented.0[indented.1..],
            Self::Part(part) => &T::slice(&part.0.data).unwrap_or_default()[part.1.clone()],
            Self::Packed(packed) => packed.items.get_or_init(|| (packed.unpack)(&packed.bits)),
        }
    }
}

impl<T: Element> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        if let Self::Own(items) = self { items } else { self.other_items() }
    }
}

impl<T: Element> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        if let Self::Indented(indented) = self {
            &mut indented.0[indented.1..]
        } else {
            self.grow()
        }
    }
}
