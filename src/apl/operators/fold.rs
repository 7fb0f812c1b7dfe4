//! `/ ⌿ \ ⍀` as operators. Each item of the result is a fold, from the right, of part of a line.

use super::{Progress, Waiting, call, done, whole};
use crate::apl::array::{Axis, Shape, Value, memory};
use crate::apl::error::{self, Result, require};
use crate::apl::function::{Builtin, Function};
use crate::apl::settings::Settings;

#[derive(Clone, Debug)]
pub struct Fold {
    function: Function,
    array: Value,
    axis: Axis,
    part: Part,
    shape: Shape,
    results: Vec<Value>,
    /// How many items of the present part have been folded.
    taken: usize,
}

#[derive(Clone, Copy, Debug)]
enum Part {
    /// With whether it is reversed.
    Window(usize, bool),
    Prefix,
}

pub fn axis(
    array: &Value,
    given: Option<&Value>,
    operator: Builtin,
    settings: &Settings,
) -> Result<Axis> {
    let usual = if matches!(operator, Builtin::Reduce | Builtin::Scan) {
        array.rank().saturating_sub(1)
    } else {
        0
    };
    Ok(Axis::of(
        array.shape(),
        given.map_or(Ok(usual), |axis| axis.axis(array.rank().max(1), settings.origin))?,
    ))
}

pub fn reduce(
    function: &Function,
    window: Option<Value>,
    array: &Value,
    axis: Axis,
    settings: &Settings,
) -> Result<Progress> {
    let (size, is_reversed, shape) = match window.map(|window| window.integer()).transpose()? {
        None => (axis.length, false, axis.removed(array.shape())),
        Some(window) => {
            let size = window.unsigned_abs() as usize;
            require!(
                size <= axis.length + 1,
                length,
                "a window of {size} does not fit in {} items",
                axis.length
            );
            (size, window < 0, axis.resized(array.shape(), axis.length + 1 - size))
        }
    };
    if shape.contains(&0) {
        return done(array.reshaped(&shape));
    } else if size == 0 {
        return done(identity(function, array)?.enclosed()?.reshaped(&shape));
    } else if let Some(result) =
        whole::reduce(function, array, axis, (size, is_reversed), settings.tolerance)?
    {
        return done(result.with_shape(&shape));
    }
    Fold::start(function, array, axis, Part::Window(size, is_reversed), shape)
}

fn identity(function: &Function, array: &Value) -> Result<Value> {
    let (primitive, prototype) = (function.as_primitive(), array.first());
    match primitive.and_then(|primitive| primitive.identity()) {
        Some(identity) if primitive.is_some_and(|primitive| primitive.scalar().is_some()) => {
            identity.reshaped(prototype.shape())
        }
        Some(identity) => Ok(identity),
        None if primitive.is_some_and(|primitive| matches!(primitive.glyph, "," | "⍪" | "∪")) => {
            prototype.reshaped(&[0])
        }
        None => {
            Err(error::domain("this function has no identity, so it cannot reduce an empty array"))
        }
    }
}

pub fn scan(
    function: &Function,
    array: &Value,
    axis: Axis,
    settings: &Settings,
) -> Result<Progress> {
    if array.is_empty() || axis.length == 1 {
        return done(Ok(array.clone()));
    }
    match whole::scan(function, array, axis, settings.tolerance)? {
        Some(result) => done(Ok(result)),
        None => Fold::start(function, array, axis, Part::Prefix, array.shape().into()),
    }
}

impl Fold {
    fn start(
        function: &Function,
        array: &Value,
        axis: Axis,
        part: Part,
        shape: Shape,
    ) -> Result<Progress> {
        let (function, array, results) =
            (function.clone(), array.clone(), memory::room(memory::count(&shape)?)?);
        let mut fold = Box::new(Self { function, array, axis, part, shape, results, taken: 0 });
        let last = fold.take().unwrap_or_default();
        fold.resume(last)
    }

    /// The next item of the present part, from its right.
    fn take(&mut self) -> Option<Value> {
        let (Axis { length, inner, .. }, done) = (self.axis, self.results.len());
        let parts = if let Part::Window(size, _) = self.part { length + 1 - size } else { length };
        let (line, part) = (done / inner / parts, done / inner % parts);
        let at = match self.part {
            Part::Window(size, true) => Some(part + self.taken).filter(|_| self.taken < size),
            Part::Window(size, false) => {
                (size - 1).checked_sub(self.taken).map(|within| part + within)
            }
            Part::Prefix => part.checked_sub(self.taken),
        }?;
        self.taken += 1;
        Some(self.array.item((line * length + at) * inner + done % inner))
    }

    pub fn resume(mut self: Box<Self>, mut so_far: Value) -> Result<Progress> {
        loop {
            if let Some(left) = self.take() {
                return Ok(Progress::Then(
                    call(&self.function, Some(left), so_far),
                    Waiting::Fold(self),
                ));
            }
            self.results.push(so_far);
            if self.results.len() == self.shape.iter().product::<usize>() {
                return done(Value::of(&self.shape, self.results));
            }
            self.taken = 0;
            so_far = self.take().unwrap_or_default();
        }
    }

    pub fn values(&self) -> Vec<&Value> {
        self.results.iter().chain([&self.array]).collect()
    }
}
