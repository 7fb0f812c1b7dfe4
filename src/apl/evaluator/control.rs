//! Carries out control structures and `→`.

use super::guards::catches;
use super::lines::truth;
use super::{Block, BodyKind, Cursor, Evaluator, State, Task, Viewpoint};
use crate::apl::array::Value;
use crate::apl::error::{self, Result, require};
use crate::apl::function::Item;
use crate::apl::operators::no_result;
use crate::apl::primitives::matches;
use crate::apl::syntax::{BlockKind, Body, Control, Line, Role, Subject};

impl State {
    /// Also ends the structures that it leaves.
    pub(super) fn go_to(&mut self, cursor: &mut Cursor, line: usize) {
        cursor.line = line;
        let (frames, tasks) = (self.frames.len(), self.tasks.len());
        let is_left = |block: &mut Block| {
            block.frames == frames
                && (block.tasks > tasks
                    || block.tasks == tasks && !(block.cursor.line..block.end).contains(&line))
        };
        while let Some(block) = self.blocks.pop_if(is_left) {
            self.look_from(block.viewpoint);
        }
    }

    fn own_block(&self) -> Option<&Block> {
        self.blocks
            .last()
            .filter(|block| (block.frames, block.tasks) == (self.frames.len(), self.tasks.len()))
    }

    /// For a loop that has had all its turns, and for a result that has no value.
    pub(super) fn line_instead_of(&self, line: &Line, body: &Body) -> Option<usize> {
        match (line.role, &line.nodes[..]) {
            (Role::Control(Control::Turn(end)), _) => self
                .own_block()
                .is_none_or(|block| block.turns >= block.value.len())
                .then_some(body.marks[end as usize]),
            (Role::Control(Control::Result { .. }), [only]) => self
                .look_up(Subject::Name(only.name()?))
                .value()
                .is_none()
                .then_some(body.lines.len()),
            _ => None,
        }
    }

    pub(super) fn take_turn(&mut self) -> Item {
        let Some(block) = self.blocks.last_mut().filter(|block| block.turns < block.value.len())
        else {
            return Item::Nothing;
        };
        block.turns += 1;
        block.value.item(block.turns - 1).into()
    }

    /// From text that `⍎` is running, this leaves the statement that has the `⍎`.
    fn branch(&mut self, cursor: &mut Cursor, number: i64) -> Result<usize> {
        if cursor.kind != BodyKind::Traditional {
            let own = self
                .own_tasks()
                .first()
                .and_then(|task| if let Task::Code(own, ..) = task { Some(own) } else { None });
            let (own, frame) = own
                .filter(|own| own.kind == BodyKind::Traditional)
                .zip(self.frames.last())
                .ok_or_else(|| error::syntax("→ belongs in a traditional function"))?;
            let (tasks, stack) = (frame.tasks, frame.stack);
            *cursor = own.clone();
            self.look_from(self.before_the_dots());
            self.tasks.truncate(tasks);
            self.stack.truncate(stack);
        }
        let starts = cursor.body.header.as_ref().map_or(&[0][..], |header| &header.starts);
        Ok(*usize::try_from(number)
            .ok()
            .and_then(|number| starts.get(number))
            .unwrap_or(&starts[0]))
    }

    fn begin_block(
        &mut self,
        kind: BlockKind,
        value: &Value,
        cursor: &Cursor,
        end: usize,
    ) -> Result<()> {
        let (viewpoint, mut value) = (self.viewpoint, value.clone());
        match kind {
            BlockKind::Trap(_) => drop(value.integer_list()?),
            BlockKind::With => self.look_from(Viewpoint {
                space: self.check_space(value.space()?)?,
                is_dotted: false,
            }),
            BlockKind::ForEach => {
                let turns = value.items().map(|list| list.len()).max().unwrap_or(0);
                require!(
                    value.items().all(|list| list.len() == turns || list.len() == 1),
                    length,
                    "the lists differ in length"
                );
                let turn = |at| value.map(|list| Ok(list.extended_item(at)));
                value = Value::vector((0..turns).map(turn).collect::<Result<Vec<_>>>()?)?;
            }
            _ => {}
        }
        let (frames, tasks, stack) = (self.frames.len(), self.tasks.len(), self.stack.len());
        self.blocks.push(Block {
            kind,
            value,
            turns: 0,
            cursor: cursor.clone(),
            end,
            frames,
            tasks,
            stack,
            viewpoint,
        });
        Ok(())
    }
}

impl Evaluator<'_> {
    /// The cursor is at the line after it.
    pub(super) fn control(
        &mut self,
        control: Control,
        cursor: &mut Cursor,
        result: Item,
    ) -> Result<()> {
        let (viewpoint, state, next) = (self.state.viewpoint, &mut *self.state, cursor.line);
        let (line_at, value) =
            (|mark| cursor.body.marks[mark as usize], || result.value().ok_or_else(no_result));
        let line = match control {
            Control::Jump(mark) => line_at(mark),
            Control::Test(wanted, mark) if truth(&result)? == wanted => line_at(mark),
            Control::Branch if result.value().is_none_or(|lines| !lines.is_empty()) => {
                let number = result.value().map_or(Ok(0), |lines| lines.first().integer())?;
                state.branch(cursor, number)?
            }
            Control::Begin(kind, end) => {
                let name = if kind == BlockKind::With { value()?.string().ok() } else { None };
                let named = name.map(|name| self.space_called(&name)).transpose()?;
                self.state.begin_block(
                    kind,
                    named.as_ref().unwrap_or(value()?),
                    cursor,
                    line_at(end),
                )?;
                next
            }
            Control::Case { is_list, otherwise } => {
                let block = state
                    .own_block()
                    .ok_or_else(|| error::syntax("a jump has led into this structure"))?;
                let is_it = |case: &Value| matches(case, &block.value, state.settings.tolerance);
                let fits = match block.kind {
                    BlockKind::Handler => {
                        catches(&value()?.integers()?, block.value.integer()? as u32)
                    }
                    _ if is_list => value()?.items().any(|case| is_it(&case)),
                    _ => is_it(value()?),
                };
                if fits { next } else { line_at(otherwise) }
            }
            _ => next,
        };
        self.state.go_to(cursor, line);
        if self.state.viewpoint != viewpoint {
            self.after_changing_frames();
        }
        Ok(())
    }
}
