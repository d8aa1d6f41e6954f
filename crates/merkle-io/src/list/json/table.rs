//! The rows at one path of a document.

use std::sync::Arc;

use super::{Dump, Json, Path, path::Step, value::Entry};
use crate::{
    error::quoted,
    event::{Event, Events},
    limits::keep_reported,
    list::Published,
};

/// One row: an array, an object or a lone value, under its key if it is in a map.
#[derive(Clone)]
pub(crate) struct JsonRow<'a> {
    pub(crate) line: u64,
    pub(crate) key: Option<Json<'a>>,
    pub(crate) value: Json<'a>,
    pub(crate) outer: Option<Arc<Outer<'a>>>,
}

/// An object or an array around some rows. What it holds beside them may be part of their leaves.
pub(crate) struct Outer<'a> {
    pub(super) parent: Option<Arc<Outer<'a>>>,
    pub(super) key: Option<Json<'a>>,
    /// Its name or number, if it is one of many, as an account is that has a row for each token.
    pub(super) label: Option<String>,
    /// Its members, but for the large ones.
    pub(super) members: Vec<Entry<'a>>,
}

pub(crate) struct Table<'a> {
    pub(crate) path: Path,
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

impl<'a> JsonRow<'a> {
    pub(super) fn new(entry: Entry<'a>, outer: &Option<Arc<Outer<'a>>>) -> Self {
        Self { line: 0, key: entry.key, value: entry.value, outer: outer.clone() }
    }

    pub(super) fn entry(&self) -> Entry<'a> {
        Entry { key: self.key, value: self.value }
    }

    /// From the nearest outward.
    pub(super) fn outers(&self) -> impl Iterator<Item = &Outer<'a>> {
        std::iter::successors(self.outer.as_deref(), |outer| outer.parent.as_deref())
    }

    /// From its own outward.
    pub(crate) fn keys(&self) -> impl Iterator<Item = Json<'a>> {
        self.key.into_iter().chain(self.outers().filter_map(|outer| outer.key))
    }

    /// The outermost of the many entries that it is inside.
    fn group(&self) -> Option<&Outer<'a>> {
        self.outers().filter(|outer| outer.label.is_some()).last()
    }
}

impl<'a> Table<'a> {
    pub(super) fn new(path: Path, rows: Vec<JsonRow<'a>>, keys: usize) -> Self {
        Self { path, rows, keys, is_plain: false, skipped: Vec::new(), declared: None, dump: None }
    }

    pub(super) fn plain(path: Path, rows: Vec<JsonRow<'a>>) -> Self {
        let keys = usize::from(rows.first().is_some_and(|row| row.key.is_some()));
        Self { is_plain: true, ..Self::new(path, rows, keys) }
    }

    /// JSON Lines, of which only the first row is at hand.
    pub(crate) fn of_lines(first: JsonRow<'a>) -> Self {
        Self::plain(Path(vec![Step::Each]), vec![first])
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
