//! What an instruction does, with its word looked up.

use crate::forth::parts::address::Cell;
use crate::forth::parts::code::Ip;
use crate::forth::vm::builtin::Builtin;

/// The most locals that one form makes.
pub const MOST_BOUND: u16 = 6;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Form {
    /// Not yet translated.
    Fresh,
    /// Not for the fast loop.
    Slow,
    /// Native code may take over here.
    #[cfg_attr(not(feature = "jit"), expect(dead_code))]
    Gate,
    Nothing,
    Push(Cell),
    PushPair(Cell, Cell),
    /// A word that only changes the stack has its own handler.
    Pure(&'static Builtin),
    Depth,
    Roll,
    Pick,
    Plus(Cell),
    Fetch,
    Store,
    AddTo,
    FetchByte,
    StoreByte,
    FetchPair,
    StorePair,
    Count,
    Move,
    Fill,
    Here,
    Allot,
    Comma,
    CommaByte,
    Emit,
    Print(u8),
    Value(Cell),
    To(Cell),
    /// These six are only for native code.
    PushFloat(Cell),
    FetchFloat,
    StoreFloat,
    FloatValue(Cell),
    ToFloat(Cell),
    Catch,
    ToReturns,
    FromReturns,
    PairToReturns,
    PairFromReturns,
    CopyReturn(u32),
    DropReturns(u32),
    Bind {
        slot: u16,
        taken: u16,
    },
    Local(u16),
    ToLocal(u16),
    Jump(Ip),
    If(Ip),
    Of(Ip),
    Do,
    QueryDo(Ip),
    PlusDo(Ip),
    Loop(Ip),
    PlusLoop(Ip),
    Next(Ip),
    Leave(Ip),
    Call(Ip),
    Does(Ip, Cell),
    Deferred(Cell),
    Execute,
    Exit,
    /// Of zero.
    Throw,
}
