//! Reads a list, in any of its forms, into batches of encoded rows and their leaves.
//!
//! ```text
//! bytes ─ decode ─ text ─┬─ dialect, csv ─┬─ columns ─ batch ─ order ─> List, when the types are known
//!                        └─ json ─────────┴─────────────────────────> Sheet, when they are not
//! ```

mod batch;
mod body;
mod columns;
mod csv;
mod decode;
mod dialect;
mod doubts;
mod header;
mod index_column;
mod joined;
mod json;
mod loaded;
mod options;
mod order;
mod recipe;
mod sheet;
mod source;
mod text;
mod watch;

use alloy_primitives::B256;
use merkle_core::Scheme;

use crate::{
    error::{Error, Result},
    event::{Event, Events},
    limits,
    row::LeafFormat,
};
use batch::BadRows;
pub(crate) use batch::Batch;
use body::Body;
pub(crate) use columns::Columns;
use doubts::Doubts;
pub(crate) use header::is_name;
pub(crate) use json::{Document, Dump, Fact, Json, Path as JsonPath, Step, is_uniform, several_tables};
use json::{Layout, Syntax, Table};
pub(crate) use loaded::{Book, Loaded, Written};
pub(crate) use options::shell_word;
pub use options::{ListOptions, ReadOptions};
use order::Numberer;
pub(crate) use order::sort_key;
pub(crate) use recipe::{LeafField, Recipe, named};
pub(crate) use sheet::{Extent, Origin, Sheet, addresses};
pub(crate) use source::{Source, group_members, member_count, parse_scale};
pub(crate) use text::{Block, TREE_FILE_MAGIC, Text, not_utf8};

pub(crate) use watch::WATCHED_ROWS;
use watch::Watch;

/// What the reader is asked to find in each row.
pub(crate) struct Request {
    pub(crate) format: LeafFormat,
    pub(crate) key: Vec<String>,
    pub(crate) read: ReadOptions,
}

impl Request {
    fn new(options: &ListOptions) -> Result<(Scheme, Self)> {
        let (scheme, format) = options.resolve()?;
        Ok((scheme, Self { format, key: options.key.clone(), read: options.read.clone() }))
    }

    /// Whether `--columns` or `--index-column` uses a name that only a header can have.
    fn names_columns(&self) -> bool {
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
    body: Body<'a>,
}

/// Whether the text is JSON that `options` do not say how to hash, and so has to be read whole.
pub(crate) fn needs_recipe(text: &mut Text, options: &ListOptions) -> Result<bool> {
    text.read_ahead(dialect::SAMPLE_ROWS)?;
    Ok(match json::syntax(&text.buffer)? {
        Syntax::Delimited => false,
        Syntax::JsonLines => options.scheme.is_none(),
        Syntax::JsonDocument => options.scheme.is_none() || options.types.is_none(),
    })
}

/// Whether the text has nothing at all, or only an empty JSON array.
pub(crate) fn is_blank(text: &mut Text) -> Result<bool> {
    text.read_ahead(dialect::SAMPLE_ROWS)?;
    Ok(text.ended && matches!(text.buffer.trim_ascii(), b"" | b"[]"))
}

/// Finds out what `text` is, and hands the list to `then`.
pub(crate) fn open<T>(
    mut text: Text,
    options: &ListOptions,
    events: Events,
    then: impl FnOnce(List, Events) -> Result<T>,
) -> Result<T> {
    text.read_ahead(dialect::SAMPLE_ROWS)?;
    let syntax = json::syntax(&text.buffer)?;
    if syntax == Syntax::JsonDocument || syntax == Syntax::JsonLines && options.read.rows.is_some() {
        return open_document(&Document::read(&mut text)?, options, events, then);
    }
    if options.read.rows.is_some() {
        return Err(Error::Options("--rows finds the rows of a JSON document, but this list is not JSON".into()));
    }

    let (scheme, mut request) = Request::new(options)?;
    if syntax == Syntax::Delimited {
        let (separator, columns) = dialect::detect(&mut text, &request, events)?;
        return then(List::new(scheme, request, columns, Body::Delimited(text, separator)), events);
    }
    let first = json::json_lines(&text.buffer, 1).next().and_then(Result::ok).ok_or_else(no_rows)?;
    let (layout, columns) = Layout::detect(&Table::of_lines(first.clone()), &mut request, events)?;
    if layout.has_header_row {
        let header_end = first.value.text().as_bytes().as_ptr_range().end.addr() - text.buffer.as_ptr().addr();
        text.take(header_end);
    }
    then(List::new(scheme, request, columns, Body::JsonLines(text, layout)), events)
}

fn open_document<T>(
    document: &Document,
    options: &ListOptions,
    events: Events,
    then: impl FnOnce(List, Events) -> Result<T>,
) -> Result<T> {
    let table = json::choose(document, options, events)?;
    then(List::published(&table, table.declared.as_ref(), options, events)?, events)
}

fn no_rows() -> Error {
    Error::Input("the list has no rows: check that this is the right file, and that it was saved".into())
}

impl<'a> List<'a> {
    fn new(scheme: Scheme, request: Request, columns: Columns, body: Body<'a>) -> Self {
        Self { scheme, request, columns, stated_root: None, first_row: 0, may_be_empty: false, body }
    }

    fn of_table(table: &'a Table<'a>, options: &ListOptions, events: Events) -> Result<Self> {
        let (scheme, mut request) = Request::new(options)?;
        if table.dump.is_some() {
            // It is read as its library hashed it.
            (request.read.header, request.read.no_header, request.read.lenient) = (false, true, true);
        }
        if table.rows.is_empty() {
            let columns = Columns::new(&request, None, &[]).map_err(|_| no_rows())?;
            return Ok(Self::new(scheme, request, columns, Body::Empty));
        }
        let (layout, columns) = Layout::detect(table, &mut request, events)?;
        let rows = &table.rows[usize::from(layout.has_header_row)..];
        Ok(Self::new(scheme, request, columns, Body::Document(rows, layout)))
    }

    /// Under the file's own recipe, if it has one, but for the options that are given.
    fn published(table: &'a Table<'a>, own: Option<&Published>, given: &ListOptions, events: Events) -> Result<Self> {
        let Some(own) = own.filter(|own| table.dump.is_some() || own.options.has_room_for(given)) else {
            return Self::of_table(table, given, events);
        };
        let list = Self::of_table(table, &own.options.under(given), events)?;
        let is_as_published = list.scheme == own.scheme && list.request.format.encoding() == own.format.encoding();
        Ok(Self { stated_root: own.root.filter(|_| is_as_published), ..list })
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
        let (mut count, mut bad_rows, mut doubts) = (0, BadRows::default(), Doubts::default());
        body.encode(&request, &columns, &mut |mut batch, progress| {
            events(progress);
            count += batch.lines.len() as u64;
            doubts.merge(std::mem::take(&mut batch.doubts));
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
        doubts.warnings().chain(doubts::of_recipe(scheme, format)).for_each(events);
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
