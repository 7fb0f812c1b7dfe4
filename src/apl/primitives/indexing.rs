//! `⍳ ⍸ ⌷ ⊃` and brackets: making indexes, and reading and writing through them.

use super::Arguments;
use super::pervade::describe;
use crate::apl::array::{Shape, Value, check_rank, cross, memory, strides};
use crate::apl::error::{self, Result, require};

/// The items that an index picks out of an array.
#[derive(Clone, Debug)]
pub struct Selection {
    pub shape: Shape,
    pub places: Places,
}

#[derive(Clone, Debug)]
pub enum Places {
    Flat(Vec<usize>),
    /// Each is a place at each level of nesting.
    Deep(Vec<Vec<usize>>),
}

fn coordinates(shape: &[usize], place: usize, origin: usize) -> Result<Value> {
    let digits: Shape =
        strides(shape).iter().zip(shape).map(|(stride, length)| place / stride % length).collect();
    Value::counts_of(&[shape.len()], &digits, origin)
}

pub fn indexes(of: Arguments) -> Result<Value> {
    require!(of.right.rank() <= 1, rank, "⍳ needs a scalar or a vector");
    check_rank(of.right.len())?;
    let (shape, origin) = (of.right.counts()?, of.settings.origin);
    let count = memory::count(&shape)?;
    if shape.len() == 1 {
        return Value::integers_of(&shape, count as u64, origin as i64..(count + origin) as i64);
    }
    let items =
        memory::try_collect(count, (0..count).map(|place| coordinates(&shape, place, origin)))?;
    Value::or_empty(&shape, items, || Ok(of.right.clone()))
}

pub fn where_(of: Arguments) -> Result<Value> {
    if of.right.rank() == 1
        && of.right.len() < i32::MAX as usize
        && let Some(bits) = of.right.bits()
    {
        return Value::vector(super::compress::at_ones(&bits, |place| {
            (place + of.settings.origin) as i32
        })?);
    }
    let (shape, counts, origin) = (of.right.shape(), of.right.counts()?, of.settings.origin);
    let total = counts.iter().fold(0, |total, count| count.saturating_add(total));
    let places =
        counts.iter().enumerate().flat_map(|(place, &count)| std::iter::repeat_n(place, count));
    if shape.len() == 1 {
        return Value::integers_of(
            &[total],
            shape[0] as u64,
            places.map(|place| (place + origin) as i64),
        );
    }
    let items = memory::try_collect(total, places.map(|place| coordinates(shape, place, origin)))?;
    Value::or_empty(&[total], items, || Value::counts_of(&[shape.len()], shape, 0))
}

/// The counts that `⍸` makes these indexes from.
pub fn inverse_where(of: Arguments) -> Result<Value> {
    let (right, origin) = (&*of.right, of.settings.origin);
    let mut shape = vec![0; right.first().len()];
    for item in right.items() {
        shape
            .iter_mut()
            .zip(item.counts()?)
            .for_each(|(length, at)| *length = (at + 1 - origin).max(*length));
    }
    let mut counts =
        memory::collect(memory::count(&shape)?, std::iter::repeat_n(0, shape.iter().product()))?;
    for item in right.items() {
        counts[place_in(&shape, &item, origin)?] += 1;
    }
    Value::counts_of(&shape, &counts, 0)
}

fn position(index: i64, length: usize, origin: usize) -> Result<usize> {
    let at = usize::try_from(index - origin as i64).ok().filter(|&at| at < length);
    at.ok_or_else(|| {
        error::index(format!(
            "there is no item {} among {length}",
            index.to_string().replace('-', "¯")
        ))
    })
}

fn place_in(shape: &[usize], index: &Value, origin: usize) -> Result<usize> {
    let index = index.integer_list()?;
    require!(
        index.len() == shape.len(),
        rank,
        "an array of rank {} cannot take {} indexes",
        shape.len(),
        index.len()
    );
    index
        .iter()
        .zip(shape)
        .try_fold(0, |place, (&at, &length)| Ok(place * length + position(at, length, origin)?))
}

pub fn path_in(array: &Value, indexes: &Value, origin: usize) -> Result<Vec<usize>> {
    require!(indexes.rank() <= 1, rank, "a path must be a scalar or a vector");
    let mut inside = array.clone();
    let descend = |index: Value| {
        let place = place_in(inside.shape(), &index, origin)?;
        inside = inside.item(place);
        Ok(place)
    };
    indexes.items().map(descend).collect()
}

impl Selection {
    /// As in brackets, where `None` takes a whole axis.
    pub fn new(array: &Value, indexes: &[Option<Value>], origin: usize) -> Result<Self> {
        match indexes {
            [None] => Self::by_axes(array, &vec![None; array.rank()], origin),
            [Some(index)] if index.is_nested() => {
                let is_flat =
                    index.items().all(|item| !item.is_nested() && item.len() == array.rank());
                let places = match is_flat {
                    true => Places::Flat(
                        index
                            .items()
                            .map(|item| place_in(array.shape(), &item, origin))
                            .collect::<Result<_>>()?,
                    ),
                    false => Places::Deep(
                        index
                            .items()
                            .map(|item| path_in(array, &item, origin))
                            .collect::<Result<_>>()?,
                    ),
                };
                Ok(Self { shape: index.shape().into(), places })
            }
            _ => Self::by_axes(array, indexes, origin),
        }
    }

