//! `retape debug --batch`

use std::collections::VecDeque;
use std::io::{self, BufRead, Write};

use super::Status;
use crate::commands::{self, Answer, Line, Refusal, Reply, Text};
use crate::debugger::{Debugger, Reason};
use crate::machine::fault_report;
use crate::source::text::printable;
use crate::source::{Unmarked, decode};
use crate::system::streams::{ProgramOutput, complain, say};

/// A failed command is reported, and the others still run.
pub fn run(
    mut debugger: Debugger,
    setup: Vec<String>,
    reads_commands: bool,
    is_json: bool,
) -> anyhow::Result<Status> {
    let typed = reads_commands.then(|| Unmarked::new(io::stdin().lock()).split(b'\n'));
    // Lines that end in CR alone arrive together.
    let mut typed = typed.into_iter().flatten().flat_map(|piece| match piece {
        Ok(bytes) => decode(bytes).lines().map(|line| Ok(line.to_owned())).collect(),
        Err(error) => vec![Err(error)],
    });
    debugger.finish_move();
    let (mut waiting, mut status): (VecDeque<Line>, _) =
        (setup.into_iter().map(Line::from).collect(), Status::Success);
    while let Some(line) =
        waiting.pop_front().map(Ok).or_else(|| Some(typed.next()?.map(Line::from))).transpose()?
    {
        let outcome = match commands::execute(&mut debugger, &line.text) {
            Ok(Reply::Quit) => break,
            Ok(Reply::Script(lines)) => {
                lines.into_iter().rev().for_each(|line| waiting.push_front(line));
                continue;
            }
            Ok(Reply::Theme(_)) => Ok(Answer::line("done", "there is no screen to colour")),
            Ok(Reply::Answer(answer)) => Ok(answer),
            Ok(Reply::Moved) => {
                debugger.finish_move();
                if let (Reason::Fault(fault), None) = (debugger.reason(), debugger.finding()) {
                    (!is_json).then(|| complain(fault_report(debugger.view(), fault)));
                    status = Status::Failure;
                }
                commands::report(&debugger)
            }
            Err(refusal) => Err(refusal),
        };
        if outcome.is_err() {
            status = Status::Failure;
        }
        match is_json {
            true => say(outcome.map_or_else(
                |refusal| refusal.json(&line.text),
                |answer| answer.json(&line.text),
            ))?,
            false => print(outcome, &line)?,
        }
    }
    Ok(status)
}

fn print(outcome: Result<Answer, Refusal>, line: &Line) -> io::Result<()> {
    match outcome.map(|answer| answer.text) {
        Ok(Text::Lines(lines)) => lines.iter().try_for_each(|line| say(printable(line))),
        Ok(Text::Json(json)) => say(json),
        Ok(Text::Output(bytes)) => {
            let mut stdout = ProgramOutput::open();
            stdout.write_all(&bytes)?;
            stdout.write_all(if bytes.ends_with(b"\n") { b"" } else { b"\n" })?;
            stdout.flush()
        }
        Err(refusal) => {
            complain(printable(&format!("error: {}: {refusal}", line.label())));
            Ok(())
        }
    }
}
