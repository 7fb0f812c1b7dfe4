//! What a command gives back: lines for people, and the same facts for scripts.

use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

use super::script::Line;
use crate::source::text::printable_json;

#[derive(Debug)]
pub enum Reply {
    Answer(Answer),
    /// A move or a search has begun. Once it has ended, [`super::report`] has the answer.
    Moved,
    /// To be run next.
    Script(Vec<Line>),
    /// For the screen to carry out. An empty name asks for the list.
    Theme(String),
    Quit,
}

#[derive(Debug)]
pub struct Answer {
    kind: &'static str,
    pub text: Text,
    fields: Vec<(&'static str, Box<RawValue>)>,
}

#[derive(Debug)]
pub enum Text {
    Lines(Vec<String>),
    /// The program's own, which is not to be escaped for a script.
    Output(Vec<u8>),
    /// An object, whose fields are the answer's.
    Json(String),
}

impl Answer {
    pub fn new(kind: &'static str, text: Text) -> Self {
        Self { kind, text, fields: Vec::new() }
    }

    pub fn line(kind: &'static str, line: impl Into<String>) -> Self {
        Self::lines(kind, [line.into()])
    }

    pub fn lines(kind: &'static str, lines: impl IntoIterator<Item = String>) -> Self {
        Self::new(kind, Text::Lines(lines.into_iter().collect()))
    }

    /// It has a field of the same name, with an entry for each line.
    pub fn list<T: Serialize>(
        kind: &'static str,
        rows: impl IntoIterator<Item = (String, T)>,
        if_empty: &str,
    ) -> Self {
        let (lines, entries): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        Self::lines(kind, if lines.is_empty() { vec![if_empty.to_owned()] } else { lines })
            .with(kind, entries)
    }

    pub fn with(mut self, name: &'static str, value: impl Serialize) -> Self {
        self.fields.extend(to_raw_value(&value).ok().map(|value| (name, value)));
        self
    }

    /// On one line.
    pub fn json(&self, command: &str) -> String {
        let text = match &self.text {
            Text::Lines(lines) => field("text", lines.join("\n")),
            Text::Output(bytes) => field("output", String::from_utf8_lossy(bytes)),
            Text::Json(object) => object[1..object.len() - 1].to_owned(),
        };
        let fields = self.fields.iter().map(|(name, value)| field(name, value));
        object(
            [field("command", command), field("answer", self.kind)]
                .into_iter()
                .chain(fields)
                .chain([text]),
        )
    }
}

impl From<Answer> for Reply {
    fn from(answer: Answer) -> Self {
        Self::Answer(answer)
    }
}

pub fn field(name: &str, value: impl Serialize) -> String {
    format!("\"{name}\":{}", serde_json::to_string(&value).unwrap_or_else(|_| "null".to_owned()))
}

pub fn object(fields: impl IntoIterator<Item = String>) -> String {
    printable_json(&format!("{{{}}}", Vec::from_iter(fields).join(",")))
}
