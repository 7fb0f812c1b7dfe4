//! From text to code. Brackets and statements are found when a file is loaded. The rest waits
//! until a statement runs, since what it means depends on what its names are by then.

mod assignment;
mod code;
mod control;
mod dots;
mod header;
mod keywords;
pub mod lexer;
mod names;
mod operators;
mod parser;
mod phrase;
mod selection;
mod structure;

pub use code::{
    BlockKind, Body, Code, Control, Extent, Header, Late, Line, Mark, Node, Notation, Op, Pattern,
    Resumption, Role, Target, Tree, height,
};
pub use keywords::Keyword;
pub use names::{Class, Fact, Knowledge, Names, Subject};
pub use operators::{Builtin, OPERATORS};
pub use parser::{parse, reparse};
pub use structure::{Form, build};

/// The number of a token in the whole program.
pub type Site = u32;

/// The number of a name.
pub type Name = u32;

/// The parser recurses on brackets and operators, so their nesting is limited.
const DEEPEST: usize = 100;
