//! The loaded files, as one flat list of operators in source order.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::CellSize;
use super::claim::Claim;
use super::dialect::{Dialect, Reason, Signs};
use super::{lookalikes, spelling};
use crate::machine::{Label, Sections};
use crate::source::text::{counted, printable};
use crate::source::{SourceFile, Span};

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub ops: Vec<Op>,
    pub stretches: Vec<Stretch>,
    /// In the order of their `[`.
    pub loops: Vec<Loop>,
    /// Indexes into the loops, in the order of their `]`.
    pub closings: Vec<u32>,
    /// Each function's operators, with its closing `~`.
    pub functions: Vec<Range<usize>>,
    /// Those that notes give to functions.
    pub names: BTreeMap<usize, String>,
    /// Those that notes give to cells.
    pub labels: Vec<Label>,
    /// By their operators.
    pub assertions: Vec<Assertion>,
    /// A bit for each operator, set if it may have any. The stepper asks at every step.
    pub asserted: Vec<u64>,
    pub files: Vec<LoadedFile>,
    pub sources: Vec<Arc<SourceFile>>,
}

#[derive(Clone, Debug)]
pub struct LoadedFile {
    pub dialect: Dialect,
    pub reason: Reason,
    /// The last is its [`Kind::FileEnd`].
    pub ops: Range<usize>,
    /// The numbers of the functions that it declares.
    pub functions: Range<usize>,
    /// Indexes into the program's labels.
    pub labels: Range<usize>,
    pub sections: Sections,
    /// Where its code ends. A `!` and the input may follow.
    pub code_end: usize,
    /// Each with its offset.
    pub warnings: Vec<(usize, String)>,
}

/// Operators that follow one another in their file, a byte each, up to the next stretch.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    pub first: u32,
    pub offset: u32,
    /// If so, they are all written as one, and so have the same offset.
    pub is_repeated: bool,
}

#[derive(Clone, Debug)]
pub struct Assertion {
    /// It must hold before this operator.
    pub at: usize,
    pub span: Span,
    pub claim: Claim,
}

#[derive(Clone, Copy, Debug)]
pub struct Loop {
    pub open: u32,
    /// An index into the loops.
    pub parent: Option<u32>,
}

/// A kind and an argument in four bytes, as there is one for every character of code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Op(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// For these four, the argument is the length of the run of that operator from here on.
    Plus,
    Minus,
    Left,
    Right,
    Write,
    Read,
    /// The argument is where its `]` is.
    Open,
    /// The argument is where its `[` is.
    Close,
    Mark,
    Push,
    Peek,
    Pop,
    /// The opening `~`, which takes no step. The argument is where the closing one is.
    Declare,
    /// The argument is where the opening `~` is.
    Return,
    Call,
    /// `/`. The argument is the number of `\`.
    CallOnNewTape,
    /// `!`
    CountLoaded,
    /// `!!`. The argument is its value.
    CountSoFar,
    /// Takes no step.
    FileEnd,
    /// A move of ibf's that is too long to be a step for each cell. The argument is its length.
    LongLeft,
    LongRight,
    /// pbrain's `(`. The opening `~` of its function follows.
    Define,
}

impl Op {
    const KIND_BITS: u32 = 5;
    pub const MOST: usize = (u32::MAX >> Self::KIND_BITS) as usize;

    pub fn new(kind: Kind, argument: usize) -> Self {
        Self((argument as u32) << Self::KIND_BITS | kind as u32)
    }

    pub fn kind(self) -> Kind {
        use Kind::*;
        #[rustfmt::skip]
        const KINDS: [Kind; 22] = [
            Plus, Minus, Left, Right, Write, Read, Open, Close, Mark, Push, Peek, Pop,
            Declare, Return, Call, CallOnNewTape, CountLoaded, CountSoFar, FileEnd, LongLeft, LongRight, Define,
        ];
        KINDS[(self.0 % (1 << Self::KIND_BITS)) as usize]
    }

    pub fn argument(self) -> usize {
        (self.0 >> Self::KIND_BITS) as usize
    }
}

