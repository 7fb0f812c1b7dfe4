//! The arguments and locals of traditional functions.

use super::State;
use crate::apl::array::{SpaceId, Value};
use crate::apl::error::{Result, require};
use crate::apl::function::{Item, Kind};
use crate::apl::operators::Call;
use crate::apl::syntax::{Header, Name};

pub fn check_arguments(header: &Header, call: &Call) -> Result<()> {
    require!(
        call.left.is_none() || !header.left.is_empty(),
        syntax,
        "this function takes no left argument"
    );
    for (names, value) in
        call.left.iter().map(|left| (&header.left, left)).chain([(&header.right, &call.right)])
    {
        let fits = names.len() <= 1 || value.len() == 1 || value.shape() == [names.len()];
        require!(fits, length, "there are {} items for {} names", value.len(), names.len());
    }
    Ok(())
}

fn part(names: &[Name], name: Name, value: Option<&Value>) -> Option<Item> {
    let at = names.iter().position(|&own| own == name)?;
    Some(if names.len() == 1 { value?.clone() } else { value?.extended_item(at) }.into())
}

impl State {
    /// Gives the frame that has just been entered its locals.
    pub(super) fn shadow(&mut self, header: &Header) {
        let (depth, space) = (self.frames.len(), self.viewpoint.space);
        let Some(frame) = self.frames.last_mut() else { return };
        let rare = frame.rare.get_or_insert_default();
        (rare.shadowed, rare.settings) =
            (Some(space), header.has_own_settings.then_some(self.settings));
        let Kind::Dfn(_, first, second) = frame.function.kind() else { return };
        for &name in &header.locals {
            let operand = || {
                header
                    .operands
                    .iter()
                    .zip([first, second])
                    .find(|own| *own.0 == Some(name))
                    .map(|own| own.1.clone())
            };
            let label = || {
                header
                    .labels
                    .iter()
                    .find(|label| label.0 == name)
                    .map(|label| Value::from(label.1).into())
            };
            let item = part(&header.right, name, Some(&frame.right))
                .or_else(|| part(&header.left, name, frame.left.value()))
                .or_else(operand)
                .or_else(label);
            self.shadows.entry((space, name)).or_default().push((self.locals.len(), depth));
            self.locals.push((name, item.unwrap_or_default()));
        }
    }

    /// The frame's locals start at this index.
    pub(super) fn unshadow(&mut self, space: SpaceId, first: usize) {
        for &(name, _) in &self.locals[first..] {
            if self
                .shadows
                .get_mut(&(space, name))
                .is_some_and(|own| own.pop().is_some() && own.is_empty())
            {
                self.shadows.remove(&(space, name));
            }
        }
    }
}
