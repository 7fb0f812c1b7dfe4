//! The encodings and line ends of `⎕NGET` and `⎕NPUT`.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::apl::array::Value;
use crate::apl::error::{self, Result, require};
use crate::apl::primitives::text_matrix;
use crate::source;

pub struct Decoded {
    /// With line feeds for line ends.
    pub text: String,
    encoding: String,
    line_end: Vec<i32>,
}

fn named(name: &str) -> Result<&'static Encoding> {
    let label = name.trim_end_matches("-BOM").trim_end_matches("-NOBOM").replace("ANSI", "ASCII");
    Encoding::for_label(label.as_bytes())
        .ok_or_else(|| error::domain(format!("retape does not have the encoding {name}")))
}

pub fn decode(bytes: Vec<u8>, given: Option<&str>) -> Result<Decoded> {
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let guessed = match bytes[..] {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if str::from_utf8(&bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    let encoding =
        marked.or(given.filter(|name| !name.is_empty()).map(named).transpose()?).unwrap_or(guessed);
    let text = encoding.decode(&bytes).0;
    let line_end = match text.find(['\r', '\n']).map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => vec![13, 10],
        end => Vec::from_iter(end.map(|end| end[0].into())),
    };
    let encoding_name = match marked {
        _ if encoding == WINDOWS_1252 => "Windows-1252".to_owned(),
        Some(_) => format!("{}-BOM", encoding.name()),
        None => format!("{}-NOBOM", encoding.name()),
    };
    // A stray byte in UTF-8 is read as it would be in a program.
    let is_unsure = encoding == WINDOWS_1252 && given.is_none();
    let text =
        source::decode(if is_unsure { bytes.clone() } else { text.into_owned().into_bytes() });
    Ok(Decoded { text, encoding: encoding_name, line_end })
}

impl Decoded {
    /// The text is whole for 0, in lines for 1, and a matrix for 2.
    pub fn into_value(self, form: i64) -> Result<Value> {
        let content = match form {
            0 => Value::text(&self.text)?,
            1 => Value::texts(self.text.lines())?,
            _ => text_matrix(&Value::texts(self.text.lines())?)?,
        };
        Value::vector(vec![content, Value::text(&self.encoding)?, Value::vector(self.line_end)?])
    }
}

/// Takes the text, and perhaps an encoding and a line end. A mark is written only if it `may_be_marked`.
pub fn encode(argument: &Value, may_be_marked: bool) -> Result<Vec<u8>> {
    let fields = argument.fields();
    require!(
        (1..=3).contains(&fields.len()),
        length,
        "give the text enclosed, and perhaps an encoding and a line end"
    );
    let name = fields
        .get(1)
        .filter(|name| !name.is_empty())
        .map_or(Ok("UTF-8".to_owned()), Value::string)?;
    let line_end = match fields.get(2).map(Value::integer_list).transpose()?.as_deref() {
        None | Some([] | [10]) => "\n",
        Some([13, 10]) => "\r\n",
        Some([13]) => "\r",
        _ => return Err(error::domain("a line end is 10, 13 or 13 10")),
    };
    let (encoding, lines) = (named(&name)?, fields[0].strings()?);
    let is_wide = encoding == UTF_16LE || encoding == UTF_16BE;
    let has_mark =
        may_be_marked && (name.ends_with("-BOM") || is_wide && !name.ends_with("-NOBOM"));
    let mut text = String::from(if has_mark { "\u{feff}" } else { "" });
    for line in lines.iter().filter(|line| fields[0].is_nested() || !line.is_empty()) {
        text.extend([&line.strip_suffix('\n').unwrap_or(line).replace('\n', line_end), line_end]);
    }
    if is_wide {
        return Ok(text
            .encode_utf16()
            .flat_map(if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes })
            .collect());
    }
    let (bytes, _, has_misfits) = encoding.encode(&text);
    require!(!has_misfits, domain, "{name} lacks some of these characters");
    Ok(bytes.into_owned())
}
