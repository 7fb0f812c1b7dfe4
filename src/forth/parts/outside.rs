//! What a program has of its files, its blocks and its arguments.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::address::{ARGUMENTS, CELL, Cell};

pub const BLOCK_BYTES: Cell = 1024;
pub const BLOCK_LINE: Cell = 64;

/// No handle is kept, since going back in time could not bring one back.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OpenFile {
    pub name: Rc<str>,
    pub reads: bool,
    pub writes: bool,
    pub position: u64,
    pub has_met_the_end: bool,
    pub ahead: Option<Piece>,
}

/// What was last read of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    pub offset: u64,
    pub bytes: Rc<[u8]>,
    pub is_last: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Blocks {
    /// Unless it is the usual one.
    pub file: Option<Rc<str>>,
    /// By number. A block keeps its address, so a text that is being loaded never moves.
    pub buffers: BTreeMap<Cell, Buffer>,
    pub current: Cell,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Buffer {
    pub address: Cell,
    pub state: BufferState,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BufferState {
    Empty,
    Clean,
    Updated,
}

/// As C has them: a table of addresses that ends in 0, and then the texts, each with a zero byte.
pub fn argument_table(arguments: &[String]) -> Vec<u8> {
    let texts =
        Vec::from_iter(std::iter::once("retape").chain(arguments.iter().map(String::as_str)));
    let first = ARGUMENTS + CELL * (texts.len() as Cell + 1);
    let addresses = texts
        .iter()
        .scan(first, |next, text| Some(std::mem::replace(next, *next + text.len() as Cell + 1)));
    addresses
        .chain([0])
        .flat_map(Cell::to_le_bytes)
        .chain(texts.iter().flat_map(|text| text.bytes().chain([0])))
        .collect()
}
