//! The output that a program is meant to write.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::machine::Fault;
use crate::source::text::{counted, grouped, printable, unescape};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct Expected {
    /// That of its file.
    name: String,
    bytes: Arc<[u8]>,
    /// So much of the output is known to be right.
    matched: usize,
    /// The step that writes the first wrong byte, once a run has found it.
    pub(super) wall: Option<(u64, Fault)>,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    name: String,
    /// With the escapes of the `input` command.
    text: String,
}

/// The bytes of each side that a fault shows.
const CONTEXT: usize = 20;

impl Expected {
    pub fn new(name: &str, bytes: Vec<u8>) -> Self {
        Self { name: printable(name), bytes: bytes.into(), matched: 0, wall: None }
    }

    /// How much of this output is right.
    pub fn right_part(&self, output: &[u8]) -> usize {
        let known = self.matched.min(output.len());
        known
            + output[known..]
                .iter()
                .zip(&self.bytes[known..])
                .take_while(|(written, wanted)| written == wanted)
                .count()
    }

    pub(super) fn first_wrong(&mut self, output: &[u8]) -> Option<(usize, Fault)> {
        self.matched = self.right_part(output);
        let (at, name) = (self.matched, &self.name);
        let written = shown(output.get(at..=at)?);
        let wanted = self
            .bytes
            .get(at..=at)
            .map_or("has ended".to_owned(), |byte| format!("has {}", shown(byte)));
        Some((
            at,
            Fault(format!("this would write {written} where {name} {wanted}, {}", self.place(at))),
        ))
    }

    pub(super) fn shortfall(&self, output: &[u8]) -> Option<Fault> {
        let rest = self.bytes.get(output.len()..).filter(|rest| !rest.is_empty())?;
        let (missing, next) =
            (counted(rest.len() as u64, "byte"), shown(&rest[..rest.len().min(CONTEXT)]));
        Some(Fault(format!(
            "the output ends {missing} short of {}, which goes on with {next} {}",
            self.name,
            self.place(output.len())
        )))
    }

    pub(super) fn forget_the_run(&mut self) {
        (self.matched, self.wall) = (0, None);
    }

    pub(super) fn length(&self) -> usize {
        self.bytes.len()
    }

    fn place(&self, at: usize) -> String {
        let before = &self.bytes[..at];
        let (line, start) = (
            memchr::memchr_iter(b'\n', before).count() + 1,
            memchr::memrchr(b'\n', before).map_or(0, |end| end + 1),
        );
        let after = (start < at).then(|| {
            format!(", after {}", shown(&before[start.max(at.saturating_sub(CONTEXT))..]))
        });
        format!("at byte {} (line {line}{})", grouped(at as u64), after.unwrap_or_default())
    }
}

fn shown(bytes: &[u8]) -> String {
    format!("\"{}\"", bytes.escape_ascii())
}

impl From<Expected> for Stored {
    fn from(expected: Expected) -> Self {
        Self { name: expected.name, text: expected.bytes.escape_ascii().to_string() }
    }
}

impl TryFrom<Stored> for Expected {
    type Error = String;

    fn try_from(stored: Stored) -> Result<Self, String> {
        Ok(Self::new(&stored.name, unescape(&stored.text)?))
    }
}
