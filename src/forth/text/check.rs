//! Finds unknown words and unbalanced structures, for as long as the text alone can prove them.

use std::collections::HashSet;
use std::sync::Arc;

use super::outline::included;
use super::scanner::{Class, Token, defines, scan};
use crate::forth::parts::library::{candidates, tidy};
use crate::forth::parts::number;
use crate::forth::parts::throw::quoted;
use crate::forth::vm::dictionary::folded;
use crate::forth::vm::flow::MarkKind;
use crate::forth::vm::flow::MarkKind::{Backward, Case, Count, Forward};
use crate::forth::vm::interpreter::describe_unknown;
use crate::forth::words::builtins;
use crate::machine::Role;
use crate::source::text::printable;
use crate::source::{Diagnostic, Origin, SourceFile};

/// With any of these, the text that follows may be read in another way.
const CHANGES_SYNTAX: &str = "immediate postpone [compile] ]] [: evaluate refill >in source word parse \
    parse-name parse-word name include included require required [if] [ifdef] [ifundef] [else] [do] [?do] \
    cs-pick cs-roll synonym alias nextname noname needs include-file load thru";

#[derive(Default)]
struct Checker {
    known: HashSet<Vec<u8>>,
    may_be_hex: bool,
    /// Whether one of the program's own words may take a name from the input.
    has_definers: bool,
    /// Whether such a word may have run on this line.
    may_declare: bool,
    /// Where the open definition starts.
    definition: Option<usize>,
    /// With where each starts.
    structures: Vec<(MarkKind, usize)>,
}

enum End {
    /// With its offset.
    Mistake(String, usize),
    Unknowable(usize),
    /// Nothing after it is read.
    Bye,
}

/// A verdict for each file that was given. They are one program.
pub fn check(files: &[Arc<SourceFile>]) -> Vec<Result<String, Diagnostic>> {
    let (mut checker, mut seen, mut limit) = (Checker::default(), HashSet::new(), String::new());
    let mut is_over = false;
    let verdict = |given: usize| {
        match (limit.is_empty() && !is_over).then(|| checker.program(files, given, &mut seen)) {
            Some(Err((file, End::Mistake(message, offset)))) => {
                limit = "; not checked, after that mistake".to_owned();
                return Err(Diagnostic::new(message, &files[file], offset));
            }
            Some(Err((file, End::Unknowable(offset)))) => {
                limit =
                    format!("; only a run can check it from {} on", files[file].describe(offset));
            }
            Some(Err((_, End::Bye))) => is_over = true,
            _ => {}
        }
        let verdict = if limit.is_empty() { "ok, " } else { "" };
        Ok(format!("{}: {verdict}Forth{limit}", printable(files[given].name())))
    };
    (0..files.len()).filter(|&file| files[file].origin() != Origin::Included).map(verdict).collect()
}

impl Checker {
    fn program(
        &mut self,
        files: &[Arc<SourceFile>],
        first: usize,
        seen: &mut HashSet<usize>,
    ) -> Result<(), (usize, End)> {
        let mut reading = vec![(first, scan(files[first].text()), 0)];
        seen.insert(first);
        while let Some(&mut (file, ref tokens, ref mut next)) = reading.last_mut() {
            let (text, rest) = (files[file].text(), &tokens[*next..]);
            let Some(token) = rest.first() else {
                let open = self
                    .definition
                    .map(|start| End::Mistake("this definition has no `;`".into(), start));
                open.map_or(Ok(()), |end| Err((file, end)))?;
                reading.pop();
                continue;
            };
            let start = token.bytes().start;
            if let Some(name) = included(text, rest).filter(|_| self.definition.is_none()) {
                *next += if token.builtin() == "s\"" { 3 } else { 2 };
                let position =
                    |path| files.iter().position(|other| tidy(other.name().as_ref()) == path);
                let missing = (
                    file,
                    End::Mistake(format!("cannot include {}", quoted(name.as_bytes())), start),
                );
                let other =
                    candidates(name, &files[file]).into_iter().find_map(position).ok_or(missing)?;
                reading.extend(seen.insert(other).then(|| (other, scan(files[other].text()), 0)));
            } else {
                let previous = next.checked_sub(1).map(|last| tokens[last].bytes().end);
                self.may_declare &= previous.is_some_and(|end| !text[end..start].contains('\n'));
                *next += 1;
                self.word(token, text[token.bytes()].as_bytes()).map_err(|end| (file, end))?;
            }
        }
        Ok(())
    }

