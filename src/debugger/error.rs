//! What the debugger refuses.

use crate::source::Position;
use crate::system::files;

#[derive(Debug)]
pub enum Error {
    /// The language does not take an expression, and says why.
    Expression(String),
    NotALocation(String),
    /// A line or a column 0.
    CountsFromOne,
    NoSuchFile {
        name: String,
        loaded: Vec<String>,
    },
    PastTheEnd {
        file: String,
        line: usize,
        lines: usize,
    },
    PastTheCode {
        file: String,
        position: Position,
    },
    /// Its ends are in different memories or in the wrong order, or the language has no rows of cells.
    NotARange,
    NoSuchPoint(u32),
    NoSuchDisplay(usize),
    NoSuchLabel(String),
    NoSuchBookmark(String),
    NoSuchFrame {
        number: u64,
        depth: usize,
    },
    NoSuchByte {
        byte: u64,
        written: u64,
    },
    NoSuchItem {
        item: usize,
        items: usize,
    },
    /// An item of the stack, or a local, where only a cell will do.
    NotACell,
    NothingToUndo,
    NotAName(String),
    NameInUse(String),
    NoCellsToName,
    NotInALoop,
    InputHasEnded,
    Running,
    Searching,
    Write(files::WriteError),
}

pub type Result<T = ()> = std::result::Result<T, Error>;
