//! What a source map says: for each stretch of a generated text, the place that it was made from.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mapping {
    /// Of functions.
    pub names: Vec<String>,
    /// In order. Each lasts until the next.
    pub segments: Vec<Segment>,
}

/// Its offset, and where it is from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Segment(pub u32, pub Option<Spot>);

/// A place in an original.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Fields", into = "Fields")]
pub struct Spot {
    /// An index into the originals.
    pub original: u32,
    /// Both count from 1, and the column counts UTF-16 units.
    pub line: u32,
    pub column: u32,
    /// An index into the names.
    pub name: Option<u32>,
}

/// A recording may hold a hundred thousand.
type Fields = (u32, u32, u32, Option<u32>);

impl Mapping {
    pub fn at(&self, offset: usize) -> Option<Spot> {
        let after = self.segments.partition_point(|segment| segment.0 as usize <= offset);
        self.segments[..after].last()?.1
    }

    /// Whether it is in order, and names only what there is.
    pub fn fits(&self, text: &str, originals: usize) -> bool {
        let is_known = |spot: Spot| {
            (spot.original as usize) < originals
                && spot.name.is_none_or(|name| (name as usize) < self.names.len())
        };
        self.segments.is_sorted_by_key(|segment| segment.0)
            && self.segments.iter().all(|segment| {
                text.is_char_boundary(segment.0 as usize) && segment.1.is_none_or(is_known)
            })
    }
}

impl From<Fields> for Spot {
    fn from((original, line, column, name): Fields) -> Self {
        Self { original, line, column, name }
    }
}

impl From<Spot> for Fields {
    fn from(spot: Spot) -> Self {
        (spot.original, spot.line, spot.column, spot.name)
    }
}
