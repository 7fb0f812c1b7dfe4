//! `⎕`, `⍞`, results, and the commands that start with `]`.

use std::rc::Rc;

use super::{Evaluator, Flow, Next};
use crate::apl::array::Value;
use crate::apl::error::{self, Result};
use crate::apl::function::Item;
use crate::apl::settings::{Settings, WIDEST};
use crate::apl::syntax::lexer::System;
use crate::apl::syntax::{Op, Site};
use crate::apl::{display, help};
use crate::machine::long_step::attempt;
use crate::source::decode;

/// A program may print any amount with `⍞←` and never end the line.
const LONGEST_PROMPT: usize = 1 << 12;

/// Its length without its end, and with it.
fn first_line(bytes: &[u8]) -> Option<(usize, usize)> {
    let line = memchr::memchr2(b'\n', b'\r', bytes)?;
    Some((line, line + if bytes[line..].starts_with(b"\r\n") { 2 } else { 1 }))
}

impl Evaluator<'_> {
    pub(super) fn system_value(&mut self, system: System) -> Result<Value> {
        match system {
            System::Variable(variable) => self.state.settings.get(variable),
            System::Alphabet => Value::vector(('A'..='Z').collect()),
            System::Digits => Value::vector(('0'..='9').collect()),
            System::ErrorNumber => {
                Ok(self.state.error.as_ref().map_or(0.0, |error| error.number().into()).into())
            }
            System::ErrorMessage => Value::texts(
                self.state
                    .error
                    .iter()
                    .flat_map(|error| [error.to_string(), String::new(), String::new()]),
            ),
            System::ErrorDetails => {
                let (number, lines) = (
                    self.system_value(System::ErrorNumber)?,
                    self.system_value(System::ErrorMessage)?,
                );
                let error = self.state.error.clone();
                let name =
                    Value::text(&error.as_ref().map(|error| error.name()).unwrap_or_default())?;
                let message = Value::text(error.as_ref().map_or("", |error| error.message()))?;
                self.record(
                    [("EN", number), ("EM", name), ("Message", message), ("DM", lines)],
                    "[Namespace]",
                )
            }
            System::Root => Ok(self.state.reference(0)),
            System::This => Ok(self.state.reference(self.state.viewpoint.space)),
            System::Parent => Ok(self
                .state
                .reference(self.state.spaces[self.state.viewpoint.space as usize].parent)),
            System::Null => Ok(super::spaces::null()),
            System::Zilde
            | System::Quad
            | System::QuoteQuad
            | System::Time
            | System::Account
            | System::Off => Value::vector(Vec::<i8>::new()),
        }
    }

    pub(super) fn lacks_input(&self, op: &Op) -> bool {
        let pending = self.console.pending();
        let uses_the_world = match op {
            Op::Command(line, _) => line.to_lowercase().starts_with("]link"),
            _ => matches!(op, Op::System(System::Time | System::Account, _)),
        };
        uses_the_world && !self.console.world.can_answer(self.state.step)
            || matches!(op, Op::System(System::Quad | System::QuoteQuad, _))
                && !pending.ends
                && first_line(pending.bytes).is_none_or(|(line, length)| {
                    length == pending.bytes.len() && pending.bytes[line..] == *b"\r"
                })
    }

    /// `⍞` gives a line, after any prompt that `⍞←` has left on it, and `⎕` evaluates one.
    pub(super) fn read(&mut self, system: System, site: Site) -> Result<()> {
        let bytes = self.console.pending().bytes;
        let (end, is_over) = (first_line(bytes), bytes.is_empty());
        let line = &*decode(bytes[..end.map_or(bytes.len(), |(line, _)| line)].to_vec());
        match system {
            _ if is_over => {
                self.console.consume_to_the_end();
                return Err(error::end_of_input("there is no more input"));
            }
            System::Quad => self.execute(line, site)?,
            _ => {
                let prompt = self.state.prompt.as_deref().map_or("", String::as_str);
                self.state.stack.push(Value::text(&[prompt, line].concat())?.into())
            }
        }
        self.state.prompt = None;
        match end {
            Some((_, length)) => self.console.consume(length),
            None => self.console.consume_to_the_end(),
        }
        Ok(())
    }

    pub(super) fn write_text(&mut self, text: &str) {
        self.console.write(text.as_bytes());
        // The caller looks at how much has been written only between runs.
        self.credit = self.credit.min(1);
    }

    pub(super) fn print(&mut self, item: &Item, ends_line: bool) -> Result<()> {
        let width = if ends_line { self.state.settings.width } else { WIDEST };
        let mut text =
            display::item(item, &Settings { width, ..self.state.settings }, self.program)?;
        if !ends_line && item.value().is_none_or(|value| value.rank() <= 1) {
            text.pop();
        }
        let mut prompt =
            self.state.prompt.take().filter(|_| !text.contains('\n')).unwrap_or_default();
        self.write_text(&text);
        if !ends_line {
            Rc::make_mut(&mut prompt).push_str(text.rsplit('\n').next().unwrap_or_default());
            self.state.prompt = Some(prompt).filter(|prompt| prompt.len() <= LONGEST_PROMPT);
        }
        Ok(())
    }

    pub(super) fn show(&mut self, item: Item, site: Site) -> Flow {
        match attempt(|| self.print(&item, true)) {
            Some(Ok(())) => self.stepped(),
            Some(Err(error)) => self.fail(error, site, None),
            None => return self.pause_before(Next::Show(item, site)),
        }
        Ok(())
    }

    pub(super) fn command(&mut self, line: &str, site: Site) -> Result<()> {
        let lower = line.split(" ⍝").next().unwrap_or(line).to_lowercase();
        match lower.split_whitespace().collect::<Vec<_>>()[..] {
            ["]box" | "]boxing", state @ ("on" | "off"), ..] => {
                self.state.settings.boxes = state == "on"
            }
            ["]box" | "]boxing", option, ..] if option.starts_with('-') => {}
            ["]link.create" | "]link.import", _, _]
                if let [_, space, folder, ..] = line.split_whitespace().collect::<Vec<_>>()[..] =>
            {
                return self.link(space, folder, site);
            }
            ["]dinput"] => {}
            ["]help", ..] => self.write_text(
                &help::about(line.split_whitespace().nth(1).unwrap_or_default()).ok_or_else(
                    || error::value("there is no such glyph or name; ]help lists them"),
                )?,
            ),
            _ => {
                return Err(error::nonce(
                    "the commands are ]box on, ]box off, ]help and ]link.create NAME FOLDER",
                ));
            }
        }
        self.state.stack.push(Item::Nothing);
        Ok(())
    }
}
