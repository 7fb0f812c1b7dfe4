//! One stay in the fast engines: it fuels them, grows the tape for them, and does the rare
//! large jobs at which they stop.

use super::fast_code::FastCode;
use crate::brainfuck::TapeShape;
use crate::brainfuck::cell::Cell;
use crate::brainfuck::handover::view::{View, Watched};
use crate::brainfuck::handover::{Handover, Workspace};
use crate::brainfuck::interpreter::interpret;
use crate::brainfuck::ir::{Action, Block, Ir, Node, Over, Reach};
use crate::brainfuck::scout::Scout;
use crate::brainfuck::stepper::Stepper;
use crate::brainfuck::store::PADDING;
use crate::machine::{Alarm, Console, Fault, Until};

/// Without a clock, fuel is turns of loops, and its end is the only look at the alarm.
const MOST_TURNS: u64 = 1 << 18;

const FENCE_GROWTH: usize = 16;

/// A scan of this many cells takes a few milliseconds.
const WIDEST_FENCE: usize = 1 << 26;

pub struct FastRun<'a, 'b, C> {
    pub scout: &'a mut Scout<'b>,
    pub stepper: &'a mut Stepper<C>,
    pub console: &'a mut Console,
    pub until: &'a Until,
    pub alarm: &'a Alarm,
    pub last_step: u64,
    pub most_fuel: u64,
    pub fence: usize,
}

/// Where fast code can take over again, once the stepper has done the node that it refused.
#[derive(Clone, Copy)]
pub struct Return {
    pub node: usize,
    at: usize,
    /// Whether that is a `]`, and the node did all the turns of its loop.
    is_after_turns: bool,
}

impl Return {
    fn after(ir: &Ir, node: usize) -> Option<Self> {
        use Action::*;
        let is_straight = matches!(
            ir.nodes[node].action,
            Block(_) | Scan(_) | Read | Write | Push | Peek | Pop | CountLoaded
        );
        is_straight.then(|| Self {
            node: node + 1,
            at: ir.nodes[node + 1].at as usize,
            is_after_turns: ir.may_turn_again(node),
        })
    }

