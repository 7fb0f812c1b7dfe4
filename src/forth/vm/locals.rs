//! Compiles the declaration and the use of locals.

use super::Vm;
use super::compiler::LONGEST_NAME;
use super::dictionary::same_name;
use crate::forth::parts::code::{Local, LocalKind, Op};
use crate::forth::parts::throw::{LONG_NAME, Outcome, UNSUPPORTED, throw, throw_with};

pub const MOST_LOCALS: usize = 1000;

impl Vm {
    pub fn find_local(&self, name: &[u8]) -> Option<Local> {
        let mut visible = self.dictionary.locals_in(self.outer.drafts.last()?.scope);
        let found = visible.find(|(_, local)| same_name(self.dictionary.text(local.name), name));
        found.map(|(_, local)| *local)
    }

    pub fn check_locals(&mut self, more: &[Vec<u8>]) -> Outcome {
        let scope = self.draft()?.scope;
        if self.dictionary.locals_in(scope).count() + more.len() > MOST_LOCALS {
            return Err(throw_with(UNSUPPORTED, format!("more than {MOST_LOCALS} locals")));
        }
        let is_too_long = more.iter().any(|name| name.len() > LONGEST_NAME);
        if is_too_long { Err(throw(LONG_NAME)) } else { Ok(()) }
    }

    /// The first of `taken` gets the top of the stack.
    pub fn compile_locals(&mut self, zeros: &[Vec<u8>], taken: &[Vec<u8>]) -> Outcome {
        let mut newest = self.draft()?.scope;
        let first = self.dictionary.locals_in(newest).count();
        self.check_locals(&[zeros, taken].concat())?;
        if zeros.is_empty() && taken.is_empty() {
            return Ok(());
        }
        self.check_room()?;
        let dictionary = self.dictionary_mut();
        for (slot, name) in (first as u16..).zip(zeros.iter().chain(taken)) {
            let name = dictionary.keep_name(name);
            dictionary.locals.push(Local { name, slot, kind: LocalKind::Cell, outer: newest });
            newest = Some(dictionary.locals.len() as u32 - 1);
        }
        let (slot, zeros, taken) = (first as u16, zeros.len() as u16, taken.len() as u16);
        self.compile(Op::Bind { slot, zeros, taken, newest })?;
        self.draft()?.scope = newest;
        Ok(())
    }

    /// Of the local that has so many after it.
    pub fn set_local_kind(&mut self, newer: usize, kind: LocalKind) {
        self.dictionary_mut()
            .locals
            .iter_mut()
            .nth_back(newer)
            .into_iter()
            .for_each(|local| local.kind = kind);
    }

    pub fn compile_local(&mut self, Local { slot, kind, .. }: Local) -> Outcome {
        match kind {
            LocalKind::Cell => self.compile(Op::Local(slot)),
            LocalKind::Double => {
                self.compile(Op::Local(slot + 1)).and_then(|()| self.compile(Op::Local(slot)))
            }
            LocalKind::Float => self.compile(Op::FloatLocal(slot)),
            LocalKind::Variable => self.compile(Op::LocalAddress(slot)),
        }
    }

    pub fn compile_to_local(&mut self, Local { slot, kind, .. }: Local) -> Outcome {
        match kind {
            LocalKind::Cell | LocalKind::Variable => self.compile(Op::ToLocal(slot)),
            LocalKind::Double => {
                self.compile(Op::ToLocal(slot)).and_then(|()| self.compile(Op::ToLocal(slot + 1)))
            }
            LocalKind::Float => self.compile(Op::ToFloatLocal(slot)),
        }
    }
}
