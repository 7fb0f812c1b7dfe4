//! The commands behind the `:` line, `-x`, `--batch`, the keys and the help.
//!
//! Each parses its text, calls the debugger, and puts what that answers into words and JSON.

mod answer;
mod complete;
mod data;
pub mod describe;
mod moves;
#[cfg(test)]
mod note_tests;
mod points;
mod questions;
mod refusal;
mod report;
mod script;
mod session;
mod state;
mod table;
#[cfg(test)]
pub mod tests;
pub mod why;

pub use answer::{Answer, Reply, Text};
pub use complete::complete;
pub use moves::CHANGES_LISTED;
pub use points::{add as add_point, delete_points, toggle_breakpoint};
pub use questions::WHY_ROWS;
pub use refusal::{Outcome, Refusal};
pub use report::report;
pub use script::Line;
pub use table::execute;
