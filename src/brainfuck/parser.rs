//! Turns text into operators, and matches their brackets.

use std::sync::Arc;

use super::claim::Claim;
use super::dialect::{Dialect, Reason, Signs, bang, code_start};
use super::program::{Assertion, Kind, LoadedFile, Loop, Op, Program, Stretch};
use super::{Options, spelling};
use crate::source::text::grouped;
use crate::source::{Diagnostic, SourceFile, Span};

const MOST_NESTED_LOOPS: usize = 1_000_000;

/// A move of ibf's over this many cells is one step, since a program may have millions of them.
const SHORTEST_LONG_MOVE: u64 = 0x1000;
const EXTENSIONS: [(&str, Dialect); 3] =
    [("bfx", Dialect::Stack), ("bpk", Dialect::Ibf), ("ook", Dialect::Ook)];

impl Program {
    pub fn of(files: &[Arc<SourceFile>], options: &Options) -> Result<Self, Diagnostic> {
        let mut program = Self::default();
        files.iter().try_for_each(|file| program.append(file, options))?;
        Ok(program)
    }

    /// On an error the program stays as it was.
    pub fn append(
        &mut self,
        source: &Arc<SourceFile>,
        options: &Options,
    ) -> Result<(), Diagnostic> {
        let is_known = |(ending, dialect): &(&str, Dialect)| {
            source.has_extension(ending) && (*dialect == Dialect::Stack || !options.is_version_1)
        };
        let (dialect, reason) = match (options.dialect, EXTENSIONS.into_iter().find(is_known)) {
            (Some(dialect), _) => (dialect, Reason::Asked),
            _ if source.is_typed() => (Dialect::Stack, Reason::Typed),
            (_, Some((ending, dialect))) => (dialect, Reason::Extension(ending)),
            _ => return self.append_by_signs(source, options),
        };
        self.append_as(source, options, dialect, reason)
    }

    fn append_by_signs(
        &mut self,
        source: &Arc<SourceFile>,
        options: &Options,
    ) -> Result<(), Diagnostic> {
        let signs = Signs::of(&source.text()[..code_end(source, options)], !options.is_version_1);
        let follows_stack_file = self.has_stack_file();
        let (file, functions) = (self.files.len(), self.functions.len());
        let mut reason = Reason::NoSigns;
        if signs.reason(true, follows_stack_file).is_some() {
            if self.append_as(source, options, Dialect::Stack, reason).is_ok() {
                let declares = self.functions[functions..].iter().any(|body| body.len() > 1);
                if let Some(reason) = signs.reason(declares, follows_stack_file) {
                    self.files[file].reason = reason;
                    return Ok(());
                }
                self.truncate(file);
            } else {
                reason = Reason::InvalidAsStack;
            }
        }
        self.append_as(source, options, Dialect::Classic, reason)
    }

    fn append_as(
        &mut self,
        source: &Arc<SourceFile>,
        options: &Options,
        dialect: Dialect,
        reason: Reason,
    ) -> Result<(), Diagnostic> {
        let (file, ops, functions, code_end) =
            (self.files.len(), self.ops.len(), self.functions.len(), code_end(source, options));
        parse(self, source, dialect, code_end).inspect_err(|_| self.truncate(file))?;
        let (ops, functions) = (ops..self.ops.len(), functions..self.functions.len());
        let (labels, sections, warnings) = Default::default();
        self.files.push(LoadedFile {
            dialect,
            reason,
            ops,
            functions,
            labels,
            sections,
            code_end,
            warnings,
        });
        self.sources.push(Arc::clone(source));
        self.annotate(file);
        if options.ignores_assertions || options.is_version_1 {
            self.assertions.clear();
        }
        Ok(())
    }
}

/// The standard library and what is typed have `!` as an operator, and no input.
fn code_end(source: &SourceFile, options: &Options) -> usize {
    let has_input = options.bang && !source.is_typed() && !source.has_extension("bfx");
    has_input.then(|| bang(source.text())).flatten().unwrap_or(source.text().len())
}

