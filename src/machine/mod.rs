//! What a language must offer to be run and debugged. Knows no language and no terminal.

mod alarm;
mod calls;
mod causes;
mod console;
mod control;
mod disk;
mod listing;
pub mod long_step;
#[cfg(feature = "jit")]
pub mod native;
mod present;
mod probes;
mod report;
mod request;
mod snapshot;
mod until;
mod value;
mod views;
mod world;

pub use alarm::{Alarm, Timer};
pub use calls::{Call, Callee, Calls, Notation, Tracer};
pub use causes::{Cause, Causes, Deed, Feed, Source, Target};
pub use console::{Console, Cursor, Pending, Reading};
pub use control::{Edit, Outside, Rewind, Run};
pub use listing::{Files, Sites, Syntax};
pub use present::{Counts, Data, Expressions, Memories, Progress, SideStack};
pub use probes::{
    Armed, Cells, Crossing, Detail, Event, Failure, Gauge, Happening, Probe, Probes, Trigger,
    Verdict,
};
pub use report::{backtrace, describe_cells, describe_frame, empty_files, fault_report, warnings};
pub use request::{Request, Writing};
pub use snapshot::{Budget, Lease, Mirror, Pages, Part, Snapshot};
pub use until::{Fault, Goal, Limits, Site, Slot, Stop, Until};
pub use value::{Datum, Value};
pub use views::{
    Assignment, Excerpt, Frame, Glyph, Label, Layout, Memory, Region, RegionKind, Role, Scope,
    Section, Sections, Shape, TextGrid, ValuePanel,
};
pub use world::{Effect, Rights, World};

/// A program in mid-run. It is deterministic, never blocks, and keeps its frames on the heap.
pub trait Machine: View + Run + Edit + Rewind + Outside + Expressions + Causes {}

/// What a front end may read. Each question costs what it returns, not the size of the state.
pub trait View: Files + Sites + Syntax + Progress + Data + Memories + Counts + Calls {}

impl<T: View + Run + Edit + Rewind + Outside + Expressions + Causes> Machine for T {}

impl<T: Files + Sites + Syntax + Progress + Data + Memories + Counts + Calls> View for T {}
