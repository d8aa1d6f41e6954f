//! A row as cells, before any type reads it.

use crate::abi::Cell;

/// A row from the top of a list.
pub(crate) struct Record<'a> {
    pub(crate) line: u64,
    pub(crate) cells: Vec<Cell<'a>>,
}

impl Record<'_> {
    /// The number of cells, without the blank ones that end it.
    pub(crate) fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_blank()).map_or(0, |last| last + 1)
    }

    pub(crate) fn names(&self) -> Vec<String> {
        self.cells[..self.width()].iter().map(|cell| String::from_utf8_lossy(cell.trimmed()).into_owned()).collect()
    }
}
