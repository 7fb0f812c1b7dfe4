//! The calls in progress, with their locals and the indexes of their loops.

use crate::forth::Forth;
use crate::forth::parts::code::{FIRST_CODE, Ip, LocalKind, Op};
use crate::forth::parts::number::shown;
use crate::forth::parts::sites::quiet;
use crate::forth::vm::Vm;
use crate::forth::vm::dictionary::Kind;
use crate::machine::{Callee, Calls, Files, Frame, Notation, Sites, Value};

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
        // Those that it has taken from the stack stand in its heading.
        let arguments = argument_slots(vm, frame).len();
        let (locals, names) =
            (vm.locals_of(frame).len(), vm.names_in(frame).into_iter().enumerate());
        let names = names
            .filter(|(at, _)| !(locals.saturating_sub(arguments)..locals).contains(at))
            .map(|(_, name)| name)
            .take(NAMES_IN_DETAIL);
        let names =
            names.map(|(name, value)| format!("{name}={}", vm.shown_bound(value).brief(false)));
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
        vm.outer.drafts.last().filter(|_| vm.is_compiling() && input == vm.outer.inputs.last());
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
    let is_macro = written
        .is_some_and(|id| vm.dictionary.builtin(id).is_none() && vm.dictionary.is_immediate(id));
    (is_macro || instruction.site == quiet(instruction.site)).then(|| vm.spell(instruction))
}

/// The locals that a definition has begun by making of its arguments, from the deepest item up.
fn argument_slots(vm: &Vm, frame: usize) -> Vec<usize> {
    let ip = vm.position(frame);
    let base =
        vm.calls.get(frame).map_or(vm.registers.locals_base, |call| call.locals_base) as usize;
    // Typed locals are made one at a time, and are then shown by name.
    let is_whole = |scope| {
        let next =
            vm.dictionary.body_at(ip).map(|body| vm.dictionary.code[body.start as usize + 1]);
        vm.dictionary.locals_in(scope).all(|(_, local)| local.kind == LocalKind::Cell)
            && next.is_some_and(|next| next.site != quiet(next.site))
    };
    match vm
        .dictionary
        .body_at(ip)
        .filter(|body| body.start < ip)
        .map(|body| vm.dictionary.code[body.start as usize].op)
    {
        Some(Op::Bind { zeros, taken, newest, .. }) if is_whole(newest) => {
            (0..usize::from(taken)).rev().map(|at| base + usize::from(zeros) + at).collect()
        }
        _ => Vec::new(),
    }
}

impl Calls for Forth {
    fn notation(&self) -> Notation {
        Notation::Stack
    }

    fn callee(&self, frame: usize) -> Callee {
        let vm = &self.vm;
        let mut arguments: Vec<_> = argument_slots(vm, frame)
            .into_iter()
            .filter_map(|at| vm.locals.get(at).copied().map(shown))
            .collect();
        // The call itself has pushed the address of such a word's data.
        let is_after_does = vm.registers.ip > FIRST_CODE
            && vm.dictionary.code[vm.registers.ip as usize - 1].op == Op::Does;
        let body = vm.dictionary.body_at(vm.position(frame)).filter(|_| !is_after_does);
        let names: Vec<_> = body
            .map_or(Vec::new(), |body| vm.argument_names(body))
            .into_iter()
            .map(str::to_owned)
            .collect();
        if frame == vm.calls.height && body.is_some_and(|body| body.start == vm.registers.ip) {
            arguments.extend(
                vm.stack
                    .iter()
                    .skip(vm.stack.height.saturating_sub(names.len()))
                    .copied()
                    .map(shown),
            );
        }
        Callee {
            arguments,
            names,
            has_result: false,
            stack: Some(vm.stack.height.saturating_sub(is_after_does.into())),
        }
    }

    fn may_have_returned(&self) -> bool {
        let (dictionary, ip) = (&self.vm.dictionary, self.vm.registers.ip);
        let may_call = |id| match dictionary.builtin(id) {
            Some(builtin) => matches!(builtin.name, "execute" | "perform" | "catch" | "evaluate"),
            None => matches!(
                dictionary.word(id).kind,
                Kind::Colon(_) | Kind::Does(_) | Kind::Deferred | Kind::Synonym(_)
            ),
        };
        ip <= FIRST_CODE
            || matches!(dictionary.code[ip as usize - 1].op, Op::Word(id) if may_call(id))
    }

    fn result(&self) -> Option<Value> {
        None
    }
}
