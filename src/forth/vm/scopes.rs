//! What a call in progress can name: its locals, and the indexes of its loops.

use std::collections::BTreeMap;

use super::dictionary::{Kind, same_name};
use super::input::Input;
use super::{Bound, Vm};
use crate::forth::parts::address::{CELL, Cell, LOCALS};
use crate::forth::parts::code::{Flow, Ip, LocalKind, Op};

pub const INDEX_NAMES: [&str; 3] = ["i", "j", "k"];

impl Vm {
    /// What a frame runs next or, in a caller, the call.
    pub fn position(&self, frame: usize) -> Ip {
        self.calls.get(frame).map_or(self.registers.ip, |call| call.caller)
    }

    pub fn input_of(&self, frame: usize) -> Option<&Input> {
        let inputs = &self.outer.inputs;
        inputs[..inputs.partition_point(|input| input.frame <= frame)].last()
    }

    /// The locals in sight, newest first, each with its place on the stack of locals.
    pub fn locals_of(&self, frame: usize) -> Vec<(String, usize)> {
        self.visible_locals(frame).map(|(name, at, _)| (name, at)).collect()
    }

    fn visible_locals(&self, frame: usize) -> impl Iterator<Item = (String, usize, LocalKind)> {
        let (dictionary, ip) = (&self.dictionary, self.position(frame));
        let base =
            self.calls.get(frame).map_or(self.registers.locals_base, |call| call.locals_base);
        let visible =
            dictionary.locals_in(dictionary.code[ip as usize].scope).map(move |(_, local)| {
                let name = String::from_utf8_lossy(dictionary.text(local.name)).into_owned();
                (name, base as usize + usize::from(local.slot), local.kind)
            });
        visible.filter(|(_, at, _)| *at < self.locals.height)
    }

    /// Its locals, and then `i`, `j` and `k`, as its own code would get them.
    pub fn names_in(&self, frame: usize) -> Vec<(String, Bound)> {
        let ip = self.position(frame);
        let locals = self.visible_locals(frame).filter(|(name, ..)| !name.is_empty());
        let locals = locals.map(|(name, at, kind)| {
            (
                name,
                match kind {
                    LocalKind::Cell => Bound::Cell(self.locals[at]),
                    LocalKind::Double => Bound::Double(
                        self.locals.get(at + 1).copied().unwrap_or(0),
                        self.locals[at],
                    ),
                    LocalKind::Float => Bound::Float(self.locals[at]),
                    LocalKind::Variable => Bound::Cell(LOCALS + CELL * at as Cell),
                },
            )
        });
        let indexes = self
            .returns_of(frame)
            .iter()
            .rev()
            .step_by(2)
            .take(self.open_loops(ip))
            .map(|&index| Bound::Cell(index));
        locals.chain(INDEX_NAMES.map(str::to_owned).into_iter().zip(indexes)).collect()
    }

    /// The return stack as a frame's own code has it.
    pub fn returns_of(&self, frame: usize) -> &[Cell] {
        let callee = self
            .calls
            .get(frame..)
            .unwrap_or_default()
            .iter()
            .find(|call| call.returns != u32::MAX);
        &self.returns[..callee
            .map_or(self.returns.height, |call| self.returns.height.min(call.returns as usize))]
    }

    /// At the start of a definition, how deep the item is that its stack comment gives this name.
    pub fn argument_at(&self, ip: Ip, name: &[u8]) -> Option<usize> {
        let body = self
            .dictionary
            .body_at(ip)
            .filter(|body| body.start == ip && self.find(name).is_none())?;
        self.argument_names(body).iter().rev().position(|own| same_name(own.as_bytes(), name))
    }

    /// The counted loops whose indexes are on the return stack here.
    pub fn open_loops(&self, here: Ip) -> usize {
        self.count_loops(here).unwrap_or(0)
    }

    /// It follows the code from its start.
    fn count_loops(&self, here: Ip) -> Option<usize> {
        let dictionary = &self.dictionary;
        let body = dictionary.body_at(here)?;
        let (mut height, mut landings, mut loops) = (0_isize, BTreeMap::new(), Vec::new());
        for ip in body.start..here {
            match dictionary.code[ip as usize].op {
                Op::Jump(flow, _) if flow.opens_count() => {
                    height += 2;
                    loops.push(height);
                }
                Op::Jump(flow, _) if flow.closes_count() => height = loops.pop()? - 2,
                Op::Jump(flow, distance @ 1..) if flow != Flow::Leave => {
                    landings.insert(ip + distance as Ip, height);
                }
                Op::Word(id) if dictionary.word(id).kind == Kind::Builtin => {
                    height += match dictionary.builtin(id)?.name {
                        ">r" => 1,
                        "2>r" => 2,
                        "r>" | "rdrop" => -1,
                        "2r>" | "2rdrop" | "unloop" => -2,
                        _ => 0,
                    }
                }
                _ => {}
            }
            height = landings.remove(&(ip + 1)).unwrap_or(height);
        }
        Some(loops.into_iter().take_while(|&own| own <= height).count())
    }
}
