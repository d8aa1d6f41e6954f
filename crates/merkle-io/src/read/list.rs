//! A list whose form is known, and the reading of it.

use alloy_primitives::B256;
use merkle_core::Scheme;

use super::{
    batch::{BadRows, Batch},
    body::Body,
    columns::Columns,
    index_column,
    options::{ListOptions, ReadOptions},
    order::Numberer,
    source::Source,
    warnings::{self, RowWarnings},
    watch::Watch,
};
use crate::{
    error::{Error, Result},
    event::{Event, Events},
    limits,
    row::LeafFormat,
};

/// What the reader is asked to find in each row.
pub(crate) struct Request {
    pub(crate) format: LeafFormat,
    pub(crate) key: Vec<String>,
    pub(crate) read: ReadOptions,
}

impl Request {
    pub(crate) fn new(options: &ListOptions) -> Result<(Scheme, Self)> {
        let (scheme, format) = options.resolve()?;
        Ok((scheme, Self { format, key: options.key.clone(), read: options.read.clone() }))
    }

    /// Whether `--columns` or `--index-column` uses a name that only a header can have.
    pub(crate) fn names_columns(&self) -> bool {
        let is_numbers = |item: &str| item.split('+').all(|part| part.trim().parse::<usize>().is_ok());
        let index_column = self.read.index_column.iter().filter(|_| index_column::named_field(self).is_none());
        let mut items = self.read.columns.iter().chain(index_column);
        items.any(|item| !is_numbers(item) && Source::generated(item).is_none())
    }
}

/// A list whose form is known, ready to be read.
pub(crate) struct List<'a> {
    pub(crate) scheme: Scheme,
    pub(crate) request: Request,
    pub(crate) columns: Columns,
    /// The root that a published file states, if it is read as its publisher meant.
    pub(crate) stated_root: Option<B256>,
    /// Where `@row` starts to count: above 0 when the rows are added to a tree.
    pub(crate) first_row: u64,
    pub(crate) may_be_empty: bool,
    pub(crate) body: Body<'a>,
}

pub(crate) fn no_rows() -> Error {
    Error::Input("the list has no rows: check that this is the right file, and that it was saved".into())
}

impl<'a> List<'a> {
    pub(crate) fn new(scheme: Scheme, request: Request, columns: Columns, body: Body<'a>) -> Self {
        Self { scheme, request, columns, stated_root: None, first_row: 0, may_be_empty: false, body }
    }

    /// `None` for JSON.
    pub(crate) fn separator(&self) -> Option<u8> {
        if let Body::Delimited(_, separator) = self.body { Some(separator) } else { None }
    }

    /// Hands every batch to `sink`, in order, and returns the number of rows. Once a row is bad, the rest
    /// are only checked.
    pub(crate) fn read(self, row_limit: u64, events: Events, mut sink: impl FnMut(Batch) -> Result<()>) -> Result<u64> {
        let Self { scheme, request, columns, body, first_row, may_be_empty, .. } = self;
        let format = &request.format;
        for surprise in columns.surprises(&request) {
            events(surprise);
        }

        let mut watch = Watch::new(&request, &columns, &body);
        let mut watched_sink = |batch: Batch| {
            watch.see(&batch)?;
            sink(batch)
        };

        let mut numberer = Numberer::new(&request, &columns, first_row)?;
        let (mut count, mut bad_rows, mut warnings) = (0, BadRows::default(), RowWarnings::default());
        body.encode(&request, &columns, &mut |mut batch, progress| {
            events(progress);
            count += batch.lines.len() as u64;
            warnings.merge(std::mem::take(&mut batch.warnings));
            bad_rows.merge(std::mem::take(&mut batch.bad_rows));
            if bad_rows.count > limits::COUNTED_BAD_ROWS {
                events(Event::Note("stopped reading, so there may be more bad rows than are counted".into()));
                return Err(std::mem::take(&mut bad_rows).into());
            }
            if count > row_limit {
                return Err(too_many_rows(row_limit));
            }
            if bad_rows.count == 0 {
                numberer.push(batch, &mut watched_sink)?;
            }
            Ok(())
        })?;
        if bad_rows.count > 0 {
            return Err(bad_rows.into());
        }
        numberer.finish(&mut watched_sink)?;

        watch.finish(events)?;
        warnings.events().chain(warnings::of_recipe(scheme, format)).for_each(events);
        if count == 0 && !may_be_empty { Err(no_rows()) } else { Ok(count) }
    }
}

/// What a file says of itself, or what its root and proofs show.
#[derive(Clone)]
pub(crate) struct Published {
    pub(crate) options: ListOptions,
    /// What those come to.
    pub(crate) scheme: Scheme,
    pub(crate) format: LeafFormat,
    pub(crate) root: Option<B256>,
}

impl Published {
    pub(crate) fn new(options: ListOptions, root: Option<B256>) -> Result<Self> {
        let (scheme, format) = options.resolve()?;
        Ok(Self { options, scheme, format, root })
    }
}

fn too_many_rows(limit: u64) -> Error {
    Error::Input(format!("the list is past the limit of {limit} rows: raise it with --max-rows, or split the list"))
}
