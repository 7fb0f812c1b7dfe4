//! Lowers the IR to small instructions of one size.

use crate::brainfuck::claim::Claim;
use crate::brainfuck::ir::{Action, Block, Ir, Linear, LoopKind, Node, Offset, Reach, Term};

pub struct Bytecode {
    pub codes: Vec<Instruction>,
    /// The first instruction of each node.
    pub starts: Vec<u32>,
    /// The node of each instruction.
    pub nodes: Vec<u32>,
}

/// A `jump` counts instructions from this one. A `toll` goes on the clock.
#[derive(Clone, Copy, Debug)]
pub enum Instruction {
    Add {
        cell: Offset,
        amount: i32,
    },
    Set {
        cell: Offset,
        value: i32,
    },
    AddAdd {
        cells: [Offset; 2],
        numbers: [i16; 2],
    },
    AddSet {
        cells: [Offset; 2],
        numbers: [i16; 2],
    },
    SetSet {
        cells: [Offset; 2],
        numbers: [i16; 2],
    },
    AddFrom {
        cell: Offset,
        from: Multiple,
    },
    SetFrom {
        cell: Offset,
        from: Multiple,
    },
    /// `AddFrom` of one times a cell, which is then set.
    Pour {
        cell: Offset,
        from: Offset,
        plus: i16,
        left: i32,
    },
    /// These three work on a register, for sums that do not fit one instruction.
    Load {
        from: Multiple,
    },
    Gather {
        from: Multiple,
    },
    Store {
        cell: Offset,
    },
    Charge {
        turns: Multiple,
        steps: u16,
    },
    ChargeRegister {
        steps: u16,
    },
    /// Notes the fuel, for `Pay` to go back to if the charges were too much.
    Quote,
    Pay {
        toll: u32,
    },
    /// The node's own block, repeat or scan, taken from the IR.
    Evaluate,
    /// Unless `then` is zero, it is also the `Move` after it.
    Scan {
        cell: Offset,
        stride: i16,
        then: i16,
        toll: u16,
        steps: u16,
    },
    Open {
        cell: Offset,
        jump: i32,
        toll: u16,
    },
    Close {
        cell: Offset,
        jump: i32,
        toll: u16,
    },
    /// A move and the `Close` after it, which is still there to be resumed at.
    MoveAndClose {
        by: Offset,
        cell: Offset,
        jump: i32,
        toll: u16,
    },
    /// An `Open` that runs its whole loop, which is one instruction and a `MoveAndClose`.
    March {
        cell: Offset,
        by: Offset,
    },
    /// An `Add` and the `March` after it, likewise.
    AddAndMarch {
        added: Offset,
        amount: i16,
        cell: Offset,
        by: Offset,
    },
    /// An `Add` and the `Open` after it, likewise.
    AddAndOpen {
        added: Offset,
        amount: i16,
        cell: Offset,
        jump: i32,
    },
    Move {
        by: Offset,
    },
    Settle {
        toll: u16,
    },
    Tick {
        toll: u16,
    },
    Write {
        cell: Offset,
    },
    Read {
        cell: Offset,
    },
    Push {
        cell: Offset,
    },
    Peek {
        cell: Offset,
        pops: bool,
    },
    CountLoaded {
        cell: Offset,
    },
    /// Leaves unless these cells are on the tape.
    Bounds {
        low: Offset,
        high: Offset,
    },
    /// Stops for probes to be judged. The caller has done that where the interpreter starts.
    Judge,
    /// These two leave unless the cell has this value, or this index.
    Expect {
        cell: Offset,
        value: u8,
    },
    ExpectIndex {
        cell: Offset,
        index: i32,
    },
    /// Stops if one of the node's guarded cells is watched. They are all in this range.
    Watch {
        low: Offset,
        high: Offset,
    },
    /// Tallies a `]`, and takes the toll in place of the `Close` that follows, which thus never leaves.
    Count {
        tally: u32,
        toll: u16,
    },
    /// Counts a visit, and leaves if native code can take over.
    Heat {
        node: u32,
    },
    Leave,
}

/// `cell × factor + plus`
#[derive(Clone, Copy, Debug)]
pub struct Multiple {
    pub cell: Offset,
    pub factor: i16,
    pub plus: i16,
}

