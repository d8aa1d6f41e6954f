//! Works out, from the top of a delimited list, its separator and where its data starts.

use super::header::{self, is_number};
use crate::{
    abi::{Cell, DecimalMark, Style, Type, WordType},
    error::{Error, Result},
    event::Events,
    read::{Columns, Record, Records, Request, Source, Text, member_count, no_rows, whole_records},
};

/// How many rows the guesses rest on.
pub(super) const SAMPLE_ROWS: usize = 50;
const SEPARATORS: [u8; 3] = [b',', b';', b'\t'];

/// The first rows that are not blank, as one separator splits them.
pub(super) struct Sample<'a> {
    pub(super) records: Vec<Record<'a>>,
    pub(super) separator: u8,
    /// Where each record ends.
    ends: Vec<usize>,
}

impl<'a> Sample<'a> {
    fn new(text: &'a Text, separator: u8) -> Self {
        let length = if text.ended { text.buffer.len() } else { whole_records(&text.buffer, separator) };
        let mut reader = Records { rest: &text.buffer[..length], line: text.line, separator };
        let (mut records, mut ends, mut cells) = (Vec::new(), Vec::new(), Vec::new());
        while let Some((line, fault)) = reader.next(&mut cells).filter(|_| records.len() < SAMPLE_ROWS) {
            if fault.is_some() {
                // It is no title or header. A stand-in value keeps it as data, to be refused there.
                cells = vec![Cell::plain(b"0")];
            }
            if !cells.iter().all(Cell::is_blank) {
                records.push(Record { line, cells: std::mem::take(&mut cells) });
                ends.push(length - reader.rest.len());
            }
        }
        Self { records, separator, ends }
    }

    /// The sample under the separator that splits the most rows, and then gives the most values.
    pub(super) fn without_types(text: &'a mut Text) -> Self {
        let separators = declared_separator(text).map_or(SEPARATORS.to_vec(), |separator| vec![separator]);
        let samples = separators.into_iter().rev().map(|separator| Self::new(text, separator));
        let score = |sample: &Self| {
            let cells = sample.split_rows().flat_map(|record| &record.cells);
            let values =
                cells.filter(|cell| is_number(cell.trimmed()) || Type::Word(WordType::Address).reads(cell, None));
            (sample.split_rows().count(), values.count())
        };
        samples.max_by_key(score).unwrap_or_else(|| Self::new(text, b','))
    }

    fn split_rows(&self) -> impl Iterator<Item = &Record<'a>> {
        self.records.iter().filter(|record| record.cells.len() > 1)
    }

    /// Rows of the right width count most, then cells that can be read, then rows that split at all.
    fn score(&self, request: &Request) -> [usize; 3] {
        let fields = &request.format.fields;
        let most_columns = fields.len() + usize::from(request.read.index_column.is_some());
        let fits = |record: &&Record| match &request.read.columns[..] {
            [] => {
                let is_flat = (record.width()..=record.cells.len()).contains(&member_count(fields));
                is_flat || record.width() <= most_columns && fields.len() <= record.cells.len()
            }
            columns => {
                record.cells.len() >= columns.iter().filter(|column| Source::generated(column).is_none()).count()
            }
        };
        let with_comma = Style { mark: Some(DecimalMark::Comma), ..request.read.style() };
        let is_readable = |cell: &&Cell| {
            let mut typed = fields.iter().filter(|field| field.ty != Type::String);
            // A number with a decimal comma counts, so that the error can name the flag that reads it.
            typed.any(|field| field.ty.reads(cell, None) || field.ty.reads_in(with_comma, cell, Some(18)))
        };
        let fitting = || self.split_rows().filter(fits);
        let readable = fitting().flat_map(|record| &record.cells).filter(is_readable).count();
        [fitting().count(), readable, self.split_rows().count()]
    }
}

/// Takes Excel's `sep=;` line, if the text starts with one.
fn declared_separator(text: &mut Text) -> Option<u8> {
    let line = text.buffer.split(|byte| b"\r\n".contains(byte)).next()?;
    let separator = match line.strip_prefix(b"\"").and_then(|line| line.strip_suffix(b"\"")).unwrap_or(line) {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator] if *separator != b'"' => *separator,
        _ => return None,
    };
    text.take(line.len());
    Some(separator)
}

fn separator(text: &mut Text, request: &Request) -> Result<u8> {
    if let Some(separator) = declared_separator(text) {
        return Ok(separator);
    }
    if request.read.columns.is_empty() && matches!(&request.format.fields[..], [only] if only.ty == Type::String) {
        // Any other would cut a semicolon or a tab off the end of a string.
        return Ok(b',');
    }
    let mut scores = SEPARATORS.map(|separator| (Sample::new(text, separator).score(request), separator));
    scores.sort_by_key(|&(score, _)| std::cmp::Reverse(score));
    let [(best, first), (next, second), _] = scores;
    if best == next && best[0] > 0 && request.format.fields.iter().any(|field| field.ty == Type::String) {
        let (first, second) = (char::from(first), char::from(second));
        return Err(Error::Input(format!(
            "both {first:?} and {second:?} could be the separator: name it in a first line, such as sep={first}"
        )));
    }
    Ok(first)
}

/// The separator and the columns. Leaves `text` at the first row of data.
pub(super) fn detect(text: &mut Text, request: &Request, events: Events) -> Result<(u8, Columns)> {
    let separator = separator(text, request)?;
    let sample = Sample::new(text, separator);
    if sample.records.is_empty() && !text.ended {
        return Err(text.row_too_long());
    }
    if sample.records.is_empty() && request.names_columns() {
        return Err(no_rows());
    }
    let (skipped, names) = header::find(&sample.records, request, events)?;
    let columns = Columns::new(request, names, &sample.records[skipped..])?;
    let length = skipped.checked_sub(1).map_or(0, |last| sample.ends[last]);
    text.take(length);
    Ok((separator, columns))
}
