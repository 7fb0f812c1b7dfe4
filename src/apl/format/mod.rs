//! Arrays as text.

pub mod arrays;
mod brief;
mod fields;
mod number;
mod picture;
mod report;

pub use arrays::picture;
pub use brief::{BRIEF, brief};
pub use fields::format_in_fields;
pub use number::scalar;
pub use picture::Picture;
pub use report::report;

use super::array::{Kind, Value};
use super::error::Result;
use super::settings::Settings;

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
