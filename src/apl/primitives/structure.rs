//! `⍴ , ⍪ ⌽ ⊖ ⍉ ↑ ↓ / \`: the functions that move items and do not look at them.

use super::Arguments;
use super::compress::compress;
use super::pervade::describe;
use crate::apl::array::{Axis, Data, End, FILL, Run, Shape, Value, check_rank, each_kind, memory};
use crate::apl::error::{Result, require};

pub fn shape(of: Arguments) -> Result<Value> {
    Value::counts_of(&[of.right.rank()], of.right.shape(), 0)
}

pub fn reshape(left: &mut Value, of: Arguments) -> Result<Value> {
    require!(left.rank() <= 1, rank, "a shape must be a scalar or a vector");
    of.right.reshaped(&left.counts()?)
}

/// A fractional axis says between which two a new one goes.
fn new_axis(axis: &Value, rank: usize, origin: usize) -> Result<Option<usize>> {
    if axis.len() != 1 || axis.integer().is_ok() {
        return Ok(None);
    }
    let place = (axis.single()?.real()? - origin as f64).ceil();
    require!((0.0..=rank as f64).contains(&place), rank, "there is no such axis");
    Ok(Some(place as usize))
}

pub fn ravel(of: Arguments) -> Result<Value> {
    let (mut shape, origin): (Shape, _) = (of.right.shape().into(), of.settings.origin);
    match of.axis {
        None => shape = [of.right.len()][..].into(),
        Some(axis) if axis.is_empty() => shape.push(1),
        Some(axis) if let Some(place) = new_axis(axis, shape.len(), origin)? => {
            shape.insert(place, 1)
        }
        Some(axes) => {
            let axes = axes.axes(shape.len(), origin)?;
            require!(
                axes.windows(2).all(|pair| pair[0] + 1 == pair[1]),
                rank,
                "the axes must be next to each other, in order"
            );
            let merged = shape.drain(axes[0]..axes[0] + axes.len()).product();
            shape.insert(axes[0], merged);
        }
    }
    of.right.take_with_shape(&shape)
}

pub fn table(of: Arguments) -> Result<Value> {
    let shape = [of.right.tally(), of.right.shape().iter().skip(1).product()];
    of.right.take_with_shape(&shape)
}

pub fn catenate(left: &mut Value, of: Arguments) -> Result<Value> {
    let rank = left.rank().max(of.right.rank());
    if let Some(place) =
        of.axis.map(|axis| new_axis(axis, rank, of.settings.origin)).transpose()?.flatten()
    {
        let mut shape: Shape =
            if left.rank() == 0 { of.right.shape() } else { left.shape() }.into();
        require!(of.right.rank() == 0 || of.right.rank() == shape.len(), rank, "the ranks differ");
        require!(of.right.rank() == 0 || *of.right.shape() == *shape, length, "the shapes differ");
        shape.insert(place, 1);
        return join(&left.reshaped(&shape)?, &of.right.reshaped(&shape)?, place);
    }
    let axis = of.axis_of(rank)?;
    if axis == 0 && of.right.len() > 8 * left.len() && of.right.try_add(End::Front, left) {
        Ok(std::mem::take(of.right))
    } else if axis == 0 && left.try_add(End::Back, of.right) {
        Ok(std::mem::take(left))
    } else {
        join(left, of.right, axis)
    }
}

fn join(left: &Value, right: &Value, index: usize) -> Result<Value> {
    let larger = if left.rank() > right.rank() { left } else { right };
    let thin = Axis::of(larger.shape(), index).resized(larger.shape(), 1);
    let fit = |part: &Value| {
        let mut shape: Shape = if part.rank() == 0 { thin.clone() } else { part.shape().into() };
        require!(shape.len() + 1 >= thin.len(), rank, "the ranks differ by more than one");
        if shape.len() < thin.len() {
            shape.insert(index, 1);
        }
        let agrees = Axis::of(&shape, index).resized(&shape, 1) == thin;
        require!(
            agrees,
            length,
            "the shapes {} and {} do not fit together",
            describe(left.shape()),
            describe(right.shape())
        );
        Ok((
            if part.rank() == 0 && thin.len() > 1 { part.reshaped(&shape)? } else { part.clone() },
            shape[index],
        ))
    };
    let ((left, before), (right, after), axis) = (fit(left)?, fit(right)?, Axis::of(&thin, index));
    let (shape, split) = (axis.resized(&thin, before + after), left.len());
    let both = Value::joined(&shape, &[left, right])?;
    if axis.outer <= 1 {
        return Ok(both);
    }
    let (before, after) = (before * axis.inner, after * axis.inner);
    let runs =
        (0..axis.outer).flat_map(|row| [(row * before, before), (split + row * after, after)]);
    both.splice(&shape, &memory::collect(axis.outer * 2, runs)?)
}

