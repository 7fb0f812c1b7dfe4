//! Blocks, which are the kilobytes of one file.

use super::files::{name, thrown};
use super::{Entry, constant, outside, word};
use crate::forth::parts::address::{BLK, Cell, SCR};
use crate::forth::parts::outside::{BLOCK_BYTES, BLOCK_LINE, Buffer, BufferState};
use crate::forth::parts::throw::{BAD_BLOCK, Outcome, throw_with};
use crate::forth::vm::Vm;
use crate::forth::vm::builtin::Builtin;
use crate::machine::{Console, Request};

const USUAL_FILE: &str = "blocks.fb";
const LAST_BLOCK: Cell = 1 << 20;

/// One `thru` reads them all in its step.
const MOST_AT_ONCE: Cell = 4096;

#[rustfmt::skip]
pub const WORDS: &[Entry] = &[
    constant("blk", BLK),
    constant("scr", SCR),
    outside("block", |vm, console| vm.try_apply(|vm, [number]| Ok([block(vm, console, number)?]))),
    outside("buffer", |vm, console| vm.try_apply(|vm, [number]| Ok([block(vm, console, number)?]))),
    word("update", update),
    outside("save-buffers", save),
    outside("flush", |vm, console| save(vm, console).and_then(|()| empty(vm))),
    word("empty-buffers", empty),
    outside("list", |vm, console| vm.consume(|vm, [number]| list(vm, console, number))),
    outside("load", |vm, console| vm.consume(|vm, [number]| load(vm, console, number, number))),
    outside("thru", |vm, console| vm.consume(|vm, [first, last]| load(vm, console, first, last))),
    outside("open-blocks", |vm, console| vm.consume(|vm, [address, length]| use_file(vm, console, name(vm, address, length)?))),
    outside("use", |vm, console| vm.next_name().and_then(|name| use_file(vm, console, String::from_utf8_lossy(&name).into_owned()))),
    Entry(Builtin { is_immediate: true, ..outside("-->", |vm, console| next_block(vm, console).map(drop)).0 }, None),
];

fn place(vm: &Vm, number: Cell) -> (String, u64) {
    (
        vm.outer.blocks.file.as_deref().unwrap_or(USUAL_FILE).to_owned(),
        (number * BLOCK_BYTES) as u64,
    )
}

/// What the file lacks is spaces.
fn block(vm: &mut Vm, console: &mut Console, number: Cell) -> Outcome<Cell> {
    if !(0..=LAST_BLOCK).contains(&number) {
        return Err(throw_with(BAD_BLOCK, number.to_string()));
    }
    let known = vm.outer.blocks.buffers.get(&number).copied();
    if known.is_none_or(|buffer| buffer.state == BufferState::Empty) {
        let ((name, offset), mut bytes) = (place(vm, number), Vec::new());
        if !thrown(vm.ask(console, Request::Exists(name.clone()), &[]))?.is_empty() {
            bytes = thrown(vm.ask(
                console,
                Request::Part { name, offset, length: BLOCK_BYTES as u64 },
                &[],
            ))?;
        }
        bytes.resize(BLOCK_BYTES as usize, b' ');
        let address = match known {
            Some(Buffer { address, .. }) => vm.write(address, &bytes).map(|()| address)?,
            None => vm.keep_on_heap(&bytes)?,
        };
        vm.outer.blocks.buffers.insert(number, Buffer { address, state: BufferState::Clean });
    }
    vm.outer.blocks.current = number;
    Ok(vm.outer.blocks.buffers[&number].address)
}

fn update(vm: &mut Vm) -> Outcome {
    let blocks = &mut vm.outer.blocks;
    if let Some(buffer) =
        blocks.buffers.get_mut(&blocks.current).filter(|buffer| buffer.state == BufferState::Clean)
    {
        buffer.state = BufferState::Updated;
    }
    Ok(())
}

fn save(vm: &mut Vm, console: &mut Console) -> Outcome {
    let is_updated = |buffer: &Buffer| buffer.state == BufferState::Updated;
    for (&number, buffer) in vm.outer.blocks.buffers.iter().filter(|(_, buffer)| is_updated(buffer))
    {
        let (name, offset) = place(vm, number);
        thrown(vm.ask(
            console,
            Request::Patch { name, offset },
            vm.bytes(buffer.address, BLOCK_BYTES)?,
        ))?;
    }
    vm.outer
        .blocks
        .buffers
        .values_mut()
        .filter(|buffer| is_updated(buffer))
        .for_each(|buffer| buffer.state = BufferState::Clean);
    Ok(())
}

fn empty(vm: &mut Vm) -> Outcome {
    vm.outer.blocks.buffers.values_mut().for_each(|buffer| buffer.state = BufferState::Empty);
    Ok(())
}

fn use_file(vm: &mut Vm, console: &mut Console, name: String) -> Outcome {
    save(vm, console)?;
    vm.outer.blocks.file = Some(name.into());
    empty(vm)
}

fn list(vm: &mut Vm, console: &mut Console, number: Cell) -> Outcome {
    let (address, mut text) =
        (block(vm, console, number)?, format!("Screen {number}\n").into_bytes());
    for (row, line) in vm.bytes(address, BLOCK_BYTES)?.chunks(BLOCK_LINE as usize).enumerate() {
        text.extend(
            format!("{row:2} ")
                .bytes()
                .chain(line.iter().map(|&byte| byte.max(b' ')))
                .chain([b'\n']),
        );
    }
    vm.set_variable(SCR, number);
    vm.print(text)
}

fn load(vm: &mut Vm, console: &mut Console, first: Cell, last: Cell) -> Outcome {
    if first > last {
        return Ok(());
    } else if first < 1 || last - first >= MOST_AT_ONCE {
        return Err(throw_with(
            BAD_BLOCK,
            format!("blocks from 1 up can be loaded, {MOST_AT_ONCE} at a time"),
        ));
    }
    let address = (first..=last).rev().try_fold(0, |_, number| block(vm, console, number))?;
    vm.evaluate([address, BLOCK_BYTES])?;
    vm.outer.inputs.last_mut().into_iter().for_each(|input| input.blocks = (first, last));
    vm.note_block();
    Ok(())
}

/// Returns whether the input is a block.
pub fn next_block(vm: &mut Vm, console: &mut Console) -> Outcome<bool> {
    let Some(number @ 1..) = vm.outer.inputs.last().map(|input| input.blocks.0) else {
        return Ok(false);
    };
    block(vm, console, number + 1)?;
    vm.go_to_block(number + 1);
    Ok(true)
}
