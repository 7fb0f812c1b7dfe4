//! What the next step will do, told from its word.

use smallvec::SmallVec;

use crate::forth::parts::address::{CELL, Cell, Stretch};
use crate::forth::parts::code::{INTERPRETER, Op, Usage, WordId};
use crate::forth::vm::Vm;
use crate::forth::vm::builtin::{Action, Builtin, Window};
use crate::forth::vm::dictionary::Kind;
use crate::machine::{Happening, Role};

/// Of deferred words and `execute`, one leading to the next.
const MOST_HOPS: usize = 100;

#[rustfmt::skip]
const PRINTERS: &[&str] = &[
    "emit", "xemit", "type", "cr", "space", "spaces", "page", "at-xy", ".", "?", ".r", "u.", "u.r", "d.", "d.r", "ud.", "ud.r",
    "dec.", "hex.", ".s", "dump", "words", "see", "xt-see", "order", ".(", "f.", "fs.", "fe.", "f.rdp", "f.s", "list", "write-file", "write-line", "emit-file",
];

#[derive(Default)]
pub struct Upcoming {
    pub happening: Option<Happening>,
    pub reads: SmallVec<[Stretch; 2]>,
    /// The word that does the work, and the items of the stack that lead to it.
    pub word: Option<(WordId, usize)>,
}

impl Upcoming {
    pub fn of(vm: &Vm) -> Self {
        let (mut upcoming, ip) = (Self::default(), vm.registers.ip);
        let word = match vm.dictionary.code[ip as usize].op {
            _ if ip == INTERPRETER => vm.word_ahead(),
            Op::Word(id) => Some(id),
            op => {
                match op {
                    Op::End | Op::Does => upcoming.happening = Some(Happening::Return),
                    Op::Text { usage: Usage::Print, .. } => {
                        upcoming.happening = Some(Happening::Output)
                    }
                    Op::ActionOf(id) => {
                        upcoming.reads.push(Stretch::new(vm.dictionary.word(id).body, CELL))
                    }
                    _ => {}
                }
                None
            }
        };
        let mut stack = &vm.stack[..];
        std::iter::successors(word, |&id| upcoming.follow(vm, id, &mut stack))
            .take(MOST_HOPS)
            .count();
        upcoming
    }

    /// Returns the word that this one goes on with.
    fn follow(&mut self, vm: &Vm, id: WordId, stack: &mut &[Cell]) -> Option<WordId> {
        let word = vm.dictionary.word(id);
        self.word = Some((id, vm.stack.height - stack.len()));
        match word.kind {
            Kind::Colon(_) | Kind::Does(_) => self.happening = Some(Happening::Call),
            Kind::Value | Kind::FloatValue => self.reads.push(Stretch::new(word.body, CELL)),
            Kind::TwoValue => self.reads.push(Stretch::new(word.body, 2 * CELL)),
            Kind::Synonym(original) => return Some(original),
            Kind::Deferred => return self.through(vm, word.body),
            _ => match vm.dictionary.builtin(id)? {
                Builtin { name: "execute" | "catch", .. } => {
                    return vm.dictionary.of_token(*stack.split_off_last()?).ok();
                }
                Builtin { name: "perform", .. } => {
                    return self.through(vm, *stack.split_off_last()?);
                }
                builtin => {
                    self.happening = happening(vm, builtin);
                    self.reads.extend(read_by(builtin.name, stack).into_iter().flatten());
                }
            },
        }
        None
    }

    fn through(&mut self, vm: &Vm, address: Cell) -> Option<WordId> {
        self.reads.push(Stretch::new(address, CELL));
        vm.dictionary.of_token(vm.cell(address).ok()?).ok()
    }
}

pub fn prints(name: &str) -> bool {
    PRINTERS.contains(&name)
}

fn happening(vm: &Vm, builtin: &Builtin) -> Option<Happening> {
    match (builtin.name, builtin.action) {
        (_, Action::Reads(_)) => Some(Happening::Input),
        (_, Action::Pure(_) | Action::Constant(_)) => None,
        ("read-file" | "read-line" | "key-file" | "slurp-file" | "slurp-fid", _) => {
            Some(Happening::Input)
        }
        ("exit", _) => Some(Happening::Return),
        (".\"" | ".\\\"", _) => (!vm.is_compiling()).then_some(Happening::Output),
        (name, _) => prints(name).then_some(Happening::Output),
    }
}

/// `+!` counts as a write.
fn read_by(name: &str, stack: &[Cell]) -> [Option<Stretch>; 2] {
    let item = |depth: usize| stack.iter().nth_back(depth).copied();
    let bytes = |length| Some(Stretch::new(item(0)?, length));
    let string = |address, length| Some(Stretch::new(item(address)?, item(length)?));
    match name {
        "@" | "?" | "f@" | "df@" => [bytes(CELL), None],
        "c@" | "count" | "xc@+" => [bytes(1), None],
        "uw@" | "w@" | "sw@" => [bytes(2), None],
        "ul@" | "l@" | "sl@" | "sf@" => [bytes(4), None],
        "2@" => [bytes(2 * CELL), None],
        "move" | "cmove" | "cmove>" => [string(2, 0), None],
        "type" | "holds" | "-trailing" | "dump" | "evaluate" | ">number" | "s>number?"
        | "sliteral" | ">float" | "save-mem" | "string," => [string(1, 0), None],
        "scan" | "skip" | "place" | "+place" | "unescape" | "write-file" | "write-line" => {
            [string(2, 1), None]
        }
        "substitute" => [string(3, 2), None],
        "compare" | "str=" | "str<" | "string-prefix?" | "search" | "replaces" | "capscompare" => {
            [string(3, 2), string(1, 0)]
        }
        _ => [None, None],
    }
}

/// If the next step only rearranges the stack: where the change starts, and the old place of each item from there.
pub fn shuffle(vm: &Vm) -> Option<(usize, Vec<usize>)> {
    let (id, used) = Upcoming::of(vm).word?;
    let (builtin, height) = (
        vm.dictionary.builtin(id).filter(|builtin| builtin.role == Role::Stack)?,
        vm.stack.height - used,
    );
    let deep = || (height.checked_sub(2)?).checked_sub(vm.stack[height - 1].try_into().ok()?);
    match (builtin.name, builtin.action) {
        ("pick", _) => Some((height.checked_sub(1)?, vec![deep()?])),
        ("roll", _) => Some((deep()?, (deep()? + 1..height - 1).chain(deep()).collect())),
        (_, Action::Pure(pure)) => {
            let first = height.checked_sub(pure.takes as usize)?;
            let mut window: Window = std::array::from_fn(|place| place as Cell + 1);
            let count = (pure.change)(&mut window).ok()? as usize;
            Some((first, window[..count].iter().map(|&place| first + place as usize - 1).collect()))
        }
        _ => None,
    }
}
