//! Carries out a program's requests about files.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;

use super::request::{Request, Writing};
use crate::source::read_limited;
use crate::system::files;

#[derive(Debug, Default)]
pub struct Disk {
    /// By name, each with its position. They are closed before anything else looks at a file.
    writers: BTreeMap<String, (BufWriter<File>, u64)>,
    /// Of a write that was buffered.
    failure: Option<String>,
}

impl Disk {
    /// An answer may have `room` bytes.
    pub fn carry_out(
        &mut self,
        request: &Request,
        content: &[u8],
        room: u64,
    ) -> Result<Vec<u8>, String> {
        self.flush();
        let done = |outcome: io::Result<()>, verb, name| {
            outcome.map(|()| Vec::new()).map_err(cannot(verb, name))
        };
        match request {
            Request::Read(name) => {
                read_limited(plain(name)?, room).map_err(|error| error.to_string())
            }
            Request::Exists(name) => Ok(Vec::from_iter(Path::new(name).exists().then_some(1))),
            Request::List(name) => list(name).map_err(cannot("list", name)),
            Request::Write(name, writing) => {
                plain(name).and_then(|_| write(name, *writing, content)).map(|()| Vec::new())
            }
            Request::Open { name, writes } => {
                let facts = File::options()
                    .read(!writes)
                    .write(*writes)
                    .open(plain(name)?)
                    .and_then(|file| file.metadata());
                Ok(facts.map_err(cannot("open", name))?.len().to_string().into_bytes())
            }
            Request::Create(name) => done(File::create(plain(name)?).map(drop), "create", name),
            Request::Part { name, offset, length } => {
                match part(plain(name)?, *offset, room.saturating_add(1).min(*length)) {
                    Ok(bytes) if bytes.len() as u64 > room => {
                        Err(format!("{name} is too large (--max-memory)"))
                    }
                    outcome => outcome.map_err(cannot("read", name)),
                }
            }
            Request::Patch { name, offset } => done(
                open_at(plain(name)?, *offset).and_then(|mut file| file.write_all(content)),
                "write",
                name,
            ),
            Request::Resize { name, length } => done(
                open_at(plain(name)?, 0).and_then(|file| file.set_len(*length)),
                "resize",
                name,
            ),
            Request::Delete(name) => done(fs::remove_file(plain(name)?), "delete", name),
            Request::Rename(old, new) => done(fs::rename(plain(old)?, plain(new)?), "rename", old),
            _ => self.failure.take().map_or(Ok(Vec::new()), Err),
        }
    }

    pub fn put(&mut self, name: &str, offset: u64, content: &[u8]) -> Result<(), String> {
        const MOST_WRITERS: usize = 32;
        if self.writers.get(name).is_none_or(|writer| writer.1 != offset) {
            if self.writers.contains_key(name) || self.writers.len() >= MOST_WRITERS {
                self.flush();
            }
            let file = open_at(plain(name)?, offset).map_err(cannot("write", name))?;
            self.writers.insert(name.to_owned(), (BufWriter::new(file), offset));
        }
        let Some((writer, position)) = self.writers.get_mut(name) else { return Ok(()) };
        *position += content.len() as u64;
        writer.write_all(content).map_err(cannot("write", name))
    }

    pub fn flush(&mut self) {
        while let Some((name, (mut writer, _))) = self.writers.pop_first() {
            self.failure =
                self.failure.take().or(writer.flush().map_err(cannot("write", &name)).err());
        }
    }
}

fn cannot(verb: &str, name: &str) -> impl Fn(io::Error) -> String {
    move |error| match error.kind() {
        ErrorKind::NotFound => format!("cannot {verb} {name}: there is no such file or folder"),
        kind => format!("cannot {verb} {name}: {kind}"),
    }
}

/// A pipe or a device could block for ever.
fn plain(name: &str) -> Result<&Path, String> {
    match fs::metadata(name) {
        Ok(file) if !file.is_file() => Err(format!("{name} is not a plain file")),
        _ => Ok(Path::new(name)),
    }
}

fn open_at(path: &Path, offset: u64) -> io::Result<File> {
    let mut file = File::options().write(true).create(true).truncate(false).open(path)?;
    file.seek(SeekFrom::Start(offset)).map(|_| file)
}

fn part(path: &Path, offset: u64, length: u64) -> io::Result<Vec<u8>> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    file.seek(SeekFrom::Start(offset))?;
    file.take(length).read_to_end(&mut bytes).map(|_| bytes)
}

fn list(folder: &str) -> std::io::Result<Vec<u8>> {
    let line = |entry: fs::DirEntry| {
        let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
        format!("{}{}\n", entry.file_name().display(), if is_folder { "/" } else { "" })
    };
    let mut lines =
        fs::read_dir(folder)?.map(|entry| entry.map(line)).collect::<Result<Vec<_>, _>>()?;
    lines.sort();
    Ok(lines.concat().into_bytes())
}

fn write(name: &str, writing: Writing, content: &[u8]) -> Result<(), String> {
    let file = match writing {
        Writing::Replace => {
            return files::save(Path::new(name), content).map_err(|error| error.to_string());
        }
        Writing::New => File::create_new(name),
        Writing::Append => File::options().create(true).append(true).open(name),
    };
    file.and_then(|mut file| file.write_all(content)).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => format!("{name} exists already"),
        kind => format!("cannot write {name}: {kind}"),
    })
}
