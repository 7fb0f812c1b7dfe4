//! The one way of writing files. A file ends up all new or all old, and keeps its links, its owner,
//! its permissions and its attributes.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use same_file::Handle;
use tempfile::NamedTempFile;

use super::streams;
use crate::source::text::printable_lines;
use crate::source::{SourceFile, decode};

/// More than this is a cycle, as the system would say too.
const MOST_LINKS: usize = 40;

/// A file's kind is told from this much of it.
const HEAD_BYTES: u64 = 1 << 20;

/// Something that retape generates, and so may replace.
pub struct Kind {
    /// With its article.
    pub name: &'static str,
    /// Given the start of a file.
    pub is_one: fn(&str) -> bool,
    /// Whether it may go to a pipe or a terminal, which can keep the writer waiting.
    pub may_stream: bool,
}

/// Where generated text is to go.
pub struct Output<'a> {
    pub path: &'a Path,
    pub kind: &'a Kind,
    /// The program's files, which are never replaced.
    pub sources: &'a [Arc<SourceFile>],
}

#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {reason}", path.display())]
pub struct WriteError {
    path: PathBuf,
    reason: String,
}

enum Route {
    File,
    Stream,
    StandardOutput,
}

impl Output<'_> {
    /// Refuses what writing would, before the work of making the text is done.
    pub fn check(&self) -> Result<(), WriteError> {
        self.route().map(drop).map_err(|error| WriteError::new(self.path, &error))
    }

    pub fn write(&self, text: &str) -> Result<(), WriteError> {
        let outcome = self.route().and_then(|route| match route {
            Route::File => replace(self.path, text.as_bytes()),
            Route::StandardOutput => streams::say_all(text),
            Route::Stream => {
                let mut stream = File::options().append(true).open(self.path)?;
                stream.write_all(printable_lines(text).as_bytes())
            }
        });
        outcome.map_err(|error| WriteError::new(self.path, &error))
    }

    fn route(&self) -> io::Result<Route> {
        let old = match fs::metadata(self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                return fs::metadata(folder_of(self.path)).map(|_| Route::File);
            }
            old => old?,
        };
        if !old.is_file() {
            let streams = self.kind.may_stream && is_stream(&old);
            return streams.then_some(Route::Stream).ok_or_else(not_plain);
        }
        let refuse =
            |what: &str| Err(io::Error::other(format!("it is {what}, so it was left alone")));
        let target = Handle::from_path(self.path)?;
        let is_target = |path: &Path| {
            path.is_file() && Handle::from_path(path).is_ok_and(|file| file == target)
        };
        if self.sources.iter().filter_map(|source| source.path()).any(is_target) {
            return refuse("part of the program");
        } else if Handle::stdout().is_ok_and(|stdout| stdout == target) {
            return Ok(Route::StandardOutput);
        }
        let head = head_of(self.path)?;
        if head.is_empty() || (self.kind.is_one)(&head) {
            Ok(Route::File)
        } else {
            refuse(&format!("not {}", self.kind.name))
        }
    }
}

/// For what the user, or their program, has written.
pub fn save(path: &Path, bytes: &[u8]) -> Result<(), WriteError> {
    replace(path, bytes).map_err(|error| WriteError::new(path, &error))
}

/// The first part of a plain file, decoded.
pub fn head_of(path: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(HEAD_BYTES).read_to_end(&mut bytes)?;
    Ok(decode(bytes))
}

impl WriteError {
    fn new(path: &Path, error: &io::Error) -> Self {
        // The temporary file's name would only confuse.
        let text = error.to_string();
        let reason = text.split(" at path ").flat_map(|text| text.split(" (os error")).next();
        let mut reason = reason.unwrap_or_default().to_owned();
        reason.get_mut(..1).map(str::make_ascii_lowercase);
        Self { path: path.to_owned(), reason }
    }
}

