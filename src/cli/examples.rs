//! The examples that the welcome screen offers.

use crate::tui::Example;

macro_rules! examples {
    ($($name:literal),*) => {
        &[$(Example { name: $name, text: include_str!(concat!("../../examples/", $name)) }),*]
    };
}

pub const EXAMPLES: &[Example] = examples![
    "hello.bf",
    "cat.bf",
    "sort.bf",
    "maze.bf",
    "stack.bfx",
    "factorial.bfx",
    "fibonacci.bfx",
    "buggy.bfx",
    "apl/trains.apl",
    "apl/life.apl",
    "apl/brainfuck.apl"
];
