//! The examples that the welcome screen offers.

use std::sync::Arc;

use crate::source::{Origin, SourceFile};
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
    "apl/brainfuck.apl",
    "forth/hanoi.fs",
    "forth/buggy.fs",
    "forth/life.fs"
];

const LIBRARIES: &[Example] = examples!["forth/apl.fs"];

/// The example, and then any file that it requires.
pub fn files(example: Example) -> Vec<Arc<SourceFile>> {
    let file = |example: &Example| SourceFile::new(example.name, example.text);
    let is_required =
        |library: &SourceFile| example.text.contains(&format!("require {}", library.short_name()));
    let required = LIBRARIES
        .iter()
        .map(file)
        .filter(is_required)
        .map(|file| file.with_origin(Origin::Included));
    [file(&example)].into_iter().chain(required).map(Arc::new).collect()
}