fn not_plain() -> io::Error {
    io::Error::other("it is not a plain file")
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// Made as any file is, so that it gets the usual permissions.
fn new_file_in(folder: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().make_in(folder, |name| File::create_new(name))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let links = std::iter::successors(Some(path.to_owned()), follow);
    let target = links.take(MOST_LINKS).last().unwrap_or_default();
    let mut new = match fs::metadata(&target) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => new_file_in(folder_of(&target))?,
        Err(error) => return Err(error),
        Ok(old) if !old.is_file() => return Err(not_plain()),
        Ok(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        Ok(old) => {
            // Renaming needs no right to the file itself, so this asks for it.
            let file = File::options().read(true).write(true).open(&target)?;
            match twin_of(&target, &old) {
                Some(twin) => twin,
                None => return overwrite(file, bytes),
            }
        }
    };
    new.write_all(bytes)?;
    new.as_file().sync_all()?;
    new.persist(&target)?;
    Ok(())
}

/// Writes in place, with a copy of the old bytes kept until that has worked.
fn overwrite(mut file: File, bytes: &[u8]) -> io::Result<()> {
    let (mut old, mut copy) = (Vec::new(), NamedTempFile::with_prefix("retape-rescue-")?);
    file.read_to_end(&mut old)?;
    copy.write_all(&old)?;
    copy.as_file().sync_all()?;
    let mut fill = |bytes: &[u8]| {
        file.rewind()?;
        file.write_all(bytes)?;
        file.set_len(bytes.len() as u64)?;
        file.sync_all()
    };
    fill(bytes).map_err(|error| match fill(&old).is_err().then(|| copy.keep()) {
        Some(Ok((_, kept))) => {
            io::Error::other(format!("{}; its old text is in {}", error.kind(), kept.display()))
        }
        _ => error,
    })
}

/// An empty file that can take this one's name without anything else changing.
#[cfg(any(target_os = "linux", target_os = "macos"))]
fn twin_of(path: &Path, old: &Metadata) -> Option<NamedTempFile> {
    use std::os::unix::fs::{MetadataExt, fchown};
    let has_attributes = rustix::fs::listxattr(path, &mut []).is_ok_and(|bytes| bytes > 0);
    (old.nlink() == 1 && !has_attributes).then_some(())?;
    let twin = new_file_in(folder_of(path)).ok()?;
    fchown(twin.as_file(), Some(old.uid()), Some(old.gid())).ok()?;
    twin.as_file().set_permissions(old.permissions()).ok()?;
    Some(twin)
}

/// Elsewhere there is no telling what a new file would lose.
#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn twin_of(_: &Path, _: &Metadata) -> Option<NamedTempFile> {
    None
}

#[cfg(unix)]
fn is_stream(file: &Metadata) -> bool {
    use std::os::unix::fs::FileTypeExt;
    let kind = file.file_type();
    kind.is_fifo() || kind.is_char_device() || kind.is_socket()
}

#[cfg(not(unix))]
fn is_stream(file: &Metadata) -> bool {
    !file.is_dir()
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

    use super::*;

    #[test]
    fn links_owners_and_permissions_are_kept() {
        for has_hard_link in [false, true] {
            let folder = tempfile::tempdir().unwrap();
            let [file, soft, hard] = ["file", "soft", "hard"].map(|name| folder.path().join(name));
            fs::write(&file, "old and long").unwrap();
            fs::set_permissions(&file, fs::Permissions::from_mode(0o751)).unwrap();
            // Only root may give it away.
            let _ = chown(&file, Some(1234), Some(4321));
            symlink("file", &soft).unwrap();
            if has_hard_link {
                fs::hard_link(&file, &hard).unwrap();
            }
            let facts =
                || fs::metadata(&file).map(|f| (f.uid(), f.gid(), f.mode(), f.nlink())).unwrap();
            let before = facts();
            save(&soft, b"new").unwrap();
            assert!(soft.is_symlink() && facts() == before);
            assert_eq!(fs::read(if has_hard_link { &hard } else { &file }).unwrap(), b"new");
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 2 + usize::from(has_hard_link));
        }
    }
}
