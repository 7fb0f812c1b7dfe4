//! What an operator, a run of one, or a loop does with values.

mod flow;
mod preview;

use super::cell::Cell;
use super::program::Kind;
use super::runner::Brainfuck;
use super::stepper::Stepper;
use crate::machine::{Cause, Causes, Deed, Goal, Label, Pending, Site, Slot, Target};
use flow::{Flow, Origin};

impl<C: Cell> Causes for Brainfuck<C> {
    fn idiom_start(&self, ahead: Option<Site>) -> Option<Goal> {
        let Stepper { program, at, step, store, .. } = &self.stepper;
        let kind = program.ops[*at].kind();
        let is_over = |open: usize| {
            ahead.is_none_or(|site| {
                !(open + 1..=program.ops[open].argument()).contains(&(site.0 as usize))
            })
        };
        let loops = program.loops_around(*at).enumerate().take(32);
        let whole = loops.take_while(|&(outwards, open)| {
            (outwards == 0 || is_over(open)) && Flow::of(program, open).is_some()
        });
        match (whole.last(), kind) {
            (Some((_, open)), Kind::Plus | Kind::Minus | Kind::Peek | Kind::Pop) => {
                Some(Goal::Arrive { site: Site(open as u32), depth: store.calls.len() })
            }
            (_, Kind::Plus | Kind::Minus) => Some(Goal::Step(
                step - program.ops[..*at].iter().rev().take_while(|op| op.kind() == kind).count()
                    as u64,
            )),
            _ => None,
        }
    }

    fn cause(&self, target: Target) -> Cause {
        let (stepper, store) = (&self.stepper, &self.stepper.store);
        let (here, top) =
            (stepper.slot_under(&store.tape), store.stack.len().checked_sub(1).map(Slot::on_stack));
        let near = |offset: i64| {
            store.check_index(here.index + offset).ok().map(|index| Slot { index, ..here })
        };
        let index = if let Target::Place(slot) = target { slot.index } else { here.index };
        let adding = |cause| Cause { adds: true, ..cause };
        match stepper.program.ops[stepper.at].kind() {
            Kind::Open if let Some(flow) = Flow::of(&stepper.program, stepper.at) => {
                let (own, mut origins) =
                    (Origin::Cell(index - here.index), flow.origins(index - here.index));
                let adds = origins.remove(&own) || index == here.index;
                let slots = origins.into_iter().filter_map(|origin| {
                    if let Origin::Cell(offset) = origin { near(offset) } else { top }
                });
                let is_used = |slot: &Slot| {
                    !slot.is_a_cell() || !store.get(&store.tape, slot.index).is_zero()
                };
                Cause { adds, ..Cause::new(Deed::Looped, slots.filter(is_used)) }
            }
            Kind::Plus | Kind::Minus => adding(Cause::alone(Deed::Constant)),
            Kind::Peek => adding(Cause::new(Deed::Peeked, top)),
            Kind::Pop => adding(Cause::new(Deed::Popped, top)),
            Kind::Read => Cause::alone(Deed::Read),
            Kind::Write => Cause::new(Deed::Written, [here]),
            Kind::Push => Cause::new(Deed::Pushed, [here]),
            Kind::Return => Cause::new(Deed::Returned, [here]),
            Kind::CallOnNewTape => Cause::new(Deed::Passed, near(index)),
            _ => Cause::alone(Deed::Constant),
        }
    }

    fn preview(&self, labels: &[Label], input: Pending) -> Option<String> {
        preview::next_step(&self.stepper, labels, input)
    }
}
