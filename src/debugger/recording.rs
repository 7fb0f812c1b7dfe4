//! A session in one file: all that is needed to replay it to the same moment.
//!
//! The first line is `retape recording VERSION CHECKSUM`, and the rest is JSON.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::error::{self, Error};
use super::expected::Expected;
use super::forward::Honour;
use super::history::Edit;
use super::points::Points;
use super::reason::Reason;
use super::saved::SavedPoint;
use super::timeline::Timeline;
use super::{Bookmark, Debugger, GivenInput};
use crate::machine::{Effect, Goal, Label, Reading};
use crate::source::text::{printable, printable_json, unescape};
use crate::source::{self, Companions, Mapping, Origin, SourceFile};
use crate::system::files::{self, Kind, Output};

const HEADING: &str = "retape recording ";
/// Version 2 only adds fields and drops the counts of hits, so one reader takes both.
const VERSION: u32 = 2;
const MOST_BYTES: u64 = 2 << 30;

const KIND: Kind = Kind { name: "a recording", is_one: Recording::is_in, may_stream: false };

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recording {
    /// The command-line options that make the machine.
    pub options: Vec<String>,
    sources: Vec<Source>,
    /// How many of them it was made with. The others were added later.
    first_sources: usize,
    /// Only a program that includes files has any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    readings: Vec<Reading>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    effects: Vec<Effect>,
    input: Input,
    /// The part of the input that a restart keeps.
    given: (usize, bool),
    #[serde(default, skip_serializing_if = "Option::is_none")]
    expected: Option<Expected>,
    edits: Vec<Edit>,
    points: Vec<SavedPoint>,
    names: Vec<Label>,
    displays: Vec<String>,
    bookmarks: Vec<Bookmark>,
    step: u64,
    furthest: u64,
    /// Whether the next step had been tried, and was a fault or had no input.
    is_stuck: bool,
}

/// What the user has added to a run, and a moment of it.
pub struct Past {
    effects: Vec<Effect>,
    input: Vec<u8>,
    ends: bool,
    edits: Vec<Edit>,
    bookmarks: Vec<Bookmark>,
    step: u64,
    furthest: u64,
    is_stuck: bool,
}

impl Past {
    pub fn is_blank(&self) -> bool {
        self.furthest == 0
            && self.edits.is_empty()
            && self.bookmarks.is_empty()
            && (self.input.is_empty() || self.ends)
    }
}

#[derive(Serialize, Deserialize)]
struct Source {
    name: String,
    text: String,
    typed: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    included: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    map: Option<Map>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    addresses: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct Map {
    mapping: Mapping,
    /// The name and the text of each.
    originals: Vec<(String, String)>,
}

#[derive(Serialize, Deserialize)]
struct Input {
    /// With the escapes of the `input` command.
    text: String,
    ends: bool,
}

impl Recording {
    /// The option that has files read as they were then, without notes and newer dialects.
    pub const AS_VERSION_1: &str = "--as-version-1";

    /// A pipe is not looked at, as that would take its first bytes.
    pub fn is_at(path: &Path) -> bool {
        path.is_file() && files::head_of(path).is_ok_and(|head| Self::is_in(&head))
    }

    /// UTF-16 without a byte-order mark reads as text with a NUL beside each letter.
    pub fn is_in(text: &str) -> bool {
        let letters = text.chars().filter(|&c| c != '\0').skip_while(|c| c.is_whitespace());
        letters.take(HEADING.len()).eq(HEADING.chars())
    }

    pub fn read(path: &Path) -> Result<Self, String> {
        let mut bytes =
            source::read_limited(path, MOST_BYTES).map_err(|error| error.to_string())?;
        match bytes[..] {
            [0, ..] => drop(bytes.splice(..0, *b"\xFE\xFF")),
            [_, 0, ..] => drop(bytes.splice(..0, *b"\xFF\xFE")),
            _ => {}
        }
        Self::parse(source::decode(bytes).trim_start())
            .map_err(|problem| format!("{} {problem}", printable(&path.display().to_string())))
    }

    fn parse(text: &str) -> Result<Self, String> {
        let (heading, body) = text.split_once('\n').unwrap_or((text, ""));
        let mut words =
            heading.strip_prefix(HEADING).ok_or("is not a retape recording")?.split_whitespace();
        let version = match words.next().and_then(|word| word.parse::<u32>().ok()) {
            Some(version @ 1..=VERSION) => version,
            Some(newer @ 1..) => {
                return Err(format!(
                    "is from a newer retape: its format is {newer}, and this one reads {VERSION}"
                ));
            }
            _ => return Err("is damaged: its first line has no version".into()),
        };
        if words.next() != Some(&checksum(body)) {
            return Err("is damaged: it was cut short or changed".into());
        }
        let mut recording: Self =
            serde_json::from_str(body).map_err(|error| format!("is damaged: {error}"))?;
        recording.options.extend((version == 1).then(|| Self::AS_VERSION_1.to_owned()));
        let fits = |source: &Source| {
            source
                .map
                .as_ref()
                .is_none_or(|map| map.mapping.fits(&source.text, map.originals.len()))
        };
        recording
            .sources
            .iter()
            .all(fits)
            .then_some(recording)
            .ok_or("is damaged: a source map does not fit its file".to_owned())
    }

