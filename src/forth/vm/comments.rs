//! What a definition's stack comment calls its arguments.

use super::Vm;
use crate::forth::parts::code::Body;
use crate::forth::parts::sites::{NOWHERE, Place};

/// The names before and after the `--` of the comment that follows the first word of this text.
pub fn stack_comment(text: &[u8]) -> Option<[Vec<&str>; 2]> {
    const LONGEST: usize = 400;
    let text = text[..text.len().min(LONGEST)].utf8_chunks().next()?.valid();
    let comment =
        text.split_once(char::is_whitespace)?.1.trim_start().strip_prefix("( ")?.split_once(')')?.0;
    let words = Vec::from_iter(comment.split_whitespace());
    let dashes = words.iter().position(|word| word.starts_with("--"))?;
    // What follows a label such as `F:` is about another stack.
    let side = |words: &[&'_ str]| {
        words
            .iter()
            .position(|word| word.ends_with(':') || [";", "\\"].contains(word))
            .unwrap_or(words.len())
    };
    let (before, after) = (&words[..dashes], &words[dashes + 1..]);
    let after = if side(before) < before.len() { &[] } else { &after[..side(after)] };
    Some([before[..side(before)].to_vec(), after.to_vec()])
}

/// Whether a name in a stack comment surely stands for one cell.
pub fn is_one_cell(name: &str) -> bool {
    let name = name.to_lowercase();
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'');
    let is_wide =
        ["d", "ud", "xd", "r", "z", "s", "str", "string", "text", "name", "or"].contains(&stem);
    !is_wide
        && !name.starts_with("f-")
        && name.chars().all(|c| c.is_alphanumeric() || "-_#?'+".contains(c))
}

impl Vm {
    /// The top is last. They go down as far as each is surely one cell.
    pub fn argument_names(&self, body: &Body) -> Vec<&str> {
        let Some(Place::Text(offset)) = (body.entry != NOWHERE).then(|| Place::of(body.entry))
        else {
            return Vec::new();
        };
        let [mut names, _] = stack_comment(self.library.text_from(offset)).unwrap_or_default();
        names
            .split_off(names.iter().rposition(|name| !is_one_cell(name)).map_or(0, |last| last + 1))
    }
}
