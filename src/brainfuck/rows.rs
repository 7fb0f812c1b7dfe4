//! Many cells as one value: a tape, the stack, or a named array or text.

use std::any::Any;

use crate::machine::{Datum, Value};

/// The tape's cells that are not zero, or the stack from its top.
#[derive(Debug, PartialEq)]
pub struct Items(pub Vec<(i64, Value)>);

/// The cells that have one name.
#[derive(Debug, PartialEq)]
pub struct Row {
    /// Without the zeros at the end.
    pub values: Vec<Value>,
    pub length: usize,
    pub is_text: bool,
}

const BRIEF: usize = 8;
const FULL: usize = 1000;

fn listed(items: impl Iterator<Item = String>, length: usize, most: usize) -> String {
    Vec::from_iter(items.take(most).chain((length > most).then(|| "…".to_owned()))).join(", ")
}

impl Items {
    fn text(&self, most: usize) -> String {
        let items = self.0.iter().map(|(index, value)| format!("{index}: {}", value.brief(false)));
        format!("{{{}}}", listed(items, self.0.len(), most))
    }
}

impl Datum for Items {
    fn brief(&self) -> String {
        self.text(BRIEF)
    }

    fn full(&self) -> String {
        self.text(FULL)
    }

    fn is_same(&self, other: &dyn Datum) -> bool {
        (other as &dyn Any).downcast_ref() == Some(self)
    }

    fn child_count(&self) -> usize {
        self.0.len()
    }

    fn child(&self, number: usize) -> Option<(String, Value)> {
        self.0.get(number).map(|(index, value)| (index.to_string(), value.clone()))
    }
}

impl Row {
    fn value(&self, index: usize) -> Value {
        self.values.get(index).cloned().unwrap_or(Value::Number { number: 0.into(), bits: None })
    }

    fn text(&self, most_numbers: usize, most_characters: usize) -> String {
        if !self.is_text {
            return format!(
                "[{}]",
                listed(
                    (0..self.length).map(|index| self.value(index).brief(false)),
                    self.length,
                    most_numbers
                )
            );
        }
        let codes: Vec<u32> = self.values.iter().take(most_characters).map(code).collect();
        // Small values are the bytes of UTF-8, and large ones are characters.
        let bytes: Option<Vec<u8>> = codes.iter().map(|&code| u8::try_from(code).ok()).collect();
        let text = bytes.and_then(|bytes| String::from_utf8(bytes).ok());
        let text = text.unwrap_or_else(|| {
            codes
                .iter()
                .map(|&code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER))
                .collect()
        });
        format!("{text:?}{}", if self.values.len() > most_characters { "…" } else { "" })
    }
}

fn code(value: &Value) -> u32 {
    if let Value::Number { number, .. } = value {
        number.try_into().unwrap_or(u32::MAX)
    } else {
        u32::MAX
    }
}

impl Datum for Row {
    fn brief(&self) -> String {
        self.text(2 * BRIEF, 8 * BRIEF)
    }

    fn full(&self) -> String {
        self.text(FULL, 8 * FULL)
    }

    fn is_same(&self, other: &dyn Datum) -> bool {
        (other as &dyn Any).downcast_ref() == Some(self)
    }

    fn child_count(&self) -> usize {
        self.length
    }

    fn child(&self, number: usize) -> Option<(String, Value)> {
        (number < self.length).then(|| (number.to_string(), self.value(number)))
    }
}
