//! `¨ ⍤ ⌸ ⌺ ∘. .`: the operators that make a list of independent calls.

use super::groups::Groups;
use super::usual::{self, Foreseen};
use super::{Call, Progress, Waiting, done, whole};
use crate::apl::array::{Axis, Shape, Value, memory, strides};
use crate::apl::error::{Result, require};
use crate::apl::function::{Function, Item, Kind};
use crate::apl::primitives::{assemble, cells, enclose_axes, pervade};
use crate::apl::settings::Settings;
use crate::apl::syntax::Builtin;
use std::rc::Rc;

#[derive(Clone, Debug)]
pub struct Map {
    function: Function,
    arguments: Arguments,
    frame: Shape,
    /// Whether the results are cells of the whole result, and not its items.
    assembles: bool,
    results: Vec<Value>,
    calls: usize,
    foreseen: Option<Foreseen>,
}

#[derive(Clone, Debug)]
enum Arguments {
    /// The items of each, where a single one goes with all.
    Paired(Option<Value>, Value),
    /// Every item of one with every item of the other.
    Crossed(Value, Value),
    /// An array, and the size and movement of a window along each of its leading axes.
    Windows(Value, Vec<(usize, usize)>),
    Groups(Rc<Groups>),
}

impl Map {
    fn start(
        function: &Function,
        arguments: Arguments,
        frame: &[usize],
        assembles: bool,
        settings: &Settings,
    ) -> Result<Progress> {
        let (results, function) = (memory::room(memory::count(frame)?)?, function.clone());
        let mut map = Box::new(Self {
            function,
            arguments,
            frame: frame.into(),
            assembles,
            results,
            calls: 0,
            foreseen: None,
        });
        if frame.contains(&0) {
            return map.try_on_prototypes(settings);
        }
        map.foreseen = match &map.arguments {
            Arguments::Groups(groups) => usual::key(&map.function, groups),
            Arguments::Windows(array, windows) => {
                usual::stencil(&map.function, array, windows, frame)
            }
            _ => None,
        };
        if let Some(mut apply) = whole::directly(&map.function, settings) {
            // The last call, or one that fails, is left to the evaluator, which knows where it is.
            let last = frame.iter().product::<usize>() - 1;
            while map.calls < last
                && let Some(result) =
                    map.next_arguments().ok().and_then(|(left, right)| apply(left, right))
            {
                map.results.push(result);
                map.calls += 1;
            }
        }
        map.next()
    }

    /// One call shows what the items would be like. A primitive that fails is taken to keep them, or for `⊃`, to take one.
    fn try_on_prototypes(self: Box<Self>, settings: &Settings) -> Result<Progress> {
        let (left, right) = match &self.arguments {
            Arguments::Paired(left, right) => (left.as_ref().map(Value::first), right.first()),
            Arguments::Crossed(left, right) => (Some(left.first()), right.first()),
            Arguments::Groups(groups) => {
                (Some(groups.keys.reshaped(&groups.keys.shape()[1..])?), groups.cells(&[])?)
            }
            Arguments::Windows(array, windows) => {
                let mut shape = Shape::from(array.shape());
                shape.iter_mut().zip(windows).for_each(|(length, window)| *length = window.0);
                (Some(Value::default().reshaped(&[windows.len()])?), array.reshaped(&shape)?)
            }
        };
        let Some(primitive) = self.function.as_primitive() else {
            let call = Call { function: self.function.clone(), left, right };
            return Ok(Progress::Then(call, Waiting::Map(self)));
        };
        let tried =
            primitive.apply({ left }.as_mut(), &mut right.clone(), None, &mut { *settings });
        let kept = if primitive.glyph == "⊃" { right.first() } else { right };
        self.resume(Some(tried.unwrap_or(kept)))
    }

    fn next(self: Box<Self>) -> Result<Progress> {
        if self.foreseen.is_some() { Ok(Progress::Foreseen(self)) } else { self.call() }
    }

    pub fn function(&self) -> &Function {
        &self.function
    }

    /// The foreseen calls that are left, and the steps of each.
    pub fn calls_left(&self) -> (u64, u64) {
        self.foreseen.as_ref().map_or((0, 1), |foreseen| {
            ((self.frame.iter().product::<usize>() - self.calls) as u64, foreseen.steps)
        })
    }

