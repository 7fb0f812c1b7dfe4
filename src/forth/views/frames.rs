//! The calls in progress, with their locals and the indexes of their loops.

use std::collections::BTreeMap;

use crate::forth::address::Cell;
use crate::forth::code::{Flow, Ip, Op};
use crate::forth::dictionary::Kind;
use crate::forth::input::Input;
use crate::forth::runner::Forth;
use crate::forth::sites::quiet;
use crate::forth::vm::Vm;
use crate::machine::{Code, Frame};
use crate::source::Span;

const NAMES_IN_DETAIL: usize = 6;

pub fn describe(forth: &Forth, frame: usize) -> Frame {
    let (vm, dictionary) = (&forth.vm, &forth.vm.dictionary);
    let (ip, is_innermost) = (vm.position(frame), frame == vm.calls.height);
    if let Some(body) = dictionary.body_at(ip) {
        let site = dictionary.code[ip as usize].site;
        let span = forth.span_of(site);
        let word = hidden_word(forth, ip, span)
            .filter(|_| !body.is_generated)
            .map(|word| format!("→ {word}"));
        let names = vm.names_in(frame).into_iter().take(NAMES_IN_DETAIL);
        let names =
            names.map(|(name, value)| format!("{name}={}", vm.explained(value).brief(false)));
        let detail = word.into_iter().chain(names).collect::<Vec<_>>().join("  ");
        return Frame {
            name: dictionary.name_of(body.word),
            span: Some(span),
            site: Some(site),
            detail,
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

/// The instruction, if a macro has compiled it and so the source does not show it.
fn hidden_word(forth: &Forth, ip: Ip, span: Span) -> Option<String> {
    let (vm, instruction) = (&forth.vm, &forth.vm.dictionary.code[ip as usize]);
    let written = vm.find(&forth.sources()[span.file].text().as_bytes()[span.start..span.end]);
    let is_macro =
        written.is_some_and(|id| id.builtin().is_none() && vm.dictionary.is_immediate(id));
    (is_macro || instruction.site == quiet(instruction.site)).then(|| vm.spell(instruction))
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
