//! Splits a text into words as the built-in parsing words would.

use std::ops::Range;

use crate::forth::parts::code::WordId;
use crate::forth::parts::float;
use crate::forth::parts::number;
use crate::forth::words::builtins;
use crate::machine::Role;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    start: u32,
    end: u32,
    pub class: Class,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Builtin(WordId),
    Number,
    /// Any other word that is interpreted or compiled.
    Other,
    /// The name after `:`.
    Heading,
    /// The name after another defining word, or in a list of locals.
    Declared,
    /// The name after `'` or the like.
    Mentioned,
    /// A string, a character or a file's name.
    Quoted,
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
    tokens: Vec<Token>,
    is_in_definition: bool,
    is_compiling: bool,
}

impl Token {
    pub fn bytes(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Its name, if it is a built-in word.
    pub fn builtin(&self) -> &'static str {
        match self.class {
            Class::Builtin(id) => builtins().get(id).map_or("", |builtin| builtin.name),
            _ => "",
        }
    }

    pub fn role(&self) -> Role {
        match self.class {
            Class::Builtin(id) => builtins().get(id).map_or(Role::Name, |builtin| builtin.role),
            Class::Number | Class::Quoted => Role::Literal,
            Class::Heading => Role::Function,
            Class::Other | Class::Declared | Class::Mentioned => Role::Name,
        }
    }

    /// Whether a breakpoint can be here. That of a `:` goes to the name, and stops each call.
    pub fn is_stop(&self) -> bool {
        match self.class {
            Class::Builtin(_) => {
                !matches!(self.builtin(), ":" | "then" | "endif" | "[" | "recursive" | "]]")
            }
            class => matches!(class, Class::Number | Class::Other | Class::Heading),
        }
    }
}

/// Leaves out the comments.
pub fn scan(text: &str) -> Vec<Token> {
    let mut scanner =
        Scanner { text, at: 0, tokens: Vec::new(), is_in_definition: false, is_compiling: false };
    if text.starts_with("#!") {
        scanner.pass_to('\n');
    }
    while let Some(word) = scanner.word(true) {
        scanner.take(word);
    }
    scanner.tokens
}

impl Scanner<'_> {
    fn word(&mut self, crosses_lines: bool) -> Option<Range<usize>> {
        let rest = &self.text[self.at..];
        let start = rest.find(|c: char| c > ' ' || c == '\n' && !crosses_lines)?;
        let length = rest[start..].find(|c: char| c <= ' ').unwrap_or(rest.len() - start);
        self.at += start + length;
        (length > 0).then_some(self.at - length..self.at)
    }

    fn pass_to(&mut self, end: char) {
        self.at =
            self.text[self.at..].find(end).map_or(self.text.len(), |found| self.at + found + 1);
    }

    fn add(&mut self, bytes: Range<usize>, class: Class) {
        self.tokens.push(Token { start: bytes.start as u32, end: bytes.end as u32, class });
    }

    fn name(&mut self, class: Class) {
        if let Some(name) = self.word(false) {
            self.add(name, class);
        }
    }

    /// With its closing mark. It ends with the line at the latest.
    fn string(&mut self, end: u8, has_escapes: bool) {
        let (bytes, start) = (self.text.as_bytes(), self.at + 1);
        let mut is_escaped = false;
        while let Some(&byte) = bytes.get(self.at).filter(|&&byte| byte != b'\n') {
            self.at += 1;
            if byte == end && !is_escaped {
                break;
            }
            is_escaped = has_escapes && byte == b'\\' && !is_escaped;
        }
        if start < self.at {
            self.add(start..self.at, Class::Quoted);
        }
    }

    fn locals(&mut self, end: &str) {
        let mut is_comment = false;
        while let Some(word) = self.word(true) {
            let name = &self.text[word.clone()];
            is_comment |= name == "--";
            match name {
                _ if name == end => return self.add(word, Class::Quoted),
                _ if is_comment => {}
                "\\" => self.pass_to('\n'),
                "(" => self.pass_to(')'),
                _ => self.add(word, Class::Declared),
            }
        }
    }

    fn take(&mut self, word: Range<usize>) {
        let name = self.text[word.clone()].to_ascii_lowercase();
        match name.as_str() {
            "(" => return self.pass_to(')'),
            "\\" | "\\g" | "#!" => return self.pass_to('\n'),
            _ => {}
        }
        let is_number = || {
            number::parse(name.as_bytes(), 10).is_some()
                || float::literal(name.as_bytes()).is_some()
        };
        let class = builtins().find(&name).map(Class::Builtin);
        self.add(
            word,
            class.unwrap_or_else(|| if is_number() { Class::Number } else { Class::Other }),
        );
        match name.as_str() {
            "s\"" | ".\"" | "c\"" | "abort\"" => self.string(b'"', false),
            "s\\\"" | ".\\\"" => self.string(b'"', true),
            ".(" => self.string(b')', false),
            "[char]" => self.name(Class::Quoted),
            "[']" | "postpone" | "[compile]" | "to" | "is" | "action-of" | "defers" | "[is]"
            | "what's" | "[defined]" | "[undefined]" | "[ifdef]" | "[ifundef]" => {
                self.name(Class::Mentioned)
            }
            "{" if self.is_compiling => self.locals("}"),
            "{:" if self.is_compiling => self.locals(":}"),
            "locals|" if self.is_compiling => self.locals("|"),
            ";" => (self.is_in_definition, self.is_compiling) = (false, false),
            "[" => self.is_compiling = false,
            "]" | "]l" if !self.is_compiling => self.is_compiling = self.is_in_definition,
            // The rest parse only when they run.
            _ if self.is_compiling => {}
            ":" | ":noname" | "does>" => {
                (self.is_in_definition, self.is_compiling) = (true, true);
                if name == ":" {
                    self.name(Class::Heading);
                }
            }
            ",\"" => self.string(b'"', false),
            "char" | "include" | "require" | "needs" | "use" => self.name(Class::Quoted),
            "'" | "see" | "forget" => self.name(Class::Mentioned),
            "synonym" => {
                [Class::Declared, Class::Mentioned].into_iter().for_each(|class| self.name(class))
            }
            name if defines(name) => self.name(Class::Declared),
            _ => {}
        }
    }
}

/// Whether a built-in word other than `:` takes a new word's name from the input.
pub fn defines(name: &str) -> bool {
    const DEFINERS: &str = "create variable 2variable buffer: constant 2constant value 2value defer \
        synonym alias marker vocabulary begin-structure +field field: cfield: field end-struct \
        fconstant fvariable fvalue ffield: sffield: dffield: 2field: const-does>";
    DEFINERS.split(' ').any(|definer| definer == name)
}
