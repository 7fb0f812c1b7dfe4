//! Styles by role, read from `themes/*.toml` or from the user's file.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{anyhow, bail};
use ratatui::style::{Color, Modifier, Style};
use serde::Deserialize;
use toml::Spanned;

use super::colour::Depth;
use crate::machine::Role;
use crate::source::SourceFile;

macro_rules! built_in {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../../themes/", $name, ".toml")))),*]
    };
}

pub const BUILT_IN: &[(&str, &str)] =
    built_in!["default", "dark", "light", "high-contrast", "sixteen", "dusk", "paper", "mono"];

macro_rules! roles {
    ($($role:ident)*) => {
        #[derive(Clone, Debug, Default, PartialEq, Eq)]
        pub struct Theme {
            $(pub $role: Style,)*
        }

        impl Theme {
            fn role(&mut self, name: &str) -> Option<&mut Style> {
                $(if name == stringify!($role).trim_end_matches('_') {
                    return Some(&mut self.$role);
                })*
                None
            }
        }
    };
}

roles! {
    text dim border focus title brand key good notice error selection
    comment arithmetic movement loop_ io stack function mark next partner breakpoint match_
    pointer changed watched label escape
    never cold cool warm hot
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ThemeFile {
    inherits: Option<Spanned<String>>,
    #[serde(default)]
    palette: BTreeMap<String, Spanned<String>>,
    #[serde(default)]
    styles: BTreeMap<String, Spanned<String>>,
}

/// A theme and its ancestors, merged. Colours are looked up last, so a child can repaint them.
#[derive(Default)]
struct Merged {
    palette: BTreeMap<String, Color>,
    styles: BTreeMap<String, (Spanned<String>, Arc<SourceFile>)>,
}

impl Theme {
    /// A user's file patches the default theme, unless it inherits another.
    pub fn load(name_or_path: &str, depth: Depth) -> anyhow::Result<Self> {
        let mut merged = Merged::default();
        match built_in(name_or_path) {
            Some(file) => merged.add(&file, None)?,
            None if Path::new(name_or_path).exists() => {
                merged
                    .add(&Arc::new(SourceFile::read(Path::new(name_or_path))?), Some("default"))?;
            }
            None => bail!("`{name_or_path}` is neither a file nor a theme: {}", names()),
        }
        let mut theme = Self::default();
        for (role, (text, file)) in &merged.styles {
            let problem =
                |problem: String| anyhow!("{}: {problem}", file.describe(text.span().start));
            let style =
                theme.role(role).ok_or_else(|| problem(format!("there is no role `{role}`")))?;
            *style = merged.style(text.get_ref(), depth).map_err(problem)?;
        }
        Ok(theme)
    }

    pub fn of_role(&self, role: Role) -> Style {
        match role {
            Role::Arithmetic => self.arithmetic,
            Role::Movement => self.movement,
            Role::Loop => self.loop_,
            Role::InputOutput => self.io,
            Role::Stack => self.stack,
            Role::Function => self.function,
            Role::Mark => self.mark,
            Role::Literal => self.stack,
            Role::Name => self.text,
        }
    }
}

fn built_in(name: &str) -> Option<Arc<SourceFile>> {
    let (name, text) = BUILT_IN.iter().find(|(known, _)| *known == name)?;
    Some(Arc::new(SourceFile::new(format!("the {name} theme"), *text)))
}

fn names() -> String {
    BUILT_IN.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ")
}

/// Reads TOML, and says where a mistake is.
pub fn parse_toml<T: serde::de::DeserializeOwned>(file: &SourceFile) -> anyhow::Result<T> {
    toml::from_str(file.text()).map_err(|error| {
        anyhow!("{}: {}", file.describe(error.span().map_or(0, |span| span.start)), error.message())
    })
}

impl Merged {
    fn add(&mut self, file: &Arc<SourceFile>, usual_parent: Option<&str>) -> anyhow::Result<()> {
        let ThemeFile { inherits, palette, styles } = parse_toml(file)?;
        let place = |text: &Spanned<String>| file.describe(text.span().start);
        let parent = match &inherits {
            Some(name) => Some(built_in(name.get_ref()).ok_or_else(|| {
                anyhow!("{}: `{name}` is not a built-in theme: {}", place(name), names())
            })?),
            None => usual_parent.and_then(built_in),
        };
        if let Some(parent) = parent {
            self.add(&parent, None)?;
        }
        for (name, text) in palette {
            let colour = text.get_ref().parse();
            let colour =
                colour.map_err(|_| anyhow!("{}: `{text}` is not a colour", place(&text)))?;
            self.palette.insert(name, colour);
        }
        self.styles.extend(styles.into_iter().map(|(role, text)| (role, (text, Arc::clone(file)))));
        Ok(())
    }

    /// Reads words such as `bold red on #202020`.
    fn style(&self, text: &str, depth: Depth) -> Result<Style, String> {
        let colour = |word: &str| match self.palette.get(word).copied().or(word.parse().ok()) {
            Some(colour) => Ok(depth.fit(colour)),
            None => Err(format!("`{word}` is neither a colour nor an effect such as `bold`")),
        };
        let mut style = Style::new();
        let mut words = text.split_whitespace();
        while let Some(word) = words.next() {
            style = match Modifier::from_name(&word.to_uppercase().replace('-', "_")) {
                Some(effect) => style.add_modifier(effect),
                None if word == "on" => {
                    style.bg(colour(words.next().ok_or("`on` needs a colour")?)?)
                }
                None => style.fg(colour(word)?),
            };
        }
        Ok(style)
    }
}
