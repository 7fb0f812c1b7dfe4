//! `retape debug --batch`

use std::io::{self, BufRead, Write};

use super::Status;
use crate::debugger::{Debugger, Reason, Reply};
use crate::machine::fault_report;
use crate::source::text::printable;
use crate::source::{Unmarked, decode};
use crate::system::streams::{ProgramOutput, complain, say};

/// A failed command is reported, and the others still run.
pub fn run(
    mut debugger: Debugger,
    setup: Vec<String>,
    reads_commands: bool,
) -> anyhow::Result<Status> {
    let typed = reads_commands.then(|| Unmarked::new(io::stdin().lock()).split(b'\n'));
    // Lines that end in CR alone arrive together.
    let typed = typed.into_iter().flatten().flat_map(|piece| match piece {
        Ok(bytes) => decode(bytes).lines().map(|line| Ok(line.to_owned())).collect(),
        Err(error) => vec![Err(error)],
    });
    let mut stdout = ProgramOutput::open();
    debugger.finish_move();
    let mut status = Status::Success;
    for line in setup.into_iter().map(Ok).chain(typed) {
        let line = &line?;
        let lines = match debugger.execute(line) {
            Ok(Reply::Quit) => break,
            Ok(Reply::Theme(_)) => vec!["there is no screen to colour".to_owned()],
            Ok(Reply::Lines(lines)) => lines,
            Ok(Reply::Verbatim(bytes)) => {
                stdout.write_all(&bytes)?;
                if !bytes.ends_with(b"\n") {
                    writeln!(stdout)?;
                }
                continue;
            }
            Ok(Reply::Moved) => {
                debugger.finish_move();
                if let Reason::Fault(fault) = debugger.reason() {
                    complain(fault_report(debugger.machine(), fault));
                    status = Status::Failure;
                }
                debugger.report()
            }
            Err(problem) => {
                complain(printable(&format!("error: {line}: {problem}")));
                status = Status::Failure;
                continue;
            }
        };
        lines.iter().try_for_each(|line| say(printable(line)))?;
    }
    Ok(status)
}
