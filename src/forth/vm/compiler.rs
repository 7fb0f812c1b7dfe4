//! Definitions in the making. Each is a draft until its `;`, so they can nest.

use super::Vm;
use super::dictionary::Kind;
use super::flow::Mark;
use super::input::is_space;
use crate::forth::parts::address::{CELL, Cell, STATE, TEXT, aligned, flag, offset};
use crate::forth::parts::code::{Body, Instruction, Ip, Op, Scope, Usage, WordId};
use crate::forth::parts::sites;
use crate::forth::parts::sites::{MOST_CODE, Place, loud, quiet};
use crate::forth::parts::throw::{
    COMPILE_ONLY, LONG_NAME, LONG_STRING, NESTED_COMPILER, Outcome, throw, throw_with,
};
use crate::machine::Site;

pub const LONGEST_NAME: usize = 255;

const MOST_DRAFTS: usize = 64;

/// Enough for whatever one word compiles, so that none stops halfway.
const ROOM_TO_DEFINE: usize = 1024;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Draft {
    pub word: WordId,
    pub code: Vec<Instruction>,
    pub marks: Vec<Mark>,
    /// For each open counted loop, its `leave`s.
    pub leaves: Vec<Vec<usize>>,
    pub scope: Scope,
    /// Whether no code runs on into this place.
    pub is_unreachable: bool,
    /// The names that `(local)` has had so far.
    pub announced: Vec<Vec<u8>>,
    /// The word of a file that was being interpreted at the start.
    pub first_word: Site,
    /// The word that gets this code, for a `does>` outside any definition.
    pub does_for: Option<WordId>,
    origin: Site,
    entry: Site,
    outer_state: Cell,
    outer_latest: Option<WordId>,
}

impl Draft {
    pub fn size(&self) -> usize {
        size_of_val(&self.code[..]) + size_of_val(&self.marks[..])
    }
}

impl Vm {
    pub fn draft(&mut self) -> Outcome<&mut Draft> {
        self.outer.drafts.last_mut().ok_or_else(|| throw_with(COMPILE_ONLY, "none is open"))
    }

    pub(super) fn check_room(&mut self) -> Outcome {
        self.has_room =
            self.has_room || self.dictionary.size() <= MOST_CODE && self.room() >= ROOM_TO_DEFINE;
        if self.has_room { Ok(()) } else { Err(self.out_of_room()) }
    }

    pub fn define(&mut self, name: &[u8], kind: Kind) -> Outcome<WordId> {
        if name.len() > LONGEST_NAME {
            return Err(throw(LONG_NAME));
        }
        self.check_room()?;
        let (list, here) = (self.registers.current, self.registers.here);
        let id = self.dictionary_mut().add(name, kind, list, here);
        self.registers.latest = Some(id);
        Ok(id)
    }

    /// From the input, unless `nextname` has given one.
    pub fn new_name(&mut self) -> Outcome<Vec<u8>> {
        match self.registers.given_name.take() {
            Some([address, length]) => Ok(self.bytes(address, length)?.to_vec()),
            None => self.next_name(),
        }
    }

    pub fn define_next(&mut self, kind: Kind) -> Outcome {
        let name = self.new_name()?;
        self.define(&name, kind).map(drop)
    }

    /// The same for a word with data. No two get the same address.
    pub fn define_with_data(&mut self, kind: Kind, bytes: Cell) -> Outcome<Cell> {
        let (name, free) = (self.new_name()?, aligned(self.registers.here));
        let is_taken = self.dictionary.owner(free).is_some_and(|(_, distance)| distance == 0);
        let body = if is_taken { free + CELL } else { free };
        if (bytes as u64).saturating_add(2 * ROOM_TO_DEFINE as u64) > self.room() as u64 {
            return Err(self.out_of_room());
        }
        let id = self.define(&name, kind)?;
        self.dictionary_mut().word_mut(id).body = body;
        self.allot(body + bytes - self.registers.here)?;
        self.bytes_mut(body, bytes)?.fill(0);
        self.note_use(body);
        Ok(body)
    }

    pub fn start_named_definition(&mut self) -> Outcome {
        self.skip(is_space);
        let is_in_file = self.outer.inputs.last().is_some_and(|input| input.file.is_some())
            && self.registers.given_name.is_none();
        let (address, name) = (self.parse_area().0, self.new_name()?);
        self.start_definition(&name)?;
        if is_in_file {
            self.draft()?.entry = Place::Text(offset(address, TEXT)).site();
        }
        Ok(())
    }

