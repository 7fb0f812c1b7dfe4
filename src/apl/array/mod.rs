//! Arrays: a shape and flat items, shared until they are changed.

mod bits;
mod buffer;
mod convert;
mod data;
mod gather;
pub mod memory;
mod update;

use std::rc::Rc;

use num_complex::Complex64;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

pub use bits::Bits;
use buffer::Buffer;
pub(crate) use data::each_kind;
pub use data::{Data, Element, Kind};
pub use gather::{Axis, FILL, Run, cross, strides};
pub use update::End;

use super::error::{Result, require};

pub type Shape = SmallVec<[usize; 3]>;

pub const MOST_AXES: usize = 15;

/// Functions recurse on nesting, so it is limited to what any native stack can take.
const DEEPEST: u32 = 500;

/// A simple scalar is never an `Array`, and a `Complex` is never real.
#[derive(Clone, Debug)]
pub enum Value {
    Number(f64),
    Char(char),
    Complex(Rc<Complex64>),
    Space(Rc<Reference>),
    Array(Rc<Array>),
}

/// The number of a namespace. The root is 0.
pub type SpaceId = u32;

/// Stands for a namespace, whose names are in the evaluator's state.
#[derive(Debug)]
pub struct Reference {
    pub id: SpaceId,
    /// As it is displayed.
    pub name: String,
}

#[derive(Clone, Debug)]
pub struct Array {
    pub shape: Shape,
    pub data: Data,
    /// Of an empty nested array.
    prototype: Option<Value>,
    /// 1 if it is simple, and otherwise at least its depth.
    depth: u32,
}

impl Default for Value {
    fn default() -> Self {
        Self::Number(0.0)
    }
}

impl Value {
    pub fn new(shape: &[usize], data: Data) -> Result<Self> {
        let data =
            if let Data::Items(items) = data { Data::narrowest(items.into_vec())? } else { data };
        debug_assert_eq!(shape.iter().product::<usize>(), data.len());
        let depth = Self::slice_depth(&data);
        if shape.is_empty() && depth == 1 {
            return Ok(each_kind!(&data, items => items[0].value()));
        }
        Array { shape: shape.into(), data, prototype: None, depth }.admit()
    }

    fn slice_depth(data: &Data) -> u32 {
        let items = Value::slice_of(data).iter();
        1 + items.filter_map(Self::array).map(|item| item.depth).max().unwrap_or(0)
    }

    fn slice_of(data: &Data) -> &[Value] {
        <Value as Element>::slice(data).unwrap_or_default()
    }

    pub fn of<T: Element>(shape: &[usize], items: Vec<T>) -> Result<Self> {
        Self::new(shape, T::wrap(items))
    }

    pub fn vector<T: Element>(items: Vec<T>) -> Result<Self> {
        Self::of(&[items.len()], items)
    }

    /// As `of`, but if it is empty, its prototype is that of this item.
    pub fn or_empty(
        shape: &[usize],
        items: Vec<Self>,
        item: impl FnOnce() -> Result<Self>,
    ) -> Result<Self> {
        if items.is_empty() { Self::empty(shape, &item()?) } else { Self::of(shape, items) }
    }

    /// With the prototype of an array of such items.
    pub fn empty(shape: &[usize], item: &Self) -> Result<Self> {
        let Some(array) = item.array() else {
            return Self::new(shape, Data::empty(Kind::of(&item.blank()?)));
        };
        Array {
            shape: shape.into(),
            data: Data::empty(Kind::Items),
            prototype: Some(item.blank()?),
            depth: array.depth + 1,
        }
        .admit()
    }

    pub fn array(&self) -> Option<&Array> {
        if let Self::Array(array) = self { Some(array) } else { None }
    }

    pub fn shape(&self) -> &[usize] {
        // Comparing slices at a dangling address, as `&[]` is, stalls the C library's `memcmp`.
        static ONE_AXIS: [usize; 1] = [0];
        self.array().map_or(&ONE_AXIS[..0], |array| &array.shape)
    }

    pub fn rank(&self) -> usize {
        self.shape().len()
    }

