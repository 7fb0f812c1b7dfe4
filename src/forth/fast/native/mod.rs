//! Compiles hot definitions to native code, with the stacks in registers and small words inlined.
//!
//! A unit starts at a definition or a loop, and goes on to the end of its definition. Its calls
//! are native, and leave no trace in the machine. At anything rare it takes an exit: each frame
//! notes what it holds, and [`run`] makes of that the state that the stepper would have had.

mod checks;
mod context;
mod emitter;
mod flow;
mod memory;
mod plan;
mod run;
mod state;
mod tier;
mod translate;
mod words;

pub use run::Setting;
pub use tier::Tier;