pub fn reverse(of: Arguments) -> Result<Value> {
    let axis = Axis::of(of.right.shape(), of.axis_of(of.right.rank())?);
    let mut reversed = Value::joined(of.right.shape(), std::slice::from_ref(of.right))?;
    if let Some(array) = reversed.unshared().filter(|array| array.data.len() > 0) {
        each_kind!(&mut array.data, items => for block in items.chunks_mut(axis.length * axis.inner) {
            block.reverse();
            block.chunks_mut(axis.inner).filter(|_| axis.inner > 1).for_each(<[_]>::reverse);
        });
    }
    Ok(reversed)
}

pub fn rotate(left: &mut Value, of: Arguments) -> Result<Value> {
    let (right, amounts) = (&*of.right, left.integers()?);
    let axis = Axis::of(right.shape(), of.axis_of(right.rank())?);
    if amounts.len() != 1 {
        require!(left.rank() + 1 == right.rank(), rank, "give one amount, or one for each line");
        require!(
            *left.shape() == *axis.removed(right.shape()),
            length,
            "give one amount, or one for each line"
        );
    }
    let turn = |amount: i64| amount.rem_euclid(axis.length as i64) as usize;
    match amounts[..] {
        _ if right.len() <= 1 => Ok(right.clone()),
        [amount] if turn(amount) == 0 => Ok(right.clone()),
        [amount] => {
            right.along(axis, &[(turn(amount), axis.length - turn(amount)), (0, turn(amount))])
        }
        _ => {
            let source = |place: usize| {
                let (outer, at, inner) = (
                    place / axis.inner / axis.length,
                    place / axis.inner % axis.length,
                    place % axis.inner,
                );
                (outer * axis.length
                    + (at + turn(amounts[outer * axis.inner + inner])) % axis.length)
                    * axis.inner
                    + inner
            };
            right
                .select(right.shape(), &memory::collect(right.len(), (0..right.len()).map(source))?)
        }
    }
}

pub fn transpose(of: Arguments) -> Result<Value> {
    of.right.transposed(&(0..of.right.rank()).rev().collect::<Vec<_>>())
}

pub fn reorder_axes(left: &mut Value, of: Arguments) -> Result<Value> {
    require!(left.integer_list()?.len() == of.right.rank(), length, "give a place for each axis");
    let axes = left
        .items()
        .map(|axis| axis.axis(of.right.rank(), of.settings.origin))
        .collect::<Result<Vec<_>>>()?;
    require!(
        axes.iter().all(|axis| *axis == 0 || axes.contains(&(axis - 1))),
        rank,
        "the new axes must leave no gap"
    );
    of.right.transposed(&axes)
}

/// `cut` turns an amount and a length into a new length and its offset.
fn take_or_drop(left: &Value, of: &Arguments, cut: fn(i64, i64) -> (i64, i64)) -> Result<Value> {
    let amounts = left.integer_list()?;
    check_rank(amounts.len())?;
    let mut shape: Shape =
        if of.right.rank() == 0 { vec![1; amounts.len()].into() } else { of.right.shape().into() };
    let axes = of.axis.map_or_else(
        || Ok((0..amounts.len()).collect()),
        |axes| axes.axes(shape.len(), of.settings.origin),
    )?;
    require!(amounts.len() <= shape.len(), rank, "there are more amounts than axes");
    require!(amounts.len() == axes.len(), length, "give an amount for each axis");
    let mut corner = vec![0; shape.len()];
    for (axis, amount) in axes.into_iter().zip(amounts) {
        let (length, offset) = cut(amount, shape[axis] as i64);
        (shape[axis], corner[axis]) = (length as usize, offset);
    }
    of.right.window(&shape, &corner)
}

