//! Word lists, the search order, and names as values.

use super::{Entry, constant, word};
use crate::forth::parts::address::{Cell, FILES, NAMES, WORDLISTS, flag, offset};
use crate::forth::parts::code::{FIRST_CODE, Flow, Op, WordId};
use crate::forth::parts::throw::{
    BAD_ADDRESS, ORDER_OVERFLOW, ORDER_UNDERFLOW, Outcome, throw, throw_with,
};
use crate::forth::vm::Vm;
use crate::forth::vm::builtin::Builtins;
use crate::forth::vm::dictionary::{FORTH, Kind, Wordlist};

pub const LONGEST_ORDER: usize = 64;

#[rustfmt::skip]
pub const WORDS: &[Entry] = &[
    constant("forth-wordlist", token(FORTH)),
    word("wordlist", |vm| vm.try_apply(|vm, []| Ok([token(new_list(vm)?)]))),
    word("vocabulary", |vm| new_list(vm).and_then(|list| vm.define_next(Kind::Vocabulary(list)))),
    word("forth", |vm| vm.search_first(FORTH)),
    word("only", |vm| set_order(vm, vec![FORTH, FORTH])),
    word("also", |vm| add_to_order(vm, first_list(vm)?)),
    word(">order", |vm| vm.consume(|vm, [list]| add_to_order(vm, list_of(vm, list)?))),
    word("previous", |vm| vm.outer.order.pop().map(drop).ok_or_else(|| throw(ORDER_UNDERFLOW))),
    word("definitions", |vm| first_list(vm).map(|list| vm.registers.current = list)),
    word("get-current", |vm| vm.stack.push(token(vm.registers.current))),
    word("set-current", |vm| vm.consume(|vm, [list]| list_of(vm, list).map(|list| vm.registers.current = list))),
    word("get-order", get_order),
    word("set-order", pop_order),
    word("order", print_order),
    word("find", |vm| vm.try_apply(find)),
    word("search-wordlist", search_wordlist),
    word("find-name", |vm| vm.try_apply(|vm, [address, length]| Ok([vm.find_name(vm.bytes(address, length)?).map_or(0, WordId::token)]))),
    word("name>string", name_to_string),
    word("name>interpret", name_to_token),
    word(">name", name_to_token),
    word("name>int", name_to_token),
    word("name>compile", name_to_compilation),
    word("traverse-wordlist", |vm| vm.stack.peek::<2>().and_then(|_| vm.call(FIRST_CODE))),
    word("(newest)", |vm| vm.try_apply(|vm, [list]| Ok([older(vm, list_of(vm, list)?, usize::MAX)]))),
    word("(older)", |vm| vm.pop_word().and_then(|id| vm.stack.push(older(vm, vm.dictionary.word(id).list, id.0 as usize)))),
];

/// The code of `traverse-wordlist`. It calls the program back, so it must be able to pause.
pub fn traversal(builtins: Builtins) -> Vec<Op> {
    let words = |names: &'static str| names.split(' ').map(|name| Op::Word(builtins.of(name)));
    let mut code: Vec<Op> = words("(newest)").chain([Op::Begin]).chain(words("dup")).collect();
    code.push(Op::Jump(Flow::While, 10));
    code.extend(words("2dup 2>r swap execute 2r> rot").chain([Op::Jump(Flow::While, 3)]));
    code.extend(words("(older)").chain([Op::Jump(Flow::Repeat, -10)]));
    code.extend(words("2drop").chain([Op::End]));
    code
}

impl Vm {
    pub fn search_first(&mut self, list: Wordlist) -> Outcome {
        self.outer.order.pop();
        add_to_order(self, list)
    }
}

const fn token(list: Wordlist) -> Cell {
    WORDLISTS + list as Cell
}

fn list_of(vm: &Vm, token: Cell) -> Outcome<Wordlist> {
    match offset(token, WORDLISTS) {
        list if list < vm.registers.wordlists as usize => Ok(list as Wordlist),
        _ => Err(throw_with(BAD_ADDRESS, format!("{token} is not a word list"))),
    }
}

