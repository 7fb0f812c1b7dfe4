//! The text interpreter. Between two steps it stands at the start of its next word.

use super::dictionary::same_name;
use super::input::is_space;
use super::{Bound, Vm};
use crate::forth::parts::address::{BASE, Cell, STATE, TEXT, offset};
use crate::forth::parts::code::{END_OF_CATCH, INTERPRETER, Local, Op, WordId};
use crate::forth::parts::float;
use crate::forth::parts::number;
use crate::forth::parts::number::{Number, halves};
use crate::forth::parts::sites::{Place, quiet};
use crate::forth::parts::throw::{
    COMPILE_ONLY, END_OF_FILE, Outcome, Trouble, UNKNOWN_WORD, quoted, throw_with,
};
use crate::machine::Site;
use crate::source::Origin;
use rustc_hash::FxHashSet;
use std::sync::LazyLock;

/// What a word of the text turns out to be.
enum Meaning {
    Local(Local),
    Float(f64),
    Word(WordId),
    Cells(Cell, Option<Cell>),
}

/// The names of gforth's words that are not built in, in lower case.
const ONLY_IN_GFORTH: &str = include_str!("only_in_gforth.txt");

pub fn unknown(name: &[u8]) -> Trouble {
    throw_with(UNKNOWN_WORD, describe_unknown(name))
}

pub fn describe_unknown(name: &[u8]) -> String {
    static NAMES: LazyLock<FxHashSet<&[u8]>> =
        LazyLock::new(|| ONLY_IN_GFORTH.split_whitespace().map(str::as_bytes).collect());
    let is_known = NAMES.contains(&name.to_ascii_lowercase()[..]);
    quoted(name) + if is_known { ", which gforth has and retape lacks" } else { "" }
}

impl Vm {
    pub fn is_compiling(&self) -> bool {
        self.variable(STATE) != 0
    }

    pub fn is_finished(&self) -> bool {
        self.outer.inputs.is_empty()
    }

    pub fn site(&self) -> Option<Site> {
        let input = self.outer.inputs.last()?;
        Some(match self.registers.ip {
            INTERPRETER if self.is_compiling() => quiet(input.place().site()),
            INTERPRETER => input.place().site(),
            ip => self.dictionary.code[ip as usize].site,
        })
    }

    /// Every site whose breakpoint is hit here, some perhaps twice.
    pub fn sites(&self) -> Option<[Site; 2]> {
        Some(match (self.site()?, self.registers.ip) {
            (site, INTERPRETER) => [site, quiet(site)],
            (_, ip) => self.dictionary.sites_at(ip),
        })
    }

    pub fn find(&self, name: &[u8]) -> Option<WordId> {
        self.find_name(name).map(|id| self.dictionary.meaning(id))
    }

    /// The same, but a synonym is itself.
    pub fn find_name(&self, name: &[u8]) -> Option<WordId> {
        self.dictionary.find(name, &self.outer.order)
    }

    /// The word that is named next in the input.
    pub fn next_word(&mut self) -> Outcome<WordId> {
        let name = self.next_name()?;
        self.find(&name).ok_or_else(|| unknown(&name))
    }

    /// Does all that takes no step: passes over spaces and comments, and ends inputs and catches.
    #[inline]
    pub fn settle(&mut self) {
        while self.registers.ip <= END_OF_CATCH {
            if self.registers.ip == END_OF_CATCH {
                self.end_catch();
            } else if self.reach_word() {
                return;
            }
        }
    }

    /// Returns whether there is nothing more to pass over.
    fn reach_word(&mut self) -> bool {
        let Some(&input) = self.outer.inputs.last() else {
            return !self.start_next_file();
        };
        // Only a trick with return addresses leaves any.
        self.drop_calls(input.frame);
        self.skip(is_space);
        let (address, rest) = self.parse_area();
        let comment = match rest {
            [first @ (b'(' | b'\\'), rest @ ..] if rest.first().is_none_or(|&b| is_space(b)) => {
                self.find(&[*first])
                    .and_then(|id| self.dictionary.builtin(id))
                    .map(|builtin| builtin.name)
            }
            _ => None,
        };
        match (comment, rest.is_empty()) {
            (Some("("), _) => self.skip_comment(),
            (Some(_), _) => {
                self.stand_at(offset(
                    address,
                    if input.file.is_some() { TEXT } else { input.address },
                ));
                self.skip_line()
            }
            (None, false) => {
                let start = if input.file.is_some() { TEXT } else { input.address };
                return self.stand_at(offset(address, start));
            }
            (None, true) if self.refill() => {}
            (None, true) if input.blocks.0 < input.blocks.1 => self.go_to_block(input.blocks.0 + 1),
            (None, true) => match self.open_definition() {
                Some(start) => return self.stand_at(start),
                None => self.end_input(),
            },
        }
        false
    }

    fn stand_at(&mut self, word: usize) -> bool {
        self.outer.inputs.last_mut().map(|input| input.word = word).is_some()
    }

