//! Turns text into operators, and matches their brackets.

use std::sync::Arc;

use super::dialect::{Dialect, Reason, Signs, code_start};
use super::program::{Kind, LoadedFile, Loop, Op, Program, Stretch};
use crate::source::text::grouped;
use crate::source::{Diagnostic, SourceFile};

const MOST_NESTED_LOOPS: usize = 1_000_000;

impl Program {
    pub fn of(files: &[Arc<SourceFile>], asked: Option<Dialect>) -> Result<Self, Diagnostic> {
        let mut program = Self::default();
        files.iter().try_for_each(|file| program.append(file, asked))?;
        Ok(program)
    }

    /// On an error the program stays as it was.
    pub fn append(
        &mut self,
        source: &Arc<SourceFile>,
        asked: Option<Dialect>,
    ) -> Result<(), Diagnostic> {
        match asked {
            Some(dialect) => self.append_as(source, dialect, Reason::Asked),
            None if source.is_typed() => self.append_as(source, Dialect::Stack, Reason::Typed),
            None if source.has_extension("bfx") => {
                self.append_as(source, Dialect::Stack, Reason::Extension)
            }
            None => self.append_by_signs(source),
        }
    }

    fn append_by_signs(&mut self, source: &Arc<SourceFile>) -> Result<(), Diagnostic> {
        let signs = Signs::of(source);
        let follows_stack_file = self.has_stack_file();
        let (file, functions) = (self.files.len(), self.functions.len());
        let mut reason = Reason::NoSigns;
        if signs.reason(true, follows_stack_file).is_some() {
            if self.append_as(source, Dialect::Stack, reason).is_ok() {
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
        self.append_as(source, Dialect::Classic, reason)
    }

    fn append_as(
        &mut self,
        source: &Arc<SourceFile>,
        dialect: Dialect,
        reason: Reason,
    ) -> Result<(), Diagnostic> {
        let (ops, functions) = (self.ops.len(), self.functions.len());
        parse(self, source, dialect).inspect_err(|_| self.truncate(self.files.len()))?;
        let (ops, functions) = (ops..self.ops.len(), functions..self.functions.len());
        self.files.push(LoadedFile {
            dialect,
            reason,
            ops,
            functions,
            labels: Vec::new(),
            warnings: Vec::new(),
        });
        self.sources.push(Arc::clone(source));
        self.annotate(self.files.len() - 1);
        Ok(())
    }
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
) -> Result<(), Diagnostic> {
    let text = source.text().as_bytes();
    let room = Op::MOST - program.ops.len();
    if text.len() >= room && text.iter().filter(|&&byte| dialect.is_operator(byte)).count() >= room
    {
        let most = grouped(Op::MOST as u64);
        return Err(Diagnostic::new(format!("the files have over {most} operators"), source, 0));
    }
    program.ops.reserve(text.len() + 1);
    let (open_loops, open_function, run, stretch_end) = Default::default();
    let mut parser = Parser { program, source, open_loops, open_function, run, stretch_end };
    let mut offset = code_start(source.text());
    while let Some(&byte) = text.get(offset) {
        let kind = match byte {
            b'+' => Kind::Plus,
            b'-' => Kind::Minus,
            b'<' => Kind::Left,
            b'>' => Kind::Right,
            _ => {
                if is_code(text, offset, dialect) {
                    parser.other_operator(byte, offset)?;
                }
                offset += 1;
                continue;
            }
        };
        let length = repeats_of(byte, &text[offset..]);
        parser.lengthen_run(kind, offset, length);
        offset += length;
    }
    parser.finish()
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
            self.program.stretches.push(Stretch { first: first as u32, offset: offset as u32 });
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
            (b'~', _) => self.tilde(offset)?,
            (b'#', _) => self.push(Kind::Mark, 0, offset),
            (b'&', _) => self.push(Kind::Push, 0, offset),
            (b'@', _) => self.push(Kind::Peek, 0, offset),
            (b'^', _) => self.push(Kind::Pop, 0, offset),
            (b'|', _) => self.push(Kind::Call, 0, offset),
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

    fn tilde(&mut self, offset: usize) -> Result<(), Diagnostic> {
        if let Some(open) = self.innermost_loop() {
            let note = format!("the `[` at {} is still open", self.source.position(open));
            return Err(self.error("a `~` cannot be inside a loop", offset).with_note(note));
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
            return Err(self.error("this `~` opens a function that no `~` closes", offset));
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
