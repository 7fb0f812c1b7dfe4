//! New arrays from the items of old ones. Every structural function is one of these.

use super::memory::{self, collect, room};
use super::{Array, Buffer, Data, Element, Kind, Shape, Value, each_kind};
use crate::apl::error::Result;
use std::rc::Rc;

/// The place of an item that is padding.
pub const FILL: usize = usize::MAX;

/// So many items from this place on, which may be [`FILL`].
pub type Run = (usize, usize);

/// An array as three axes: those before one axis, that axis, and those after it.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub index: usize,
    pub outer: usize,
    pub length: usize,
    pub inner: usize,
}

impl Axis {
    /// A scalar counts as a vector.
    pub fn of(shape: &[usize], index: usize) -> Self {
        let inner = shape.iter().skip(index + 1).product();
        Self {
            index,
            outer: shape.iter().take(index).product(),
            length: shape.get(index).copied().unwrap_or(1),
            inner,
        }
    }

    pub fn resized(self, shape: &[usize], length: usize) -> Shape {
        let (before, after) = (shape.iter().take(self.index), shape.iter().skip(self.index + 1));
        before.chain([&length]).chain(after).copied().collect()
    }

    pub fn removed(self, shape: &[usize]) -> Shape {
        shape.iter().take(self.index).chain(shape.iter().skip(self.index + 1)).copied().collect()
    }
}

pub fn strides(shape: &[usize]) -> Shape {
    (0..shape.len()).map(|axis| shape[axis + 1..].iter().product()).collect()
}

/// Every sum of one offset from each axis, the last changing fastest.
pub fn cross(axes: &[Vec<usize>]) -> Result<Vec<usize>> {
    axes.iter().try_fold(vec![0], |places: Vec<usize>, offsets| {
        let mut longer = room(places.len().saturating_mul(offsets.len()))?;
        for place in places {
            longer.extend(offsets.iter().map(|offset| offset.saturating_add(place)));
        }
        Ok(longer)
    })
}

impl Value {
    fn gathered(
        &self,
        shape: &[usize],
        gather: impl FnOnce(&Data) -> Result<Data>,
    ) -> Result<Self> {
        if memory::count(shape)? == 0 {
            return Self::empty(shape, &self.first());
        }
        Self::new(
            shape,
            match self.array() {
                Some(array) => gather(&array.data)?,
                None => gather(&Data::narrowest(vec![self.clone()])?)?,
            },
        )
    }

    pub fn select(&self, shape: &[usize], places: &[usize]) -> Result<Self> {
        fn select<T: Element>(items: &[T], places: &[usize], fill: &Value) -> Result<Data> {
            let fill = T::of(fill);
            Ok(T::wrap(collect(
                places.len(),
                places.iter().map(|&place| items.get(place).unwrap_or(&fill).clone()),
            )?))
        }
        let fill = if places.contains(&FILL) { self.fill()? } else { Self::default() };
        self.gathered(shape, |data| each_kind!(data, items => select(items, places, &fill)))
    }

    /// The items from `start` on, without a copy. They must be at least half of the buffer that
    /// they then keep alive, so `1↓⍵` over and over takes linear time and memory.
    fn share(&self, shape: &[usize], start: usize) -> Option<Result<Self>> {
        const FEWEST: usize = 64;
        let (Self::Array(array), count) = (self, shape.iter().product::<usize>()) else {
            return None;
        };
        let (whole, start) =
            array.part().map_or((array, start), |(whole, own)| (whole, own.start + start));
        (count >= FEWEST && 2 * count >= whole.data.len()).then_some(())?;
        // Without an array among them, the items may be of a narrower kind.
        if let Data::Items(items) = &whole.data {
            items[start..start + count].iter().find_map(Self::array)?;
        }
        let mut data = Data::empty(self.kind());
        each_kind!(&mut data, items => *items = Buffer::Part(Box::new((Rc::clone(whole), start..start + count))));
        Some(Array { shape: shape.into(), data, prototype: None, depth: array.depth }.admit())
    }

    pub fn splice(&self, shape: &[usize], runs: &[Run]) -> Result<Self> {
        fn splice<T: Element>(
            items: &[T],
            runs: &[Run],
            count: usize,
            fill: &Value,
        ) -> Result<Data> {
            let mut all = room(count)?;
            for &(start, length) in runs {
                match start {
                    FILL => all.resize(all.len() + length, T::of(fill)),
                    _ if length == 1 => all.push(items[start].clone()),
                    _ => all.extend_from_slice(&items[start..start + length]),
                }
            }
            Ok(T::wrap(all))
        }
        if let &[(start @ ..FILL, _)] = runs
            && let Some(part) = self.share(shape, start)
        {
            return part;
        }
        let fill =
            if runs.iter().any(|run| run.0 == FILL) { self.fill()? } else { Self::default() };
        self.gathered(
            shape,
            |data| each_kind!(data, items => splice(items, runs, shape.iter().product(), &fill)),
        )
    }