    /// The result of the last of so many more calls.
    pub fn foreseen_result(&self, calls: usize) -> Option<Value> {
        let results = &self.foreseen.as_ref()?.results;
        results.cell(results.rank() - self.frame.len(), self.calls + calls - 1).ok()
    }

    /// Goes on after so many foreseen calls.
    pub fn skip(mut self: Box<Self>, calls: usize) -> Result<Progress> {
        if calls as u64 == self.calls_left().0
            && let Some(foreseen) = self.foreseen
        {
            return done(Ok(foreseen.results));
        }
        for _ in 0..calls {
            self.results.extend(self.foreseen_result(1));
            self.calls += 1;
        }
        self.call()
    }

    fn call(self: Box<Self>) -> Result<Progress> {
        let (left, right) = self.next_arguments()?;
        Ok(Progress::Then(
            Call { function: self.function.clone(), left, right },
            Waiting::Map(self),
        ))
    }

    fn next_arguments(&self) -> Result<(Option<Value>, Value)> {
        let at = self.calls;
        Ok(match &self.arguments {
            Arguments::Paired(left, right) => {
                (left.as_ref().map(|left| left.extended_item(at)), right.extended_item(at))
            }
            Arguments::Groups(groups) => (Some(groups.key(at)?), groups.members(at)?),
            Arguments::Crossed(left, right) => {
                (Some(left.item(at / right.len())), right.item(at % right.len()))
            }
            Arguments::Windows(array, windows) => {
                let (mut shape, mut corner, mut padding) =
                    (Shape::from(array.shape()), vec![0; array.rank()], Vec::new());
                for (axis, (&(size, movement), stride)) in
                    windows.iter().zip(strides(&self.frame)).enumerate()
                {
                    corner[axis] =
                        (at / stride % self.frame[axis] * movement) as i64 - (size as i64 - 1) / 2;
                    let past_the_end = corner[axis] + size as i64 - shape[axis] as i64;
                    padding
                        .push(if corner[axis] < 0 { -corner[axis] } else { -past_the_end.max(0) }
                            as i32);
                    shape[axis] = size;
                }
                (Some(Value::vector(padding)?), array.window(&shape, &corner)?)
            }
        })
    }

    /// If any call gives no result, nor does the whole.
    pub fn resume(mut self: Box<Self>, result: Option<Value>) -> Result<Progress> {
        self.results.extend(result);
        self.calls += 1;
        match self.results.len() {
            _ if self.calls < self.frame.iter().product() => self.next(),
            results if results < self.calls => Ok(Progress::Done(Item::Nothing)),
            _ if self.assembles => done(assemble(&self.frame, self.results)),
            _ if self.frame.contains(&0) => done(Value::empty(&self.frame, &self.results[0])),
            _ => done(Value::of(&self.frame, self.results)),
        }
    }

    pub fn values(&self) -> Vec<&Value> {
        let (left, right) = match &self.arguments {
            Arguments::Paired(left, right) => (left.as_ref(), right),
            Arguments::Crossed(left, right) => (Some(left), right),
            Arguments::Windows(array, _) => (None, array),
            Arguments::Groups(groups) => (groups.values.as_ref(), &groups.keys),
        };
        left.into_iter().chain([right]).chain(&self.results).collect()
    }
}

pub fn each(
    function: &Function,
    left: Option<Value>,
    right: Value,
    settings: &Settings,
) -> Result<Progress> {
    let frame: Shape =
        left.as_ref().map_or(Ok(right.shape()), |left| pervade::agreed_shape(left, &right))?.into();
    Map::start(function, Arguments::Paired(left, right), &frame, false, settings)
}

pub fn rank(
    function: &Function,
    ranks: &Value,
    left: Option<Value>,
    right: &Value,
    settings: &Settings,
) -> Result<Progress> {
    let [monadic, left_rank, right_rank] = match ranks.integer_list()?[..] {
        [all] => [all; 3],
        [left, right] => [right, left, right],
        [monadic, left, right] => [monadic, left, right],
        _ => return Err(crate::apl::error::length("⍤ takes one to three ranks")),
    };
    let cell_rank = |value: &Value, rank: i64| {
        let own = value.rank() as i64;
        (if rank < 0 { own + rank } else { rank }).clamp(0, own) as usize
    };
    if let Some(left) = &left
        && let Some(result) = whole::rank(
            function,
            (left, cell_rank(left, left_rank)),
            (right, cell_rank(right, right_rank)),
            settings,
        )
    {
        return done(Ok(result));
    }
    let split = |value: &Value, rank: i64| cells(value, cell_rank(value, rank));
    let right = split(right, if left.is_some() { right_rank } else { monadic })?;
    let left = left.map(|left| split(&left, left_rank)).transpose()?;
    let frame: Shape =
        left.as_ref().map_or(Ok(right.shape()), |left| pervade::agreed_shape(left, &right))?.into();
    Map::start(function, Arguments::Paired(left, right), &frame, true, settings)
}