    /// Where a definition starts that the end of this file must not cut short.
    fn open_definition(&self) -> Option<usize> {
        let ([input], Some(draft)) = (&self.outer.inputs[..], self.outer.drafts.last()) else {
            return None;
        };
        let is_typed = self.library.files[input.file?].is_typed();
        match Place::of(draft.first_word) {
            Place::Text(start) if !is_typed => Some(start),
            _ => None,
        }
    }

    fn start_next_file(&mut self) -> bool {
        let mut waiting = self.registers.next_file..self.library.files.len();
        let next = waiting.find(|&file| self.library.files[file].origin() != Origin::Included);
        let Some(file) = next.filter(|_| !self.registers.has_quit) else { return false };
        self.registers.next_file = file + 1;
        self.start_file(file);
        true
    }

    /// Takes the next word. If that is to be executed, it is left in `next_word`.
    pub fn interpret(&mut self) -> Outcome {
        let [address, length] = self.parse_name();
        let name = self.bytes(address, length)?;
        if name.is_empty() {
            return Err(throw_with(END_OF_FILE, "this definition has no `;`"));
        } else if self.registers.is_postponing && name == b"[[" {
            self.registers.is_postponing = false;
            return Ok(());
        }
        match self.meaning(name).ok_or_else(|| unknown(name))? {
            meaning if self.registers.is_postponing => self.postpone_meaning(meaning),
            Meaning::Local(local) => self.compile_local(local),
            Meaning::Float(number) if self.is_compiling() => {
                self.compile(Op::Float(float::bits(number)))
            }
            Meaning::Float(number) => self.give_floats([number]),
            Meaning::Word(id) if !self.is_compiling() => {
                if self.dictionary.builtin(id).is_some_and(|builtin| builtin.is_compile_only) {
                    return Err(throw_with(COMPILE_ONLY, quoted(name)));
                }
                self.next_word = Some(id);
                Ok(())
            }
            Meaning::Word(id) if self.dictionary.is_immediate(id) => {
                self.next_word = Some(id);
                Ok(())
            }
            Meaning::Word(id) => self.compile_word(id),
            Meaning::Cells(only, None) => self.give_literals([only]),
            Meaning::Cells(low, Some(high)) => self.give_literals([low, high]),
        }
    }

    /// The word that the text interpreter is about to execute, if it is.
    pub fn word_ahead(&self) -> Option<WordId> {
        let name = self.parse_area().1.split(|&byte| is_space(byte)).next()?;
        let Meaning::Word(id) = self.meaning(name).filter(|_| !self.registers.is_postponing)?
        else {
            return None;
        };
        (!self.is_compiling() || self.dictionary.is_immediate(id)).then_some(id)
    }

    fn meaning(&self, name: &[u8]) -> Option<Meaning> {
        if let Some(local) = self.find_local(name).filter(|_| self.is_compiling()) {
            return Some(Meaning::Local(local));
        }
        let bound = self.bindings.iter().find(|(bound, _)| same_name(bound.as_bytes(), name));
        if let Some(&(_, bound)) = bound {
            return Some(match bound {
                Bound::Cell(value) => Meaning::Cells(value, None),
                Bound::Double(low, high) => Meaning::Cells(low, Some(high)),
                Bound::Float(bits) => Meaning::Float(float::of(bits)),
            });
        }
        self.find_name(name)
            .map(Meaning::Word)
            .or_else(|| {
                Some(match number::parse(name, self.variable(BASE))? {
                    Number::Single(number) => Meaning::Cells(number, None),
                    Number::Double(number) => {
                        Meaning::Cells(halves(number)[0], Some(halves(number)[1]))
                    }
                })
            })
            .or_else(|| {
                float::literal(name)
                    .filter(|_| self.variable(BASE) == 10 && !self.dictionary.is_version_1)
                    .map(Meaning::Float)
            })
    }

    pub fn postpone_name(&mut self, name: &[u8]) -> Outcome {
        self.postpone_meaning(self.meaning(name).ok_or_else(|| unknown(name))?)
    }

    fn postpone_meaning(&mut self, meaning: Meaning) -> Outcome {
        let values = match meaning {
            Meaning::Word(id) => return self.postpone(id),
            Meaning::Local(local) => [Some(Op::Local(local.slot)), None],
            Meaning::Float(number) => {
                self.compile(Op::Float(float::bits(number)))?;
                return self.compile(Op::Word(self.dictionary.builtins.of("fliteral")));
            }
            Meaning::Cells(first, second) => [Some(first), second].map(|n| n.map(Op::Literal)),
        };
        values.into_iter().flatten().try_for_each(|op| {
            self.compile(op)?;
            self.compile(Op::Word(self.dictionary.builtins.of("literal")))
        })
    }

    /// As `quit` does: gives up every call and input, and any open definition.
    pub fn unwind_everything(&mut self) {
        self.drop_calls(0);
        self.returns.truncate(0);
        self.handlers.truncate(0);
        self.outer.inputs.clear();
        self.note_block();
        self.drop_drafts(0);
        self.set_variable(STATE, 0);
        (self.registers.ip, self.registers.is_postponing) = (INTERPRETER, false);
    }
}
