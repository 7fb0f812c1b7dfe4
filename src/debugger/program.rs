//! Changes to the program itself: a file added or taken back, or all of it replaced.

use std::sync::Arc;

use super::Debugger;
use super::history::{Change, History};
use super::points::{Point, Points};
use super::reason::Reason;
use crate::machine::{Machine, Probe, Site, Trigger};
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
        self.timeline.machine.append(file)?;
        let sites = self.timeline.machine.marked_sites(self.timeline.machine.files().len() - 1);
        self.points.add_marks(sites, self.settings.marks, &*self.timeline.machine);
        self.outline.take();
        self.points.forget_counts_from(self.timeline.step());
        self.forget_the_run();
        self.take_noted_labels();
        self.stop(Reason::Arrived);
        Ok(())
    }

    /// Gives up whatever has yet to run.
    pub fn abandon(&mut self) {
        if self.timeline.machine.site().is_some() {
            let last = self.timeline.machine.files().len() - 1;
            self.timeline.machine.abandon(last);
            self.log_edit(Change::Abandon(last));
            self.stop(Reason::Finished);
        }
    }

    pub fn mark(&self) -> Mark {
        Mark {
            step: self.timeline.machine.step(),
            edits: self.timeline.history.applied(),
            files: self.timeline.machine.files().len(),
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        let is_gone = |point: &Point| matches!(point.probe.trigger, Trigger::Site(site) if self.timeline.machine.span_of(site).file >= mark.files);
        let gone: Vec<u32> =
            self.points.iter().filter(|(_, point)| is_gone(point)).map(|(id, _)| id).collect();
        gone.into_iter().for_each(|id| self.points.remove(id));
        self.timeline.machine.truncate(mark.files);
        self.outline.take();
        self.take_noted_labels();
        self.timeline.history.truncate(mark.step, mark.edits);
        self.timeline.restore_at_once(mark.step);
        self.go_to(mark.step);
        self.finish_move();
        self.drop_future();
        self.timeline.console.drop_unread();
    }

    /// The user's own come first.
    pub(super) fn take_noted_labels(&mut self) {
        self.labels.retain(|label| !label.is_noted);
        let (machine, own) = (&self.timeline.machine, self.labels.clone());
        let noted = (0..machine.files().len()).flat_map(|file| machine.labels(file));
        self.labels.extend(noted.filter(|noted| {
            own.iter().all(|own| {
                own.owner != noted.owner || own.name != noted.name && own.index != noted.index
            })
        }));
        self.points.note_new_labels();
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
        let old = std::mem::replace(&mut self.timeline.machine, machine);
        self.outline.take();
        let (new, files) = (&self.timeline.machine, 0..old.files().len());
        let tracker =
            |file: usize| Tracker::new(old.files()[file].text(), new.files()[file].text());
        let trackers: Vec<Tracker> = files.clone().map(tracker).collect();
        let mut marks: Vec<Site> = files.flat_map(|file| new.marked_sites(file)).collect();
        let mut points = Points::default();
        for (id, point) in self.points.iter() {
            let trigger = match point.probe.trigger {
                Trigger::Site(site) if !old.is_in_a_file(site) => None,
                Trigger::Site(site) => {
                    let span = old.span_of(site);
                    let site = new.site_from(span.file, trackers[span.file].follow(span.start));
                    site.filter(|site| !point.marked || marks.binary_search(site).is_ok())
                        .map(Trigger::Site)
                }
                // Another run has other calls, so only the first memory is still the same one.
                Trigger::Read(cells) | Trigger::Write(cells) if cells.memory != 0 => None,
                trigger => Some(trigger),
            };
            let mut point = point.clone();
            // An edit of generated code drops its map, and leaves the point at its first site.
            let location = point.original.take().and_then(|line| self.location(&line).ok());
            point.probe = match (&location, trigger) {
                (Some(location), _) => location.probe(point.probe.condition),
                (_, Some(trigger)) => Probe::new(trigger, point.probe.condition),
                _ => continue,
            };
            points.insert(
                id,
                Point { original: location.and_then(|location| location.original), ..point },
            );
        }
        marks.retain(|&site| !points.at(site).any(|(_, point)| point.marked));
        points.add_marks(marks, self.settings.marks, &**new);
        self.points = points;
        let budget = self.timeline.history.budget.most();
        self.timeline.history = History::new(&mut *self.timeline.machine, budget);
        self.timeline.machine.count(self.is_counting);
        let (typed, has_ended) =
            (self.timeline.console.input().0.to_vec(), self.timeline.console.is_input_closed());
        self.take_noted_labels();
        self.forgotten = None;
        let typed = typed.strip_prefix(&self.given.bytes[..]).unwrap_or_default();
        self.take_own_input();
        self.start_afresh();
        self.timeline.console.queue_input(typed);
        if has_ended {
            self.timeline.console.close_input();
        }
    }
}