pub fn take(left: &mut Value, of: Arguments) -> Result<Value> {
    take_or_drop(left, &of, |amount, length| {
        (amount.abs(), if amount < 0 { length + amount } else { 0 })
    })
}

pub fn drop(left: &mut Value, of: Arguments) -> Result<Value> {
    take_or_drop(left, &of, |amount, length| {
        ((length - amount.abs()).max(0), amount.clamp(0, length))
    })
}

/// For each count, a position that it repeats, or so many fills.
fn repeat(right: &Value, axis: Axis, repeats: &[Run]) -> Result<Value> {
    let total = repeats.iter().fold(0, |total, run| run.1.saturating_add(total));
    let copies = |&(at, count): &Run| {
        if at == FILL {
            std::iter::repeat_n((at, count), 1)
        } else {
            std::iter::repeat_n((at, 1), count)
        }
    };
    match repeats {
        [(0, count)] if right.len() == 1 => right.reshaped(&axis.resized(right.shape(), *count)),
        _ => right.along(axis, &memory::collect(total, repeats.iter().flat_map(copies))?),
    }
}

pub fn replicate(left: &mut Value, of: Arguments) -> Result<Value> {
    let (right, axis) = (&*of.right, Axis::of(of.right.shape(), of.axis_of(of.right.rank())?));
    if let Some(array) = right
        .array()
        .filter(|_| right.rank() == 1 && left.shape() == right.shape() && right.len() > 64)
        && let Some(mask) = left.bits().filter(|mask| mask.words().iter().any(|&word| word != 0))
    {
        let data = compress(&mask, &array.data)?;
        return Value::new(&[data.len()], data);
    }
    let mut counts = left.integer_list()?;
    if let [count] = counts[..] {
        counts = memory::collect(axis.length, std::iter::repeat_n(count, axis.length))?;
    }
    let fits = counts.len() == axis.length || axis.length == 1;
    require!(fits, length, "there are {} counts for {} items", counts.len(), axis.length);
    let source = |(at, &count): (usize, &i64)| {
        (if count < 0 { FILL } else { at.min(axis.length - 1) }, count.unsigned_abs() as usize)
    };
    repeat(right, axis, &memory::collect(counts.len(), counts.iter().enumerate().map(source))?)
}

pub fn expand(left: &mut Value, of: Arguments) -> Result<Value> {
    let (counts, axis) =
        (left.integer_list()?, Axis::of(of.right.shape(), of.axis_of(of.right.rank())?));
    let wanted = counts.iter().filter(|&&count| count > 0).count();
    require!(
        wanted == axis.length || axis.length == 1,
        length,
        "there are {wanted} places for {} items",
        axis.length
    );
    let mut positions = (0..axis.length).cycle();
    let source = |count: i64| {
        (
            if count > 0 { positions.next().unwrap_or(FILL) } else { FILL },
            count.unsigned_abs().max(1) as usize,
        )
    };
    repeat(of.right, axis, &memory::collect(counts.len(), counts.into_iter().map(source))?)
}

/// What was catenated with `known` to give the right argument.
pub fn uncatenate<const IS_AT_THE_BACK: bool, const LEADS: bool>(
    known: &mut Value,
    of: Arguments,
) -> Result<Value> {
    let whole = &*of.right;
    let axis = Axis::of(whole.shape(), if LEADS { 0 } else { whole.rank().saturating_sub(1) });
    let length =
        if known.rank() == whole.rank() { Axis::of(known.shape(), axis.index).length } else { 1 };
    require!(length <= axis.length, domain, "no array gives this when it is catenated");
    let rest = axis.length - length;
    let (end, start) = if IS_AT_THE_BACK { (rest, 0) } else { (0, length) };
    let part = whole.along(axis, &[(end, length)])?;
    let fits = known.rank() == 0 || known.len() == part.len();
    require!(
        fits && (part.is_empty()
            || super::lookup::matches(
                &known.reshaped(part.shape())?,
                &part,
                of.settings.tolerance
            )),
        domain,
        "no array gives this when it is catenated"
    );
    whole.along(axis, &[(start, rest)])
}
