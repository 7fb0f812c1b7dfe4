//! Chooses the cells that go round a loop, or out of a branch, in registers.

use super::emitter::MOST_CELLS_HELD;
use crate::brainfuck::ir::{Action, Ir, LoopKind, Node, Offset, Reach};
use crate::brainfuck::store::PADDING;

/// Longer loops have too many cells for registers.
const MOST_PINNED_NODES: usize = 64;

/// Each costs a register where the paths meet, and a load on any path that lacks it.
const MOST_HANDED_ON: usize = 3;

/// A store from further back has had time to land.
const NEARBY_NODES: usize = 6;

/// The cells that a loop reads, if it stays in one place and has no loop in it.
pub fn pinned(ir: &Ir, first: usize, close: usize) -> Option<Vec<Offset>> {
    let (body, mut cells) = (&ir.nodes[first..=close], Vec::new());
    for node in body {
        match &node.action {
            _ if body.len() > MOST_PINNED_NODES => return None,
            Action::Block(_) => cells.extend(reads(node)),
            Action::Repeat(_) | Action::Tick | Action::Probe | Action::Assert(_) => {}
            Action::Open { kind: LoopKind::Once, .. }
            | Action::Close { .. }
            | Action::Write
            | Action::Read
            | Action::Push
            | Action::Peek
            | Action::Pop => cells.push(node.pointer),
            _ => return None,
        }
    }
    cells.retain(|&cell| is_readable(ir, close, cell));
    Some(first_distinct(cells, MOST_CELLS_HELD))
}

/// The cells that are at hand at a `Close`, and that the code from `next` on soon reads.
/// Loading one back would wait for the store that was just made.
pub fn handed_on(ir: &Ir, close: usize, next: usize) -> Vec<Offset> {
    let at_hand = used_before(&ir.nodes[..=close]);
    let suits = |cell: &Offset| at_hand.contains(cell) && is_readable(ir, close, *cell);
    first_distinct(read_from(&ir.nodes, next).into_iter().filter(suits), MOST_HANDED_ON)
}

/// Whether a cell can be loaded at either of a loop's brackets, though no path may use it.
fn is_readable(ir: &Ir, close: usize, cell: Offset) -> bool {
    let padded = Reach::at(ir.nodes[close].pointer).widened(PADDING);
    if ir.variant.grows { ir.margin(close) } else { padded }.contains(Reach::at(cell))
}

fn used_before(nodes: &[Node]) -> Vec<Offset> {
    let (mut cells, mut moved) = (Vec::new(), 0);
    for node in nodes.iter().rev().take(NEARBY_NODES) {
        match node.action {
            Action::Move(by) => moved += by,
            Action::Block(_) => {
                cells.extend(reads(node).chain(node.touched()).map(|cell| cell - moved))
            }
            Action::Close { kind: LoopKind::Once, .. } => {}
            Action::Close { .. } => cells.push(node.pointer - moved),
            _ => break,
        }
    }
    cells
}

/// It expects loops to turn.
fn read_from(nodes: &[Node], mut at: usize) -> Vec<Offset> {
    let (mut cells, mut written, mut moved) = (Vec::new(), Vec::new(), 0);
    for _ in 0..NEARBY_NODES {
        let Some(node) = nodes.get(at) else { break };
        at += 1;
        let tested = match node.action {
            Action::Close { kind: LoopKind::Once, .. } | Action::Block(_) | Action::Move(_) => None,
            Action::Close { .. } | Action::Open { .. } | Action::Scan(_) => Some(node.pointer),
            _ => break,
        };
        let read = tested.into_iter().chain(reads(node)).map(|cell| cell + moved);
        cells.extend(read.filter(|cell| !written.contains(cell)));
        written.extend(node.touched().map(|cell| cell + moved));
        match node.action {
            Action::Move(by) => moved += by,
            Action::Close { open, kind, .. } if kind != LoopKind::Once => at = open as usize + 1,
            Action::Open { .. } | Action::Scan(_) => break,
            _ => {}
        }
    }
    cells
}

fn reads(node: &Node) -> impl Iterator<Item = Offset> {
    let writes = if let Action::Block(block) = &node.action { &block.writes[..] } else { &[] };
    writes.iter().flat_map(|write| write.1.cells())
}

fn first_distinct(cells: impl IntoIterator<Item = Offset>, most: usize) -> Vec<Offset> {
    let mut distinct = Vec::new();
    for cell in cells {
        if distinct.len() < most && !distinct.contains(&cell) {
            distinct.push(cell);
        }
    }
    distinct
}
