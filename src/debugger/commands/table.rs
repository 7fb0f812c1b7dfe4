//! Every command. A test keeps `docs/commands.md` equal to this.

use super::complete::Completer::{self, Cell, CommandName, Id, Location, Nothing, Words};
use super::{Command, Debugger, Outcome, data, moves, points, session};

const fn command(
    (name, aliases): (&'static str, &'static [&'static str]),
    (arguments, completer): (&'static str, Completer),
    handler: fn(&mut Debugger, &str) -> Outcome,
    help: &'static str,
) -> Command {
    Command { name, aliases, arguments, help, completer, handler }
}

const NONE: (&str, Completer) = ("", Nothing);

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command(("step", &["s"]), ("[N]", Nothing), moves::step,
        "Take N steps, past any breakpoints"),
    command(("next", &["n"]), NONE, moves::next,
        "Step over a call, a loop or a run of one operator"),
    command(("finish", &[]), NONE, moves::finish,
        "Run until the selected frame has returned"),
    command(("leave", &[]), NONE, moves::leave,
        "Run until after the innermost loop"),
    command(("continue", &["c"]), NONE, moves::continue_,
        "Run until something stops the program"),
    command(("until", &["u"]), ("LOCATION", Location), moves::until,
        "Continue to a location"),
    command(("break", &["b"]), ("LOCATION [if EXPR]", Location), points::break_,
        "Stop before an operator"),
    command(("tbreak", &[]), ("LOCATION [if EXPR]", Location), points::tbreak,
        "Stop there once"),
    command(("watch", &[]), ("CELL [if EXPR]", Cell), points::watch,
        "Stop when a cell changes"),
    command(("delete", &["d"]), ("[ID...]", Id), points::delete,
        "Remove these breakpoints and watchpoints, or all"),
    command(("enable", &[]), ("[ID...]", Id), points::enable,
        "Turn these on, or all"),
    command(("disable", &[]), ("[ID...]", Id), points::disable,
        "Turn these off, or all"),
    command(("ignore", &[]), ("ID N", Id), points::ignore,
        "Pass its next N hits"),
    command(("info", &["i"]), ("TOPIC", Words(session::TOPICS)), session::info,
        "List the breakpoints, names, displays or files"),
    command(("print", &["p"]), ("EXPR", Cell), data::print,
        "Show a value"),
    command(("display", &[]), ("[EXPR]", Cell), data::display,
        "Show a value at every stop"),
    command(("undisplay", &[]), ("[N]", Nothing), data::undisplay,
        "Drop the Nth displayed value, or all"),
    command(("name", &[]), ("CELL NAME", Cell), data::name,
        "Label a cell"),
    command(("unname", &[]), ("NAME", Cell), data::unname,
        "Drop a label"),
    command(("set", &[]), ("TARGET = EXPR", Cell), data::set,
        "Change `tape[E]`, `cell`, a named cell or `ptr`"),
    command(("input", &[]), ("TEXT", Nothing), session::input,
        "Queue input, with `\\n` and `\\xNN` escapes"),
    command(("eof", &[]), NONE, session::eof,
        "End the input"),
    command(("backtrace", &["bt"]), ("[N]", Nothing), data::backtrace,
        "List up to N frames, innermost first"),
    command(("frame", &["f"]), ("[N]", Nothing), data::frame,
        "Select a frame; 0 is the innermost"),
    command(("output", &[]), NONE, session::output,
        "Show what the program has written"),
    command(("state", &[]), NONE, session::state,
        "Show the whole state as one line of JSON"),
    command(("restart", &[]), NONE, session::restart,
        "Go to step 0 and forget typed input and edits"),
    command(("help", &["h"]), ("[COMMAND]", CommandName), session::help,
        "List the commands, or explain one"),
    command(("quit", &["q"]), NONE, session::quit,
        "Leave the debugger"),
];
