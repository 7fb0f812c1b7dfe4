//! The fast forms. Where one stands for several words, a comment has them: `n` is any constant.

use crate::forth::parts::address::Cell;
use crate::forth::parts::code::Ip;
use crate::forth::parts::range::Range;
use crate::forth::vm::builtin::Builtin;

/// The most steps that one form takes, and the most locals that one makes.
pub const LONGEST_FORM: usize = 4;
pub const MOST_BOUND: u16 = 6;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Form {
    /// Not yet translated.
    Fresh,
    /// For the stepper.
    Slow,
    Nothing,
    Push(Cell),
    PushPair(Cell, Cell),
    /// A word that only changes the stack has its own handler.
    Pure(&'static Builtin),
    Depth,
    Roll,
    Pick,
    /// `n pick`
    PickAt(u32),

    Plus(Cell),
    Test(Range),
    /// `n +`, and so on.
    AddConstant(Cell),
    MultiplyConstant(Cell),
    AndConstant(Cell),
    ShiftRightConstant(u32),
    DivideConstant(Cell),
    ModuloConstant(Cell),
    TestConstant(Range),
    /// `dup 1+`
    DupPlus(Cell),
    /// `dup n +`
    DupAddConstant(Cell),
    /// `over +`
    AddOver,
    /// `i +`
    AddReturn(u32),
    /// `n i +`
    ReturnPlus(u32, Cell),
    /// `cells +`
    Element,
    /// `cells n +`
    ElementOf(Cell),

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
    /// `n @`, and so on.
    FetchAt(Cell),
    StoreAt(Cell),
    AddAt(Cell),
    /// `dup @`
    DupFetch,
    /// `cell+ @`
    FetchField(Cell),
    /// `+ @`
    FetchSum,
    /// `+ c@`
    FetchByteSum,
    /// `cells + @`
    FetchElement,
    /// `cells n + @`
    FetchElementOf(Cell),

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
    /// `a b`
    Locals(u16, u16),
    /// `a +`
    AddLocal(u16),
    ToLocal(u16),

    Jump(Ip),
    If(Ip),
    /// `= if`, and so on.
    IfEqual(Ip),
    IfUnequal(Ip),
    IfLess(Ip),
    IfGreater(Ip),
    IfAtMost(Ip),
    IfAtLeast(Ip),
    /// `0= if`
    IfTest(Ip, Range),
    /// `n < if`
    IfConstant(Ip, Range),
    /// `dup if`
    DupIf(Ip),
    /// `dup 0= if`
    DupIfTest(Ip, Range),
    /// `dup n < if`
    DupIfConstant(Ip, Range),
    Of(Ip),
    Do,
    QueryDo(Ip),
    PlusDo(Ip),
    Loop(Ip),
    PlusLoop(Ip),
    /// `n +loop`
    LoopBy(Ip, Cell),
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
