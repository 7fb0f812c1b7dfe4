//! The words that read the program's own text.

use super::blocks::next_block;
use super::{Entry, compiler, constant, immediate, outside, word};
use crate::forth::parts::address::{Cell, TO_IN, WORD_BUFFER, flag};
use crate::forth::parts::code::{Op, Usage};
use crate::forth::parts::number::character;
use crate::forth::parts::throw::{LONG_STRING, Outcome, throw};
use crate::forth::vm::Vm;
use crate::forth::vm::input::is_space;

#[rustfmt::skip]
pub const WORDS: &[Entry] = &[
    constant(">in", TO_IN),
    immediate("(", |vm| { vm.skip_comment(); Ok(()) }),
    immediate("\\", skip_line),
    immediate("\\g", skip_line),
    immediate("#!", skip_line),
    word("source", |vm| vm.stack.give(vm.source())),
    word("source-id", |vm| vm.stack.push(source_id(vm))),
    outside("refill", |vm, console| vm.try_apply(|vm, []| Ok([flag(vm.refill() || next_block(vm, console)?)]))),
    word("save-input", |vm| vm.stack.give([source_id(vm), vm.source()[0], vm.variable(TO_IN), 3])),
    word("restore-input", restore_input),
    word("parse", |vm| vm.try_apply(|vm, [delimiter]| Ok(vm.parse(matcher(delimiter)).0))),
    word("parse-name", parse_name),
    word("parse-word", parse_name),
    word("name", parse_name),
    word("word", |vm| vm.try_apply(parse_counted)),
    word("char", |vm| vm.try_apply(|vm, []| Ok([next_character(vm)?]))),
    immediate("[char]", |vm| next_character(vm).and_then(|code| vm.give_literals([code]))),
    immediate("s\"", |vm| vm.parse_text(b'"').and_then(|text| give_text(vm, &text))),
    immediate("s\\\"", |vm| { let text = parse_escaped(vm); give_text(vm, &text) }),
    immediate(".\"", |vm| vm.parse_text(b'"').and_then(|text| print_text(vm, &text))),
    immediate(".\\\"", |vm| { let text = parse_escaped(vm); print_text(vm, &text) }),
    immediate(".(", |vm| vm.parse_text(b')').and_then(|text| vm.print(text))),
    compiler("c\"", compile_counted),
    word(",\"", |vm| vm.parse_text(b'"').and_then(|text| keep_counted(vm, &text))),
    word("s,", |vm| vm.pop_string().and_then(|text| keep_counted(vm, &text))),
    word("evaluate", |vm| vm.consume(Vm::evaluate)),
    word("include", |vm| vm.next_name().and_then(|name| vm.include(&name, false))),
    word("require", |vm| vm.next_name().and_then(|name| vm.include(&name, true))),
    word("included", |vm| vm.pop_string().and_then(|name| vm.include(&name, false))),
    word("required", |vm| vm.pop_string().and_then(|name| vm.include(&name, true))),
];

fn skip_line(vm: &mut Vm) -> Outcome {
    vm.skip_line();
    Ok(())
}

fn source_id(vm: &Vm) -> Cell {
    match vm.outer.inputs.last().and_then(|input| input.file) {
        None => -1,
        Some(file) if vm.library.files[file].is_typed() => 0,
        Some(file) => file as Cell + 1,
    }
}

fn restore_input(vm: &mut Vm) -> Outcome {
    let count = vm.stack.pop()?;
    let saved = <[Cell; 3]>::try_from(&*vm.stack.top(count)?).ok();
    vm.stack.height -= count as usize;
    let is_restored =
        saved.is_some_and(|[id, line, to_in]| id == source_id(vm) && vm.go_back_to(line, to_in));
    vm.stack.push(flag(!is_restored))
}

/// A space stands for any white space.
fn matcher(delimiter: Cell) -> impl Fn(u8) -> bool {
    move |byte| Cell::from(byte) == delimiter || delimiter == Cell::from(b' ') && is_space(byte)
}

fn parse_name(vm: &mut Vm) -> Outcome {
    vm.try_apply(|vm, []| Ok(vm.parse_name()))
}

pub fn counted(text: &[u8]) -> Outcome<Vec<u8>> {
    let length = u8::try_from(text.len()).map_err(|_| throw(LONG_STRING))?;
    Ok([&[length], text].concat())
}

fn keep_counted(vm: &mut Vm, text: &[u8]) -> Outcome {
    vm.comma(&counted(text)?).and_then(|_| vm.align())
}

fn parse_counted(vm: &mut Vm, [delimiter]: [Cell; 1]) -> Outcome<[Cell; 1]> {
    vm.skip(matcher(delimiter));
    let [address, length] = vm.parse(matcher(delimiter)).0;
    let mut text = counted(vm.bytes(address, length)?)?;
    text.push(b' ');
    vm.write(WORD_BUFFER, &text).map(|()| [WORD_BUFFER])
}

fn next_character(vm: &mut Vm) -> Outcome<Cell> {
    Ok(character(&vm.next_name()?).map_or(0, |(code, _)| code))
}

fn parse_escaped(vm: &mut Vm) -> Vec<u8> {
    let (mut text, all) = (Vec::new(), vm.parse_area().1);
    let mut rest = all;
    while let Some(&byte) = rest.split_off_first().filter(|&&byte| byte != b'"') {
        let Some(&escape) = (byte == b'\\').then(|| rest.split_off_first()).flatten() else {
            text.push(byte);
            continue;
        };
        let mut digits = |first: u32, base: u32| {
            let values = rest.iter().take(2).map_while(|&digit| char::from(digit).to_digit(base));
            let (code, count) =
                values.fold((first, 0), |(code, n), digit| (code * base + digit, n + 1));
            rest = &rest[count..];
            code as u8
        };
        text.extend((escape == b'm').then_some(b'\r'));
        text.push(match escape {
            b'a' => 7,
            b'b' => 8,
            b'e' => 27,
            b'f' => 12,
            b'l' | b'm' | b'n' => b'\n',
            b'q' => b'"',
            b'r' => b'\r',
            b't' => b'\t',
            b'v' => 11,
            b'z' => 0,
            b'x' => digits(0, 16),
            b'0'..=b'7' => digits((escape - b'0').into(), 8),
            other => other,
        });
    }
    vm.advance(all.len() - rest.len());
    text
}

/// Outside a definition, the text goes on the heap, since programs keep such strings.
fn give_text(vm: &mut Vm, text: &[u8]) -> Outcome {
    if vm.is_compiling() {
        return vm.compile_text(Usage::Push, text);
    }
    vm.try_apply(|vm, []| Ok([vm.keep_on_heap(text)?, text.len() as Cell]))
}

fn print_text(vm: &mut Vm, text: &[u8]) -> Outcome {
    if vm.is_compiling() { vm.compile_text(Usage::Print, text) } else { vm.print(text) }
}

fn compile_counted(vm: &mut Vm) -> Outcome {
    let text = counted(&vm.parse_text(b'"')?)?;
    let address = vm.keep_text(&text)?;
    vm.compile(Op::Literal(address))
}
