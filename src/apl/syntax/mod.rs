//! From text to code. Brackets and statements are found when a file is loaded. The rest waits
//! until a statement runs, since what it means depends on what its names are by then.

mod assignment;
mod code;
pub mod lexer;
mod names;
mod operators;
mod parser;
mod selection;
mod structure;

pub use code::{Body, Code, Extent, Line, Node, Op, Pattern, Role, Target, Tree};
pub use names::{Class, Names, Subject};
pub use operators::{Builtin, OPERATORS};
pub use parser::parse;
pub use structure::build;

/// The number of a token in the whole program.
pub type Site = u32;

/// The number of a name.
pub type Name = u32;

/// The parser recurses on brackets and operators, so their nesting is limited.
const DEEPEST: usize = 100;
