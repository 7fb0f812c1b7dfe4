//! What a cell may stand for.

use std::rc::Rc;

use crate::forth::parts::address::{Cell, DATA, FIRST_HERE, HEAP, PAD, PAD_BYTES, RETURNS, offset};
use crate::forth::parts::code::Ip;
use crate::forth::parts::number::{double, shown};
use crate::forth::parts::shown::{Shown, shown_float, text};
use crate::forth::vm::{Bound, Vm};
use crate::machine::Value;

pub fn cell_of(value: &Value) -> Option<Cell> {
    match value {
        Value::Number { number, .. } => number.try_into().ok(),
        Value::Other(_) => None,
    }
}

impl Vm {
    pub fn label(&self, address: Cell) -> Option<String> {
        let here = self.registers.here;
        let (name, distance) = match address {
            HEAP.. => {
                self.heap.owner(address).map(|start| ("allocated".into(), address - start))?
            }
            FIRST_HERE.. if let Some((id, distance)) = self.dictionary.constant_before(address) => {
                (self.dictionary.name_of(id), distance)
            }
            FIRST_HERE.. => match self.dictionary.owner(address) {
                Some((id, distance)) if address < here || distance == 0 && address == here => {
                    (self.dictionary.name_of(id), distance)
                }
                _ => (address == here).then(|| ("here".into(), 0))?,
            },
            DATA.. if (PAD..PAD + PAD_BYTES).contains(&address) => ("pad".into(), address - PAD),
            _ => return None,
        };
        Some(if distance == 0 { name } else { format!("{name}+{distance}") })
    }

    pub fn explain(&self, cell: Cell) -> Option<String> {
        let dictionary = &self.dictionary;
        let caller = || dictionary.body_at(Ip::try_from(offset(cell, RETURNS)).ok()?);
        (dictionary.of_token(cell).ok().map(|id| format!("' {}", dictionary.name_of(id))))
            .or_else(|| Some(format!("open {}", self.mark(cell)?.kind.opener())))
            .or_else(|| Some(format!("return to {}", dictionary.name_of(caller()?.word))))
            .or_else(|| self.label(cell))
    }

    pub fn shown_bound(&self, bound: Bound) -> Value {
        match bound {
            Bound::Cell(cell) => self.explained(cell),
            Bound::Double(low, high) => text(format!("{}.", double(low, high))),
            Bound::Float(bits) => shown_float(bits),
        }
    }

    /// With what it stands for, if that is known. An execution token is just its name.
    pub fn explained(&self, cell: Cell) -> Value {
        let Some(meaning) = self.explain(cell) else { return shown(cell) };
        let full = format!("{cell} ({meaning})");
        let brief = if self.dictionary.of_token(cell).is_ok() { meaning } else { full.clone() };
        Value::Other(Rc::new(Shown { brief, full }))
    }
}