    pub fn start_definition(&mut self, name: &[u8]) -> Outcome<WordId> {
        if self.outer.drafts.len() >= MOST_DRAFTS {
            return Err(throw_with(NESTED_COMPILER, format!("{MOST_DRAFTS} are open already")));
        }
        let (outer_latest, first_word) = (self.registers.latest, self.word_in_file());
        let word = self.define(name, Kind::Unfinished)?;
        let is_nested = !self.outer.drafts.is_empty();
        self.outer.drafts.push(Draft {
            word,
            code: Vec::new(),
            marks: Vec::new(),
            leaves: Vec::new(),
            scope: None,
            is_unreachable: false,
            announced: Vec::new(),
            first_word,
            does_for: None,
            entry: sites::NOWHERE,
            origin: match self.at {
                at if self.dictionary.body_at(at).is_some_and(|body| !body.is_generated) => {
                    self.dictionary.code[at as usize].site
                }
                _ => first_word,
            },
            outer_state: if is_nested { self.variable(STATE) } else { 0 },
            outer_latest: outer_latest.filter(|_| is_nested),
        });
        self.set_variable(STATE, flag(true));
        Ok(word)
    }

    pub fn end_definition(&mut self) -> Outcome<WordId> {
        self.check_structures_closed()?;
        self.compile(Op::End)?;
        let last_word = self.word_in_file();
        let draft = self.outer.drafts.pop().ok_or_else(|| throw(COMPILE_ONLY))?;
        let dictionary = self.dictionary_mut();
        let (start, is_generated) = (dictionary.code.len() as Ip, last_word == draft.first_word);
        for (ip, mut instruction) in (start..).zip(draft.code) {
            if is_generated {
                instruction.site = Place::Generated(ip).site();
            }
            dictionary.code.push(instruction);
        }
        let (word, origin, end) = (draft.word, loud(draft.origin), dictionary.code.len() as Ip);
        dictionary.bodies.push(Body { start, end, word, origin, entry: draft.entry, is_generated });
        let finished = dictionary.word_mut(word);
        (finished.kind, finished.is_hidden) = (Kind::Colon(start), false);
        self.registers.latest = draft.does_for.or(draft.outer_latest).or(Some(word));
        self.set_variable(STATE, draft.outer_state);
        if let Some(created) = draft.does_for {
            self.set_does(created, start);
        }
        Ok(word)
    }

    /// Their words stay hidden and unfinished.
    pub fn drop_drafts(&mut self, kept: usize) {
        if let Some(outermost) = self.outer.drafts.get(kept) {
            self.set_variable(STATE, outermost.outer_state);
            self.outer.drafts.truncate(kept);
            self.registers.is_postponing = false;
        }
    }

    fn word_in_file(&self) -> Site {
        self.file_input().map_or(sites::NOWHERE, |input| input.place().site())
    }

    /// The code belongs to the word that is being interpreted, even if that is a macro.
    pub fn compile(&mut self, op: Op) -> Outcome {
        let builtins = self.dictionary.builtins;
        self.check_room()?;
        let (site, draft) = (self.word_in_file(), self.draft()?);
        let is_repeat = draft.code.last().is_some_and(|last| loud(last.site) == site);
        let site = if is_repeat { quiet(site) } else { site };
        draft.code.push(Instruction { op, site, scope: draft.scope });
        draft.is_unreachable = match op {
            Op::Jump(flow, _) => flow.is_unconditional(),
            Op::Word(id) => builtins.get(id).is_some_and(|builtin| builtin.name == "exit"),
            _ => false,
        };
        Ok(())
    }

    pub fn compile_word(&mut self, id: WordId) -> Outcome {
        let (id, scope) = (self.dictionary.meaning(id), self.draft()?.scope);
        let newest = self.dictionary.locals_in(scope).next().map(|(_, local)| local.slot);
        match newest.filter(|_| {
            self.dictionary.builtin(id).is_some_and(|builtin| builtin.name == "@local0")
        }) {
            Some(slot) => self.compile(Op::Local(slot)),
            None => self.compile(Op::Word(id)),
        }
    }

    /// Compiles them or, outside a definition, pushes them.
    pub fn give_literals<const N: usize>(&mut self, values: [Cell; N]) -> Outcome {
        match self.is_compiling() {
            true => values.into_iter().try_for_each(|value| self.compile(Op::Literal(value))),
            false => self.stack.give(values),
        }
    }

    pub fn postpone(&mut self, name: WordId) -> Outcome {
        let (is_immediate, id) =
            (self.dictionary.is_immediate(name), self.dictionary.meaning(name));
        self.compile(if is_immediate { Op::Word(id) } else { Op::Postpone(id) })
    }

    /// Keeps the text in the data space, which stays aligned.
    pub fn keep_text(&mut self, text: &[u8]) -> Outcome<Cell> {
        self.draft()?;
        if text.len() + ROOM_TO_DEFINE > self.room() {
            return Err(self.out_of_room());
        }
        self.check_room()?;
        let address = self.comma(text)?;
        self.align().map(|()| address)
    }

    pub fn compile_text(&mut self, usage: Usage, text: &[u8]) -> Outcome {
        let length = u32::try_from(text.len()).map_err(|_| throw(LONG_STRING))?;
        let address = self.keep_text(text)?;
        self.compile(Op::Text { usage, address, length })
    }
}
