//! Every command. A test keeps `docs/commands.md` equal to this.

use super::answer::{Answer, Reply};
use super::refusal::{Outcome, Refusal};
use super::{data, moves, points, questions, script, session};
use crate::debugger::Debugger;
use Completer::{Cell, CommandName, Id, Location, Moment, Nothing, Words};

pub struct Command {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub arguments: &'static str,
    pub help: &'static str,
    pub(super) completer: Completer,
    /// The release that brought it. A prefix goes on naming the oldest command that has it.
    release: u8,
    handler: fn(&mut Debugger, &str) -> Outcome,
}

#[derive(Clone, Copy)]
pub enum Completer {
    Nothing,
    CommandName,
    Location,
    Cell,
    Id,
    Moment,
    Words(&'static [&'static str]),
}

const fn command(
    (name, aliases): (&'static str, &'static [&'static str]),
    (arguments, completer): (&'static str, Completer),
    handler: fn(&mut Debugger, &str) -> Outcome,
    help: &'static str,
) -> Command {
    Command { name, aliases, arguments, help, completer, release: 1, handler }
}

/// The headings of the help, each with the first command under it.
#[rustfmt::skip]
const GROUPS: [(&str, &str); 6] = [
    ("step", "Commands that move"), ("origin", "Commands that ask"), ("bookmark", "Bookmarks and points"),
    ("info", "Values"), ("input", "Input, frames and output"), ("save", "The session"),
];

const NONE: (&str, Completer) = ("", Nothing);

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command(("step", &["s"]), ("[N]", Nothing), moves::step,
        "Take N steps, past any breakpoints"),
    command(("next", &["n"]), NONE, moves::next,
        "Step over a call, a loop or a run of one operator"),
    command(("line", &[]), NONE, moves::line::<false>,
        "Run until another line is entered: of the original, or else a section or a commented line").since(2),
    command(("next-line", &[]), NONE, moves::line::<true>,
        "The same, over calls").since(2),
    command(("finish", &[]), NONE, moves::finish,
        "Run until the selected frame has returned"),
    command(("leave", &[]), NONE, moves::leave,
        "Run until after the innermost loop"),
    command(("continue", &["c"]), NONE, moves::continue_,
        "Run until something stops the program"),
    command(("until", &["u"]), ("LOCATION", Location), moves::until,
        "Continue to a location"),
    command(("reverse-step", &["rs"]), ("[N]", Nothing), moves::reverse_step,
        "Take N steps back, past any breakpoints"),
    command(("reverse-next", &["rn"]), NONE, moves::reverse_next,
        "Step back over a call, a loop or a run of one operator"),
    command(("reverse-line", &[]), NONE, moves::reverse_line::<false>,
        "Go back to where the last line was entered").since(2),
    command(("reverse-next-line", &[]), NONE, moves::reverse_line::<true>,
        "The same, over calls").since(2),
    command(("reverse-finish", &["rf"]), NONE, moves::reverse_finish,
        "Go back to the call of the selected frame"),
    command(("reverse-continue", &["rc"]), NONE, moves::reverse_continue,
        "Run backwards until something stops the program"),
    command(("goto", &["g"]), ("MOMENT", Moment), moves::goto,
        "Go to an earlier or later moment, past any breakpoints"),
    command(("origin", &["o"]), ("CELL", Cell), moves::origin,
        "Go back to what last changed a cell or `stack[N]`, or with `output N`, wrote that byte"),
    command(("changes", &[]), ("CELL", Cell), moves::changes,
        "List a cell's last 20 changes; a run or a loop is one"),
    command(("why", &[]), ("CELL", Cell), questions::why,
        "Follow the value of a cell, of `stack[N]` or of `output N` back to constants and input").since(2),
    command(("callees", &[]), ("[N]", Nothing), questions::callees,
        "List the selected frame's first N direct calls, past and future").since(2),
    command(("calls", &[]), ("FUNCTION [if EXPR]", Location), questions::calls,
        "List a function's calls in the whole run").since(2),
    command(("bookmark", &["m"]), ("NAME", Nothing), moves::bookmark,
        "Name this moment"),
    command(("unbookmark", &[]), ("NAME", Moment), moves::unbookmark,
        "Drop a bookmark"),
    command(("break", &["b"]), ("[LOCATION] [if EXPR]", Location), points::break_,
        "Stop before an operator, or with no location, once the condition turns true"),
    command(("tbreak", &[]), ("[LOCATION] [if EXPR]", Location), points::tbreak,
        "The same, once"),
    command(("watch", &[]), ("CELL[..CELL] [if EXPR]", Cell), points::watch,
        "Stop when a cell changes, or any cell of a range"),
    command(("rwatch", &[]), ("CELL[..CELL] [if EXPR]", Cell), points::rwatch,
        "Stop before a step that reads one").since(2),
    command(("catch", &[]), ("EVENT [if EXPR]", Words(points::EVENTS)), points::catch,
        "Stop before an overflow, input, output, call, return or throw").since(2),
    command(("log", &[]), ("LOCATION EXPR [if EXPR]", Location), points::log,
        "Log a value there, in the past too, and never stop; `info log` lists them").since(2),
    command(("count", &[]), ("LOCATION [if EXPR]", Location), points::count,
        "Count the hits there up to the present").since(2),
    command(("delete", &["d"]), ("[ID...]", Id), points::delete,
        "Remove these breakpoints, watchpoints and the like, or all"),
    command(("enable", &[]), ("[ID...]", Id), points::enable,
        "Turn these on, or all"),
    command(("disable", &[]), ("[ID...]", Id), points::disable,
        "Turn these off, or all"),
    command(("ignore", &[]), ("ID N", Id), points::ignore,
        "Pass its next N hits"),
    command(("info", &["i"]), ("TOPIC [N]", Words(session::TOPICS)), session::info,
        "List the breakpoints, names, displays, files, bookmarks or history, or the last N logged values"),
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
        "Change a cell, a variable or the pointer"),
    command(("input", &[]), ("TEXT", Nothing), session::input,
        "Queue input, with `\\n` and `\\xNN` escapes"),
    command(("eof", &[]), NONE, session::eof,
        "End the input"),
    command(("backtrace", &["bt", "where"]), ("[N]", Nothing), data::backtrace,
        "List up to N frames, innermost first"),
    command(("frame", &["f"]), ("[N]", Nothing), data::frame,
        "Select a frame; 0 is the innermost"),
    command(("output", &[]), NONE, session::output,
        "Show what the program has written"),
    command(("state", &[]), NONE, session::state,
        "Show the whole state as one line of JSON"),
    command(("save", &[]), ("FILE", Nothing), session::save,
        "Write a recording of this moment and its past"),
    command(("source", &[]), ("FILE", Nothing), source,
        "Run the commands in a file").since(2),
    command(("restart", &[]), NONE, session::restart,
        "Go to step 0 and forget typed input, each `set` and the bookmarks"),
    command(("undo", &[]), NONE, session::undo,
        "Take back the last restart").since(2),
    command(("theme", &[]), ("[NAME]", Nothing), session::theme,
        "Use a built-in theme or a theme file, or preview each"),
    command(("help", &["h"]), ("[COMMAND]", CommandName), help,
        "List the commands, or explain one"),
    command(("quit", &["q"]), NONE, session::quit,
        "Leave the debugger"),
];

impl Command {
    const fn since(self, release: u8) -> Self {
        Self { release, ..self }
    }

    pub fn usage(&self) -> String {
        format!("{} {}", self.name, self.arguments).trim_end().to_owned()
    }

    /// By its name, an alias, or a prefix that no other as old as it has.
    pub(super) fn find(word: &str) -> Result<&'static Self, String> {
        let is_named = |command: &&Self| command.name == word || command.aliases.contains(&word);
        if let Some(command) = COMMANDS.iter().find(is_named) {
            return Ok(command);
        }
        let found: Vec<&Self> = COMMANDS.iter().filter(|c| c.name.starts_with(word)).collect();
        let oldest = found.iter().map(|command| command.release).min();
        match Vec::from_iter(found.iter().filter(|command| Some(command.release) == oldest))[..] {
            [command] => Ok(command),
            [] => {
                let names = COMMANDS.iter().map(|command| command.name);
                let near = names.min_by_key(|name| strsim::damerau_levenshtein(word, name));
                let advice = match near.filter(|name| strsim::damerau_levenshtein(word, name) <= 2)
                {
                    Some(name) => format!("did you mean `{name}`?"),
                    None => "`help` lists them".to_owned(),
                };
                Err(format!("there is no command `{word}`; {advice}"))
            }
            _ => {
                let names: Vec<&str> = found.iter().map(|command| command.name).collect();
                Err(format!("`{word}` could be {}", names.join(", ")))
            }
        }
    }
}

