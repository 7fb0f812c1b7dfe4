//! The whole state of a Forth system, and the stepper that defines the language.

pub mod builtin;
pub mod comments;
pub mod compiler;
mod decompiler;
pub mod dictionary;
pub mod flow;
mod forget;
mod hints;
pub mod input;
pub mod interpreter;
pub mod locals;
mod mapped;
pub mod memory;
mod outside;
pub mod scopes;
pub mod snapshot;
mod stepper;
pub mod tally;
pub mod trial;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::parts::address::{
    BASE, Cell, DATA, FIRST_HERE, HOLD_END, NEWLINE, RETURNS_BOTTOM, RP0, SP0, STACK_BOTTOM,
    Stretch, VARIABLES, offset,
};
use super::parts::code::{INTERPRETER, Ip, WordId};
use super::parts::float;
use super::parts::heap::Heap;
use super::parts::library::Library;
use super::parts::outside::{Blocks, Buffer, OpenFile};
use super::parts::stack::Stack;
use super::parts::throw::{FLOAT_OVERFLOW, Outcome, RETURN_OVERFLOW, STACK_OVERFLOW, Throw};
use crate::machine::Limits;
use compiler::Draft;
use dictionary::{Dictionary, FORTH, Wordlist};
use input::{Input, Parsed};
use memory::GROWTH;
use tally::Tally;

/// The large parts are shared, so that trying an expression on a copy costs what it changes.
pub struct Vm {
    pub registers: Registers,
    pub stack: Stack<Cell>,
    pub floats: Stack<Cell>,
    pub returns: Stack<Cell>,
    pub locals: Stack<Cell>,
    pub calls: Stack<Call>,
    pub handlers: Stack<Handler>,
    pub data: Rc<Vec<u8>>,
    pub heap: Rc<Heap>,
    pub dictionary: Rc<Dictionary>,
    pub outer: OuterState,
    pub tally: Option<Tally>,

    // The rest is not part of a snapshot.
    pub library: Rc<Library>,
    pub limits: Limits,
    pub may_use_files: bool,
    pub arguments: Rc<[u8]>,
    /// While native code runs, the stacks are not where their addresses lead.
    pub is_lent: bool,
    /// The instruction that the present step carries out.
    pub at: Ip,
    /// Whether the present step has found the room to compile, so that it will not stop halfway.
    pub has_room: bool,
    /// What the present step has written.
    pub output: Vec<u8>,
    /// The word that the present step goes on with, after `execute` or the like.
    pub next_word: Option<WordId>,
    /// The code from here on may have a new meaning, so its fast form is out of date.
    pub stale_from: Ip,
    /// Whether words may have gone, so that others can have their numbers.
    pub has_forgotten: bool,
    /// Names that an expression in the debugger has besides the dictionary's.
    pub bindings: Vec<(String, Bound)>,
    /// The bytes that probes watch for changes, each with its probe.
    pub watched: Vec<(usize, Stretch)>,
    /// Those that the present step may have changed.
    pub overwritten: Vec<Overwritten>,
}

/// What a name in a frame stands for.
#[derive(Clone, Copy)]
pub enum Bound {
    Cell(Cell),
    Double(Cell, Cell),
    Float(Cell),
}

/// What some cells in a row held.
pub struct Overwritten {
    pub probe: usize,
    pub start: Cell,
    pub old: Vec<Cell>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Registers {
    pub step: u64,
    /// What runs next.
    pub ip: Ip,
    /// Where the locals of the innermost call start.
    pub locals_base: u32,
    pub here: Cell,
    pub last_address: Cell,
    pub hold: Cell,
    pub variables: [[u8; 8]; VARIABLES],
    /// The digits that floats are printed with.
    pub precision: u16,
    pub latest: Option<WordId>,
    pub current: Wordlist,
    pub wordlists: Wordlist,
    /// From `nextname`.
    pub given_name: Option<Parsed>,
    /// The first of the library's files that has not been started.
    pub next_file: usize,
    /// Between `]]` and `[[`.
    pub is_postponing: bool,
    pub has_quit: bool,
}

/// The return address itself is on the return stack, where programs expect it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Call {
    pub caller: Ip,
    /// The height of the return stack under that address, or `u32::MAX` for a nested input.
    pub returns: u32,
    /// The caller's.
    pub locals_base: u32,
}

/// What `throw` goes back to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Handler {
    pub resume: Ip,
    pub stack: u32,
    pub floats: u32,
    pub returns: u32,
    pub calls: u32,
    pub inputs: u32,
    pub drafts: u32,
}

/// The outer interpreter's, and whatever else is small enough to copy whole.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct OuterState {
    pub inputs: Vec<Input>,
    pub drafts: Vec<Draft>,
    /// The last is searched first.
    pub order: Vec<Wordlist>,
    pub markers: Vec<Marker>,
    /// The files that `require` passes over, each with the number of words there were before it.
    pub included: BTreeSet<(String, usize)>,
    pub substitutions: BTreeMap<Vec<u8>, Vec<u8>>,
    pub substitution_bytes: usize,
    /// The messages of the codes that `exception` has made.
    pub exceptions: Vec<Parsed>,
    /// So that throwing a caught code again keeps its message.
    pub caught: Throw,
    /// A closed one leaves its place to the next.
    pub files: Vec<Option<OpenFile>>,
    pub blocks: Blocks,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Marker {
    pub order: Vec<Wordlist>,
    pub current: Wordlist,
}

