//! The calls in progress, with their locals and the indexes of their loops.

use crate::forth::Forth;
use crate::forth::parts::code::Ip;
use crate::forth::parts::sites::quiet;

use crate::machine::{Files, Frame, Sites};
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
