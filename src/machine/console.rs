//! The log of a program's input and output.

/// All that passes between a program and the world.
#[derive(Debug, Default)]
pub struct Console {
    input: Vec<u8>,
    read: usize,
    closed: bool,
    end_seen: bool,
    output: Vec<u8>,
    /// Text for standard error. `None` when nobody would show it.
    notes: Option<String>,
}

/// The input that a read may look at.
pub struct Pending<'a> {
    pub bytes: &'a [u8],
    /// Whether the input ends after these bytes.
    pub ends: bool,
}

impl Console {
    /// A console that also takes what the program writes to standard error.
    pub fn with_notes() -> Self {
        Self { notes: Some(String::new()), ..Self::default() }
    }

    pub fn pending(&self) -> Pending<'_> {
        Pending { bytes: &self.input[self.read..], ends: self.closed }
    }

    pub fn consume(&mut self, bytes: usize) {
        self.read += bytes;
    }

    /// Takes what is left, and notes that the program has met the end.
    pub fn consume_to_the_end(&mut self) {
        self.read = self.input.len();
        self.end_seen = true;
    }

    /// Whether the machine should pause, so that its output or its notes can be shown.
    pub fn needs_attention(&self, written: usize) -> bool {
        self.output.len() >= written || self.notes.as_ref().is_some_and(|notes| !notes.is_empty())
    }

    pub fn has_seen_the_end(&self) -> bool {
        self.end_seen
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.output.extend_from_slice(bytes);
    }

    pub fn notes(&mut self) -> Option<&mut String> {
        self.notes.as_mut()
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
        (&self.input, self.read)
    }

    pub fn output(&self) -> &[u8] {
        &self.output
    }

    /// Drops what was read and written, for a run that will never look back.
    pub fn forget_past(&mut self) {
        self.output.clear();
        // Waiting until half is read keeps the moves linear in the input's size.
        if self.read * 2 >= self.input.len() {
            self.input.drain(..self.read);
            self.read = 0;
        }
    }
}
