//! Compiled code. Each instruction is one word, and takes one step.

use super::address::{Cell, WORDS};

use crate::machine::Site;

/// An index into the code.
pub type Ip = u32;

/// Two places that hold no code: the text interpreter, and the end of a `catch`.
pub const INTERPRETER: Ip = 0;
pub const END_OF_CATCH: Ip = 1;
pub const FIRST_CODE: Ip = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct WordId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name {
    pub start: u32,
    pub length: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub op: Op,
    pub site: Site,
    /// The newest local that it can see.
    pub scope: Scope,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Word(WordId),
    Literal(Cell),
    /// Its bits.
    Float(Cell),
    Text {
        usage: Usage,
        address: Cell,
        length: u32,
    },
    Postpone(WordId),
    To(WordId),
    ActionOf(WordId),
    /// The distance counts from this instruction.
    Jump(Flow, i32),
    /// These two do nothing. They give a loop or a choice a step to start with.
    Begin,
    Case,
    EndCase,
    /// From this slot on, makes locals of some zeros and then of items from the stack.
    Bind {
        slot: u16,
        zeros: u16,
        taken: u16,
        newest: Scope,
    },
    Local(u16),
    ToLocal(u16),
    FloatLocal(u16),
    ToFloatLocal(u16),
    LocalAddress(u16),
    Does,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Usage {
    Push,
    Print,
    Abort,
}

/// The word that compiled a jump.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Flow {
    If,
    While,
    Until,
    Else,
    Ahead,
    Again,
    Repeat,
    Of,
    EndOf,
    Do,
    QueryDo,
    PlusDo,
    UnsignedDo,
    MinusDo,
    For,
    Loop,
    PlusLoop,
    MinusLoop,
    Next,
    Leave,
}

/// An index into the dictionary's locals.
pub type Scope = Option<u32>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Local {
    pub name: Name,
    pub slot: u16,
    pub kind: LocalKind,
    pub outer: Scope,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalKind {
    Cell,
    /// Its low cell is in the next slot, which has no name.
    Double,
    Float,
    /// Its name gives its address.
    Variable,
}

/// The code of one colon definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Body {
    pub start: Ip,
    pub end: Ip,
    pub word: WordId,
    /// The `:` or `:noname` that began it.
    pub origin: Site,
    /// Its name in the source. A breakpoint there stops each call.
    pub entry: Site,
    /// Whether a program made it, so that it has no source.
    pub is_generated: bool,
}

impl WordId {
    pub fn token(self) -> Cell {
        WORDS + Cell::from(self.0)
    }
}

impl Flow {
    pub fn name(self) -> &'static str {
        match self {
            Self::If => "if",
            Self::While => "while",
            Self::Until => "until",
            Self::Else => "else",
            Self::Ahead => "ahead",
            Self::Again => "again",
            Self::Repeat => "repeat",
            Self::Of => "of",
            Self::EndOf => "endof",
            Self::Do => "do",
            Self::QueryDo => "?do",
            Self::PlusDo => "+do",
            Self::UnsignedDo => "u+do",
            Self::MinusDo => "-do",
            Self::For => "for",
            Self::Loop => "loop",
            Self::PlusLoop => "+loop",
            Self::MinusLoop => "-loop",
            Self::Next => "next",
            Self::Leave => "leave",
        }
    }

    pub fn opens_count(self) -> bool {
        use Flow::{Do, For, MinusDo, PlusDo, QueryDo, UnsignedDo};
        matches!(self, Do | QueryDo | PlusDo | UnsignedDo | MinusDo | For)
    }

    pub fn closes_count(self) -> bool {
        matches!(self, Self::Loop | Self::PlusLoop | Self::MinusLoop | Self::Next)
    }

    pub fn goes_back(self) -> bool {
        self.closes_count() || matches!(self, Self::Until | Self::Again | Self::Repeat)
    }

    pub fn is_unconditional(self) -> bool {
        use Flow::{Again, Ahead, Else, EndOf, Leave, Repeat};
        matches!(self, Else | Ahead | Again | Repeat | EndOf | Leave)
    }
}

/// Whether a step of `+loop` takes the index across the line between limit − 1 and limit.
#[inline]
pub fn crosses_limit(limit: Cell, index: Cell, by: Cell) -> bool {
    (index.wrapping_sub(limit) ^ Cell::MIN).overflowing_add(by).1
}
