//! Takes many turns of a simple loop from its `]`.
//!
//! The optimiser leaves no way into the middle of such a loop, and with wide cells a target can
//! lie billions of steps inside one.

use crate::brainfuck::cell::Cell;
use crate::brainfuck::ir::Variant;
use crate::brainfuck::program::Kind;
use crate::brainfuck::stepper::Stepper;
use crate::machine::Site;

/// With fewer turns left, looking at the loop would not pay.
const FEWEST_TURNS: u64 = 256;

#[inline]
pub fn take<C: Cell>(stepper: &mut Stepper<C>, variant: &Variant, last_step: u64) {
    if C::BITS != Some(8) && stepper.program.ops[stepper.at].kind() == Kind::Close {
        try_turns(stepper, variant, last_step);
    }
}

fn try_turns<C: Cell>(stepper: &mut Stepper<C>, variant: &Variant, last_step: u64) -> Option<()> {
    let traps = &variant.traps;
    let (open, close) = (stepper.program.ops[stepper.at].argument(), stepper.at);
    let store = &mut stepper.store;
    let (mut place, mut amounts) = (store.tape.pointer, Vec::<(usize, i64)>::new());
    for op in &stepper.program.ops[open + 1..close] {
        match op.kind() {
            Kind::Plus => amounts.push((place, 1)),
            Kind::Minus => amounts.push((place, -1)),
            Kind::Left if place > store.tape.start => place -= 1,
            Kind::Right if place + 1 < store.tape.end => place += 1,
            _ => return None,
        }
    }
    let is_watched = traps.slots.iter().any(|slot| {
        let watched =
            store.place_of(&store.tape, slot.index).filter(|_| slot.memory == store.tape.id);
        amounts.iter().any(|(place, _)| Some(*place) == watched)
    });
    let is_trapped = traps.sites.range(Site(open as u32 + 1)..=Site(close as u32)).next().is_some();
    if place != store.tape.pointer || is_watched || is_trapped {
        return None;
    }
    let stride = amounts.iter().filter(|(at, _)| *at == place).map(|(_, amount)| amount).sum();
    let turns = store.cell().times(&C::from_i64(variant.width.turns_per_unit(stride)?));
    let steps = if variant.clock { (close - open) as u64 } else { 0 };
    let turns = turns
        .as_turns()?
        .min((last_step - stepper.step).checked_div(steps).unwrap_or(i64::MAX as u64));
    (turns >= FEWEST_TURNS).then(|| {
        for (place, amount) in amounts {
            store.cells[place].add(&C::from_i64(amount * turns as i64));
        }
        if let Some(tallies) = &mut stepper.tallies {
            tallies.loops[stepper.program.loop_index(close)] += turns;
        }
        stepper.step += (turns * steps).max(1);
    })
}
