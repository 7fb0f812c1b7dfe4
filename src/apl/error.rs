//! APL's errors, by Dyalog's numbers and names.

use std::fmt;

pub type Result<T> = std::result::Result<T, Error>;

/// Boxed, so that a result is no larger than a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<(u32, String)>);

macro_rules! errors {
    ($($make:ident $number:literal $name:literal,)*) => {
        $(pub fn $make(message: impl Into<String>) -> Error {
            Error::new($number, message.into())
        })*

        const NAMES: &[(u32, &str)] = &[$(($number, $name)),*];
    };
}

errors! {
    workspace_full 1 "WS FULL",
    syntax 2 "SYNTAX ERROR",
    index 3 "INDEX ERROR",
    rank 4 "RANK ERROR",
    length 5 "LENGTH ERROR",
    value 6 "VALUE ERROR",
    limit 10 "LIMIT ERROR",
    domain 11 "DOMAIN ERROR",
    nonce 16 "NONCE ERROR",
    file_access 19 "FILE ACCESS ERROR",
    file_name 22 "FILE NAME ERROR",
    end_of_input 1005 "EOF INTERRUPT",
}

/// Returns an error of this kind unless the condition holds.
macro_rules! require {
    ($holds:expr, $kind:ident, $($message:tt)+) => {{
        let holds: bool = $holds;
        if !holds {
            return Err($crate::apl::error::$kind(format!($($message)+)));
        }
    }};
}
pub(super) use require;

impl Error {
    #[cold]
    pub fn new(number: u32, message: String) -> Self {
        Self(Box::new((number, message)))
    }

    pub fn number(&self) -> u32 {
        self.0.0
    }

    pub fn message(&self) -> &str {
        &self.0.1
    }

    pub fn name(&self) -> String {
        let known = NAMES.iter().find(|(known, _)| *known == self.number());
        known.map_or_else(|| format!("ERROR {}", self.number()), |(_, name)| (*name).to_owned())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message = self.message();
        f.write_str(&self.name())?;
        if message.is_empty() { Ok(()) } else { write!(f, ": {message}") }
    }
}
