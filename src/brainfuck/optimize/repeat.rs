//! Closed forms for loops with loops inside: multiplying two cells, dividing, comparing.
//!
//! It follows each path through the body on which inner loops turn at most once. If a path comes
//! back to the same cell, having added the same amounts as it will next time, then its tests say
//! for how many turns it will be taken.

use super::draft::Draft;
use crate::brainfuck::ir::{Action, Block, Linear, LoopKind, Node, Offset, Repeat, Variant};

/// These keep the work for each loop constant.
const MOST_NODES: usize = 32;
const MOST_PATHS: usize = 24;

/// Each is tested on every turn, so more would cost more than they save.
const MOST_REPEATS: usize = 2;

#[derive(Clone)]
struct Path {
    draft: Draft,
    /// Sums of the cells at the start, and whether each is zero on this path.
    tests: Vec<(Linear, bool)>,
    tested: Vec<Offset>,
    /// How far the base pointer has moved.
    shift: Offset,
    next: usize,
}

/// `body` lies between the brackets, which test `counter`.
pub fn repeats(body: &[Node], counter: Offset, variant: &Variant) -> Vec<Repeat> {
    if body.len() > MOST_NODES || variant.width.0.is_none() {
        return Vec::new();
    }
    let draft = Draft::new(counter, variant);
    let mut open = vec![Path { draft, tests: Vec::new(), tested: Vec::new(), shift: 0, next: 0 }];
    let mut found = Vec::new();
    for _ in 0..MOST_PATHS {
        let Some(path) = open.pop() else { break };
        let whole = path.follow(body, &mut open).filter(|path| path.shift == 0);
        found.extend(whole.and_then(|path| path.test(counter, false)?.close(variant)));
    }
    found.sort_by_key(|repeat: &Repeat| repeat.zero.len());
    found.truncate(MOST_REPEATS);
    found
}

/// For code that ends with a test, the way through that fails the test and comes back to the cell
/// that it began at, which is the repeat's cell 0.
pub fn failed_test(nodes: &[Node], tested: Offset, variant: &Variant) -> Option<Repeat> {
    let draft = Draft::new(0, variant);
    let mut open = vec![Path {
        draft,
        tests: Vec::new(),
        tested: Vec::new(),
        shift: -nodes[0].pointer,
        next: 0,
    }];
    loop {
        let whole = open.pop()?.follow(nodes, &mut open).filter(|path| path.shift + tested == 0);
        if let Some(repeat) = whole.and_then(|path| path.test(tested, true)?.close(variant)) {
            return Some(repeat);
        }
    }
}

impl Path {
    /// Goes on to the end of the body, and notes the branches not taken.
    fn follow(mut self, body: &[Node], others: &mut Vec<Self>) -> Option<Self> {
        while let Some(node) = body.get(self.next) {
            self.next += 1;
            match &node.action {
                Action::Block(block) => self.draft.append(&block.shifted(self.shift))?,
                Action::Move(by) => self.shift += by,
                Action::Repeat(_) => {}
                Action::Close { kind: LoopKind::Once, .. } => self.draft.block.steps += 1,
                Action::Close { .. } => self = self.test(node.pointer, true)?,
                Action::Open { .. } => {
                    let next = past_the_loop(body, self.next);
                    others.extend(Self { next, ..self.clone() }.test(node.pointer, true));
                    self = self.test(node.pointer, false)?;
                }
                Action::Scan(scan) if scan.bias == 0 => {
                    others.extend(self.clone().test(node.pointer, true));
                    self = self.test(node.pointer, false)?;
                    let (steps, reach) = (scan.steps_per_turn - 1, scan.reach.shifted(self.shift));
                    self.draft.append(&Block { steps, reach, ..Block::default() })?;
                    self.shift += scan.stride;
                    self = self.test(node.pointer, true)?;
                }
                _ => return None,
            }
        }
        Some(self)
    }