impl Program {
    /// Keeps the first `files` files.
    pub fn truncate(&mut self, files: usize) {
        self.files.truncate(files);
        self.sources.truncate(files);
        let (ops, functions) =
            self.files.last().map_or((0, 0), |file| (file.ops.end, file.functions.end));
        self.ops.truncate(ops);
        self.stretches
            .truncate(self.stretches.partition_point(|found| (found.first as usize) < ops));
        self.functions.truncate(functions);
        self.names.split_off(&functions);
        self.labels.truncate(self.files.last().map_or(0, |file| file.labels.end));
        self.assertions.retain(|assertion| assertion.span.file < files);
        self.assertions.iter_mut().for_each(|assertion| assertion.at = assertion.at.min(ops - 1));
        self.index_assertions();
        self.loops.truncate(self.loops.partition_point(|found| (found.open as usize) < ops));
        self.closings.truncate(self.loops.len());
    }

    pub fn has_stack_file(&self) -> bool {
        self.files.iter().any(|file| file.dialect == Dialect::Stack)
    }

    /// Whether a call finds its function by what `(` has defined, and not by its place in the text.
    pub fn calls_by_table(&self) -> bool {
        self.files.first().is_some_and(|file| file.dialect == Dialect::Pbrain)
    }

    pub fn index_assertions(&mut self) {
        self.assertions.sort_by_key(|assertion| (assertion.at, assertion.span));
        self.asserted = vec![0; self.assertions.last().map_or(0, |last| last.at / 64 + 1)];
        self.assertions
            .iter()
            .for_each(|Assertion { at, .. }| self.asserted[at / 64] |= 1 << (at % 64));
    }

    #[inline]
    pub fn assertions_at(&self, at: usize) -> &[Assertion] {
        if self.asserted.get(at / 64).is_none_or(|bits| bits >> (at % 64) & 1 == 0) {
            return &[];
        }
        let later =
            &self.assertions[self.assertions.partition_point(|assertion| assertion.at < at)..];
        &later[..later.iter().take_while(|assertion| assertion.at == at).count()]
    }

    pub fn usual_cell_size(&self) -> CellSize {
        if self.has_stack_file() { CellSize::Bits32 } else { CellSize::Bits8 }
    }

    /// The first operator from here on that takes a step, or the end of the last file.
    pub fn next_step_from(&self, mut at: usize) -> usize {
        loop {
            match self.ops[at].kind() {
                Kind::Declare => at = self.ops[at].argument() + 1,
                Kind::FileEnd if at + 1 < self.ops.len() => at += 1,
                _ => return at,
            }
        }
    }

    pub fn file_of(&self, at: usize) -> usize {
        self.files.partition_point(|file| file.ops.end <= at)
    }

    /// Whether the `#` here writes the state out, given a console that takes notes.
    pub fn dumps_at(&self, at: usize, in_classic_too: bool) -> bool {
        in_classic_too || self.files[self.file_of(at)].dialect == Dialect::Stack
    }

    pub fn function_of(&self, at: usize) -> Option<usize> {
        let number = self.functions.partition_point(|body| body.end <= at);
        self.functions.get(number).is_some_and(|body| body.start <= at).then_some(number)
    }

    /// `None` stands for main.
    pub fn function_name(&self, function: Option<usize>) -> String {
        function.map_or("main".to_owned(), |number| {
            self.names.get(&number).cloned().unwrap_or_else(|| format!("fn {number}"))
        })
    }

    /// The last that has this name, so that a program's own comes before the library's.
    pub fn function_named(&self, name: &str) -> Option<usize> {
        let numbered = || {
            name.strip_prefix("fn")?
                .trim()
                .parse()
                .ok()
                .filter(|&number| number < self.functions.len())
        };
        self.names
            .iter()
            .rfind(|(_, own)| *own == name)
            .map(|(&number, _)| number)
            .or_else(numbered)
    }

    pub fn warnings(&self, file: usize) -> Vec<String> {
        self.files[file]
            .warnings
            .iter()
            .map(|(offset, text)| format!("{}: {text}", self.sources[file].describe(*offset)))
            .collect()
    }

    /// Given its `]`.
    pub fn loop_index(&self, close: usize) -> usize {
        self.loops.partition_point(|found| (found.open as usize) < self.ops[close].argument())
    }

    /// The `[` of each loop around an operator, innermost first. A `[` is not yet in its loop.
    pub fn loops_around(&self, at: usize) -> impl Iterator<Item = usize> {
        let close = |found: &Loop| self.ops[found.open as usize].argument();
        let parent = |found: &Loop| found.parent.map(|index| self.loops[index as usize]);
        let opened = self.loops.partition_point(|found| (found.open as usize) < at).checked_sub(1);
        let innermost = match opened.map(|index| self.loops[index]) {
            // The last bracket before it is a `]`, so it is in whatever that loop is in.
            Some(found) if close(&found) < at => {
                let closed =
                    self.closings.partition_point(|&index| close(&self.loops[index as usize]) < at);
                parent(&self.loops[self.closings[closed - 1] as usize])
            }
            found => found,
        };
        std::iter::successors(innermost, parent).map(|found| found.open as usize)
    }

