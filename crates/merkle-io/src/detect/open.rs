//! Finds out what form a list has, and sets up its reader.

use super::{
    dialect,
    json::{
        choose::choose,
        syntax::{Syntax, syntax},
        table::Table,
    },
};
use crate::{
    error::{Error, Result},
    event::Events,
    read::{Body, Columns, Document, Layout, List, ListOptions, Published, Request, Text, json_lines, no_rows},
};

/// Whether the text is JSON that `options` do not say how to hash, and so has to be read whole.
pub(crate) fn needs_recipe(text: &mut Text, options: &ListOptions) -> Result<bool> {
    text.read_ahead(dialect::SAMPLE_ROWS)?;
    Ok(match syntax(&text.buffer)? {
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
    let syntax = syntax(&text.buffer)?;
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
    let first = json_lines(&text.buffer, 1).next().and_then(Result::ok).ok_or_else(no_rows)?;
    let (layout, columns) = Layout::detect(&Table::of_lines(first.clone()), &mut request, events)?;
    if layout.has_header_row {
        let header_end = first.value.text().as_bytes().as_ptr_range().end.addr() - text.buffer.as_ptr().addr();
        text.take(header_end);
    }
    then(List::new(scheme, request, columns, Body::JsonLines(text, layout)), events)
}

pub(super) fn open_document<T>(
    document: &Document,
    options: &ListOptions,
    events: Events,
    then: impl FnOnce(List, Events) -> Result<T>,
) -> Result<T> {
    let table = choose(document, options, events)?;
    then(List::published(&table, table.declared.as_ref(), options, events)?, events)
}

impl<'a> List<'a> {
    pub(super) fn of_table(table: &'a Table<'a>, options: &ListOptions, events: Events) -> Result<Self> {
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
    pub(super) fn published(
        table: &'a Table<'a>,
        own: Option<&Published>,
        given: &ListOptions,
        events: Events,
    ) -> Result<Self> {
        let Some(own) = own.filter(|own| table.dump.is_some() || own.options.has_room_for(given)) else {
            return Self::of_table(table, given, events);
        };
        let list = Self::of_table(table, &own.options.under(given), events)?;
        let is_as_published = list.scheme == own.scheme && list.request.format.encoding() == own.format.encoding();
        Ok(Self { stated_root: own.root.filter(|_| is_as_published), ..list })
    }
}
