//! A block under construction. Merging, cancelling, folding and dropping dead stores all come
//! from keeping each cell's value as a sum of the values at the start.

use crate::brainfuck::ir::{Block, Charge, Linear, Offset, Reach, Variant, Width};

/// Keeps the searches through a block short.
const MOST_CELLS: usize = 32;
const MOST_CHARGES: usize = 16;

/// A known cost above this stays a charge, so that no sum of them overflows.
const MOST_FOLDED_STEPS: u64 = 1 << 32;

#[derive(Clone, Debug)]
pub struct Draft {
    pub block: Block,
    /// Values at the start.
    pub known: Vec<(Offset, i64)>,
    width: Width,
    keeps_charges: bool,
}

impl Draft {
    pub fn new(pointer: Offset, variant: &Variant) -> Self {
        Self {
            block: Block { reach: Reach::at(pointer), ..Block::default() },
            known: Vec::new(),
            width: variant.width,
            // With big cells they also tell whether a loop ends.
            keeps_charges: variant.clock || variant.width.0.is_none(),
        }
    }

    pub fn knowing(self, known: Vec<(Offset, i64)>) -> Self {
        Self { known, ..self }
    }

    pub fn value(&self, cell: Offset) -> Linear {
        self.block.written(cell).cloned().unwrap_or_else(|| self.first_value(cell))
    }

    fn first_value(&self, cell: Offset) -> Linear {
        let known = self.known.iter().find(|(known, _)| *known == cell);
        known.map_or_else(|| Linear::cell(cell), |(_, value)| Linear::constant(*value))
    }

    /// A sum of the present cells, as a sum of those at the start.
    pub fn evaluate(&self, sum: &Linear) -> Option<Linear> {
        sum.substitute(|cell| self.value(cell), self.width)
    }

    pub fn has_room(&self) -> bool {
        self.block.writes.len() < MOST_CELLS
    }

    pub fn write(&mut self, cell: Offset, value: Linear) {
        match self.block.writes.iter_mut().find(|(written, _)| *written == cell) {
            Some((_, old)) => *old = value,
            None => self.block.writes.push((cell, value)),
        }
    }

    /// Appends a block. If the result would be too large, returns `None` and changes nothing.
    pub fn append(&mut self, next: &Block) -> Option<()> {
        let is_full = !self.has_room() || self.block.charges.len() >= MOST_CHARGES;
        if is_full {
            return None;
        }
        let restored = next.restored.iter().map(|&cell| Some((cell, self.value(cell))));
        let written = next.writes.iter().map(|(cell, value)| Some((*cell, self.evaluate(value)?)));
        let writes: Vec<_> = written.chain(restored).collect::<Option<_>>()?;
        let charges = if self.keeps_charges { &next.charges[..] } else { &[] };
        let charge = |old: &Charge| Some(Charge { turns: self.evaluate(&old.turns)?, ..*old });
        let charges: Vec<_> = charges.iter().map(charge).collect::<Option<_>>()?;
        writes.into_iter().for_each(|(cell, value)| self.write(cell, value));
        charges.into_iter().for_each(|charge| self.charge(charge));
        self.block.steps += next.steps;
        self.block.reach = self.block.reach.join(next.reach);
        Some(())
    }

    /// For a draft that knows nothing of the cells.
    pub fn replace(&mut self, mut block: Block) {
        block.writes.extend(block.restored.drain(..).map(|cell| (cell, Linear::cell(cell))));
        block.charges.retain(|_| self.keeps_charges);
        self.block = block;
    }

    fn charge(&mut self, charge: Charge) {
        let turns = charge.turns.as_constant().and_then(|turns| self.width.unsigned(turns));
        let steps = turns.and_then(|turns| turns.checked_mul(charge.steps_per_turn));
        let same = self.block.charges.iter_mut().find(|old| old.turns == charge.turns);
        match (steps, same) {
            _ if charge.tally.is_some() => self.block.charges.push(charge),
            (Some(steps @ ..MOST_FOLDED_STEPS), _) => self.block.steps += steps,
            (_, Some(same)) => same.steps_per_turn += charge.steps_per_turn,
            _ => self.block.charges.push(charge),
        }
    }

    /// The values that are known at the end.
    pub fn knowledge(&self) -> Vec<(Offset, i64)> {
        let written = self.block.writes.iter();
        let written = written.filter_map(|(cell, value)| Some((*cell, value.as_constant()?)));
        let kept = self.known.iter().filter(|(cell, _)| self.block.written(*cell).is_none());
        written.chain(kept.copied()).take(MOST_CELLS).collect()
    }

    /// The block, without the writes that change nothing.
    pub fn finish(mut self) -> Block {
        let mut writes = std::mem::take(&mut self.block.writes);
        let idle = writes.extract_if(.., |(cell, value)| *value == self.first_value(*cell));
        let restored = idle.map(|(cell, _)| cell).collect();
        Block { writes, restored, ..self.block }
    }
}
