//! File names as people type them after a command.

use std::path::{Path, PathBuf};

/// One name, which may have spaces with or without quotes around it.
pub fn one(text: &str) -> PathBuf {
    let text = unquoted(text.trim());
    let at_home = text.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    at_home.unwrap_or_else(|| text.into())
}

/// Splits at spaces that are not within quotes.
pub fn several(mut text: &str) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    while let Some(first) = text.trim_start().chars().next() {
        text = text.trim_start();
        let closing = matches!(first, '"' | '\'').then(|| text[1..].find(first)).flatten();
        let end = closing.map(|at| at + 2).or(text.find(char::is_whitespace));
        let (name, rest) = text.split_at(end.unwrap_or(text.len()));
        paths.push(one(name));
        text = rest;
    }
    paths
}

/// In quotes, if a shell would need them.
pub fn for_a_shell(path: &Path) -> String {
    let path = path.display().to_string();
    let is_plain = path.chars().all(|c| c.is_alphanumeric() || "/._-~".contains(c));
    if is_plain { path } else { format!("'{}'", path.replace('\'', r"'\''")) }
}

pub fn unquoted(text: &str) -> &str {
    let within = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    within('"').or_else(|| within('\'')).unwrap_or(text)
}

#[test]
fn quotes_are_not_part_of_a_name() {
    for text in ["my run", "\"my run\"", " 'my run' "] {
        assert_eq!(one(text), PathBuf::from("my run"));
    }
    assert_eq!(
        several("it's \"b c\"  'd e' \"f"),
        ["it's", "b c", "d e", "\"f"].map(PathBuf::from)
    );
}