    #[inline]
    pub fn is_due<C: Cell>(&self, stepper: &Stepper<C>) -> bool {
        stepper.at == self.at && (!self.is_after_turns || stepper.store.cell().is_zero())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Runner {
    Interpreter,
    Native,
}

impl<C: Cell> FastRun<'_, '_, C> {
    /// The stepper is at the node, before and after every part of this.
    pub fn run(mut self, code: &mut FastCode, mut node: usize) -> Result<Option<Return>, Fault> {
        let mut runner = Runner::Interpreter;
        loop {
            // Native code has just refused this node, so the interpreter gets its turn.
            let may_be_native = runner == Runner::Interpreter;
            runner = if may_be_native && code.is_native(node) {
                Runner::Native
            } else {
                Runner::Interpreter
            };
            let Some(stopped) = self.hand_over(code, node, runner) else { return Ok(None) };
            node = stopped.node;
            if stopped.inside.is_some() {
                return Ok(Return::after(&code.ir, node));
            } else if runner == Runner::Native {
                self.sample_repeats(code, node);
                // It stops at the start of a cold body, which is after where a visit is counted.
                if matches!(code.ir.nodes[node.saturating_sub(1)].action, Action::Open { .. }) {
                    code.heat.visits[node] = code.heat.visits[node].saturating_add(1);
                }
            }
            let goes_on = runner == Runner::Native || std::mem::take(&mut code.heat.has_stopped);
            if self.must_stop() {
                return Ok(None);
            } else if !goes_on {
                let Some(next) = self.help(&code.ir, node)? else {
                    return Ok(Return::after(&code.ir, node));
                };
                node = next;
                if self.must_stop() {
                    return Ok(None);
                }
            }
        }
    }

    /// An engine starts only at a moment that has been judged.
    fn must_stop(&mut self) -> bool {
        self.scout.look(self.stepper);
        self.scout.has_events()
            || self.stepper.failed_assertion().is_some()
            || self.alarm.has_rung()
            || self.console.needs_attention(self.until.written)
    }

    /// Returns where it stopped, or `None` if it could not start.
    fn hand_over(&mut self, code: &mut FastCode, node: usize, runner: Runner) -> Option<Handover> {
        let (variant, first) = (&code.ir.variant, &code.ir.nodes[node]);
        let (clock, owed) = (variant.clock, u64::from(first.owed));
        let most = if clock { self.most_fuel } else { self.most_fuel.min(MOST_TURNS) };
        let fuel = self.steps_left().checked_sub(variant.slack).filter(|&left| left > 0)?;
        let fuel = (fuel + owed).min(most.max(owed + 1)) as i64;
        let margin = code.ir.margin(node).shifted(-first.pointer);
        (!variant.grows || self.stepper.store.try_surround(margin)).then_some(())?;
        let is_fenced = !variant.probing.fenced.is_empty();
        if is_fenced && self.stepper.store.shape == TapeShape::Infinite {
            self.stepper.store.try_surround(Reach::at(0).widened(2 * PADDING));
        }
        let mut open = self.stepper.store.open_around(margin.widened(self.fence));
        if is_fenced {
            open.start = open.start.max(PADDING);
            open.contains(&self.stepper.store.tape.pointer).then_some(())?;
        }
        if code.has_calls {
            self.stepper.store.changes.everywhere();
        }
        let (base, watched) =
            (self.base(first), Watched::of(&self.stepper.store, &variant.probing));
        self.stepper.step -= owed;
        let Self { stepper, console, until, alarm, scout, .. } = self;
        let armed = &mut *scout.armed;
        let mut workspace =
            Workspace { stepper, console, until, alarm, open, watched: &watched, armed };
        let handover = Handover { node, base, fuel, inside: None };
        let last = match runner {
            Runner::Interpreter => {
                interpret((&code.ir, &code.bytecode), &mut code.heat, handover, &mut workspace)
            }
            Runner::Native => code.run_native(handover, &mut workspace),
        };
        if last.base.abs_diff(base) >= self.fence {
            self.fence = (self.fence * FENCE_GROWTH).min(WIDEST_FENCE);
        }
        let steps = (fuel - last.fuel) as u64 + u64::from(code.ir.nodes[last.node].owed);
        // Without a clock the count means nothing, but it must still show progress.
        let steps = steps.max(u64::from(!clock && last != handover));
        self.arrive(&code.ir.nodes[last.node], last.base, steps);
        last.inside.into_iter().for_each(|at| self.stepper.go_to(at as usize));
        Some(last)
    }

    /// Native code leaves out the repeats that did not pay at first. If that has changed, it will
    /// mostly be found at their loop's `]`.
    fn sample_repeats(&mut self, code: &mut FastCode, close: usize) {
        let Action::Close { open, .. } = code.ir.nodes[close].action else { return };
        for (node, index) in code.ir.nodes[open as usize + 1..].iter().zip(open as usize + 1..) {
            let Action::Repeat(repeat) = &node.action else { break };
            if repeat.over == Over::Loop
                && let Some((turns, _)) =
                    self.view(node, repeat.turn.reach, &Watched::default()).turns(repeat)
            {
                code.heat.note_sample(index, turns);
            }
        }
    }

    fn steps_left(&self) -> u64 {
        self.last_step - self.stepper.step
    }

    fn base(&self, node: &Node) -> isize {
        self.stepper.store.tape.pointer as isize - node.pointer as isize
    }

    fn arrive(&mut self, node: &Node, base: isize, steps: u64) {
        self.stepper.store.tape.pointer = (base + node.pointer as isize) as usize;
        self.stepper.step += steps;
        self.stepper.go_to(node.at as usize);
    }

    fn view<'a>(&'a mut self, node: &Node, reach: Reach, watched: &'a Watched) -> View<'a, C> {
        let (base, Stepper { store, tallies, .. }) = (self.base(node), &mut *self.stepper);
        let open = store.open_around(reach.shifted(-node.pointer));
        let tallies = tallies.as_mut().map_or(&mut [][..], |tallies| &mut tallies.loops);
        View { cells: &mut store.cells, open, base, watched, tallies }
    }

    /// Does what the interpreter stopped at. Returns where to go on, unless the stepper must.
    fn help(&mut self, ir: &Ir, index: usize) -> Result<Option<usize>, Fault> {
        let node = &ir.nodes[index];
        let is_done = match &node.action {
            Action::Block(block) => self.block(ir, index, block)?,
            Action::Repeat(repeat) if repeat.over != Over::Loop => true,
            // It has just been checked.
            Action::Assert(_) => true,
            Action::Repeat(repeat) => {
                let watched = Watched::of(&self.stepper.store, &ir.variant.probing);
                let (left, clock) = (self.steps_left(), ir.variant.clock);
                let mut view = self.view(node, repeat.turn.reach, &watched);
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
            | Action::Case(_)
            | Action::Probe
            | Action::Enter => {
                return Ok(Some(index));
            }
            _ => false,
        };
        Ok(is_done.then_some(index + 1))
    }

    fn block(&mut self, ir: &Ir, index: usize, block: &Block) -> Result<bool, Fault> {
        let node = &ir.nodes[index];
        let reach = block.reach.shifted(-node.pointer);
        if !self.stepper.store.try_surround(reach) {
            return Ok(false);
        }
        let (watched, left) =
            (Watched::of(&self.stepper.store, &ir.variant.probing), self.steps_left());
        let view = self.view(node, block.reach, &watched);
        if !view.has(block.reach)
            || view.is_watched(block.touched())
            || ir.variant.probing.spells_out()
        {
            return Ok(false);
        }
        let steps = view.steps(block).map(|steps| if ir.variant.clock { steps } else { 1 });
        let Some(steps) = steps.filter(|&steps| steps <= left) else { return Ok(false) };
        let results = view.results(block);
        let heap_bytes = results.iter().map(C::heap_bytes).sum();
        if heap_bytes > 0 {
            // Making room may trim the tape.
            self.stepper.store.admit(heap_bytes)?;
            if !self.stepper.store.try_surround(reach) {
                return Ok(false);
            }
        }
        self.view(node, block.reach, &Watched::default()).write(block, results);
        self.arrive(&ir.nodes[index + 1], self.base(node), steps);
        Ok(true)
    }
}