pub fn key(
    function: &Function,
    left: Option<Value>,
    right: Value,
    settings: &Settings,
) -> Result<Progress> {
    let (count, rank) = (right.tally(), right.rank());
    let (keys, values) = match left {
        Some(keys) => (keys, Some(right)),
        None => (right, None),
    };
    require!(keys.rank() > 0 && rank > 0, rank, "⌸ cannot take a scalar");
    require!(keys.tally() == count, length, "there are {} keys for {count} cells", keys.tally());
    require!(count < i32::MAX as usize, limit, "⌸ cannot take so many cells");
    let groups = Groups::new(keys, values, settings)?;
    let frame = [groups.count()];
    Map::start(function, Arguments::Groups(Rc::new(groups)), &frame, true, settings)
}

pub fn stencil(
    function: &Function,
    windows: &Value,
    right: Value,
    settings: &Settings,
) -> Result<Progress> {
    require!(windows.rank() <= 2, rank, "⌺ takes sizes, or a matrix of sizes and movements");
    let (numbers, axes) = (windows.counts()?, windows.shape().last().copied().unwrap_or(1));
    require!(
        axes <= right.rank() && (1..=2 * axes).contains(&numbers.len()),
        length,
        "the windows do not fit the array's axes"
    );
    require!(!numbers.contains(&0), domain, "a window's size and movement must be at least 1");
    let windows: Vec<_> = (0..axes)
        .map(|axis| (numbers[axis], numbers.get(axes + axis).copied().unwrap_or(1)))
        .collect();
    let count = |(&(size, movement), &length): (&(usize, usize), &usize)| {
        length.saturating_sub(1 - size % 2).div_ceil(movement)
    };
    let frame: Shape = windows.iter().zip(right.shape()).map(count).collect();
    Map::start(function, Arguments::Windows(right, windows), &frame, true, settings)
}

pub fn outer(
    function: &Function,
    left: Value,
    right: Value,
    settings: &Settings,
) -> Result<Progress> {
    let frame = [left.shape(), right.shape()].concat();
    match whole::outer(function, &left, &right, &frame, settings.tolerance)? {
        Some(result) => done(Ok(result)),
        None => Map::start(function, Arguments::Crossed(left, right), &frame, false, settings),
    }
}

pub fn inner(
    f: &Function,
    g: &Function,
    left: &Value,
    right: &Value,
    settings: &Settings,
) -> Result<Progress> {
    let (rows, columns) =
        (Axis::of(left.shape(), left.rank().saturating_sub(1)), Axis::of(right.shape(), 0));
    let agrees = rows.length == columns.length || rows.length == 1 || columns.length == 1;
    require!(
        agrees,
        length,
        "the rows have {} items and the columns {}",
        rows.length,
        columns.length
    );
    let frame = [rows.removed(left.shape()), columns.removed(right.shape())].concat();
    if let Some(result) =
        whole::inner((f, g), (left, rows), (right, columns), &frame, settings.tolerance)?
    {
        return done(Ok(result));
    }
    let lines = |value: &Value, axis: Axis| {
        if value.rank() == 0 {
            value.reshaped(&[1])?.enclosed()
        } else {
            enclose_axes(value, &[axis.index])
        }
    };
    let derive = |operator, operand: &Function| {
        Function::new(Kind::Derived(operator, operand.clone().into(), Item::Nothing), operand.site)
    };
    let is_scalar = g.as_primitive().is_some_and(|primitive| primitive.scalar().is_some());
    let each = if is_scalar && rows.length.min(columns.length) > 1 {
        g.clone()
    } else {
        derive(Builtin::Each, g)?
    };
    let both = Function::new(Kind::Atop(derive(Builtin::Reduce, f)?, each), f.site)?;
    Map::start(
        &both,
        Arguments::Crossed(lines(left, rows)?, lines(right, columns)?),
        &frame,
        true,
        settings,
    )
}
