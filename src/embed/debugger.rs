//! The debugger, as a library. Each method returns when its work is done.

use std::fmt;

use super::error::Error;
use super::views::{Call, Frame, Place, Value, values};
use crate::commands::{self, WHY_ROWS};
use crate::debugger::{
    self as core, Expected, Finding, Hit, Honour, Marks, Point, Reason, Settings,
};
use crate::machine::{Detail, Goal, Machine, Probe, Trigger};

/// A program in mid-run, which can be moved both ways. [`Program::debug`](crate::Program::debug) makes one.
///
/// Locations and expressions are written as in retape's commands. A `#` in the source does not stop it.
///
/// ```
/// use retape::{Language, Program, Stop};
///
/// let source = "fib←{⍵<2:⍵ ⋄ (∇⍵-1)+∇⍵-2}\nfib 10";
/// let mut debugger = Program::in_language(Language::Apl, source).debug(b"")?;
/// let point = debugger.break_at("fib", Some("⍵=3"))?;
/// assert_eq!(debugger.resume(), Stop::Point(point));
/// assert_eq!(debugger.frames().count(), 6);
///
/// debugger.remove(point);
/// assert_eq!(debugger.resume(), Stop::Finished);
/// assert_eq!(debugger.output(), b"55\n");
/// debugger.go_to(0);
/// assert_eq!(debugger.calls_of("fib")?.nth(1).unwrap().to_string(), "fib 8 → 21");
/// # Ok::<(), retape::Error>(())
/// ```
pub struct Debugger(core::Debugger);

/// A breakpoint or a watchpoint of one debugger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PointId(u32);

/// Why a move has ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// It got where it was going or, backwards, to the start.
    Arrived,
    /// This point was hit.
    Point(PointId),
    /// The next step cannot be taken, or a point's condition cannot be evaluated.
    Fault(Error),
    /// The program has ended. It can still be taken back.
    Finished,
}

impl Debugger {
    pub(super) fn new(machine: Box<dyn Machine>, input: &[u8]) -> Self {
        let mut debugger =
            core::Debugger::new(machine, Settings { marks: Marks::None, ..Settings::default() });
        debugger.give_input(input, true);
        Self(debugger)
    }

    /// Runs until something stops the program.
    pub fn resume(&mut self) -> Stop {
        self.after(|debugger| debugger.go(Goal::End, Honour::Points))
    }

    /// Runs backwards until something stops the program.
    pub fn reverse(&mut self) -> Stop {
        self.after(|debugger| debugger.go_back(Goal::End, Honour::Points))
    }

    /// Goes to an earlier or a later step, past any points.
    pub fn go_to(&mut self, step: u64) -> Stop {
        self.after(|debugger| debugger.go_to(step))
    }

    /// Takes one step.
    pub fn step(&mut self) -> Stop {
        self.go_to(self.steps() + 1)
    }

    /// Takes one step back.
    pub fn step_back(&mut self) -> Stop {
        self.go_to(self.steps().saturating_sub(1))
    }

    /// Steps over a call, a loop or a run of one operator.
    pub fn step_over(&mut self) -> Stop {
        self.after(core::Debugger::step_over)
    }

    /// Runs until the innermost frame has returned.
    pub fn finish(&mut self) -> Stop {
        self.after(core::Debugger::finish_frame)
    }

    /// Runs until another line is entered: one of the original, if there is a source map.
    pub fn line(&mut self) -> Stop {
        self.after(|debugger| debugger.go_to_next_line(false))
    }

    /// Goes back to where the last line was entered.
    pub fn line_back(&mut self) -> Stop {
        self.after(|debugger| debugger.go_to_last_line(false))
    }

    /// Stops before `[FILE:]LINE[:COLUMN]`, a function or a section, if any condition holds there.
    pub fn break_at(&mut self, location: &str, condition: Option<&str>) -> Result<PointId, Error> {
        self.add(Point::at(
            self.0.location(location).map_err(Error::new)?,
            condition.map(str::to_owned),
        ))
    }

    /// Stops just after any step that makes the condition true.
    pub fn break_when(&mut self, condition: &str) -> Result<PointId, Error> {
        self.add(Point::new(Trigger::Turn, Some(condition.to_owned())))
    }

    /// Stops when a cell or a variable changes.
    pub fn watch(&mut self, cell: &str) -> Result<PointId, Error> {
        self.add(Point::new(Trigger::Write(self.0.locate_all(cell).map_err(Error::new)?), None))
    }

    /// Stops before a step that reads a cell or a variable.
    pub fn watch_reads(&mut self, cell: &str) -> Result<PointId, Error> {
        self.add(Point::new(Trigger::Read(self.0.locate_all(cell).map_err(Error::new)?), None))
    }

    /// Takes a point away.
    pub fn remove(&mut self, point: PointId) {
        self.0.delete_point(point.0);
    }

    /// Makes it a fault to write anything else, or to end short of it.
    pub fn expect_output(&mut self, output: &[u8]) {
        self.0.expect(Expected::new("the expected output", output.to_vec()));
    }

