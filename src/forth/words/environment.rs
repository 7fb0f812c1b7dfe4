//! What the system answers about itself.

use super::search::LONGEST_ORDER;
use super::{Entry, word};
use crate::forth::parts::address::{Cell, HOLD_BYTES, PAD_BYTES, flag};
use crate::forth::parts::throw::Outcome;
use crate::forth::vm::Vm;
use crate::forth::vm::locals::MOST_LOCALS;

const WORD_SETS: &str = "core core-ext double double-ext exception exception-ext locals locals-ext \
    memory-alloc search-order search-order-ext string string-ext tools";

const LATER_SETS: &str =
    "block block-ext facility facility-ext file file-ext floating floating-ext";

pub const WORDS: &[Entry] = &[word("environment?", answer)];

fn answer(vm: &mut Vm) -> Outcome {
    let question = String::from_utf8_lossy(&vm.pop_string()?).to_ascii_lowercase();
    let mut items = match question.as_str() {
        "/counted-string" | "max-char" => vec![255],
        "/hold" => vec![HOLD_BYTES],
        "/pad" => vec![PAD_BYTES],
        "address-unit-bits" => vec![8],
        "floored" => vec![flag(true)],
        "max-n" => vec![Cell::MAX],
        "max-u" => vec![-1],
        "max-d" => vec![-1, Cell::MAX],
        "max-ud" => vec![-1, -1],
        "stack-cells" => vec![vm.stack.most() as Cell],
        "return-stack-cells" => vec![vm.returns.most() as Cell],
        "#locals" => vec![MOST_LOCALS as Cell],
        "wordlists" => vec![LONGEST_ORDER as Cell],
        set if WORD_SETS.split(' ').any(|known| known == set) => vec![flag(true)],
        _ if vm.dictionary.is_version_1 => Vec::new(),
        set if LATER_SETS.split(' ').any(|known| known == set) => vec![flag(true)],
        "floating-stack" => vec![vm.floats.most() as Cell],
        "max-float" => return vm.stack.push(flag(true)).and_then(|()| vm.give_floats([f64::MAX])),
        "max-xchar" => vec![u32::from(char::MAX).into()],
        "xchar-maxmem" => vec![4],
        "xchar-encoding" => vec![vm.keep_on_heap(b"UTF-8")?, 5],
        _ => Vec::new(),
    };
    items.push(flag(!items.is_empty()));
    vm.stack.extend(&items)
}
