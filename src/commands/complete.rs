//! Completes a command line.

use std::collections::{BTreeSet, HashSet};

use super::table::{COMMANDS, Command, Completer};
use crate::debugger::Debugger;

/// More candidates than this help nobody.
const MOST: usize = 100;

/// The whole lines that this one could become.
pub fn complete(debugger: &Debugger, line: &str) -> Vec<String> {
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
    let words = candidates(debugger, completer, stem).into_iter();
    let matching = words.filter(|word| word.starts_with(stem));
    matching.take(MOST).map(|word| format!("{head}{word}")).collect()
}

fn candidates(debugger: &Debugger, completer: Completer, stem: &str) -> Vec<String> {
    let owned = |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect::<Vec<_>>();
    match completer {
        Completer::Nothing => Vec::new(),
        Completer::CommandName => COMMANDS.iter().map(|c| c.name.to_owned()).collect(),
        Completer::Words(words) => owned(words),
        Completer::Id => debugger.points().iter().map(|(id, _)| id.to_string()).collect(),
        Completer::Moment => {
            let names = debugger.bookmarks().iter().map(|bookmark| bookmark.name.clone());
            names.chain(owned(&["start", "end"])).collect()
        }
        Completer::Cell => {
            let names = debugger.labels().iter().map(|label| label.name.clone());
            let locals =
                [debugger.frame(), 0].map(|frame| debugger.view().locals(frame, usize::MAX));
            let locals = locals.into_iter().flatten().map(|(name, _)| name);
            let mut words: Vec<String> = names
                .chain(locals)
                .chain(debugger.view().cell_names())
                .chain(owned(debugger.keywords()))
                .collect();
            let mut seen = HashSet::new();
            words.retain(|word| seen.insert(word.clone()));
            words
        }
        Completer::Location => {
            let view = debugger.view();
            let companions = || view.files().iter().map(|file| file.companions());
            let files = view
                .sources()
                .iter()
                .chain(companions().flat_map(|it| &it.originals))
                .map(|f| format!("{}:", f.short_name()));
            let sections = (0..view.files().len())
                .filter_map(|file| view.sections(file))
                .flat_map(|it| it.iter())
                .map(|it| &it.name);
            let authored = BTreeSet::from_iter(
                sections
                    .chain(companions().flat_map(|it| &it.mapping.names))
                    .filter(|name| *name != "main"),
            );
            files
                .chain(view.function_names(stem, MOST))
                .chain(authored.into_iter().cloned())
                .collect()
        }
    }
}
