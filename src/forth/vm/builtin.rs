//! What a built-in word is. The words themselves are given to the dictionary.

use super::Vm;
use crate::forth::parts::address::Cell;
use crate::forth::parts::code::WordId;
use crate::forth::parts::throw::Outcome;
use crate::machine::{Console, Role};
use std::hash::{Hash, Hasher};

/// Some items of the stack, the top last, with room above them for the results.
pub type Window = [Cell; 8];

#[derive(Clone, Copy)]
pub struct Builtin {
    pub name: &'static str,
    pub action: Action,
    pub role: Role,
    pub is_immediate: bool,
    pub is_compile_only: bool,
    /// Only if that is always the same, and it touches nothing else but memory and the output.
    pub effect: Option<Effect>,
}

/// The items that a word takes and gives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effect {
    pub cells: (u8, u8),
    pub floats: (u8, u8),
    pub uses_memory: bool,
}

impl Builtin {
    #[inline(always)]
    pub fn pure(&self) -> Option<Pure> {
        if let Action::Pure(pure) = self.action { Some(pure) } else { None }
    }
}

impl PartialEq for Builtin {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Builtin {}

impl Hash for Builtin {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.name.hash(hasher);
    }
}

#[derive(Clone, Copy)]
pub enum Action {
    Pure(Pure),
    Constant(Cell),
    Plain(fn(&mut Vm) -> Outcome),
    Reads(fn(&mut Vm, &mut Console) -> Outcome),
    /// It may use files or clocks.
    Outside(fn(&mut Vm, &mut Console) -> Outcome),
}

/// A word that only changes the stack.
#[derive(Clone, Copy)]
pub struct Pure {
    pub takes: u32,
    pub change: fn(&mut Window) -> Result<u32, Cell>,
}

/// By name.
#[derive(Clone, Copy, Default)]
pub struct Builtins(pub &'static [Builtin]);

impl Builtins {
    #[inline]
    pub fn get(self, id: WordId) -> Option<&'static Builtin> {
        self.0.get(id.0 as usize)
    }

    /// The name must be in lower case.
    pub fn find(self, name: &str) -> Option<WordId> {
        self.0
            .binary_search_by_key(&name, |builtin| builtin.name)
            .ok()
            .map(|number| WordId(number as u32))
    }

    pub fn of(self, name: &str) -> WordId {
        self.find(name).expect("the word is built in")
    }
}
