//! Turns compiled code back into text.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Vm;
use super::dictionary::{Kind, Word};
use crate::forth::parts::address::Cell;
use crate::forth::parts::code::{Body, Flow, Instruction, Op, Usage, WordId};
use crate::forth::parts::float;

/// Deeper structures are indented no further, or the text would grow with the square of that.
const DEEPEST_INDENT: usize = 12;

impl Vm {
    /// As `see` shows it.
    pub fn describe_word(&self, id: WordId) -> String {
        let (dictionary, name) = (&self.dictionary, self.dictionary.name_of(id));
        let Word { kind, body, name: own_name, is_immediate, .. } = *dictionary.word(id);
        let cell = |distance| self.cell(body + distance).unwrap_or(0);
        let with_code = |mut text: String, start| {
            if let Some(body) = dictionary.body_at(start) {
                self.decompile(&Body { start, ..*body }, &mut text);
            }
            text
        };
        let text = match kind {
            Kind::Builtin => return format!("{name} is built in"),
            Kind::Unfinished => return format!("{name} is not finished"),
            Kind::Colon(start) if own_name.length == 0 => with_code("noname :".into(), start),
            Kind::Colon(start) => with_code(format!(": {name}"), start),
            Kind::Does(start) => with_code(format!("create {name} does>"), start),
            Kind::Created => format!("create {name}"),
            Kind::Constant(value) => format!("{value} constant {name}"),
            Kind::TwoConstant(low, high) => format!("{low} {high} 2constant {name}"),
            Kind::FloatConstant(bits) => {
                format!("{} fconstant {name}", float::spelled(float::of(bits)))
            }
            Kind::FloatValue => format!("{} fvalue {name}", float::spelled(float::of(cell(0)))),
            Kind::Value => format!("{} value {name}", cell(0)),
            Kind::TwoValue => format!("{} {} 2value {name}", cell(8), cell(0)),
            Kind::Deferred => match dictionary.of_token(cell(0)) {
                Ok(action) => format!("defer {name}  ' {} is {name}", dictionary.name_of(action)),
                Err(_) => format!("defer {name}"),
            },
            Kind::Field(distance) => format!(": {name} {distance} + ;"),
            Kind::Synonym(original) => format!("synonym {name} {}", dictionary.name_of(original)),
            Kind::Vocabulary(_) => format!("vocabulary {name}"),
            Kind::Marker(_) => format!("marker {name}"),
        };
        if is_immediate { text + " immediate" } else { text }
    }

    /// Adds to the text, and returns where each instruction is in it.
    pub fn decompile(&self, body: &Body, text: &mut String) -> Vec<Range<usize>> {
        let code = self.dictionary.code_of(body);
        let (thens, mut depth, mut starts_line) = (thens(code), 1_usize, false);
        let mut put = |word: &str, (closes, opens): (bool, bool)| {
            depth = depth.saturating_sub(closes.into());
            if std::mem::replace(&mut starts_line, opens || closes) || closes {
                *text += &format!("\n{}", "  ".repeat(depth.min(DEEPEST_INDENT)));
            } else {
                text.push(' ');
            }
            depth += usize::from(opens);
            *text += word;
            text.len() - word.len()..text.len()
        };
        let place = |(at, instruction): (usize, &Instruction)| {
            for _ in 0..thens.get(&at).copied().unwrap_or(0) {
                put("then", (true, false));
            }
            put(&self.spell(instruction), shape(instruction.op))
        };
        code.iter().enumerate().map(place).collect()
    }

    pub fn spell(&self, instruction: &Instruction) -> String {
        let dictionary = &self.dictionary;
        let locals = |scope| dictionary.locals_in(scope).map(|(_, local)| local);
        let name = |local: &crate::forth::parts::code::Local| {
            String::from_utf8_lossy(dictionary.text(local.name))
        };
        let local = |slot| {
            let found = locals(instruction.scope).find(|local| local.slot == slot);
            found.map_or("@local0".into(), name).into_owned()
        };
        match instruction.op {
            Op::Word(id) => dictionary.name_of(id),
            Op::Literal(value) => self.spell_number(value),
            Op::Text { usage, address, length } => {
                let text =
                    String::from_utf8_lossy(self.bytes(address, length.into()).unwrap_or_default());
                let escaped = text.escape_debug().to_string().replace("\\'", "'");
                let mark = if text == escaped { "" } else { "\\" };
                match usage {
                    Usage::Push => format!("s{mark}\" {escaped}\""),
                    Usage::Print => format!(".{mark}\" {escaped}\""),
                    Usage::Abort => format!("abort\" {escaped}\""),
                }
            }
            Op::Postpone(id) => format!("postpone {}", dictionary.name_of(id)),
            Op::To(id) if dictionary.word(id).kind == Kind::Deferred => {
                format!("is {}", dictionary.name_of(id))
            }
            Op::To(id) => format!("to {}", dictionary.name_of(id)),
            Op::ActionOf(id) => format!("action-of {}", dictionary.name_of(id)),
            Op::Jump(flow, _) => flow.name().into(),
            Op::Begin => "begin".into(),
            Op::Case => "case".into(),
            Op::EndCase => "endcase".into(),
            Op::Bind { zeros, taken, newest, .. } => {
                let mut names: Vec<_> =
                    locals(newest).take((taken + zeros).into()).map(name).collect();
                if zeros > 0 {
                    names[taken.into()..].reverse();
                    names.insert(taken.into(), "|".into());
                }
                format!("{{ {} }}", names.join(" "))
            }
            Op::Float(bits) => float::spelled(float::of(bits)),
            Op::Local(slot) | Op::FloatLocal(slot) | Op::LocalAddress(slot) => local(slot),
            Op::ToLocal(slot) | Op::ToFloatLocal(slot) => format!("to {}", local(slot)),
            Op::Does => "does>".into(),
            Op::End => ";".into(),
        }
    }

    fn spell_number(&self, value: Cell) -> String {
        let dictionary = &self.dictionary;
        match (dictionary.of_token(value), dictionary.owner(value)) {
            (Ok(id), _) => format!("['] {}", dictionary.name_of(id)),
            (_, Some((id, 0))) if dictionary.word(id).kind == Kind::Created => {
                dictionary.name_of(id)
            }
            _ => value.to_string(),
        }
    }
}

/// How many `then`s come before each instruction. They leave no code of their own.
fn thens(code: &[Instruction]) -> BTreeMap<usize, usize> {
    let mut thens = BTreeMap::new();
    for (at, instruction) in code.iter().enumerate() {
        if let Op::Jump(Flow::If | Flow::Else | Flow::Ahead | Flow::While, distance) =
            instruction.op
        {
            *thens.entry(at + distance as usize).or_insert(0_usize) += 1;
        }
        // These two end a structure themselves.
        if let Op::Jump(Flow::Else | Flow::Repeat, _) = instruction.op {
            thens.entry(at + 1).and_modify(|count| *count = count.saturating_sub(1));
        }
    }
    thens
}

/// Whether it closes a structure, and whether it opens one.
fn shape(op: Op) -> (bool, bool) {
    match op {
        Op::Jump(Flow::Leave, _) => (false, false),
        Op::Jump(Flow::Else | Flow::While, _) => (true, true),
        Op::Jump(Flow::If | Flow::Ahead | Flow::Of, _) | Op::Begin | Op::Case => (false, true),
        Op::Jump(flow, _) => (!flow.opens_count(), flow.opens_count()),
        Op::EndCase => (true, false),
        _ => (false, false),
    }
}
