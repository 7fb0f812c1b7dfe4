//! File access. A word that fails gives a code that says why, once it is thrown.

use std::rc::Rc;

use super::{Entry, constant, outside, word};
use crate::forth::parts::address::{Cell, FILES, flag, offset};
use crate::forth::parts::outside::{OpenFile, Piece};
use crate::forth::parts::throw::{FILE_ERROR, Outcome, Trouble, throw_with};
use crate::forth::vm::Vm;
use crate::machine::{Console, Request};

const STDIN: Cell = FILES;
const STDOUT: Cell = FILES + 1;
const STDERR: Cell = FILES + 2;
const FIRST_FILE: Cell = FILES + 3;
const MOST_FILES: usize = 1024;

const READ_ONLY: Cell = 0;
const READ_WRITE: Cell = 2;
const WRITE_ONLY: Cell = 4;

/// A file that is only read is read this far ahead.
const PIECE: usize = 32 << 10;

/// Why a file operation has failed, which is no fault of the step.
type Answer<T> = Outcome<Result<T, String>>;

macro_rules! or_answer {
    ($outcome:expr) => {
        match $outcome {
            Ok(value) => value,
            Err(why) => return Ok(Err(why)),
        }
    };
}

#[rustfmt::skip]
pub const WORDS: &[Entry] = &[
    constant("stdin", STDIN),
    constant("stdout", STDOUT),
    constant("stderr", STDERR),
    constant("infile-id", STDIN),
    constant("outfile-id", STDOUT),
    constant("r/o", READ_ONLY),
    constant("r/w", READ_WRITE),
    constant("w/o", WRITE_ONLY),
    pure!("bin", [mode] => [mode | 1]),
    outside("open-file", |vm, console| with_result(vm, |vm, items| open(vm, console, items, false))),
    outside("create-file", |vm, console| with_result(vm, |vm, items| open(vm, console, items, true))),
    outside("close-file", |vm, console| with_result(vm, |vm, [id]| close(vm, console, id))),
    outside("flush-file", |vm, console| with_result(vm, |vm, [id]| flush(vm, console, id))),
    outside("delete-file", |vm, console| with_result(vm, |vm, [at, length]| tell(vm, console, Request::Delete(name(vm, at, length)?)))),
    outside("rename-file", |vm, console| with_result(vm, |vm, [a, b, c, d]| tell(vm, console, Request::Rename(name(vm, a, b)?, name(vm, c, d)?)))),
    outside("file-status", |vm, console| with_result(vm, |vm, items| status(vm, console, items))),
    outside("file-size", |vm, console| with_result(vm, |vm, [id]| size(vm, console, id))),
    outside("resize-file", |vm, console| with_result(vm, |vm, items| resize(vm, console, items))),
    word("file-position", |vm| with_result(vm, |vm, [id]| Ok(file(vm, id).map(|file| [file.position as Cell, 0])))),
    word("reposition-file", |vm| with_result(vm, reposition)),
    outside("file-eof?", |vm, console| vm.try_apply(|vm, [id]| Ok([flag(if id == STDIN { console.has_seen_the_end() } else { file(vm, id).is_ok_and(|file| file.has_met_the_end) })]))),
    outside("read-file", |vm, console| with_result(vm, |vm, items| read(vm, console, items))),
    outside("read-line", |vm, console| with_result(vm, |vm, items| read_line(vm, console, items))),
    outside("key-file", |vm, console| vm.try_apply(|vm, [id]| read_byte(vm, console, id))),
    outside("write-file", |vm, console| with_result(vm, |vm, [at, length, id]| write(vm, console, id, vm.bytes(at, length)?.to_vec()))),
    outside("write-line", |vm, console| with_result(vm, |vm, [at, length, id]| write(vm, console, id, [vm.bytes(at, length)?, b"\n"].concat()))),
    outside("emit-file", |vm, console| with_result(vm, |vm, [byte, id]| write(vm, console, id, vec![byte as u8]))),
    outside("slurp-file", |vm, console| vm.try_apply(|vm, items| slurp(vm, console, items))),
    outside("slurp-fid", |vm, console| vm.try_apply(|vm, [id]| slurp_rest(vm, console, id))),
    word("include-file", |vm| vm.consume(include)),
];