    /// Where an operator starts in its file.
    pub fn offset_of(&self, at: usize) -> usize {
        let after = self.stretches.partition_point(|found| found.first as usize <= at);
        let Stretch { first, offset, is_repeated } = self.stretches[after - 1];
        offset as usize + if is_repeated { 0 } else { at - first as usize }
    }

    /// The first operator of a file that starts at this offset or later.
    pub fn op_from(&self, file: usize, offset: usize) -> usize {
        let Range { start, end } = self.files[file].ops;
        let [first, last] = [start, end]
            .map(|at| self.stretches.partition_point(|found| (found.first as usize) < at));
        let stretches = &self.stretches[first..last];
        let (earlier, later) =
            stretches.split_at(stretches.partition_point(|found| (found.offset as usize) < offset));
        let next = later.first().map_or(end, |found| found.first as usize);
        let within = earlier.last().filter(|found| !found.is_repeated);
        within.map_or(next, |found| next.min(found.first as usize + offset - found.offset as usize))
    }

    pub fn span_of(&self, at: usize) -> Span {
        let (file, start) = (self.file_of(at), self.offset_of(at));
        let (text, dialect) = (self.sources[file].text().as_bytes(), self.files[file].dialect);
        let last = match self.ops[at].kind() {
            Kind::FileEnd => return Span { file, start, end: start },
            _ if dialect == Dialect::Ibf => {
                return Span { file, start, end: spelling::ibf_count(text, start).1 };
            }
            _ if dialect == Dialect::Ook => {
                return Span { file, start, end: spelling::ook_end(text, start) };
            }
            Kind::CallOnNewTape => b'\\',
            Kind::CountSoFar => b'!',
            _ => return Span { file, start, end: start + 1 },
        };
        let text = &text[start..self.offset_of(at + 1)];
        Span { file, start, end: start + memchr::memrchr(last, text).unwrap_or(0) + 1 }
    }

    /// The dialect and its reason, the size, and a hint if the dialect may be the wrong one.
    pub fn summary(&self, file: usize) -> String {
        let (LoadedFile { dialect, reason, ops, functions, code_end, .. }, source) =
            (&self.files[file], &self.sources[file]);
        let name = printable(source.name());
        let mut text = format!("{name}: ok, {dialect} ({reason}), ");
        text += &counted(ops.len() as u64 - 1, "operator");
        if matches!(dialect, Dialect::Stack | Dialect::Pbrain) {
            text += &format!(", {}", counted(functions.len() as u64, "function"));
        }
        let assertions =
            self.assertions.iter().filter(|assertion| assertion.span.file == file).count();
        if assertions > 0 {
            text += &format!(", {}", counted(assertions as u64, "assertion"));
        }
        if let Some(suggestion) = self.suggestion(file) {
            text += &format!("\n{suggestion}");
        } else if *dialect == Dialect::Classic
            && let Some(offset) = Signs::of(&source.text()[..*code_end], true).first_on_bare_line
        {
            let (place, operator) = (source.describe(offset), &source.text()[offset..=offset]);
            text += &format!(
                "\n{place}: note: `{operator}` is a comment here; if it is code, use --dialect stack"
            );
        }
        text
    }

    /// The option that a file looks as if it were written for, if its dialect was a guess.
    pub fn suggestion(&self, file: usize) -> Option<String> {
        let (LoadedFile { reason, code_end, .. }, source) =
            (&self.files[file], &self.sources[file]);
        let is_guessed = matches!(reason, Reason::NoSigns | Reason::InvalidAsStack);
        let (offset, advice) =
            is_guessed.then(|| lookalikes::find(&source.text()[..*code_end]))??;
        Some(format!("{}: note: {advice}", source.describe(offset)))
    }

    /// For a fault in this file.
    pub fn guess(&self, file: usize) -> Option<String> {
        let LoadedFile { dialect, reason, .. } = self.files[file];
        let other = match reason {
            Reason::DeclaresFunction | Reason::UsesStack | Reason::FollowsStackFile => "classic",
            Reason::InvalidAsStack => "stack",
            _ => return self.suggestion(file),
        };
        Some(format!("the {dialect} was a guess ({reason}); --dialect {other} overrides it"))
    }
}
