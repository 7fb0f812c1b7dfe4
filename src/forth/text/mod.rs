//! What can be told from a program's text without running it.
//!
//! A program may change its own syntax, so nothing that runs depends on this.

mod check;
mod effects;
mod outline;
mod scanner;

use std::sync::Arc;

pub use check::check;
pub use effects::doubts;
pub use outline::Outline;
pub use scanner::{Class, Token, scan};

use super::parts::library::{candidates, tidy};
use crate::source::{Origin, SourceFile};

/// Also the files that these name for including, so that breakpoints can be set there at once.
pub fn with_includes(mut files: Vec<Arc<SourceFile>>) -> Vec<Arc<SourceFile>> {
    let mut next = 0;
    while let Some(asker) = files.get(next).cloned() {
        for name in outline::includes(asker.text()) {
            let path = candidates(name, &asker).into_iter().find(|path| path.exists());
            let is_new = |path: &_| !files.iter().any(|file| tidy(file.name().as_ref()) == *path);
            let file = path
                .filter(|path| path.is_file() && is_new(path))
                .and_then(|path| SourceFile::read(&path).ok());
            files.extend(file.map(|file| Arc::new(file.with_origin(Origin::Included))));
        }
        next += 1;
    }
    files
}
