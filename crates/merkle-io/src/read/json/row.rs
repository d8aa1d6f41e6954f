//! A row of JSON, and what stands around it.

use std::sync::Arc;

use super::value::{Entry, Json};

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
    pub(crate) parent: Option<Arc<Outer<'a>>>,
    pub(crate) key: Option<Json<'a>>,
    /// Its name or number, if it is one of many, as an account is that has a row for each token.
    pub(crate) label: Option<String>,
    /// Its members, but for the large ones.
    pub(crate) members: Vec<Entry<'a>>,
}

impl<'a> JsonRow<'a> {
    pub(crate) fn new(entry: Entry<'a>, outer: &Option<Arc<Outer<'a>>>) -> Self {
        Self { line: 0, key: entry.key, value: entry.value, outer: outer.clone() }
    }

    pub(crate) fn entry(&self) -> Entry<'a> {
        Entry { key: self.key, value: self.value }
    }

    /// From the nearest outward.
    pub(crate) fn outers(&self) -> impl Iterator<Item = &Outer<'a>> {
        std::iter::successors(self.outer.as_deref(), |outer| outer.parent.as_deref())
    }

    /// From its own outward.
    pub(crate) fn keys(&self) -> impl Iterator<Item = Json<'a>> {
        self.key.into_iter().chain(self.outers().filter_map(|outer| outer.key))
    }

    /// The outermost of the many entries that it is inside.
    pub(crate) fn group(&self) -> Option<&Outer<'a>> {
        self.outers().filter(|outer| outer.label.is_some()).last()
    }
}

/// The lines that are not blank, or the number of one that is not UTF-8.
pub(crate) fn json_lines(text: &[u8], first_line: u64) -> impl Iterator<Item = Result<JsonRow<'_>, u64>> {
    let lines = text
        .split(|&byte| byte == b'\n')
        .flat_map(|line| line.strip_suffix(b"\r").unwrap_or(line).split(|&byte| byte == b'\r'));
    let filled = (first_line..).zip(lines.map(<[u8]>::trim_ascii)).filter(|(_, row)| !row.is_empty());
    filled.map(|(line, row)| match str::from_utf8(row) {
        Ok(value) => Ok(JsonRow { line, key: None, value: Json::new(value), outer: None }),
        Err(_) => Err(line),
    })
}
