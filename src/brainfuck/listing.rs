//! Answers questions about the program's text.

use std::ops::Range;
use std::sync::Arc;

use super::cell::Cell;
use super::dialect::code_start;
use super::parser::is_code;
use super::program::{Kind, LoadedFile};
use super::runner::Brainfuck;
use super::{Dialect, TapeShape};
use crate::machine::{Files, Label, Role, Sections, Site, Sites, Syntax};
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
        let program = &self.stepper.program;
        program.labels[program.files[file].labels.clone()].to_vec()
    }

    fn warnings(&self, file: usize) -> Vec<String> {
        self.stepper.program.warnings(file)
    }

    fn suggestions(&self, file: usize) -> Vec<String> {
        Vec::from_iter(self.stepper.program.suggestion(file))
    }

    fn guess(&self, file: usize) -> Option<String> {
        self.stepper.program.guess(file)
    }

    fn sections(&self, file: usize) -> Option<&Sections> {
        Some(&self.stepper.program.files[file].sections)
    }

    /// The sections, or else the lines that have comments, or else all lines.
    fn line_starts(&self, file: usize) -> Vec<usize> {
        let (loaded, source) = (&self.stepper.program.files[file], &self.sources()[file]);
        let is_commented = |&(_, line): &(usize, usize)| {
            source
                .line(line)
                .bytes()
                .any(|byte| !loaded.dialect.is_operator(byte) && !byte.is_ascii_whitespace())
        };
        let mut starts: Vec<usize> =
            loaded.sections.noted.iter().map(|section| section.bytes.start).collect();
        if starts.is_empty() {
            starts
                .extend(source.line_starts().zip(1..).filter(is_commented).map(|(start, _)| start));
        }
        if starts.is_empty() { source.line_starts().collect() } else { starts }
    }

    fn own_input(&self) -> Option<&[u8]> {
        let program = &self.stepper.program;
        program
            .files
            .iter()
            .zip(&program.sources)
            .rev()
            .find_map(|(file, source)| source.text().as_bytes().get(file.code_end + 1..))
    }
}

impl<C: Cell> Sites for Brainfuck<C> {
    fn span_of(&self, site: Site) -> Span {
        self.stepper.program.span_of(site.0 as usize)
    }

    fn site_from(&self, file: usize, offset: usize) -> Option<Site> {
        let program = &self.stepper.program;
        let ops = program.files[file].ops.clone();
        let earlier = program.op_from(file, offset + 1).saturating_sub(1).max(ops.start);
        // A count stands for its first operator.
        let earlier = program.op_from(file, program.offset_of(earlier));
        let takes_step =
            |at: usize| !matches!(program.ops[at].kind(), Kind::Declare | Kind::FileEnd);
        (earlier..ops.end)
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

    /// As in `# prose`, `#include`, `#{push:f}` and a rule of them, but not just after code.
    fn is_a_comment(&self, site: Site) -> bool {
        const LONGEST_RULE: usize = 200;
        let span = self.span_of(site);
        let (before, rest) = self.sources()[span.file].text().split_at(span.start);
        let [earlier, later] = [
            before.bytes().rev().take(LONGEST_RULE).take_while(|&b| b == b'#').count(),
            rest.bytes().take(LONGEST_RULE).take_while(|&b| b == b'#').count(),
        ];
        let (before, after) = (&before[..before.len() - earlier], &rest[later..]);
        let is_prose = after
            .strip_prefix(' ')
            .unwrap_or(after)
            .starts_with(|c: char| c.is_alphanumeric() || c == '{');
        earlier + later >= 3
            || is_prose && before.chars().next_back().is_none_or(char::is_whitespace)
    }

    /// The first, and the first after each `~`. A jump into the middle of a line is no entry: a
    /// compiler's dispatch passes through the ends of all the code that it does not run.
    fn ways_in(&self, file: usize, bytes: Range<usize>) -> Vec<Site> {
        let program = &self.stepper.program;
        let ops = program.op_from(file, bytes.start)
            ..program.op_from(file, bytes.end).min(program.files[file].ops.end - 1);
        let later =
            &program.functions[program.functions.partition_point(|body| body.end < ops.start)..];
        let edges = later
            .iter()
            .take_while(|body| body.start < ops.end)
            .flat_map(|body| [body.start, body.end]);
        let is_here = |at: &usize| ops.contains(at) && program.ops[*at].kind() != Kind::Declare;
        [ops.start].into_iter().chain(edges).filter(is_here).map(|at| Site(at as u32)).collect()
    }

    fn partner(&self, site: Site) -> Option<Site> {
        let op = self.stepper.program.ops[site.0 as usize];
        matches!(op.kind(), Kind::Open | Kind::Close | Kind::Return)
            .then(|| Site(op.argument() as u32))
    }
}

impl<C: Cell> Syntax for Brainfuck<C> {
    fn tokens(&self, file: usize, bytes: Range<usize>) -> Vec<(Span, Role)> {
        let (program, text) = (&self.stepper.program, self.sources()[file].text());
        let LoadedFile { dialect, code_end, ref ops, .. } = program.files[file];
        if let Dialect::Ibf | Dialect::Ook = dialect {
            let next = |&at: &usize| Some(program.op_from(file, program.offset_of(at) + 1));
            let token = |at: usize| (program.span_of(at), role_of_kind(program.ops[at].kind()));
            let firsts = std::iter::successors(
                Some(program.op_from(file, bytes.start).min(ops.end - 1)),
                next,
            );
            return firsts
                .take_while(|&at| at + 1 < ops.end)
                .map(token)
                .take_while(|(span, _)| span.start < bytes.end)
                .collect();
        }
        (bytes.start.max(code_start(text))..bytes.end.min(code_end))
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
        let has_functions =
            self.stepper.options.dialect.is_none_or(|dialect| dialect == Dialect::Stack);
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

fn role_of_kind(kind: Kind) -> Role {
    match kind {
        Kind::Plus | Kind::Minus => Role::Arithmetic,
        Kind::Open | Kind::Close => Role::Loop,
        Kind::Read | Kind::Write => Role::InputOutput,
        Kind::Mark => Role::Mark,
        _ => Role::Movement,
    }
}
