//! Walks the IR in order, translating the hot nodes and the branches between them.

use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, Value};
use cranelift_frontend::FunctionBuilder;

use super::calls::Links;
use super::emitter::{Emitter, Held};
use super::{HOT, carried, operators};
use crate::brainfuck::handover::Heat;
use crate::brainfuck::ir::{Action, Ir, LoopKind, Offset, Over, Reach, Tally};
use crate::brainfuck::program::Program;
use crate::brainfuck::{IoMode, Options};

pub struct Translated {
    /// The node of each entry, in order.
    pub entries: Vec<u32>,
    /// The most cells that a call takes for a new tape.
    pub call_cells: usize,
}

struct Translator<'a, 'b> {
    emit: Emitter<'a, 'b>,
    io: IoMode,
    heat: Option<&'a Heat>,
    links: Links,
    next_moves: Vec<u32>,
    entries: Vec<(u32, Block)>,
    loops: Vec<OpenLoop>,
    /// Whether control can get here.
    is_live: bool,
    /// Whether the code around here was visited often.
    is_hot: bool,
}

struct OpenLoop {
    header: Option<Header>,
    skip: Option<Skip>,
    handed_out: Held,
    was_hot: bool,
}

/// Where a `[` jumps to, and what is known there.
struct Skip {
    block: Block,
    recent: Vec<(Offset, Value)>,
    sure: Reach,
}

struct Header {
    block: Block,
    sure: Reach,
    handed_on: Held,
}

pub fn translate(
    builder: &mut FunctionBuilder,
    (program, ir): (&Program, &Ir),
    options: Options,
    heat: Option<&Heat>,
) -> Translated {
    let (mut emit, entry) = Emitter::new(builder, (program, ir), options.tape);
    let dispatch = emit.builder.create_block();
    emit.jump(dispatch);
    let links = emit.links(|node| is_hot(heat, node));
    let (entries, loops) = Default::default();
    let mut translator = Translator {
        emit,
        io: options.io,
        next_moves: next_moves(ir),
        heat,
        links,
        entries,
        loops,
        is_live: false,
        is_hot: false,
    };
    (0..ir.nodes.len()).for_each(|index| translator.node(index));

    let Translator { mut emit, links, entries, .. } = translator;
    emit.finish_calls(&links);
    emit.finish_cases(&links);
    emit.builder.switch_to_block(dispatch);
    let nowhere = emit.exit(0);
    let mut call = |block| emit.builder.func.dfg.block_call(block, &[]);
    let (nowhere, targets): (_, Vec<_>) =
        (call(nowhere), entries.iter().map(|entry| call(entry.1)).collect());
    let table = emit.builder.create_jump_table(JumpTableData::new(nowhere, &targets));
    emit.ins().br_table(entry, table);
    emit.finish();
    Translated {
        entries: entries.iter().map(|entry| entry.0).collect(),
        call_cells: links.most_cells,
    }
}

/// For each node, the first from there on that may move the base pointer.
fn next_moves(ir: &Ir) -> Vec<u32> {
    let mut next = vec![u32::MAX; ir.nodes.len() + 1];
    for (index, node) in ir.nodes.iter().enumerate().rev() {
        let moves = matches!(
            node.action,
            Action::Move(_) | Action::Scan(_) | Action::Enter | Action::Case(_)
        );
        next[index] = if moves { index as u32 } else { next[index + 1] };
    }
    next
}

fn is_hot(heat: Option<&Heat>, node: usize) -> bool {
    heat.is_none_or(|heat| heat.visits[node] >= HOT)
}

impl Translator<'_, '_> {
    fn node(&mut self, index: usize) {
        let node = &self.emit.ir.nodes[index];
        if self.is_live && !self.is_hot {
            self.leave(index);
        }
        let runs = self.is_live.then(|| self.guard(index)).flatten();
        match node.action {
            Action::Open { close, kind } => self.open(index, close as usize, kind),
            Action::Close { kind, tally, .. } => self.close(index, kind, tally),
            Action::Enter | Action::Case(_) => self.enter(index),
            _ if self.is_live => self.straight(index, runs.as_deref()),
            _ => {}
        }
    }

