//! Copies of the machine, for history.

use std::rc::Rc;

use super::dictionary::Word;
use super::tally::Tally;
use super::{Call, Handler, OuterState, Registers, Vm};
use crate::forth::parts::address::Cell;
use crate::forth::parts::code::{Body, Instruction, Local, WordId};
use crate::forth::parts::heap::Block;
use crate::forth::parts::stack::Stack;
use crate::machine::{Budget, Lease, Pages, Snapshot};

struct Saved {
    registers: Registers,
    outer: OuterState,
    tally: Option<Tally>,
    _lease: Lease,
    stack: Pages<Cell>,
    floats: Pages<Cell>,
    returns: Pages<Cell>,
    locals: Pages<Cell>,
    calls: Pages<Call>,
    handlers: Pages<Handler>,
    data: Pages<u8>,
    heap: Pages<u8>,
    blocks: Pages<Block>,
    free: Pages<Option<u32>>,
    words: Pages<Word>,
    names: Pages<u8>,
    buckets: Pages<Option<WordId>>,
    code: Pages<Instruction>,
    bodies: Pages<Body>,
    local_names: Pages<Local>,
}

pub fn take(vm: &Vm, budget: &Budget, near: Option<&Snapshot>) -> Option<Snapshot> {
    let near = near.and_then(|near| near.0.downcast_ref::<Saved>());
    macro_rules! copy {
        ($field:ident, $items:expr) => {
            Pages::copy(&$items, near.map(|near| &near.$field), budget, |_| 0)?
        };
    }
    let whole = vm.outer.size() + vm.tally.as_ref().map_or(0, Tally::size);
    Some(Snapshot(Box::new(Saved {
        _lease: budget.lease(size_of::<Saved>() + whole)?,
        stack: copy!(stack, vm.stack),
        floats: copy!(floats, vm.floats),
        returns: copy!(returns, vm.returns),
        locals: copy!(locals, vm.locals),
        calls: copy!(calls, vm.calls),
        handlers: copy!(handlers, vm.handlers),
        data: copy!(data, vm.data),
        heap: copy!(heap, vm.heap.bytes),
        blocks: copy!(blocks, vm.heap.blocks),
        free: copy!(free, vm.heap.free),
        words: copy!(words, vm.dictionary.words),
        names: copy!(names, vm.dictionary.names),
        buckets: copy!(buckets, vm.dictionary.buckets),
        code: copy!(code, vm.dictionary.code),
        bodies: copy!(bodies, vm.dictionary.bodies),
        local_names: copy!(local_names, vm.dictionary.locals),
        registers: vm.registers,
        outer: vm.outer.clone(),
        tally: vm.tally.clone(),
    })))
}

pub fn restore(vm: &mut Vm, snapshot: &Snapshot) {
    let saved: &Saved = snapshot.0.downcast_ref().expect("the snapshot is this machine's");
    (vm.registers, vm.outer, vm.stale_from) = (saved.registers, saved.outer.clone(), 0);
    vm.has_forgotten = true;
    if let Some(tally) = &mut vm.tally {
        *tally = saved.tally.clone().unwrap_or_default();
    }
    fill(&mut vm.stack, &saved.stack);
    fill(&mut vm.floats, &saved.floats);
    fill(&mut vm.returns, &saved.returns);
    fill(&mut vm.locals, &saved.locals);
    fill(&mut vm.calls, &saved.calls);
    fill(&mut vm.handlers, &saved.handlers);
    saved.data.copy_to(Rc::make_mut(&mut vm.data));
    let heap = Rc::make_mut(&mut vm.heap);
    saved.heap.copy_to(&mut heap.bytes);
    saved.blocks.copy_to(&mut heap.blocks);
    saved.free.copy_to(&mut heap.free);
    let dictionary = vm.dictionary_mut();
    saved.words.copy_to(&mut dictionary.words);
    saved.names.copy_to(&mut dictionary.names);
    saved.buckets.copy_to(&mut dictionary.buckets);
    saved.code.copy_to(&mut dictionary.code);
    saved.bodies.copy_to(&mut dictionary.bodies);
    saved.local_names.copy_to(&mut dictionary.locals);
}

fn fill<T: Clone + PartialEq>(stack: &mut Stack<T>, saved: &Pages<T>) {
    saved.copy_to(&mut stack.buffer);
    stack.height = stack.buffer.len();
}
