//! Names, and what one can stand for.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Array,
    Function,
    MonadicOperator,
    DyadicOperator,
    /// `/ ⌿ \ ⍀`: a function after an array, and otherwise an operator.
    Hybrid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    Name(Name),
    Left,
    Right,
    LeftOperand,
    RightOperand,
    OwnFunction,
    OwnOperator,
}

/// What a few statements must know of a name, beyond its class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fact {
    Undefined,
    Primitive(&'static str),
    Other,
}

/// What the parser asks of the running program.
pub trait Knowledge {
    fn class_of(&self, subject: Subject) -> Class;
    fn fact_of(&self, subject: Subject) -> Fact;
}

#[derive(Debug, Default)]
pub struct Names {
    numbers: FxHashMap<Rc<str>, Name>,
    texts: Vec<Rc<str>>,
    by_key: FxHashMap<u32, Name>,
}

impl Names {
    pub fn number(&mut self, text: &str) -> Name {
        self.find(text).unwrap_or_else(|| {
            let name = self.texts.len() as Name;
            self.texts.push(text.into());
            self.numbers.insert(text.into(), name);
            self.by_key.insert(self.key(name), name);
            name
        })
    }

    pub fn len(&self) -> usize {
        self.texts.len()
    }

    /// Unlike its number, this is the same in every run, so a recording can hold it.
    pub fn key(&self, name: Name) -> u32 {
        crc32fast::hash(self.text(name).as_bytes())
    }

    pub fn with_key(&self, key: u32) -> Option<Name> {
        self.by_key.get(&key).copied()
    }

    pub fn find(&self, text: &str) -> Option<Name> {
        self.numbers.get(text).copied()
    }

    pub fn text(&self, name: Name) -> &str {
        self.texts.get(name as usize).map_or("?", |text| text)
    }
}

impl Subject {
    /// Only a variable has one.
    #[inline(always)]
    pub fn number(self) -> Option<u32> {
        match self {
            Self::Left => Some(0),
            Self::Right => Some(1),
            Self::Name(name) => Some(name + 2),
            _ => None,
        }
    }

    pub fn numbered(number: u32) -> Self {
        match number {
            0 => Self::Left,
            1 => Self::Right,
            _ => Self::Name(number - 2),
        }
    }
}
