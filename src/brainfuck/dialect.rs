//! Decides which dialect a file is in, since prose is full of the stack dialect's operators.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Classic,
    Stack,
    /// With counts, as in `+{41}`, and assertions.
    Ibf,
    /// With procedures that a cell numbers.
    Pbrain,
    Ook,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Asked,
    Extension(&'static str),
    Typed,
    DeclaresFunction,
    UsesStack,
    FollowsStackFile,
    NoSigns,
    InvalidAsStack,
}

/// What the bare words and lines of a file hold. They are those with operators only.
#[derive(Debug, Default)]
pub struct Signs {
    /// Whether three or more `~` in a row are decoration.
    has_rules: bool,
    tilde_in_prose: bool,
    in_bare_word: Found,
    on_bare_line: Found,
    /// The first stack operator on a bare line.
    pub first_on_bare_line: Option<usize>,
}

/// A set of the stack dialect's operators, a bit for each of [`STACK_OPERATORS`].
#[derive(Clone, Copy, Debug, Default)]
struct Found(u8);

const RULE: &str = "~~~";
const STACK_OPERATORS: &[u8; 8] = b"&@^~|/!\\";

impl Dialect {
    pub fn is_operator(self, byte: u8) -> bool {
        match byte {
            b'+' | b'-' | b'<' | b'>' | b'.' | b',' | b'[' | b']' | b'#' => self != Self::Ook,
            b'(' | b')' | b':' => self == Self::Pbrain,
            _ => self == Self::Stack && is_stack_operator(byte),
        }
    }
}

fn is_stack_operator(byte: u8) -> bool {
    matches!(byte, b'&' | b'@' | b'^' | b'~' | b'|' | b'/' | b'!' | b'\\')
}

/// Where the code starts: after a first line with `#!`.
pub fn code_start(text: &str) -> usize {
    if text.starts_with("#!") { text.find('\n').unwrap_or(text.len()) } else { 0 }
}

/// The first `!` outside any loop.
pub fn bang(text: &str) -> Option<usize> {
    let (start, mut depth) = (code_start(text), 0);
    memchr::memchr3_iter(b'[', b']', b'!', &text.as_bytes()[start..]).map(|at| start + at).find(
        |&at| {
            let byte = text.as_bytes()[at];
            depth += i64::from(byte == b'[') - i64::from(byte == b']');
            byte == b'!' && depth <= 0
        },
    )
}

impl Signs {
    pub fn of(text: &str, has_rules: bool) -> Self {
        let mut signs = Self { has_rules, ..Self::default() };
        let mut offset = code_start(text);
        for line in text[offset..].split_inclusive('\n') {
            // No short circuit, so that the compiler vectorises the common case.
            if line.bytes().fold(false, |any, byte| any | is_stack_operator(byte)) {
                signs.read_line(line, offset);
            }
            offset += line.len();
        }
        signs
    }

    fn read_line(&mut self, line: &str, offset: usize) {
        let mut line_is_bare = true;
        for word in line.split_whitespace() {
            if word.bytes().all(|byte| Dialect::Stack.is_operator(byte)) {
                word.split_inclusive(|c| c != '~')
                    .for_each(|part| self.in_bare_word.add(self.without_rule(part)));
            } else {
                line_is_bare = false;
                self.tilde_in_prose |= word.contains('~');
            }
        }
        if line_is_bare {
            self.on_bare_line.add(line);
            let is_a_rule = self.has_rules && line.contains(RULE);
            let first = line
                .bytes()
                .position(|byte| is_stack_operator(byte) && !(is_a_rule && byte == b'~'))
                .map(|index| offset + index);
            self.first_on_bare_line = self.first_on_bare_line.or(first);
        }
    }

    fn without_rule<'a>(&self, part: &'a str) -> &'a str {
        if self.has_rules && part.starts_with(RULE) { part.trim_start_matches('~') } else { part }
    }

    /// Why the file is in the stack dialect, provided that it parses as such.
    pub fn reason(&self, declares_function: bool, follows_stack_file: bool) -> Option<Reason> {
        let word = self.in_bare_word;
        if declares_function && word.any(b"~") && !self.tilde_in_prose {
            Some(Reason::DeclaresFunction)
        } else if self.on_bare_line.any(b"&") || (word.any(b"&") && word.any(b"@^")) {
            Some(Reason::UsesStack)
        } else {
            (follows_stack_file && word.any(b"&@^|/!")).then_some(Reason::FollowsStackFile)
        }
    }
}

impl Found {
    fn bit(byte: u8) -> u8 {
        STACK_OPERATORS.iter().position(|&operator| operator == byte).map_or(0, |index| 1 << index)
    }

    fn add(&mut self, text: &str) {
        self.0 = text.bytes().fold(self.0, |found, byte| found | Self::bit(byte));
    }

    fn any(self, operators: &[u8]) -> bool {
        operators.iter().any(|&byte| self.0 & Self::bit(byte) != 0)
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Classic => "classic dialect",
            Self::Stack => "stack dialect",
            Self::Ibf => "ibf dialect",
            Self::Pbrain => "pbrain dialect",
            Self::Ook => "Ook!",
        })
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Asked => "as asked",
            Self::Extension(ending) => return write!(f, "ends in .{ending}"),
            Self::Typed => "typed at the REPL",
            Self::DeclaresFunction => "declares a function",
            Self::UsesStack => "uses the stack",
            Self::FollowsStackFile => "follows a stack file",
            Self::NoSigns => "no stack code",
            Self::InvalidAsStack => "not valid stack code",
        })
    }
}
