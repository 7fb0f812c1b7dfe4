//! Completes a command line.

use std::collections::HashSet;

use super::{COMMANDS, Command, Debugger};

/// More candidates than this help nobody.
const MOST: usize = 100;

#[derive(Clone, Copy)]
pub enum Completer {
    Nothing,
    CommandName,
    Location,
    Cell,
    Id,
    Moment,
    Words(&'static [&'static str]),
}

impl Debugger {
    /// The whole lines that this one could become.
    pub fn complete(&self, line: &str) -> Vec<String> {
        let (completer, rest) = match line.trim_start().split_once(' ') {
            None => (Completer::CommandName, line.trim_start()),
            Some((_, rest)) if rest.contains(" if ") => (Completer::Cell, rest),
            Some((word, rest)) => match Command::find(word) {
                Ok(command) => (command.completer, rest.trim_start()),
                Err(_) => return Vec::new(),
            },
        };
        let stem = match completer {
            Completer::Cell | Completer::Id => {
                rest.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or(rest)
            }
            _ => rest,
        };
        let head = &line[..line.len() - stem.len()];
        let words = self.candidates(completer, stem).into_iter();
        let matching = words.filter(|word| word.starts_with(stem));
        matching.take(MOST).map(|word| format!("{head}{word}")).collect()
    }

    fn candidates(&self, completer: Completer, stem: &str) -> Vec<String> {
        let owned = |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect::<Vec<_>>();
        match completer {
            Completer::Nothing => Vec::new(),
            Completer::CommandName => COMMANDS.iter().map(|c| c.name.to_owned()).collect(),
            Completer::Words(words) => owned(words),
            Completer::Id => self.breakpoints.iter().map(|(id, _)| id.to_string()).collect(),
            Completer::Moment => {
                let names = self.bookmarks.iter().map(|bookmark| bookmark.name.clone());
                names.chain(owned(&["start", "end"])).collect()
            }
            Completer::Cell => {
                let names = self.labels.iter().map(|label| label.name.clone());
                let locals = [self.frame(), 0].map(|frame| self.machine.locals(frame, usize::MAX));
                let locals = locals.into_iter().flatten().map(|(name, _)| name);
                let mut words: Vec<String> = names
                    .chain(locals)
                    .chain(self.machine.cell_names())
                    .chain(owned(self.machine.keywords()))
                    .collect();
                let mut seen = HashSet::new();
                words.retain(|word| seen.insert(word.clone()));
                words
            }
            Completer::Location => {
                let files = self.machine.sources().iter().map(|f| format!("{}:", f.short_name()));
                files.chain(self.machine.function_names(stem, MOST)).collect()
            }
        }
    }
}
