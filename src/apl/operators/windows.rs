//! Windowed reductions in one pass, whatever the size of the window.

use crate::apl::array::{Axis, Kind, Value, memory};
use crate::apl::error::Result;
use crate::apl::primitives::Scalar;
use crate::apl::primitives::pairs::vectorised;

/// Cuts each line into blocks as long as the window. A window is then the end of one block and the
/// start of the next.
fn by_blocks<T: Copy>(
    items: &[T],
    axis: Axis,
    size: usize,
    join: impl Fn(T, T) -> T,
) -> Result<Vec<T>> {
    let (inner, parts) = (axis.inner, axis.length + 1 - size);
    let mut results = memory::room(axis.outer * parts * inner)?;
    let (mut heads, mut tails) =
        (memory::room(axis.length * inner)?, memory::room(axis.length * inner)?);
    for line in items.chunks(axis.length * inner) {
        line.clone_into(&mut heads);
        line.clone_into(&mut tails);
        for (heads, tails) in heads.chunks_mut(size * inner).zip(tails.chunks_mut(size * inner)) {
            (inner..heads.len()).for_each(|at| heads[at] = join(heads[at - inner], heads[at]));
            (inner..tails.len())
                .rev()
                .for_each(|at| tails[at - inner] = join(tails[at - inner], tails[at]));
        }
        for (tails, heads) in tails[..parts * inner]
            .chunks(size * inner)
            .zip(heads[(size - 1) * inner..].chunks(size * inner))
        {
            results.extend_from_slice(&tails[..inner]);
            results.extend(
                tails[inner..].iter().zip(&heads[inner..]).map(|(&tail, &head)| join(tail, head)),
            );
        }
    }
    Ok(results)
}

/// Each is the one before, with one item more and one fewer. None may overflow.
fn sliding_sums(
    items: &[i32],
    Axis { outer, length, inner, .. }: Axis,
    size: usize,
) -> Result<Vec<i32>> {
    let mut sums = memory::room(outer * (length + 1 - size) * inner)?;
    for line in items.chunks(length * inner) {
        let (start, changes) =
            (sums.len(), line[size * inner..].iter().zip(line).map(|(new, old)| new - old));
        sums.extend(
            (0..inner).map(|first| line[first..].iter().step_by(inner).take(size).sum::<i32>()),
        );
        if inner == 1 {
            let mut sum = sums[start];
            sums.extend(changes.map(move |change| {
                sum += change;
                sum
            }));
        } else {
            sums.extend(changes);
            let (mut above, rows) = sums[start..].split_at_mut(inner);
            for row in rows.chunks_mut(inner) {
                row.iter_mut().zip(above).for_each(|(sum, above)| *sum += *above);
                above = row;
            }
        }
    }
    Ok(sums)
}

/// `None` unless the order of the items makes no difference. The result is a vector.
pub fn reduce(function: Scalar, array: &Value, axis: Axis, size: usize) -> Result<Option<Value>> {
    if !array.kind().is_real() {
        return Ok(None);
    } else if array.kind() <= Kind::Ints && function == Scalar::Plus {
        let items = array.slice::<i32>()?;
        let largest = vectorised(
            #[inline(always)]
            || items.iter().fold(0, |bits, item| bits | item.unsigned_abs()),
        );
        if u64::from(largest).saturating_mul(size as u64) < 1 << 31 {
            return Value::vector(sliding_sums(&items, axis, size)?).map(Some);
        }
    }
    let items = array.slice::<f64>()?;
    // Sums are the same in any order only while they are exact.
    let is_exact = |item: &f64| item.fract() == 0.0 && item.abs() * size as f64 <= 2f64.powi(53);
    Some(match function {
        Scalar::Plus if items.iter().all(is_exact) => {
            Value::vector(by_blocks(&items, axis, size, |a, b| a + b)?)
        }
        Scalar::Maximum => Value::vector(by_blocks(&items, axis, size, f64::max)?),
        Scalar::Minimum => Value::vector(by_blocks(&items, axis, size, f64::min)?),
        Scalar::And if let Some(bits) = array.booleans() => {
            Value::vector(by_blocks(&bits, axis, size, |a, b| a & b)?)
        }
        Scalar::Or if let Some(bits) = array.booleans() => {
            Value::vector(by_blocks(&bits, axis, size, |a, b| a | b)?)
        }
        _ => return Ok(None),
    })
    .transpose()
}
