//! The calls in progress, with their locals and the indexes of their loops.

use std::collections::BTreeMap;

use crate::forth::address::Cell;
use crate::forth::code::{Flow, Ip, Op};
use crate::forth::dictionary::{Kind, WordId, same_name};
use crate::forth::input::Input;
use crate::forth::runner::Forth;
use crate::forth::sites::quiet;
use crate::forth::vm::Vm;
use crate::machine::{Code, Frame};

pub fn describe(forth: &Forth, frame: usize) -> Frame {
    let (vm, dictionary) = (&forth.vm, &forth.vm.dictionary);
    let (ip, is_innermost) = (vm.position(frame), frame == vm.calls.height);
    if let Some(body) = dictionary.body_at(ip) {
        let instruction = &dictionary.code[ip as usize];
        let span = forth.span_of(instruction.site);
        let written = &forth.sources()[span.file].text()[span.start..span.end];
        let spelling = vm.spell(instruction);
        // The source does not say what a macro has compiled.
        let is_hidden =
            !matches!(instruction.op, Op::Literal(_) | Op::Bind { .. } | Op::Text { .. })
                && !spelling.split(' ').any(|word| same_name(word.as_bytes(), written.as_bytes()))
                && WordId::built_in(&written.to_ascii_lowercase()).is_none();
        return Frame {
            name: dictionary.name_of(body.word),
            span: Some(span),
            site: Some(instruction.site),
            detail: if is_hidden && !body.is_generated {
                format!("→ {spelling}")
            } else {
                String::new()
            },
        };
    }
    let input = vm.input_of(frame);
    let site =
        if is_innermost { vm.site() } else { input.map(|input| quiet(input.place().site())) };
    let name = match input.map(|input| input.file) {
        _ if frame == 0 => "main",
        Some(Some(_)) => "include",
        _ => "evaluate",
    };
    let draft =
        vm.context.drafts.last().filter(|_| vm.is_compiling() && input == vm.context.inputs.last());
    let detail = draft.filter(|draft| {
        draft.first_word != input.map_or(draft.first_word, |input| input.place().site())
    });
    Frame {
        name: name.to_owned(),
        span: site.map(|site| forth.span_of(site)),
        site,
        detail: detail
            .map(|draft| format!("compiling {}", dictionary.name_of(draft.word)))
            .unwrap_or_default(),
    }
}

impl Vm {
    /// What a frame runs next or, in a caller, the call.
    pub fn position(&self, frame: usize) -> Ip {
        self.calls.get(frame).map_or(self.registers.ip, |call| call.caller)
    }

    fn input_of(&self, frame: usize) -> Option<&Input> {
        let inputs = &self.context.inputs;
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
        locals.chain(["i", "j", "k"].map(str::to_owned).into_iter().zip(indexes)).collect()
    }

    /// Outermost first. It follows the code from its start, to see what else is on the return stack.
    fn loop_indexes(&self, frame: usize) -> Option<Vec<Cell>> {
        let (dictionary, here) = (&self.dictionary, self.position(frame));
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
                    height += match id.builtin()?.name {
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
        let base = self.calls.get(frame.checked_sub(1)?)?.returns as usize;
        let index = |&own: &isize| self.returns.get(base.checked_add_signed(own)?).copied();
        Some(loops.iter().take_while(|&&own| own <= height).map_while(index).collect())
    }
}
