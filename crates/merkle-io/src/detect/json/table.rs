//! The rows at one path of a document.

use super::published::Dump;
use crate::{
    error::quoted,
    event::{Event, Events},
    limits::keep_reported,
    read::{JsonPath, JsonRow, Outer, Published, Step},
};

pub(crate) struct Table<'a> {
    pub(crate) path: JsonPath,
    pub(crate) rows: Vec<JsonRow<'a>>,
    /// How many of the path's stars are over maps, whose keys are the rows' first columns.
    pub(crate) keys: usize,
    /// Whether it is the document itself, read as a simple list.
    pub(crate) is_plain: bool,
    /// The roots and totals that stand among the rows, and are left out of them.
    pub(super) skipped: Vec<JsonRow<'a>>,
    pub(crate) declared: Option<Published>,
    pub(crate) dump: Option<Dump<'a>>,
}

impl<'a> Table<'a> {
    pub(super) fn new(path: JsonPath, rows: Vec<JsonRow<'a>>, keys: usize) -> Self {
        Self { path, rows, keys, is_plain: false, skipped: Vec::new(), declared: None, dump: None }
    }

    pub(super) fn plain(path: JsonPath, rows: Vec<JsonRow<'a>>) -> Self {
        let keys = usize::from(rows.first().is_some_and(|row| row.key.is_some()));
        Self { is_plain: true, ..Self::new(path, rows, keys) }
    }

    /// JSON Lines, of which only the first row is at hand.
    pub(crate) fn of_lines(first: JsonRow<'a>) -> Self {
        Self::plain(JsonPath(vec![Step::Each]), vec![first])
    }

    /// Whether the whole document is its one row.
    pub(super) fn is_lone_row(&self) -> bool {
        self.is_plain && self.path.0.is_empty()
    }

    /// Only their names tell those entries from rows, so the reader must hear of them.
    pub(super) fn note_skipped(&self, events: Events) {
        let describe = |row: &JsonRow| format!("{} on line {}", quoted(row.entry().name().as_bytes()), row.line);
        let mut skipped: Vec<String> = self.skipped.iter().map(describe).collect();
        keep_reported(&mut skipped);
        if !skipped.is_empty() {
            events(Event::Note(format!("skipped as a root or a total among the rows: {}", skipped.join(", "))));
        }
    }

    /// A table for each entry under the path's first star, if there are more stars. Each may be a tree of its own.
    pub(crate) fn split(&self) -> Vec<Self> {
        let Some(star) = self.path.0.iter().position(|step| *step == Step::Each) else { return Vec::new() };
        let is_same_group =
            |a: &JsonRow<'a>, b: &JsonRow<'a>| a.group().map(std::ptr::from_ref) == b.group().map(std::ptr::from_ref);

        let mut tables = Vec::new();
        for rows in self.rows.chunk_by(is_same_group) {
            let Some(Outer { label: Some(label), key, .. }) = rows[0].group() else { return Vec::new() };
            let mut path = self.path.clone();
            path.0[star] = Step::One(label.clone());
            tables.push(Self::new(path, rows.to_vec(), self.keys - usize::from(key.is_some())));
        }
        tables
    }
}
