//! Words, their names and their code, in flat tables that snapshots can share page by page.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::ops::RangeInclusive;

use rustc_hash::FxBuildHasher;

use super::builtin::{Builtin, Builtins};
use crate::forth::parts::address::{Cell, FIRST_HERE, WORDS, offset};
use crate::forth::parts::code::{
    Body, FIRST_CODE, Instruction, Ip, Local, Name, Op, Scope, WordId,
};
use crate::forth::parts::sites;
use crate::forth::parts::sites::Place;
use crate::forth::parts::throw::{BAD_ADDRESS, Outcome, throw_with};
use crate::machine::Site;

const BUCKETS: usize = 4096;

pub type Wordlist = u32;
pub const FORTH: Wordlist = 0;

#[derive(Clone, Default)]
pub struct Dictionary {
    /// They are the first words.
    pub builtins: Builtins,
    /// Then what has been added since is refused as it was.
    pub is_version_1: bool,
    pub words: Vec<Word>,
    pub names: Vec<u8>,
    /// The newest word for each hash of a name and its list.
    pub buckets: Vec<Option<WordId>>,
    /// Only whole definitions, so it never changes except at its end.
    pub code: Vec<Instruction>,
    pub bodies: Vec<Body>,
    pub locals: Vec<Local>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word {
    pub name: Name,
    pub kind: Kind,
    pub list: Wordlist,
    pub is_immediate: bool,
    pub is_hidden: bool,
    pub holds_a_float: bool,
    /// Where its data starts, if it has any.
    pub body: Cell,
    /// What `here`, the code and the locals had reached before it, for forgetting it.
    pub here: Cell,
    pub code: Ip,
    locals: u32,
    older: Option<WordId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Builtin,
    Unfinished,
    Colon(Ip),
    Created,
    Does(Ip),
    Constant(Cell),
    TwoConstant(Cell, Cell),
    FloatConstant(Cell),
    FloatValue,
    Value,
    TwoValue,
    Deferred,
    Field(Cell),
    Synonym(WordId),
    Vocabulary(Wordlist),
    /// An index into the outer's markers.
    Marker(u32),
}

impl Word {
    pub fn has_data(&self) -> bool {
        use Kind::{Created, Deferred, Does, FloatValue, TwoValue, Value};
        matches!(self.kind, Created | Does(_) | Value | TwoValue | FloatValue | Deferred)
    }
}

pub fn folded(name: &[u8]) -> Cow<'_, [u8]> {
    if name.iter().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase()) {
        return name.into();
    }
    match str::from_utf8(name) {
        Ok(name) => {
            name.chars().flat_map(char::to_lowercase).collect::<String>().into_bytes().into()
        }
        Err(_) => name.to_ascii_lowercase().into(),
    }
}

pub fn same_name(one: &[u8], other: &[u8]) -> bool {
    one.eq_ignore_ascii_case(other) || !one.is_ascii() && folded(one) == folded(other)
}

fn bucket(name: &[u8], list: Wordlist) -> usize {
    FxBuildHasher.hash_one((folded(name), list)) as usize % BUCKETS
}

impl Dictionary {
    /// `traversal` is the code of `traverse-wordlist`.
    pub fn new(builtins: Builtins, traversal: Vec<Op>) -> Self {
        let nothing = Instruction { op: Op::End, site: sites::NOWHERE, scope: None };
        let code = vec![nothing; FIRST_CODE as usize];
        let mut dictionary =
            Self { builtins, buckets: vec![None; BUCKETS], code, ..Self::default() };
        for builtin in builtins.0 {
            let id = dictionary.add(builtin.name.as_bytes(), Kind::Builtin, FORTH, FIRST_HERE);
            dictionary.words[id.0 as usize].is_immediate = builtin.is_immediate;
        }
        let instruction =
            |(ip, op)| Instruction { op, site: Place::Generated(ip).site(), scope: None };
        dictionary.code.extend((FIRST_CODE..).zip(traversal).map(instruction));
        dictionary.bodies.push(Body {
            start: FIRST_CODE,
            end: dictionary.code.len() as Ip,
            word: builtins.of("traverse-wordlist"),
            origin: sites::NOWHERE,
            entry: sites::NOWHERE,
            is_generated: true,
        });
        dictionary
    }

    /// The bytes that the program has added.
    pub fn size(&self) -> usize {
        size_of_val(&self.words[self.builtins.0.len()..])
            + self.names.len()
            + size_of_val(&self.code[..])
            + size_of_val(&self.bodies[..])
            + size_of_val(&self.locals[..])
    }

    pub fn keep_name(&mut self, name: &[u8]) -> Name {
        let start = self.names.len() as u32;
        self.names.extend_from_slice(name);
        Name { start, length: name.len() as u32 }
    }

    pub fn text(&self, name: Name) -> &[u8] {
        &self.names[name.start as usize..][..name.length as usize]
    }

    pub fn add(&mut self, name: &[u8], kind: Kind, list: Wordlist, here: Cell) -> WordId {
        let id = WordId(self.words.len() as u32);
        let word = Word {
            older: if name.is_empty() {
                None
            } else {
                self.buckets[bucket(name, list)].replace(id)
            },
            name: self.keep_name(name),
            kind,
            list,
            is_immediate: false,
            holds_a_float: false,
            is_hidden: kind == Kind::Unfinished,
            body: here,
            here,
            code: self.code.len() as Ip,
            locals: self.locals.len() as u32,
        };
        self.words.push(word);
        id
    }

    pub fn word(&self, id: WordId) -> &Word {
        &self.words[id.0 as usize]
    }

    pub fn word_mut(&mut self, id: WordId) -> &mut Word {
        &mut self.words[id.0 as usize]
    }

