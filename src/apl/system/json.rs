//! `⎕JSON`

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::options::Options;
use crate::apl::array::{Kind, SpaceId, Value, memory};
use crate::apl::error::{self, Result, require};
use crate::apl::syntax::lexer::is_name;

/// Both ways recurse on nesting, and namespaces can hold each other.
const DEEPEST: usize = 120;

pub trait Spaces {
    fn make(&mut self, fields: Vec<(String, Value)>) -> Result<Value>;
    fn fields(&self, space: SpaceId) -> Result<Vec<(String, Value)>>;
}

/// Unlike `serde_json`'s value, it keeps the order of an object's names.
enum Json {
    Object(Vec<(String, Json)>),
    List(Vec<Json>),
    Number(f64),
    Text(String),
    Word(&'static str),
}

/// With how deep it is.
#[derive(Clone, Copy)]
struct Reader(usize);

impl<'de> DeserializeSeed<'de> for Reader {
    type Value = Json;

    fn deserialize<D: Deserializer<'de>>(self, text: D) -> std::result::Result<Json, D::Error> {
        if self.0 > DEEPEST {
            Err(de::Error::custom("it is nested too deeply"))
        } else {
            text.deserialize_any(Self(self.0 + 1))
        }
    }
}

impl<'de> de::Deserialize<'de> for Json {
    fn deserialize<D: Deserializer<'de>>(text: D) -> std::result::Result<Self, D::Error> {
        Reader(0).deserialize(text)
    }
}

macro_rules! leaves {
    ($($visit:ident($($name:ident: $type:ty)?) => $json:expr,)*) => {
        $(fn $visit<E>(self, $($name: $type)?) -> std::result::Result<Json, E> { Ok($json) })*
    };
}

