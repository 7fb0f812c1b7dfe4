//! Reads the operators once, gathering them into blocks and rewriting each loop as it closes.

use super::draft::Draft;
use super::{loops, repeat};
use crate::brainfuck::claim::Claim;
use crate::brainfuck::ir::{
    Action, Block, Call, Linear, LoopKind, Node, Offset, Reach, Scan, Tally, Variant,
};
use crate::brainfuck::program::{Kind, Program};

/// No deeper nest becomes one block. That bounds the work of finding its loops again, one by one.
const DEEPEST_CLOSED: usize = 64;

/// A growing tape always has all that the code can reach, and offsets in bytes must fit 32 bits.
const FURTHEST_LONG_MOVE: Offset = 1 << 25;

struct Builder<'a> {
    program: &'a Program,
    variant: &'a Variant,
    nodes: Vec<Node>,
    pending: Pending,
    pointer: Offset,
    loops: Vec<OpenLoop>,
    /// How many of the open loops are in `nodes`. The others may yet become arithmetic.
    emitted: usize,
    /// The last node that moved the base pointer.
    last_move: Option<usize>,
}

/// A draft, with where it starts.
struct Pending {
    draft: Draft,
    at: usize,
    pointer: Offset,
}

struct OpenLoop {
    at: usize,
    counter: Offset,
    /// What comes before it, until it is emitted.
    before: Option<Box<Pending>>,
    node: usize,
}

/// Jumps are left unlinked.
pub fn build(program: &Program, variant: &Variant) -> Vec<Node> {
    let mut builder = Builder::new(program, variant, 0);
    builder.nodes.push(Node::new(Action::Enter, 0, 0));
    let mut at = 0;
    while at < program.ops.len() {
        let next_site = |from| variant.probing.sites.range(from..).next().copied();
        if next_site(at) == Some(at) {
            builder.site(at);
        }
        let end = next_site(at + 1).map_or(program.ops.len(), |site| site.min(program.ops.len()));
        while at < end {
            at = builder.read(at, end);
        }
    }
    builder.nodes
}

/// A loop's body, if it makes one block, and how far it moves the pointer.
pub fn body(program: &Program, variant: &Variant, close: usize) -> Option<(Block, Offset)> {
    let mut at = program.ops[close].argument() + 1;
    if variant.probing.sites.range(at..=close).next().is_some() {
        return None;
    }
    let mut builder = Builder::new(program, variant, at);
    while at < close && builder.nodes.is_empty() {
        at = builder.read(at, close);
    }
    builder.nodes.is_empty().then(|| (builder.pending.draft.finish(), builder.pointer))
}

impl<'a> Builder<'a> {
    fn new(program: &'a Program, variant: &'a Variant, at: usize) -> Self {
        Self {
            program,
            variant,
            nodes: Vec::new(),
            pending: Pending { draft: Draft::new(0, variant), at, pointer: 0 },
            pointer: 0,
            loops: Vec::new(),
            emitted: 0,
            last_move: None,
        }
    }

    /// Reads an operator, or a run of one that stops short of `end`. Returns the next.
    fn read(&mut self, at: usize, end: usize) -> usize {
        let op = self.program.ops[at];
        let run = || op.argument().min(end - at);
        match op.kind() {
            Kind::Plus => return self.add(at, run(), 1),
            Kind::Minus => return self.add(at, run(), -1),
            Kind::Right => return self.shift(at, run(), 1),
            Kind::Left => return self.shift(at, run(), -1),
            Kind::Open if self.known() == Some(0) => {
                match self.variant.probing.reads.is_empty() {
                    true => self.pending.draft.block.steps += 1,
                    // A block is guarded by the cells that it writes.
                    false => self.write(at, 1, |same| same),
                }
                return op.argument() + 1;
            }
            Kind::Open => self.open(at),
            Kind::Close => self.close(at),
            Kind::Mark if self.variant.dumps.is_some_and(|all| self.program.dumps_at(at, all)) => {
                self.hand_over(Action::Leave, at)
            }
            Kind::Mark => self.pending.draft.block.steps += 1,
            Kind::CountSoFar => self.write(at, 1, |_| Linear::constant(op.argument() as i64)),
            Kind::Write => self.single(Action::Write, at, false),
            Kind::Push => self.single(Action::Push, at, false),
            Kind::Read => self.single(Action::Read, at, true),
            Kind::Peek => self.single(Action::Peek, at, true),
            Kind::Pop => self.single(Action::Pop, at, true),
            Kind::CountLoaded => self.single(Action::CountLoaded, at, true),
            Kind::LongLeft => self.long_shift(at, -(op.argument() as Offset)),
            Kind::LongRight => self.long_shift(at, op.argument() as Offset),
            Kind::Define => self.leave_to_the_stepper(at),
            Kind::Call if self.program.calls_by_table() => self.leave_to_the_stepper(at),
            Kind::Return if self.program.calls_by_table() => self.end_routine(Action::Leave, at),
            Kind::Call => self.call(at, None),
            Kind::CallOnNewTape => self.call(at, Some(op.argument() as u32)),
            Kind::Return => self.end_routine(Action::Return, at),
            Kind::Declare | Kind::FileEnd => self.end_routine(Action::Leave, at),
        }
        at + 1
    }

