//! What the user has set, kept from one session on a program to the next.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::saved::{SavedPoint, Target};
use super::{Bookmark, Debugger};
use crate::machine::{Label, Trigger};
use crate::source::{SourceFile, Tracker};

const VERSION: u32 = 1;

/// Of a longer text only the checksum is kept, so its points do not follow edits.
const LONGEST_TEXT: usize = 4 << 20;

#[derive(Serialize, Deserialize)]
pub struct Kept {
    version: u32,
    /// As the files were.
    texts: Vec<Text>,
    points: Vec<SavedPoint>,
    names: Vec<Label>,
    displays: Vec<String>,
    bookmarks: Vec<Bookmark>,
}

#[derive(Serialize, Deserialize)]
struct Text {
    checksum: u32,
    text: Option<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum Unreadable {
    #[error("it is from a newer retape")]
    Newer,
    #[error("it is damaged: {0}")]
    Damaged(#[from] serde_json::Error),
}

impl Kept {
    pub fn parse(text: &str) -> Result<Self, Unreadable> {
        #[derive(Deserialize)]
        struct Head {
            version: u32,
        }
        if serde_json::from_str::<Head>(text)?.version > VERSION {
            Err(Unreadable::Newer)
        } else {
            Ok(serde_json::from_str(text)?)
        }
    }

    pub fn is_empty(&self) -> bool {
        self.points.len() + self.names.len() + self.displays.len() + self.bookmarks.len() == 0
    }
}

impl Debugger {
    /// Without the `#`s that are as they started, and what belongs to one call of this run.
    pub fn kept(&self) -> Kept {
        let mut points = self.saved_points();
        points.retain(|saved| match saved.at {
            Target::Generated { .. } => false,
            Target::Writes(cells) | Target::Reads(cells) => cells.memory == 0,
            _ => {
                !saved.marked
                    || self.points.get(saved.id).is_some_and(|point| {
                        point.probe.sites().any(|site| {
                            point.enabled != self.settings.marks.enable(site, self.view())
                        })
                    })
            }
        });
        let text = |text: &str| Text {
            checksum: crc32fast::hash(text.as_bytes()),
            text: (text.len() <= LONGEST_TEXT).then(|| text.to_owned()),
        };
        let texts = self
            .view()
            .files()
            .iter()
            .take(self.first_sources)
            .map(|file| text(file.text()))
            .collect();
        Kept {
            version: VERSION,
            texts,
            points,
            names: self.own_labels(),
            displays: self.displays.clone(),
            bookmarks: self.bookmarks.clone(),
        }
    }

    /// For a new debugger. Points follow their code, and one whose code is gone is dropped.
    pub fn take_back(&mut self, kept: Kept) {
        let files = self.view().files().to_vec();
        let tracker = |(old, new): (&Text, &Arc<SourceFile>)| match &old.text {
            _ if old.checksum == crc32fast::hash(new.text().as_bytes()) => Some(None),
            text => text.as_ref().map(|text| Some(Tracker::new(text, new.text()))),
        };
        let trackers = Vec::from_iter(kept.texts.iter().zip(&files).map(tracker));
        for mut saved in kept.points {
            if let Target::Source { file, offset } = &mut saved.at
                && saved.original.is_none()
            {
                let Some(Some(tracker)) = trackers.get(*file) else { continue };
                *offset = tracker.as_ref().map_or(*offset, |tracker| tracker.follow(*offset));
            }
            saved.id = match self.trigger_of(saved.at) {
                Some(Trigger::Site(site)) if saved.marked => {
                    match self.points.at(site).find(|(_, point)| point.marked) {
                        Some((id, _)) => id,
                        None => continue,
                    }
                }
                _ => self.points.iter().next_back().map_or(1, |(id, _)| id + 1),
            };
            self.restore_point(saved, true);
        }
        (self.labels, self.displays, self.bookmarks) = (kept.names, kept.displays, kept.bookmarks);
        self.take_noted_labels();
        self.stop_at_the_start();
    }
}
