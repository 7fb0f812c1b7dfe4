//! Error guards.

use std::rc::Rc;

use super::{Activation, BodyKind, Cursor, Evaluator, Flow, Halt, Home, Next, State, Task};
use crate::apl::error::Error;
use crate::apl::function::Item;
use crate::apl::operators::Call;
use crate::apl::settings::Settings;
use crate::apl::syntax::{Name, Site};

/// One that its dfn has passed. An error puts the dfn's names back as they were then.
#[derive(Clone, Debug)]
pub struct Guard {
    numbers: Vec<i64>,
    /// Of its result.
    line: usize,
    settings: Settings,
    /// The names assigned since, with the local value that each had, if any.
    covered: Vec<(Name, Option<Item>)>,
}

impl Guard {
    /// 0 stands for every error, and 1000 for every interrupt.
    fn catches(&self, number: u32) -> bool {
        [number, number / 1000 * 1000].iter().any(|&own| self.numbers.contains(&own.into()))
    }
}

impl State {
    pub(super) fn set_guard(&mut self, numbers: Vec<i64>, line: usize) {
        let guard = Guard { numbers, line, settings: self.settings, covered: Vec::new() };
        if let Some(frame) = self.frames.last_mut() {
            frame.rare.get_or_insert_default().guards.push(guard);
        }
    }

    fn last_guard(&mut self) -> Option<&mut Guard> {
        self.frames.last_mut()?.rare.as_mut()?.guards.last_mut()
    }

    /// Before the running dfn gives the name a new value.
    #[inline]
    pub(super) fn cover(&mut self, name: Name) {
        if self.last_guard().is_some_and(|guard| guard.covered.iter().all(|old| old.0 != name)) {
            let old = self.own_local(name).map(|index| self.locals[index].1.clone());
            self.last_guard().into_iter().for_each(|guard| guard.covered.push((name, old.clone())));
        }
    }

    pub(super) fn own_local(&self, name: Name) -> Option<usize> {
        match self.home(name, self.frames.len()) {
            Home::Local(index, frame) if frame == self.frames.len() => Some(index),
            _ => None,
        }
    }

    /// Returns the line of its result.
    fn undo(&mut self, guard: Guard) -> usize {
        for (name, old) in guard.covered {
            match (self.own_local(name), old) {
                (Some(index), Some(old)) => self.locals[index].1 = old,
                (Some(index), None) => drop(self.locals.remove(index)),
                (None, _) => {}
            }
        }
        let Settings { seed, boxes, .. } = self.settings;
        self.settings = Settings { seed, boxes, ..guard.settings };
        guard.line
    }
}

impl Evaluator<'_> {
    /// Goes to the innermost error guard for it, which is a step.
    pub(super) fn trap(&mut self, fault: Box<(Error, Site, Option<Call>)>) -> Flow {
        let before = self.before_writing(None);
        let (state, number) = (&mut *self.state, fault.0.number());
        let guard = |(index, frame): (usize, &Activation)| {
            Some((
                index,
                frame.rare.as_ref()?.guards.iter().rposition(|guard| guard.catches(number))?,
            ))
        };
        let Some((index, guard)) = state.frames.iter().enumerate().rev().find_map(guard) else {
            state.next = Next::Fault(fault);
            return Err(Halt::Fault);
        };
        while state.frames.len() > index + 1 {
            state.pop_frame();
        }
        let passed = state.frames[index].rare.get_or_insert_default().guards.split_off(guard);
        let line = passed.into_iter().rev().fold(0, |_, guard| state.undo(guard));
        let frame = &state.frames[index];
        state.tasks.truncate(frame.tasks);
        state.stack.truncate(frame.stack);
        let result =
            |body| Task::Lines(Cursor { body: Rc::clone(body), line, kind: BodyKind::Dfn });
        state.tasks.extend(frame.body().map(result));
        (state.busy, state.error_number) = (None, number);
        if self.scout.as_ref().is_some_and(|scout| index + 1 < scout.depth_below) {
            self.credit = 1;
        }
        self.stepped();
        self.after_writing(None, before);
        Ok(())
    }
}