struct Parser<'a> {
    program: &'a mut Program,
    source: &'a Arc<SourceFile>,
    /// Indexes into the program's loops.
    open_loops: Vec<u32>,
    open_function: Option<usize>,
    /// A run is added when it ends, as each of its operators says how many are left.
    run: Option<(Kind, usize)>,
    /// Where an operator would have to be to lengthen the last stretch.
    stretch_end: Option<usize>,
}

/// Appends the file's operators. After an error, the caller drops what was appended.
fn parse(
    program: &mut Program,
    source: &Arc<SourceFile>,
    dialect: Dialect,
    end: usize,
) -> Result<(), Diagnostic> {
    let (open_loops, open_function, run, stretch_end) = Default::default();
    let mut parser = Parser { program, source, open_loops, open_function, run, stretch_end };
    let (text, start) = (&source.text().as_bytes()[..end], code_start(source.text()).min(end));
    if parser.check_room(text.len() as u64, 0).is_err() {
        parser
            .check_room(text.iter().filter(|&&byte| dialect.is_operator(byte)).count() as u64, 0)?;
    }
    parser.program.ops.reserve(text.len() + 1);
    match dialect {
        Dialect::Ibf => parser.read_ibf(text, start)?,
        Dialect::Ook => parser.read_ook(text, start)?,
        _ => parser.read_characters(text, start, dialect)?,
    }
    parser.finish()
}

fn kind_of_run(byte: u8) -> Option<Kind> {
    match byte {
        b'+' => Some(Kind::Plus),
        b'-' => Some(Kind::Minus),
        b'<' => Some(Kind::Left),
        b'>' => Some(Kind::Right),
        _ => None,
    }
}

/// How many times the text starts with this byte. Compilers write runs of a million.
fn repeats_of(byte: u8, text: &[u8]) -> usize {
    let words = text.as_chunks::<8>().0.iter().take_while(|&&word| word == [byte; 8]).count();
    words * 8 + text[words * 8..].iter().take_while(|&&other| other == byte).count()
}

pub fn is_code(text: &[u8], offset: usize, dialect: Dialect) -> bool {
    let numbers_something =
        text[offset] == b'#' && text.get(offset + 1).is_some_and(u8::is_ascii_digit);
    dialect.is_operator(text[offset]) && !numbers_something
}

