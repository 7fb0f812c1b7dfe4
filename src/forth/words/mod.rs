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
mod blocks;
mod characters;
mod compiling;
mod control;
mod defining;
mod doubles;
mod effects;
mod environment;
mod extras;
mod facility;
mod files;
mod floats;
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
use super::vm::builtin::{Action, Builtin, Builtins, Effect, Pure, Window};
use super::vm::dictionary::Dictionary;
use crate::machine::{Console, Role};

/// A built-in word, and its own fast handler if it only changes the stack.
#[derive(Clone, Copy)]
pub struct Entry(Builtin, Option<Handler>);

pub fn dictionary(is_version_1: bool) -> Dictionary {
    static FIRST: LazyLock<Vec<Builtin>> = LazyLock::new(|| table(true));
    let builtins = if is_version_1 { Builtins(&FIRST) } else { builtins() };
    Dictionary { is_version_1, ..Dictionary::new(builtins, search::traversal(builtins)) }
}

pub fn builtins() -> Builtins {
    static ALL: LazyLock<Vec<Builtin>> = LazyLock::new(|| table(false));
    Builtins(&ALL)
}

/// By name.
pub fn handlers() -> &'static [(&'static str, Handler)] {
    static ALL: LazyLock<Vec<(&str, Handler)>> = LazyLock::new(|| {
        let entries = FIRST_GROUPS.iter().chain(LATER_GROUPS).flat_map(|(words, _)| *words);
        let mut all = Vec::from_iter(entries.filter_map(|entry| Some((entry.0.name, entry.1?))));
        all.sort_unstable_by_key(|(name, _)| *name);
        all
    });
    &ALL
}

/// A word's token is its place among these, so recordings of version 1 need them just as they are.
const FIRST_GROUPS: &[(&[Entry], Role)] = &[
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

const LATER_GROUPS: &[(&[Entry], Role)] = &[
    (blocks::WORDS, Role::InputOutput),
    (characters::WORDS, Role::Movement),
    (extras::WORDS, Role::Movement),
    (extras::COMPILING, Role::Function),
    (facility::WORDS, Role::InputOutput),
    (files::WORDS, Role::InputOutput),
    (floats::WORDS, Role::Arithmetic),
    (floats::DEFINING, Role::Function),
];

/// By name.
fn table(is_version_1: bool) -> Vec<Builtin> {
    let groups = FIRST_GROUPS.iter().chain(if is_version_1 { &[] } else { LATER_GROUPS });
    let mut all = Vec::from_iter(groups.flat_map(|&(words, role)| {
        words.iter().map(move |&Entry(word, _)| Builtin { role, ..word })
    }));
    all.sort_unstable_by_key(|word| word.name);
    effects::fill_in(&mut all);
    all
}

impl Entry {
    const fn new(name: &'static str, action: Action) -> Self {
        Self(
            Builtin {
                name,
                action,
                role: Role::Name,
                is_immediate: false,
                is_compile_only: false,
                effect: None,
            },
            None,
        )
    }

    const fn with_floats(self, floats: (usize, usize)) -> Self {
        Self(
            Builtin {
                effect: Some(Effect {
                    cells: (0, 0),
                    floats: (floats.0 as u8, floats.1 as u8),
                    uses_memory: false,
                }),
                ..self.0
            },
            self.1,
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

const fn outside(name: &'static str, action: fn(&mut Vm, &mut Console) -> Outcome) -> Entry {
    Entry::new(name, Action::Outside(action))
}

const fn immediate(name: &'static str, action: fn(&mut Vm) -> Outcome) -> Entry {
    Entry(Builtin { is_immediate: true, ..word(name, action).0 }, None)
}

/// An immediate word that adds to a definition.
const fn compiler(name: &'static str, action: fn(&mut Vm) -> Outcome) -> Entry {
    immediate(name, action).compile_only()
}
