//! Keeps native code on the tape.
//!
//! A growing tape has the routine's whole margin, which each move checks. Any other is used right
//! up to its ends, so each block checks what it reaches, unless an earlier check has settled that.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::emitter::Emitter;
use crate::brainfuck::ir::{Action, LoopKind, Node, Offset, Reach};

impl Emitter<'_, '_> {
    /// Whether a base that has gone this way has lost its margin, or else this cell.
    pub fn is_off_the_tape(&mut self, base: Value, cell: Offset, direction: Offset) -> Value {
        let (test, bound) = match direction {
            ..0 => (IntCC::SignedLessThan, self.var(self.lowest)),
            _ => (IntCC::SignedGreaterThan, self.var(self.highest)),
        };
        let address =
            if self.ir.variant.grows { base } else { self.plus(base, self.bytes(cell).into()) };
        self.ins().icmp(test, address, bound)
    }

    pub fn is_sure_of(&self, reach: Reach) -> bool {
        self.ir.variant.grows || self.sure.contains(reach)
    }

    /// Stops before the node unless the tape has these cells.
    pub fn require(&mut self, reach: Reach, node: usize) {
        if !self.is_sure_of(reach) {
            let exit = self.exit(node);
            self.jump_without(reach, exit);
        }
    }

    pub fn jump_without(&mut self, reach: Reach, block: Block) {
        for (cell, direction) in [(reach.low, -1), (reach.high, 1)] {
            if !self.is_sure_of(Reach::at(cell)) {
                let base = self.var(self.base);
                let is_off = self.is_off_the_tape(base, cell, direction);
                self.jump_if(is_off, block);
                self.sure = self.sure.join(Reach::at(cell));
            }
        }
    }

    pub fn move_base(&mut self, index: usize, by: Offset) {
        let base = self.add_to(self.base, self.bytes(by).into());
        if self.ir.variant.grows {
            let (is_off, exit) = (self.is_off_the_tape(base, 0, by), self.exit(index + 1));
            self.jump_if(is_off, exit);
        }
        self.sure = self.sure.shifted(-by);
        self.recent.iter_mut().for_each(|held| held.0 -= by);
    }

    /// The cells that need checking only before a loop's first turn. The body ends with its `Close`.
    pub fn sure_throughout(&self, body: &[Node], has_moves: bool) -> Reach {
        let (pointer, mut known) = (body[0].pointer, self.sure);
        if let Some(Action::Block(first)) = body
            .iter()
            .map(|node| &node.action)
            .find(|action| !matches!(action, Action::Repeat(_) | Action::Tick))
        {
            known = known.join(first.reach);
        }
        match body {
            [
                ..,
                Node { action: Action::Move(by), .. },
                Node { action: Action::Close { kind: LoopKind::Marching, .. }, .. },
            ] => known.behind(pointer, *by),
            _ if has_moves => Reach::at(pointer),
            _ => known,
        }
    }
}
