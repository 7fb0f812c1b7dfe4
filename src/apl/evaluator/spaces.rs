//! Namespaces. Their names are part of the state, so they rewind with it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Activation, Home, Space, State, Task, Viewpoint};
use crate::apl::array::{Reference, SpaceId, Value, memory};
use crate::apl::error::{Result, require};
use crate::apl::function::{Closure, Item, Kind};
use crate::apl::syntax::{Name, Names};

/// About what one with a few names takes, besides its arrays.
pub const BYTES: usize = 400;

pub fn null() -> Value {
    Value::Space(Rc::new(Reference { id: SpaceId::MAX, name: "[Null]".into() }))
}

impl Viewpoint {
    /// Whether calling it is a plain call of a dfn in the same namespace.
    #[inline(always)]
    pub(super) fn is_home_of(self, closure: &Closure) -> bool {
        self == Self { space: closure.space, is_dotted: false } && closure.body.header.is_none()
    }
}

impl Activation {
    pub(super) fn viewpoint(&self) -> Viewpoint {
        let space =
            if let Kind::Dfn(closure, ..) = self.function.kind() { closure.space } else { 0 };
        Viewpoint { space, is_dotted: false }
    }
}

impl State {
    pub(super) fn viewpoint_of(&self, frame: usize) -> Viewpoint {
        match frame.checked_sub(1) {
            _ if frame == self.frames.len() => self.viewpoint,
            Some(index) => self.frames[index].viewpoint(),
            None => Viewpoint::default(),
        }
    }

    /// As it was before the running statement's first dot.
    pub(super) fn before_the_dots(&self) -> Viewpoint {
        let saved =
            |task: &Task| if let Task::Return(viewpoint) = task { Some(*viewpoint) } else { None };
        self.own_tasks().iter().find_map(saved).unwrap_or(self.viewpoint)
    }

    /// A dot comes and goes between two steps, so the user's expressions are not within it.
    pub(super) fn undotted(&self, frame: usize) -> Viewpoint {
        match self.viewpoint_of(frame) {
            own if own.is_dotted => self.before_the_dots(),
            own => own,
        }
    }

    #[inline]
    pub(super) fn outside_dots<T>(&mut self, look: impl FnOnce(&mut Self) -> T) -> T {
        let own = self.viewpoint;
        if !own.is_dotted {
            return look(self);
        }
        self.look_from(self.undotted(self.frames.len()));
        let result = look(self);
        self.look_from(own);
        result
    }

    /// Each namespace has its own settings.
    pub(super) fn look_from(&mut self, viewpoint: Viewpoint) {
        let (old, new) = (
            std::mem::replace(&mut self.viewpoint, viewpoint).space as usize,
            viewpoint.space as usize,
        );
        if old != new {
            let mut kept = self.spaces[old].settings;
            kept.take_up(self.settings);
            if kept != self.spaces[old].settings {
                Rc::make_mut(&mut self.spaces[old]).settings = kept;
            }
            self.settings.take_up(self.spaces[new].settings);
        }
    }

    pub(super) fn check_space(&self, space: SpaceId) -> Result<SpaceId> {
        require!((space as usize) < self.spaces.len(), domain, "that namespace has no names");
        Ok(space)
    }

    pub(super) fn reference(&self, space: SpaceId) -> Value {
        Value::Space(Rc::clone(&self.spaces[space as usize].reference))
    }

    /// A global that holds it, or else how it is displayed.
    pub fn name_of_space<'a>(&'a self, space: SpaceId, names: &'a Names) -> Option<&'a str> {
        let holds = |item: &Item| matches!(item, Item::Value(Value::Space(own)) if own.id == space);
        match self.globals.iter().position(holds) {
            Some(name) => Some(names.text(name as Name)),
            None => Some(&self.spaces.get(space as usize)?.reference.name),
        }
    }

    pub(super) fn new_space(&mut self, name: &str) -> Result<SpaceId> {
        const LONGEST_PATH: usize = 200;
        memory::note(BYTES)?;
        let (id, parent) = (self.spaces.len() as SpaceId, self.viewpoint.space);
        let path = Some(&self.spaces[parent as usize].reference.name[..])
            .filter(|path| path.len() < LONGEST_PATH);
        let reference =
            Rc::new(Reference { id, name: format!("{}.{name}", path.unwrap_or("…")) });
        self.spaces.push(Rc::new(Space {
            reference,
            parent,
            names: FxHashMap::default(),
            settings: self.settings,
        }));
        Ok(id)
    }

    pub(super) fn member(&self, space: SpaceId, name: Name) -> Item {
        self.at(self.member_home(space, name, self.frames.len())).cloned().unwrap_or_default()
    }

    pub(super) fn put_member(&mut self, space: SpaceId, name: Name, item: Item) {
        *self.at_mut(if space == 0 { Home::Global(name) } else { Home::Member(space, name) }) =
            item;
    }

    /// Those that have a value, in the order in which the program first spelt them.
    pub fn members(&self, space: SpaceId) -> Vec<(Name, &Item)> {
        let globals = (0..).zip(&self.globals).take(if space == 0 { usize::MAX } else { 0 });
        let own = self.spaces.get(space as usize).into_iter().flat_map(|space| &space.names);
        let mut all = Vec::from_iter(globals.chain(own.map(|(name, item)| (*name, item))));
        all.retain(|(_, item)| !matches!(item, Item::Nothing));
        all.sort_by_key(|member| member.0);
        all
    }
}
