//! Steps down a path, inside many entries at once. An entry that has no such place is an error, never a row left out.

use std::{collections::HashSet, sync::Arc};

use super::shape;
use crate::{
    error::{Error, Result, quoted},
    limits,
    read::{Document, Entry, Json, JsonPath, JsonRow, Outer, Step},
};

/// A member that is larger is no root, total or constant.
pub(super) const SMALL_BYTES: usize = 1 << 14;

/// Entries that share a path, such as all the values under `claims.*`.
pub(super) struct Level<'a> {
    pub(super) path: JsonPath,
    pub(super) rows: Vec<JsonRow<'a>>,
    /// How many of the path's stars are over maps.
    pub(super) keys: usize,
}

impl<'a> Level<'a> {
    /// One step down from the entries at the top of a document.
    pub(super) fn first(document: &Document, top: Vec<Entry<'a>>, step: &Step) -> Result<Self> {
        let members = if *step == Step::Each { Vec::new() } else { small(&top) };
        let outer = Some(Arc::new(Outer { parent: None, key: None, label: None, members }));
        let entries = match step {
            Step::Each => top,
            Step::One(name) => {
                refuse_repeated_keys(document, &top)?;
                let entry = member(&top, name).ok_or_else(|| no_such_member(name, &top))?;
                vec![Entry { key: shape::data_key(&entry), ..entry }]
            }
        };
        let rows = entries.into_iter().map(|entry| JsonRow::new(entry, &outer)).collect();
        Ok(Self { path: JsonPath::default(), rows: Vec::new(), keys: 0 }.below(step, rows))
    }

    pub(super) fn descend(&self, document: &'a Document, steps: &[Step]) -> Result<Self> {
        let mut inner = self.step(document, &steps[0])?;
        for step in &steps[1..] {
            inner = inner.step(document, step)?;
        }
        Ok(inner)
    }

    pub(super) fn step(&self, document: &'a Document, step: &Step) -> Result<Self> {
        let path = self.path.join(step.clone());
        check_nesting(&path)?;
        let container = |row: &JsonRow<'a>| row.outer.as_ref().map(Arc::as_ptr);
        for siblings in self.rows.chunk_by(|a, b| container(a) == container(b)) {
            refuse_repeated_keys(document, &siblings.iter().map(JsonRow::entry).collect::<Vec<_>>())?;
        }

        let is_one_of_many = self.path.0.last() == Some(&Step::Each);
        let mut rows = Vec::new();
        for (place, row) in self.rows.iter().enumerate() {
            let value = document.unfold(row.value);
            let missing = || Error::Input(format!("line {}: there is nothing at {path}", document.line_of(value)));
            if !value.is_container() {
                return Err(missing());
            }
            let entries = entries_of(value)?;
            refuse_repeated_keys(document, &entries)?;

            let label = is_one_of_many.then(|| label(row.key, place));
            let members = if *step == Step::Each { Vec::new() } else { small(&entries) };
            let outer = Some(Arc::new(Outer { parent: row.outer.clone(), key: row.key, label, members }));
            match step {
                Step::Each => rows.extend(entries.into_iter().map(|entry| JsonRow::new(entry, &outer))),
                Step::One(name) => {
                    let entry = member(&entries, name).ok_or_else(missing)?;
                    // Only a key above every star can be told from the keys that are columns.
                    let key = if self.path.0.contains(&Step::Each) { None } else { shape::data_key(&entry) };
                    rows.push(JsonRow::new(Entry { key, ..entry }, &outer));
                }
            }
        }
        Ok(self.below(step, rows))
    }

    fn below(&self, step: &Step, rows: Vec<JsonRow<'a>>) -> Self {
        let is_over_map = *step == Step::Each && rows.first().is_some_and(|row| row.key.is_some());
        Self { path: self.path.join(step.clone()), rows, keys: self.keys + usize::from(is_over_map) }
    }
}

/// Programs differ on which of two values a repeated key has. Hex keys that differ in case are the same.
pub(super) fn refuse_repeated_keys(document: &Document, entries: &[Entry]) -> Result<()> {
    let mut seen = HashSet::new();
    for key in entries.iter().filter_map(|entry| entry.key) {
        let name = key.content();
        if !seen.insert(if name.starts_with("0x") { name.to_lowercase().into() } else { name }) {
            let (line, key) = (document.line_of(key), quoted(key.content().as_bytes()));
            return Err(Error::Input(format!("line {line}: {key} is repeated, but a JSON map must not repeat a key")));
        }
    }
    Ok(())
}

pub(super) fn check_nesting(path: &JsonPath) -> Result<()> {
    if path.0.len() > limits::NESTING {
        return Err(Error::Input(format!("the JSON nests deeper than the limit of {} levels", limits::NESTING)));
    }
    Ok(())
}

pub(super) fn entries_of(value: Json<'_>) -> Result<Vec<Entry<'_>>> {
    value.entries().map_err(Error::Input)
}

/// An entry's step in a path.
pub(super) fn label(key: Option<Json>, place: usize) -> String {
    key.map_or_else(|| place.to_string(), |key| key.content().into_owned())
}

/// The members that could be part of the leaves of the rows beside them.
pub(super) fn small<'a>(members: &[Entry<'a>]) -> Vec<Entry<'a>> {
    let is_small = |member: &&Entry| {
        member.key.is_some() && !shape::is_data_key(member) && member.value.text().len() <= SMALL_BYTES
    };
    members.iter().filter(is_small).copied().collect()
}

fn member<'a>(entries: &[Entry<'a>], name: &str) -> Option<Entry<'a>> {
    if entries.first()?.key.is_none() {
        return entries.get(name.parse::<usize>().ok()?).copied();
    }
    let exact = entries.iter().find(|entry| entry.name() == name);
    exact.or_else(|| entries.iter().find(|entry| entry.name().eq_ignore_ascii_case(name))).copied()
}

fn no_such_member(name: &str, entries: &[Entry]) -> Error {
    let names: Vec<String> =
        entries.iter().enumerate().take(limits::REPORTED).map(|(place, entry)| label(entry.key, place)).collect();
    Error::Options(format!("--rows: the document has no {name:?}; it has {names:?}"))
}
