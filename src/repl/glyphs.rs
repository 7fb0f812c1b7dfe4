//! Types a language's glyphs on any keyboard: by a backtick and a key, or by a name and Tab.

use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::completion::{Completer, Pair};
use rustyline::{
    Cmd, ConditionalEventHandler, Context, Event, EventContext, KeyCode, KeyEvent, Modifiers,
    RepeatCount,
};

use crate::machine::Glyph;

pub struct Names(pub Vec<Glyph>);

pub struct Backtick {
    glyphs: Vec<Glyph>,
    is_pressed: AtomicBool,
}

impl Backtick {
    pub fn new(glyphs: Vec<Glyph>) -> Self {
        Self { glyphs, is_pressed: AtomicBool::new(false) }
    }
}

impl ConditionalEventHandler for Backtick {
    fn handle(&self, event: &Event, _: RepeatCount, _: bool, _: &EventContext) -> Option<Cmd> {
        let was_pressed = self.is_pressed.swap(false, Ordering::Relaxed);
        let &KeyEvent(KeyCode::Char(key), Modifiers::NONE | Modifiers::SHIFT) = event.get(0)?
        else {
            return None;
        };
        if was_pressed {
            let text = Glyph::with_key(&self.glyphs, key).map_or(format!("`{key}"), str::to_owned);
            return Some(Cmd::Insert(1, text));
        }
        self.is_pressed.store(key == '`', Ordering::Relaxed);
        (key == '`').then_some(Cmd::Noop)
    }
}

impl Completer for Names {
    type Candidate = Pair;

    /// A name may have hyphens, so each word that ends at the cursor is tried, longest first.
    fn complete(
        &self,
        line: &str,
        end: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let first =
            line[..end].trim_end_matches(|c: char| c.is_ascii_alphabetic() || c == '-').len();
        let starts = (first..end).filter(|&start| start == first || line[..start].ends_with('-'));
        let candidates = |start: usize| {
            let mut glyphs: Vec<&Glyph> =
                self.0.iter().filter(|glyph| glyph.name.starts_with(&line[start..end])).collect();
            glyphs.sort_by_key(|glyph| glyph.name.len());
            glyphs.dedup_by_key(|glyph| glyph.text);
            let pair = |glyph: &Glyph| Pair {
                display: format!("{} {}", glyph.text, glyph.name),
                replacement: glyph.text.to_owned(),
            };
            (start, glyphs.into_iter().map(pair).collect::<Vec<_>>())
        };
        Ok(starts.map(candidates).find(|(_, pairs)| !pairs.is_empty()).unwrap_or((end, Vec::new())))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Names {}

impl rustyline::validate::Validator for Names {}

impl rustyline::Helper for Names {}
