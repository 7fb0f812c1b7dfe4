//! Translates a condition into 64-bit arithmetic. Whatever that cannot do exactly, the stepper does.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types};

use super::emitter::{Emitter, WORD, flags};
use super::state::field;
use crate::brainfuck::TapeShape;
use crate::brainfuck::expression::digits_of;
use crate::brainfuck::ir::Offset;
use crate::brainfuck::store::Window;
use crate::brainfuck::terms::{HEIGHT, Term};
use crate::machine::{Label, Shape};

/// A longer condition would be repeated at too great a cost.
const MOST_TERMS: usize = 100;

/// A moment of the run, as native code has it.
#[derive(Clone, Copy)]
pub struct Moment {
    /// An operator of the function that is running.
    pub at: usize,
    pub pointer: Offset,
    pub fuel: Value,
    /// The steps that the fuel does not show.
    pub owed: i64,
    /// Leaves the moment to the stepper.
    pub exit: Block,
}

impl Emitter<'_, '_> {
    /// Not zero if it holds.
    pub fn condition(&mut self, probe: usize, moment: Moment) -> Value {
        let probing = &self.ir.variant.probing;
        self.value_of(probing.conditions[probe].as_deref().ok(), &probing.probes.labels, moment)
    }

    pub fn value_of(&mut self, terms: Option<&[Term]>, labels: &[Label], moment: Moment) -> Value {
        let value = match terms {
            Some([]) => Some(self.word(1)),
            Some(terms) if terms.len() <= MOST_TERMS => self.terms(terms, labels, moment),
            _ => None,
        };
        value.unwrap_or_else(|| {
            let always = self.word(1);
            self.jump_if(always, moment.exit);
            always
        })
    }

    pub fn word(&mut self, number: i64) -> Value {
        self.ins().iconst(WORD, number)
    }

    pub fn step_at(&mut self, moment: Moment) -> Value {
        let end = self.get(field!(step_without_fuel));
        let step = self.ins().isub(end, moment.fuel);
        self.plus(step, moment.owed)
    }

    pub fn depth(&mut self) -> Value {
        let (start, top) = (self.get(field!(calls.start)), self.get(field!(calls.top)));
        self.count_between(start, top, size_of::<u32>() as i64)
    }

    /// The user's index of a cell.
    pub fn index_of(&mut self, cell: Offset) -> Value {
        let (first, base, zero) =
            (self.get(field!(cells)), self.var(self.base), self.get(field!(window.zero)));
        let place = self.count_between(first, base, self.bytes(1).into());
        let index = self.ins().isub(place, zero);
        let index = self.plus(index, cell.into());
        self.round_the_ring(index)
    }

    fn round_the_ring(&mut self, index: Value) -> Value {
        let TapeShape::Ring(length) = self.shape else { return index };
        let length = self.word(length as i64);
        let rest = self.ins().srem(index, length);
        let (is_negative, lapped) =
            (self.ins().icmp_imm_s(IntCC::SignedLessThan, rest, 0), self.ins().iadd(rest, length));
        self.ins().select(is_negative, lapped, rest)
    }

    fn terms(&mut self, terms: &[Term], labels: &[Label], moment: Moment) -> Option<Value> {
        let mut values = Vec::new();
        for term in terms {
            let value = match term {
                Term::Number(number) => self.word(number.try_into().ok()?),
                Term::Name(name) => self.name(name, labels, moment)?,
                Term::Element(name) => {
                    let ((window, label), offset) =
                        (self.labelled(name, labels, moment)?, values.pop()?);
                    let cells = self.word(label.shape.cells().into());
                    self.jump_when((offset, IntCC::UnsignedGreaterThanOrEqual, cells), moment.exit);
                    let index = self.plus(offset, label.index);
                    self.cell_of(window, index, moment.exit)
                }
                Term::Tape => {
                    let window = self.plus(self.context, field!(window).into());
                    self.cell_of(window, values.pop()?, moment.exit)
                }
                Term::Stack => self.stack_item(values.pop()?, moment.exit),
                Term::Prefix('+') => values.pop()?,
                Term::Prefix('~') => self.ins().bnot(values.pop()?),
                Term::Prefix(sign) => {
                    let zero = self.word(0);
                    self.infix(
                        if *sign == '-' { "-" } else { "==" },
                        zero,
                        values.pop()?,
                        moment.exit,
                    )
                }
                Term::Infix(symbol) => {
                    let right = values.pop()?;
                    self.infix(symbol, values.pop()?, right, moment.exit)
                }
            };
            values.push(value);
        }
        values.pop()
    }

    fn name(&mut self, name: &str, labels: &[Label], moment: Moment) -> Option<Value> {
        Some(match name {
            "ptr" => self.index_of(moment.pointer),
            "depth" => self.depth(),
            "step" => self.step_at(moment),
            HEIGHT => {
                let (start, top) = (self.get(field!(stack.start)), self.get(field!(stack.top)));
                self.count_between(start, top, self.bytes(1).into())
            }
            "cell" => {
                let base = self.var(self.base);
                self.shown(base, moment.pointer)
            }
            _ => {
                let (window, label) = self.labelled(name, labels, moment)?;
                // Cells of 32 bits and more are read signed, which a digit is not.
                let bits = self.cell_type.bits();
                let fits = matches!(label.shape, Shape::Number { cells, .. } if bits < 32 && cells * bits < 64);
                (fits || label.shape.is_a_cell()).then_some(())?;
                digits_of(label).rfold(None, |higher, index| {
                    let index = self.word(index);
                    let digit = self.cell_of(window, index, moment.exit);
                    let higher = higher.map(|higher| self.times(higher, 1 << bits));
                    Some(higher.map_or(digit, |higher| self.ins().iadd(higher, digit)))
                })?
            }
        })
    }

