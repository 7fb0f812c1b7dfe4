//! A rectangle of characters.

use crate::apl::array::memory;
use crate::apl::error::Result;

#[derive(Clone, Debug, Default)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    pub cells: Vec<char>,
}

impl Picture {
    pub fn blank(width: usize, height: usize) -> Result<Self> {
        let count = memory::count(&[width, height])?;
        memory::note(count * size_of::<char>() + size_of::<Self>())?;
        Ok(Self { width, height, cells: memory::collect(count, std::iter::repeat_n(' ', count))? })
    }

    pub fn line(text: &str) -> Self {
        let mut cells = Vec::with_capacity(text.chars().count());
        cells.extend(text.chars());
        Self { width: cells.len(), height: 1, cells }
    }

    /// A line end in the text starts a new row, and so does not break the box around it.
    pub fn paragraph(text: &[char]) -> Result<Self> {
        let rows = || text.split(|character| matches!(character, '\n' | '\r'));
        let mut picture =
            Self::blank(rows().map(<[char]>::len).max().unwrap_or(0), rows().count())?;
        for (y, row) in rows().enumerate() {
            picture.cells[y * picture.width..][..row.len()].copy_from_slice(row);
        }
        Ok(picture)
    }

    pub fn set(&mut self, x: usize, y: usize, character: char) {
        self.cells[y * self.width + x] = character;
    }

    pub fn paste(&mut self, x: usize, y: usize, part: &Self) {
        for row in 0..part.height {
            self.cells[(y + row) * self.width + x..][..part.width].copy_from_slice(part.row(row));
        }
    }

    pub fn row(&self, y: usize) -> &[char] {
        &self.cells[y * self.width..][..self.width]
    }

    pub fn lines(&self) -> impl Iterator<Item = String> {
        (0..self.height).map(|y| self.row(y).iter().collect())
    }
}
