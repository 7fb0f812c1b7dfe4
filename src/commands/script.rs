//! Files of commands.

use std::path::{Path, PathBuf};

use crate::source::{decode, paths, read_limited};

/// Of all the files that one `source` leads to.
const MOST_BYTES: u64 = 16 << 20;
const DEEPEST: usize = 32;

/// A command, and where it was written if that is a file.
#[derive(Clone, Debug)]
pub struct Line {
    pub text: String,
    origin: Option<String>,
}

impl Line {
    /// To stand before what is wrong with it.
    pub fn label(&self) -> String {
        self.origin.as_ref().map_or(self.text.clone(), |origin| format!("{origin}: {}", self.text))
    }
}

impl From<String> for Line {
    fn from(text: String) -> Self {
        Self { text, origin: None }
    }
}

/// Takes in the files that its lines name, which `included_by` tells, so that a circle is found at once.
pub fn read(name: &str, included_by: fn(&str) -> Option<&str>) -> Result<Vec<Line>, String> {
    let mut reader = Reader { included_by, open: Vec::new(), room: MOST_BYTES, lines: Vec::new() };
    reader.read(&paths::one(name)).map(|()| reader.lines)
}

struct Reader {
    included_by: fn(&str) -> Option<&str>,
    open: Vec<PathBuf>,
    room: u64,
    lines: Vec<Line>,
}

impl Reader {
    fn read(&mut self, path: &Path) -> Result<(), String> {
        let real = path.canonicalize().unwrap_or(path.to_owned());
        if self.open.contains(&real) || self.open.len() >= DEEPEST {
            return Err(format!("{} leads back to itself, or too deep", path.display()));
        } else if path.exists() && !path.is_file() {
            return Err(format!("{} is not a regular file", path.display()));
        }
        let bytes = read_limited(path, MOST_BYTES).map_err(|error| error.to_string())?;
        self.room = self
            .room
            .checked_sub(bytes.len() as u64)
            .ok_or("the files of commands are too long together")?;
        self.open.push(real);
        for (text, number) in decode(bytes).lines().zip(1..) {
            let origin = format!("{}:{number}", path.display());
            match (self.included_by)(text) {
                Some(name) => self
                    .read(&paths::one(name))
                    .map_err(|problem| format!("{origin}: {problem}"))?,
                None => self.lines.push(Line { text: text.to_owned(), origin: Some(origin) }),
            }
        }
        self.open.pop();
        Ok(())
    }
}
