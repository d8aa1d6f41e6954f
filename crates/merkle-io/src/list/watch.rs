//! What must not repeat in a list: a JSON map's keys, the indices by which a distributor marks claims, and the columns
//! of `--unique`.

use super::{Batch, Columns, List, Request, Source, body::Body};
use crate::{
    error::Result,
    event::Events,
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
        let index =
            (0..sources.len()).find(|&field| rules.is_index(format, field) && sources[field].column().is_some());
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

/// The rule of `--unique`, for a job that writes no tree file. Without that flag it keeps nothing.
pub(crate) struct Unique {
    keys: Option<Keys>,
    columns: String,
}

impl List<'_> {
    pub(crate) fn unique(&self) -> Unique {
        let fields = &self.columns.rules.unique;
        let keys = if fields.is_empty() { None } else { Some(Keys::new(fields)) };
        Unique { keys, columns: self.columns.describe_all(fields) }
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
            Some(keys) => keys.refuse_repeats(format, &self.columns, "--unique forbids that"),
            None => Ok(()),
        }
    }
}
