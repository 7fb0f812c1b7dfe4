//! The built-in words, in one table.

/// A word that only replaces items of the stack. Its body may fail with `?` and a throw code.
macro_rules! pure {
    ($name:literal, [$($item:pat),+] => $results:expr) => {
        super::Builtin::new(
            $name,
            super::Action::Pure(super::Pure {
                takes: [$(stringify!($item)),+].len() as u32,
                change: |window| {
                    let [$($item),+] = crate::forth::fast::load(window);
                    let results = $results;
                    window[..results.len()].copy_from_slice(&results);
                    Ok(results.len() as u32)
                },
            }),
        )
    };
}

mod arithmetic;
mod compiling;
mod control;
mod defining;
mod doubles;
mod environment;
mod locals;
mod memory;
mod parsing;
mod search;
mod stack;
mod strings;
mod structures;
mod terminal;
mod tools;

use std::sync::LazyLock;

pub use search::traversal;

use super::address::Cell;
use super::throw::Outcome;
use super::vm::Vm;
use crate::machine::{Console, Role};

/// Some items of the stack, the top last, with room above them for the results.
pub type Window = [Cell; 8];

#[derive(Clone, Copy)]
pub struct Builtin {
    pub name: &'static str,
    pub action: Action,
    pub role: Role,
    pub is_immediate: bool,
    pub is_compile_only: bool,
}

#[derive(Clone, Copy)]
pub enum Action {
    Pure(Pure),
    Constant(Cell),
    Plain(fn(&mut Vm) -> Outcome),
    Reads(fn(&mut Vm, &mut Console) -> Outcome),
}

#[derive(Clone, Copy, Debug)]
pub struct Pure {
    pub takes: u32,
    /// Returns the number of results, or a throw code with the window as it was.
    pub change: fn(&mut Window) -> Result<u32, Cell>,
}

/// By name.
pub fn builtins() -> &'static [Builtin] {
    static ALL: LazyLock<Vec<Builtin>> = LazyLock::new(|| {
        let groups = [
            (arithmetic::WORDS, Role::Arithmetic),
            (compiling::WORDS, Role::Function),
            (control::WORDS, Role::Loop),
            (defining::WORDS, Role::Function),
            (doubles::WORDS, Role::Arithmetic),
            (environment::WORDS, Role::InputOutput),
            (locals::WORDS, Role::Function),
            (memory::WORDS, Role::Movement),
            (parsing::WORDS, Role::Function),
            (search::WORDS, Role::Function),
            (stack::WORDS, Role::Stack),
            (strings::WORDS, Role::Movement),
            (structures::WORDS, Role::Function),
            (terminal::WORDS, Role::InputOutput),
            (tools::WORDS, Role::InputOutput),
        ];
        let mut all = Vec::new();
        for (words, role) in groups {
            all.extend(words.iter().map(|word| Builtin { role, ..*word }));
        }
        all.sort_unstable_by_key(|word| word.name);
        all
    });
    &ALL
}

impl Builtin {
    const fn new(name: &'static str, action: Action) -> Self {
        Self { name, action, role: Role::Name, is_immediate: false, is_compile_only: false }
    }

    const fn compile_only(self) -> Self {
        Self { is_compile_only: true, ..self }
    }
}

const fn constant(name: &'static str, value: Cell) -> Builtin {
    Builtin::new(name, Action::Constant(value))
}

const fn word(name: &'static str, action: fn(&mut Vm) -> Outcome) -> Builtin {
    Builtin::new(name, Action::Plain(action))
}

const fn immediate(name: &'static str, action: fn(&mut Vm) -> Outcome) -> Builtin {
    Builtin { is_immediate: true, ..word(name, action) }
}

/// An immediate word that adds to a definition.
const fn compiler(name: &'static str, action: fn(&mut Vm) -> Outcome) -> Builtin {
    immediate(name, action).compile_only()
}
