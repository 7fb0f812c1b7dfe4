//! What a call in progress can name: its locals, and the indexes of its loops.

use std::collections::BTreeMap;

use super::Vm;
use super::dictionary::Kind;
use super::input::Input;
use crate::forth::parts::address::Cell;
use crate::forth::parts::code::{Flow, Ip, Op};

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
        let (dictionary, ip) = (&self.dictionary, self.position(frame));
        let base =
            self.calls.get(frame).map_or(self.registers.locals_base, |call| call.locals_base);
        let visible = dictionary.locals_in(dictionary.code[ip as usize].scope).map(|(_, local)| {
            let name = String::from_utf8_lossy(dictionary.text(local.name)).into_owned();
            (name, base as usize + usize::from(local.slot))
        });
        visible.filter(|(_, at)| *at < self.locals.height).collect()
    }

    /// Its locals, and then `i`, `j` and `k`.
    pub fn names_in(&self, frame: usize) -> Vec<(String, Cell)> {
        let locals = self.locals_of(frame).into_iter().map(|(name, at)| (name, self.locals[at]));
        let indexes = self.loop_indexes(frame).into_iter().flatten().rev();
        locals.chain(INDEX_NAMES.map(str::to_owned).into_iter().zip(indexes)).collect()
    }

    /// Outermost first.
    fn loop_indexes(&self, frame: usize) -> Option<Vec<Cell>> {
        let base = self.calls.get(frame.checked_sub(1)?)?.returns as usize;
        let index = |own| self.returns.get(base.checked_add_signed(own)?).copied();
        Some(self.loop_heights(self.position(frame))?.into_iter().map_while(index).collect())
    }

    /// How far above the return address each of those lies. It follows the code from its start.
    pub fn loop_heights(&self, here: Ip) -> Option<Vec<isize>> {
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
        Some(loops.into_iter().take_while(|&own| own <= height).collect())
    }
}
