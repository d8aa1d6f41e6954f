//! The top of a list whose types are not known.

use super::{
    Document, Published, Text,
    columns::locate,
    dialect::{SAMPLE_ROWS, Sample},
    header::{Record, is_name},
    json::{self, JsonRow, Syntax},
    json_lines, no_rows,
};
use crate::{abi::Types, error::Result, list::ListOptions};

pub(crate) enum Sampled {
    /// A published file says what they are.
    Types(Types),
    /// Each column that is asked for: its number from 1, and its first cells of data.
    Columns(Vec<(usize, Vec<Vec<u8>>)>),
}

pub(crate) fn sample_columns(mut text: Text, options: &ListOptions) -> Result<Sampled> {
    text.read_ahead(SAMPLE_ROWS)?;
    match json::syntax(&text.buffer) {
        Syntax::Delimited => by_column(&Sample::without_types(&mut text).records, None, options),
        Syntax::JsonLines => from_json(json_lines(&text.buffer, 1).flatten(), options),
        Syntax::JsonDocument => {
            let document = Document::read(&mut text)?;
            match Published::recognise(&document)? {
                Some(published) => Ok(Sampled::Types(published.options.types.unwrap_or_default())),
                None => from_json(document.rows(options)?.into_iter(), options),
            }
        }
    }
}

fn from_json<'a>(rows: impl Iterator<Item = JsonRow<'a>>, options: &ListOptions) -> Result<Sampled> {
    let parts: Vec<_> = rows.take(SAMPLE_ROWS).filter_map(|row| row.parts(false).ok()).collect();
    let names = parts.first().and_then(|first| first.names.clone());
    let records: Vec<_> = parts.into_iter().filter(|parts| parts.names == names).map(|parts| parts.record).collect();
    by_column(&records, names, options)
}

fn by_column(records: &[Record], names: Option<Vec<String>>, options: &ListOptions) -> Result<Sampled> {
    let last = records.last().ok_or_else(no_rows)?;
    // Data starts at the first row that has values, rather than names, wherever the last row does.
    let has_value = |record: &Record, column: usize| {
        record.cells.get(column).is_some_and(|cell| !cell.is_blank() && !is_name(cell.trimmed()))
    };
    let is_data =
        |record: &Record| (0..last.width()).any(|column| has_value(last, column) && has_value(record, column));
    let start = records.iter().position(|record| record.width() >= last.width() && is_data(record)).unwrap_or(0);
    let names = names
        .or_else(|| start.checked_sub(1).or(options.read.header.then_some(0)).map(|header| records[header].names()));

    let picks: Vec<usize> = match &options.read.columns[..] {
        [] => (0..last.width()).collect(),
        wanted => wanted.iter().map(|column| locate("--columns", column, names.as_deref())).collect::<Result<_>>()?,
    };
    let cells = |column: usize| {
        records[start..].iter().filter_map(|row| Some(row.cells.get(column)?.trimmed().to_vec())).collect()
    };
    Ok(Sampled::Columns(picks.into_iter().map(|column| (column + 1, cells(column))).collect()))
}
