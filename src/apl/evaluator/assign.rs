//! Plain, multiple, indexed, selective and modified assignment.

use super::{Evaluator, Flow, Next, Task};
use crate::apl::array::{Value, memory};
use crate::apl::error::{self, Result, require};
use crate::apl::function::{Builtin, Function, Item, Kind};
use crate::apl::operators::{Call, no_result};
use crate::apl::primitives::{Places, Selection};
use crate::apl::syntax::lexer::System;
use crate::apl::syntax::{Name, Op, Pattern, Target};

/// The array with its simple scalars numbered from `paths.len() + 1`, adding the path of each.
fn numbered(array: &Value, path: &mut Vec<usize>, paths: &mut Vec<Vec<usize>>) -> Result<Value> {
    if array.array().is_none() {
        paths.push(path.clone());
        return memory::note(size_of_val(&path[..]) + size_of::<Vec<usize>>())
            .map(|()| paths.len().into());
    }
    path.push(0);
    let result = array.map(|item| {
        let item = numbered(&item, path, paths);
        path.last_mut().into_iter().for_each(|place| *place += 1);
        item
    });
    path.pop();
    result
}

/// Pairs each number in a selection with its new item. Padding has the number 0.
fn pair(numbers: &Value, new: &Value, pairs: &mut Vec<(usize, Value)>) -> Result<()> {
    require!(
        new.len() == 1 || new.len() == numbers.len(),
        length,
        "there are {} items for {} places",
        new.len(),
        numbers.len()
    );
    for (at, number) in numbers.items().enumerate() {
        match number.array() {
            Some(_) => pair(&number, &new.extended_item(at), pairs)?,
            None => pairs.extend(
                (number.integer()? as usize)
                    .checked_sub(1)
                    .map(|place| (place, new.extended_item(at))),
            ),
        }
    }
    Ok(())
}

