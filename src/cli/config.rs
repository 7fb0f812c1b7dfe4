//! The user's config file. A mistake in it costs only the setting that it is in.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::{Args, Command, FromArgMatches};
use toml::{Spanned, Value};

use super::language::LanguageArguments;
use super::session::SessionArguments;
use crate::source::text::printable;
use crate::source::{Position, SourceFile};
use crate::system::streams::complain;
use crate::tui::{Look, parse_toml};

/// Each costs a parse, and a file with more is no config.
const MOST_MISTAKES: usize = 30;

/// In lines.
const LONGEST_VALUE: usize = 30;

type Table = BTreeMap<Spanned<String>, Value>;

#[derive(Default)]
pub struct Config {
    pub language: LanguageArguments,
    pub session: SessionArguments,
    pub look: Look,
    pub problems: Vec<String>,
}

#[derive(serde::Deserialize)]
struct Tables {
    #[serde(default)]
    options: Table,
    #[serde(default)]
    keys: Table,
}

pub fn folder() -> Option<PathBuf> {
    std::env::var_os("RETAPE_CONFIG_DIR")
        .map(PathBuf::from)
        .or_else(|| Some(dirs::config_dir()?.join("retape")))
}

/// Says on standard error what is wrong with it.
pub fn load() -> Config {
    let mut config = Config::default();
    if let Some(path) =
        folder().map(|folder| folder.join("config.toml")).filter(|path| path.exists())
        && let Err(problem) =
            SourceFile::read(&path).map_err(Into::into).and_then(|file| config.read(&file))
    {
        config.problems.push(problem.to_string());
    }
    config
        .problems
        .iter()
        .for_each(|problem| complain(format_args!("warning: {}", printable(problem))));
    config
}

/// On one line.
pub fn first_paragraph(error: &clap::Error) -> String {
    let text = error.to_string();
    let paragraph = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    Vec::from_iter(paragraph.split_whitespace()).join(" ")
}

/// Reads options that did not come from the command line.
pub fn parse_options<T: Args + FromArgMatches>(words: &[String]) -> Result<T, clap::Error> {
    let command =
        T::augment_args(Command::new("retape").no_binary_name(true).disable_help_flag(true));
    T::from_arg_matches(&command.try_get_matches_from(words)?)
}

impl Config {
    fn read(&mut self, file: &SourceFile) -> anyhow::Result<()> {
        let file = &self.without_bad_lines(file);
        let (top, Tables { options, keys }): (Table, _) = (parse_toml(file)?, parse_toml(file)?);
        let mut outcomes = Vec::new();
        for (name, value) in &top {
            outcomes.push((
                name,
                match (name.get_ref().as_str(), value) {
                    ("options" | "keys", _) => Ok(()),
                    ("theme", Value::String(theme)) => self.set_theme(theme),
                    ("theme", _) => Err("the theme must be a name or a path, in quotes".to_owned()),
                    (other, _) => Err(format!("`{other}` is not `theme`, `[options]` or `[keys]`")),
                },
            ));
        }
        outcomes.extend(
            options.iter().map(|(name, value)| (name, self.set_option(name.get_ref(), value))),
        );
        outcomes
            .extend(keys.iter().map(|(name, value)| (name, self.set_keys(name.get_ref(), value))));
        outcomes.sort_by_key(|(name, _)| name.span().start);
        let problems = outcomes.into_iter().filter_map(|(name, outcome)| {
            Some(format!("{}: {}", file.describe(name.span().start), outcome.err()?))
        });
        self.problems.extend(problems);
        Ok(())
    }

    /// Reports each line that keeps the file from parsing, and empties it. A heading is mended, so
    /// that the settings under it do not join the table above.
    fn without_bad_lines(&mut self, file: &SourceFile) -> SourceFile {
        let mut lines: Vec<String> = file.text().lines().map(|line| format!("{line}\n")).collect();
        let parse = |lines: &[String]| toml::from_str::<Tables>(&lines.concat());
        for _ in 0..MOST_MISTAKES {
            let Err(error) = parse(&lines) else { break };
            let mended = file.with_text(lines.concat());
            let found = mended.position(error.span().map_or(0, |span| span.start));
            // The parser may notice an open bracket or quote only some lines later.
            let mut earlier = (0..found.line.min(lines.len())).rev().take(LONGEST_VALUE);
            let Some(bad) = earlier.find(|&line| parse(&lines[..line]).is_ok()) else { break };
            let place =
                if bad + 1 == found.line { found } else { Position { line: bad + 1, column: 1 } };
            self.problems.push(format!("{}:{place}: {}", file.name(), error.message()));
            let heading = lines[bad].trim_start().strip_prefix('[').and_then(|rest| {
                rest.split(|c: char| !c.is_ascii_alphabetic()).find(|word| !word.is_empty())
            });
            let heading = heading.map(|name| format!("[{name}]\n"));
            lines[bad] = heading.filter(|heading| *heading != lines[bad]).unwrap_or("\n".into());
        }
        file.with_text(lines.concat())
    }

    fn set_theme(&mut self, theme: &str) -> Result<(), String> {
        let beside = folder().map(|folder| folder.join(theme)).filter(|path| path.is_file());
        let theme = beside.map_or(theme.to_owned(), |path| path.display().to_string());
        self.look.set_theme(&theme).map_err(|problem| problem.to_string())
    }

    fn set_option(&mut self, name: &str, value: &Value) -> Result<(), String> {
        let words = [match value {
            Value::Boolean(_) => format!("--{name}"),
            Value::String(text) => format!("--{name}={text}"),
            other => format!("--{name}={other}"),
        }];
        let is_on = value.as_bool() != Some(false);
        match (
            parse_options::<LanguageArguments>(&words),
            parse_options::<SessionArguments>(&words),
        ) {
            (Ok(language), _) if is_on => self.language = language.or(self.language.clone()),
            (_, Ok(session)) if is_on => self.session = session.or(self.session.clone()),
            (Err(first), Err(second)) => {
                let is_known =
                    |error: &clap::Error| error.kind() != clap::error::ErrorKind::UnknownArgument;
                let error = [first, second].into_iter().find(is_known);
                return Err(first_paragraph(&error.ok_or(format!("there is no option `{name}`"))?));
            }
            _ => {}
        }
        Ok(())
    }

    fn set_keys(&mut self, action: &str, value: &Value) -> Result<(), String> {
        let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        let keys: Option<Vec<&str>> = values.iter().map(Value::as_str).collect();
        self.look.bind(action, &keys.ok_or("expected a key in quotes, or a list of them")?)
    }
}
