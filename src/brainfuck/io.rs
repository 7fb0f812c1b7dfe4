//! What `,`, `.` and `#` do.

use std::fmt::Write;

use dashu_int::IBig;

use super::cell::Cell;
use super::store::Store;
use super::{EndOfInput, IoMode, Options};
use crate::machine::{Console, Fault, Pending, Stop};
use crate::source::text::printable;

/// An endless stream of digits must not be waited for.
const MOST_DIGITS: usize = 100_000;

/// The outcome of looking at the input.
enum Item<C> {
    /// With the bytes that it takes up.
    Value(C, usize),
    /// What there is could go on. This is what it means if the input ends here.
    Unfinished(Option<C>),
}

pub fn read<C: Cell>(cell: &mut C, options: &Options, console: &mut Console) -> Result<(), Stop> {
    let Pending { bytes, ends } = console.pending();
    let item = match options.io {
        IoMode::Bytes => match bytes.first() {
            Some(&byte) => Item::Value(C::from_i64(byte.into()), 1),
            None => Item::Unfinished(None),
        },
        IoMode::Utf8 => character(bytes),
        IoMode::Numbers => number(bytes).map_err(Stop::Fault)?,
    };
    match item {
        Item::Value(value, length) => {
            *cell = value;
            console.consume(length);
        }
        Item::Unfinished(_) if !ends => return Err(Stop::Input),
        Item::Unfinished(value) => {
            console.consume_to_the_end();
            match (value, options.eof) {
                (Some(value), _) => *cell = value,
                (None, EndOfInput::Zero) => *cell = C::default(),
                (None, EndOfInput::MinusOne) => *cell = C::from_i64(-1),
                (None, EndOfInput::Unchanged) => {}
            }
        }
    }
    Ok(())
}

fn character<C: Cell>(bytes: &[u8]) -> Item<C> {
    let cell = |character: char| C::from_i64(u32::from(character).into());
    let head = &bytes[..bytes.len().min(4)];
    let Some(chunk) = head.utf8_chunks().next() else {
        return Item::Unfinished(None);
    };
    let replacement = cell(char::REPLACEMENT_CHARACTER);
    match (chunk.valid().chars().next(), str::from_utf8(head)) {
        (Some(character), _) => Item::Value(cell(character), character.len_utf8()),
        (None, Err(error)) if error.error_len().is_none() => Item::Unfinished(Some(replacement)),
        (None, _) => Item::Value(replacement, chunk.invalid().len()),
    }
}

fn number<C: Cell>(bytes: &[u8]) -> Result<Item<C>, Fault> {
    let rest = bytes.trim_ascii_start();
    let word = rest.iter().take(MOST_DIGITS + 1).take_while(|byte| !byte.is_ascii_whitespace());
    let word = &rest[..word.count()];
    if word.len() > MOST_DIGITS {
        return Err(Fault(format!("the input has a word of over {MOST_DIGITS} bytes")));
    }
    let text = String::from_utf8_lossy(word);
    let digits = text.strip_prefix(['-', '+']).unwrap_or(&text);
    let value = text.parse::<IBig>().ok().map(|number| C::from_number(&number));
    let only_digits = digits.bytes().all(|byte| byte.is_ascii_digit());
    match value {
        _ if only_digits && word.len() == rest.len() => Ok(Item::Unfinished(value)),
        Some(value) if only_digits => Ok(Item::Value(value, bytes.len() - rest.len() + word.len())),
        _ => {
            let shown = printable(&text.chars().take(20).collect::<String>());
            Err(Fault(format!("the input has `{shown}` where --io numbers needs a whole number")))
        }
    }
}

#[inline]
pub fn write<C: Cell>(cell: &C, mode: IoMode, console: &mut Console) {
    match mode {
        IoMode::Bytes => console.write(&[cell.low_byte()]),
        IoMode::Utf8 => {
            let character = cell.to_u64().and_then(|code| char::from_u32(code.try_into().ok()?));
            let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
            console.write(character.encode_utf8(&mut [0; 4]).as_bytes());
        }
        IoMode::Numbers => console.write(format!("{}\n", cell.to_number()).as_bytes()),
    }
}

/// The state, as `#` shows it outside the debugger.
pub fn dump<C: Cell>(store: &Store<C>, functions: usize, notes: &mut String) -> std::fmt::Result {
    for (index, value) in store.used_cells(&store.tape) {
        writeln!(notes, "{index}: {value}")?;
    }
    let stack: Vec<String> = store.stack.iter().map(|item| item.to_number().to_string()).collect();
    writeln!(notes, "Pointer at {}", store.index_of(&store.tape, store.tape.pointer))?;
    writeln!(notes, "Stack size: {}\nStack: [{}]", stack.len(), stack.join(", "))?;
    writeln!(notes, "Number of functions: {functions}")
}
