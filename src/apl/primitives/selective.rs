//! Selective assignment. The selection is applied to numbers that stand in for the items.

use std::rc::Rc;

use super::indexing::{Places, Selection, check_fit, follow, path_in};
use crate::apl::array::{Shape, Value, memory};
use crate::apl::error::{Result, require};

/// The target of a selective assignment: an item that `⊃` picks, and then perhaps some of its own.
#[derive(Debug)]
pub struct Selector {
    /// The number of the variable.
    pub name: u32,
    /// Whether it is in a namespace, which is then on top of all else.
    pub is_member: bool,
    /// For each `⊃` next to the name, the rightmost first: whether it has a path on the stack.
    pub picks: Vec<bool>,
    pub part: Part,
}

/// What is selected of the picked item.
#[derive(Debug)]
pub enum Part {
    Whole,
    /// Says which of the indexes are given.
    Brackets(Rc<[bool]>),
    /// By `⌷`, with its left argument.
    Squad,
    /// By any functions, which are applied to numbers that stand in for the items.
    Numbered {
        /// The indexes that lie on top of the paths when the items are numbered.
        covering: usize,
        /// How far into the item the functions look.
        levels: usize,
        /// Whether the last takes out one item.
        discloses: bool,
    },
}

impl Selector {
    /// Which of its indexes are on the stack, from the top: those of the part, then the paths.
    pub fn given(&self) -> Vec<bool> {
        let part: &[bool] = match &self.part {
            Part::Whole => &[],
            Part::Brackets(given) => given,
            Part::Squad | Part::Numbered { .. } => &[true],
        };
        part.iter().copied().chain(std::iter::repeat_n(true, self.paths())).collect()
    }

    pub fn paths(&self) -> usize {
        self.picks.iter().filter(|has_path| **has_path).count()
    }
}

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
    levels: usize,
    origin: usize,
) -> Result<Value> {
    let (item, _) = picked(array, selector, paths, origin)?;
    if levels > 1 && item.is_nested() {
        numbered(&item, levels, &mut Vec::new(), &mut Vec::new())
    } else {
        Value::integers_of(item.shape(), item.len() as u64, 1..=item.len() as i64)
    }
}

/// Gives each number its new item. Padding has the number 0, and gets none.
fn distribute(numbers: &Value, new: &Value, pairs: &mut Vec<(usize, Value)>) -> Result<()> {
    check_fit(new, numbers.shape())?;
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
fn stood_for(
    item: &Value,
    selected: &Value,
    levels: usize,
    new: &Value,
) -> Result<(Selection, Value)> {
    let (is_deep, mut pairs, mut paths) = (levels > 1 && item.is_nested(), Vec::new(), Vec::new());
    distribute(selected, new, &mut pairs)?;
    if is_deep {
        numbered(item, levels, &mut Vec::new(), &mut paths)?;
    }
    let count = if is_deep { paths.len() } else { item.len() };
    let (places, items): (Vec<usize>, Vec<Value>) = pairs.into_iter().unzip();
    require!(
        places.iter().all(|&place| place < count),
        domain,
        "that is not a selection of the array's items"
    );
    let places = match is_deep {
        true => Places::Deep(places.iter().map(|&place| paths[place].clone()).collect()),
        false => Places::Flat(places),
    };
    Ok((Selection { shape: [items.len()][..].into(), places }, Value::vector(items)?))
}

/// The places in the whole array, and their new items. `indexes` is as [`Selector::given`] says.
pub fn pair(
    array: &Value,
    selector: &Selector,
    indexes: &[Option<Value>],
    new: &Value,
    origin: usize,
) -> Result<(Selection, Value)> {
    let (indexes, paths) = indexes.split_at(indexes.len() - selector.paths());
    let (item, way) = picked(array, selector, paths.iter().flatten().rev(), origin)?;
    let (index, new) = (indexes.iter().flatten().next().cloned().unwrap_or_default(), new.clone());
    let (Selection { shape, places }, new) = match selector.part {
        Part::Whole => (
            Selection { shape: Shape::new(), places: Places::Deep(vec![Vec::new()]) },
            new.enclosed()?,
        ),
        Part::Brackets(_) => (Selection::new(&item, indexes, origin)?, new),
        Part::Squad => (Selection::by_squad(&item, &index, None, origin)?, new),
        Part::Numbered { levels, discloses, .. } => {
            let is_whole = discloses && index.array().is_none();
            stood_for(&item, &index, levels, &if is_whole { new.enclosed()? } else { new })?
        }
    };
    let inside =
        |path: &[usize]| memory::note(size_of_val(&way[..])).map(|()| [&way[..], path].concat());
    let places = match places {
        places if way.is_empty() => places,
        Places::Flat(places) => Places::Deep(places.chunks(1).map(inside).collect::<Result<_>>()?),
        Places::Deep(paths) => {
            Places::Deep(paths.iter().map(|path| inside(path)).collect::<Result<_>>()?)
        }
    };
    Ok((Selection { shape, places }, new))
}