    /// The files to make the machine with, and those to add to it.
    pub fn sources(&self) -> (Vec<Arc<SourceFile>>, Vec<Arc<SourceFile>>) {
        let file = |source: &Source| {
            let origin = match source {
                Source { typed: true, .. } => Origin::Typed,
                Source { included: true, .. } => Origin::Included,
                _ => Origin::Given,
            };
            let mut companions =
                Companions { addresses: source.addresses.clone(), ..Companions::default() };
            if let Some(Map { mapping, originals }) = &source.map {
                companions.mapping = mapping.clone();
                companions.originals = originals
                    .iter()
                    .map(|(name, text)| Arc::new(SourceFile::new(name, text)))
                    .collect();
            }
            Arc::new(
                SourceFile::new(&source.name, &source.text)
                    .with_origin(origin)
                    .with_companions(companions),
            )
        };
        let mut first: Vec<_> = self.sources.iter().map(file).collect();
        let later = first.split_off(self.first_sources.min(first.len()));
        (first, later)
    }
}

fn checksum(body: &str) -> String {
    format!("{:08x}", crc32fast::hash(body.trim().as_bytes()))
}

impl Debugger {
    /// Replaces only another recording.
    pub fn save_recording(&self, path: &Path) -> error::Result {
        if self.is_moving() {
            return Err(Error::Running);
        }
        let body =
            serde_json::to_string(&self.recording()).expect("it has only text, numbers and lists");
        let body = printable_json(&body);
        let output = Output { path, kind: &KIND, sources: self.timeline.machine.files() };
        output
            .write(&format!("{HEADING}{VERSION} {}\n{body}\n", checksum(&body)))
            .map_err(Error::Write)
    }

    pub(super) fn past(&self) -> Past {
        let Timeline { console, history, .. } = &*self.timeline;
        let (input, ends, is_stuck) = (
            console.input().0.to_vec(),
            console.is_input_closed(),
            matches!(self.reason, Reason::Fault(_) | Reason::Input),
        );
        Past {
            effects: console.world.log().to_vec(),
            input,
            ends,
            edits: history.edits.clone(),
            bookmarks: self.bookmarks.clone(),
            step: self.step(),
            furthest: history.furthest,
            is_stuck,
        }
    }

    /// At step 0. It starts the move to the moment.
    pub(super) fn take_up(&mut self, past: Past) {
        let Timeline { console, history, .. } = &mut *self.timeline;
        console.queue_input(past.input.get(console.input().0.len()..).unwrap_or_default());
        if past.ends {
            console.close_input();
        }
        console.world.take_up(
            past.effects,
            past.furthest.max(past.step.saturating_add(past.is_stuck.into())),
        );
        (history.edits, history.furthest, self.bookmarks) =
            (past.edits, past.furthest, past.bookmarks);
        self.timeline.catch_up();
        self.go(Goal::Step(past.step.saturating_add(past.is_stuck.into())), Honour::Nothing);
    }

    fn recording(&self) -> Recording {
        let source = |file: &Arc<SourceFile>| Source {
            name: file.name().into(),
            text: file.text().into(),
            typed: file.is_typed(),
            included: file.origin() == Origin::Included,
            map: Some(file.companions()).filter(|it| !it.originals.is_empty()).map(
                |Companions { mapping, originals, .. }| Map {
                    mapping: mapping.clone(),
                    originals: originals
                        .iter()
                        .map(|file| (file.name().to_owned(), file.text().to_owned()))
                        .collect(),
                },
            ),
            addresses: file.companions().addresses.clone(),
        };
        Recording {
            options: self.settings.options.clone(),
            sources: self.timeline.machine.files().iter().map(source).collect(),
            first_sources: self.first_sources,
            readings: self.timeline.machine.readings(),
            effects: self.timeline.console.world.log().to_vec(),
            input: Input {
                text: self.timeline.console.input().0.escape_ascii().to_string(),
                ends: self.timeline.console.is_input_closed(),
            },
            given: (self.given.bytes.len(), self.given.ends),
            expected: self.expected.clone(),
            edits: self.timeline.history.edits.clone(),
            points: self.saved_points(),
            names: self.own_labels(),
            displays: self.displays.clone(),
            bookmarks: self.bookmarks.clone(),
            step: self.timeline.machine.step(),
            furthest: self.timeline.history.furthest,
            is_stuck: matches!(self.reason, Reason::Fault(_) | Reason::Input),
        }
    }

    /// For a new debugger with the recording's sources. Starts the move to its moment.
    pub fn reopen(&mut self, recording: Recording) -> Result<(), String> {
        let input = unescape(&recording.input.text)
            .map_err(|problem| format!("in its input, {problem}"))?;
        let ends = recording.input.ends;
        let given = input.get(..recording.given.0).ok_or("its input is too short")?;
        self.given = GivenInput { bytes: given.to_vec(), ends: recording.given.1 };
        (self.points, self.expected) = (Points::default(), recording.expected);
        for point in recording.points {
            let id = point.id;
            self.restore_point(point, false)
                .ok_or(format!("breakpoint {id} is outside the program"))?;
        }
        if !recording.edits.is_sorted_by_key(|edit| edit.step) {
            return Err("its edits are out of order".into());
        }
        let Recording {
            names,
            displays,
            bookmarks,
            edits,
            step,
            furthest,
            is_stuck,
            readings,
            effects,
            ..
        } = recording;
        (self.labels, self.displays) = (names, displays);
        self.take_noted_labels();
        self.timeline.machine.replay(readings);
        self.take_up(Past { effects, input, ends, edits, bookmarks, step, furthest, is_stuck });
        Ok(())
    }
}
