//! What must not repeat in a list: a JSON map's keys, the indices by which a distributor marks claims, and the columns
//! of `--unique`.

use super::{
    batch::Batch,
    body::Body,
    columns::Columns,
    list::{List, Request},
    source::Source,
};
use crate::{
    error::Result,
    event::Events,
    names::Meaning,
    row::{Keys, LeafFormat, Repeats},
};

/// Repeats are only warned of, so where a list streams they are looked for in this many rows: 10 MiB of memory.
pub(crate) const WATCHED_ROWS: usize = 1 << 20;

pub(super) struct Watch<'a> {
    format: &'a LeafFormat,
    columns: &'a Columns,
    map_keys: Option<Keys>,
    indices: Option<Repeats>,
}

impl<'a> Watch<'a> {
    pub(super) fn new(request: &'a Request, columns: &'a Columns, body: &Body) -> Self {
        let format = &request.format;
        let Columns { rules, sources, .. } = columns;
        let is_map = matches!(body, Body::Document(_, layout) if layout.is_one_map) && !request.read.verbatim;
        let map_key = sources.iter().position(|source| is_map && *source == Source::Column(0));
        let index = (0..sources.len())
            .find(|&field| rules.meaning(format, field) == Meaning::Index && sources[field].column().is_some());
        Self {
            format,
            columns,
            map_keys: map_key.map(|field| Keys::new(&[field])),
            // Each token may count its own indices.
            indices: index.map(|field| Repeats::new(&[&[field], rules.groups()].concat(), WATCHED_ROWS)),
        }
    }

    pub(super) fn see(&mut self, batch: &Batch) -> Result<()> {
        if let Some(keys) = &mut self.map_keys {
            keys.extend(self.format, &batch.rows, &batch.lines)?;
        }
        if let Some(indices) = &mut self.indices {
            indices.extend(self.format, &batch.rows, &batch.lines)?;
        }
        Ok(())
    }

    pub(super) fn finish(self, events: Events) -> Result<()> {
        if let Some(keys) = self.map_keys {
            let column = self.columns.describe_all(&keys.fields);
            keys.refuse_repeats(self.format, &column, "a JSON map must not repeat a key")?;
        }
        if let Some(indices) = self.indices {
            indices.warn("index", ", so a contract that marks claims by index pays only one of them", events)?;
        }
        Ok(())
    }
}

/// Refuses a list in which some fields repeat, for a job that writes no tree file. With no fields it keeps nothing.
pub(crate) struct Unique {
    keys: Option<Keys>,
    columns: String,
    /// What forbids a repeat, in words.
    rule: &'static str,
}

impl List<'_> {
    /// The rule of `--unique`.
    pub(crate) fn unique(&self) -> Unique {
        self.unique_in(&self.columns.rules.unique, "--unique forbids that")
    }

    pub(crate) fn unique_in(&self, fields: &[usize], rule: &'static str) -> Unique {
        let keys = if fields.is_empty() { None } else { Some(Keys::new(fields)) };
        Unique { keys, columns: self.columns.describe_all(fields), rule }
    }
}

impl Unique {
    pub(crate) fn extend(&mut self, format: &LeafFormat, batch: &Batch) -> Result<()> {
        match &mut self.keys {
            Some(keys) => keys.extend(format, &batch.rows, &batch.lines),
            None => Ok(()),
        }
    }

    pub(crate) fn finish(self, format: &LeafFormat) -> Result<()> {
        match self.keys {
            Some(keys) => keys.refuse_repeats(format, &self.columns, self.rule),
            None => Ok(()),
        }
    }
}
