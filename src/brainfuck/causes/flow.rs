//! Which cells a loop makes each cell from, told from its text.

use std::collections::{BTreeMap, BTreeSet};

use crate::brainfuck::program::{Kind, Program};

/// Runs of operators, counted each time that they are gone through.
const MOST_WORK: usize = 50_000;
const DEEPEST: usize = 32;

/// As it is when the loop starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// Counted from the cell that the loop tests.
    Cell(i64),
    Top,
}

type Origins = BTreeSet<Origin>;

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Flow {
    /// One that is not here is as it was.
    cells: BTreeMap<i64, Origins>,
    /// What the loop itself has pushed.
    pushed: Vec<Origins>,
    pointer: i64,
}

impl Flow {
    /// `None` unless each loop in it leaves the pointer and the stack as it found them, and none
    /// calls, reads or writes.
    pub fn of(program: &Program, open: usize) -> Option<Self> {
        let mut flow = Self::default();
        flow.turn(program, open, &Origins::new(), (&mut { MOST_WORK }, DEEPEST))?;
        Some(flow)
    }

    pub fn origins(&self, cell: i64) -> Origins {
        self.cells.get(&cell).cloned().unwrap_or([Origin::Cell(cell)].into())
    }

    fn add(&mut self, more: Origins) {
        self.cells.insert(self.pointer, &self.origins(self.pointer) | &more);
    }

    /// `control` decides whether the loop is reached.
    fn turn(
        &mut self,
        program: &Program,
        open: usize,
        control: &Origins,
        (work, depth): (&mut usize, usize),
    ) -> Option<()> {
        loop {
            let (before, control) = (self.clone(), control | &self.origins(self.pointer));
            self.body(program, open, &control, (work, depth.checked_sub(1)?))?;
            ((self.pointer, self.pushed.len()) == (before.pointer, before.pushed.len()))
                .then_some(())?;
            // It may take no turn.
            self.cells.iter_mut().for_each(|(&cell, origins)| origins.extend(before.origins(cell)));
            self.pushed
                .iter_mut()
                .zip(&before.pushed)
                .for_each(|(origins, old)| origins.extend(old));
            if *self == before {
                self.cells.insert(self.pointer, Origins::new());
                return Some(());
            }
        }
    }

    fn body(
        &mut self,
        program: &Program,
        open: usize,
        control: &Origins,
        (work, depth): (&mut usize, usize),
    ) -> Option<()> {
        let (mut at, close) = (open + 1, program.ops[open].argument());
        while at < close {
            *work = work.checked_sub(1 + self.cells.len() / 8)?;
            let (op, mut next) = (program.ops[at], at + 1);
            match op.kind() {
                Kind::Plus | Kind::Minus | Kind::Left | Kind::Right => next = at + op.argument(),
                Kind::Open => next = op.argument() + 1,
                _ => {}
            }
            match op.kind() {
                Kind::Plus | Kind::Minus => self.add(control.clone()),
                Kind::Left | Kind::LongLeft => self.pointer -= op.argument() as i64,
                Kind::Right | Kind::LongRight => self.pointer += op.argument() as i64,
                Kind::Open => self.turn(program, at, control, (work, depth))?,
                Kind::Push => self.pushed.push(self.origins(self.pointer)),
                Kind::Peek => {
                    self.add(control | self.pushed.last().unwrap_or(&[Origin::Top].into()))
                }
                Kind::Pop => {
                    let top = self.pushed.pop()?;
                    self.add(control | &top)
                }
                Kind::Mark => {}
                _ => return None,
            }
            at = next;
        }
        Some(())
    }
}
