//! Why a command was not carried out, in words.

use std::fmt;

use super::answer::{Reply, field, object};
use crate::debugger::Error;
use crate::source::text::{counted, grouped};

pub type Outcome = Result<Reply, Refusal>;

#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    /// The line is not written as the command takes it.
    #[error("{0}")]
    Usage(String),
    /// A file of commands cannot be read.
    #[error("{0}")]
    Script(String),
    #[error("{0}")]
    Debugger(Error),
}

impl From<String> for Refusal {
    fn from(problem: String) -> Self {
        Self::Usage(problem)
    }
}

impl From<&str> for Refusal {
    fn from(problem: &str) -> Self {
        Self::Usage(problem.to_owned())
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Debugger(error)
    }
}

impl Refusal {
    pub fn json(&self, command: &str) -> String {
        object([
            field("command", command),
            field("error", self.kind()),
            field("text", self.to_string()),
        ])
    }

    fn kind(&self) -> &'static str {
        use Error::*;
        match self {
            Self::Usage(_)
            | Self::Debugger(NotARange | NotACell | NotAName(_) | NameInUse(_) | NoCellsToName) => {
                "usage"
            }
            Self::Script(_) | Self::Debugger(Write(_)) => "file",
            Self::Debugger(Expression(_)) => "expression",
            Self::Debugger(
                NotALocation(_)
                | CountsFromOne
                | NoSuchFile { .. }
                | PastTheEnd { .. }
                | PastTheCode { .. },
            ) => "location",
            Self::Debugger(
                NoSuchItem { .. }
                | NoSuchPoint(_)
                | NoSuchDisplay(_)
                | NoSuchLabel(_)
                | NoSuchBookmark(_)
                | NoSuchFrame { .. }
                | NoSuchByte { .. },
            ) => "unknown",
            Self::Debugger(NotInALoop | NothingToUndo | InputHasEnded | Running | Searching) => {
                "not-now"
            }
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&match self {
            Self::Expression(problem) => problem.clone(),
            Self::NotALocation(text) => format!(
                "`{text}` is neither [FILE:]LINE[:COLUMN] nor one of the program's functions"
            ),
            Self::CountsFromOne => "lines and columns count from 1".to_owned(),
            Self::NoSuchFile { name, loaded } => {
                format!("no file `{name}` is loaded, only {}", loaded.join(", "))
            }
            Self::PastTheEnd { file, line, lines } => format!(
                "line {line} is past the end: {file} has {}",
                counted(*lines as u64, "line")
            ),
            Self::PastTheCode { file, position } => {
                format!("{file}:{position} is past the end of the code in that file")
            }
            Self::NotARange => {
                "a range goes from a cell to a later one of the same tape or memory".to_owned()
            }
            Self::NoSuchPoint(id) => {
                format!("there is no breakpoint {id}; `info breakpoints` lists them")
            }
            Self::NoSuchDisplay(number) => {
                format!("there is no display {number}; see `info displays`")
            }
            Self::NoSuchLabel(name) => format!("no cell is named `{name}`"),
            Self::NoSuchBookmark(name) => format!("there is no bookmark `{name}`"),
            Self::NoSuchFrame { number, depth } => {
                format!("there is no frame {number}, only 0 to {depth}")
            }
            Self::NoSuchByte { byte, written } => format!(
                "there is no byte {}: the output has {}, from 0 on",
                grouped(*byte),
                counted(*written, "byte")
            ),
            Self::NoSuchItem { item, items } => {
                format!("there is no stack[{item}]: the stack holds {items}")
            }
            Self::NotACell => "only a cell can be watched, and not a local or the stack".to_owned(),
            Self::NothingToUndo => "there has been no restart to take back".to_owned(),
            Self::NotAName(name) => {
                format!("`{name}` is not a name: use a letter, then letters, digits and _")
            }
            Self::NameInUse(name) => format!("`{name}` already has a meaning in expressions"),
            Self::NoCellsToName => "this language has no cells to name".to_owned(),
            Self::NotInALoop => "the program is not in a loop".to_owned(),
            Self::InputHasEnded => {
                "the program has already read the end of its input; go back or `restart` first"
                    .to_owned()
            }
            Self::Running => "the program is running; interrupt it first".to_owned(),
            Self::Searching => "a search is under way; interrupt it first".to_owned(),
            Self::Write(error) => error.to_string(),
        })
    }
}

impl std::error::Error for Error {}
