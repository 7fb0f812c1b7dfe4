//! One stay in the fast engines: it fuels them, grows the tape for them, and does the rare
//! large jobs at which they stop.

use smallvec::SmallVec;

use super::plan::FastCode;
use super::{Stint, Surroundings};
use crate::brainfuck::cell::Cell;
use crate::brainfuck::interpreter::{Scanned, View, interpret};
use crate::brainfuck::ir::{Action, Block, Ir, Node, Scan};
use crate::brainfuck::stepper::Stepper;
use crate::brainfuck::store::Window;
use crate::machine::{Alarm, Console, Fault, Until};

/// Without a clock, fuel is turns of loops, and a turn is worth many steps.
const STEPS_PER_TURN: u64 = 16;

pub struct Burst<'a, C> {
    pub stepper: &'a mut Stepper<C>,
    pub console: &'a mut Console,
    pub until: &'a Until,
    pub alarm: &'a Alarm,
    pub last_step: u64,
    pub slice: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Runner {
    Interpreter,
    Native,
}

impl<C: Cell> Burst<'_, C> {
    /// The stepper is at the node, before and after every part of this.
    pub fn run(mut self, code: &mut FastCode, mut node: usize) -> Result<(), Fault> {
        let mut runner = Runner::Interpreter;
        loop {
            // Native code has just refused this node, so the interpreter gets its turn.
            let may_be_native = runner == Runner::Interpreter;
            runner = if may_be_native && code.is_native(node) {
                Runner::Native
            } else {
                Runner::Interpreter
            };
            let Some(stopped) = self.stint(code, node, runner) else { return Ok(()) };
            node = stopped;
            if self.alarm.has_rung() || self.console.needs_attention(self.until.written) {
                return Ok(());
            }
            if runner == Runner::Interpreter && !std::mem::take(&mut code.heat.has_stopped) {
                let Some(next) = self.help(&code.ir, node)? else { return Ok(()) };
                node = next;
            }
        }
    }

    /// Returns the node at which it stopped, or `None` if it could not start.
    fn stint(&mut self, code: &mut FastCode, node: usize, runner: Runner) -> Option<usize> {
        let (variant, first) = (&code.ir.variant, &code.ir.nodes[node]);
        let (clock, owed) = (variant.clock, u64::from(first.owed));
        let slice = if clock { self.slice } else { self.slice.div_ceil(STEPS_PER_TURN) };
        let fuel = self.steps_left().checked_sub(variant.slack).filter(|&left| left > 0)?;
        let fuel = (fuel.min(slice) + owed) as i64;
        self.make_margin(&code.ir, node).then_some(())?;
        let (base, watched) = (self.base(first), self.watched());
        self.stepper.step -= owed;
        let Self { stepper, console, until, .. } = self;
        let mut around = Surroundings { stepper, console, until, watched: &watched };
        let stint = Stint { node, base, fuel };
        let last = match runner {
            Runner::Interpreter => {
                interpret((&code.ir, &code.bytecode), &mut code.heat, stint, &mut around)
            }
            Runner::Native => code.run_native(stint, &mut around),
        };
        let steps = (fuel - last.fuel) as u64 + u64::from(code.ir.nodes[last.node].owed);
        // Without a clock the count means nothing, but it must still show progress.
        let steps = steps.max(u64::from(!clock && last != stint));
        self.arrive(&code.ir.nodes[last.node], last.base, steps);
        Some(last.node)
    }

    fn steps_left(&self) -> u64 {
        self.last_step - self.stepper.step
    }

    fn make_margin(&mut self, ir: &Ir, node: usize) -> bool {
        let margin = ir.margin(node).shifted(-ir.nodes[node].pointer);
        !ir.variant.grows
            || self.stepper.store.try_surround(-margin.low as usize, margin.high as usize)
    }

    fn base(&self, node: &Node) -> isize {
        let Window { start, pointer, .. } = self.stepper.store.tape;
        (pointer - start) as isize - node.pointer as isize
    }

    fn watched(&self) -> SmallVec<[isize; 4]> {
        let store = &self.stepper.store;
        let slots = self.until.traps.slots.iter();
        let places =
            slots.filter_map(|slot| store.place_of(store.window_with_id(slot.memory)?, slot.index));
        places.map(|place| place as isize - store.tape.start as isize).collect()
    }

    fn arrive(&mut self, node: &Node, base: isize, steps: u64) {
        let tape = &mut self.stepper.store.tape;
        tape.pointer = tape.start.wrapping_add_signed(base + node.pointer as isize);
        self.stepper.step += steps;
        self.stepper.go_to(node.at as usize);
    }

    fn view<'a>(&'a mut self, node: &Node, watched: &'a [isize]) -> View<'a, C> {
        let (base, Window { start, end, .. }) = (self.base(node), self.stepper.store.tape);
        let tallies =
            self.stepper.tallies.as_mut().map_or(&mut [][..], |tallies| &mut tallies.loops);
        View { cells: &mut self.stepper.store.cells[start..end], base, watched, tallies }
    }

    /// Does what the interpreter stopped at. Returns where to go on, unless the stepper must.
    fn help(&mut self, ir: &Ir, index: usize) -> Result<Option<usize>, Fault> {
        let node = &ir.nodes[index];
        let is_done = match &node.action {
            Action::Block(block) => self.block(ir, index, block)?,
            Action::Scan(scan) => self.scan(ir, index, scan),
            Action::Repeat(repeat) if repeat.rungs.is_some() => true,
            Action::Repeat(repeat) => {
                let (watched, left, clock) = (self.watched(), self.steps_left(), ir.variant.clock);
                let mut view = self.view(node, &watched);
                let (turns, steps) = view.turns(repeat).unwrap_or((0, 1));
                let turns = if clock { turns.min(left / steps) } else { turns };
                view.repeat(repeat, turns);
                self.stepper.step += if clock { turns * steps } else { 1 };
                true
            }
            Action::Open { .. }
            | Action::Close { .. }
            | Action::Move(_)
            | Action::Tick
            | Action::Enter => {
                return Ok(Some(index));
            }
            _ => false,
        };
        Ok(is_done.then_some(index + 1))
    }

    fn block(&mut self, ir: &Ir, index: usize, block: &Block) -> Result<bool, Fault> {
        let node = &ir.nodes[index];
        if !self.make_margin(ir, index) {
            return Ok(false);
        }
        let (watched, left) = (self.watched(), self.steps_left());
        let view = self.view(node, &watched);
        if !view.has(block.reach) || view.is_watched(block.touched()) {
            return Ok(false);
        }
        let steps = view.steps(block).map(|steps| if ir.variant.clock { steps } else { 1 });
        let Some(steps) = steps.filter(|&steps| steps <= left) else { return Ok(false) };
        let results = view.results(block);
        let heap_bytes = results.iter().map(C::heap_bytes).sum();
        if heap_bytes > 0 {
            // Making room may trim the tape.
            self.stepper.store.admit(heap_bytes)?;
            if !self.make_margin(ir, index) || !self.view(node, &[]).has(block.reach) {
                return Ok(false);
            }
        }
        self.view(node, &[]).write(block, results);
        self.arrive(&ir.nodes[index + 1], self.base(node), steps);
        Ok(true)
    }

    fn scan(&mut self, ir: &Ir, index: usize, scan: &Scan) -> bool {
        let node = &ir.nodes[index];
        while self.steps_left() > 0 && self.make_margin(ir, index) {
            let most = (self.steps_left() - 1) / scan.steps_per_turn;
            let mut view = self.view(node, &[]);
            let Scanned { turns, has_ended } = view.measure(scan, node.pointer, most);
            if !has_ended && scan.tally.is_some() {
                break;
            }
            view.scan(scan, node.pointer, turns);
            let (base, steps) = (view.base, turns * scan.steps_per_turn);
            if has_ended {
                self.arrive(&ir.nodes[index + 1], base, steps + 1);
                return true;
            } else if turns == 0 {
                break;
            }
            // To be before the `]` is the same as to be before the `[`.
            self.arrive(&Node::new(Action::Leave, scan.close as usize, node.pointer), base, steps);
        }
        false
    }
}
