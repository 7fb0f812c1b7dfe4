//! What a language must offer to be run and debugged. Knows no language and no terminal.

mod alarm;
mod console;
pub mod long_step;
mod probes;
mod report;
mod snapshot;
mod until;
mod value;
mod views;

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;
use std::task::Poll;
use std::time::Instant;

pub use alarm::{Alarm, Timer};
pub use console::{Console, Cursor, Pending, Reading};
pub use probes::{
    Armed, Cells, Detail, Event, Failure, Gauge, Happening, Probe, Probes, Trigger, Verdict,
};
pub use report::{backtrace, describe_cells, describe_frame, empty_files, fault_report};
pub use snapshot::{Budget, Lease, Mirror, Pages, Part, Snapshot};
pub use until::{Fault, Goal, Limits, Site, Slot, Stop, Until};
pub use value::{Datum, Value};
pub use views::{
    Assignment, Excerpt, Exhibit, Frame, Glyph, Label, Layout, Memory, Region, RegionKind, Role,
    Scope, Sheet,
};

use crate::source::{Diagnostic, Origin, SourceFile, Span};

/// What a front end may read.
pub trait View: Code + State {}

impl<T: Code + State> View for T {}

/// A program in mid-run. It is deterministic, never blocks, and keeps its frames on the heap.
pub trait Machine: View {
    /// Runs until one of the conditions holds, or the alarm rings.
    ///
    /// A machine may pause early, but never late, and it takes at least one step if it can.
    /// So the caller learns what happened by looking at the state.
    fn run(&mut self, until: &Until, console: &mut Console, alarm: &Alarm) -> Stop {
        self.run_armed(until, &mut Armed::default(), console, alarm)
    }

    /// The same, but it also pauses at the first moment that has an event.
    ///
    /// It judges every step that it takes, and every moment that it reaches before `until.step`.
    fn run_armed(
        &mut self,
        until: &Until,
        armed: &mut Armed,
        console: &mut Console,
        alarm: &Alarm,
    ) -> Stop;

    /// Fires the probes that are about the next step.
    fn judge(&mut self, armed: &mut Armed);

    /// Whether any step of the language does that.
    fn knows_of(&self, happening: Happening) -> bool;

    /// Where `next` ends.
    fn step_over(&self) -> Goal;

    /// Where `reverse-next` ends, if it starts one step after this.
    fn step_back_over(&self) -> Goal;

    /// Where `leave` ends, or `None` outside any loop.
    fn loop_exit(&self) -> Option<Goal>;

    /// Carries out `TARGET = VALUE`, and returns a form of it that needs no labels.
    fn assign(&mut self, text: &str, scope: Scope) -> Result<Assignment, String>;

    /// Adds a file, to run after the others. On an error nothing changes.
    fn append(&mut self, file: &Arc<SourceFile>) -> Result<(), Diagnostic>;

    /// Keeps the first files. A snapshot from before the others ran must then be restored.
    fn truncate(&mut self, files: usize);

    /// The log of the files that the program has asked for.
    fn readings(&self) -> Vec<Reading> {
        Vec::new()
    }

    /// From now on, files come from this log and from the sources, and never from the disk.
    fn replay(&mut self, _: Vec<Reading>) {}

    /// Turns the counting for [`State::hits`] on or off. The counts are right only if it has
    /// been on since step 0.
    fn count(&mut self, is_on: bool);

    /// Gives up the calls in progress and all code up to the end of this file.
    fn abandon(&mut self, file: usize);

    /// `None` if it is over the budget. It may share what is the same with `near`.
    fn snapshot(&mut self, budget: &Budget, near: Option<&Snapshot>) -> Option<Snapshot>;

    /// The snapshot must come from this machine.
    fn restore(&mut self, snapshot: &Snapshot);

    /// Does the slow part of a snapshot, if there is time. Says whether one may fit the budget.
    fn prepare_snapshot(&mut self, _: &Budget, _near: &Snapshot, _deadline: Instant) -> Poll<bool> {
        Poll::Ready(true)
    }

    /// Likewise. Until a restore follows, the machine may be shown, but its values mean nothing.
    fn prepare_restore(&mut self, _: &Snapshot, _deadline: Instant) -> Poll<()> {
        Poll::Ready(())
    }
}

/// Questions about the program's text.
pub trait Code {
    /// The files and then, for as long as it runs, any code that the program has generated.
    fn sources(&self) -> &[Arc<SourceFile>];

    /// A run may add to them, but never takes one away.
    fn files(&self) -> &[Arc<SourceFile>] {
        self.sources()
    }

    /// The one that the program ends in.
    fn last_file(&self) -> usize {
        self.files().iter().rposition(|file| file.origin() != Origin::Included).unwrap_or(0)
    }

    /// How a file was understood, the most important fact first.
    fn describe_file(&self, file: usize) -> Vec<String>;

    /// Whether the program can use a stack at all.
    fn has_stack(&self) -> bool;

