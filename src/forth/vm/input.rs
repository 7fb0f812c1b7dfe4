//! The texts that are being interpreted, and the parsing of the innermost one.

use std::rc::Rc;

use super::{Call, Vm};
use crate::forth::parts::address::{BLK, Cell, TEXT, TO_IN, offset};
use crate::forth::parts::code::{INTERPRETER, Ip};
use crate::forth::parts::library::tidy;
use crate::forth::parts::outside::BLOCK_LINE;
use crate::forth::parts::sites::Place;
use crate::forth::parts::throw::{
    NO_FILE, NO_NAME, Outcome, RETURN_OVERFLOW, quoted, throw, throw_with,
};
use crate::source::text::grouped;

/// Keeps the listing of evaluated strings small.
const MOST_INPUTS: usize = 1000;
pub const MOST_LISTED_BYTES: usize = 64 << 10;

/// A file, or a string from `evaluate`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Input {
    pub file: Option<usize>,
    /// The present line, or the whole string.
    pub address: Cell,
    pub length: Cell,
    /// The word that is being interpreted, as an offset into the files or into the string.
    pub word: usize,
    /// For a string, where the listing has it.
    pub listed_at: usize,
    /// The frame that it is.
    pub frame: usize,
    pub resume: Ip,
    pub outer_to_in: Cell,
    /// The block that it is, or 0, and the last one to go on to.
    pub blocks: (Cell, Cell),
}

/// Part of the input, as an address and a length.
pub type Parsed = [Cell; 2];

pub fn is_space(byte: u8) -> bool {
    byte <= b' '
}

impl Input {
    pub fn place(&self) -> Place {
        match self.file {
            Some(_) => Place::Text(self.word),
            None => Place::Evaluated(self.listed_at + self.word.min(MOST_LISTED_BYTES)),
        }
    }

    /// Where the listing has the next string.
    fn listed_end(&self) -> usize {
        let length = (self.length as usize).min(MOST_LISTED_BYTES) + 1;
        self.listed_at + if self.file.is_some() { 0 } else { length }
    }
}

impl Vm {
    pub fn source(&self) -> Parsed {
        self.outer.inputs.last().map_or([0, 0], |input| [input.address, input.length])
    }

    /// What is left of the line, and its address.
    pub fn parse_area(&self) -> (Cell, &[u8]) {
        let [address, length] = self.source();
        let parsed = (self.variable(TO_IN) as u64).min(length as u64) as Cell;
        let address = address.wrapping_add(parsed);
        (address, self.bytes(address, length - parsed).unwrap_or_default())
    }

    pub fn advance(&mut self, bytes: usize) {
        let [start, length] = self.source();
        let parsed = self.parse_area().0.wrapping_sub(start) + bytes as Cell;
        self.set_variable(TO_IN, parsed.min(length));
    }

    pub fn skip(&mut self, is_skipped: impl Fn(u8) -> bool) {
        self.advance(self.parse_area().1.iter().take_while(|&&byte| is_skipped(byte)).count());
    }

    /// Also says whether it met the delimiter.
    pub fn parse(&mut self, is_delimiter: impl Fn(u8) -> bool) -> (Parsed, bool) {
        let (address, rest) = self.parse_area();
        let found = rest.iter().position(|&byte| is_delimiter(byte));
        let length = found.unwrap_or(rest.len());
        self.advance(length + 1);
        ([address, length as Cell], found.is_some())
    }

    pub fn parse_text(&mut self, delimiter: u8) -> Outcome<Vec<u8>> {
        let ([address, length], _) = self.parse(|byte| byte == delimiter);
        Ok(self.bytes(address, length)?.to_vec())
    }

    pub fn parse_name(&mut self) -> Parsed {
        self.skip(is_space);
        self.parse(is_space).0
    }

    pub fn next_name(&mut self) -> Outcome<Vec<u8>> {
        match self.parse_name() {
            [_, 0] => Err(throw(NO_NAME)),
            [address, length] => Ok(self.bytes(address, length)?.to_vec()),
        }
    }

    /// Goes on to further lines. `None` at the end of the file.
    pub fn next_name_on_any_line(&mut self) -> Option<Vec<u8>> {
        loop {
            match self.next_name() {
                Ok(name) => return Some(name),
                Err(_) if self.refill() => {}
                Err(_) => return None,
            }
        }
    }

    pub fn skip_line(&mut self) {
        match self.outer.inputs.last().filter(|input| input.blocks.0 != 0) {
            Some(input) => {
                self.set_variable(TO_IN, (input.word as Cell / BLOCK_LINE + 1) * BLOCK_LINE)
            }
            None => drop(self.parse(|byte| byte == b'\n')),
        }
    }

    pub fn note_block(&mut self) {
        self.set_variable(BLK, self.outer.inputs.last().map_or(0, |input| input.blocks.0));
    }

    /// Makes the present input this block, which must have a buffer.
    pub fn go_to_block(&mut self, number: Cell) {
        if let Some((input, buffer)) =
            self.outer.inputs.last_mut().zip(self.outer.blocks.buffers.get(&number))
        {
            (input.address, input.blocks.0) = (buffer.address, number);
        }
        self.set_variable(TO_IN, 0);
        self.note_block();
    }