    fn word(&mut self, token: &Token, spelling: &[u8]) -> Result<(), End> {
        let (name, start) = (folded(spelling).into_owned(), token.bytes().start);
        let builtin =
            str::from_utf8(&name).ok().and_then(|name| builtins().get(builtins().find(name)?));
        let is_number = number::parse(&name, if self.may_be_hex { 36 } else { 10 }).is_some();
        match token.class {
            Class::Quoted | Class::Number => {}
            Class::Heading | Class::Declared
                if builtin.is_some_and(|word| word.is_immediate && word.role != Role::Loop) =>
            {
                return Err(End::Unknowable(start));
            }
            Class::Heading | Class::Declared => drop(self.known.insert(name)),
            _ if self.known.contains(&name) => {
                self.may_declare |= self.has_definers && self.definition.is_none()
            }
            Class::Builtin(_)
                if self.may_declare && builtin.is_some_and(|word| word.is_immediate) =>
            {
                return Err(End::Unknowable(start));
            }
            Class::Other if self.may_declare => drop(self.known.insert(name)),
            Class::Other if is_number => {}
            Class::Other => {
                return Err(End::Mistake(
                    format!("unknown word: {}", describe_unknown(spelling)),
                    start,
                ));
            }
            Class::Mentioned if builtin.is_some_and(|word| word.role == Role::Function) => {
                return Err(End::Unknowable(start));
            }
            Class::Mentioned => {}
            Class::Builtin(_)
                if self.definition.is_none()
                    && builtin.is_some_and(|word| word.is_compile_only) =>
            {
                return Err(End::Mistake(
                    format!("only for use in a definition: {}", quoted(spelling)),
                    start,
                ));
            }
            Class::Builtin(_) => return self.built_in(token.builtin(), start),
        }
        Ok(())
    }

    fn built_in(&mut self, name: &str, start: usize) -> Result<(), End> {
        match (name, self.definition) {
            _ if CHANGES_SYNTAX.split(' ').any(|word| word == name) => {
                return Err(End::Unknowable(start));
            }
            ("bye" | "quit", None) => return Err(End::Bye),
            (":", Some(open)) => return Err(End::Unknowable(open)),
            (":noname" | "char" | ",\"", Some(_)) | ("does>" | "]", None) => {
                return Err(End::Unknowable(start));
            }
            (":" | ":noname", None) => self.definition = Some(start),
            ("hex" | "base", _) => self.may_be_hex = true,
            (";" | "does>", _) if let Some((kind, start)) = self.structures.pop() => {
                return Err(End::Mistake(
                    format!("this `{}` is never closed", kind.opener()),
                    start,
                ));
            }
            (";", _) => self.definition = None,
            (_, Some(_)) if defines(name) => self.has_definers = true,
            _ => return self.structure(name, start),
        }
        Ok(())
    }

    fn structure(&mut self, name: &str, start: usize) -> Result<(), End> {
        let is_in_count = self.structures.last().is_some_and(|open| open.0 == Count);
        let (closes, opens): (&[_], &[_]) = match name {
            "if" | "?dup-if" | "?dup-0=-if" | "ahead" | "of" => (&[], &[Forward]),
            "else" | "endof" => (&[Forward], &[Forward]),
            "then" | "endif" => (&[Forward], &[]),
            "begin" => (&[], &[Backward]),
            "while" if is_in_count => (&[Count], &[Forward, Count]),
            "while" => (&[Backward], &[Forward, Backward]),
            "until" | "again" => (&[Backward], &[]),
            "repeat" => (&[Backward, Forward], &[]),
            "do" | "?do" | "+do" | "u+do" | "-do" | "for" => (&[], &[Count]),
            "loop" | "+loop" | "-loop" | "next" => (&[Count], &[]),
            "case" => (&[], &[Case]),
            "endcase" => {
                while self.structures.pop_if(|open| open.0 == Forward).is_some() {}
                (&[Case], &[])
            }
            _ => (&[], &[]),
        };
        let mut opened_at = start;
        for wanted in closes {
            let open = self.structures.pop();
            wanted
                .expect(open.map(|(kind, _)| kind))
                .map_err(|problem| End::Mistake(problem, start))?;
            opened_at = open.map_or(start, |(_, at)| at);
        }
        self.structures.extend(opens.iter().map(|&kind| (kind, opened_at)));
        Ok(())
    }
}
