//! What a machine shows of itself.

use std::ops::{Range, RangeInclusive};

use serde::{Deserialize, Serialize};

use super::Site;
use crate::source::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub name: String,
    /// What runs next or, in a caller, the call. `None` at the end of the program.
    pub span: Option<Span>,
    pub site: Option<Site>,
    /// What else there is to say of where it is.
    pub detail: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Memory {
    /// The first step at which it exists. No two memories of a run have the same.
    pub id: u64,
    /// The name of the function that it was made for.
    pub owner: String,
    /// The cell in use, or the one used last.
    pub pointer: i64,
    pub indexes: RangeInclusive<i64>,
    pub layout: Layout,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// Each index is a cell.
    Tape,
    /// Each index is the address of a byte, and the cell there takes this many.
    Addresses { cell_bytes: u8 },
}

/// A value that matters to the next step, for a machine that has no memory to show.
pub struct ValuePanel {
    pub title: String,
    /// Its shape or kind.
    pub note: String,
    pub grid: Box<dyn TextGrid>,
    /// The same as a picture, if it makes one.
    pub picture: Option<Box<dyn TextGrid>>,
}

/// Text that is made only where it is looked at.
pub trait TextGrid {
    /// The rows and columns that it scrolls by, which may be items rather than characters.
    fn extent(&self) -> (usize, usize);

    /// From this row and column on, enough to fill this many lines and characters.
    fn window(&self, corner: (usize, usize), size: (usize, usize)) -> Excerpt;
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Excerpt {
    pub lines: Vec<String>,
    /// A line, and the characters in it that stand out.
    pub mark: Option<(usize, Range<usize>)>,
}

/// A character of the language that keyboards lack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Glyph {
    pub text: &'static str,
    /// What is typed after a backtick to get it.
    pub key: Option<char>,
    pub name: &'static str,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    pub kind: RegionKind,
    /// The function that it is or is in, or the text of a line.
    pub name: String,
    pub span: Span,
    /// Turns or calls.
    pub runs: u64,
    /// With those of the loops inside it, but not those of the functions that it calls.
    pub steps: u64,
    /// For a loop, without those of the loops inside it.
    pub own_steps: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegionKind {
    Loop,
    Function,
    /// One of an original.
    Line,
    /// See [`Sections`].
    Section,
}

/// The stretches of a file that its comments name.
#[derive(Clone, Debug, Default)]
pub struct Sections {
    /// In order, each up to the next.
    pub noted: Vec<Section>,
    /// By their starts. They may nest.
    pub bracketed: Vec<Section>,
}

#[derive(Clone, Debug)]
pub struct Section {
    pub name: String,
    pub bytes: Range<usize>,
}

impl Sections {
    pub fn iter(&self) -> impl Iterator<Item = &Section> {
        self.noted.iter().chain(&self.bracketed)
    }

    /// The innermost.
    pub fn at(&self, offset: usize) -> Option<&Section> {
        const MOST_SEARCHED: usize = 200;
        [&self.noted, &self.bracketed].into_iter().find_map(|sections| {
            let begun =
                &sections[..sections.partition_point(|section| section.bytes.start <= offset)];
            begun.iter().rev().take(MOST_SEARCHED).find(|section| section.bytes.contains(&offset))
        })
    }
}

/// What a token does, for colouring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Arithmetic,
    Movement,
    Loop,
    InputOutput,
    Stack,
    Function,
    Mark,
    Literal,
    Name,
}

/// The user's name for a cell. It holds in every memory of one owner, so it survives recursion.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Label {
    pub name: String,
    pub owner: String,
    pub index: i64,
    #[serde(default, skip_serializing_if = "Shape::is_a_cell")]
    pub shape: Shape,
    /// Whether the source gives it, and not the user.
    #[serde(skip)]
    pub is_noted: bool,
}

/// What a name stands for, from its cell on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shape {
    #[default]
    Cell,
    Array(u32),
    Text(u32),
    Number {
        cells: u32,
        is_big_endian: bool,
    },
}

impl Shape {
    pub fn is_a_cell(&self) -> bool {
        *self == Self::Cell
    }

    pub fn cells(self) -> u32 {
        match self {
            Self::Cell => 1,
            Self::Array(cells) | Self::Text(cells) | Self::Number { cells, .. } => cells,
        }
    }
}

impl Label {
    /// Its name for one of its cells, such as `digits[3]`.
    pub fn name_for(&self, index: i64) -> Option<String> {
        let offset = u32::try_from(index.checked_sub(self.index)?)
            .ok()
            .filter(|&offset| offset < self.shape.cells())?;
        Some(if self.shape.is_a_cell() {
            self.name.clone()
        } else {
            format!("{}[{offset}]", self.name)
        })
    }
}

/// Where an expression is evaluated.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub frame: usize,
    pub labels: &'a [Label],
}

/// A change by the user that means the same whenever it is repeated.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Assignment {
    pub frame: usize,
    pub text: String,
}

impl Glyph {
    pub fn with_key(glyphs: &[Self], key: char) -> Option<&'static str> {
        glyphs.iter().find(|glyph| glyph.key == Some(key)).map(|glyph| glyph.text)
    }
}
