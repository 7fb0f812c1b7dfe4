//! Lines from a person, with editing and history, or from a pipe.

use std::io::{self, BufRead, BufReader, IsTerminal, Read};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Editor, Event, EventHandler};

use super::glyphs::{Backtick, Names};
use crate::machine::Glyph;
use crate::machine::long_step::Lookout;
use crate::source::{MAX_SOURCE_BYTES, Unmarked, decode};

pub struct Lines {
    editor: Option<Editor<Names, FileHistory>>,
    pipe: Unmarked<BufReader<io::Stdin>>,
    history: Option<PathBuf>,
    interrupted: Arc<AtomicBool>,
    /// The rest of a paste, which arrives whole.
    waiting: std::vec::IntoIter<String>,
}

pub enum Line<T = String> {
    Text(T),
    Interrupted,
    End,
}

impl Lines {
    pub fn open(history: Option<PathBuf>, glyphs: Vec<Glyph>) -> anyhow::Result<Self> {
        let mut editor = io::stdin().is_terminal().then(Editor::new).transpose()?;
        let interrupted = Arc::default();
        if let Some(editor) = &mut editor {
            signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&interrupted))?;
            if !glyphs.is_empty() {
                editor.bind_sequence(
                    Event::Any,
                    EventHandler::Conditional(Box::new(Backtick::new(glyphs.clone()))),
                );
                editor.set_helper(Some(Names(glyphs)));
            }
            // There is none the first time.
            let _ = history.as_ref().map(|path| editor.load_history(path));
        }
        let pipe = Unmarked::new(BufReader::new(io::stdin()));
        Ok(Self { editor, pipe, history, interrupted, waiting: Default::default() })
    }

    pub fn is_interactive(&self) -> bool {
        self.editor.is_some()
    }

    /// Whether Ctrl-C was pressed since the last time.
    pub fn take_interruption(&self) -> bool {
        self.interrupted.swap(false, Ordering::SeqCst)
    }

    /// Lets Ctrl-C call off a long step.
    pub fn look_out(&self) -> Lookout {
        let interrupted = Arc::clone(&self.interrupted);
        Lookout::post(move || interrupted.load(Ordering::SeqCst))
    }

    /// Without its line end.
    pub fn read(&mut self, prompt: &str) -> anyhow::Result<Line> {
        if let Some(line) = self.waiting.next() {
            return Ok(Line::Text(line));
        }
        let text = match self.next(prompt)? {
            Line::Text(bytes) => decode(bytes).0,
            Line::Interrupted => return Ok(Line::Interrupted),
            Line::End => return Ok(Line::End),
        };
        if let Some(editor) = &mut self.editor {
            editor.add_history_entry(text.trim_end())?;
        }
        self.waiting = text.lines().map(str::to_owned).collect::<Vec<_>>().into_iter();
        Ok(Line::Text(self.waiting.next().unwrap_or_default()))
    }

    /// For the program, with its line end.
    pub fn read_input(&mut self) -> anyhow::Result<Line<Vec<u8>>> {
        match self.waiting.next() {
            Some(line) => Ok(Line::Text((line + "\n").into_bytes())),
            None => self.next("input> "),
        }
    }

    fn next(&mut self, prompt: &str) -> anyhow::Result<Line<Vec<u8>>> {
        let Some(editor) = &mut self.editor else {
            let mut bytes = Vec::new();
            self.pipe.by_ref().take(MAX_SOURCE_BYTES).read_until(b'\n', &mut bytes)?;
            return Ok(if bytes.is_empty() { Line::End } else { Line::Text(bytes) });
        };
        match editor.readline(prompt) {
            Ok(line) => Ok(Line::Text((line + "\n").into_bytes())),
            Err(ReadlineError::Interrupted) => Ok(Line::Interrupted),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                super::complain("that line is not UTF-8");
                Ok(Line::Interrupted)
            }
            Err(error) => Err(error.into()),
        }
    }
}

impl Drop for Lines {
    fn drop(&mut self) {
        // History is a convenience, and not worth an error.
        if let (Some(editor), Some(path)) = (&mut self.editor, &self.history) {
            let _ = path.parent().map(std::fs::create_dir_all);
            let _ = editor.append_history(path);
        }
    }
}
