//! The memory that a state holds.

use rustc_hash::FxHashSet;

use super::{Next, State, Task, spaces};
use crate::apl::array::{Value, memory};
use crate::apl::function::Item;
use crate::machine::Limits;

impl State {
    /// Each array that it holds, perhaps more than once.
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        let (call, pending) = match &self.next {
            Next::Call(call) => (Some(call), None),
            Next::Leave(item) | Next::Show(item, _) => (None, Some(item)),
            _ => (None, None),
        };
        let named = self
            .globals
            .iter()
            .chain(self.spaces.iter().flat_map(|space| space.names.values()))
            .chain(self.locals.iter().map(|local| &local.1))
            .chain(self.frames.iter().map(|frame| &frame.left));
        let waiting = self.tasks.iter().flat_map(|task| match task {
            Task::Operator(waiting, _) => waiting.values(),
            Task::Spread(spread) => spread.2.iter().collect(),
            _ => Vec::new(),
        });
        let arguments = call
            .into_iter()
            .flat_map(|call| call.left.iter().chain([&call.right]))
            .chain(self.frames.iter().map(|frame| &frame.right));
        named
            .chain(&self.stack)
            .chain(pending)
            .filter_map(Item::value)
            .chain(waiting)
            .chain(self.blocks.iter().map(|block| &block.value))
            .chain(arguments)
    }

    /// Takes those made since the last time out of the headroom.
    pub(super) fn charge_for_arrays(&mut self) {
        self.headroom = self.headroom.saturating_sub(memory::take_made());
    }

    /// Finds the true headroom. Returns whether it is within the limit.
    pub(super) fn measure(&mut self, limits: Limits) -> bool {
        let held = self.held_bytes();
        self.headroom = limits.memory.0.saturating_sub(held).try_into().unwrap_or(usize::MAX);
        held <= limits.memory.0
    }

    pub(super) fn held_bytes(&self) -> u64 {
        let mut seen = FxHashSet::default();
        self.values().map(|value| value.bytes(&mut seen)).sum::<usize>() as u64
            + ((self.spaces.len() - 1) * spaces::BYTES) as u64
    }

    /// The memory that it holds, besides its arrays.
    pub fn own_bytes(&self) -> usize {
        size_of::<Self>()
            + size_of_val(&self.tasks[..])
            + size_of_val(&self.stack[..])
            + size_of_val(&self.frames[..])
            + size_of_val(&self.locals[..])
            + size_of_val(&self.globals[..])
            + size_of_val(&self.spaces[..])
            + size_of_val(&self.blocks[..])
    }
}
