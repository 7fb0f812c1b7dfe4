//! The commands for input, output and the session as a whole.

use super::data::describe_label;
use super::travel::describe_bookmark;
use super::{COMMANDS, Command, Debugger, Outcome, Reply};
use crate::source::paths;
use crate::source::text::{Size, counted, unescape};

pub const TOPICS: &[&str] =
    &["breakpoints", "watchpoints", "names", "displays", "files", "bookmarks", "history"];

pub fn input(debugger: &mut Debugger, text: &str) -> Outcome {
    let bytes = unescape(text)?;
    debugger.type_input(&bytes)?;
    Reply::line(format!("queued {}", counted(bytes.len() as u64, "byte")))
}

pub fn eof(debugger: &mut Debugger, _: &str) -> Outcome {
    debugger.end_input();
    Reply::line("the input ends after what is queued")
}

pub fn output(debugger: &mut Debugger, _: &str) -> Outcome {
    Ok(Reply::Verbatim(debugger.console.output().to_vec()))
}

pub fn state(debugger: &mut Debugger, _: &str) -> Outcome {
    Ok(Reply::Verbatim(debugger.state_json().map_err(|error| error.to_string())?.into_bytes()))
}

pub fn restart(debugger: &mut Debugger, _: &str) -> Outcome {
    debugger.restart();
    Ok(Reply::Moved)
}

pub fn theme(_: &mut Debugger, name: &str) -> Outcome {
    Ok(Reply::Theme(paths::one(name).display().to_string()))
}

pub fn quit(_: &mut Debugger, _: &str) -> Outcome {
    Ok(Reply::Quit)
}

pub fn info(debugger: &mut Debugger, word: &str) -> Outcome {
    let Some(&topic) = TOPICS.iter().find(|topic| topic.starts_with(word)) else {
        return Err(format!("there is no topic `{word}`, only {}", TOPICS.join(", ")));
    };
    let machine = debugger.machine();
    let lines: Vec<String> = match topic {
        "names" => debugger.labels.iter().map(describe_label).collect(),
        "displays" => {
            debugger.displays().zip(1..).map(|(line, n)| format!("{n}: {line}")).collect()
        }
        "bookmarks" => debugger.bookmarks.iter().map(describe_bookmark).collect(),
        "history" => {
            let (history, steps) = (&debugger.history, counted(debugger.furthest(), "step"));
            let (used, most) = (
                Size(history.budget.used().next_multiple_of(1 << 10) as u64),
                debugger.settings.history,
            );
            vec![format!(
                "{steps}, {}, {used} of {most}",
                counted(history.len() as u64, "checkpoint")
            )]
        }
        "files" => (machine.sources().iter().enumerate())
            .map(|(n, file)| format!("{}: {}", file.name(), machine.describe_file(n).join(", ")))
            .collect(),
        _ => debugger.list_points(),
    };
    if lines.is_empty() { Reply::line(format!("no {topic}")) } else { Ok(Reply::Lines(lines)) }
}

pub fn help(debugger: &mut Debugger, word: &str) -> Outcome {
    let commands = match word {
        "" => COMMANDS,
        _ => std::slice::from_ref(Command::find(word)?),
    };
    let usage = |command: &Command| match command.aliases {
        [] => command.usage(),
        aliases => format!("{} ({})", command.usage(), aliases.join(", ")),
    };
    let width = commands.iter().map(|command| usage(command).len()).max().unwrap_or(0);
    let lines = commands.iter().map(|c| format!("{:width$}  {}", usage(c), c.help));
    let [cell, expression] = debugger.machine().terms();
    let terms = [
        ("MOMENT", "is a step, `start`, `end` or a bookmark"),
        ("LOCATION", "is [FILE:]LINE[:COLUMN], or a function as Frames names it"),
        ("CELL", cell),
        ("EXPR", expression),
    ];
    let terms =
        terms.iter().filter(|(term, _)| commands.iter().any(|c| c.arguments.contains(term)));
    Ok(Reply::Lines(
        lines.chain(terms.map(|(term, meaning)| format!("{term} {meaning}"))).collect(),
    ))
}
