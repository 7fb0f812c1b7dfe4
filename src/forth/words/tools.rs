//! The words that show the stack, memory and definitions.

use super::search::first_list;
use super::{Entry, word};
use crate::forth::parts::address::{BASE, Cell};
use crate::forth::parts::code::WordId;
use crate::forth::parts::number::format;
use crate::forth::parts::throw::{LONG_STRING, Outcome, throw};
use crate::forth::vm::Vm;

const COLUMNS: usize = 80;
const BYTES_PER_ROW: usize = 16;
const LONGEST_DUMP: Cell = 1 << 20;

#[rustfmt::skip]
pub const WORDS: &[Entry] = &[
    word(".s", print_stack),
    word("dump", |vm| vm.consume(dump)),
    word("words", list_words),
    word("see", |vm| vm.next_word().and_then(|id| see(vm, id))),
    word("xt-see", |vm| vm.pop_word().and_then(|id| see(vm, id))),
];

fn print_stack(vm: &mut Vm) -> Outcome {
    let mut text = format!("<{}> ", vm.stack.height).into_bytes();
    for &item in vm.stack.iter() {
        text.extend(format(item.into(), vm.variable(BASE))?);
        text.push(b' ');
    }
    vm.print(text)
}

fn dump(vm: &mut Vm, [address, length]: [Cell; 2]) -> Outcome {
    let bytes = vm.bytes(address, length)?;
    if length > LONGEST_DUMP {
        return Err(throw(LONG_STRING));
    }
    let row = |(number, bytes): (usize, &[u8])| {
        let codes: Vec<String> = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
        let visible = |&byte: &u8| if matches!(byte, b' '..=b'~') { byte.into() } else { '.' };
        let (start, width) = (address + (number * BYTES_PER_ROW) as Cell, 3 * BYTES_PER_ROW);
        format!(
            "\n{start}: {:width$} {}",
            codes.join(" "),
            String::from_iter(bytes.iter().map(visible))
        )
    };
    vm.print(bytes.chunks(BYTES_PER_ROW).enumerate().map(row).collect::<String>() + "\n")
}

fn list_words(vm: &mut Vm) -> Outcome {
    let (mut text, mut column) = (String::new(), COLUMNS);
    for id in vm.dictionary.listed(first_list(vm)?, usize::MAX) {
        let name = vm.dictionary.name_of(id) + " ";
        column += name.chars().count();
        if column > COLUMNS {
            text.push('\n');
            column = name.chars().count();
        }
        text += &name;
    }
    vm.print(text)
}

fn see(vm: &mut Vm, id: WordId) -> Outcome {
    vm.print(format!("\n{}", vm.describe_word(id)))
}