impl Parser<'_> {
    fn read_characters(
        &mut self,
        text: &[u8],
        mut offset: usize,
        dialect: Dialect,
    ) -> Result<(), Diagnostic> {
        while let Some(&byte) = text.get(offset) {
            if let Some(kind) = kind_of_run(byte) {
                let length = repeats_of(byte, &text[offset..]);
                self.lengthen_run(kind, offset, length);
                offset += length;
            } else {
                if is_code(text, offset, dialect) {
                    self.other_operator(byte, offset)?;
                }
                offset += 1;
            }
        }
        Ok(())
    }

    fn read_ook(&mut self, text: &[u8], start: usize) -> Result<(), Diagnostic> {
        let mut words = spelling::ook_words(text, start);
        while let Some(first) = words.next() {
            let second = words
                .next()
                .ok_or_else(|| self.error("this word has no second to make a pair", first))?;
            let byte = spelling::ook_operator(text, [first, second])
                .ok_or_else(|| self.error("`Ook? Ook?` is not an operator", first))?;
            self.repeat(byte, first, 1)?;
        }
        Ok(())
    }

    fn read_ibf(&mut self, text: &[u8], mut offset: usize) -> Result<(), Diagnostic> {
        while let Some(&byte) = text.get(offset) {
            offset = if is_code(text, offset, Dialect::Ibf) {
                let (count, end) = spelling::ibf_count(text, offset);
                self.repeat(byte, offset, count)?;
                end
            } else if let b'@' | b'!' = byte
                && let Some((number, bytes)) = spelling::ibf_assertion(text, offset)
            {
                let claim = if byte == b'@' { Claim::pointer(number) } else { Claim::cell(number) };
                let span =
                    Span { file: self.program.files.len(), start: bytes.start, end: bytes.end };
                let at = self.program.ops.len() + self.run.map_or(0, |run| run.1);
                self.program.assertions.push(Assertion { at, span, claim });
                bytes.end
            } else {
                offset + 1
            };
        }
        Ok(())
    }

    /// For operators that are written once, or as more than one byte.
    fn repeat(&mut self, byte: u8, offset: usize, count: u64) -> Result<(), Diagnostic> {
        if let b'<' | b'>' = byte
            && count >= SHORTEST_LONG_MOVE
        {
            if count > Op::MOST as u64 {
                return Err(self.error(
                    &format!("a move is at most {} cells", grouped(Op::MOST as u64)),
                    offset,
                ));
            }
            self.end_run();
            self.push(
                if byte == b'<' { Kind::LongLeft } else { Kind::LongRight },
                count as usize,
                offset,
            );
            return Ok(());
        }
        self.check_room(count, offset)?;
        let stretches = self.program.stretches.len();
        if count > 1 {
            self.stretch_end = None;
        }
        match kind_of_run(byte) {
            Some(_) if count == 0 => {}
            Some(kind) => self.lengthen_run(kind, offset, count as usize),
            None => (0..count).try_for_each(|_| self.other_operator(byte, offset))?,
        }
        if count > 1 {
            self.program.stretches.truncate(stretches + 1);
            (self.program.stretches[stretches].is_repeated, self.stretch_end) = (true, None);
        }
        Ok(())
    }

    fn check_room(&self, more: u64, offset: usize) -> Result<(), Diagnostic> {
        let room =
            Op::MOST.saturating_sub(self.program.ops.len() + self.run.map_or(0, |run| run.1));
        let too_many = || {
            self.error(
                &format!("the files have over {} operators", grouped(Op::MOST as u64)),
                offset,
            )
        };
        (more < room as u64).then_some(()).ok_or_else(too_many)
    }

    fn lengthen_run(&mut self, kind: Kind, offset: usize, length: usize) {
        let earlier = self.run.take_if(|run| run.0 == kind).map_or(0, |run| run.1);
        self.end_run();
        self.place(self.program.ops.len() + earlier, offset, length);
        self.run = Some((kind, earlier + length));
    }

    fn end_run(&mut self) {
        if let Some((kind, length)) = self.run.take() {
            self.program.ops.extend((0..length).map(|done| Op::new(kind, length - done)));
        }
    }

    fn place(&mut self, first: usize, offset: usize, length: usize) {
        if self.stretch_end.replace(offset + length) != Some(offset) {
            self.program.stretches.push(Stretch {
                first: first as u32,
                offset: offset as u32,
                is_repeated: false,
            });
        }
    }

    fn push(&mut self, kind: Kind, argument: usize, offset: usize) {
        self.place(self.program.ops.len(), offset, 1);
        self.program.ops.push(Op::new(kind, argument));
    }

    fn other_operator(&mut self, byte: u8, offset: usize) -> Result<(), Diagnostic> {
        self.end_run();
        let functions = self.program.functions.len();
        match (byte, self.program.ops.last_mut()) {
            (b'.', _) => self.push(Kind::Write, 0, offset),
            (b',', _) => self.push(Kind::Read, 0, offset),
            (b'[', _) => self.open_loop(offset)?,
            (b']', _) => self.close_loop(offset)?,
            (b'~', _) => self.function_bracket('~', offset)?,
            (b'(', _) if self.open_function.is_some() => {
                return Err(self.error("a procedure cannot be defined inside another", offset));
            }
            (b'(', _) => {
                self.push(Kind::Define, 0, offset);
                self.function_bracket('(', offset)?;
            }
            (b')', _) if self.open_function.is_none() => {
                return Err(self.error("this `)` has no matching `(`", offset));
            }
            (b')', _) => self.function_bracket(')', offset)?,
            (b'#', _) => self.push(Kind::Mark, 0, offset),
            (b'&', _) => self.push(Kind::Push, 0, offset),
            (b'@', _) => self.push(Kind::Peek, 0, offset),
            (b'^', _) => self.push(Kind::Pop, 0, offset),
            (b'|' | b':', _) => self.push(Kind::Call, 0, offset),
            (b'/', _) => self.push(Kind::CallOnNewTape, 0, offset),
            (b'!', Some(last)) if matches!(last.kind(), Kind::CountLoaded | Kind::CountSoFar) => {
                *last = Op::new(Kind::CountSoFar, functions);
            }
            (b'!', _) => self.push(Kind::CountLoaded, 0, offset),
            (_, Some(last)) if last.kind() == Kind::CallOnNewTape => {
                *last = Op::new(Kind::CallOnNewTape, last.argument() + 1);
            }
            _ => return Err(self.error("this `\\` does not follow a `/`", offset)),
        }
        Ok(())
    }

    fn open_loop(&mut self, offset: usize) -> Result<(), Diagnostic> {
        if self.open_loops.len() == MOST_NESTED_LOOPS {
            let most = grouped(MOST_NESTED_LOOPS as u64);
            return Err(self.error(&format!("loops are nested more than {most} deep"), offset));
        }
        let parent = self.open_loops.last().copied();
        self.open_loops.push(self.program.loops.len() as u32);
        self.program.loops.push(Loop { open: self.program.ops.len() as u32, parent });
        self.push(Kind::Open, 0, offset);
        Ok(())
    }

    fn close_loop(&mut self, offset: usize) -> Result<(), Diagnostic> {
        let Some(index) = self.open_loops.pop() else {
            return Err(self.error("this `]` has no matching `[`", offset));
        };
        let open = self.program.loops[index as usize].open as usize;
        self.program.ops[open] = Op::new(Kind::Open, self.program.ops.len());
        self.program.closings.push(index);
        self.push(Kind::Close, open, offset);
        Ok(())
    }

    fn function_bracket(&mut self, sign: char, offset: usize) -> Result<(), Diagnostic> {
        if let Some(open) = self.innermost_loop() {
            let note = format!("the `[` at {} is still open", self.source.position(open));
            return Err(self
                .error(&format!("a `{sign}` cannot be inside a loop"), offset)
                .with_note(note));
        }
        let here = self.program.ops.len();
        match self.open_function.take() {
            Some(declare) => {
                self.program.ops[declare] = Op::new(Kind::Declare, here);
                self.program.functions.push(declare + 1..here + 1);
                self.push(Kind::Return, declare, offset);
            }
            None => {
                self.open_function = Some(here);
                self.push(Kind::Declare, 0, offset);
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<(), Diagnostic> {
        self.end_run();
        if let Some(open) = self.innermost_loop() {
            return Err(self.error("this `[` has no matching `]`", open));
        }
        if let Some(declare) = self.open_function {
            let offset = self.program.offset_of(declare);
            let is_tilde = self.source.text()[offset..].starts_with('~');
            let problem = if is_tilde {
                "this `~` opens a function that no `~` closes"
            } else {
                "this `(` has no matching `)`"
            };
            return Err(self.error(problem, offset));
        }
        self.push(Kind::FileEnd, 0, self.source.text().len());
        Ok(())
    }

    /// The offset of its `[`.
    fn innermost_loop(&self) -> Option<usize> {
        let open = self.program.loops[*self.open_loops.last()? as usize].open;
        Some(self.program.offset_of(open as usize))
    }

    fn error(&self, message: &str, offset: usize) -> Diagnostic {
        Diagnostic::new(message, self.source, offset)
    }
}