    /// The same runs of positions along an axis, for all that comes before and after it.
    pub fn along(&self, axis: Axis, runs: &[Run]) -> Result<Self> {
        let shape = axis
            .resized(self.shape(), runs.iter().fold(0, |total, run| run.1.saturating_add(total)));
        memory::count(&shape)?;
        let mut all = room(axis.outer.saturating_mul(runs.len()))?;
        for first in (0..axis.outer).map(|outer| outer * axis.length) {
            let place =
                |start: usize| if start == FILL { FILL } else { (first + start) * axis.inner };
            all.extend(runs.iter().map(|&(start, length)| (place(start), length * axis.inner)));
        }
        self.splice(&shape, &all)
    }

    /// Repeats the items as often as it takes.
    pub fn reshaped(&self, shape: &[usize]) -> Result<Self> {
        fn repeat<T: Element>(items: &[T], count: usize) -> Result<Data> {
            let mut all = collect(count, items.iter().take(count).cloned())?;
            while all.len() < count {
                all.extend_from_within(..all.len().min(count - all.len()));
            }
            Ok(T::wrap(all))
        }
        let count = memory::count(shape)?;
        if self.is_empty() {
            return self.splice(shape, &[(FILL, count)]);
        } else if let Some(Array { data: packed, .. }) =
            self.array().filter(|_| self.packed().is_some() && count == self.len())
        {
            return Self::new(shape, packed.clone());
        }
        self.gathered(shape, |data| each_kind!(data, items => repeat(items, count)))
    }

    /// The part of this shape whose corner is at these offsets, padded where it is outside.
    /// The array gets leading axes of length 1 if it has too few.
    pub fn window(&self, shape: &[usize], corner: &[i64]) -> Result<Self> {
        let (Some((&width, rows)), count) = (shape.split_last(), memory::count(shape)?) else {
            return Ok(self.clone());
        };
        if count == 0 || self.is_empty() {
            return self.splice(shape, &[(FILL, count)]);
        }
        let own: Shape = std::iter::repeat_n(1, shape.len() - self.rank())
            .chain(self.shape().iter().copied())
            .collect();
        let keeps_cells = shape[1..] == own[1..] && corner[1..].iter().all(|&offset| offset == 0);
        if let Ok(first) = usize::try_from(corner[0])
            && keeps_cells
            && first + shape[0] <= own[0]
        {
            return self.splice(shape, &[(first * (count / shape[0]), count)]);
        }
        let offsets = |(axis, stride): (usize, usize)| {
            let inside = |at: usize| {
                usize::try_from(corner[axis] + at as i64).ok().filter(|&at| at < own[axis])
            };
            collect(
                shape[axis],
                (0..shape[axis]).map(|at| inside(at).map_or(FILL, |at| at * stride)),
            )
        };
        let starts =
            cross(&(0..rows.len()).zip(strides(&own)).map(offsets).collect::<Result<Vec<_>>>()?)?;
        let (left, own_width) = (corner[rows.len()], own[rows.len()]);
        let (before, skipped) =
            ((-left).clamp(0, width as i64) as usize, left.clamp(0, own_width as i64) as usize);
        let kept = (width - before).min(own_width - skipped);
        let row = |start: usize| {
            [(FILL, before), (start.saturating_add(skipped), kept), (FILL, width - before - kept)]
        };
        let runs =
            collect(starts.len() * 3, starts.into_iter().flat_map(row).filter(|run| run.1 > 0))?;
        self.splice(shape, &runs)
    }

    /// One of the cells that have the last `rank` axes.
    pub fn cell(&self, rank: usize, index: usize) -> Result<Self> {
        let shape = &self.shape()[self.rank() - rank..];
        let size = shape.iter().product::<usize>();
        match rank {
            _ if rank == self.rank() => Ok(self.clone()),
            0 => self.item(index).enclosed(),
            _ => self.splice(shape, &[(index * size, size)]),
        }
    }

    /// The items of all the parts, one after another. There is at least one part.
    pub fn joined(shape: &[usize], parts: &[Self]) -> Result<Self> {
        let Some(kind) =
            parts.iter().filter(|part| !part.is_empty()).map(Self::kind).reduce(Kind::join)
        else {
            return Self::empty(shape, &parts.first().map(Self::first).unwrap_or_default());
        };
        let mut data = Data::with_room(kind, memory::count(shape)?)?;
        parts.iter().for_each(|part| data.extend(part));
        Self::new(shape, data)
    }

    /// `axes` says where each of its axes goes. Those that go to one place give a diagonal.
    pub fn transposed(&self, axes: &[usize]) -> Result<Self> {
        if axes.iter().copied().eq(0..self.rank()) {
            return Ok(self.clone());
        }
        let (rank, old_strides) =
            (axes.iter().max().map_or(0, |last| last + 1), strides(self.shape()));
        let from = |new: usize| (0..axes.len()).filter(move |&old| axes[old] == new);
        let shape: Shape = (0..rank)
            .map(|new| from(new).map(|old| self.shape()[old]).min().unwrap_or(0))
            .collect();
        let offsets = |new: usize| {
            let stride: usize = from(new).map(|old| old_strides[old]).sum();
            collect(shape[new], (0..shape[new]).map(|at| at * stride))
        };
        self.select(&shape, &cross(&(0..rank).map(offsets).collect::<Result<Vec<_>>>()?)?)
    }
}