/// Gives the results, which are zeros if it has failed, and then the code.
fn with_result<const N: usize, const M: usize>(
    vm: &mut Vm,
    work: impl FnOnce(&mut Vm, [Cell; N]) -> Answer<[Cell; M]>,
) -> Outcome {
    let items = vm.stack.take()?;
    vm.stack.reserve(M + 1)?;
    let answer = work(vm, items)?;
    vm.stack.give(*answer.as_ref().unwrap_or(&[0; M]))?;
    let code = vm.io_result(answer);
    vm.stack.push(code)
}

pub fn thrown<T>(answer: Answer<T>) -> Outcome<T> {
    answer?.map_err(|why| throw_with(FILE_ERROR, why))
}

pub fn name(vm: &Vm, address: Cell, length: Cell) -> Outcome<String> {
    const LONGEST: usize = 4096;
    let bytes = vm.bytes(address, length)?;
    Ok(String::from_utf8_lossy(&bytes[..bytes.len().min(LONGEST)]).into_owned())
}

fn file(vm: &mut Vm, id: Cell) -> Result<&mut OpenFile, String> {
    vm.outer
        .files
        .get_mut(offset(id, FIRST_FILE))
        .and_then(Option::as_mut)
        .ok_or_else(|| format!("{id} is not an open file"))
}

fn tell(vm: &mut Vm, console: &mut Console, request: Request) -> Answer<[Cell; 0]> {
    let answer = vm.ask(console, request, &[])?;
    vm.outer
        .files
        .iter_mut()
        .flatten()
        .filter(|file| file.ahead.is_some())
        .for_each(|file| file.ahead = None);
    Ok(answer.map(|_| []))
}

fn open(
    vm: &mut Vm,
    console: &mut Console,
    [address, length, mode]: [Cell; 3],
    creates: bool,
) -> Answer<[Cell; 1]> {
    let (name, files) = (name(vm, address, length)?, &vm.outer.files);
    if let Some(stream) =
        ["/dev/stdin", "/dev/stdout", "/dev/stderr"].iter().position(|own| *own == name)
    {
        return Ok(Ok([STDIN + stream as Cell]));
    }
    let place = files.iter().position(Option::is_none).unwrap_or(files.len());
    if place == MOST_FILES {
        return Ok(Err(format!("{MOST_FILES} files are open already")));
    }
    let (reads, writes) = (mode & !1 != WRITE_ONLY, mode & !1 != READ_ONLY);
    or_answer!(match creates {
        true => tell(vm, console, Request::Create(name.clone()))?.map(drop),
        false => vm.ask(console, Request::Open { name: name.clone(), writes }, &[])?.map(drop),
    });
    vm.outer.files.resize(vm.outer.files.len().max(place + 1), None);
    vm.outer.files[place] = Some(OpenFile {
        name: name.into(),
        reads,
        writes,
        position: 0,
        has_met_the_end: false,
        ahead: None,
    });
    Ok(Ok([FIRST_FILE + place as Cell]))
}

fn flush(vm: &mut Vm, console: &mut Console, id: Cell) -> Answer<[Cell; 0]> {
    if (STDIN..=STDERR).contains(&id) || !or_answer!(file(vm, id)).writes {
        return Ok(Ok([]));
    }
    Ok(vm.ask(console, Request::Flush, &[])?.map(|_| []))
}

fn close(vm: &mut Vm, console: &mut Console, id: Cell) -> Answer<[Cell; 0]> {
    let answer = flush(vm, console, id)?;
    vm.outer.files.get_mut(offset(id, FIRST_FILE)).into_iter().for_each(|file| *file = None);
    Ok(answer)
}