/// A line's first word, and what follows the space after it.
fn split(line: &str) -> (&str, &str) {
    line.trim_start().split_once(char::is_whitespace).unwrap_or((line.trim_start(), ""))
}

pub fn execute(debugger: &mut Debugger, line: &str) -> Outcome {
    let (word, rest) = split(line);
    if word.is_empty() || word.starts_with('#') {
        return Ok(Reply::Script(Vec::new()));
    }
    let command = Command::find(word)?;
    // Spaces are part of the text that `input` queues.
    let arguments = if command.name == "input" { rest } else { rest.trim() };
    let is_required = !command.arguments.is_empty() && !command.arguments.starts_with('[');
    if (is_required && arguments.is_empty())
        || (command.arguments.is_empty() && !arguments.is_empty())
    {
        return Err(format!("usage: {}", command.usage()).into());
    } else if command.name != "quit" {
        debugger.check_not_searching()?;
    }
    (command.handler)(debugger, arguments)
}

fn source(_: &mut Debugger, name: &str) -> Outcome {
    fn included_by(line: &str) -> Option<&str> {
        let (word, rest) = split(line);
        Some(rest.trim()).filter(|name| {
            !name.is_empty() && Command::find(word).is_ok_and(|command| command.name == "source")
        })
    }
    script::read(name, included_by).map(Reply::Script).map_err(Refusal::Script)
}

fn help(debugger: &mut Debugger, word: &str) -> Outcome {
    let commands = match word {
        "" => COMMANDS,
        _ => std::slice::from_ref(Command::find(word)?),
    };
    let usage = |command: &Command| match command.aliases {
        [] => command.usage(),
        aliases => format!("{} ({})", command.usage(), aliases.join(", ")),
    };
    let width = commands.iter().map(|command| usage(command).len()).max().unwrap_or(0);
    let lines = commands.iter().flat_map(|command| {
        let group = GROUPS.iter().find(|(first, _)| *first == command.name && word.is_empty());
        group.map(|(_, heading)| format!("{heading}:")).into_iter().chain([format!(
            "{:width$}  {}",
            usage(command),
            command.help
        )])
    });
    let [cell, expression] = debugger.terms();
    let terms = [
        ("MOMENT", "is a step, `start`, `end` or a bookmark"),
        ("LOCATION", "is [FILE:]LINE[:COLUMN], an original's FILE:LINE, a function or a section"),
        ("CELL", cell),
        ("EXPR", expression),
    ];
    let terms =
        terms.iter().filter(|(term, _)| commands.iter().any(|c| c.arguments.contains(term)));
    Ok(Answer::lines("help", lines.chain(terms.map(|(term, meaning)| format!("{term} {meaning}"))))
        .into())
}
