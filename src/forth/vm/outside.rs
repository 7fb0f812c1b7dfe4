//! The machine's way to files, clocks and arguments.

use super::Vm;
use crate::forth::parts::address::{ARGC, ARGUMENTS, ARGV, Cell};
use crate::forth::parts::outside::argument_table;
use crate::forth::parts::throw::{FILE_ERROR, Outcome, Throw, Trouble};
use crate::machine::{Console, Request, Rights};

impl Vm {
    pub fn take_arguments(&mut self, arguments: &[String]) {
        self.arguments = argument_table(arguments).into();
        self.set_variable(ARGC, arguments.len() as Cell + 1);
        self.set_variable(ARGV, ARGUMENTS);
    }

    /// A run that is not at the user's wish stops before a new effect.
    pub fn wait_for(&self, console: &Console) -> Outcome {
        if console.world.can_answer(self.registers.step) { Ok(()) } else { Err(Trouble::Starved) }
    }

    pub fn ask(
        &self,
        console: &mut Console,
        request: Request,
        content: &[u8],
    ) -> Outcome<Result<Vec<u8>, String>> {
        self.wait_for(console)?;
        Ok(console.world.ask(
            self.registers.step,
            request,
            content,
            Rights { files: self.may_use_files, memory: self.limits.memory },
        ))
    }

    pub fn ask_for_a_number(
        &self,
        console: &mut Console,
        request: Request,
    ) -> Outcome<Result<Cell, String>> {
        Ok(self
            .ask(console, request, &[])?
            .map(|digits| String::from_utf8_lossy(&digits).parse().unwrap_or(0)))
    }

    /// 0, or a code that says why once it is thrown.
    pub fn io_result<T>(&mut self, outcome: Result<T, String>) -> Cell {
        let Err(detail) = outcome else { return 0 };
        self.outer.caught = Throw { code: FILE_ERROR, detail, origin: None };
        FILE_ERROR
    }
}
