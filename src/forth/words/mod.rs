//! The built-in words, in one table.

/// A word that only replaces items of the stack. Its body may fail with `?` and a throw code.
macro_rules! pure {
    ($name:literal, [$($item:pat),+] => $results:expr) => {
        {
            struct Word;
            impl super::Change for Word {
                const TAKES: u32 = [$(stringify!($item)),+].len() as u32;

                #[inline(always)]
                fn change(window: &mut super::Window) -> Result<u32, crate::forth::parts::address::Cell> {
                    let [$($item),+] = crate::forth::fast::load(window);
                    let results = $results;
                    window.iter_mut().zip(results.iter()).for_each(|(item, result)| *item = *result);
                    Ok(results.len() as u32)
                }
            }
            super::pure::<Word>($name)
        }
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

use super::fast::{Change, Handler, handle};
use super::parts::address::Cell;
use super::parts::throw::Outcome;
use super::vm::Vm;
use super::vm::builtin::{Action, Builtin, Builtins, Pure, Window};
use super::vm::dictionary::Dictionary;
use crate::machine::Role;

/// A built-in word, and its own fast handler if it only changes the stack.
#[derive(Clone, Copy)]
pub struct Entry(Builtin, Option<Handler>);

pub fn dictionary() -> Dictionary {
    Dictionary::new(builtins(), search::traversal())
}

pub fn builtins() -> Builtins {
    Builtins(&table().0)
}

/// By word.
pub fn handlers() -> &'static [Option<Handler>] {
    &table().1
}

/// By name.
fn table() -> &'static (Vec<Builtin>, Vec<Option<Handler>>) {
    static ALL: LazyLock<(Vec<Builtin>, Vec<Option<Handler>>)> = LazyLock::new(|| {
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
            all.extend(
                words.iter().map(|&Entry(word, handler)| (Builtin { role, ..word }, handler)),
            );
        }
        all.sort_unstable_by_key(|(word, _)| word.name);
        all.into_iter().unzip()
    });
    &ALL
}

impl Entry {
    const fn new(name: &'static str, action: Action) -> Self {
        Self(
            Builtin { name, action, role: Role::Name, is_immediate: false, is_compile_only: false },
            None,
        )
    }

    const fn compile_only(self) -> Self {
        Self(Builtin { is_compile_only: true, ..self.0 }, self.1)
    }
}

const fn pure<C: Change>(name: &'static str) -> Entry {
    Entry(
        Entry::new(name, Action::Pure(Pure { takes: C::TAKES, change: C::change })).0,
        Some(handle::<C>),
    )
}

const fn constant(name: &'static str, value: Cell) -> Entry {
    Entry::new(name, Action::Constant(value))
}

const fn word(name: &'static str, action: fn(&mut Vm) -> Outcome) -> Entry {
    Entry::new(name, Action::Plain(action))
}

const fn immediate(name: &'static str, action: fn(&mut Vm) -> Outcome) -> Entry {
    Entry(Builtin { is_immediate: true, ..word(name, action).0 }, None)
}

/// An immediate word that adds to a definition.
const fn compiler(name: &'static str, action: fn(&mut Vm) -> Outcome) -> Entry {
    immediate(name, action).compile_only()
}