    /// Stops before a node that meets a watched cell, unless it has done so before and so is worth
    /// judging here. For a block that must be ready to be spelled out, returns its operators.
    fn guard(&mut self, index: usize) -> Option<Vec<usize>> {
        let emit = &mut self.emit;
        let (ir, node) = (emit.ir, &emit.ir.nodes[index]);
        let (cells, spells_out) = (ir.variant.guarded(node), ir.variant.probing.spells_out());
        let is_worth_it = !cells.is_empty() && self.heat.is_none_or(|heat| heat.is_watched[index]);
        let judges = (is_worth_it || spells_out) && emit.judges_watches();
        match node.action {
            Action::Block(_) if judges || spells_out => {
                let runs = operators::runs(
                    emit.program,
                    node.at as usize,
                    ir.nodes[index + 1].at as usize,
                );
                if runs.is_some() && judges {
                    return runs;
                } else if spells_out {
                    self.leave(index);
                    return None;
                }
            }
            Action::Open { .. } | Action::Close { .. } | Action::Write | Action::Push if judges => {
                if !cells.is_empty() {
                    let moment = emit.moment(index);
                    emit.judge_read(moment);
                }
                return None;
            }
            Action::Repeat(_) => return None,
            _ => {}
        }
        if !cells.is_empty() {
            let (base, exit) = (emit.var(emit.base), emit.exit(index));
            emit.jump_if_watched(base, &cells, exit);
        }
        None
    }

    fn straight(&mut self, index: usize, runs: Option<&[usize]>) {
        let emit = &mut self.emit;
        let node = &emit.ir.nodes[index];
        match &node.action {
            Action::Block(block) => emit.block(index, block, runs),
            Action::Probe => emit.probe(index),
            Action::Assert(claim) => emit.assert(index, claim),
            Action::Repeat(repeat)
                if repeat.over != Over::Loop || self.heat.is_none_or(|heat| heat.pays(index)) =>
            {
                emit.repeat(index, repeat, &self.links)
            }
            Action::Repeat(_) => {}
            Action::Scan(scan) => {
                emit.scan(index, scan, self.heat.is_none_or(|heat| heat.saved[index] > 0))
            }
            Action::Move(by) => emit.move_base(index, *by),
            Action::Tick => emit.pay_toll(index),
            Action::Write if self.io == IoMode::Bytes => emit.write(index),
            Action::Read if self.io == IoMode::Bytes => emit.read(index),
            Action::Push => emit.push(index),
            Action::Peek | Action::Pop => emit.peek(index, node.action == Action::Pop),
            Action::CountLoaded => emit.count_loaded(index),
            Action::Call(call) => {
                emit.call(index, *call, &mut self.links);
                self.is_live = false;
            }
            Action::Return => {
                emit.return_(index, &self.links);
                self.is_live = false;
            }
            _ => self.leave(index),
        }
    }

    fn leave(&mut self, index: usize) {
        let exit = self.emit.exit(index);
        self.emit.jump(exit);
        self.is_live = false;
    }

    /// Goes on in a block that others may jump to as well.
    fn join(&mut self, block: Block) {
        if self.is_live {
            self.emit.jump(block);
        }
        self.emit.builder.switch_to_block(block);
        self.is_live = true;
    }

    fn enter(&mut self, index: usize) {
        let landing = self.links.enters.get(&index).copied();
        self.is_hot = landing.is_some();
        match landing {
            Some(landing) => {
                self.join(landing.checked);
                self.entries.push((index as u32, landing.checked));
                self.emit.recent.clear();
                self.emit.enter_routine(index, landing);
            }
            None if self.is_live => self.leave(index),
            None => {}
        }
    }

    fn settle(&mut self, index: usize) {
        let toll = self.emit.ir.variant.toll(&self.emit.ir.nodes[index]);
        self.emit.add_to(self.emit.fuel, -i64::from(toll));
    }

