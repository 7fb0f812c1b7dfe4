//! The debugger's expressions: Forth, run on a copy of the machine.

use crate::forth::Forth;
use crate::forth::parts::address::{BASE, CELL, Cell, DATA, DATA_END, HEAP};
use crate::forth::parts::shown::{self, shown_float};
use crate::forth::parts::throw::{Trouble, quoted};
use crate::forth::text::{Class, scan};
use crate::forth::vm::dictionary::same_name;
use crate::forth::vm::{Vm, trial};
use crate::machine::{Console, Scope, Value};

use crate::forth::vm::trial::MOST_STEPS;

const ITEMS_SHOWN: usize = 20;

fn run(vm: &Vm, text: &str, scope: Scope) -> Result<(Vm, String), String> {
    trial::run(vm, text, scope).map_err(|failure| failure.message)
}

fn top(vm: &Vm) -> Result<Cell, String> {
    trial::top(vm).map_err(|failure| failure.message)
}

/// What it prints or, if nothing, the items that it adds to the stack or else the top one.
pub fn evaluate(vm: &Vm, text: &str, scope: Scope) -> Result<Value, String> {
    let (copy, printed) = run(vm, text, scope)?;
    let full = match copy.stack.get(vm.stack.height..) {
        _ if !printed.is_empty() => printed.trim_start_matches('\n').trim_end().to_owned(),
        _ if copy.stack.height <= vm.stack.height
            && copy.floats[..] != vm.floats[..]
            && let Some(&bits) = copy.floats.last() =>
        {
            return Ok(shown_float(bits));
        }
        Some(added @ [_, .., _]) => {
            let shown = &added[added.len().saturating_sub(ITEMS_SHOWN)..];
            let more = (shown.len() < added.len()).then(|| "…".to_owned());
            let items: Vec<_> = more.into_iter().chain(shown.iter().map(Cell::to_string)).collect();
            items.join(" ")
        }
        _ => return top(&copy).map(|cell| copy.explained(cell)),
    };
    Ok(shown::text(full))
}

/// A word passes if the program has it or mentions it, since it may be defined later.
pub fn check(forth: &Forth, text: &str, scope: Scope) -> Result<(), String> {
    let names = scan(text).into_iter().filter(|token| token.class == Class::Other);
    let is_known = |name: &&str| {
        forth.vm.dictionary.find_anywhere(name.as_bytes()).is_some()
            || forth.names_an_argument(name)
            || scope.labels.iter().any(|label| label.name == *name)
            || !forth.occurrences(name).is_empty()
    };
    match names.map(|token| &text[token.bytes()]).find(|name| !is_known(name)) {
        Some(name) => Err(format!("unknown word: {}", quoted(name.as_bytes()))),
        None => Ok(()),
    }
}

/// That of a variable, a value or a deferred word, or else the one that the text leaves.
fn address(vm: &Vm, text: &str, scope: Scope) -> Result<Cell, String> {
    let word = vm
        .find(text.as_bytes())
        .or_else(|| vm.dictionary.find_anywhere(text.as_bytes()))
        .map(|id| vm.dictionary.word(id));
    let (copy, address) = match word.filter(|word| word.has_data()) {
        Some(word) => return Ok(word.body),
        None => run(vm, text, scope).and_then(|(copy, _)| top(&copy).map(|top| (copy, top)))?,
    };
    let can_change = address == BASE || (DATA..DATA_END).contains(&address) || address >= HEAP;
    let is_there = can_change && !matches!(copy.bytes(address, CELL), Err(Trouble::Throw(_)));
    is_there.then_some(address).ok_or_else(|| no_cell(address))
}

fn no_cell(address: Cell) -> String {
    format!("{address} is not the address of a cell")
}

pub fn locate(forth: &Forth, text: &str, scope: Scope) -> Result<Cell, String> {
    let vm = &forth.vm;
    if vm.names_in(scope.frame).iter().any(|(name, _)| same_name(name.as_bytes(), text.as_bytes()))
    {
        return Err(format!("`{text}` has no address; `{text} 0 +` is the cell that it points to"));
    }
    address(vm, text, scope).or_else(|problem| {
        check(forth, text, scope)?;
        let later = foresee(vm, text).ok_or(problem)?;
        let address = address(&later, text, Scope { frame: later.calls.height, ..scope })?;
        let name = later.label(address).unwrap_or_else(|| text.to_owned());
        forth.caches.foreseen.borrow_mut().insert(address, name);
        Ok(address)
    })
}

/// Runs a copy on until it has all the words of the text, so that they can be watched from here.
fn foresee(vm: &Vm, text: &str) -> Option<Vm> {
    let unknown = scan(text).into_iter().filter(|token| token.class == Class::Other);
    let mut unknown: Vec<&[u8]> = unknown.map(|token| text[token.bytes()].as_bytes()).collect();
    let (mut copy, mut console) = (vm.full_copy(), Console::default());
    let (mut words, last) = (0, copy.registers.step + MOST_STEPS);
    while copy.registers.step < last && !copy.is_finished() {
        copy.step(&mut console).ok()?;
        console.forget_past();
        // A defining word is still at work until the text interpreter has the next word.
        if words != copy.dictionary.words.len()
            && copy.calls.height == copy.outer.inputs.last().map_or(0, |input| input.frame)
        {
            words = copy.dictionary.words.len();
            unknown.retain(|name| {
                copy.dictionary.find(name, &[copy.registers.current]).or(copy.find(name)).is_none()
            });
            if unknown.is_empty() {
                return Some(copy);
            }
        }
    }
    None
}

/// Returns the assignment in a form that needs no labels.
pub fn assign(vm: &mut Vm, text: &str, scope: Scope) -> Result<String, String> {
    let (target, value) = text
        .split_once(" = ")
        .ok_or("usage: set NAME = CODE, set ADDRESS = CODE or set stack[N] = CODE")?;
    let (mut target, code) = (target.trim().to_owned(), value.trim());
    let copy = run(vm, code, scope)?.0;
    let value = match copy.floats.last() {
        Some(&bits) if copy.floats.height > vm.floats.height => bits,
        _ => top(&copy)?,
    };
    let has_label = |text: &str| {
        let is_label = |word: &str| {
            scope.labels.iter().any(|label| same_name(word.as_bytes(), label.name.as_bytes()))
        };
        text.split_whitespace().any(is_label)
    };
    let local = vm
        .locals_of(scope.frame)
        .into_iter()
        .find(|(name, _)| same_name(name.as_bytes(), target.as_bytes()));
    let depth = target.strip_prefix("stack[").and_then(|rest| rest.strip_suffix(']')?.parse().ok());
    if let Some((_, at)) = local {
        vm.locals[at] = value;
    } else if let Some(depth) = depth {
        *vm.stack.iter_mut().nth_back(depth).ok_or("the stack is not that deep")? = value;
    } else {
        let address = address(vm, &target, scope)?;
        if let Err(Trouble::Short(bytes)) = vm.bytes(address, CELL) {
            vm.grow_data(bytes);
        }
        vm.store(address, value).map_err(|_| no_cell(address))?;
        vm.settle();
        if has_label(&target) {
            target = address.to_string();
        }
    }
    // A token's number depends on how many words are built in, which a recording must outlast.
    let keeps_code = vm.dictionary.of_token(value).is_ok() && !has_label(code);
    Ok(if keeps_code { format!("{target} = {code}") } else { format!("{target} = {value}") })
}
