//! Windowed reductions in one pass, whatever the size of the window.

use crate::apl::array::{Axis, Kind, Value, memory};
use crate::apl::error::Result;
use crate::apl::primitives::Scalar;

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

/// `None` unless the order of the items makes no difference. The result is a vector.
pub fn reduce(function: Scalar, array: &Value, axis: Axis, size: usize) -> Result<Option<Value>> {
    if !array.kind().is_real() {
        return Ok(None);
    } else if array.kind() <= Kind::Ints && function == Scalar::Plus {
        let items = array.slice::<i32>()?;
        let largest = items.iter().fold(0, |bits, item| bits | item.unsigned_abs());
        if u64::from(largest).saturating_mul(size as u64) < 1 << 31 {
            return Value::vector(by_blocks(&items, axis, size, |a, b| a + b)?).map(Some);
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