    fn open(&mut self, index: usize, close: usize, kind: LoopKind) {
        let was_hot = std::mem::replace(&mut self.is_hot, is_hot(self.heat, index + 1));
        let ir = self.emit.ir;
        // After a loop that turns, the moves on the path that skips it cost as much as the loads.
        let hands_out = self.is_hot && kind == LoopKind::Once;
        let cells = if hands_out { carried::handed_on(ir, close, close + 1) } else { Vec::new() };
        let (body, handed_out) = (self.emit.builder.create_block(), self.emit.declare(cells));
        let skip = self.is_live.then(|| {
            self.settle(index);
            let emit = &mut self.emit;
            let (cell, past) = (emit.cell(ir.nodes[index].pointer), emit.builder.create_block());
            emit.fill(&handed_out);
            let taken = if self.is_hot { body } else { emit.exit(index + 1) };
            emit.ins().brif(cell, taken, &[], past, &[]);
            Skip { block: past, recent: emit.recent.clone(), sure: emit.sure }
        });
        self.is_live &= self.is_hot;
        if self.is_live {
            self.emit.builder.switch_to_block(body);
        }
        let header = (self.is_hot && kind != LoopKind::Once).then(|| self.head(index + 1, close));
        self.loops.push(OpenLoop { header, skip, handed_out, was_hot });
    }

    /// Starts a loop that can turn, which is also an entry.
    fn head(&mut self, first: usize, close: usize) -> Header {
        let emit = &mut self.emit;
        let pinned = carried::pinned(emit.ir, first, close);
        let cells =
            if pinned.is_some() { Vec::new() } else { carried::handed_on(emit.ir, close, first) };
        let (pinned, handed_on) = (emit.declare(pinned.unwrap_or_default()), emit.declare(cells));
        let (entry, block) = (emit.builder.create_block(), emit.builder.create_block());
        let pointer = Reach::at(emit.ir.nodes[first].pointer);
        if !self.is_live {
            emit.sure = pointer;
        }
        let sure = emit.sure_throughout(
            &emit.ir.nodes[first..=close],
            (self.next_moves[first] as usize) < close,
        );
        let start = |emit: &mut Emitter| {
            emit.require(sure, first);
            emit.fill(&pinned);
            emit.fill(&handed_on);
            emit.jump(block);
            emit.recent.clear();
        };
        if self.is_live {
            start(emit);
        }
        emit.builder.set_cold_block(entry);
        emit.builder.switch_to_block(entry);
        (emit.recent, emit.sure) = (Vec::new(), pointer);
        start(emit);
        emit.builder.switch_to_block(block);
        emit.sure = sure;
        emit.take_up(&handed_on);
        (emit.pinned, self.is_live) = (pinned, true);
        self.entries.push((first as u32, entry));
        Header { block, sure, handed_on }
    }

    fn close(&mut self, index: usize, kind: LoopKind, tally: Tally) {
        let Some(OpenLoop { header, skip, handed_out, was_hot }) = self.loops.pop() else { return };
        if self.is_live && kind != LoopKind::Once && header.is_none() {
            self.leave(index);
        }
        let is_reached = self.is_live || skip.is_some();
        if let Some(header) = header.as_ref().filter(|_| self.is_live) {
            self.emit.require(header.sure, index);
        }
        let Skip { block: past, recent, sure } = match (skip, self.is_live) {
            (Some(skip), false) => skip,
            (Some(mut skip), true) => {
                skip.recent.retain(|held| self.emit.recent.contains(held));
                Skip { sure: skip.sure.meet(self.emit.sure), ..skip }
            }
            (None, _) => Skip {
                block: self.emit.builder.create_block(),
                recent: Vec::new(),
                sure: self.emit.sure,
            },
        };
        match header.filter(|_| self.is_live) {
            Some(header) => {
                self.emit.pay_toll(index);
                self.emit.count(tally, None);
                let cell = self.emit.cell(self.emit.ir.nodes[index].pointer);
                self.emit.fill(&header.handed_on);
                self.emit.jump_if(cell, header.block);
            }
            None if self.is_live => {
                self.settle(index);
                self.emit.count(tally, None);
            }
            None => {}
        }
        if self.is_live {
            self.emit.fill(&handed_out);
        }
        if kind != LoopKind::Once {
            self.emit.pinned.clear();
        }
        (self.emit.recent, self.emit.sure, self.is_hot) = (recent, sure, was_hot);
        if is_reached {
            self.join(past);
            self.emit.take_up(&handed_out);
        }
    }
}
