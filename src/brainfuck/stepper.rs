//! Executes one operator at a time. This is what the language means.

use dashu_int::IBig;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::cell::Cell;
use super::program::{Kind, Program};
use super::store::{Side, Store};
use super::tally::{Counts, Tallies};
use super::{Options, io};
use crate::machine::{Console, Fault, Stop};
use crate::source::text::counted;

/// A program and the whole state of its run.
#[derive(Debug)]
pub struct Stepper<C> {
    pub program: Arc<Program>,
    pub options: Options,
    pub store: Store<C>,
    /// The next operator. It takes a step, unless it is the end of the last file.
    pub at: usize,
    /// How many functions are loaded: those up to the end of the file that `main` is in.
    pub loaded: usize,
    /// The function that pbrain has last defined for each number.
    pub procedures: BTreeMap<IBig, usize>,
    pub step: u64,
    pub tallies: Option<Tallies>,
}

impl<C: Cell> Stepper<C> {
    pub fn new(program: Program, options: &Options) -> Result<Self, Fault> {
        let store = Store::new(options.tape, options.limits)?;
        let program = Arc::new(program);
        let mut stepper = Self {
            program,
            options: *options,
            store,
            at: 0,
            loaded: 0,
            procedures: BTreeMap::new(),
            step: 0,
            tallies: None,
        };
        stepper.enter_file();
        Ok(stepper)
    }

    pub fn is_finished(&self) -> bool {
        self.at + 1 == self.program.ops.len()
    }

    /// On an error, nothing has changed.
    #[inline]
    pub fn execute(&mut self, console: &mut Console) -> Result<(), Stop> {
        let op = self.program.ops[self.at];
        let store = &mut self.store;
        let mut next = self.at + 1;
        match op.kind() {
            Kind::Plus => store.cell_mut().add(&C::from_i64(1)),
            Kind::Minus => store.cell_mut().add(&C::from_i64(-1)),
            Kind::Left => store.shift(Side::Left)?,
            Kind::Right => store.shift(Side::Right)?,
            Kind::LongLeft => store.leap(-(op.argument() as i64))?,
            Kind::LongRight => store.leap(op.argument() as i64)?,
            Kind::Define => drop(self.procedures.insert(
                store.cell().to_number(),
                self.program.function_of(next + 1).unwrap_or_default(),
            )),
            Kind::Write => io::write(store.cell(), self.options.io, console),
            Kind::Read => io::read(store.cell_mut(), &self.options, console)?,
            Kind::Open if store.cell().is_zero() => next = op.argument() + 1,
            Kind::Close if !store.cell().is_zero() => next = op.argument() + 1,
            Kind::Open | Kind::Close => {}
            Kind::Mark => self.dump(console),
            Kind::Push => store.push()?,
            Kind::Peek => store.peek()?,
            Kind::Pop => {
                store.peek()?;
                store.stack.pop();
            }
            Kind::Call => {
                next = self.callee()?;
                self.store.call(self.at)?;
            }
            Kind::CallOnNewTape => {
                next = self.callee()?;
                self.store.call_on_new_tape(self.at, op.argument(), self.step + 1)?;
            }
            Kind::Return => next = store.finish_call().map_or(next, |call| call + 1),
            Kind::CountLoaded => *store.cell_mut() = C::from_i64(self.loaded as i64),
            Kind::CountSoFar => *store.cell_mut() = C::from_i64(op.argument() as i64),
            Kind::Declare | Kind::FileEnd => return Err(Stop::Finished),
        }
        if let Some(tallies) = &mut self.tallies {
            tallies.count(&self.program, self.at);
        }
        self.step += 1;
        self.go_to(next);
        Ok(())
    }

    /// Passes over what takes no step.
    #[inline]
    pub fn go_to(&mut self, at: usize) {
        self.at = at;
        if matches!(self.program.ops[at].kind(), Kind::Declare | Kind::FileEnd) {
            self.enter_file();
        }
    }

    fn enter_file(&mut self) {
        self.at = self.program.next_step_from(self.at);
        self.loaded = self.program.files[self.program.file_of(self.at)].functions.end;
    }

    /// The function that the cell stands for.
    pub fn function_called(&self) -> Option<usize> {
        let cell = self.store.cell();
        match self.program.calls_by_table() {
            true => self.procedures.get(&cell.to_number()).copied(),
            false => cell
                .to_u64()
                .filter(|&number| number < self.loaded as u64)
                .map(|number| number as usize),
        }
    }

    /// Its first operator.
    fn callee(&self) -> Result<usize, Fault> {
        let function = self.function_called().ok_or_else(|| {
            let (number, loaded) =
                (self.store.cell().value().brief(false), counted(self.loaded as u64, "function"));
            Fault(match self.program.calls_by_table() {
                true => format!("no procedure {number} has been defined"),
                false => format!("there is no function {number} ({loaded} loaded, from 0 on)"),
            })
        })?;
        Ok(self.program.functions[function].start)
    }

    fn dump(&self, console: &mut Console) {
        if let Some(notes) =
            console.notes().filter(|_| self.program.dumps_at(self.at, self.options.dump))
        {
            // Writing to a string cannot fail.
            let _ = io::dump(&self.store, self.loaded, notes);
        }
    }
}

impl<C: Cell> Stepper<C> {
    /// The position of each frame: twice its operator, plus one for a caller, which is inside it.
    pub fn positions(&self) -> impl Iterator<Item = u32> {
        let calls = self.store.calls.iter().map(|call| call * 2 + 1);
        calls.chain((!self.is_finished()).then_some(self.at as u32 * 2))
    }

    pub fn counts(&self) -> Option<Counts<'_>> {
        let tallies = self.tallies.as_ref()?;
        let mut unfinished: Vec<u32> =
            self.positions().chain(tallies.abandoned.iter().copied()).collect();
        unfinished.sort_unstable();
        let main = self.positions().next().map_or(usize::MAX, |position| position as usize);
        Some(Counts { program: &self.program, tallies, unfinished, main })
    }
}
