//! Answers questions about the program's text.

use std::ops::Range;
use std::sync::Arc;

use super::cell::Cell;
use super::dialect::code_start;
use super::parser::is_code;
use super::program::Kind;
use super::runner::Brainfuck;
use super::{Dialect, TapeShape};
use crate::machine::{Files, Label, Role, Site, Sites, Syntax};
use crate::source::{SourceFile, Span};

impl<C: Cell> Files for Brainfuck<C> {
    fn sources(&self) -> &[Arc<SourceFile>] {
        &self.stepper.program.sources
    }

    fn describe_file(&self, file: usize) -> Vec<String> {
        let file = &self.stepper.program.files[file];
        let cells = C::BITS.map_or("big cells".to_owned(), |bits| format!("{bits}-bit"));
        let mut facts = vec![format!("{} ({})", file.dialect, file.reason), cells];
        if self.stepper.options.tape != TapeShape::Infinite {
            facts.push(format!("tape {}", self.stepper.options.tape));
        }
        facts
    }

    fn labels(&self, file: usize) -> Vec<Label> {
        self.stepper.program.files[file].labels.clone()
    }

    fn warnings(&self, file: usize) -> Vec<String> {
        self.stepper.program.warnings(file)
    }
}

impl<C: Cell> Sites for Brainfuck<C> {
    fn span_of(&self, site: Site) -> Span {
        self.stepper.program.span_of(site.0 as usize)
    }

    fn site_from(&self, file: usize, offset: usize) -> Option<Site> {
        let program = &self.stepper.program;
        let ops = program.files[file].ops.clone();
        let earlier = program.op_from(file, offset + 1) - ops.start;
        let takes_step =
            |at: usize| !matches!(program.ops[at].kind(), Kind::Declare | Kind::FileEnd);
        (ops.start + earlier.saturating_sub(1)..ops.end)
            .find(|&at| takes_step(at) && program.span_of(at).end > offset)
            .map(|at| Site(at as u32))
    }

    fn function_site(&self, name: &str) -> Option<Site> {
        let program = &self.stepper.program;
        if name == "main" {
            let first = program.next_step_from(0);
            return (first + 1 < program.ops.len()).then_some(Site(first as u32));
        }
        program.function_named(name).map(|number| Site(program.functions[number].start as u32))
    }

    fn function_names(&self, prefix: &str, limit: usize) -> Vec<String> {
        let numbered = (0..self.stepper.program.functions.len())
            .map(|number| self.stepper.program.function_name(Some(number)));
        let names = numbered.chain(["main".to_owned()]);
        names.filter(|name| name.starts_with(prefix)).take(limit).collect()
    }

    fn marked_sites(&self, file: usize) -> Vec<Site> {
        let program = &self.stepper.program;
        let ops = program.files[file].ops.clone();
        ops.filter(|&at| program.ops[at].kind() == Kind::Mark).map(|at| Site(at as u32)).collect()
    }

    fn partner(&self, site: Site) -> Option<Site> {
        let op = self.stepper.program.ops[site.0 as usize];
        matches!(op.kind(), Kind::Open | Kind::Close | Kind::Return)
            .then(|| Site(op.argument() as u32))
    }
}

impl<C: Cell> Syntax for Brainfuck<C> {
    fn tokens(&self, file: usize, bytes: Range<usize>) -> Vec<(Span, Role)> {
        let dialect = self.stepper.program.files[file].dialect;
        let text = self.sources()[file].text();
        (bytes.start.max(code_start(text))..bytes.end)
            .filter(|&offset| is_code(text.as_bytes(), offset, dialect))
            .map(|start| (Span { file, start, end: start + 1 }, role(text.as_bytes()[start])))
            .collect()
    }

    fn highlight(&self, file: usize, line: &str) -> Vec<(Range<usize>, Role)> {
        let (line, dialect) = (line.as_bytes(), self.stepper.program.files[file].dialect);
        (0..line.len())
            .filter(|&at| is_code(line, at, dialect))
            .map(|at| (at..at + 1, role(line[at])))
            .collect()
    }

    /// Twice the open loops, plus one in a function. A mistake ends the entry, to be reported.
    fn nesting(&self, before: usize, line: &str) -> usize {
        let has_functions = self.stepper.options.dialect != Some(Dialect::Classic);
        let read = |nesting: usize, byte| match byte {
            b'[' => Some(nesting + 2),
            b']' => nesting.checked_sub(2),
            b'~' if has_functions => (nesting < 2).then_some(nesting ^ 1),
            _ => Some(nesting),
        };
        line.bytes().try_fold(before, read).unwrap_or(0)
    }
}

fn role(operator: u8) -> Role {
    match operator {
        b'+' | b'-' => Role::Arithmetic,
        b'<' | b'>' => Role::Movement,
        b'[' | b']' => Role::Loop,
        b'.' | b',' => Role::InputOutput,
        b'&' | b'@' | b'^' => Role::Stack,
        b'#' => Role::Mark,
        _ => Role::Function,
    }
}