    /// With the address of its tape's window.
    fn labelled<'l>(
        &mut self,
        name: &str,
        labels: &'l [Label],
        moment: Moment,
    ) -> Option<(Value, &'l Label)> {
        let named = || labels.iter().filter(|label| label.name == name);
        let own = self.program.function_name(self.program.function_of(moment.at));
        let window = self.plus(self.context, field!(window).into());
        if let Some(label) = named().find(|label| label.owner == own) {
            return Some((window, label));
        }
        let (start, top) = (self.get(field!(tapes.start)), self.get(field!(tapes.top)));
        let is_only_tape = self.ins().icmp(IntCC::Equal, start, top);
        let label = named().all(|label| label.owner == "main").then(|| named().next())??;
        Some((self.ins().select(is_only_tape, window, start), label))
    }

    /// A cell as the user sees it.
    fn shown(&mut self, address: Value, cell: Offset) -> Value {
        let value = self.load(address, cell);
        if self.cell_type == types::I32 {
            self.ins().sextend(WORD, value)
        } else {
            self.widen(value)
        }
    }

    fn cell_of(&mut self, window: Value, index: Value, exit: Block) -> Value {
        let (first, last) = self.ir.variant.probing.indexes();
        let (from_first, span) = (self.plus(index, -first), self.word(last - first));
        self.jump_when((from_first, IntCC::UnsignedGreaterThan, span), exit);
        let [start, end, zero] =
            [offset_of!(Window, start), offset_of!(Window, end), offset_of!(Window, zero)]
                .map(|field| self.ins().load(WORD, flags(), window, field as i32));
        let (place, length) = (self.ins().iadd(zero, index), self.ins().isub(end, start));
        let from_start = self.ins().isub(place, start);
        let from_start = self.round_the_ring(from_start);
        let (is_there, nothing) =
            (self.ins().icmp(IntCC::UnsignedLessThan, from_start, length), self.word(0));
        let from_start = self.ins().select(is_there, from_start, nothing);
        let place = self.ins().iadd(start, from_start);
        let address = self.address_of(place);
        let value = self.shown(address, 0);
        self.ins().select(is_there, value, nothing)
    }

    fn stack_item(&mut self, index: Value, exit: Block) -> Value {
        let (start, top, size) =
            (self.get(field!(stack.start)), self.get(field!(stack.top)), self.bytes(1).into());
        let height = self.count_between(start, top, size);
        self.jump_when((index, IntCC::UnsignedGreaterThanOrEqual, height), exit);
        let bytes = self.times(index, size);
        let above = self.ins().isub(top, bytes);
        self.shown(above, -1)
    }

    fn infix(&mut self, symbol: &str, left: Value, right: Value, exit: Block) -> Value {
        let test = match symbol {
            "==" => IntCC::Equal,
            "!=" => IntCC::NotEqual,
            "<" => IntCC::SignedLessThan,
            "<=" => IntCC::SignedLessThanOrEqual,
            ">" => IntCC::SignedGreaterThan,
            ">=" => IntCC::SignedGreaterThanOrEqual,
            _ => return self.arithmetic(symbol, left, right, exit),
        };
        let holds = self.ins().icmp(test, left, right);
        self.ins().uextend(WORD, holds)
    }

    fn arithmetic(&mut self, symbol: &str, left: Value, right: Value, exit: Block) -> Value {
        let (zero, most_shift) = (self.word(0), self.word(62));
        match symbol {
            "/" | "%" => self.jump_when((right, IntCC::SignedLessThanOrEqual, zero), exit),
            "<<" | ">>" => self.jump_when((right, IntCC::UnsignedGreaterThan, most_shift), exit),
            _ => {}
        }
        let (value, overflows) = match symbol {
            "&&" | "||" => {
                let [left, right] = [left, right].map(|side| self.infix("!=", side, zero, exit));
                return self.arithmetic(&symbol[1..], left, right, exit);
            }
            "&" => return self.ins().band(left, right),
            "|" => return self.ins().bor(left, right),
            "^" => return self.ins().bxor(left, right),
            "/" => return self.ins().sdiv(left, right),
            "%" => return self.ins().srem(left, right),
            ">>" => return self.ins().sshr(left, right),
            "+" => self.ins().sadd_overflow(left, right),
            "-" => self.ins().ssub_overflow(left, right),
            "*" => self.ins().smul_overflow(left, right),
            _ => {
                let one = self.word(1);
                let factor = self.ins().ishl(one, right);
                self.ins().smul_overflow(left, factor)
            }
        };
        self.jump_if(overflows, exit);
        value
    }
}
