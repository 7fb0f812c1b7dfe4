//! Runs the user's APL on a copy of the state, so that it changes nothing.

use std::time::{Duration, Instant};

use super::{Evaluator, Halt, Next, State};
use crate::apl::error;
use crate::apl::function::Item;
use crate::apl::program::Program;
use crate::machine::long_step::Lookout;
use crate::machine::{Alarm, Console, Failure, Limits};

/// The screen waits for an expression, so it cannot have long.
const LONGEST: Duration = Duration::from_secs(1);
const STEPS_BETWEEN_LOOKS: u64 = 4096;

impl State {
    pub fn evaluate(
        &self,
        text: &str,
        frame: usize,
        program: &Program,
        limits: Limits,
    ) -> Result<Item, Failure> {
        let (mut state, mut console, alarm) =
            (self.stand_in(frame), Console::default(), Alarm::default());
        console.close_input();
        // With its alarm ringing, the evaluator comes back after each primitive.
        alarm.ring();
        let mut evaluator = Evaluator::new(&mut state, program, &mut console, &alarm, limits);
        evaluator.execute(text, 0).map_err(|error| error.to_string())?;
        let start = Instant::now();
        let _lookout = Lookout::post(move || start.elapsed() >= LONGEST);
        while start.elapsed() < LONGEST {
            evaluator.credit = STEPS_BETWEEN_LOOKS;
            evaluator.console.forget_past();
            match (evaluator.run(), &evaluator.state.next) {
                (Halt::Fault, Next::Fault(fault)) => {
                    let is_absent = fault.0.number() == error::value("").number();
                    return Err(Failure { message: fault.0.to_string(), is_absent });
                }
                (Halt::Paused, _) => {}
                (Halt::Input, _) => {
                    return Err("only the program may use files and clocks".to_owned().into());
                }
                _ => {
                    let result = state.stack.pop().filter(|item| item.value().is_some());
                    return result.ok_or_else(|| "that has no result".to_owned().into());
                }
            }
        }
        Err("that takes more than a second to work out".to_owned().into())
    }
}
