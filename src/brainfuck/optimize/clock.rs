//! Decides where steps go on the clock, and where the clock is looked at.
//!
//! Constant costs pile up as a debt, which each branch settles with one addition. Loops, scans,
//! calls and heavy blocks look at the clock anyway. A tick goes wherever the steps since the
//! last look could pass the slack.

use crate::brainfuck::ir::{Action, LoopKind, Node, Over, Variant};

pub fn place_ticks(nodes: Vec<Node>, variant: &Variant) -> Vec<Node> {
    let mut placed = Vec::with_capacity(nodes.len());
    let (mut owed, mut unseen) = (0, 0);
    let mut unseen_if_skipped = Vec::new();
    for mut node in nodes {
        let (constant, worst) = match &node.action {
            Action::Block(block) if variant.is_heavy(block) => (0, 0),
            Action::Block(block) => (block.steps as u32, block.worst_steps(variant.width)),
            // It stands in for its `Open`, as no tick may come between them.
            Action::Repeat(repeat) if matches!(repeat.over, Over::Rungs(_)) => (0, 1),
            Action::Move(_)
            | Action::Repeat(_)
            | Action::Case(_)
            | Action::Enter
            | Action::Probe
            | Action::Assert(_)
            | Action::Leave => (0, 0),
            _ => (1, 1),
        };
        let is_tied = matches!(placed.last(), Some(Node { action: Action::Repeat(last), .. }) if matches!(last.over, Over::Rungs(_)));
        if unseen + worst > variant.slack && !is_tied {
            placed.push(Node { action: Action::Tick, owed, ..node });
            (owed, unseen) = (0, 0);
        }
        if node.action == Action::Enter {
            (owed, unseen) = (0, 0);
        }
        node.owed = owed;
        (owed, unseen) = (owed + constant, unseen + worst);
        match &node.action {
            Action::Open { .. } => {
                owed = 0;
                unseen_if_skipped.push(unseen);
            }
            Action::Close { kind, .. } => {
                let unseen_if_taken = if *kind == LoopKind::Once { unseen } else { 0 };
                (owed, unseen) = (0, unseen_if_taken.max(unseen_if_skipped.pop().unwrap_or(0)));
            }
            Action::Scan(_) => (owed, unseen) = (0, 0),
            Action::Block(block) if variant.is_heavy(block) => (owed, unseen) = (0, 0),
            _ => {}
        }
        placed.push(node);
    }
    placed
}
