//! The files of a program, and the log of those that it has included.
//!
//! It only grows as the program runs, and is no part of a snapshot. So a replay reads no file.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::sites::MOST_TEXT;
use crate::machine::Reading;
use crate::source::{Origin, SourceFile};

#[derive(Clone, Debug, Default)]
pub struct Library {
    pub files: Vec<Arc<SourceFile>>,
    /// Where each starts, if all are laid end to end with a byte between them.
    starts: Vec<usize>,
    /// By the step, the file that asked, and the name that it asked for.
    log: BTreeMap<(u64, usize, String), Entry>,
    is_sealed: bool,
}

#[derive(Clone, Debug)]
struct Entry {
    outcome: Result<usize, String>,
    /// How many files there were at the time.
    files: usize,
}

/// Where a name may lead: beside the file that asks for it, or else from the current folder.
pub fn candidates(name: &str, asker: &SourceFile) -> [PathBuf; 2] {
    let folder = Path::new(asker.name()).parent().unwrap_or(Path::new(""));
    [folder.join(name), PathBuf::from(name)].map(|path| tidy(&path))
}

/// Works on the text alone, since a replay cannot ask the disk.
pub fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for part in path.components().filter(|part| *part != Component::CurDir) {
        if part == Component::ParentDir && tidied.file_name().is_some() {
            tidied.pop();
        } else {
            tidied.push(part);
        }
    }
    tidied
}

impl Library {
    pub fn add(&mut self, file: &Arc<SourceFile>) -> Result<usize, String> {
        let start = self.files.len().checked_sub(1).map_or(0, |last| self.end(last) + 1);
        if start + file.text().len() >= MOST_TEXT {
            return Err("the program's files are too large together".into());
        }
        self.starts.push(start);
        self.files.push(Arc::clone(file));
        Ok(self.files.len() - 1)
    }

    pub fn truncate(&mut self, files: usize) {
        self.files.truncate(files);
        self.starts.truncate(files);
        self.log.retain(|_, entry| entry.files <= files);
    }

    pub fn start(&self, file: usize) -> usize {
        self.starts[file]
    }

    pub fn end(&self, file: usize) -> usize {
        self.starts[file] + self.files[file].text().len()
    }

    /// The file that has this offset, and the offset in that.
    pub fn locate(&self, offset: usize) -> (usize, usize) {
        let file = self.starts.partition_point(|&start| start <= offset) - 1;
        (file, offset - self.starts[file])
    }

    pub fn text_from(&self, offset: usize) -> &[u8] {
        let (file, offset) = self.locate(offset);
        self.files[file].text().as_bytes().get(offset..).unwrap_or_default()
    }

    pub fn sealed(&self) -> Self {
        Self { is_sealed: true, ..self.clone() }
    }

    pub fn readings(&self) -> Vec<Reading> {
        let reading = |((step, asker, name), entry): (&(u64, usize, String), &Entry)| Reading {
            step: *step,
            asker: *asker,
            name: name.clone(),
            outcome: entry.outcome.clone(),
        };
        self.log.iter().map(reading).collect()
    }

    pub fn replay(&mut self, readings: Vec<Reading>) {
        let files = self.files.len();
        for Reading { step, asker, name, outcome } in readings {
            if outcome.as_ref().map_or(true, |&file| file < files) {
                self.log.insert((step, asker, name), Entry { outcome, files });
            }
        }
        self.is_sealed = true;
    }

    /// The same question always has the same answer. Only a typed entry reads a file anew.
    pub fn open(
        &mut self,
        step: u64,
        name: &str,
        asker: usize,
        is_typed: bool,
    ) -> Result<usize, String> {
        let key = (step, asker, name.to_owned());
        if let Some(entry) = self.log.get(&key) {
            return entry.outcome.clone();
        }
        let outcome = self.find(&candidates(name, &self.files[asker]), is_typed);
        self.log.insert(key, Entry { outcome: outcome.clone(), files: self.files.len() });
        outcome
    }

    fn find(&mut self, paths: &[PathBuf; 2], rereads: bool) -> Result<usize, String> {
        for path in paths {
            let known = self.files.iter().rposition(|file| tidy(file.name().as_ref()) == *path);
            if let Some(file) = known
                && (self.is_sealed || !rereads || !path.exists() || self.is_unread(file))
            {
                return Ok(file);
            } else if !self.is_sealed && path.exists() {
                return self.read(path, known);
            }
        }
        Err(if self.is_sealed {
            "it is not among the loaded files"
        } else {
            "there is no such file"
        }
        .into())
    }

    fn is_unread(&self, file: usize) -> bool {
        self.files[file].origin() == Origin::Included
            && !self.log.values().any(|entry| entry.outcome == Ok(file))
    }

    fn read(&mut self, path: &Path, known: Option<usize>) -> Result<usize, String> {
        // A pipe or a device could block for ever.
        if !path.is_file() {
            return Err("it is not a plain file".into());
        }
        let file = SourceFile::read(path).map_err(|error| error.to_string())?;
        match known.filter(|&known| self.files[known].text() == file.text()) {
            Some(known) => Ok(known),
            None => self.add(&Arc::new(file.with_origin(Origin::Included))),
        }
    }
}
