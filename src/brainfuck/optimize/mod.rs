//! Turns operators into the IR. It never changes what a program does, nor the steps that it takes.

mod build;
mod clock;
mod draft;
mod ladders;
mod link;
mod loops;
mod repeat;

use super::ir::{Ir, Variant};
use super::program::Program;

pub fn optimize(program: &Program, variant: Variant) -> Ir {
    let mut nodes = build::build(program, &variant);
    if !variant.counts {
        nodes = ladders::add_repeats(nodes, variant.width);
    }
    if variant.clock {
        nodes = clock::place_ticks(nodes, &variant);
    }
    link::link(nodes, program, variant)
}
