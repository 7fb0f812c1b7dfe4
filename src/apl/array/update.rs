//! Changes to an array, made in place if nothing else shares it.

use std::mem::discriminant;

use super::{Array, DEEPEST, Data, Element, Kind, Value, each_kind, memory};
use crate::apl::error::{Result, require};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Front,
    Back,
}

/// Whether it has both numbers and characters, or any array or namespace.
fn is_mixed(items: &[Value]) -> bool {
    let is_text = |item: &Value| matches!(item, Value::Char(_));
    items.iter().any(|item| Kind::of(item) == Kind::Items || is_text(item) != is_text(&items[0]))
}

impl Value {
    /// Replaces these items, in place if nothing else shares them.
    pub fn put(&mut self, places: &[usize], new: &Self) -> Result<()> {
        let kind = self.kind().join(new.kind());
        let depth = new.array().map_or(1, |array| array.depth);
        if places.is_empty() {
            return Ok(());
        } else if self.kind() != kind || self.unshared().is_none() {
            let mut data = Data::with_room(kind, self.len())?;
            data.extend(self);
            let depth = Self::slice_depth(&data);
            *self = Array { shape: self.shape().into(), data, prototype: None, depth }.admit()?;
        }
        let Some(array) = self.unshared() else { return Ok(()) };
        let news =
            places.iter().enumerate().map(|(index, &place)| (place, new.extended_item(index)));
        // Only if an item gave way to one of another sort need the others be looked at.
        let mut may_narrow = array.shape.is_empty();
        match &mut array.data {
            Data::Items(items) => news.for_each(|(place, item)| {
                may_narrow |=
                    item.array().is_none() && discriminant(&item) != discriminant(&items[place]);
                items[place] = item;
            }),
            data => {
                each_kind!(data, items => news.for_each(|(place, item)| items[place] = Element::of(&item)))
            }
        }
        array.depth = array.depth.max(depth);
        let items = Self::slice_of(&array.data);
        if may_narrow && (array.depth == 1 || items.iter().all(|item| item.array().is_none())) {
            array.depth = 1;
            if !is_mixed(items) {
                let data = std::mem::replace(&mut array.data, Data::empty(kind));
                *self = Self::new(&array.shape.clone(), data)?;
            }
        }
        Ok(())
    }

    /// Replaces what is at this place at each level, in place as far as nothing shares it.
    pub fn put_inside(&mut self, path: &[usize], new: Self) -> Result<()> {
        let Some((&place, rest)) = path.split_first() else {
            *self = new;
            return Ok(());
        };
        require!(place < self.len(), index, "an earlier item has replaced what this one was in");
        if let Some(Array { data: Data::Items(items), depth, .. }) = self.unshared()
            && items[place].array().is_some()
            && !rest.is_empty()
            && (path.len() + new.array().map_or(0, |new| new.depth as usize)) < DEEPEST as usize
        {
            items[place].put_inside(rest, new)?;
            if let Some(item) = items[place].array() {
                *depth = (*depth).max(item.depth + 1);
                return Ok(());
            }
            let item = items[place].clone();
            return self.put(&[place], &item);
        }
        // A simple scalar is its own item, so a path can be any length.
        let mut item = self.item(place);
        item.put_inside(if self.array().is_some() { rest } else { &[] }, new)?;
        self.put(&[place], &item.enclosed()?)
    }

    /// Adds major cells in place, if nothing shares it and its kind holds them.
    pub fn try_add(&mut self, end: End, more: &Self) -> bool {
        let Some((_, cell)) = self.shape().split_first() else { return false };
        let is_one = more.shape() == cell;
        let fits = (is_one || more.shape().get(1..) == Some(cell))
            && !self.is_empty()
            && self.kind().join(more.kind()) == self.kind();
        let Some(array) = self.unshared().filter(|_| fits) else { return false };
        let bytes = array.data.bytes() / array.data.len() * more.len();
        if memory::note(bytes).is_err() {
            return false;
        }
        match end {
            End::Back => array.data.extend(more),
            End::Front => each_kind!(&mut array.data, items => {
                let Ok(more) = more.slice() else { return false };
                items.prepend(&more);
            }),
        }
        array.shape[0] += if is_one { 1 } else { more.tally() };
        array.depth =
            array.depth.max(more.array().filter(|_| !more.is_empty()).map_or(1, |more| more.depth));
        true
    }
}
