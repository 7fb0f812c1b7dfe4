//! Selective assignment. The selection is applied to numbers that stand in for the items.

use super::indexing::{Places, Selection, follow, path_in};
use crate::apl::array::{Value, memory};
use crate::apl::error::{Result, require};
use crate::apl::syntax::Selector;

/// The item that the selector's `⊃`s pick, and the way to it. `paths` has the rightmost first.
fn picked<'a>(
    array: &Value,
    selector: &Selector,
    mut paths: impl Iterator<Item = &'a Value>,
    origin: usize,
) -> Result<(Value, Vec<usize>)> {
    let (mut item, mut way) = (array.clone(), Vec::new());
    for &has_path in &selector.picks {
        let steps = match has_path.then(|| paths.next()).flatten() {
            Some(path) => path_in(&item, path, origin)?,
            None => vec![0],
        };
        require!(steps.is_empty() || !item.is_empty(), index, "an empty array has no first item");
        item = follow(&item, &steps);
        way.extend(steps);
    }
    Ok((item, way))
}

/// Numbers what is so many levels down from `paths.len() + 1`, and adds the path of each.
fn numbered(
    array: &Value,
    levels: usize,
    path: &mut Vec<usize>,
    paths: &mut Vec<Vec<usize>>,
) -> Result<Value> {
    if levels == 0 || array.array().is_none() {
        paths.push(path.clone());
        memory::note(size_of_val(&path[..]) + size_of::<Vec<usize>>())?;
        return Ok(paths.len().into());
    } else if array.is_empty() {
        return Value::empty(array.shape(), &Value::default());
    }
    path.push(0);
    let result = array.map(|item| {
        let item = numbered(&item, levels - 1, path, paths);
        path.last_mut().into_iter().for_each(|place| *place += 1);
        item
    });
    path.pop();
    result
}

pub fn numbers<'a>(
    array: &Value,
    selector: &Selector,
    paths: impl Iterator<Item = &'a Value>,
    origin: usize,
) -> Result<Value> {
    let (item, _) = picked(array, selector, paths, origin)?;
    if selector.levels > 1 && item.is_nested() {
        numbered(&item, selector.levels, &mut Vec::new(), &mut Vec::new())
    } else {
        Value::integers_of(item.shape(), item.len() as u64, 1..=item.len() as i64)
    }
}

/// Gives each number its new item. Padding has the number 0, and gets none.
fn distribute(numbers: &Value, new: &Value, pairs: &mut Vec<(usize, Value)>) -> Result<()> {
    super::indexing::check_fit(new, numbers.shape())?;
    for (at, number) in numbers.items().enumerate() {
        if number.array().is_some() {
            distribute(&number, &new.extended_item(at), pairs)?;
        } else if let Some(place) = (number.integer()? as usize).checked_sub(1) {
            pairs.push((place, new.extended_item(at)));
            memory::note(size_of::<(usize, Value)>())?;
        }
    }
    Ok(())
}

/// The places that the selected numbers stand for, and the new item for each.
pub fn pair<'a>(
    array: &Value,
    selector: &Selector,
    paths: impl Iterator<Item = &'a Value>,
    selected: Option<&Value>,
    new: &Value,
    origin: usize,
) -> Result<(Selection, Value)> {
    let ((item, mut way), mut pairs) = (picked(array, selector, paths, origin)?, Vec::new());
    let Some(selected) = selected else {
        let selection = Selection { shape: [][..].into(), places: Places::Deep(vec![way]) };
        return Ok((selection, new.clone().enclosed()?));
    };
    let is_whole = selector.discloses && selected.array().is_none();
    distribute(
        selected,
        &if is_whole { new.clone().enclosed()? } else { new.clone() },
        &mut pairs,
    )?;
    let (is_deep, mut paths) = (selector.levels > 1 && item.is_nested(), Vec::new());
    if is_deep {
        numbered(&item, selector.levels, &mut way, &mut paths)?;
    }
    let count = if is_deep { paths.len() } else { item.len() };
    let (places, items): (Vec<usize>, Vec<Value>) = pairs.into_iter().unzip();
    require!(
        places.iter().all(|&place| place < count),
        domain,
        "that is not a selection of the array's items"
    );
    let places = match () {
        () if is_deep => Places::Deep(places.iter().map(|&place| paths[place].clone()).collect()),
        () if way.is_empty() => Places::Flat(places),
        () => Places::Deep(places.iter().map(|&place| [&way[..], &[place]].concat()).collect()),
    };
    Ok((Selection { shape: [items.len()][..].into(), places }, Value::vector(items)?))
}