    /// Takes a bracket's step. `None` if it cannot go this way.
    fn test(mut self, cell: Offset, is_zero: bool) -> Option<Self> {
        self.draft.block.steps += 1;
        self.tested.push(cell + self.shift);
        let value = self.draft.value(cell + self.shift);
        let earlier = self.tests.iter().find(|test| test.0 == value).map(|test| test.1);
        match value.as_constant().map(|value| value == 0).or(earlier) {
            Some(known) if known != is_zero => return None,
            Some(_) => {}
            None => self.tests.push((value, is_zero)),
        }
        Some(self)
    }

    fn close(self, variant: &Variant) -> Option<Repeat> {
        let width = variant.width;
        let steady = self.steady_turn(variant)?;
        let mut repeat = Repeat { tested: self.tested.clone(), ..Repeat::default() };
        for &(cell, value) in &steady.known {
            repeat.zero.push(Linear::cell(cell).plus(&Linear::constant(value), -1, width)?);
        }
        let start = Draft::new(0, variant).knowing(steady.known.clone());
        let turn = steady.finish();
        let mut moving = Vec::new();
        for (cell, value) in &turn.writes {
            let change = value.clone().plus(&Linear::cell(*cell), -1, width)?;
            if value.reads(*cell) {
                moving.push(*cell);
                repeat.strides.push((*cell, change));
            } else {
                // A copy stands still if it is up to date, and so does what it copies.
                repeat.zero.push(change);
            }
        }
        let is_still = |sum: &Linear| !moving.iter().any(|&cell| sum.reads(cell));
        for (test, is_zero) in &self.tests {
            let test = start.evaluate(test)?;
            let stride_of = |cell| {
                let found = repeat.strides.iter().find(|stride| stride.0 == cell);
                found.map(|stride| stride.1.clone()).unwrap_or_default()
            };
            let drift = Linear { constant: 0, ..test.clone() }.substitute(stride_of, width)?;
            match (test.as_constant(), drift.as_constant()?, is_zero) {
                (Some(value), ..) if (value == 0) == *is_zero => {}
                (Some(_), ..) => return None,
                (_, 0, true) => repeat.zero.push(test),
                (_, 0, false) => repeat.nonzero.push(test),
                (_, _, true) => return None,
                (_, drift, _) => {
                    repeat.limits.push(test.times(width.turns_per_unit(drift)?, width)?)
                }
            }
        }
        let copies = turn.writes.iter().filter(|(cell, _)| !moving.contains(cell));
        let is_steady = (copies.chain(&repeat.strides).map(|(_, sum)| sum))
            .chain(turn.charges.iter().map(|charge| &charge.turns))
            .all(is_still);
        repeat.turn = turn;
        (is_steady && !repeat.limits.is_empty()).then_some(repeat)
    }

    /// The turn as it is once the cells that it sets, or needs to be zero, have those values.
    fn steady_turn(&self, variant: &Variant) -> Option<Draft> {
        let needed = self.tests.iter().filter(|(_, is_zero)| *is_zero);
        let needed = needed.filter_map(|(sum, _)| match sum.terms[..] {
            [term] if term.factor == 1 => {
                Some((term.cell, variant.width.fit(-i128::from(sum.constant))?))
            }
            _ => None,
        });
        let mut known: Vec<(Offset, i64)> = needed.collect();
        loop {
            let mut turn = Draft::new(self.draft.block.reach.low, variant).knowing(known.clone());
            turn.append(&self.draft.block)?;
            let after = turn.knowledge();
            if !known.iter().all(|fact| after.contains(fact)) {
                return None;
            } else if after.len() <= known.len() {
                return Some(turn);
            }
            known = after;
        }
    }
}

/// Given the first node of a body.
fn past_the_loop(body: &[Node], first: usize) -> usize {
    let mut depth = 1;
    let is_last = |node: &Node| {
        depth += i32::from(matches!(node.action, Action::Open { .. }));
        depth -= i32::from(matches!(node.action, Action::Close { .. }));
        depth == 0
    };
    body[first..].iter().position(is_last).map_or(body.len(), |last| first + last + 1)
}
