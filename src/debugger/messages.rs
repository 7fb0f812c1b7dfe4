//! What a logpoint logs: an expression, or a message in double quotes with expressions in braces.

use std::any::Any;
use std::rc::Rc;

use crate::machine::{Datum, Label, Machine, Scope, Value};

#[derive(Debug, PartialEq)]
struct Message(String);

/// Each plain text, and the expression after it. Braces nest, since APL has them.
fn pieces(mut message: &str) -> Vec<(&str, Option<&str>)> {
    let mut pieces = Vec::new();
    while let Some((plain, rest)) = message.split_once('{') {
        let mut depth = 1;
        let closes = |character| {
            depth += i32::from(character == '{') - i32::from(character == '}');
            depth == 0
        };
        let Some((expression, rest)) = rest.split_once(closes) else { break };
        pieces.push((plain, Some(expression.trim())));
        message = rest;
    }
    pieces.push((message, None));
    pieces
}

fn unquoted(text: &str) -> Option<&str> {
    text.strip_prefix('"')?.strip_suffix('"')
}

pub fn is_a_message(text: &str) -> bool {
    unquoted(text).is_some()
}

pub fn expressions(text: &str) -> Vec<&str> {
    unquoted(text).map_or(vec![text], |message| {
        pieces(message).into_iter().filter_map(|piece| piece.1).collect()
    })
}

/// In the innermost frame.
pub fn evaluate(text: &str, machine: &dyn Machine, labels: &[Label]) -> Result<Value, String> {
    let value = |expression| machine.evaluate(expression, Scope { frame: machine.depth(), labels });
    let Some(message) = unquoted(text) else { return value(text) };
    let shown = |expression| {
        value(expression).map_or_else(|problem| format!("<{problem}>"), |value| value.brief(false))
    };
    let text = pieces(message)
        .into_iter()
        .map(|(plain, expression)| plain.to_owned() + &expression.map(shown).unwrap_or_default());
    Ok(Value::Other(Rc::new(Message(text.collect()))))
}

impl Datum for Message {
    fn brief(&self) -> String {
        self.0.clone()
    }

    fn full(&self) -> String {
        self.0.clone()
    }

    fn is_same(&self, other: &dyn Datum) -> bool {
        (other as &dyn Any).downcast_ref() == Some(self)
    }
}
