//! An array on one short line.

use super::scalar;
use crate::apl::array::{Kind, Value};

/// The characters in that line, about.
pub const BRIEF: usize = 40;

pub fn brief(value: &Value, precision: usize) -> String {
    let mut text = String::new();
    write(value, precision, &mut text);
    text
}

/// As it would be typed, until the text is long enough.
fn write(value: &Value, precision: usize, text: &mut String) {
    let is_text = value.kind() == Kind::Chars;
    match value.shape() {
        [0] if value.is_nested() => {
            *text += "0⍴⊂";
            return write(&value.first(), precision, text);
        }
        [0] if !is_text => return text.push('⍬'),
        [] if value.array().is_some() => text.push('⊂'),
        [1] => text.push(','),
        [] | [_] => {}
        shape => {
            *text +=
                &format!("{}⍴", shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" "))
        }
    }
    let quote = if is_text { "'" } else { "" };
    *text += quote;
    for (at, item) in value.items().enumerate() {
        if text.chars().count() >= BRIEF {
            return text.extend((!text.ends_with('…')).then_some('…'));
        }
        text.extend((at > 0 && !is_text).then_some(' '));
        match item {
            Value::Char(character) if is_text => text.push(character),
            Value::Char(character) => *text += &format!("'{character}'"),
            Value::Array(_)
                if item.kind() == Kind::Chars && item.rank() == 1 && item.len() != 1 =>
            {
                write(&item, precision, text)
            }
            Value::Array(_) => {
                text.push('(');
                write(&item, precision, text);
                text.extend((!text.ends_with('…')).then_some(')'));
            }
            _ => *text += &scalar(&item, precision),
        }
    }
    *text += quote;
}
