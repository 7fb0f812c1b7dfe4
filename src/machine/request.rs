//! What a program can ask of files and clocks.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Request {
    Read(String),
    Write(String, Writing),
    /// Gives one byte if it does, and otherwise none.
    Exists(String),
    /// Gives a line for each name in the folder, in order, with `/` after those of folders.
    List(String),
    /// Gives the milliseconds since 1970 by the local clock, in decimal.
    Time,
    /// Gives the milliseconds since the run began, likewise.
    Uptime,
    Sleep {
        milliseconds: u64,
    },
    /// Gives the microseconds since 1970 in Greenwich, in decimal.
    Clock,
    /// Gives the file's size, in decimal, if it can be opened.
    Open {
        name: String,
        writes: bool,
    },
    /// Makes it, or empties it.
    Create(String),
    /// Gives fewer bytes only at the end of the file.
    Part {
        name: String,
        offset: u64,
        length: u64,
    },
    /// Writes within a file, which is made if need be.
    Patch {
        name: String,
        offset: u64,
    },
    Resize {
        name: String,
        length: u64,
    },
    Delete(String),
    Rename(String, String),
    /// Stands for any number of buffered writes in a row.
    Put,
    /// Fails if any of those has.
    Flush,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Writing {
    New,
    Replace,
    Append,
}
