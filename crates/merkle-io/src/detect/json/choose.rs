//! Picks the one table that a list's options are meant for, or says that there are several.

use super::{find::find_in, published, shape, table::Table};
use crate::{
    abi::Type,
    error::{Error, Result},
    event::{Event, Events},
    limits::keep_reported,
    names,
    read::{
        Body, Document, Encoder, Entry, Json, JsonPath, JsonRow, Layout, List, ListOptions, Place, Source, Step, Top,
        no_rows, shell_word,
    },
};

/// How well options suit a table's first row.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    None,
    /// It has the columns. A mistyped value must not make another table look likelier.
    Columns,
    Values,
}

pub(crate) fn choose<'a>(document: &'a Document, options: &ListOptions, events: Events) -> Result<Table<'a>> {
    let top = document.top()?;
    if let Some(table) = batch_of_one(document, &top, options) {
        return Ok(table);
    }
    let rows = options.read.rows.as_deref();
    let plain = if rows.is_none() { plain(document, &top, options) } else { None };
    if let Some(plain) = plain.filter(|plain| fit(plain, options) == Fit::Values) {
        warn_of_rows_inside(document, top, &plain, options, events);
        return Ok(plain);
    }

    let is_array = top.only.is_none_or(|only| only.is_array());
    let mut tables = match find_in(document, top, rows) {
        Ok(contents) => contents.tables,
        // The rows of a simple list say best what is wrong with them.
        Err(_) if is_array && rows.is_none() => Vec::new(),
        Err(error) => return Err(error),
    };
    if rows.is_none()
        && tables.iter().all(|table| table.is_plain)
        && let Some(plain) = self::plain(document, &document.top()?, options)
    {
        return Ok(plain);
    }

    let has_others = tables.len() > 1;
    if has_others {
        let (fitting, others): (Vec<Table>, Vec<Table>) =
            tables.into_iter().partition(|table| fit(table, options) > Fit::None);
        tables = if fitting.is_empty() { others } else { fitting };
    }
    if tables.len() > 1 {
        return Err(several_tables(tables.iter().map(|table| (&table.path, table.rows.len()))));
    }

    let table = tables.pop().ok_or_else(no_rows)?;
    if has_others {
        events(Event::Note(format!(
            "read the rows at {}, as no others have these columns; --rows picks another place",
            table.path
        )));
    } else if rows.is_none() && table.declared.is_none() {
        events(Event::Note(format!("read the rows at {}", table.path)));
    }
    Ok(table)
}

/// A document's one value, if it has the index column. It is then a single event, and is read as one line among
/// several would be: no search may take the arrays inside it, such as its topics, for the rows.
fn batch_of_one<'a>(document: &'a Document, top: &Top<'a>, options: &ListOptions) -> Option<Table<'a>> {
    let index_column = options.read.index_column.as_ref().filter(|_| options.read.rows.is_none())?;
    let value = top.only.filter(|_| !top.entries.iter().any(shape::is_data_key))?;
    let mut row = JsonRow::new(Entry { key: None, value }, &None);
    row.line = document.line_of(value);
    Some(Table::of_lines(row)).filter(|table| Layout::has_value(table, index_column))
}

/// A token's address and its supply can pass for a row, with the real rows inside it.
fn warn_of_rows_inside<'a>(
    document: &'a Document,
    mut top: Top<'a>,
    plain: &Table,
    options: &ListOptions,
    events: Events,
) {
    if !plain.is_lone_row() {
        top.entries.truncate(1);
    }
    let Ok(contents) = find_in(document, top, None) else { return };
    let is_rival = |table: &&Table| {
        table.path != plain.path && fit(table, options) == Fit::Values && !borrows_columns(table, options)
    };
    if let Some(Table { path, .. }) = contents.tables.iter().find(is_rival) {
        events(Event::Warning(format!(
            "read the top of the document, though the rows at {path} have these columns too: --rows picks them"
        )));
    }
}

/// Whether some field comes from around a table's rows.
fn borrows_columns(table: &Table, options: &ListOptions) -> bool {
    let Ok(List { body: Body::Document(_, layout), columns, .. }) = List::of_table(table, options, &mut |_| {}) else {
        return false;
    };
    columns.used().any(|column| matches!(layout.headings[column].place, Place::Outer { .. }))
}

pub(crate) fn several_tables<'t>(tables: impl Iterator<Item = (&'t JsonPath, usize)>) -> Error {
    let mut places: Vec<String> =
        tables.map(|(path, rows)| format!("--rows {} ({rows} rows)", shell_word(&path.to_string()))).collect();
    let count = places.len();
    keep_reported(&mut places);
    Error::Options(format!("the document has rows in {count} places: choose one with\n  {}", places.join("\n  ")))
}

fn fit(table: &Table, options: &ListOptions) -> Fit {
    let Ok(list) = List::published(table, table.declared.as_ref(), options, &mut |_| {}) else { return Fit::None };
    let Body::Document([first, ..], layout) = &list.body else { return Fit::None };
    let Some(cells) = layout.cells(first, &list.columns, |_| {}).ok().filter(|cells| list.columns.fits(cells)) else {
        return Fit::None;
    };
    let encoder = Encoder::new(&list.request, &list.columns);
    let reads = |field| encoder.reads(field, field, &cells);
    if (0..list.request.format.fields.len()).all(reads) { Fit::Values } else { Fit::Columns }
}

/// The document as a simple list: an array of rows, a map from keys to values, or a single row. `None` if a root
/// stands among its rows, or if it is a dump.
pub(crate) fn plain<'a>(document: &'a Document, top: &Top<'a>, options: &ListOptions) -> Option<Table<'a>> {
    let lone_row = top.only.filter(|&only| is_one_row(document, only, &top.entries, options));
    let states_root =
        |entry: &Entry| entry.key.is_some() && entry.value.hash().is_some() && names::is_root(&entry.name());
    let is_mixed = top.entries.iter().any(states_root) && top.entries.iter().any(shape::is_data_key);
    if published::is_dump(&top.entries) {
        return None;
    }

    let (path, entries) = match lone_row {
        Some(value) => (JsonPath::default(), vec![Entry { key: None, value }]),
        None if is_mixed => return None,
        None => (JsonPath(vec![Step::Each]), top.entries.clone()),
    };
    let mut rows: Vec<JsonRow> = entries.into_iter().map(|entry| JsonRow::new(entry, &None)).collect();
    document.locate(&mut rows);
    Some(Table::plain(path, rows))
}

/// Whether a document's one value is a row, rather than the list.
fn is_one_row(document: &Document, only: Json, entries: &[Entry], options: &ListOptions) -> bool {
    let fields = options.types.as_ref().map_or(&[][..], |types| &types.0);
    let columns = &options.read.columns;
    if only.is_array() {
        let is_line = document.is_named_lines && fields.first().is_some_and(|first| first.ty.is_nested());
        let generated = columns.iter().filter(|item| Source::generated(item).is_some()).count();
        let starts_with_scalar = entries.first().is_some_and(|first| !first.value.is_container());
        return is_line || fields.len() > generated + 1 && starts_with_scalar;
    }
    let keys_are_strings = fields.first().is_some_and(|key| key.ty == Type::String) && columns.is_empty();
    let has_names = !entries.is_empty() && !entries.iter().any(shape::is_data_key);
    document.is_named_lines || !keys_are_strings && has_names
}
