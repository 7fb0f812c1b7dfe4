//! `/ ⌿ \ ⍀` as operators. Each item of the result is a fold, from the right, of part of a line.

use super::{Progress, Waiting, call, done, whole};
use crate::apl::array::{Axis, Shape, Value, memory};
use crate::apl::error::{self, Result, require};
use crate::apl::function::{Function, Kind};
use crate::apl::primitives::booleans;
use crate::apl::settings::Settings;
use crate::apl::syntax::Builtin;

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
    /// An item and the result before it.
    Running,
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
            require!(array.rank() > 0 || size < 2, rank, "a scalar has no windows");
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
        return done(identity(function, array.first(), settings)?.enclosed()?.reshaped(&shape));
    } else if let Some(result) =
        whole::reduce(function, array, axis, (size, is_reversed), settings.tolerance)?
    {
        return done(result.with_shape(&shape));
    }
    Fold::start(function, array, axis, Part::Window(size, is_reversed), shape)
}

fn identity(function: &Function, prototype: Value, settings: &Settings) -> Result<Value> {
    fn spread(identity: &Value, prototype: &Value) -> Result<Value> {
        match prototype.array() {
            Some(_) if prototype.is_empty() => {
                Value::empty(prototype.shape(), &spread(identity, &prototype.first())?)
            }
            Some(_) => prototype.map(|item| spread(identity, &item)),
            None => Ok(identity.clone()),
        }
    }
    let (primitive, given) = match function.kind() {
        Kind::Axis(inner, axis) => (inner.as_primitive(), Some(axis)),
        _ => (function.as_primitive(), None),
    };
    let emptied = |operator| prototype.along(axis(&prototype, given, operator, settings)?, &[]);
    match primitive.map(|primitive| (primitive.glyph, primitive.identity())) {
        Some((_, Some(identity))) => spread(&identity, &prototype),
        Some((",", _)) => emptied(Builtin::Reduce),
        Some(("⍪", _)) => emptied(Builtin::ReduceFirst),
        Some(("∪", _)) => prototype.reshaped(&[0]),
        _ => {
            Err(error::domain("this function has no identity, so it cannot reduce an empty array"))
        }
    }
}

/// Whether each item of its scan is the one before with the next item of the array.
fn is_associative(function: &Function) -> bool {
    function.as_primitive().is_some_and(|primitive| "+×⌈⌊∧∨⊢⊣".contains(primitive.glyph))
}

/// What the 0s and 1s so far make of a next one is one of four functions, so one pass will do.
fn scan_booleans(function: &Function, array: &Value, axis: Axis) -> Option<Result<Value>> {
    let table = booleans::truth_table(function.as_primitive()?.scalar()?)?;
    let (table, bits) = (table.map(|row| row.map(usize::from)), array.booleans()?);
    let mut lines = vec![[0, 1]; axis.inner];
    let next = |(place, &bit): (usize, &i8)| {
        let (line, bit) = (&mut lines[place % axis.inner], bit as usize);
        let so_far = if (place / axis.inner).is_multiple_of(axis.length) { [0, 1] } else { *line };
        *line = table[bit].map(|result| so_far[result]);
        so_far[bit] == 1
    };
    Some(Value::truths_of(array.shape(), bits.iter().enumerate().map(next)))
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
        None if let Some(result) = scan_booleans(function, array, axis) => done(result),
        None => {
            let part = if is_associative(function) { Part::Running } else { Part::Prefix };
            Fold::start(function, array, axis, part, array.shape().into())
        }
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
            Part::Running if self.taken == 1 && part > 0 => {
                self.taken += 1;
                return Some(self.results[done - inner].clone());
            }
            Part::Running => Some(part).filter(|_| self.taken == 0),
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
