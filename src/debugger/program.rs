//! Changes to the program itself: a file added or taken back, or all of it replaced.

use std::sync::Arc;

use super::history::{Change, History};
use super::{Breakpoint, Breakpoints, Debugger, Reason, Target};
use crate::machine::{Machine, Site};
use crate::source::{Diagnostic, SourceFile, Tracker};

/// Makes a machine from its first files.
pub type Loader = Box<dyn Fn(&[Arc<SourceFile>]) -> Result<Box<dyn Machine>, Diagnostic>>;

/// A moment at the end of the program, to come back to with the later files gone.
#[derive(Clone, Copy)]
pub struct Mark {
    step: u64,
    edits: usize,
    files: usize,
}

impl Debugger {
    /// Adds a file, to run after the others.
    pub fn append(&mut self, file: &Arc<SourceFile>) -> Result<(), Diagnostic> {
        self.machine.append(file)?;
        let sites = self.machine.marked_sites(self.machine.files().len() - 1);
        self.breakpoints.add_marks(sites, self.settings.marks);
        self.stop(Reason::Arrived);
        Ok(())
    }

    /// Gives up whatever has yet to run.
    pub fn abandon(&mut self) {
        if self.machine.site().is_some() {
            let last = self.machine.files().len() - 1;
            self.machine.abandon(last);
            self.log(Change::Abandon(last));
            self.stop(Reason::Finished);
        }
    }

    pub fn mark(&self) -> Mark {
        Mark {
            step: self.machine.step(),
            edits: self.history.applied(),
            files: self.machine.files().len(),
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        let is_gone = |point: &Breakpoint| matches!(point.target, Target::Site(site) if self.machine.span_of(site).file >= mark.files);
        let gone: Vec<u32> =
            self.breakpoints.iter().filter(|(_, point)| is_gone(point)).map(|(id, _)| id).collect();
        gone.into_iter().for_each(|id| self.breakpoints.remove(id));
        self.machine.truncate(mark.files);
        self.history.truncate(mark.step, mark.edits);
        self.history.restore(mark.step, &mut *self.machine, &mut self.console);
        self.go_to(mark.step);
        self.finish_move();
        self.drop_future();
        self.console.drop_unread();
    }

    /// A machine like this one, on other texts of its files.
    pub fn compile(
        &self,
        loader: &Loader,
        files: &[Arc<SourceFile>],
    ) -> Result<Box<dyn Machine>, Diagnostic> {
        let (first, later) = files.split_at(self.first_sources);
        let mut machine = loader(first)?;
        later.iter().try_for_each(|file| machine.append(file))?;
        Ok(machine)
    }

    /// Restarts on a machine from [`Self::compile`]. Breakpoints follow their code, and the input stays.
    pub fn replace(&mut self, machine: Box<dyn Machine>) {
        let old = std::mem::replace(&mut self.machine, machine);
        let (new, files) = (&self.machine, 0..old.files().len());
        let tracker =
            |file: usize| Tracker::new(old.files()[file].text(), new.files()[file].text());
        let trackers: Vec<Tracker> = files.clone().map(tracker).collect();
        let mut marks: Vec<Site> = files.flat_map(|file| new.marked_sites(file)).collect();
        let mut points = Breakpoints::default();
        for (id, point) in self.breakpoints.iter() {
            let target = match point.target {
                Target::Site(site) if !old.is_in_a_file(site) => None,
                Target::Site(site) => {
                    let span = old.span_of(site);
                    let site = new.site_from(span.file, trackers[span.file].follow(span.start));
                    site.filter(|site| !point.marked || marks.binary_search(site).is_ok())
                        .map(Target::Site)
                }
                // Another run has other calls, so only the first memory is still the same one.
                Target::Cell(slot) => (slot.memory == 0).then_some(point.target),
            };
            target.map(|target| points.insert(id, Breakpoint { target, ..point.clone() }));
        }
        marks.retain(|&site| !points.at(site).any(|(_, point)| point.marked));
        points.add_marks(marks, self.settings.marks);
        self.breakpoints = points;
        self.history = History::new(&mut *self.machine, self.history.budget.most());
        self.machine.count(self.is_counting);
        let (typed, has_ended) = (self.console.input().0.to_vec(), self.console.is_input_closed());
        self.restart();
        self.console.queue_input(typed.strip_prefix(&self.given.bytes[..]).unwrap_or_default());
        if has_ended {
            self.console.close_input();
        }
    }
}
