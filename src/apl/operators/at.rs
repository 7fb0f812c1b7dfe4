//! `@`

use super::{Progress, Waiting, call, done};
use crate::apl::array::{Value, memory};
use crate::apl::error::{Result, require};
use crate::apl::function::Item;
use crate::apl::primitives::{Places, Selection};

/// A simple index selects major cells, and a nested one is as in brackets.
pub fn by_index(array: &Value, index: &Value, origin: usize) -> Result<Selection> {
    let mut indexes = vec![Some(index.clone())];
    if !index.is_nested() {
        require!(
            index.rank() <= 1 && array.rank() > 0,
            rank,
            "@ needs a vector of indexes into an array"
        );
        indexes.resize(array.rank(), None);
    }
    Selection::new(array, &indexes, origin)
}

pub fn by_mask(array: &Value, mask: &Value) -> Result<Selection> {
    require!(mask.rank() == array.rank(), rank, "the mask and the array differ in rank");
    require!(mask.shape() == array.shape(), length, "the mask does not fit the array");
    let truths = mask.integers()?;
    require!(
        truths.iter().all(|truth| matches!(truth, 0 | 1)),
        domain,
        "the mask must be 0s and 1s"
    );
    let places: Vec<usize> = (0..truths.len()).filter(|&at| truths[at] == 1).collect();
    Ok(Selection { shape: [places.len()][..].into(), places: Places::Flat(places) })
}

pub fn apply(
    operand: &Item,
    left: Option<Value>,
    selection: Selection,
    array: Value,
) -> Result<Progress> {
    match operand {
        Item::Function(function) => Ok(Progress::Then(
            call(function, left, selection.read(&array)?),
            Waiting::Put(array, Box::new(selection)),
        )),
        _ => {
            require!(left.is_none(), syntax, "with an array operand, @ takes no left argument");
            done(put(array, &selection, &operand.value().cloned().unwrap_or_default()))
        }
    }
}

/// New items for only the leading axes are repeated along the others.
pub fn put(mut array: Value, selection: &Selection, new: &Value) -> Result<Value> {
    let rest =
        selection.shape.strip_prefix(new.shape()).filter(|rest| !rest.is_empty() && new.len() != 1);
    let spread = rest.map(|rest| {
        let size = rest.iter().product::<usize>();
        new.select(
            &selection.shape,
            &memory::collect(new.len() * size, (0..new.len() * size).map(|place| place / size))?,
        )
    });
    selection.write(&mut array, spread.transpose()?.as_ref().unwrap_or(new))?;
    Ok(array)
}