fn new_list(vm: &mut Vm) -> Outcome<Wordlist> {
    if token(vm.registers.wordlists) == FILES {
        return Err(vm.out_of_room());
    }
    vm.registers.wordlists += 1;
    Ok(vm.registers.wordlists - 1)
}

pub fn first_list(vm: &Vm) -> Outcome<Wordlist> {
    vm.outer.order.last().copied().ok_or_else(|| throw(ORDER_UNDERFLOW))
}

fn add_to_order(vm: &mut Vm, list: Wordlist) -> Outcome {
    set_order(vm, [&vm.outer.order[..], &[list]].concat())
}

fn set_order(vm: &mut Vm, order: Vec<Wordlist>) -> Outcome {
    if order.len() > LONGEST_ORDER {
        return Err(throw(ORDER_OVERFLOW));
    }
    vm.outer.order = order;
    Ok(())
}

fn get_order(vm: &mut Vm) -> Outcome {
    let tokens = vm.outer.order.iter().map(|&list| token(list));
    vm.stack.extend(&tokens.chain([vm.outer.order.len() as Cell]).collect::<Vec<_>>())
}

fn pop_order(vm: &mut Vm) -> Outcome {
    let tokens = match vm.stack.pop()? {
        -1 => return set_order(vm, vec![FORTH, FORTH]),
        count => vm.stack.top(count)?.to_vec(),
    };
    vm.stack.height -= tokens.len();
    set_order(vm, tokens.into_iter().map(|token| list_of(vm, token)).collect::<Outcome<_>>()?)
}

fn print_order(vm: &mut Vm) -> Outcome {
    let name = |&list: &Wordlist| {
        let named =
            vm.dictionary.words.iter().rposition(|word| word.kind == Kind::Vocabulary(list));
        match named {
            _ if list == FORTH => "Forth ".to_owned(),
            Some(number) => vm.dictionary.name_of(WordId(number as u32)) + " ",
            None => format!("{} ", token(list)),
        }
    };
    let searched: String = vm.outer.order.iter().rev().map(name).collect();
    vm.print(format!("{searched}    {}", name(&vm.registers.current)))
}

/// The execution token, and 1 if the word is immediate or else −1.
fn found(vm: &Vm, name: WordId) -> [Cell; 2] {
    [vm.dictionary.meaning(name).token(), if vm.dictionary.is_immediate(name) { 1 } else { -1 }]
}

fn find(vm: &mut Vm, [address]: [Cell; 1]) -> Outcome<[Cell; 2]> {
    let length = vm.bytes(address, 1)?[0];
    let name = vm.find_name(vm.bytes(address + 1, length.into())?);
    Ok(name.map_or([address, flag(false)], |name| found(vm, name)))
}

fn search_wordlist(vm: &mut Vm) -> Outcome {
    let [address, length, list] = vm.stack.take()?;
    match vm.dictionary.find(vm.bytes(address, length)?, &[list_of(vm, list)?]) {
        Some(name) => vm.stack.give(found(vm, name)),
        None => vm.stack.push(flag(false)),
    }
}

fn name_to_string(vm: &mut Vm) -> Outcome {
    let id = vm.pop_word()?;
    let name = vm.dictionary.word(id).name;
    vm.stack.give([NAMES + Cell::from(name.start), name.length.into()])
}

fn name_to_token(vm: &mut Vm) -> Outcome {
    let name = vm.pop_word()?;
    vm.stack.push(vm.dictionary.meaning(name).token())
}

fn name_to_compilation(vm: &mut Vm) -> Outcome {
    let name = vm.pop_word()?;
    let action = if vm.dictionary.is_immediate(name) { "execute" } else { "compile," };
    vm.stack
        .give([vm.dictionary.meaning(name), vm.dictionary.builtins.of(action)].map(WordId::token))
}

fn older(vm: &Vm, list: Wordlist, before: usize) -> Cell {
    vm.dictionary.listed(list, before).next().map_or(0, WordId::token)
}