    fn span_of(&self, site: Site) -> Span;

    /// If not, its span holds only for the present moment.
    fn is_in_a_file(&self, _: Site) -> bool {
        true
    }

    /// The first site that covers this offset or comes after it in the same file.
    fn site_from(&self, file: usize, offset: usize) -> Option<Site>;

    /// The first site of the function with this name.
    fn function_site(&self, name: &str) -> Option<Site>;

    /// The names that start with `prefix`, at most `limit` of them.
    fn function_names(&self, prefix: &str, limit: usize) -> Vec<String>;

    /// Whether a word that looks like one of the REPL's commands is code.
    fn knows(&self, _word: &str) -> bool {
        false
    }

    /// The breakpoints written in a file, in order.
    fn marked_sites(&self, file: usize) -> Vec<Site>;

    /// The other half of a bracket.
    fn partner(&self, site: Site) -> Option<Site>;

    /// The tokens that start in this range of bytes, in order. The rest is comment.
    fn tokens(&self, file: usize, bytes: Range<usize>) -> Vec<(Span, Role)>;

    /// The same for a line that is being typed into a file.
    fn highlight(&self, file: usize, line: &str) -> Vec<(Range<usize>, Role)>;

    /// Reads one more line of a typed entry, given its answer for the last, or 0 at the start.
    /// It answers 0 once the entry needs no more lines.
    fn nesting(&self, before: usize, line: &str) -> usize;

    /// A mistake that does not keep the program from loading, but that a run would meet.
    fn first_mistake(&self) -> Option<Diagnostic> {
        None
    }

    fn glyphs(&self) -> Vec<Glyph> {
        Vec::new()
    }
}

/// Questions about the present moment. Each costs what it returns, not the size of the state.
pub trait State {
    fn step(&self) -> u64;

    /// What runs next, or `None` at the end.
    fn site(&self) -> Option<Site>;

    /// Every site whose breakpoint is hit here: also one that stands for a line or a function
    /// that starts with the next step.
    #[cfg(test)]
    fn sites(&self) -> Vec<Site> {
        self.site().into_iter().collect()
    }

    /// The code that made the next step's arguments.
    fn extents(&self) -> Vec<Span> {
        Vec::new()
    }

    /// Whether the program has asked that nothing more be run.
    fn has_quit(&self) -> bool {
        false
    }

    /// The number of calls in progress. Frames count from 0, the outermost, up to this.
    fn depth(&self) -> usize;

    fn frame(&self, frame: usize) -> Frame;

    /// The loops around a frame's position, innermost first.
    fn loops(&self, frame: usize, limit: usize) -> Vec<Span>;

    /// The names that belong to a frame, at most `limit` of them.
    fn locals(&self, _frame: usize, _limit: usize) -> Vec<(String, Value)> {
        Vec::new()
    }

    /// The memory that a frame works on. A machine without any shows [`Self::exhibits`].
    fn memory(&self, frame: usize) -> Option<Memory>;

    /// The ranges of addresses that have memory, in order, if the layout is by address.
    fn areas(&self) -> Vec<RangeInclusive<i64>> {
        Vec::new()
    }

    fn exhibits(&self, _frame: usize) -> Vec<Exhibit> {
        Vec::new()
    }

    /// The program's own name for a cell.
    fn name_of(&self, _: Slot) -> Option<String> {
        None
    }

    /// All such names.
    fn cell_names(&self) -> Vec<String> {
        Vec::new()
    }

    /// What a value on the stack may stand for.
    fn explain(&self, value: &Value) -> Option<String> {
        value.character()
    }

    /// `None` if there is no such cell, or its memory is gone.
    fn read(&self, slot: Slot) -> Option<Value>;

    /// The cells of a frame's tape that are not zero. This one does cost the whole tape.
    fn used_cells(&self, _frame: usize) -> Vec<(i64, Value)> {
        Vec::new()
    }

    fn stack_len(&self) -> usize;

    /// Counts from the top.
    fn stack_item(&self, index: usize) -> Option<Value>;

    /// How often each piece of code that starts in this range has run, if that is being counted.
    fn hits(&self, file: usize, bytes: Range<usize>) -> Vec<(Span, u64)>;

    /// The steps of each loop and function, likewise. This costs the whole program.
    fn regions(&self) -> Vec<Region>;

    /// Finds mistakes that do not depend on the state.
    fn check_expression(&self, text: &str, scope: Scope) -> Result<(), String>;

    fn evaluate(&self, text: &str, scope: Scope) -> Result<Value, String>;

    /// The cell that the user means by this text.
    fn locate(&self, text: &str, scope: Scope) -> Result<Slot, String>;

    /// The words that expressions know, which cannot be labels.
    fn keywords(&self) -> &'static [&'static str] {
        &[]
    }

    /// For the help: what `locate` takes, and what `evaluate` takes.
    fn terms(&self) -> [&'static str; 2];
}