    /// The steps taken up to the present.
    pub fn steps(&self) -> u64 {
        self.0.step()
    }

    /// What has been written up to the present.
    pub fn output(&self) -> &[u8] {
        self.0.console().output()
    }

    /// An expression in the program's language, in the innermost frame.
    pub fn evaluate(&self, expression: &str) -> Result<Value, Error> {
        self.0.evaluate(expression).map(Value).map_err(Error::new)
    }

    /// Innermost first, and `main` last.
    pub fn frames(&self) -> impl Iterator<Item = Frame> {
        let view = self.0.view();
        (0..=view.depth()).rev().map(|number| {
            let frame = view.frame(number);
            let original =
                frame.span.and_then(|span| view.sources()[span.file].function_at(span.start));
            Frame {
                name: original.map_or(frame.name, str::to_owned),
                place: frame.span.map(|span| Place::new(&core::Place::at(span, view))),
                arguments: values(view.callee(number).arguments),
                locals: view
                    .locals(number, usize::MAX)
                    .into_iter()
                    .map(|(name, value)| (name, Value(value)))
                    .collect(),
            }
        })
    }

    /// From the top down.
    pub fn stack(&self) -> impl Iterator<Item = Value> {
        (0..).map_while(|index| self.0.view().stack_item(index)).map(Value)
    }

    /// How often a location has been reached up to the present, with any condition true.
    pub fn count(&mut self, location: &str, condition: Option<&str>) -> Result<u64, Error> {
        let probe =
            self.0.location(location).map_err(Error::new)?.probe(condition.map(str::to_owned));
        self.0.find_count(probe).map_err(Error::new)?;
        self.0.finish_move();
        match self.0.finding() {
            Some(&Finding::Count(hits)) => Ok(hits),
            _ => Err(Error::new(
                commands::report(&self.0)
                    .err()
                    .map(|refusal| refusal.to_string())
                    .unwrap_or_default(),
            )),
        }
    }

    /// Where the value of a cell or a variable is from, as a tree in text.
    pub fn why(&mut self, cell: &str) -> Result<String, Error> {
        self.0.find_why(self.0.locate(cell).map_err(Error::new)?, WHY_ROWS);
        self.0.finish_move();
        Ok(if let Some(Finding::Why(why)) = self.0.finding() {
            commands::why::lines(why).join("\n")
        } else {
            String::new()
        })
    }

    /// All the calls of the run, past and future, in the order in which they start.
    ///
    /// It runs to the end to see them return, so give a program that may not end
    /// [`max_steps`](crate::Program::max_steps). The present stays as it is.
    pub fn calls(&mut self) -> impl Iterator<Item = Call> {
        self.calls_at(Trigger::Entry.into())
    }

    /// The same, for one function.
    pub fn calls_of<'a>(
        &'a mut self,
        function: &str,
    ) -> Result<impl Iterator<Item = Call> + use<'a>, Error> {
        let site = self
            .0
            .view()
            .function_site(function)
            .ok_or_else(|| Error::new(format!("the program has no function `{function}`")))?;
        Ok(self.calls_at(Trigger::Site(site).into()))
    }

    /// Each batch is a replay, for four times as many as the last.
    fn calls_at(&mut self, probe: Probe) -> impl Iterator<Item = Call> {
        const FIRST_BATCH: usize = 1024;
        let (mut given, mut has_more) = (0, true);
        let batch = move || {
            has_more.then(|| self.0.find_all_calls(probe.clone(), FIRST_BATCH.max(4 * given)))?;
            self.0.finish_move();
            let (Some(Finding::Calls(list)), notation) =
                (self.0.finding(), self.0.view().notation())
            else {
                return None;
            };
            let calls = Vec::from_iter(
                list.calls.iter().skip(given).map(|call| Call::new(call.clone(), notation)),
            );
            (given, has_more) = (list.calls.len(), list.more > 0);
            Some(calls)
        };
        std::iter::from_fn(batch).flatten()
    }

    fn add(&mut self, point: Point) -> Result<PointId, Error> {
        self.0.add_point(point).map(PointId).map_err(Error::new)
    }

    fn after(&mut self, start: impl FnOnce(&mut core::Debugger)) -> Stop {
        start(&mut self.0);
        self.0.finish_move();
        match self.0.reason() {
            Reason::Fault(fault) => {
                Stop::Fault(Error::of_fault(fault, self.0.view(), self.output()))
            }
            Reason::Hit(Hit { detail: Detail::Failure(_), .. }) => {
                Stop::Fault(Error::new(commands::describe::stop(&self.0)))
            }
            Reason::Hit(hit) => Stop::Point(PointId(hit.id)),
            Reason::Finished => Stop::Finished,
            _ => Stop::Arrived,
        }
    }
}

impl fmt::Debug for Debugger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Debugger").field("steps", &self.steps()).finish_non_exhaustive()
    }
}
