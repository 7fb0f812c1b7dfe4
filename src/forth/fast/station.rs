//! The probes at one instruction, as the fast loop judges them. It only counts hits.

use super::watches::Watches;
use crate::forth::parts::address::Stretch;
use crate::forth::probing::{Condition, Sight};
use crate::machine::Gauge;

pub struct Station<Handler> {
    /// What the instruction would have had without them.
    pub then: Handler,
    pub before: Vec<Check>,
    /// For the moment after it has written.
    pub after: Vec<Check>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Check {
    pub probe: usize,
    pub is_turn: bool,
    /// It fires only if the step reads one of these, or has changed one.
    pub bytes: Option<Stretch>,
    pub condition: Condition,
}

/// All that the loop has of the probes.
pub struct Posts<'a, Handler> {
    /// By instruction.
    pub stations: &'a [Option<Box<Station<Handler>>>],
    pub gauges: &'a mut [Gauge],
    pub reads: &'a Watches,
    pub writes: &'a Watches,
    /// Whether the loop has ended at a form that may use watched memory.
    pub has_met_a_watch: bool,
    /// The step at which the present chain of handlers must end.
    pub last_step: u64,
}

impl Check {
    /// Whether it is hit by its condition alone.
    pub fn is_plain(&self) -> bool {
        !self.is_turn && self.bytes.is_none()
    }
}

/// Deals with all of them, or with none and then fails.
#[inline(always)]
pub fn pass(
    checks: &[Check],
    concerns: impl Fn(Stretch) -> bool,
    sight: &impl Sight,
    gauges: &mut [Gauge],
    (step, depth): (u64, usize),
) -> Option<()> {
    let (mut changes, mut truths) = (0_u64, 0_u64);
    for (number, check) in
        checks.iter().enumerate().filter(|(_, check)| check.bytes.is_none_or(&concerns))
    {
        let holds = match sight.depth() < check.condition.depth {
            true => check.is_turn.then_some(false)?,
            false => check.condition.holds::<false>(sight)?,
        };
        if holds != (check.is_turn && gauges.get(check.probe)?.holds) {
            let (gauge, bit) = (gauges.get(check.probe)?, 1_u64.checked_shl(number as u32)?);
            (!holds || gauge.hits < gauge.passes || !gauge.is_due(step, depth)).then_some(())?;
            (changes, truths) = (changes | bit, truths | if holds { bit } else { 0 });
        }
    }
    while changes != 0 {
        let number = changes.trailing_zeros();
        let gauge = &mut gauges[checks[number as usize].probe];
        gauge.holds = truths >> number & 1 == 1;
        if gauge.holds {
            gauge.pass(step, depth);
        }
        changes &= changes - 1;
    }
    Some(())
}
