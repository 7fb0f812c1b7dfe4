//! `⍕ ⎕UCS ⎕C ⎕VFI ⎕SIGNAL ⎕DR ⎕FMT`

use super::Arguments;
use crate::apl::array::{Kind, Value};
use crate::apl::error::{self, Error, Result, require};
use crate::apl::settings::Settings;
use crate::apl::{format, numeral};

pub fn format(of: Arguments) -> Result<Value> {
    format::format(of.right, of.settings)
}

pub fn format_by(left: &mut Value, of: Arguments) -> Result<Value> {
    format::format_in_fields(&left.integer_list()?, of.right)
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
    let encoding = left.string()?;
    let is_known = matches!(&encoding[..], "UTF-8" | "UTF-16" | "UTF-32");
    require!(is_known, domain, "the encodings are 'UTF-8', 'UTF-16' and 'UTF-32'");
    if of.right.kind() == Kind::Chars {
        let text = of.right.string()?;
        return Value::vector(match &encoding[..] {
            "UTF-8" => text.bytes().map(i32::from).collect(),
            "UTF-16" => text.encode_utf16().map(i32::from).collect(),
            _ => text.chars().map(|character| character as i32).collect(),
        });
    }
    fn narrowed<T: TryFrom<i64>>(codes: &[i64]) -> Option<Vec<T>> {
        codes.iter().map(|&code| code.try_into().ok()).collect()
    }
    let codes = of.right.integer_list()?;
    let text = match &encoding[..] {
        "UTF-8" => narrowed(&codes).and_then(|bytes| String::from_utf8(bytes).ok()),
        "UTF-16" => narrowed(&codes).and_then(|units| String::from_utf16(&units).ok()),
        _ => narrowed(&codes).and_then(|codes| codes.into_iter().map(char::from_u32).collect()),
    };
    Value::text(&text.ok_or_else(|| error::domain(format!("that is not {encoding}")))?)
}

pub fn change_case(left: &mut Value, of: Arguments) -> Result<Value> {
    /// A letter whose other case is two letters stays as it is.
    fn only(mut letters: impl ExactSizeIterator<Item = char>, own: char) -> char {
        if letters.len() == 1 { letters.next().unwrap_or(own) } else { own }
    }
    fn change(value: Value, case: i64) -> Result<Value> {
        let upper = |letter: char| only(letter.to_uppercase(), letter);
        let lower = |letter: char| only(letter.to_lowercase(), letter);
        Ok(match (value, case) {
            (Value::Char(letter), 1) => upper(letter).into(),
            (Value::Char(letter), -1) => lower(letter).into(),
            (Value::Char(letter), _) => lower(upper(letter)).into(),
            (array @ Value::Array(_), _) => array.map(|item| change(item, case))?,
            (number, _) => number,
        })
    }
    let case = left.integer()?;
    require!(matches!(case, 1 | -1 | -3), domain, "the left argument must be 1, ¯1 or ¯3");
    change(of.right.clone(), case)
}

pub fn read_numbers(left: &mut Value, of: Arguments) -> Result<Value> {
    let (separators, text) = (left.string()?, of.right.string()?);
    let read = |field: &str| match field.trim() {
        "" => Some(Value::default()),
        text => {
            numeral::starts_number(text)
                .then(|| numeral::read(text))
                .filter(|(length, _)| *length == text.len())?
                .1
        }
    };
    let fields = text.split(|character| separators.contains(character));
    let numbers: Vec<_> = fields
        .filter(|field| !text.is_empty() && (separators != " " || !field.is_empty()))
        .map(read)
        .collect();
    Value::vector(vec![
        Value::truths_of(&[numbers.len()], numbers.iter().map(Option::is_some))?,
        Value::vector(numbers.into_iter().map(Option::unwrap_or_default).collect())?,
    ])
}

/// `None` for 0 or an empty argument, which signal nothing.
pub fn signal(message: Option<&Value>, number: &Value) -> Result<Option<Error>> {
    require!(number.rank() <= 1, rank, "expected a scalar or a vector");
    if number.is_empty() {
        return Ok(None);
    }
    let (mut number, mut message) = (number.first(), message.cloned());
    for pair in number.clone().items().filter(|pair| pair.array().is_some()) {
        require!(pair.len() == 2, domain, "expected pairs of a name and a value");
        match &pair.item(0).string()?[..] {
            "EN" => number = pair.item(1),
            "EM" | "Message" => message = Some(pair.item(1)),
            _ => {}
        }
    }
    let number = number.integer()?;
    require!(matches!(number, 0..=999 | 1006), domain, "an error's number must be below 1000");
    let message = message.as_ref().map(Value::string).transpose()?.unwrap_or_default();
    Ok((number > 0).then(|| Error::new(number as u32, message)))
}

pub fn representation(of: Arguments) -> Result<Value> {
    let code = |item: Value| match item {
        Value::Number(0.0 | 1.0) => 11,
        Value::Number(number) if f64::from(number as i8) == number => 83,
        Value::Number(number) if f64::from(number as i16) == number => 163,
        Value::Number(number) if f64::from(number as i32) == number => 323,
        Value::Number(_) => 645,
        Value::Char(..'\u{100}') => 80,
        Value::Char(..'\u{10000}') => 160,
        Value::Char(_) => 320,
        _ => 1289_usize,
    };
    Ok(match of.right.kind() {
        Kind::Items => 326,
        _ => of.right.items().chain([of.right.first()]).map(code).max().unwrap_or(0),
    }
    .into())
}

pub fn format_as_matrix(of: Arguments) -> Result<Value> {
    let whole = format::picture(of.right, &Settings { boxes: false, ..*of.settings })?;
    Value::of(&[whole.height, whole.width], whole.cells)
}

pub fn format_by_phrases(left: &mut Value, of: Arguments) -> Result<Value> {
    format::report(&left.string()?, of.right)
}
