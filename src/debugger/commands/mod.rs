//! The commands behind the `:` line, `-x`, `--batch`, the keys and the help.

mod complete;
mod data;
mod moves;
mod points;
mod session;
mod table;
mod travel;

pub use table::COMMANDS;

use super::Debugger;
use complete::Completer;

pub struct Command {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub arguments: &'static str,
    pub help: &'static str,
    completer: Completer,
    handler: fn(&mut Debugger, &str) -> Outcome,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    Lines(Vec<String>),
    /// JSON, or the program's output: not to be escaped for a script.
    Verbatim(Vec<u8>),
    /// A move has begun or ended. Once it has ended, the stop is the answer.
    Moved,
    /// For the screen to carry out. An empty name asks for the list.
    Theme(String),
    Quit,
}

type Outcome = Result<Reply, String>;

impl Reply {
    fn line(text: impl Into<String>) -> Outcome {
        Ok(Self::Lines(vec![text.into()]))
    }
}

impl Command {
    pub fn usage(&self) -> String {
        format!("{} {}", self.name, self.arguments).trim_end().to_owned()
    }

    /// By its name, an alias, or a prefix that only it has.
    fn find(word: &str) -> Result<&'static Self, String> {
        let is_named = |command: &&Self| command.name == word || command.aliases.contains(&word);
        if let Some(command) = COMMANDS.iter().find(is_named) {
            return Ok(command);
        }
        let found: Vec<&Self> = COMMANDS.iter().filter(|c| c.name.starts_with(word)).collect();
        match found[..] {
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

impl Debugger {
    pub fn execute(&mut self, line: &str) -> Outcome {
        let line = line.trim_start();
        let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        if word.is_empty() || word.starts_with('#') {
            return Ok(Reply::Lines(Vec::new()));
        }
        let command = Command::find(word)?;
        // Spaces are part of the text that `input` queues.
        let arguments = if command.name == "input" { rest } else { rest.trim() };
        let is_required = !command.arguments.is_empty() && !command.arguments.starts_with('[');
        if (is_required && arguments.is_empty())
            || (command.arguments.is_empty() && !arguments.is_empty())
        {
            return Err(format!("usage: {}", command.usage()));
        }
        if self.search_progress().is_some() && command.name != "quit" {
            return Err("a search is under way; interrupt it first".to_owned());
        }
        (command.handler)(self, arguments)
    }
}
