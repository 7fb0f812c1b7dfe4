//! Turns operators into the IR. It never changes what a program does, nor the steps that it takes.

mod build;
mod clock;
mod draft;
mod ladders;
mod link;
mod loops;
mod repeat;
mod switches;

use super::ir::{Block, Ir, Repeat, Scan, Variant};
use super::program::Program;

/// How to take many turns of a loop from its `]`, with the base pointer at the cell that it tests.
pub enum Turns {
    Steady(Repeat),
    Scan(Scan),
}

pub fn optimize(program: &Program, variant: Variant) -> Ir {
    let mut nodes = build::build(program, &variant);
    if variant.has_repeats() {
        nodes = ladders::add_repeats(nodes, variant.width);
        nodes = switches::add_repeats(nodes, &variant);
    }
    if variant.clock {
        nodes = clock::place_ticks(nodes, &variant);
    }
    link::link(nodes, program, variant)
}

/// There are some for every loop that the IR has no way into.
pub fn turns(program: &Program, variant: &Variant, close: usize) -> Option<Turns> {
    match build::body(program, variant, close)? {
        (body, 0) => loops::steady_turns(&body, 0, variant).map(Turns::Steady),
        (body, stride) => loops::scan(&body, 0, stride, variant).map(Turns::Scan),
    }
}

/// All that a loop does once it is entered, if that is a block, with the base at the cell that it tests.
pub fn whole_loop(program: &Program, variant: &Variant, close: usize) -> Option<Block> {
    let (body, 0) = build::body(program, variant, close)? else { return None };
    loops::multiplication(&body, 0, variant.width).or_else(|| loops::settling(&body, 0, variant))
}
