//! Lines from a person, with editing and history, or from a pipe.

use std::io::{self, BufRead, BufReader, IsTerminal, Read};
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, Config, Editor, Event, EventHandler};

use super::glyphs::{Backtick, Names};
use crate::machine::Glyph;
use crate::source::{MAX_SOURCE_BYTES, Unmarked, decode};
use crate::system::signals::{Catcher, Signal};
use crate::system::streams;

pub struct Lines {
    /// With a person there. It displaces the editor's own catching of Ctrl-C, which would keep one
    /// that was meant for a run, and give up a line for it when the window is next resized.
    catcher: Option<Catcher>,
    editor: Option<Editor<Names, FileHistory>>,
    pipe: Unmarked<BufReader<io::Stdin>>,
    history: Option<PathBuf>,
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
        let is_interactive = io::stdin().is_terminal();
        let open = |behavior| Editor::with_config(Config::builder().behavior(behavior).build());
        let mut editor = is_interactive.then(editors_screen).flatten().map(open).transpose()?;
        let catcher = is_interactive.then(|| Catcher::of(&[Signal::Interrupt])).transpose()?;
        if let Some(editor) = &mut editor {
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
        Ok(Self { catcher, editor, pipe, history, waiting: Default::default() })
    }

    pub fn is_interactive(&self) -> bool {
        self.catcher.is_some()
    }

    /// Without its line end.
    pub fn read(&mut self, prompt: &str) -> anyhow::Result<Line> {
        if let Some(line) = self.waiting.next() {
            return Ok(Line::Text(line));
        }
        let text = match self.next(prompt)? {
            Line::Text(bytes) => decode(bytes),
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
            if self.catcher.is_some() {
                streams::complain_all(prompt);
            }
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

/// Where the editor can draw, if anywhere. Standard output may be a file.
fn editors_screen() -> Option<Behavior> {
    if streams::output_is_a_terminal() {
        return Some(Behavior::Stdio);
    }
    // On these, and without a terminal of its own, it writes its prompt to standard output.
    let is_plain =
        std::env::var("TERM").is_ok_and(|name| ["dumb", "cons25", "emacs"].contains(&&*name));
    let has_own = cfg!(windows) || std::fs::File::open("/dev/tty").is_ok();
    (has_own && !is_plain).then_some(Behavior::PreferTerm)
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
