//! The commands that move the program.

use super::{Debugger, Outcome, Reply};
use crate::debugger::Honour;
use crate::machine::Goal;
use crate::source::text::parse_count;

pub fn count_or(default: u64, text: &str) -> Result<u64, String> {
    if text.is_empty() { Ok(default) } else { parse_count(text) }
}

fn go(debugger: &mut Debugger, goal: Goal) -> Outcome {
    debugger.go(goal, Honour::Breakpoints);
    Ok(Reply::Moved)
}

pub fn step(debugger: &mut Debugger, count: &str) -> Outcome {
    let step = debugger.machine.step().saturating_add(count_or(1, count)?);
    debugger.go(Goal::Step(step), Honour::Nothing);
    Ok(Reply::Moved)
}

pub fn next(debugger: &mut Debugger, _: &str) -> Outcome {
    go(debugger, debugger.machine.step_over())
}

pub fn finish(debugger: &mut Debugger, _: &str) -> Outcome {
    go(debugger, Goal::DepthBelow(debugger.frame()))
}

pub fn leave(debugger: &mut Debugger, _: &str) -> Outcome {
    go(debugger, debugger.machine.loop_exit().ok_or("the program is not in a loop")?)
}

pub fn continue_(debugger: &mut Debugger, _: &str) -> Outcome {
    go(debugger, Goal::End)
}

pub fn until(debugger: &mut Debugger, location: &str) -> Outcome {
    go(debugger, Goal::Arrive { site: debugger.site_at(location)?, depth: usize::MAX })
}
