//! Arrays and functions as text.

mod arrays;
mod brief;
mod fields;
mod number;
mod picture;
mod syntax;
mod trees;

pub use arrays::picture;
pub use brief::{BRIEF, brief};
pub use fields::format_in_fields;
pub use number::scalar;
pub use picture::Picture;
pub use trees::Painter;

use super::array::{Kind, Value};
use super::error::Result;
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
        Item::Function(function)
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
    } else if let Some(source) = source.filter(|source| source.starts_with('{')) {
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

/// Monadic `⍕`, which draws no boxes.
pub fn format(value: &Value, settings: &Settings) -> Result<Value> {
    if value.kind() == Kind::Chars {
        return Ok(value.clone());
    }
    let settings = Settings { boxes: false, ..*settings };
    if value.rank() > 2 && !value.is_nested() {
        let frame = &value.shape()[..value.rank() - 1];
        let rows = picture(
            &value.reshaped(&[frame.iter().product(), value.shape()[frame.len()]])?,
            &settings,
        )?;
        return Value::of(&[frame, &[rows.width]].concat(), rows.cells);
    }
    let whole = picture(value, &settings)?;
    Value::of(&[whole.height, whole.width][usize::from(is_line(value))..], whole.cells)
}

fn is_line(value: &Value) -> bool {
    value.rank() <= 1 && (!value.is_nested() || value.items().all(|item| is_line(&item)))
}