fn status(vm: &mut Vm, console: &mut Console, [address, length]: [Cell; 2]) -> Answer<[Cell; 1]> {
    let name = name(vm, address, length)?;
    let exists = !or_answer!(vm.ask(console, Request::Exists(name.clone()), &[])?).is_empty();
    Ok(exists.then_some([READ_WRITE]).ok_or_else(|| format!("there is no file {name}")))
}

fn size(vm: &mut Vm, console: &mut Console, id: Cell) -> Answer<[Cell; 2]> {
    let OpenFile { name, reads, .. } = or_answer!(file(vm, id));
    let request = Request::Open { name: name.to_string(), writes: !*reads };
    Ok(vm.ask_for_a_number(console, request)?.map(|size| [size, 0]))
}

fn position(low: Cell, high: Cell) -> Result<u64, String> {
    u64::try_from(low).ok().filter(|_| high == 0).ok_or_else(|| "no file is so large".to_owned())
}

fn resize(vm: &mut Vm, console: &mut Console, [low, high, id]: [Cell; 3]) -> Answer<[Cell; 0]> {
    let name = or_answer!(writable(vm, id)).name.to_string();
    tell(vm, console, Request::Resize { name, length: or_answer!(position(low, high)) })
}

fn reposition(vm: &mut Vm, [low, high, id]: [Cell; 3]) -> Answer<[Cell; 0]> {
    let file = or_answer!(file(vm, id));
    (file.position, file.has_met_the_end) = (or_answer!(position(low, high)), false);
    Ok(Ok([]))
}

fn writable(vm: &mut Vm, id: Cell) -> Result<&mut OpenFile, String> {
    // A forged recording could have opened one.
    if !vm.may_use_files {
        return Err("files are refused (--no-files)".to_owned());
    }
    file(vm, id).and_then(|file| {
        if file.writes { Ok(file) } else { Err(format!("{} is not open for writing", file.name)) }
    })
}

fn write(vm: &mut Vm, console: &mut Console, id: Cell, bytes: Vec<u8>) -> Answer<[Cell; 0]> {
    match id {
        STDOUT => vm.print(bytes)?,
        STDERR => {
            console.notes().into_iter().for_each(|notes| *notes += &String::from_utf8_lossy(&bytes))
        }
        _ => {
            let (step, waited) = (vm.registers.step, vm.wait_for(console));
            let file = or_answer!(writable(vm, id));
            waited?;
            or_answer!(console.world.put(step, (&file.name, file.position), &bytes));
            file.position += bytes.len() as u64;
            let name = Rc::clone(&file.name);
            vm.outer
                .files
                .iter_mut()
                .flatten()
                .filter(|file| file.name == name)
                .for_each(|file| file.ahead = None);
        }
    }
    Ok(Ok([]))
}

/// Up to so many of the next bytes. For a line, they end with its end. They are not yet taken.
fn look_ahead(
    vm: &mut Vm,
    console: &mut Console,
    id: Cell,
    most: usize,
    is_line: bool,
) -> Answer<Vec<u8>> {
    let enough = |bytes: &[u8], is_last: bool| {
        let bytes = &bytes[..bytes.len().min(most)];
        let end = is_line.then(|| memchr::memchr(b'\n', bytes)).flatten();
        end.map(|end| &bytes[..=end])
            .or((is_last || bytes.len() == most).then_some(bytes))
            .map(<[u8]>::to_vec)
    };
    if id == STDIN {
        return enough(console.pending().bytes, console.pending().ends)
            .map(Ok)
            .ok_or(Trouble::Starved);
    }
    let own = or_answer!(file(vm, id));
    if !own.reads {
        return Ok(Err(format!("{} is not open for reading", own.name)));
    }
    let known = own.ahead.as_ref().and_then(|piece| {
        enough(piece.bytes.get(own.position.checked_sub(piece.offset)? as usize..)?, piece.is_last)
    });
    if let Some(bytes) = known {
        return Ok(Ok(bytes));
    }
    let (name, offset, length) =
        (own.name.to_string(), own.position, if own.writes { most } else { most.max(PIECE) });
    let bytes =
        or_answer!(vm.ask(console, Request::Part { name, offset, length: length as u64 }, &[])?);
    let (wanted, is_last) = (enough(&bytes, true).unwrap_or_default(), bytes.len() < length);
    or_answer!(file(vm, id)).ahead = Some(Piece { offset, bytes: bytes.into(), is_last });
    Ok(Ok(wanted))
}

