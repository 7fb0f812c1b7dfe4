//! The right operands of `⍠`.

use crate::apl::array::{Kind, Value};
use crate::apl::error::{Result, require};

/// Each by its name, the one that counts first. The principal one has none.
pub struct Options(Vec<(String, Value)>);

impl Options {
    /// The outermost comes first.
    pub fn new(operands: &[&Value]) -> Result<Self> {
        let is_pair = |pair: &Value| {
            pair.kind() == Kind::Items && pair.len() == 2 && pair.item(0).kind() == Kind::Chars
        };
        let mut all = Vec::new();
        for &operand in operands {
            let own = match operand.shape() {
                &[rows, 2] => (0..rows).map(|row| operand.cell(1, row)).collect::<Result<_>>()?,
                _ if is_pair(operand) => vec![operand.clone()],
                _ => operand.fields(),
            };
            for option in own.into_iter().rev() {
                all.push(if is_pair(&option) {
                    (option.item(0).string()?, option.item(1))
                } else {
                    (String::new(), option)
                });
            }
        }
        Ok(Self(all))
    }

    /// The first of the names is the principal option.
    pub fn among(&self, names: &[&str]) -> Result<Self> {
        let named = |(name, value): &(String, Value)| {
            require!(
                name.is_empty() || names.contains(&&name[..]),
                nonce,
                "retape does not have the option {name} here"
            );
            Ok((if name.is_empty() { names[0] } else { name }.to_owned(), value.clone()))
        };
        self.0.iter().map(named).collect::<Result<_>>().map(Self)
    }

    fn get(&self, name: &str) -> Option<&Value> {
        self.0.iter().find(|option| option.0 == name).map(|option| &option.1)
    }

    pub fn text(&self, name: &str) -> Result<Option<String>> {
        self.get(name).map(Value::string).transpose()
    }

    pub fn number(&self, name: &str, usual: i64) -> Result<i64> {
        self.get(name).map_or(Ok(usual), Value::integer)
    }

    pub fn flag(&self, name: &str, usual: bool) -> Result<bool> {
        self.get(name).map_or(Ok(usual), Value::truth)
    }
}