impl Evaluator<'_> {
    /// Indexed and modified assignment change the name where it is, and make no local.
    fn variable(&mut self, name: Name) -> Result<&mut Value> {
        let home = self.state.home(name, self.state.frames.len());
        match self.state.at_mut(home) {
            Item::Value(value) => Ok(value),
            _ => Err(error::value(format!(
                "{} is not an array yet",
                self.program.names.borrow().text(name)
            ))),
        }
    }

    pub(super) fn places(&mut self, name: Name, is_deep: bool) -> Result<Value> {
        let array = self.variable(name)?;
        if is_deep {
            numbered(array, &mut Vec::new(), &mut Vec::new())
        } else {
            Value::integers_of(array.shape(), array.len() as u64, 1..=array.len() as i64)
        }
    }

    /// The value stays on the stack, as the result.
    pub(super) fn assign(&mut self, target: &Target) -> Result<()> {
        let selection = self.pop_selection(target)?;
        let item = self.state.stack.last().cloned().unwrap_or_default();
        self.write(target, &selection, item, true)
    }

    fn pop_selection(&mut self, target: &Target) -> Result<Vec<Option<Value>>> {
        match target {
            Target::Pattern(_) => Ok(Vec::new()),
            Target::Indexed(_, given) => self.pop_indexes(given),
            Target::Selected { .. } => self.pop_indexes(&[true]),
        }
    }

    fn write(
        &mut self,
        target: &Target,
        indexes: &[Option<Value>],
        item: Item,
        defines: bool,
    ) -> Result<()> {
        let origin = self.state.settings.origin;
        match (target, item) {
            (_, Item::Nothing) => Err(no_result()),
            (Target::Pattern(pattern), item) => self.write_pattern(pattern, item, defines),
            (Target::Indexed(name, _), Item::Value(new)) => {
                let array = self.variable(*name)?;
                Selection::new(array, indexes, origin)?.write(array, &new)
            }
            (&Target::Selected { name, is_deep, is_whole }, Item::Value(new)) => {
                let array = self.variable(name)?;
                let (selection, new) = selected(
                    array,
                    &indexes[0].clone().unwrap_or_default(),
                    &new,
                    (is_deep, is_whole),
                )?;
                selection.write(array, &new)
            }
            _ => Err(error::syntax("only an array can be assigned to this")),
        }
    }

    fn write_pattern(&mut self, pattern: &Pattern, item: Item, defines: bool) -> Result<()> {
        let state = &mut *self.state;
        match (pattern, item) {
            (Pattern::Name(name), item) if defines => state.define(*name, item),
            (Pattern::Name(name), item) => {
                *state.at_mut(state.home(*name, state.frames.len())) = item
            }
            (Pattern::Left, item) => {
                state
                    .frames
                    .last_mut()
                    .ok_or_else(|| error::syntax("⍺ has a value only in a dfn"))?
                    .left = item
            }
            (Pattern::System(System::Variable(variable)), Item::Value(value)) => {
                if let Some(frame) = state.frames.last_mut() {
                    frame.rare.get_or_insert_default().settings.get_or_insert(state.settings);
                }
                state.settings.set(*variable, &value)?;
            }
            (Pattern::System(system), item) => self.print(&item, *system == System::Quad)?,
            (Pattern::Strand(patterns), item) => {
                let value = item.value().ok_or_else(no_result)?;
                require!(value.rank() <= 1, rank, "several names take a scalar or a vector");
                require!(
                    value.len() == 1 || value.len() == patterns.len(),
                    length,
                    "there are {} items for {} names",
                    value.len(),
                    patterns.len()
                );
                for (at, pattern) in patterns.iter().enumerate() {
                    self.write_pattern(pattern, value.extended_item(at).into(), defines)?;
                }
            }
        }
        Ok(())
    }

    fn read_pattern(&mut self, pattern: &Pattern) -> Result<Value> {
        match pattern {
            Pattern::Name(name) => Ok(self.variable(*name)?.clone()),
            Pattern::System(System::Variable(variable)) => Ok(self.state.settings.get(*variable)),
            Pattern::Strand(patterns) => Value::vector(
                patterns.iter().map(|pattern| self.read_pattern(pattern)).collect::<Result<_>>()?,
            ),
            _ => Err(error::syntax("this cannot be modified")),
        }
    }

    /// With a primitive this is one step. Otherwise the function's steps come before the store.
    pub(super) fn modify(&mut self, target: &Target) -> Result<()> {
        let (indexes, mut function) = (self.pop_selection(target)?, self.pop_function()?);
        let mut right =
            self.state.stack.last().and_then(Item::value).ok_or_else(no_result)?.clone();
        let (mut settings, primitive) = (
            self.state.settings,
            function.as_primitive().filter(|primitive| !primitive.is_special()),
        );
        let old = match (target, primitive) {
            // In place, so that `a,←b` in a loop takes linear time.
            (Target::Pattern(Pattern::Name(name)), Some(primitive)) => {
                let array = self.variable(*name)?;
                *array = primitive.apply(Some(array), &mut right, None, &mut settings)?;
                self.state.settings = settings;
                self.stepped();
                return Ok(());
            }
            (Target::Pattern(pattern), _) => self.read_pattern(pattern)?,
            (Target::Indexed(name, _), _) => {
                let array = self.variable(*name)?;
                let selection = Selection::new(array, &indexes, settings.origin)?;
                if let (Places::Flat(places), Some(primitive)) = (&selection.places, primitive) {
                    require!(
                        right.len() == 1 || right.len() == places.len(),
                        length,
                        "there are {} items for {} places",
                        right.len(),
                        places.len()
                    );
                    // One at a time, so that an index that repeats has its effect each time.
                    for (at, &place) in places.iter().enumerate() {
                        let new = primitive.apply(
                            Some(&mut array.item(place)),
                            &mut right.extended_item(at),
                            None,
                            &mut settings,
                        )?;
                        array.put(&[place], &new.enclosed()?)?;
                    }
                    self.state.settings = settings;
                    self.stepped();
                    return Ok(());
                }
                selection.read(array)?
            }
            (&Target::Selected { name, is_deep, is_whole }, _) => {
                let (array, numbers) =
                    (self.variable(name)?, indexes[0].clone().unwrap_or_default());
                let items = selected(array, &numbers, &Value::default(), (is_deep, is_whole))?
                    .0
                    .read(array)?;
                if is_whole {
                    items.first()
                } else if items.len() == numbers.len() {
                    items.with_shape(numbers.shape())?
                } else {
                    items
                }
            }
        };
        if matches!(target, Target::Indexed(..) | Target::Pattern(Pattern::Strand(_))) {
            function = Function::new(
                Kind::Derived(Builtin::Each, function.clone().into(), Item::Nothing),
                function.site,
            )?;
        }
        self.state.stack.extend(indexes.into_iter().rev().flatten().map(Item::from));
        self.state.tasks.push(Task::Store);
        self.state.next = Next::Call(Call { function, left: Some(old), right });
        Ok(())
    }

    /// The assignment is the operation just before where the top task is.
    pub(super) fn store(&mut self) -> Flow {
        let Some(Task::Code(_, code, at)) = self.state.tasks.last() else { return Ok(()) };
        let Op::Assign(target, _, site) = code.ops[at - 1].clone() else { return Ok(()) };
        if self.credit == 0 {
            self.state.tasks.push(Task::Store);
            return Err(super::Halt::Paused);
        }
        let result = self.pop();
        match self
            .pop_selection(&target)
            .and_then(|indexes| self.write(&target, &indexes, result, false))
        {
            Ok(()) => self.stepped(),
            Err(error) => self.fail(error, site, None),
        }
        Ok(())
    }
}

/// The places that a selection's numbers stand for, and the new item for each.
fn selected(
    array: &Value,
    numbers: &Value,
    new: &Value,
    (is_deep, is_whole): (bool, bool),
) -> Result<(Selection, Value)> {
    let (mut pairs, mut paths) = (Vec::new(), Vec::new());
    pair(numbers, &if is_whole { Value::default() } else { new.clone() }, &mut pairs)?;
    if is_deep {
        numbered(array, &mut Vec::new(), &mut paths)?;
    }
    let count = if is_deep { paths.len() } else { array.len() };
    require!(
        pairs.iter().all(|(place, _)| *place < count),
        domain,
        "that is not a selection of the array's items"
    );
    let (places, mut items): (Vec<usize>, Vec<Value>) = pairs.into_iter().unzip();
    let places = match places.first() {
        // The item is as far above its first scalar as that scalar is deep in it.
        Some(&first) if is_whole => {
            let mut inside = Vec::new();
            numbered(numbers, &mut Vec::new(), &mut inside)?;
            items = vec![new.clone()];
            Places::Deep(vec![
                paths[first][..paths[first].len().saturating_sub(inside[0].len())].to_vec(),
            ])
        }
        None if is_whole => {
            return Err(error::nonce("an empty item cannot be replaced through ⊃; use an index"));
        }
        _ if is_deep => Places::Deep(places.iter().map(|&place| paths[place].clone()).collect()),
        _ => Places::Flat(places),
    };
    Ok((Selection { shape: [items.len()][..].into(), places }, Value::vector(items)?))
}