impl<'de> Visitor<'de> for Reader {
    type Value = Json;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("JSON")
    }

    leaves! {
        visit_unit() => Json::Word("null"),
        visit_bool(truth: bool) => Json::Word(if truth { "true" } else { "false" }),
        visit_i64(number: i64) => Json::Number(number as f64),
        visit_u64(number: u64) => Json::Number(number as f64),
        visit_f64(number: f64) => if number.is_finite() { Json::Number(number) } else { Json::Word("null") },
        visit_str(text: &str) => Json::Text(text.to_owned()),
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> std::result::Result<Json, A::Error> {
        std::iter::from_fn(|| items.next_element_seed(self).transpose())
            .collect::<std::result::Result<_, _>>()
            .map(Json::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut items: A) -> std::result::Result<Json, A::Error> {
        let mut fields = Vec::new();
        while let Some(name) = items.next_key()? {
            fields.push((name, items.next_value_seed(self)?));
        }
        Ok(Json::Object(fields))
    }
}

/// A key that is no name gets `⍙` before it, and each misfit's code between two more.
fn mangled(key: &str) -> String {
    let part = |c: char| {
        if c != '⍙' && is_name(&format!("a{c}")) {
            c.to_string()
        } else {
            format!("⍙{}⍙", u32::from(c))
        }
    };
    if is_name(key) && !key.starts_with('⍙') {
        key.to_owned()
    } else {
        format!("⍙{}", String::from_iter(key.chars().map(part)))
    }
}

fn unmangled(name: &str) -> String {
    let part = |(at, part): (usize, &str)| {
        part.parse()
            .ok()
            .and_then(char::from_u32)
            .filter(|_| at % 2 == 1)
            .map_or(part.to_owned(), String::from)
    };
    name.strip_prefix('⍙')
        .map_or(name.to_owned(), |rest| rest.split('⍙').enumerate().map(part).collect())
}

impl Json {
    fn into_value(self, spaces: &mut dyn Spaces) -> Result<Value> {
        match self {
            Self::Object(fields) => {
                let fields = fields
                    .into_iter()
                    .map(|(key, item)| Ok((mangled(&key), item.into_value(spaces)?)))
                    .collect::<Result<_>>()?;
                spaces.make(fields)
            }
            Self::List(items) => Value::vector(
                items
                    .into_iter()
                    .map(|item| item.into_value(spaces))
                    .collect::<Result<Vec<_>>>()?,
            ),
            Self::Number(number) => Ok(number.into()),
            Self::Text(text) => Value::text(&text),
            Self::Word(word) => Value::text(word)?.enclosed(),
        }
    }

    /// A row for each part: its depth, name, value and type.
    fn add_rows(
        self,
        depth: usize,
        name: &str,
        cells: &mut Vec<Value>,
        spaces: &mut dyn Spaces,
    ) -> Result<()> {
        let (kind, value, parts) = match self {
            Self::Object(fields) => (1_usize, Self::List(Vec::new()), fields),
            Self::List(items) => (
                2,
                Self::List(Vec::new()),
                items.into_iter().map(|item| (String::new(), item)).collect(),
            ),
            Self::Number(_) => (3, self, Vec::new()),
            Self::Text(_) => (4, self, Vec::new()),
            Self::Word(word) => (if word == "null" { 5 } else { 6 }, self, Vec::new()),
        };
        cells.extend([depth.into(), Value::text(name)?, value.into_value(spaces)?, kind.into()]);
        parts
            .into_iter()
            .try_for_each(|(name, part)| part.add_rows(depth + 1, &name, cells, spaces))
    }
}

fn exported(value: &Value, depth: usize, spaces: &dyn Spaces) -> Result<serde_json::Value> {
    require!(depth <= DEEPEST, limit, "this is nested too deeply for JSON");
    memory::note(size_of::<serde_json::Value>())?;
    Ok(match value {
        Value::Number(number) if number.fract() == 0.0 && number.abs() < 1e18 => {
            (*number as i64).into()
        }
        Value::Number(number) => (*number).into(),
        Value::Space(space) if space.id == SpaceId::MAX => serde_json::Value::Null,
        Value::Space(space) => {
            let field = |(name, item): &(String, Value)| {
                Ok((unmangled(name), exported(item, depth + 1, spaces)?))
            };
            spaces
                .fields(space.id)?
                .iter()
                .map(field)
                .collect::<Result<serde_json::Map<_, _>>>()?
                .into()
        }
        _ if value.kind() == Kind::Chars && value.rank() <= 1 => value.string()?.into(),
        _ if value.rank() == 1 => value
            .items()
            .map(|item| exported(&item, depth + 1, spaces))
            .collect::<Result<Vec<_>>>()?
            .into(),
        _ => match value.first().string().as_deref() {
            Ok("null") if value.rank() == 0 => serde_json::Value::Null,
            Ok(word @ ("true" | "false")) if value.rank() == 0 => (word == "true").into(),
            _ => {
                return Err(error::domain(
                    "JSON has only vectors, real numbers, text and namespaces",
                ));
            }
        },
    })
}

pub fn convert(
    direction: Option<&Value>,
    right: &Value,
    options: &Options,
    spaces: &mut dyn Spaces,
) -> Result<Value> {
    let options = options.among(&["Format", "Compact", "Dialect"])?;
    let is_matrix = options.text("Format")?.as_deref() == Some("M");
    if direction.map_or(Ok(right.kind() != Kind::Chars), Value::truth)? {
        require!(!is_matrix, nonce, "retape does not write JSON from a matrix");
        let json = exported(right, 0, spaces)?;
        return Value::text(&if options.flag("Compact", true)? {
            json.to_string()
        } else {
            format!("{json:#}")
        });
    }
    let text = right.strings()?.join("\n");
    let json: std::result::Result<Json, _> = match options.text("Dialect")?.as_deref() {
        Some("JSON5") => json5::from_str(&text).map_err(|error| error.to_string()),
        _ => serde_json::from_str(&text).map_err(|error| error.to_string()),
    };
    let (json, mut cells) = (
        json.map_err(|problem| error::domain(format!("that is not JSON: {problem}")))?,
        Vec::new(),
    );
    if !is_matrix {
        return json.into_value(spaces);
    }
    json.add_rows(0, "", &mut cells, spaces)?;
    Value::of(&[cells.len() / 4, 4], cells)
}
