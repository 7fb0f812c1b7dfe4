//! `⍕ ⎕UCS ⎕SIGNAL`

use super::Arguments;
use crate::apl::array::{Kind, Value};
use crate::apl::display;
use crate::apl::error::{self, Error, Result, require};

pub fn format(of: Arguments) -> Result<Value> {
    display::format(of.right, of.settings)
}

pub fn format_by(left: &mut Value, of: Arguments) -> Result<Value> {
    display::format_in_fields(&left.integer_list()?, of.right)
}

pub fn unicode(of: Arguments) -> Result<Value> {
    let convert = |item: Value| match item {
        Value::Char(character) => Ok(Value::from(character as usize)),
        code => {
            let character = u32::try_from(code.real().and_then(|_| code.integer())?)
                .ok()
                .and_then(char::from_u32);
            character
                .map(Value::from)
                .ok_or_else(|| error::domain("that is not the code of a character"))
        }
    };
    if of.right.is_empty() {
        Value::empty(of.right.shape(), &convert(of.right.first())?)
    } else {
        of.right.map(convert)
    }
}

pub fn encode_text(left: &mut Value, of: Arguments) -> Result<Value> {
    require!(left.string()? == "UTF-8", domain, "the only encoding is 'UTF-8'");
    if of.right.kind() == Kind::Chars {
        return Value::vector(of.right.string()?.bytes().map(i32::from).collect());
    }
    let bytes: Option<Vec<u8>> =
        of.right.integer_list()?.into_iter().map(|byte| byte.try_into().ok()).collect();
    Value::text(
        &bytes
            .and_then(|bytes| String::from_utf8(bytes).ok())
            .ok_or_else(|| error::domain("that is not UTF-8"))?,
    )
}

/// `None` for an empty argument, which signals nothing.
pub fn signal(message: Option<&Value>, number: &Value) -> Result<Option<Error>> {
    if number.is_empty() {
        return Ok(None);
    }
    let number = number.first().integer()?;
    require!((1..=1006).contains(&number), domain, "an error's number must be from 1 to 1006");
    Ok(Some(Error::new(number as u32, message.map(Value::string).transpose()?.unwrap_or_default())))
}
