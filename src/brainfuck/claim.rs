//! What an assertion says. Compilers write the two simple kinds by the million.

use std::sync::Arc;

use super::terms::Term;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    /// Every size of cell shows these values alike.
    Cell(u8),
    Pointer(i32),
    Terms(Arc<[Term]>),
}

impl Claim {
    pub fn new(terms: Vec<Term>) -> Self {
        match &terms[..] {
            [Term::Name(name), Term::Number(number), Term::Infix("==")] => match name.as_str() {
                "cell" if let Ok(value) = number.try_into() => Self::Cell(value),
                "ptr" if let Ok(index) = number.try_into() => Self::Pointer(index),
                _ => Self::Terms(terms.into()),
            },
            _ => Self::Terms(terms.into()),
        }
    }

    pub fn cell(value: u64) -> Self {
        value.try_into().map_or_else(|_| Self::Terms(equation("cell", value)), Self::Cell)
    }

    pub fn pointer(index: u64) -> Self {
        index.try_into().map_or_else(|_| Self::Terms(equation("ptr", index)), Self::Pointer)
    }

    pub fn terms(&self) -> Arc<[Term]> {
        match *self {
            Self::Cell(value) => equation("cell", value),
            Self::Pointer(index) => equation("ptr", index),
            Self::Terms(ref terms) => Arc::clone(terms),
        }
    }

    pub fn needs_the_clock(&self) -> bool {
        matches!(self, Self::Terms(terms) if terms.iter().any(|term| matches!(term, Term::Name(name) if name == "step")))
    }
}

fn equation(name: &str, number: impl Into<dashu_int::IBig>) -> Arc<[Term]> {
    [Term::Name(name.to_owned()), Term::Number(number.into()), Term::Infix("==")].into()
}
