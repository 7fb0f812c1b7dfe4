//! The commands that ask about calls, and about where a value is from.

use super::answer::Reply;
use super::moves::{count_or, output_byte};
use super::points::split_condition;
use super::refusal::Outcome;
use crate::debugger::Debugger;
use crate::machine::{Probe, Trigger};
use crate::source::text::grouped;

const CALLS_LISTED: u64 = 20;

/// They are all held until they are listed.
const MOST_CALLS: u64 = 100_000;

/// With the line that says where it was cut, that makes twenty.
pub const WHY_ROWS: usize = 19;

pub fn callees(debugger: &mut Debugger, count: &str) -> Outcome {
    let most = Some(count_or(CALLS_LISTED, count)?).filter(|most| (1..=MOST_CALLS).contains(most));
    debugger
        .find_callees(most.ok_or_else(|| {
            format!("from 1 to {} calls are listed at a time", grouped(MOST_CALLS))
        })? as usize);
    Ok(Reply::Moved)
}

pub fn calls(debugger: &mut Debugger, text: &str) -> Outcome {
    let (name, condition) = split_condition(text)?;
    let site = debugger
        .view()
        .function_site(name)
        .ok_or_else(|| format!("the program has no function `{name}`"))?;
    debugger.find_calls(Probe::new(Trigger::Site(site), condition), CALLS_LISTED as usize)?;
    Ok(Reply::Moved)
}

pub fn why(debugger: &mut Debugger, text: &str) -> Outcome {
    match output_byte(text)? {
        Some(byte) => debugger.find_why_output(byte, WHY_ROWS)?,
        None => debugger.find_why(debugger.locate(text)?, WHY_ROWS),
    }
    Ok(Reply::Moved)
}
