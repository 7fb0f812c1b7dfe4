//! Finds what names stand for. Scope is lexical in dfns, and dynamic in traditional functions.

use std::rc::Rc;

use super::{Activation, Home, State, Viewpoint};
use crate::apl::array::SpaceId;
use crate::apl::error::Result;
use crate::apl::function::{Item, Kind, Operator};
use crate::apl::syntax::{Class, Code, Fact, Knowledge, Name, Subject};

/// A frame with more locals than this finds them by a table.
const FEW_LOCALS: usize = 24;

impl State {
    pub fn locals_of(&self, frame: usize) -> std::ops::Range<usize> {
        let end = self.frames.get(frame).map_or(self.locals.len(), |callee| callee.locals);
        frame.checked_sub(1).map_or(0..0, |index| self.frames[index].locals..end)
    }

    #[inline(always)]
    pub fn local_in(&self, frame: usize, name: Name) -> Option<usize> {
        let mut own = self.locals_of(frame);
        if own.len() > FEW_LOCALS
            && let Some(rare) = &self.frames[frame - 1].rare
            && rare.places.len() == own.len()
        {
            return rare.places.get(&name).map(|place| own.start + place);
        }
        own.find(|&index| self.locals[index].0 == name)
    }

    /// To the innermost frame, which does not have it.
    pub(super) fn add_local(&mut self, name: Name, item: Item) {
        self.locals.push((name, item));
        if let Some(frame) = self.frames.last_mut()
            && let own = &self.locals[frame.locals..]
            && own.len() > FEW_LOCALS
        {
            let places = &mut frame.rare.get_or_insert_default().places;
            places.extend((places.len()..own.len()).map(|place| (own[place].0, place)));
        }
    }

    #[inline(always)]
    pub fn home(&self, name: Name, frame: usize) -> Home {
        if frame == self.frames.len()
            && self.viewpoint == Viewpoint::default()
            && self.shadows.is_empty()
        {
            self.lexical_home(name, frame).unwrap_or(Home::Global(name))
        } else {
            self.any_home(name, frame)
        }
    }

    #[inline(always)]
    fn lexical_home(&self, name: Name, mut frame: usize) -> Option<Home> {
        while frame > 0 {
            if let Some(index) = self.local_in(frame, name) {
                return Some(Home::Local(index, frame));
            }
            frame = self.frames[frame - 1].parent;
        }
        None
    }

    #[inline(never)]
    fn any_home(&self, name: Name, frame: usize) -> Home {
        let Viewpoint { space, is_dotted } = self.viewpoint_of(frame);
        self.lexical_home(name, if is_dotted { 0 } else { frame })
            .unwrap_or_else(|| self.member_home(space, name, frame))
    }

    pub(super) fn member_home(&self, space: SpaceId, name: Name, frame: usize) -> Home {
        let shadows = self.shadows.get(&(space, name)).map_or(&[][..], |shadows| shadows);
        match shadows[..shadows.partition_point(|shadow| shadow.1 <= frame)].last() {
            Some(&(index, frame)) => Home::Local(index, frame),
            None if space == 0 => Home::Global(name),
            None => Home::Member(space, name),
        }
    }

    /// Whether an arrow makes a local name.
    #[inline]
    pub(super) fn is_in_dfn(&self) -> bool {
        !self.viewpoint.is_dotted
            && self
                .frames
                .last()
                .is_some_and(|frame| frame.rare.as_ref().is_none_or(|rare| rare.shadowed.is_none()))
    }

    /// Changes the name where it is.
    pub(super) fn change(&mut self, name: Name, item: Item) -> Result<()> {
        let home = self.home(name, self.frames.len());
        let is_kept_by_a_dfn = |frame: usize| self.frames[frame - 1].header().is_none();
        *self.at_mut(home) = item.detached(match home {
            Home::Local(_, frame) if is_kept_by_a_dfn(frame) => frame,
            _ => 0,
        })?;
        Ok(())
    }

    #[inline]
    pub fn at(&self, home: Home) -> Option<&Item> {
        match home {
            Home::Local(index, _) => Some(&self.locals[index].1),
            Home::Global(name) => self.globals.get(name as usize),
            Home::Member(space, name) => self.spaces.get(space as usize)?.names.get(&name),
        }
    }

    pub fn at_mut(&mut self, home: Home) -> &mut Item {
        match home {
            Home::Local(index, _) => &mut self.locals[index].1,
            Home::Member(space, name) => {
                Rc::make_mut(&mut self.spaces[space as usize]).names.entry(name).or_default()
            }
            Home::Global(name) => {
                self.globals.resize_with(self.globals.len().max(name as usize + 1), Item::default);
                &mut self.globals[name as usize]
            }
        }
    }

