//! The debugger's screen.

mod app;
mod layers;
mod look;
mod panes;
mod terminal;
mod welcome;
mod widgets;

pub use app::App;
pub use look::Look;
pub use look::theme::parse_toml;
pub use terminal::Terminal;
pub use welcome::{Example, Start, welcome};