fn advance(vm: &mut Vm, console: &mut Console, id: Cell, bytes: usize, has_met_the_end: bool) {
    match file(vm, id) {
        Ok(file) => {
            (file.position, file.has_met_the_end) = (file.position + bytes as u64, has_met_the_end)
        }
        Err(_) if has_met_the_end => console.consume_to_the_end(),
        Err(_) => console.consume(bytes),
    }
}

fn read(vm: &mut Vm, console: &mut Console, [address, room, id]: [Cell; 3]) -> Answer<[Cell; 1]> {
    let bytes = or_answer!(look_ahead(vm, console, id, room as usize, false)?);
    vm.write(address, &bytes)?;
    advance(vm, console, id, bytes.len(), bytes.len() < room as usize);
    Ok(Ok([bytes.len() as Cell]))
}

fn read_line(
    vm: &mut Vm,
    console: &mut Console,
    [address, room, id]: [Cell; 3],
) -> Answer<[Cell; 2]> {
    let room = room as usize;
    let bytes = or_answer!(look_ahead(vm, console, id, room.saturating_add(1), true)?);
    let line = bytes
        .strip_suffix(b"\n")
        .map_or(&bytes[..], |line| line.strip_suffix(b"\r").unwrap_or(line));
    // A line that fills the buffer leaves its end to the next call.
    let (line, taken) =
        if line.len() >= room { (&line[..room], room) } else { (line, bytes.len()) };
    vm.write(address, line)?;
    advance(
        vm,
        console,
        id,
        taken,
        bytes.len() <= room && taken == bytes.len() && !bytes.ends_with(b"\n"),
    );
    Ok(Ok([line.len() as Cell, flag(!bytes.is_empty())]))
}

fn read_byte(vm: &mut Vm, console: &mut Console, id: Cell) -> Outcome<[Cell; 1]> {
    let bytes = thrown(look_ahead(vm, console, id, 1, false))?;
    advance(vm, console, id, bytes.len(), bytes.is_empty());
    Ok([bytes.first().map_or(-1, |&byte| byte.into())])
}

fn slurp(vm: &mut Vm, console: &mut Console, [address, length]: [Cell; 2]) -> Outcome<[Cell; 2]> {
    let name = name(vm, address, length)?;
    if name == "/dev/stdin" {
        return slurp_rest(vm, console, STDIN);
    }
    let bytes = thrown(vm.ask(console, Request::Read(name), &[]))?;
    Ok([vm.keep_on_heap(&bytes)?, bytes.len() as Cell])
}

fn slurp_rest(vm: &mut Vm, console: &mut Console, id: Cell) -> Outcome<[Cell; 2]> {
    let bytes = thrown(look_ahead(vm, console, id, usize::MAX, false))?;
    let address = vm.keep_on_heap(&bytes)?;
    advance(vm, console, id, bytes.len(), true);
    Ok([address, bytes.len() as Cell])
}

fn include(vm: &mut Vm, [id]: [Cell; 1]) -> Outcome {
    let name = Rc::clone(&thrown(Ok(file(vm, id)))?.name);
    vm.include(name.as_bytes(), false)?;
    vm.outer.files[offset(id, FIRST_FILE)] = None;
    Ok(())
}