    pub fn by_axes(array: &Value, indexes: &[Option<Value>], origin: usize) -> Result<Self> {
        require!(
            indexes.len() == array.rank(),
            rank,
            "an array of rank {} cannot take {} indexes",
            array.rank(),
            indexes.len()
        );
        let (mut shape, mut axes) = (Shape::new(), Vec::new());
        for ((index, &length), stride) in
            indexes.iter().zip(array.shape()).zip(strides(array.shape()))
        {
            shape.extend_from_slice(index.as_ref().map_or(&[length], Value::shape));
            axes.push(match index {
                Some(index) => index
                    .integers()?
                    .into_iter()
                    .map(|at| Ok(position(at, length, origin)? * stride))
                    .collect::<Result<_>>()?,
                None => memory::collect(length, (0..length).map(|at| at * stride))?,
            });
        }
        let places = if axes.len() == 1 { axes.swap_remove(0) } else { cross(&axes)? };
        Ok(Self { shape, places: Places::Flat(places) })
    }

    /// As the left argument of `⌷`.
    pub fn by_squad(
        array: &Value,
        left: &Value,
        axes: Option<&Value>,
        origin: usize,
    ) -> Result<Self> {
        require!(left.rank() <= 1, rank, "the left argument must be a scalar or a vector");
        let axes = axes.map_or_else(
            || Ok((0..left.len().min(array.rank())).collect()),
            |axes| axes.axes(array.rank(), origin),
        )?;
        require!(
            axes.len() == left.len(),
            length,
            "there are {} indexes for {} axes",
            left.len(),
            axes.len()
        );
        let mut indexes = vec![None; array.rank()];
        axes.into_iter().zip(left.items()).for_each(|(axis, index)| indexes[axis] = Some(index));
        Self::by_axes(array, &indexes, origin)
    }

    pub fn read(&self, array: &Value) -> Result<Value> {
        match &self.places {
            Places::Flat(places) if self.shape.is_empty() => array.item(places[0]).enclosed(),
            Places::Flat(places) => array.select(&self.shape, places),
            Places::Deep(paths) => {
                Value::of(&self.shape, paths.iter().map(|path| follow(array, path)).collect())
            }
        }
    }

    pub fn write(&self, array: &mut Value, new: &Value) -> Result<()> {
        check_fit(new, &self.shape)?;
        match &self.places {
            Places::Flat(places) => array.put(places, new),
            Places::Deep(paths) => (paths.iter().enumerate())
                .try_for_each(|(at, path)| array.put_inside(path, new.extended_item(at))),
        }
    }

    /// One item at a time, so that an index that repeats has its effect each time.
    pub fn modify(
        &self,
        array: &mut Value,
        right: &Value,
        mut apply: impl FnMut(&mut Value, &mut Value) -> Result<Value>,
    ) -> Result<()> {
        check_fit(right, &self.shape)?;
        let mut change = |(at, path): (usize, &[usize])| {
            let mut old = follow(array, path);
            // Out of the array, a long item is unshared and can grow in place.
            let is_out = old.len() > 64;
            if is_out {
                array.put_inside(path, old.reshaped(&[0])?)?;
            }
            match apply(&mut old, &mut right.extended_item(at)) {
                Ok(new) => array.put_inside(path, new),
                Err(error) if is_out => array.put_inside(path, old).and(Err(error)),
                Err(error) => Err(error),
            }
        };
        match &self.places {
            Places::Flat(places) => places.chunks(1).enumerate().try_for_each(&mut change),
            Places::Deep(paths) => {
                paths.iter().map(Vec::as_slice).enumerate().try_for_each(&mut change)
            }
        }
    }
}

/// A single item fits any shape, and axes of length 1 do not count.
pub fn check_fit(new: &Value, shape: &[usize]) -> Result<()> {
    let is_long = |length: &&usize| **length != 1;
    if new.len() == 1 || new.shape().iter().filter(is_long).eq(shape.iter().filter(is_long)) {
        return Ok(());
    }
    let (own, wanted) = (describe(new.shape()), describe(shape));
    Err(error::length(format!("the shape {own} does not fit the shape {wanted}")))
}

pub fn follow(array: &Value, path: &[usize]) -> Value {
    path.iter().fold(array.clone(), |inside, &place| {
        if place < inside.len() { inside.item(place) } else { inside.first() }
    })
}

/// For the inverse of an outer product: the cell of `⍵` that came from the first item of `⍺`.
pub fn first_cell(left: &mut Value, of: Arguments) -> Result<Value> {
    let fits = !left.is_empty() && of.right.shape().starts_with(left.shape());
    require!(fits, domain, "that is not an outer product with this left argument");
    of.right.cell(of.right.rank() - left.rank(), 0)
}

pub fn index(left: &mut Value, of: Arguments) -> Result<Value> {
    Selection::by_squad(of.right, left, of.axis, of.settings.origin)?.read(of.right)
}

pub fn pick(left: &mut Value, of: Arguments) -> Result<Value> {
    Ok(follow(of.right, &path_in(of.right, left, of.settings.origin)?))
}