    /// Makes the name local, if a dfn is running.
    pub fn define(&mut self, name: Name, item: Item) -> Result<()> {
        if !self.is_in_dfn() {
            return self.change(name, item);
        }
        self.cover(name);
        match self.local_in(self.frames.len(), name) {
            Some(index) => self.locals[index].1 = item,
            None => self.add_local(name, item),
        }
        Ok(())
    }

    /// Or a global name without a value.
    pub fn is_global_array(&self, subject: Subject) -> bool {
        matches!(subject, Subject::Name(name) if matches!(self.home(name, self.frames.len()), Home::Global(_))
            && matches!(self.at(Home::Global(name)), None | Some(Item::Nothing | Item::Value(_))))
    }

    #[inline]
    pub fn look_up(&self, subject: Subject) -> Item {
        let found = match (subject, self.frames.last()) {
            (Subject::Name(name), _) => self.at(self.home(name, self.frames.len())).cloned(),
            (_, None) => None,
            (Subject::Left, Some(frame)) => Some(frame.left.clone()),
            (Subject::Right, Some(frame)) => Some(frame.right.clone().into()),
            (Subject::OwnFunction, Some(frame)) => Some(frame.function.clone().into()),
            (_, Some(Activation { function, .. })) => match (subject, function.kind()) {
                (Subject::LeftOperand, Kind::Dfn(_, operand, _))
                | (Subject::RightOperand, Kind::Dfn(_, _, operand)) => Some(operand.clone()),
                (_, Kind::Dfn(closure, ..)) if closure.body.class != Class::Function => {
                    Some(Item::Operator(Operator::Dop(closure.clone())))
                }
                _ => None,
            },
        };
        found.unwrap_or_default()
    }

    #[inline(always)]
    pub fn class_of(&self, subject: Subject) -> Class {
        match (subject, self.frames.last()) {
            (Subject::Name(name), _) => {
                self.at(self.home(name, self.frames.len())).map_or(Class::Array, Item::class)
            }
            (Subject::Left, Some(frame)) => frame.left.class(),
            (Subject::Right, _) => Class::Array,
            (Subject::OwnFunction, Some(_)) => Class::Function,
            _ => self.look_up(subject).class(),
        }
    }

    /// Whether its names still have the classes that it was parsed with.
    #[inline(always)]
    pub fn suits(&self, code: &Code) -> bool {
        for &(subject, class) in &code.classes {
            if self.class_of(subject) != class {
                return false;
            }
        }
        code.facts.iter().all(|&(subject, fact)| self.fact_of(subject) == fact)
    }

    /// A state with nothing to do, whose innermost frame sees what this frame does.
    pub fn stand_in(&self, frame: usize) -> Self {
        // A condition deep in a recursion must not cost a copy of every caller.
        let needs_no_caller = |own: &Activation| {
            let locals = self.locals[self.locals_of(frame)].iter().map(|local| &local.1);
            self.shadows.is_empty()
                && own.function.kind.home == 0
                && locals
                    .chain([&own.left])
                    .all(|item| matches!(item, Item::Nothing | Item::Value(_)))
        };
        let first =
            if self.frames[..frame].last().is_some_and(needs_no_caller) { frame } else { 1 };
        let skipped = if first > 1 { self.locals_of(first).start } else { 0 };
        let bare = |frame: &Activation| Activation {
            locals: frame.locals - skipped,
            tasks: 0,
            stack: 0,
            rare: None,
            ..frame.clone()
        };
        let mut frames: Vec<Activation> = self.frames[first - 1..frame].iter().map(bare).collect();
        let locals = self.locals[skipped..self.locals_of(frame).end].to_vec();
        frames.extend(frames.last().map(|own| Activation {
            parent: frames.len(),
            locals: locals.len(),
            ..own.clone()
        }));
        // A callee may have changed the settings for itself.
        let settings = self.frames[frame..]
            .iter()
            .find_map(|callee| callee.rare.as_ref()?.settings)
            .unwrap_or(self.settings);
        let (viewpoint, mut shadows) = (self.undotted(frame), self.shadows.clone());
        shadows.values_mut().for_each(|own| own.retain(|shadow| shadow.1 <= frame));
        let settings = if viewpoint.space == self.viewpoint.space {
            settings
        } else {
            self.spaces[viewpoint.space as usize].settings
        };
        Self {
            frames,
            locals,
            globals: self.globals.clone(),
            file: usize::MAX,
            step: self.step,
            error: self.error.clone(),
            spaces: self.spaces.clone(),
            viewpoint,
            shadows,
            ..Self::new(settings)
        }
    }
}

impl Knowledge for State {
    fn class_of(&self, subject: Subject) -> Class {
        self.class_of(subject)
    }

    fn fact_of(&self, subject: Subject) -> Fact {
        match self.look_up(subject) {
            Item::Nothing => Fact::Undefined,
            Item::Function(function) if let Some(primitive) = function.as_primitive() => {
                Fact::Primitive(primitive.glyph)
            }
            _ => Fact::Other,
        }
    }
}
