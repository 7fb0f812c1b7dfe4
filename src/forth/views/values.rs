//! What a cell may stand for.

use std::any::Any;
use std::rc::Rc;

use crate::forth::address::{Cell, DATA, FIRST_HERE, HEAP, PAD, PAD_BYTES, RETURNS, offset};
use crate::forth::code::Ip;
use crate::forth::vm::Vm;
use crate::machine::{Datum, Value};

/// Text in the place of a number.
#[derive(Debug, PartialEq, Eq)]
pub struct Shown {
    pub brief: String,
    pub full: String,
    /// The top of the stack, if it stands for that.
    pub cell: Option<Cell>,
}

pub fn number(cell: Cell) -> Value {
    Value::Number { number: cell.into(), bits: Some(Cell::BITS) }
}

pub fn cell_of(value: &Value) -> Option<Cell> {
    match value {
        Value::Number { number, .. } => number.try_into().ok(),
        Value::Other(_) => None,
    }
}

impl Vm {
    /// The cell at an address. Memory that is yet to be made will start as zeros.
    pub fn watched(&self, address: Cell) -> Cell {
        self.cell(address).unwrap_or_else(|_| {
            let byte =
                |distance| self.bytes(address.wrapping_add(distance), 1).map_or(0, |byte| byte[0]);
            Cell::from_le_bytes([0, 1, 2, 3, 4, 5, 6, 7].map(byte))
        })
    }

    pub fn label(&self, address: Cell) -> Option<String> {
        let here = self.registers.here;
        let (name, distance) = match address {
            HEAP.. => {
                self.heap.owner(address).map(|start| ("allocated".into(), address - start))?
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

    /// With what it stands for, if that is known. An execution token is just its name.
    pub fn explained(&self, cell: Cell) -> Value {
        let Some(meaning) = self.explain(cell) else { return number(cell) };
        let full = format!("{cell} ({meaning})");
        let brief = if self.dictionary.of_token(cell).is_ok() { meaning } else { full.clone() };
        Value::Other(Rc::new(Shown { brief, full, cell: Some(cell) }))
    }
}

impl Datum for Shown {
    fn brief(&self) -> String {
        self.brief.clone()
    }

    fn full(&self) -> String {
        self.full.clone()
    }

    fn truth(&self) -> Result<bool, String> {
        self.cell.map(|cell| cell != 0).ok_or_else(|| "a condition must leave a flag".to_owned())
    }

    fn is_same(&self, other: &dyn Datum) -> bool {
        (other as &dyn Any).downcast_ref() == Some(self)
    }
}
