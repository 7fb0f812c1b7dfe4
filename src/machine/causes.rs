//! What a step does with values, for `why` and for saying what comes next.

use super::{Goal, Label, Pending, Site, Slot, Value};

pub trait Causes {
    /// Where the run or the loop began that the next step is a part of, if that is one change to a
    /// reader. A loop that the site is in is still going on, and so is not.
    fn idiom_start(&self, _ahead: Option<Site>) -> Option<Goal> {
        None
    }

    /// How the next step, or the idiom that it begins, gives the target its value.
    fn cause(&self, target: Target) -> Cause;

    /// For a place whose stores cannot be probed, where its value is from.
    fn source_of(&self, _: Slot) -> Option<Vec<Feed>> {
        None
    }

    /// What the next step will do, or all of the loop that it begins, in a few words.
    fn preview(&self, labels: &[Label], input: Pending) -> Option<String>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Place(Slot),
    /// What a function gives.
    Result,
    /// This byte of what the step writes.
    Output(usize),
}

#[derive(Clone, Debug)]
pub struct Cause {
    pub deed: Deed,
    /// Whether the old value is a part of the new.
    pub adds: bool,
    pub feeds: Vec<Feed>,
    /// The code with its values, such as `2 + 5`.
    pub formula: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Deed {
    Constant,
    Read,
    Written,
    Pushed,
    Popped,
    Peeked,
    Passed,
    Returned,
    Stored,
    Computed,
    Looped,
    /// It only moves the one feed, which is not worth a row.
    Moved,
    /// It calls a function, whose return has the cause.
    Called,
    Edited,
    /// Nothing has ever written it.
    Initial,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Feed {
    pub source: Source,
    /// Where the source cannot be read.
    pub value: Option<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Place(Slot),
    /// That of the last function that was applied here, in a frame no deeper.
    Result {
        site: Site,
        depth: usize,
    },
}

impl Cause {
    pub fn new(deed: Deed, feeds: impl IntoIterator<Item = impl Into<Feed>>) -> Self {
        Self {
            deed,
            adds: false,
            feeds: feeds.into_iter().map(Into::into).collect(),
            formula: None,
        }
    }

    pub fn alone(deed: Deed) -> Self {
        Self::new(deed, None::<Feed>)
    }
}

impl From<Slot> for Feed {
    fn from(slot: Slot) -> Self {
        Self { source: Source::Place(slot), value: None }
    }
}
