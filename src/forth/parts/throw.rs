//! Why a word could not do its work.

use super::address::Cell;
use crate::machine::Site;
use crate::source::text;

pub const ABORT: Cell = -1;
pub const ABORT_WITH_TEXT: Cell = -2;
pub const STACK_OVERFLOW: Cell = -3;
pub const STACK_UNDERFLOW: Cell = -4;
pub const RETURN_OVERFLOW: Cell = -5;
pub const RETURN_UNDERFLOW: Cell = -6;
pub const DICTIONARY_OVERFLOW: Cell = -8;
pub const BAD_ADDRESS: Cell = -9;
pub const DIVISION_BY_ZERO: Cell = -10;
pub const OUT_OF_RANGE: Cell = -11;
pub const UNKNOWN_WORD: Cell = -13;
pub const COMPILE_ONLY: Cell = -14;
pub const BAD_FORGET: Cell = -15;
pub const NO_NAME: Cell = -16;
pub const HOLD_OVERFLOW: Cell = -17;
pub const LONG_STRING: Cell = -18;
pub const LONG_NAME: Cell = -19;
pub const UNSUPPORTED: Cell = -21;
pub const MISMATCH: Cell = -22;
pub const BAD_NUMBER: Cell = -24;
pub const IMBALANCE: Cell = -25;
pub const NESTED_COMPILER: Cell = -29;
pub const NOT_CREATED: Cell = -31;
pub const BAD_NAME: Cell = -32;
pub const BAD_BLOCK: Cell = -35;
pub const FILE_ERROR: Cell = -37;
pub const NO_FILE: Cell = -38;
pub const END_OF_FILE: Cell = -39;
pub const FLOAT_OVERFLOW: Cell = -44;
const FLOAT_UNDERFLOW: Cell = -45;
pub const ORDER_OVERFLOW: Cell = -49;
pub const ORDER_UNDERFLOW: Cell = -50;
pub const OPEN_CONDITIONAL: Cell = -58;
pub const NO_ALLOCATE: Cell = -59;
pub const NO_FREE: Cell = -60;
pub const NO_RESIZE: Cell = -61;
pub const BAD_CHARACTER: Cell = -77;
pub const NO_SUBSTITUTE: Cell = -78;

/// A longer name is cut short in a message.
const QUOTED_CHARACTERS: usize = 60;

pub type Outcome<T = ()> = Result<T, Trouble>;

#[derive(Debug)]
pub enum Trouble {
    Throw(Box<Throw>),
    /// The word reads, and there is nothing to read yet.
    Starved,
    /// The word is a delay that is not yet over.
    Asleep,
    /// The word can be tried again once the data space has this many bytes.
    Short(usize),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Throw {
    pub code: Cell,
    /// What the code alone does not say.
    pub detail: String,
    /// Where and at which step it was first thrown, once it has been caught.
    pub origin: Option<(Site, u64)>,
}

#[cold]
pub fn throw(code: Cell) -> Trouble {
    throw_with(code, "")
}

#[cold]
pub fn throw_with(code: Cell, detail: impl Into<String>) -> Trouble {
    Trouble::Throw(Box::new(Throw { code, detail: detail.into(), origin: None }))
}

pub fn quoted(name: &[u8]) -> String {
    let name = String::from_utf8_lossy(&name[..name.len().min(4 * QUOTED_CHARACTERS)]);
    text::quoted(&name.chars().take(QUOTED_CHARACTERS).collect::<String>())
}

impl Throw {
    pub fn message(&self) -> String {
        let Self { code, detail, .. } = self;
        match (meaning(*code), detail.is_empty()) {
            (Some(meaning), false) if *code != ABORT_WITH_TEXT => {
                format!("{meaning}: {detail} (throw {code})")
            }
            (_, false) => format!("{detail} (throw {code})"),
            (Some(meaning), true) => format!("{meaning} (throw {code})"),
            (None, true) => format!("uncaught exception (throw {code})"),
        }
    }
}

fn meaning(code: Cell) -> Option<&'static str> {
    Some(match code {
        ABORT | ABORT_WITH_TEXT => "aborted",
        STACK_OVERFLOW => "stack overflow",
        STACK_UNDERFLOW => "stack underflow",
        RETURN_OVERFLOW => "return stack overflow",
        RETURN_UNDERFLOW => "return stack underflow",
        DICTIONARY_OVERFLOW => "dictionary overflow",
        BAD_ADDRESS => "invalid address",
        DIVISION_BY_ZERO => "division by zero",
        OUT_OF_RANGE => "result out of range",
        UNKNOWN_WORD => "unknown word",
        COMPILE_ONLY => "only for use in a definition",
        BAD_FORGET => "cannot forget",
        NO_NAME => "a name must follow on the same line",
        HOLD_OVERFLOW => "the pictured number is too long",
        LONG_STRING => "the string is too long",
        LONG_NAME => "the name is too long",
        UNSUPPORTED => "unsupported operation",
        MISMATCH => "control structure mismatch",
        BAD_NUMBER => "invalid number",
        IMBALANCE => "return stack imbalance",
        NESTED_COMPILER => "not possible in a definition",
        NOT_CREATED => "not made by `create`",
        BAD_NAME => "wrong kind of word",
        BAD_BLOCK => "invalid block number",
        FILE_ERROR => "file error",
        FLOAT_OVERFLOW => "float stack overflow",
        FLOAT_UNDERFLOW => "float stack underflow",
        BAD_CHARACTER => "malformed character",
        NO_FILE => "cannot include",
        END_OF_FILE => "unexpected end of file",
        ORDER_OVERFLOW => "the search order is full",
        ORDER_UNDERFLOW => "the search order is empty",
        OPEN_CONDITIONAL => "`[if]` or `[else]` has no `[then]`",
        NO_ALLOCATE => "`allocate` failed",
        NO_FREE => "`free` failed",
        NO_RESIZE => "`resize` failed",
        NO_SUBSTITUTE => "`substitute` failed",
        _ => return None,
    })
}