pub fn lower(ir: &Ir, measures_heat: bool) -> Bytecode {
    let mut bytecode = Bytecode { codes: Vec::new(), starts: Vec::new(), nodes: Vec::new() };
    let codes = &mut bytecode.codes;
    let mut bodies = Vec::new();
    for (index, node) in ir.nodes.iter().enumerate() {
        bytecode.starts.push(codes.len() as u32);
        codes.extend(guards(ir, node));
        let (cell, toll, here) = (node.pointer, ir.variant.toll(node) as u16, codes.len());
        match &node.action {
            Action::Block(_) if ir.variant.probing.spells_out() => codes.push(Instruction::Leave),
            Action::Probe => codes.push(Instruction::Judge),
            Action::Assert(claim) => codes.push(match *claim {
                Claim::Cell(value) => Instruction::Expect { cell, value },
                Claim::Pointer(index) => Instruction::ExpectIndex { cell, index },
                Claim::Terms(_) => Instruction::Leave,
            }),
            Action::Block(block) => {
                if lower_block(ir, node, block, codes).is_none() {
                    codes.splice(here.., [Instruction::Evaluate]);
                }
            }
            Action::Scan(scan) if scan.bias == 0 && ir.variant.grows && !ir.variant.counts => {
                let steps = if ir.variant.clock { scan.steps_per_turn as u16 } else { 0 };
                let after = &ir.nodes[index + 1..];
                let then = match (&after[0].action, after.get(1).map(|node| &node.action)) {
                    (Action::Move(by), Some(Action::Close { kind: LoopKind::Once, .. })) => {
                        (*by).try_into().unwrap_or(0)
                    }
                    _ => 0,
                };
                codes.push(Instruction::Scan {
                    cell,
                    stride: scan.stride as i16,
                    then,
                    toll,
                    steps,
                });
            }
            Action::Scan(_) | Action::Repeat(_) => codes.push(Instruction::Evaluate),
            Action::Open { .. } => {
                codes.push(Instruction::Open { cell, jump: 0, toll });
                bodies.push(here + 1);
                codes.extend(measures_heat.then_some(Instruction::Heat { node: index as u32 + 1 }));
            }
            Action::Close { kind, tally, .. } => {
                let checked = if *kind == LoopKind::Once { 0 } else { toll };
                codes.extend(tally.map(|tally| Instruction::Count { tally, toll: checked }));
                let (here, toll) =
                    (codes.len(), if tally.is_some() { toll - checked } else { toll });
                let body = bodies.pop().unwrap_or_default();
                let jump = body as i32 - here as i32;
                if *kind != LoopKind::Once {
                    if let (Instruction::Move { by }, Action::Move(_)) =
                        (codes[here - 1], &ir.nodes[index - 1].action)
                    {
                        codes[here - 1] =
                            Instruction::MoveAndClose { by, cell, jump: jump + 1, toll };
                    }
                    codes.push(Instruction::Close { cell, jump, toll });
                } else if toll > 0 {
                    codes.push(Instruction::Settle { toll });
                }
                link_open(codes, body - 1);
            }
            Action::Move(by) => codes.push(Instruction::Move { by: *by }),
            Action::Tick => codes.push(Instruction::Tick { toll }),
            Action::Write => codes.push(Instruction::Write { cell }),
            Action::Read => codes.push(Instruction::Read { cell }),
            Action::Push => codes.push(Instruction::Push { cell }),
            Action::Peek => codes.push(Instruction::Peek { cell, pops: false }),
            Action::Pop => codes.push(Instruction::Peek { cell, pops: true }),
            Action::CountLoaded => codes.push(Instruction::CountLoaded { cell }),
            Action::Enter | Action::Case(_) => {
                codes.extend(measures_heat.then_some(Instruction::Heat { node: index as u32 }))
            }
            Action::Call(_) | Action::Return | Action::Leave => codes.push(Instruction::Leave),
        }
        bytecode.nodes.resize(codes.len(), index as u32);
    }
    bytecode
}

/// Given the `Open` of the loop that has just been lowered.
fn link_open(codes: &mut [Instruction], open: usize) {
    use Instruction::*;
    let (Open { cell, toll, .. }, jump) = (codes[open], (codes.len() - open) as i32) else {
        return;
    };
    codes[open] = match codes[open + 1..] {
        [Add { .. } | Set { .. } | Pour { .. }, MoveAndClose { by, toll: 0, .. }, Close { .. }] => {
            March { cell, by }
        }
        _ => Open { cell, jump, toll },
    };
    if let Add { cell: added, amount } = codes[open.saturating_sub(1)]
        && let (Ok(amount), 0) = (amount.try_into(), toll)
    {
        codes[open - 1] = match codes[open] {
            March { by, .. } => AddAndMarch { added, amount, cell, by },
            _ => AddAndOpen { added, amount, cell, jump: jump + 1 },
        };
    }
}

/// The pointer is always on the tape, so only what looks beyond it needs the bounds.
fn guards(ir: &Ir, node: &Node) -> impl Iterator<Item = Instruction> {
    let reach = node.reach();
    let roams = matches!(node.action, Action::Block(_)) && reach.low != reach.high;
    let bounds = (roams && !ir.variant.grows)
        .then_some(Instruction::Bounds { low: reach.low, high: reach.high });
    let is_guarded = !matches!(node.action, Action::Repeat(_) | Action::Call(_) | Action::Return);
    let touched = is_guarded.then(|| Reach::around(&ir.variant.guarded(node))).flatten();
    bounds.into_iter().chain(touched.map(|Reach { low, high }| Instruction::Watch { low, high }))
}