    fn site(&mut self, at: usize) {
        if self.variant.probing.judged.contains(&at) {
            let known = self.emit(Action::Probe, at);
            self.restart(at, known);
        }
        for assertion in self.program.assertions_at(at) {
            let claimed = if let Claim::Cell(value) = assertion.claim {
                self.variant.width.fit(value.into())
            } else {
                None
            };
            // A loop with a site in it has no shortcut for the stepper, so it must keep its entry.
            if claimed.is_some() && claimed == self.known() && self.emitted == self.loops.len() {
                continue;
            }
            let mut known = self.emit(Action::Assert(assertion.claim.clone()), at);
            if let Some(value) = claimed {
                known.retain(|(cell, _)| *cell != self.pointer);
                known.insert(0, (self.pointer, value));
            }
            self.restart(at, known);
        }
    }

    /// For an operator that may move the pointer by any distance.
    fn leave_to_the_stepper(&mut self, at: usize) {
        self.hand_over(Action::Leave, at);
        self.last_move = Some(self.nodes.len());
    }

    fn known(&self) -> Option<i64> {
        self.pending.draft.value(self.pointer).as_constant()
    }

    fn add(&mut self, at: usize, count: usize, sign: i64) -> usize {
        let (amount, width) = (Linear::constant(sign * count as i64), self.variant.width);
        if self.pending.draft.value(self.pointer).plus(&amount, 1, width).is_none() {
            self.flush();
            self.restart(at, Vec::new());
        }
        self.write(at, count, |old| old.plus(&amount, 1, width).unwrap_or_default());
        at + count
    }

    fn write(&mut self, at: usize, steps: usize, value: impl FnOnce(Linear) -> Linear) {
        if !self.pending.draft.has_room() {
            self.flush();
            self.restart(at, Vec::new());
        }
        let (draft, width) = (&mut self.pending.draft, self.variant.width);
        let mut value = value(draft.value(self.pointer));
        value.constant = width.fit(value.constant.into()).unwrap_or(value.constant);
        draft.write(self.pointer, value);
        draft.block.steps += steps as u64;
    }

    fn shift(&mut self, at: usize, count: usize, sign: Offset) -> usize {
        self.move_by(sign * count as Offset, count);
        at + count
    }

    fn long_shift(&mut self, at: usize, cells: Offset) {
        if (self.pointer + cells).abs() <= FURTHEST_LONG_MOVE {
            self.move_by(cells, 1)
        } else {
            self.leave_to_the_stepper(at)
        }
    }

    fn move_by(&mut self, cells: Offset, steps: usize) {
        self.pointer += cells;
        let block = &mut self.pending.draft.block;
        block.reach = block.reach.join(Reach::at(self.pointer));
        block.steps += steps as u64;
    }

    fn single(&mut self, action: Action, at: usize, writes: bool) {
        let mut known = self.emit(action, at);
        known.retain(|(cell, _)| !writes || *cell != self.pointer);
        self.restart(at + 1, known);
    }

    fn call(&mut self, at: usize, arguments: Option<u32>) {
        let callee = self.known().and_then(|number| self.variant.width.unsigned(number));
        let callee = callee.filter(|&number| number < self.program.functions.len() as u64);
        self.hand_over(Action::Call(Call { arguments, callee: callee.map(|n| n as u32) }), at);
        self.last_move = Some(self.nodes.len());
    }

    /// For an operator after which the code is entered anew.
    fn hand_over(&mut self, action: Action, at: usize) {
        self.emit(action, at);
        self.nodes.push(Node::new(Action::Enter, at + 1, self.pointer));
        self.restart(at + 1, Vec::new());
    }

    fn end_routine(&mut self, action: Action, at: usize) {
        self.emit(action, at);
        self.pointer = 0;
        if at + 1 < self.program.ops.len() {
            self.nodes.push(Node::new(Action::Enter, at + 1, 0));
        }
        self.restart(at + 1, Vec::new());
    }

    fn open(&mut self, at: usize) {
        let before = Some(Box::new(self.restart(at + 1, Vec::new())));
        self.loops.push(OpenLoop { at, counter: self.pointer, before, node: 0 });
        if self.loops.len() - self.emitted > DEEPEST_CLOSED {
            self.flush();
        }
    }

