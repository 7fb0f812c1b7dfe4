//! The user's taste: colours and keys.

pub mod colour;
pub mod keymap;
pub mod theme;

use keymap::{Key, Keymap};
use theme::Theme;

#[derive(Clone)]
pub struct Look {
    pub(super) theme: Theme,
    pub(super) theme_name: String,
    pub(super) keymap: Keymap,
}

impl Default for Look {
    fn default() -> Self {
        let wants_no_colour = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let name = if wants_no_colour { "mono" } else { "default" };
        let theme = Theme::load(name, colour::Depth::of_terminal()).unwrap_or_default();
        Self { theme, theme_name: name.to_owned(), keymap: Keymap::default() }
    }
}

impl Look {
    pub fn set_theme(&mut self, name_or_path: &str) -> anyhow::Result<()> {
        self.theme = Theme::load(name_or_path, colour::Depth::of_terminal())?;
        name_or_path.clone_into(&mut self.theme_name);
        Ok(())
    }

    /// Gives an action these keys, which any other action loses.
    pub fn bind(&mut self, action: &str, keys: &[&str]) -> Result<(), String> {
        let keys: Vec<Key> = keys.iter().map(|key| key.parse()).collect::<Result<_, _>>()?;
        let bindings = &mut self.keymap.bindings;
        let found = bindings.iter().position(|binding| binding.name == action);
        let found = found.ok_or_else(|| format!("there is no action `{action}`"))?;
        bindings.iter_mut().for_each(|binding| binding.keys.retain(|key| !keys.contains(key)));
        bindings[found].keys = keys;
        Ok(())
    }
}
