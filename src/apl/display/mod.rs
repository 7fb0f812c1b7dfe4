//! Arrays and functions as text.

mod arrays;
mod number;
mod picture;
mod syntax;
mod trees;

pub use arrays::picture;
pub use number::{format_in_fields, scalar};
pub use picture::Picture;
pub use trees::Painter;

use super::array::{Kind, Value};
use super::error::Result;
use super::function::Item;
use super::program::Program;
use super::settings::Settings;
use super::syntax::Code;

/// Each line ends in a line end.
pub fn item(item: &Item, settings: &Settings, program: &Program) -> Result<String> {
    let painter = Painter { settings, program, marked: None };
    if item.value().is_some() {
        Ok(painter.item(item)?.picture.lines().map(|line| line + "\n").collect())
    } else if settings.boxes {
        Ok(trimmed(painter.item(item)?.picture.lines()))
    } else {
        Ok(painter.linear(item)? + "\n")
    }
}

pub fn syntax_tree(code: &Code, settings: &Settings, program: &Program) -> Result<String> {
    Ok(trimmed(syntax::tree(code, &Painter { settings, program, marked: None })?.lines()))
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
    let is_line = whole.height == 1 && value.rank() <= 1;
    Value::of(&[whole.height, whole.width][usize::from(is_line)..], whole.cells)
}