/// `None` if the block does not fit these instructions.
fn lower_block(ir: &Ir, node: &Node, block: &Block, codes: &mut Vec<Instruction>) -> Option<()> {
    if (ir.variant.width.0.is_none() || ir.variant.counts) && !block.charges.is_empty() {
        return None;
    }
    let is_heavy = ir.variant.is_heavy(block);
    codes.extend(is_heavy.then_some(Instruction::Quote));
    for charge in &block.charges {
        let steps = charge.steps_per_turn.try_into().ok()?;
        if let [term] = charge.turns.terms[..] {
            codes
                .push(Instruction::Charge { turns: multiple(term, charge.turns.constant)?, steps });
        } else {
            load(&charge.turns, codes)?;
            codes.push(Instruction::ChargeRegister { steps });
        }
    }
    if is_heavy {
        codes
            .push(Instruction::Pay { toll: (block.steps + u64::from(node.owed)).try_into().ok()? });
    }
    let first = codes.len();
    schedule(block, codes)?;
    let writes = codes.split_off(first);
    for code in writes {
        match codes[first..].last().and_then(|&last| fuse(last, code)) {
            Some(fused) => drop(codes.splice(codes.len() - 1.., [fused])),
            None => codes.push(code),
        }
    }
    Some(())
}

/// Orders the writes so that each cell is read before it changes. The register breaks a cycle.
fn schedule(block: &Block, codes: &mut Vec<Instruction>) -> Option<()> {
    let mut waiting: Vec<&(Offset, Linear)> = block.writes.iter().collect();
    let (mut held, mut last_read) = (None, None);
    loop {
        let is_free = |cell| !waiting.iter().any(|(other, sum)| *other != cell && sum.reads(cell));
        if let Some(cell) = held.take_if(|cell| is_free(*cell)) {
            codes.push(Instruction::Store { cell });
        }
        // The order lets `fuse` pair the most: an emptied cell, then sums, then constants.
        let urgency = |(cell, sum): &(Offset, Linear)| {
            let is_plain = sum.terms.is_empty() || sum.excess_over(*cell).is_some();
            (Some(*cell) != last_read, is_plain, sum.terms.is_empty())
        };
        let ready = (0..waiting.len()).filter(|&at| is_free(waiting[at].0));
        match ready.min_by_key(|&at| urgency(waiting[at])) {
            Some(at) => {
                let (cell, sum) = waiting.remove(at);
                last_read = sum.cells().filter(|read| read != cell).last();
                assign(*cell, sum, codes)?;
            }
            None => {
                let Some((cell, sum)) = waiting.pop() else { return Some(()) };
                held.replace(*cell).is_none().then_some(())?;
                load(sum, codes)?;
            }
        }
    }
}

fn assign(cell: Offset, sum: &Linear, codes: &mut Vec<Instruction>) -> Option<()> {
    if let Some(value) = sum.as_constant() {
        codes.push(Instruction::Set { cell, value: value.try_into().ok()? });
    } else if let Some(amount) = sum.excess_over(cell) {
        codes.push(Instruction::Add { cell, amount: amount.try_into().ok()? });
    } else {
        let mut terms = sum.terms.clone();
        terms.sort_by_key(|term| term.cell != cell);
        let mut terms = terms.into_iter().peekable();
        let adds = terms.next_if_eq(&Term { cell, factor: 1 }).is_some();
        let from = multiple(terms.next()?, sum.constant)?;
        codes.push(if adds {
            Instruction::AddFrom { cell, from }
        } else {
            Instruction::SetFrom { cell, from }
        });
        for term in terms {
            codes.push(Instruction::AddFrom { cell, from: multiple(term, 0)? });
        }
    }
    Some(())
}

fn load(sum: &Linear, codes: &mut Vec<Instruction>) -> Option<()> {
    let (first, others) = sum.terms.split_first()?;
    codes.push(Instruction::Load { from: multiple(*first, sum.constant)? });
    for term in others {
        codes.push(Instruction::Gather { from: multiple(*term, 0)? });
    }
    Some(())
}

fn multiple(term: Term, plus: i64) -> Option<Multiple> {
    Some(Multiple {
        cell: term.cell,
        factor: term.factor.try_into().ok()?,
        plus: plus.try_into().ok()?,
    })
}

fn fuse(first: Instruction, second: Instruction) -> Option<Instruction> {
    use Instruction::*;
    let short = |a: i32, b: i32| Some([a.try_into().ok()?, b.try_into().ok()?]);
    Some(match (first, second) {
        (
            AddFrom { cell, from: Multiple { cell: from, factor: 1, plus } },
            Set { cell: emptied, value },
        ) if emptied == from => Pour { cell, from, plus, left: value },
        (Add { cell: a, amount: x }, Add { cell: b, amount: y }) => {
            AddAdd { cells: [a, b], numbers: short(x, y)? }
        }
        (Add { cell: a, amount: x }, Set { cell: b, value: y })
        | (Set { cell: b, value: y }, Add { cell: a, amount: x }) => {
            AddSet { cells: [a, b], numbers: short(x, y)? }
        }
        (Set { cell: a, value: x }, Set { cell: b, value: y }) => {
            SetSet { cells: [a, b], numbers: short(x, y)? }
        }
        _ => return None,
    })
}
