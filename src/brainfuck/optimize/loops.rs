//! Rewrites of a loop whose body is one block. `counter` is the cell that the brackets test.

use super::draft::Draft;
use crate::brainfuck::ir::{Block, Charge, Linear, Offset, Repeat, Scan, Variant, Width};

/// `[-]`, `[->+++<]`, `[--->+<]`: each turn adds constants. The block leaves out the `[`.
pub fn multiplication(body: &Block, counter: Offset, width: Width) -> Option<Block> {
    let stride = body.written(counter)?.excess_over(counter)?;
    let turns = Linear::cell(counter).times(width.turns_per_unit(stride)?, width)?;
    let total = |(cell, value): &(Offset, Linear)| {
        Some((*cell, Linear::cell(*cell).plus(&turns, value.excess_over(*cell)?, width)?))
    };
    let writes = body.writes.iter().map(total).collect::<Option<_>>()?;
    body.charges.is_empty().then(|| Block {
        writes,
        restored: body.restored.clone(),
        steps: 0,
        charges: vec![Charge { turns, steps_per_turn: body.steps + 1, tally: None }],
        reach: body.reach,
    })
}

/// `[>[-]+++[>++<-]<-]`: once the first turn has set some cells, the others are a multiplication.
/// The block is for a counter that is not zero, and leaves out the `[` and the last `]`.
pub fn settling(body: &Block, counter: Offset, variant: &Variant) -> Option<Block> {
    let (mut first, later) = first_two_turns(body, counter, variant)?;
    first.append(&multiplication(&later.finish(), counter, variant.width)?)?;
    Some(first.finish())
}

/// The turns of either kind of loop that only add constants, to be taken any number at a time.
pub fn steady_turns(body: &Block, counter: Offset, variant: &Variant) -> Option<Repeat> {
    let (known, turn) = match multiplication(body, counter, variant.width) {
        Some(_) => (Vec::new(), body.clone()),
        None if variant.counts => return None,
        None => first_two_turns(body, counter, variant)
            .map(|(_, later)| (later.known.clone(), later.finish()))?,
    };
    let turns = multiplication(&turn, counter, variant.width)?.charges.pop()?.turns;
    let difference = |&(cell, value): &(Offset, i64)| {
        Linear::cell(cell).plus(&Linear::constant(value), -1, variant.width)
    };
    let stride =
        |(cell, sum): &(Offset, Linear)| Some((*cell, Linear::constant(sum.excess_over(*cell)?)));
    Some(Repeat {
        zero: known.iter().map(difference).collect::<Option<_>>()?,
        limits: vec![turns],
        strides: turn.writes.iter().map(stride).collect::<Option<_>>()?,
        turn: Block { steps: turn.steps + 1, ..turn },
        ..Repeat::default()
    })
}

fn first_two_turns(body: &Block, counter: Offset, variant: &Variant) -> Option<(Draft, Draft)> {
    let mut first = Draft::new(counter, variant);
    first.append(body)?;
    let mut later = Draft::new(counter, variant).knowing(first.knowledge());
    later.append(body)?;
    Some((first, later))
}

/// `[>>]` and `[-<+]`, given a body that ends `stride` cells away.
pub fn scan(body: &Block, counter: Offset, stride: Offset, variant: &Variant) -> Option<Scan> {
    let excess = |cell| body.written(cell)?.excess_over(cell);
    let bias = match body.writes.len() {
        0 => 0,
        2 => excess(counter + stride).filter(|&bias| {
            variant.width.fit(-i128::from(bias)).is_some_and(|back| excess(counter) == Some(back))
        })?,
        _ => return None,
    };
    let probing = &variant.probing;
    let is_seen = probing.spells_out()
        || !probing.reads.is_empty()
        || probing.watches() && body.touched().next().is_some();
    let steps_per_turn = body.steps + 1;
    let is_short = stride.abs() <= Scan::LONGEST_STRIDE && steps_per_turn <= u16::MAX.into();
    (body.charges.is_empty() && !is_seen && is_short).then_some(Scan {
        stride,
        bias,
        steps_per_turn,
        reach: body.reach,
        tally: None,
    })
}
