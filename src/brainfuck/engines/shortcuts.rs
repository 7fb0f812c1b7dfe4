//! Speeds the stepper up wherever the IR has no entry: it takes a run of one operator at once, and
//! as many turns of a closed loop or a scan as there is time for.
//!
//! A loop's first turn is stepped through and the rest are skipped. So leaving a nest, or landing
//! on a step inside it, takes work that grows with its text and not with its turns.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::brainfuck::cell::Cell;
use crate::brainfuck::handover::view::{Scanned, View, Watched};
use crate::brainfuck::ir::Variant;
use crate::brainfuck::optimize::{Turns, turns};
use crate::brainfuck::program::Kind;
use crate::brainfuck::stepper::Stepper;

#[derive(Default)]
pub struct Shortcuts {
    /// By their `]`, the loops that have been looked at.
    loops: FxHashMap<usize, Option<Box<Turns>>>,
}

impl Shortcuts {
    /// Takes at most `most` steps, and perhaps none. A scan stays within `fence` cells.
    #[inline]
    pub fn take<C: Cell>(
        &mut self,
        stepper: &mut Stepper<C>,
        variant: &Variant,
        most: u64,
        fence: usize,
    ) {
        let op = stepper.program.ops[stepper.at];
        match op.kind() {
            _ if variant.probing.spells_out() => {}
            Kind::Plus | Kind::Minus | Kind::Left | Kind::Right if op.argument() > 1 => {
                take_run(stepper, variant, most);
            }
            Kind::Close if !stepper.store.cell().is_zero() => {
                self.take_turns(stepper, variant, most, fence);
            }
            _ => {}
        }
    }

    fn take_turns<C: Cell>(
        &mut self,
        stepper: &mut Stepper<C>,
        variant: &Variant,
        most: u64,
        fence: usize,
    ) -> Option<()> {
        let Stepper { program, at, store, tallies, step, .. } = stepper;
        let found =
            self.loops.entry(*at).or_insert_with(|| turns(program, variant, *at).map(Box::new));
        let (found, pointer) = (found.as_deref()?, store.tape.pointer);
        let (watched, most) = (Watched::of(store, &variant.probing), variant.clock.then_some(most));
        let (taken, steps_each) = match found {
            Turns::Steady(repeat) => {
                let open = store.open_around(repeat.turn.reach);
                let mut view = View::new(&mut store.cells, open, pointer as isize, &watched);
                let (turns, steps) = view.turns(repeat)?;
                let turns = most.map_or(turns, |most| turns.min(most / steps));
                view.repeat(repeat, turns);
                (turns, steps)
            }
            Turns::Scan(scan) => {
                let open = store.open_around(scan.reach.widened(fence));
                let mut view = View::new(&mut store.cells, open, pointer as isize, &watched);
                let most = most.map_or(u64::MAX, |most| most / scan.steps_per_turn);
                let Scanned { turns, .. } = view.measure(scan, 0, most);
                view.scan(scan, 0, turns);
                store.tape.pointer = view.base as usize;
                (turns, scan.steps_per_turn)
            }
        };
        if let Some(tallies) = tallies {
            tallies.loops[program.loop_index(*at)] += taken;
        }
        *step += if variant.clock { taken * steps_each } else { taken.min(1) };
        Some(())
    }
}

fn take_run<C: Cell>(stepper: &mut Stepper<C>, variant: &Variant, most: u64) {
    let (at, store) = (stepper.at, &mut stepper.store);
    let (op, pointer, places @ Range { start, end }) =
        (stepper.program.ops[at], store.tape.pointer, &store.fenced_places());
    let site = variant.probing.sites.range(at + 1..).next();
    let length = op.argument().min(site.map_or(usize::MAX, |site| site - at));
    let length = (length as u64).min(most) as usize;
    let taken = match op.kind() {
        _ if !places.contains(&pointer) => 0,
        Kind::Left => {
            store.tape.pointer -= length.min(pointer - start);
            pointer - store.tape.pointer
        }
        Kind::Right => {
            store.tape.pointer += length.min(end - 1 - pointer);
            store.tape.pointer - pointer
        }
        _ if Watched::of(store, &variant.probing).meets(pointer, pointer) => 0,
        kind => {
            let amount = if kind == Kind::Plus { length as i64 } else { -(length as i64) };
            store.cell_mut().add(&C::from_i64(amount));
            length
        }
    };
    stepper.step += taken as u64;
    stepper.go_to(at + taken);
}