impl OuterState {
    pub fn size(&self) -> usize {
        let drafts: usize = self.drafts.iter().map(Draft::size).sum();
        drafts
            + self.substitution_bytes
            + size_of_val(&self.markers[..])
            + size_of_val(&self.files[..])
            + self.blocks.buffers.len() * size_of::<(Cell, Buffer)>()
    }
}

impl Vm {
    pub fn new(dictionary: Dictionary, limits: Limits) -> Self {
        let cells = (limits.memory.0 / 16 / 8).clamp(64, 1 << 30) as usize;
        let registers = Registers {
            step: 0,
            ip: INTERPRETER,
            locals_base: 0,
            here: FIRST_HERE,
            last_address: FIRST_HERE,
            hold: HOLD_END,
            variables: Default::default(),
            precision: 15,
            latest: None,
            current: FORTH,
            wordlists: FORTH + 1,
            given_name: None,
            next_file: 0,
            is_postponing: false,
            has_quit: false,
        };
        let mut vm = Self {
            registers,
            stack: Stack::new(cells, STACK_OVERFLOW),
            floats: Stack::new(cells, FLOAT_OVERFLOW),
            returns: Stack::new(cells, RETURN_OVERFLOW),
            locals: Stack::new(cells, RETURN_OVERFLOW),
            calls: Stack::new(cells.min(limits.depth), RETURN_OVERFLOW),
            handlers: Stack::new(cells / 4, RETURN_OVERFLOW),
            data: Rc::new(vec![0; offset(FIRST_HERE, DATA) + GROWTH]),
            heap: Rc::default(),
            dictionary: Rc::new(dictionary),
            outer: OuterState { order: vec![FORTH, FORTH], ..OuterState::default() },
            tally: None,
            library: Rc::default(),
            limits,
            may_use_files: true,
            arguments: Rc::default(),
            is_lent: false,
            at: INTERPRETER,
            has_room: false,
            output: Vec::new(),
            next_word: None,
            stale_from: 0,
            has_forgotten: false,
            bindings: Vec::new(),
            watched: Vec::new(),
            overwritten: Vec::new(),
        };
        vm.set_variable(BASE, 10);
        vm.set_variable(NEWLINE, b'\n'.into());
        vm.set_variable(SP0, STACK_BOTTOM);
        vm.set_variable(RP0, RETURNS_BOTTOM);
        vm
    }

    /// A copy to try things on. It has the data stack, but no calls in progress.
    pub fn scratch_copy(&self) -> Self {
        Self {
            stack: self.stack.with(&self.stack),
            floats: self.floats.with(&self.floats),
            arguments: Rc::clone(&self.arguments),
            returns: self.returns.with(&[]),
            locals: self.locals.with(&[]),
            calls: self.calls.with(&[]),
            handlers: self.handlers.with(&[]),
            data: Rc::clone(&self.data),
            heap: Rc::clone(&self.heap),
            dictionary: Rc::clone(&self.dictionary),
            outer: self.outer.clone(),
            tally: None,
            library: Rc::new(self.library.sealed()),
            output: Vec::new(),
            stale_from: 0,
            bindings: Vec::new(),
            watched: Vec::new(),
            overwritten: Vec::new(),
            ..*self
        }
    }

    /// A copy that can go on as this one would, if it reads no more files.
    pub fn full_copy(&self) -> Self {
        Self {
            returns: self.returns.with(&self.returns),
            locals: self.locals.with(&self.locals),
            calls: self.calls.with(&self.calls),
            handlers: self.handlers.with(&self.handlers),
            ..self.scratch_copy()
        }
    }

    pub fn dictionary_mut(&mut self) -> &mut Dictionary {
        Rc::make_mut(&mut self.dictionary)
    }

    /// Replaces some items of the stack with others.
    #[inline]
    pub fn apply<const N: usize, const M: usize>(
        &mut self,
        change: impl FnOnce([Cell; N]) -> [Cell; M],
    ) -> Outcome {
        let items = self.stack.take()?;
        self.stack.give(change(items))
    }

    /// The same, for a change that needs the rest of the machine or may fail.
    #[inline]
    pub fn try_apply<const N: usize, const M: usize>(
        &mut self,
        change: impl FnOnce(&mut Self, [Cell; N]) -> Outcome<[Cell; M]>,
    ) -> Outcome {
        let items = self.stack.take()?;
        self.stack.reserve(M)?;
        let results = change(self, items)?;
        self.stack.give(results)
    }

    /// The same, for a change with no results.
    #[inline]
    pub fn consume<const N: usize>(
        &mut self,
        change: impl FnOnce(&mut Self, [Cell; N]) -> Outcome,
    ) -> Outcome {
        let items = self.stack.take()?;
        change(self, items)
    }

    #[inline]
    pub fn take_floats<const N: usize>(&mut self) -> Outcome<[f64; N]> {
        Ok(self.floats.take()?.map(float::of))
    }

    #[inline]
    pub fn give_floats<const N: usize>(&mut self, numbers: [f64; N]) -> Outcome {
        self.floats.give(numbers.map(float::bits))
    }

    pub fn pop_word(&mut self) -> Outcome<WordId> {
        let token = self.stack.pop()?;
        self.dictionary.of_token(token)
    }

    pub fn print(&mut self, text: impl AsRef<[u8]>) -> Outcome {
        self.output.extend_from_slice(text.as_ref());
        Ok(())
    }
}
