//! Plain, multiple, indexed, selective and modified assignment.

use super::{Evaluator, Flow, Next, Task};
use crate::apl::array::Value;
use crate::apl::error::{self, Result, require};
use crate::apl::function::{Function, Item, Kind};
use crate::apl::operators::{Call, no_result};
use crate::apl::primitives::selective::{Part, Selector};
use crate::apl::primitives::{Selection, selective};
use crate::apl::syntax::lexer::System;
use crate::apl::syntax::{Builtin, Name, Op, Pattern, Target};
use crate::machine::long_step::attempt;

/// The items that a target stands for, and what goes with each.
fn part(
    array: &Value,
    target: &Target,
    indexes: &[Option<Value>],
    new: &Value,
    origin: usize,
) -> Result<(Selection, Value)> {
    let Target::Selected(selector) = target else {
        return Ok((Selection::new(array, indexes, origin)?, new.clone()));
    };
    selective::pair(array, selector, indexes, new, origin)
}

fn each(function: Function) -> Result<Function> {
    let site = function.site;
    Function::new(Kind::Derived(Builtin::Each, function.into(), Item::Nothing), site)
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

    pub(super) fn places(&mut self, selector: &Selector) -> Result<Value> {
        let space = selector.is_member.then(|| self.pop_value()).transpose()?;
        self.in_space(space.as_ref(), |this| this.own_places(selector))
    }

    fn own_places(&mut self, selector: &Selector) -> Result<Value> {
        let Part::Numbered { covering, levels, .. } = selector.part else {
            return Err(no_result());
        };
        let (count, end) = (selector.paths(), self.state.stack.len() - covering);
        let paths = self.state.stack[end - count..end].iter().map(|path| path.value().cloned());
        let paths = paths.collect::<Option<Vec<_>>>().ok_or_else(no_result)?;
        let origin = self.state.settings.origin;
        selective::numbers(self.variable(selector.name)?, selector, paths.iter(), levels, origin)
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
            Target::Selected(selector) => self.pop_indexes(&selector.given()),
            Target::Member(target) => {
                Ok([vec![Some(self.pop_value()?)], self.pop_selection(target)?].concat())
            }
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
            (Target::Member(inner), item) => match &indexes[0] {
                Some(spaces @ Value::Array(_)) => {
                    let fits = item
                        .value()
                        .is_none_or(|value| value.len() == 1 || value.shape() == spaces.shape());
                    require!(fits, length, "there must be one item for each namespace");
                    spaces.items().enumerate().try_for_each(|(at, space)| {
                        let own = item
                            .value()
                            .map_or_else(|| item.clone(), |value| value.extended_item(at).into());
                        self.write(target, &[&[Some(space)], &indexes[1..]].concat(), own, defines)
                    })
                }
                space => self.in_space(space.as_ref(), |this| {
                    this.write(inner, &indexes[1..], item, defines)
                }),
            },
            (Target::Pattern(pattern), item) => self.write_pattern(pattern, item, defines),
            (Target::Indexed(name, _), Item::Value(new)) => {
                let array = self.variable(*name)?;
                Selection::new(array, indexes, origin)?.write(array, &new)
            }
            (Target::Selected(selector), Item::Value(new)) => {
                let array = self.variable(selector.name)?;
                // After a function has modified them, there is an item for each place already.
                let (selection, items) = part(
                    array,
                    target,
                    indexes,
                    if defines { &new } else { &Value::Number(0.0) },
                    origin,
                )?;
                selection.write(array, if defines { &items } else { &new })
            }
            _ => Err(error::syntax("only an array can be assigned to this")),
        }
    }

    fn write_pattern(&mut self, pattern: &Pattern, item: Item, defines: bool) -> Result<()> {
        let state = &mut *self.state;
        match (pattern, item) {
            (Pattern::Name(name), item) if defines => state.define(*name, item)?,
            (Pattern::Name(name) | Pattern::Outer(name), item) => state.change(*name, item)?,
            (Pattern::Member(first, between, name), item) => {
                let first = state.look_up(*first).value().cloned().unwrap_or_default();
                let space = between
                    .iter()
                    .try_fold(first, |space, &name| self.member_value(&space, name))?;
                self.in_space(Some(&space), |this| this.state.change(*name, item))?
            }
            (Pattern::Left, item) => {
                state
                    .frames
                    .last_mut()
                    .ok_or_else(|| error::syntax("⍺ has a value only in a dfn"))?
                    .left = item
            }
            (Pattern::System(System::Variable(variable)), Item::Value(value)) => {
                if state.is_in_dfn()
                    && let Some(frame) = state.frames.last_mut()
                {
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
            Pattern::System(System::Variable(variable)) => self.state.settings.get(*variable),
            Pattern::Strand(patterns) => Value::vector(
                patterns.iter().map(|pattern| self.read_pattern(pattern)).collect::<Result<_>>()?,
            ),
            _ => Err(error::syntax("this cannot be modified")),
        }
    }

    /// With a primitive this is one step. Otherwise the function's steps come before the store.
    pub(super) fn modify(&mut self, target: &Target) -> Result<()> {
        let (indexes, function) = (self.pop_selection(target)?, self.pop_function()?);
        match target {
            Target::Member(inner) => self.in_space(indexes[0].clone().as_ref(), |this| {
                this.modify_part(inner, indexes, 1, function)
            }),
            _ => self.modify_part(target, indexes, 0, function),
        }
    }

    /// The target's own indexes start at `first`.
    fn modify_part(
        &mut self,
        target: &Target,
        indexes: Vec<Option<Value>>,
        first: usize,
        mut function: Function,
    ) -> Result<()> {
        let mut right =
            self.state.stack.last().and_then(Item::value).ok_or_else(no_result)?.clone();
        let (mut settings, primitive) = (
            self.state.settings,
            function.as_primitive().filter(|primitive| !primitive.is_special()),
        );
        let name = match (target, primitive) {
            (Target::Pattern(Pattern::Name(name)), Some(_)) | (Target::Indexed(name, _), _) => {
                *name
            }
            (Target::Selected(selector), _) => selector.name,
            (Target::Member(_), _) => return Err(no_result()),
            (Target::Pattern(pattern), _) => {
                if matches!(pattern, Pattern::Strand(_)) {
                    function = each(function)?;
                }
                if let Pattern::Name(name) = *pattern
                    && self.prepend_in_place(name, &function, &right)
                {
                    return Ok(());
                }
                let left = Some(self.read_pattern(pattern)?);
                self.call_to_store(Call { function, left, right }, indexes);
                return Ok(());
            }
        };
        let array = self.variable(name)?;
        if let (Target::Pattern(_), Some(primitive)) = (target, primitive) {
            // In place, so that `a,←b` in a loop takes linear time.
            match attempt(|| primitive.apply(Some(array), &mut right, None, &mut settings)) {
                Some(result) => *array = result?,
                None => {
                    self.put_off_modifying(function, indexes);
                    return Ok(());
                }
            }
        } else {
            let (selection, right) =
                part(array, target, &indexes[first..], &right, settings.origin)?;
            let Some(primitive) = primitive else {
                let (left, function) = (Some(selection.read(array)?), each(function)?);
                self.call_to_store(Call { function, left, right }, indexes);
                return Ok(());
            };
            selection.modify(array, &right, |old, right| {
                primitive.apply(Some(old), right, None, &mut settings)
            })?;
        }
        self.state.settings = settings;
        self.stepped();
        Ok(())
    }

    /// Pauses before the assignment, which is the operation just before where the top task is.
    fn put_off_modifying(&mut self, function: Function, indexes: Vec<Option<Value>>) {
        self.state.stack.push(function.into());
        self.state.stack.extend(indexes.into_iter().flatten().map(Item::from));
        if let Some(Task::Code(_, _, at)) = self.state.tasks.last_mut() {
            *at -= 1;
        }
        self.credit = 0;
    }

    fn call_to_store(&mut self, call: Call, indexes: Vec<Option<Value>>) {
        self.state.stack.extend(indexes.into_iter().rev().flatten().map(Item::from));
        self.state.tasks.push(Task::Store);
        self.state.next = Next::Call(call);
    }

    /// The assignment is the operation just before where the top task is.
    pub(super) fn store(&mut self) -> Flow {
        let Some(Task::Code(_, code, at)) = self.state.tasks.last() else { return Ok(()) };
        let op = code.ops[at - 1].clone();
        let Op::Assign(ref target, _, site) = op else { return Ok(()) };
        self.before_operation(&op, site, true);
        if self.credit == 0 {
            self.state.tasks.push(Task::Store);
            return Err(super::Halt::Paused);
        }
        self.state.last_result = None;
        let result = self.pop();
        let before = self.before_writing(Some(target));
        match self
            .pop_selection(target)
            .and_then(|indexes| self.write(target, &indexes, result, false))
        {
            Ok(()) => {
                self.stepped();
                self.after_writing(Some(target), before);
            }
            Err(error) => self.fail(error, site, None),
        }
        Ok(())
    }
}
