//! Error guards and traps.

use std::rc::Rc;

use super::{Activation, Block, BodyKind, Cursor, Evaluator, Flow, Halt, Home, Next, State, Task};
use crate::apl::error::Error;
use crate::apl::function::Item;
use crate::apl::operators::Call;
use crate::apl::settings::Settings;
use crate::apl::syntax::{BlockKind, Name, Site};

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
    fn catches(&self, number: u32) -> bool {
        catches(&self.numbers, number)
    }
}

/// 0 stands for every error, and 1000 for every interrupt.
pub fn catches(numbers: &[i64], number: u32) -> bool {
    [number, number / 1000 * 1000].iter().any(|&own| numbers.contains(&own.into()))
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

    fn go_to_guard(&mut self, index: usize, guard: usize) {
        while self.frames.len() > index + 1 {
            self.pop_frame();
        }
        self.look_from(self.frames[index].viewpoint());
        while self.blocks.pop_if(|block| block.frames > index).is_some() {}
        let passed = self.frames[index].rare.get_or_insert_default().guards.split_off(guard);
        let line = passed.into_iter().rev().fold(0, |_, guard| self.undo(guard));
        let frame = &self.frames[index];
        self.tasks.truncate(frame.tasks);
        self.stack.truncate(frame.stack);
        let result =
            |body| Task::Lines(Cursor { body: Rc::clone(body), line, kind: BodyKind::Dfn });
        self.tasks.extend(frame.body().map(result));
    }

    fn go_to_trap(&mut self, trap: usize, number: u32) {
        let block = self.blocks[trap].clone();
        let BlockKind::Trap(handler) = block.kind else { return };
        while self.frames.len() > block.frames {
            self.pop_frame();
        }
        self.look_from(block.viewpoint);
        self.blocks.truncate(trap);
        self.tasks.truncate(block.tasks);
        self.stack.truncate(block.stack);
        self.tasks.push(Task::Lines(Cursor {
            line: block.cursor.body.marks[handler as usize],
            ..block.cursor.clone()
        }));
        self.blocks.push(Block {
            kind: BlockKind::Handler,
            value: f64::from(number).into(),
            ..block
        });
    }

    /// Returns the line of its result.
    fn undo(&mut self, guard: Guard) -> usize {
        for (name, old) in guard.covered {
            match (self.own_local(name), old) {
                (Some(index), Some(old)) => self.locals[index].1 = old,
                (Some(index), None) => {
                    self.locals.remove(index);
                    if let Some(rare) = self.frames.last_mut().and_then(|frame| frame.rare.as_mut())
                    {
                        rare.places.clear();
                    }
                }
                (None, _) => {}
            }
        }
        self.settings.take_up(guard.settings);
        guard.line
    }
}

impl Evaluator<'_> {
    /// Goes to the innermost error guard or trap for it, which is a step.
    pub(super) fn trap(&mut self, fault: Box<(Error, Site, Option<Call>)>) -> Flow {
        let before = self.before_writing(None);
        let (state, number) = (&mut *self.state, fault.0.number());
        let guard = |(index, frame): (usize, &Activation)| {
            Some((
                index,
                frame.rare.as_ref()?.guards.iter().rposition(|guard| guard.catches(number))?,
            ))
        };
        let guard = state.frames.iter().enumerate().rev().find_map(guard);
        let is_trap = |block: &Block| {
            matches!(block.kind, BlockKind::Trap(_))
                && catches(&block.value.integers().unwrap_or_default(), number)
        };
        let trap = state
            .blocks
            .iter()
            .rposition(is_trap)
            .filter(|&trap| guard.is_none_or(|(index, _)| state.blocks[trap].frames > index));
        match (trap, guard) {
            (Some(trap), _) => state.go_to_trap(trap, number),
            (_, Some((index, guard))) => state.go_to_guard(index, guard),
            _ => {
                state.next = Next::Fault(fault);
                return Err(Halt::Fault);
            }
        }
        (state.busy, state.error) = (None, Some(Rc::new(fault.0)));
        if self.scout.as_ref().is_some_and(|scout| self.state.frames.len() < scout.depth_below) {
            self.credit = 1;
        }
        self.stepped();
        self.after_writing(None, before);
        Ok(())
    }
}
