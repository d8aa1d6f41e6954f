//! Turns rows of cells into encoded rows and leaves, a block at a time.

use alloy_primitives::B256;
use memchr::memchr2;

use super::columns::Columns;
use crate::{
    abi::{Cell, Field, Form, MixedCase, Type},
    error::BadRow,
    limits::REPORTED,
    row::{LeafFormat, Rows},
};

/// Consecutive rows of a list.
#[derive(Default)]
pub(crate) struct Batch {
    /// `abi.encode` of each row.
    pub(crate) rows: Rows,
    pub(crate) lines: Vec<u64>,
    pub(crate) leaves: Vec<B256>,
    pub(super) doubts: Doubts,
    pub(super) bad_rows: BadRows,
}

/// The first line with each thing that is valid, but is more often a mistake.
#[derive(Clone, Copy, Default)]
pub(super) struct Doubts {
    spaced_string: Option<u64>,
    row_in_quotes: Option<u64>,
}

impl Doubts {
    pub(super) fn or(self, later: Self) -> Self {
        Self {
            spaced_string: self.spaced_string.or(later.spaced_string),
            row_in_quotes: self.row_in_quotes.or(later.row_in_quotes),
        }
    }

    pub(super) fn warnings(self) -> impl Iterator<Item = String> {
        let spaces = self.spaced_string.map(|line| {
            format!("strings keep the spaces around them, which change their leaf; the first is on line {line}")
        });
        let quotes = self.row_in_quotes.map(|line| {
            format!(
                "a quoted cell that starts on line {line} holds a line that reads as a row, and is not one. \
                 If that quote is a stray, rows are missing from the tree: remove it"
            )
        });
        spaces.into_iter().chain(quotes)
    }
}

#[derive(Default)]
pub(super) struct BadRows {
    pub(super) first: Vec<BadRow>,
    pub(super) count: u64,
}

impl BadRows {
    /// `describe` gives the column and the message, and is called only for rows that will be shown.
    pub(super) fn add(&mut self, line: u64, describe: impl FnOnce() -> (Option<String>, String)) {
        self.count += 1;
        if self.first.len() < REPORTED {
            let (column, message) = describe();
            self.first.push(BadRow { line, column, message });
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.count += other.count;
        self.first.extend(other.first);
        self.first.sort_by_key(|row| row.line);
        self.first.truncate(REPORTED);
    }
}

pub(super) struct Encoder<'a> {
    format: &'a LeafFormat,
    columns: &'a Columns,
    mixed: MixedCase,
    batch: Batch,
}

impl<'a> Encoder<'a> {
    pub(super) fn new(format: &'a LeafFormat, columns: &'a Columns) -> Self {
        Self { format, columns, mixed: MixedCase::default(), batch: Batch::default() }
    }

    pub(super) fn refuse(&mut self, line: u64, message: impl Into<String>) {
        self.batch.bad_rows.add(line, || (None, message.into()));
    }

    /// Adds a record of delimited text, unless it is blank.
    pub(super) fn push_record(&mut self, line: u64, cells: &[Cell], separator: u8) {
        if cells.iter().any(|cell| cell.form == Form::Quoted && self.holds_row(&cell.text, separator)) {
            self.batch.doubts.row_in_quotes.get_or_insert(line);
        }
        if !cells.iter().all(Cell::is_blank) {
            return self.push(line, cells);
        }
        // Where every field is a string, spaces and empty quotes can be values.
        if self.format.is_all_strings() {
            if cells.iter().any(|cell| cell.form == Form::Quoted) {
                self.push(line, cells);
            } else if cells.iter().any(|cell| !cell.text.is_empty()) {
                self.refuse(line, "the row holds only spaces: quote them if they are a value, or remove them");
            }
        }
    }

    /// Two stray quotes, such as ditto marks in a column of notes, make one cell of all the rows between them.
    fn holds_row(&self, text: &[u8], separator: u8) -> bool {
        let is_row = |line: &[u8]| {
            let cells: Vec<Cell> = line.split(|&byte| byte == separator).map(Cell::plain).collect();
            let reads = |((field, &pick), &decimals): ((&Field, &usize), _)| {
                cells.get(pick).is_some_and(|cell| field.ty.reads(cell, decimals))
            };
            cells.len() > 1
                && self.format.fields.iter().zip(&self.columns.picks).zip(&self.columns.rules.decimals).all(reads)
        };
        memchr2(b'\n', b'\r', text).is_some() && text.split(|byte| b"\r\n".contains(byte)).any(is_row)
    }

    pub(super) fn push(&mut self, line: u64, cells: &[Cell]) {
        let Self { format, columns, mixed, batch } = self;
        if !columns.fits(cells) {
            return batch.bad_rows.add(line, || {
                let (column, message) = columns.misfit(cells.len(), format.has_values());
                (Some(column), message)
            });
        }
        let (bytes, addresses) = (batch.rows.bytes.len(), mixed.addresses.len());
        mixed.row = batch.lines.len();
        match format.encode(|field| &cells[columns.picks[field]], &columns.rules.decimals, mixed, &mut batch.rows.bytes)
        {
            Ok(()) => {
                batch.rows.ends.push(batch.rows.bytes.len());
                batch.lines.push(line);
                let is_spaced = |(field, &pick): (&Field, &usize)| {
                    matches!(field.ty, Type::String) && cells[pick].trimmed() != &*cells[pick].text
                };
                if format.fields.iter().zip(&columns.picks).any(is_spaced) {
                    batch.doubts.spaced_string.get_or_insert(line);
                }
            }
            Err((field, refusal)) => {
                batch.rows.bytes.truncate(bytes);
                mixed.addresses.truncate(addresses);
                let hint = || {
                    if is_swapped(format, columns, cells, field) {
                        ". If the columns are in another order, use --columns"
                    } else {
                        ""
                    }
                };
                batch.bad_rows.add(line, || (Some(columns.describe(field)), format!("{refusal}{}", hint())));
            }
        }
    }

    pub(super) fn finish(self) -> Batch {
        let Self { format, columns, mixed, mut batch } = self;
        let (mut mistyped, mut last_row) = (BadRows::default(), None);
        for (address, refusal) in mixed.wrong_checksums() {
            if last_row.replace(address.row) != Some(address.row) {
                mistyped.add(batch.lines[address.row], || (Some(columns.describe(address.field)), refusal.to_string()));
            }
        }
        batch.bad_rows.merge(mistyped);
        if batch.bad_rows.count == 0 {
            batch.leaves = format.leaves(&batch.rows.iter().collect::<Vec<_>>());
        }
        batch
    }
}

/// Whether a field that was refused and another would each read the other's cell.
fn is_swapped(format: &LeafFormat, columns: &Columns, cells: &[Cell], refused: usize) -> bool {
    let reads = |field: usize, other: usize| {
        format.fields[field].ty.reads(&cells[columns.picks[other]], columns.rules.decimals[field])
    };
    (0..format.fields.len()).any(|other| other != refused && reads(refused, other) && reads(other, refused))
}