    pub fn len(&self) -> usize {
        self.array().map_or(1, |array| array.data.len())
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn tally(&self) -> usize {
        self.shape().first().copied().unwrap_or(1)
    }

    pub fn kind(&self) -> Kind {
        self.array().map_or_else(|| Kind::of(self), |array| array.data.kind())
    }

    /// Whether it is the very same array, and not just one that matches.
    pub fn is_identical(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Number(own), Self::Number(other)) => own == other,
            (Self::Char(own), Self::Char(other)) => own == other,
            (Self::Complex(own), Self::Complex(other)) => own == other,
            (Self::Space(own), Self::Space(other)) => own.id == other.id,
            (Self::Array(own), Self::Array(other)) => Rc::ptr_eq(own, other),
            _ => false,
        }
    }

    pub fn is_nested(&self) -> bool {
        self.array().is_some_and(|array| array.depth > 1)
    }

    pub fn item(&self, index: usize) -> Self {
        self.array().map_or_else(
            || self.clone(),
            |array| each_kind!(&array.data, items => items[index].value()),
        )
    }

    /// The only item stands for every index.
    pub fn extended_item(&self, index: usize) -> Self {
        self.item(if self.len() == 1 { 0 } else { index })
    }

    pub fn items(&self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator {
        (0..self.len()).map(|index| self.item(index))
    }

    /// The first item, or the prototype of an empty array.
    pub fn first(&self) -> Self {
        match self.array().filter(|_| self.is_empty()) {
            Some(Array { prototype: Some(prototype), .. }) => prototype.clone(),
            Some(Array { data: Data::Chars(_), .. }) => ' '.into(),
            Some(_) => Self::default(),
            None => self.item(0),
        }
    }

    /// What pads it.
    pub fn fill(&self) -> Result<Self> {
        self.first().blank()
    }

    /// The same structure, with zeros and spaces.
    fn blank(&self) -> Result<Self> {
        match self {
            Self::Char(_) => Ok(' '.into()),
            Self::Array(_) if self.is_empty() => Ok(self.clone()),
            Self::Array(_) if self.kind() != Kind::Items => self.fill()?.reshaped(self.shape()),
            Self::Array(_) => self.map(|item| item.blank()),
            _ => Ok(Self::default()),
        }
    }

    pub fn map(&self, mut change: impl FnMut(Self) -> Result<Self>) -> Result<Self> {
        let items = memory::try_collect(self.len(), self.items().map(&mut change))?;
        Self::or_empty(self.shape(), items, || Ok(self.first()))
    }

    pub fn enclosed(self) -> Result<Self> {
        if self.array().is_some() { Self::of(&[], vec![self]) } else { Ok(self) }
    }

    /// Takes the items' buffer if nothing else shares it. The count must stay the same.
    pub fn with_shape(self, shape: &[usize]) -> Result<Self> {
        match self {
            same if same.shape() == shape => Ok(same),
            other if other.array().is_some_and(|array| !array.is_own()) => other.reshaped(shape),
            Self::Array(array) if !shape.is_empty() => match Rc::try_unwrap(array) {
                Ok(array) if shape.len() <= MOST_AXES => {
                    Ok(Self::Array(Rc::new(Array { shape: shape.into(), ..array })))
                }
                Ok(array) => Self::Array(Rc::new(array)).reshaped(shape),
                Err(shared) => Self::Array(shared).reshaped(shape),
            },
            other => other.reshaped(shape),
        }
    }

    /// The same, but it stays as it is if it must be copied, since that may fail.
    pub fn take_with_shape(&mut self, shape: &[usize]) -> Result<Self> {
        if self.unshared().is_some() { std::mem::take(self) } else { self.clone() }
            .with_shape(shape)
    }

    /// For a change in place, which must keep the count of items and their depth.
    pub fn unshared(&mut self) -> Option<&mut Array> {
        if let Self::Array(array) = self {
            Rc::get_mut(array).filter(|array| array.is_own())
        } else {
            None
        }
    }

    /// The memory of the arrays in it that are not yet in `seen`.
    pub fn bytes(&self, seen: &mut FxHashSet<*const Array>) -> usize {
        if let Self::Array(array) = self { Array::bytes(array, seen) } else { 0 }
    }
}

pub fn check_rank(rank: usize) -> Result<()> {
    require!(rank <= MOST_AXES, limit, "an array can have at most {MOST_AXES} axes");
    Ok(())
}

impl Array {
    /// With its reference counts, and what the allocator adds to it and to its buffer.
    pub const OWN_BYTES: usize = size_of::<Self>() + 48;

    fn is_own(&self) -> bool {
        each_kind!(&self.data, items => items.is_own())
    }

    fn part(&self) -> Option<&(Rc<Self>, std::ops::Range<usize>)> {
        each_kind!(&self.data, items => items.part())
    }

    fn bytes(array: &Rc<Self>, seen: &mut FxHashSet<*const Self>) -> usize {
        if Rc::strong_count(array) > 1 && !seen.insert(Rc::as_ptr(array)) {
            return 0;
        } else if let Some((whole, _)) = array.part() {
            return Self::OWN_BYTES + Self::bytes(whole, seen);
        }
        let inner = Value::slice_of(&array.data).iter().chain(&array.prototype);
        Self::OWN_BYTES + array.data.bytes() + inner.map(|item| item.bytes(seen)).sum::<usize>()
    }

    fn admit(self) -> Result<Value> {
        check_rank(self.shape.len())?;
        require!(self.depth <= DEEPEST, limit, "arrays can be nested at most {DEEPEST} deep");
        memory::count(&self.shape)?;
        memory::note(Self::OWN_BYTES + if self.part().is_some() { 0 } else { self.data.bytes() })?;
        Ok(Value::Array(Rc::new(self)))
    }
}