    pub fn of_token(&self, token: Cell) -> Outcome<WordId> {
        match offset(token, WORDS) {
            number if number < self.words.len() => Ok(WordId(number as u32)),
            _ => Err(throw_with(BAD_ADDRESS, format!("{token} is not an execution token"))),
        }
    }

    /// The last of the lists is searched first.
    pub fn find(&self, name: &[u8], lists: &[Wordlist]) -> Option<WordId> {
        lists.iter().rev().find_map(|&list| {
            let newest = self.buckets[bucket(name, list)];
            std::iter::successors(newest, |&id| self.word(id).older).find(|&id| {
                let word = self.word(id);
                word.list == list && !word.is_hidden && same_name(self.text(word.name), name)
            })
        })
    }

    /// The newest, whatever list it is in.
    pub fn find_anywhere(&self, name: &[u8]) -> Option<WordId> {
        self.words
            .iter()
            .rposition(|word| !word.is_hidden && same_name(self.text(word.name), name))
            .map(|number| WordId(number as u32))
    }

    /// What a synonym stands for.
    pub fn meaning(&self, id: WordId) -> WordId {
        match self.word(id).kind {
            Kind::Synonym(original) => original,
            _ => id,
        }
    }

    pub fn is_immediate(&self, name: WordId) -> bool {
        self.word(name).is_immediate || self.word(self.meaning(name)).is_immediate
    }

    /// The named words of a list that are older than this one, newest first.
    pub fn listed(&self, list: Wordlist, before: usize) -> impl Iterator<Item = WordId> {
        (0..before.min(self.words.len()) as u32).rev().map(WordId).filter(move |&id| {
            let word = self.word(id);
            word.list == list && !word.is_hidden && word.name.length > 0
        })
    }

    pub fn name_of(&self, id: WordId) -> String {
        match self.text(self.word(id).name) {
            [] => format!("noname#{}", id.0 as usize + 1 - self.builtins.0.len()),
            name => String::from_utf8_lossy(name).into_owned(),
        }
    }

    pub fn body_at(&self, ip: Ip) -> Option<&Body> {
        self.bodies
            .get(self.bodies.partition_point(|body| body.end <= ip))
            .filter(|body| body.start <= ip)
    }

    /// Where a call of this body stops for a breakpoint: after it has taken its locals.
    pub fn entry_of(&self, body: &Body) -> Ip {
        body.start + Ip::from(matches!(self.code[body.start as usize].op, Op::Bind { .. }))
    }

    /// The sites whose breakpoints stop this instruction.
    pub fn sites_at(&self, ip: Ip) -> [Site; 2] {
        let body = self.body_at(ip).filter(|body| self.entry_of(body) == ip);
        [self.code[ip as usize].site, body.map_or(sites::NOWHERE, |body| body.entry)]
    }

    #[inline]
    pub fn builtin(&self, id: WordId) -> Option<&'static Builtin> {
        self.builtins.get(id)
    }

    pub fn code_of(&self, body: &Body) -> &[Instruction] {
        &self.code[body.start as usize..body.end as usize]
    }

    /// Each from the word that opens it to the one that closes it, in the order of those.
    pub fn loops_in(&self, body: &Body) -> impl Iterator<Item = RangeInclusive<Ip>> {
        (body.start..body.end).filter_map(|ip| match self.code[ip as usize].op {
            Op::Jump(flow, distance @ ..=0) if flow.goes_back() => {
                Some(ip.wrapping_add_signed(distance - 1)..=ip)
            }
            _ => None,
        })
    }

    /// Innermost first.
    pub fn loops_around(&self, ip: Ip) -> impl Iterator<Item = RangeInclusive<Ip>> {
        let loops = self.body_at(ip).into_iter().flat_map(|body| self.loops_in(body));
        loops.filter(move |range| range.contains(&ip) && *range.start() < ip)
    }

    /// Newest first.
    pub fn locals_in(&self, scope: Scope) -> impl Iterator<Item = (u32, &Local)> {
        let numbers = std::iter::successors(scope, |&number| self.locals[number as usize].outer);
        numbers.map(|number| (number, &self.locals[number as usize]))
    }

    /// The word whose data has this address, and how far into that it is.
    pub fn owner(&self, address: Cell) -> Option<(WordId, Cell)> {
        let number = self.words.partition_point(|word| word.here <= address).checked_sub(1)?;
        let word = &self.words[number];
        (word.has_data() && word.body <= address)
            .then(|| (WordId(number as u32), address - word.body))
    }

    /// The same for data that was named afterwards, as in `here 9 allot constant row`.
    pub fn constant_before(&self, address: Cell) -> Option<(WordId, Cell)> {
        let number = self.words.partition_point(|word| word.here <= address);
        let (last, next) = (&self.words[number.checked_sub(1)?], self.words.get(number)?);
        let Kind::Constant(start) = next.kind else { return None };
        (last.body + Cell::from(last.has_data())..=address)
            .contains(&start)
            .then(|| (WordId(number as u32), address - start))
    }

    /// Drops this word and all that came after it.
    pub fn truncate(&mut self, first: WordId) {
        let Word { name, code, locals, .. } = *self.word(first);
        for number in (first.0 as usize..self.words.len()).rev() {
            let Word { name, list, older, .. } = self.words[number];
            if name.length > 0 {
                let bucket = bucket(self.text(name), list);
                self.buckets[bucket] = older;
            }
        }
        self.words.truncate(first.0 as usize);
        self.names.truncate(name.start as usize);
        self.code.truncate(code as usize);
        self.bodies.truncate(self.bodies.partition_point(|body| body.start < code));
        self.locals.truncate(locals as usize);
    }
}
