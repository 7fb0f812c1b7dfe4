//! The debugger's screen.

mod actions;
mod app;
mod canvas;
mod colour;
mod keymap;
mod layout;
mod menu;
mod mouse;
mod panes;
mod player;
mod popup;
mod prompt;
mod scroll;
mod signals;
mod terminal;
#[cfg(test)]
mod tests;
mod textarea;
mod theme;
mod view;
mod welcome;
mod wrap;

pub use app::App;
pub use terminal::Terminal;
pub use welcome::{Example, welcome};

use keymap::Keymap;
use theme::Theme;

/// The user's taste.
#[derive(Clone)]
pub struct Look {
    theme: Theme,
    keymap: Keymap,
}

impl Look {
    pub fn new(theme: Option<&str>) -> anyhow::Result<Self> {
        let wants_no_colour = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let name = theme.unwrap_or(if wants_no_colour { "mono" } else { "default" });
        let theme = Theme::load(name, colour::Depth::of_terminal())?;
        Ok(Self { theme, keymap: Keymap::default() })
    }
}
