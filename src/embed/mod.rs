//! The library: running and debugging a program from Rust, with no terminal.

mod debugger;
mod error;
mod program;
mod views;

pub use debugger::{Debugger, PointId, Stop};
pub use error::Error;
pub use program::Program;
pub use views::{Call, Frame, Place, Value};
