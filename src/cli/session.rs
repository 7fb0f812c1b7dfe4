//! The options of a session in the debugger.

use super::language::LanguageArguments;
use crate::debugger::{Marks, Settings};
use crate::source::text::Size;
use crate::tui::Look;

/// The debugger's options that the REPL and the config file have too.
#[derive(clap::Args, Clone, Default)]
pub struct SessionArguments {
    /// Start with the breakpoints written as `#` disabled
    #[arg(long)]
    no_hash: bool,
    /// A built-in theme, or a theme file
    #[arg(long, value_name = "NAME|FILE")]
    theme: Option<String>,
    /// The most memory for going backwards. With less it is only slower [default: 256M]
    #[arg(long, value_name = "SIZE")]
    history: Option<Size>,
}

impl SessionArguments {
    /// Each option as given here, or else as there.
    pub fn or(self, other: Self) -> Self {
        Self {
            no_hash: self.no_hash || other.no_hash,
            theme: self.theme.or(other.theme),
            history: self.history.or(other.history),
        }
    }

    pub fn settings(&self, language: &LanguageArguments, marks: Marks) -> Settings {
        Settings {
            marks: if self.no_hash { Marks::None } else { marks },
            most_output: language.options().limits.memory,
            history: self.history.unwrap_or(Settings::default().history),
            options: language.words(),
        }
    }

    pub fn look(&self, mut look: Look) -> anyhow::Result<Look> {
        self.theme.iter().try_for_each(|theme| look.set_theme(theme))?;
        Ok(look)
    }
}