    fn close(&mut self, at: usize) {
        let is_one_block = self.emitted < self.loops.len();
        if is_one_block && self.rewrite(at).is_some() {
            return;
        }
        let ends_on_zero = self.known() == Some(0);
        self.flush();
        let Some(OpenLoop { at: open, counter, node, .. }) = self.loops.pop() else { return };
        self.emitted = self.loops.len();
        let stride = self.pointer - counter;
        let kind = match self.last_move {
            _ if ends_on_zero => LoopKind::Once,
            Some(moved) if moved > node => LoopKind::General,
            _ if stride == 0 => LoopKind::General,
            _ => LoopKind::Marching,
        };
        if stride != 0 {
            self.last_move = Some(self.nodes.len());
            self.nodes.push(Node::new(Action::Move(stride), at, self.pointer));
        }
        if kind == LoopKind::General && self.variant.has_repeats() {
            let repeats = repeat::repeats(&self.nodes[node + 1..], counter, self.variant);
            let as_node = |repeat| Node::new(Action::Repeat(Box::new(repeat)), open + 1, counter);
            self.last_move = self.last_move.map(|m| if m > node { m + repeats.len() } else { m });
            self.nodes.splice(node + 1..node + 1, repeats.into_iter().map(as_node));
        }
        self.pointer = counter;
        self.nodes[node].action = Action::Open { close: 0, kind };
        self.nodes.push(Node::new(
            Action::Close { open: 0, kind, tally: self.tally(at) },
            at,
            counter,
        ));
        self.restart(at + 1, vec![(counter, 0)]);
    }

    /// Replaces a loop whose body is the pending block, if it can.
    fn rewrite(&mut self, close: usize) -> Option<()> {
        let OpenLoop { at, counter, ref before, .. } = *self.loops.last()?;
        let is_entered = before.as_ref()?.draft.value(counter).as_constant().is_some();
        let (body, variant) = (self.pending.draft.clone().finish(), self.variant);
        let tally = self.tally(close);
        if self.pointer != counter {
            let scan = loops::scan(&body, counter, self.pointer - counter, variant)?;
            self.reopen_what_came_before()?;
            self.emit(Action::Scan(Box::new(Scan { tally, ..scan })), at);
            self.last_move = Some(self.nodes.len() - 1);
            self.restart(close + 1, vec![(counter, 0)]);
        } else if let Some(mut product) = loops::multiplication(&body, counter, variant.width) {
            self.reopen_what_came_before()?;
            product.charges.iter_mut().for_each(|charge| charge.tally = tally);
            self.append(at, Block { steps: 1, ..product });
        } else {
            let whole = match self.known() {
                _ if variant.counts => return None,
                Some(0) => body,
                _ => loops::settling(&body, counter, variant)?,
            };
            if !is_entered {
                // It ends on zero, so it will close as a loop that turns once.
                self.pending.draft.replace(whole);
                return None;
            }
            self.reopen_what_came_before()?;
            self.append(at, Block { steps: whole.steps + 2, ..whole });
        }
        Some(())
    }

    fn tally(&self, close: usize) -> Tally {
        self.variant.counts.then(|| self.program.loop_index(close) as u32)
    }

    fn reopen_what_came_before(&mut self) -> Option<()> {
        let OpenLoop { counter, before, .. } = self.loops.pop()?;
        (self.pending, self.pointer) = (*before?, counter);
        Some(())
    }

    /// Adds the block that stands for the operators from `first` on.
    fn append(&mut self, first: usize, block: Block) {
        if self.pending.draft.append(&block).is_none() {
            self.flush();
            self.restart(first, Vec::new());
            self.pending.draft.replace(block);
        }
    }

    /// Returns the values that are known before the node.
    fn emit(&mut self, action: Action, at: usize) -> Vec<(Offset, i64)> {
        let known = self.flush();
        self.nodes.push(Node::new(action, at, self.pointer));
        known
    }

    /// Emits the open loops and the pending block. Returns the values that are known after it.
    fn flush(&mut self) -> Vec<(Offset, i64)> {
        for open in &mut self.loops[self.emitted..] {
            self.nodes.extend(open.before.take().and_then(|before| before.into_node()));
            open.node = self.nodes.len();
            let action = Action::Open { close: 0, kind: LoopKind::General };
            self.nodes.push(Node::new(action, open.at, open.counter));
        }
        self.emitted = self.loops.len();
        let pending = self.restart(self.pending.at, Vec::new());
        let known = pending.draft.knowledge();
        self.nodes.extend(pending.into_node());
        known
    }

    /// Starts a new block, and returns the old one.
    fn restart(&mut self, at: usize, known: Vec<(Offset, i64)>) -> Pending {
        let draft = Draft::new(self.pointer, self.variant).knowing(known);
        std::mem::replace(&mut self.pending, Pending { draft, at, pointer: self.pointer })
    }
}

impl Pending {
    fn into_node(self) -> Option<Node> {
        let Self { draft, at, pointer } = self;
        (draft.block.steps > 0)
            .then(|| Node::new(Action::Block(Box::new(draft.finish())), at, pointer))
    }
}