    pub fn skip_comment(&mut self) {
        while !self.parse(|byte| byte == b')').1 && self.refill() {}
    }

    pub fn refill(&mut self) -> bool {
        let Some(&Input { file: Some(file), address, length, .. }) = self.outer.inputs.last()
        else {
            return false;
        };
        let next = offset(address + length + 1, TEXT);
        let has_more = next < self.library.end(file);
        if has_more {
            self.go_to_line(next);
        }
        has_more
    }

    /// The offset must be in the file that is being read.
    pub fn go_to_line(&mut self, start: usize) {
        let text = self.library.text_from(start);
        let length = memchr::memchr(b'\n', text).unwrap_or(text.len());
        if let Some(input) = self.outer.inputs.last_mut() {
            (input.address, input.length) = (TEXT + start as Cell, length as Cell);
        }
        self.set_variable(TO_IN, 0);
    }

    /// Returns whether that line is part of the present input.
    pub fn go_back_to(&mut self, line: Cell, to_in: Cell) -> bool {
        let (start, file) =
            (offset(line, TEXT), self.outer.inputs.last().and_then(|input| input.file));
        if file
            .is_some_and(|file| (self.library.start(file)..self.library.end(file)).contains(&start))
        {
            self.go_to_line(start);
        } else if self.variable(BLK) != 0
            && let Some((&number, _)) =
                self.outer.blocks.buffers.iter().find(|(_, buffer)| buffer.address == line)
        {
            self.go_to_block(number);
        } else if line != self.source()[0] {
            return false;
        }
        self.set_variable(TO_IN, to_in);
        true
    }

    /// The innermost file, and the word in it that is being interpreted.
    pub fn file_input(&self) -> Option<&Input> {
        self.outer.inputs.iter().rfind(|input| input.file.is_some())
    }

    /// Makes no call, as [`Self::evaluate`] does.
    pub fn start_string(&mut self, [address, length]: Parsed) {
        self.outer.inputs.push(Input {
            file: None,
            address,
            length,
            word: 0,
            listed_at: self.outer.inputs.last().map_or(0, Input::listed_end),
            frame: self.calls.len(),
            resume: self.registers.ip,
            outer_to_in: self.variable(TO_IN),
            blocks: (0, 0),
        });
        self.note_block();
        self.registers.ip = INTERPRETER;
        self.set_variable(TO_IN, 0);
    }

    pub fn start_file(&mut self, file: usize) {
        self.start_string([0, 0]);
        if let Some(input) = self.outer.inputs.last_mut() {
            (input.file, input.word) = (Some(file), self.library.start(file));
        }
        self.go_to_line(self.library.start(file));
        if self.parse_area().1.starts_with(b"#!") {
            self.skip_line();
        }
        let name = self.file_key(file);
        if !self.has_included(&name) {
            self.outer.included.insert((name, self.dictionary.words.len()));
        }
    }

    pub fn evaluate(&mut self, text: Parsed) -> Outcome {
        self.bytes(text[0], text[1])?;
        self.nest()?;
        self.start_string(text);
        Ok(())
    }

    pub fn include(&mut self, name: &[u8], once: bool) -> Outcome {
        let asker = self.file_input().and_then(|input| input.file).unwrap_or(0);
        let outermost = self.outer.inputs.first().and_then(|input| input.file);
        let is_typed = outermost.is_some_and(|file| self.library.files[file].is_typed());
        let library = Rc::make_mut(&mut self.library);
        let opened =
            library.open(self.registers.step, &String::from_utf8_lossy(name), asker, is_typed);
        let file = opened.map_err(|why| throw_with(NO_FILE, format!("{}: {why}", quoted(name))))?;
        if !(once && self.has_included(&self.file_key(file))) {
            self.nest()?;
            self.start_file(file);
        }
        Ok(())
    }

    fn file_key(&self, file: usize) -> String {
        tidy(self.library.files[file].name().as_ref()).display().to_string()
    }

    fn has_included(&self, name: &str) -> bool {
        let mut from_here = self.outer.included.range((name.to_owned(), 0)..);
        from_here.next().is_some_and(|(found, _)| found == name)
    }

    fn nest(&mut self) -> Outcome {
        if self.outer.inputs.len() >= MOST_INPUTS {
            let detail = format!(
                "`evaluate` and `include` nest at most {} deep",
                grouped(MOST_INPUTS as u64)
            );
            return Err(throw_with(RETURN_OVERFLOW, detail));
        }
        self.push_call(Call { returns: u32::MAX, ..self.new_call() })
    }

    /// Goes back to the input around it.
    pub fn end_input(&mut self) {
        if let Some(input) = self.outer.inputs.pop() {
            self.set_variable(TO_IN, input.outer_to_in);
            self.note_block();
            self.drop_calls(input.frame.saturating_sub(1));
            self.registers.ip = input.resume;
        }
    }
}
