//! The log of a program's input and output.

use super::World;
use serde::{Deserialize, Serialize};

/// All that passes between a program and the world.
#[derive(Debug, Default)]
pub struct Console {
    pub world: World,
    input: Vec<u8>,
    closed: bool,
    /// As far as it has ever been written.
    output: Vec<u8>,
    cursor: Cursor,
    /// Whether the present or a later moment has met the end of the input.
    end_was_met: bool,
    /// Text for standard error. `None` when nobody would show it.
    notes: Option<String>,
    /// How much of the output had been written when the notes were last taken.
    shown: usize,
    wants_showing: bool,
}

/// The part of the log that is in the past.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cursor {
    read: usize,
    pub written: usize,
    end_seen: bool,
}

/// A file that the program has asked for, and what came of that.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reading {
    pub step: u64,
    /// Files are indexes into the machine's sources.
    pub asker: usize,
    pub name: String,
    pub outcome: Result<usize, String>,
}

/// The input that a read may look at.
pub struct Pending<'a> {
    pub bytes: &'a [u8],
    /// Whether the input ends after these bytes.
    pub ends: bool,
}

impl Console {
    /// For a run that is all at the user's wish.
    pub fn open() -> Self {
        let mut console = Self::default();
        console.world.is_open = true;
        console
    }

    /// Whether to take what the program writes to standard error.
    pub fn keep_notes(&mut self, keeps: bool) {
        self.notes = keeps.then(String::new);
    }

    pub fn pending(&self) -> Pending<'_> {
        Pending { bytes: &self.input[self.cursor.read..], ends: self.closed }
    }

    pub fn consume(&mut self, bytes: usize) {
        self.cursor.read += bytes;
    }

    /// Takes what is left, and notes that the program has met the end.
    pub fn consume_to_the_end(&mut self) {
        self.cursor.read = self.input.len();
        (self.cursor.end_seen, self.end_was_met) = (true, true);
    }

    /// Whether the machine should pause, so that its output or its notes can be shown.
    pub fn needs_attention(&self, written: usize) -> bool {
        self.cursor.written >= written
            || self.notes.as_ref().is_some_and(|notes| self.wants_showing || !notes.is_empty())
    }

    /// Before a step that may be long. Returns whether to pause, so that the output does not wait.
    pub fn ask_to_be_shown(&mut self) -> bool {
        self.wants_showing = self.notes.is_some() && self.cursor.written > self.shown;
        self.wants_showing
    }

    pub fn has_seen_the_end(&self) -> bool {
        self.cursor.end_seen
    }

    pub fn write(&mut self, bytes: &[u8]) {
        // A replay writes what is there already.
        let known = (self.output.len() - self.cursor.written).min(bytes.len());
        self.output.extend_from_slice(&bytes[known..]);
        self.cursor.written += bytes.len();
    }

    pub fn notes(&mut self) -> Option<&mut String> {
        self.notes.as_mut()
    }

    /// For whoever has just shown the output.
    pub fn take_notes(&mut self) -> String {
        (self.shown, self.wants_showing) = (self.cursor.written, false);
        self.notes().map(std::mem::take).unwrap_or_default()
    }

    pub fn queue_input(&mut self, bytes: &[u8]) {
        self.input.extend_from_slice(bytes);
    }

    pub fn close_input(&mut self) {
        self.closed = true;
    }

    pub fn is_input_closed(&self) -> bool {
        self.closed
    }

    /// All the input, and how much of it was read.
    pub fn input(&self) -> (&[u8], usize) {
        (&self.input, self.cursor.read)
    }

    pub fn output(&self) -> &[u8] {
        &self.output[..self.cursor.written]
    }

    pub fn furthest_output(&self) -> usize {
        self.output.len()
    }

    pub fn cursor(&self) -> Cursor {
        self.cursor
    }

    pub fn seek(&mut self, cursor: Cursor) {
        self.cursor = cursor;
    }

    /// Whether more input would change a future that has been seen.
    pub fn future_meets_the_end(&self) -> bool {
        self.end_was_met
    }

    /// Input that is not yet read stays queued.
    pub fn drop_future(&mut self) {
        self.output.truncate(self.cursor.written);
        self.end_was_met = self.cursor.end_seen;
    }

    pub fn drop_unread(&mut self) {
        self.input.truncate(self.cursor.read);
        self.closed = self.cursor.end_seen;
    }

    /// Drops what was read and written, for a run that will never look back.
    pub fn forget_past(&mut self) {
        self.world.forget_past();
        self.output.clear();
        self.cursor.written = 0;
        // Waiting until half is read keeps the moves linear in the input's size.
        if self.cursor.read * 2 >= self.input.len() {
            self.input.drain(..self.cursor.read);
            self.cursor.read = 0;
        }
    }
}
