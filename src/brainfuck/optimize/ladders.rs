//! `[-X[-X[-X[ … ]]]]` counts a cell down through nested tests, which a processor cannot predict.
//! A repeat put before it does the whole descent at once, if the cell runs out on the way.

use crate::brainfuck::ir::{Action, Block, Linear, LoopKind, Node, Over, Repeat, Width};

/// Fewer tests cost no more than the repeat.
const FEWEST_RUNGS: usize = 3;

pub fn add_repeats(nodes: Vec<Node>, width: Width) -> Vec<Node> {
    let closes = closes(&nodes);
    let (mut repeats, mut at) = (Vec::new(), 0);
    while at < nodes.len() {
        let is_rung = |rung: &usize| {
            let open = at + 2 * rung;
            matches!(nodes[open].action, Action::Open { kind: LoopKind::Once, .. })
                && nodes[open + 1].action == nodes[at + 1].action
                && closes.get(open + 2) == Some(&(closes[open] - 1))
                && nodes[open + 2].pointer == nodes[at].pointer
        };
        let rungs = (0..).take_while(is_rung).count();
        if rungs >= FEWEST_RUNGS {
            repeats.extend(
                descent(&nodes[at], &nodes[at + 1], rungs, width).map(|repeat| (at, repeat)),
            );
        }
        at += 1 + 2 * rungs;
    }
    let (mut repeats, mut merged) =
        (repeats.into_iter().peekable(), Vec::with_capacity(nodes.len()));
    for (at, node) in nodes.into_iter().enumerate() {
        if let Some((_, repeat)) = repeats.next_if(|(before, _)| *before == at) {
            merged.push(Node { action: Action::Repeat(Box::new(repeat)), ..node });
        }
        merged.push(node);
    }
    merged
}

/// For each `Open`, where its `Close` is.
pub fn closes(nodes: &[Node]) -> Vec<usize> {
    let (mut closes, mut opens) = (vec![0; nodes.len()], Vec::new());
    for (at, node) in nodes.iter().enumerate() {
        match node.action {
            Action::Open { .. } => opens.push(at),
            Action::Close { .. } => closes[opens.pop().unwrap_or_default()] = at,
            _ => {}
        }
    }
    closes
}

fn descent(open: &Node, rung: &Node, rungs: usize, width: Width) -> Option<Repeat> {
    let Action::Block(block) = &rung.action else { return None };
    let stride =
        |(cell, sum): &(_, Linear)| Some((*cell, Linear::constant(sum.excess_over(*cell)?)));
    let per_unit = width.turns_per_unit(block.written(open.pointer)?.excess_over(open.pointer)?)?;
    (block.charges.is_empty() && width.0.is_some()).then_some(Repeat {
        limits: vec![Linear::cell(open.pointer).times(per_unit, width)?],
        strides: block.writes.iter().map(stride).collect::<Option<_>>()?,
        turn: Block { steps: block.steps + 2, ..(**block).clone() },
        over: Over::Rungs(rungs as u64),
        ..Repeat::default()
    })
}
