//! Points as files hold them.

use serde::{Deserialize, Serialize};

use super::Debugger;
use super::points::Point;
use crate::machine::{Cells, Happening, Label, Probe, Site, Slot, Trigger};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct SavedPoint {
    pub id: u32,
    pub at: Target,
    condition: Option<String>,
    enabled: bool,
    temporary: bool,
    pub marked: bool,
    ignore: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    logs: Option<String>,
    /// It stands for the target, which is then only the first of its sites.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub original: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Target {
    Source {
        file: usize,
        offset: usize,
    },
    /// Only in version 1.
    Cell {
        memory: u64,
        index: i64,
    },
    /// In code that the program makes.
    Generated {
        site: u32,
    },
    Writes(Cells),
    Reads(Cells),
    Catch(Happening),
    Calls,
    Anywhere,
}

impl Debugger {
    pub(super) fn saved_points(&self) -> Vec<SavedPoint> {
        let point = |(id, point): (u32, &Point)| {
            let Point {
                probe: Probe { trigger, condition, .. },
                original,
                logs,
                enabled,
                temporary,
                marked,
                ignore,
                ..
            } = point.clone();
            let at = match trigger {
                Trigger::Site(site) if !self.view().is_in_a_file(site) => {
                    Target::Generated { site: site.0 }
                }
                Trigger::Site(site) => {
                    let span = self.view().span_of(site);
                    Target::Source { file: span.file, offset: span.start }
                }
                Trigger::Write(cells) => Target::Writes(cells),
                Trigger::Store(slot) => Target::Writes(Cells::of(slot)),
                Trigger::Read(cells) => Target::Reads(cells),
                Trigger::Catch(happening) => Target::Catch(happening),
                Trigger::Entry => Target::Calls,
                Trigger::Turn => Target::Anywhere,
            };
            SavedPoint { id, at, condition, enabled, temporary, marked, ignore, logs, original }
        };
        self.points.iter().map(point).collect()
    }

    pub(super) fn own_labels(&self) -> Vec<Label> {
        self.labels.iter().filter(|label| !label.is_noted).cloned().collect()
    }

    /// `None` if it is outside the program.
    pub(super) fn restore_point(&mut self, saved: SavedPoint, is_kept: bool) -> Option<u32> {
        let SavedPoint { id, at, condition, enabled, temporary, marked, ignore, logs, original } =
            saved;
        let point = match original {
            Some(line) => Point::at(self.location(&line).ok()?, condition),
            None => Point::new(self.trigger_of(at)?, condition),
        };
        Some(
            self.points
                .insert(id, Point { enabled, temporary, marked, ignore, logs, is_kept, ..point }),
        )
    }

    pub(super) fn trigger_of(&self, target: Target) -> Option<Trigger> {
        let is_a_row =
            |cells: &Cells| cells.last.checked_sub(cells.first).is_some_and(|span| span >= 0);
        match target {
            Target::Source { file, offset } => {
                self.view()
                    .files()
                    .get(file)
                    .filter(|file| file.text().is_char_boundary(offset))?;
                self.view().site_from(file, offset).map(Trigger::Site)
            }
            Target::Generated { site } => {
                (!self.view().is_in_a_file(Site(site))).then_some(Trigger::Site(Site(site)))
            }
            Target::Cell { memory, index } => {
                Some(Trigger::Write(Cells::of(Slot { memory, index })))
            }
            Target::Writes(cells) => Some(cells).filter(is_a_row).map(Trigger::Write),
            Target::Reads(cells) => Some(cells).filter(is_a_row).map(Trigger::Read),
            Target::Catch(happening) => Some(Trigger::Catch(happening)),
            Target::Calls => Some(Trigger::Entry),
            Target::Anywhere => Some(Trigger::Turn),
        }
    }
}
