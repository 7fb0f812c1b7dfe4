//! Results, functions and syntax, as the session shows them.

mod syntax;
mod trees;

pub use trees::Painter;

use super::array::Kind;
use super::error::Result;
use super::format::{Picture, picture};
use super::function::{self, Item, Operator};
use super::program::Program;
use super::settings::{Settings, WIDEST};
use super::syntax::Code;
use crate::source::text::printable;

/// Each line ends in a line end.
pub fn item(item: &Item, settings: &Settings, program: &Program) -> Result<String> {
    let painter = Painter { settings, program, marked: None };
    let dfn = match item {
        Item::Operator(Operator::Dop(closure)) => Some(closure),
        Item::Function(function) | Item::Niladic(function)
            if let function::Kind::Dfn(closure, Item::Nothing, _) = function.kind() =>
        {
            Some(closure)
        }
        _ => None,
    };
    let source = dfn.map(|dfn| program.text_between(dfn.body.sites));
    if let Some(value) = item.value() {
        let whole = picture(value, settings)?;
        Ok(folded(&whole, settings.width, value.kind() != Kind::Chars))
    } else if let Some(source) = source.filter(|source| source.starts_with(['{', '∇'])) {
        Ok(trimmed(source.lines().map(str::to_owned)))
    } else if settings.boxes {
        Ok(trimmed(painter.item(item)?.picture.lines()))
    } else {
        Ok(painter.linear(item)? + "\n")
    }
}

pub fn syntax_tree(code: &Code, settings: &Settings, program: &Program) -> Result<String> {
    let tree = syntax::tree(code, &Painter { settings, program, marked: None })?;
    // It goes out with the program's output, but the program did not ask to print it.
    Ok(trimmed(tree.lines().map(|line| printable(&line))))
}

/// What is too wide goes on below, indented, and if it `keeps_words`, from a blank column.
fn folded(whole: &Picture, width: u16, keeps_words: bool) -> String {
    const INDENT: &str = "      ";
    let is_blank = |x: &usize| (0..whole.height).all(|y| whole.row(y)[*x] == ' ');
    let (mut text, mut start, mut indent) = (String::new(), 0, "");
    loop {
        let (mut end, mut next) = (whole.width, whole.width);
        let edge = start + usize::from(width) - indent.len();
        if width < WIDEST && edge < end {
            let gap = (start + 1..=edge).rev().filter(|_| keeps_words).find(is_blank);
            (end, next) = gap.map_or((edge, edge), |gap| (gap, gap + 1));
        }
        for y in 0..whole.height {
            text.extend(
                indent.chars().chain(whole.row(y)[start..end].iter().copied()).chain(['\n']),
            );
        }
        if next >= whole.width {
            return text;
        } else if whole.height > 1 {
            text.push('\n');
        }
        (start, indent) = (next, INDENT);
    }
}

fn trimmed(lines: impl Iterator<Item = String>) -> String {
    lines.map(|line| line.trim_end().to_owned() + "\n").collect()
}
