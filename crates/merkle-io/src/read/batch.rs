//! Turns rows of cells into encoded rows and leaves, a block at a time.

use std::ops::Range;

use alloy_primitives::{B256, U256};
use memchr::memchr2;

use super::{
    columns::Columns,
    json::value::Json,
    list::Request,
    order::{is_numbered, sort_key},
    warnings::{RowWarning, RowWarnings},
};
use crate::{
    abi::{Cell, Context, Form, Type, WordType, could_be_thousands},
    error::{BadRow, Error},
    limits::REPORTED,
    names::Meaning,
    row::{LeafFormat, Rows},
};

/// Consecutive rows of a list.
#[derive(Default)]
pub(crate) struct Batch {
    /// `abi.encode` of each row.
    pub(crate) rows: Rows,
    pub(crate) lines: Vec<u64>,
    pub(crate) leaves: Vec<B256>,
    /// Each row's index in the tree. Empty without `--index-column`.
    pub(crate) indices: Vec<u64>,
    /// If the columns ask: the [span](Json::position) of each JSON value that was read.
    pub(crate) spans: Vec<Range<usize>>,
    /// Row by row, one for each column of `--sort-by`.
    pub(super) sort_keys: Vec<U256>,
    pub(super) warnings: RowWarnings,
    pub(super) bad_rows: BadRows,
}

impl Batch {
    pub(super) fn hash(&mut self, format: &LeafFormat) {
        self.leaves = format.leaves(&self.rows);
    }
}

#[derive(Default)]
pub(super) struct BadRows {
    first: Vec<BadRow>,
    pub(super) count: u64,
}

impl BadRows {
    /// `describe` gives the column and the message, and is called only for rows that will be shown.
    fn add(&mut self, line: u64, describe: impl FnOnce() -> (Option<String>, String)) {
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

impl From<BadRows> for Error {
    fn from(BadRows { first, count }: BadRows) -> Self {
        Self::BadRows { first, count }
    }
}

pub(crate) struct Encoder<'a> {
    format: &'a LeafFormat,
    columns: &'a Columns,
    /// The key, if it is an address, and the amounts that go to it.
    payee: Option<usize>,
    amounts: Vec<usize>,
    /// The fields whose spelling can draw a warning: strings, and scaled numbers.
    spelled: Vec<usize>,
    context: Context,
    batch: Batch,
}

impl<'a> Encoder<'a> {
    pub(crate) fn new(request: &'a Request, columns: &'a Columns) -> Self {
        let (format, rules) = (&request.format, &columns.rules);
        let payee = Some(rules.key[0]).filter(|&key| format.fields[key].ty.is_account());
        let fields = 0..format.fields.len();
        let amounts = fields
            .clone()
            .filter(|&field| payee.is_some() && rules.meaning(format, field) == Meaning::Amount)
            .collect();
        let is_spelled = |&field: &usize| {
            format.fields[field].ty == Type::String
                || rules.decimals[field].is_some() && request.read.decimal_mark.is_none()
        };
        let (spelled, context) = (fields.filter(is_spelled).collect(), Context::new(request.read.style()));
        Self { format, columns, payee, amounts, spelled, context, batch: Batch::default() }
    }

    pub(super) fn refuse(&mut self, line: u64, message: impl Into<String>) {
        self.batch.bad_rows.add(line, || (None, message.into()));
    }

    pub(super) fn warn(&mut self, warning: RowWarning, line: u64) {
        self.batch.warnings.note(warning, line);
    }

    pub(super) fn note_read(&mut self, value: Json) {
        if self.columns.keeps_spans {
            self.batch.spans.push(value.span());
        }
    }

    /// Adds a record of delimited text, unless it is blank.
    pub(super) fn push_record(&mut self, line: u64, cells: &[Cell], separator: u8) {
        if cells.iter().any(|cell| cell.form == Form::Quoted && self.holds_row(&cell.text, separator)) {
            self.warn(RowWarning::RowInQuotes, line);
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
            cells.len() > 1
                && self.columns.used().all(|column| column < cells.len())
                && (0..self.format.fields.len()).all(|field| self.reads(field, field, &cells))
        };
        memchr2(b'\n', b'\r', text).is_some() && text.split(|byte| b"\r\n".contains(byte)).any(is_row)
    }

    /// Whether the type of `field` reads the cell that a row has for the field `of`.
    pub(crate) fn reads(&self, field: usize, of: usize, cells: &[Cell]) -> bool {
        let joined = self.columns.join(self.format, cells, self.context.style);
        let cell = self.columns.cell(of, cells, &joined);
        self.format.fields[field].ty.reads_in(self.context.style, cell, self.columns.rules.decimals[field])
    }

    pub(super) fn push(&mut self, line: u64, cells: &[Cell]) {
        let Self { format, columns, context, batch, .. } = self;
        if !columns.fits(cells) {
            return batch.bad_rows.add(line, || {
                let (column, message) = columns.misfit(cells.len(), format.has_values());
                (Some(column), message)
            });
        }
        let (start, addresses) = (batch.rows.bytes.len(), context.addresses.len());
        context.row = batch.lines.len();
        let joined = columns.join(format, cells, context.style);
        let encoded = format.encode(
            |field| columns.cell(field, cells, &joined),
            &columns.rules.decimals,
            context,
            &mut batch.rows.bytes,
        );
        if let Err((field, refusal)) = encoded {
            batch.rows.bytes.truncate(start);
            context.addresses.truncate(addresses);
            let mut bad_rows = std::mem::take(&mut batch.bad_rows);
            let message = || format!("{refusal}{}", self.hint(cells, field));
            bad_rows.add(line, || (Some(self.columns.describe(field)), message()));
            self.batch.bad_rows = bad_rows;
            return;
        }
        batch.rows.ends.push(batch.rows.bytes.len());
        batch.lines.push(line);

        for &column in &columns.sort_by {
            match sort_key(&cells[column]) {
                Ok(key) => batch.sort_keys.push(key),
                Err(cause) => {
                    batch.bad_rows.add(line, || (Some((column + 1).to_string()), format!("--sort-by: {cause}")))
                }
            }
        }
        if let Some(column) = columns.index {
            match WordType::Uint(64).parse(&cells[column].text, None, &mut Context::new(self.context.style)) {
                Ok(word) => batch.indices.push(U256::from_be_bytes(word.0).to()),
                Err(cause) => {
                    batch.bad_rows.add(line, || (Some((column + 1).to_string()), format!("--index-column: {cause}")))
                }
            }
        }
        self.note_warnings(line, cells, &joined, start);
    }

    /// Whether a field that was refused and another would each read the other's cell.
    fn hint(&self, cells: &[Cell], refused: usize) -> &'static str {
        let reads = |field: usize, other: usize| self.reads(field, other, cells);
        let is_swapped = (0..self.format.fields.len())
            .any(|other| other != refused && reads(refused, other) && reads(other, refused));
        if is_swapped { ". If the columns are in another order, use --columns" } else { "" }
    }

    fn note_warnings(&mut self, line: u64, cells: &[Cell], joined: &[Cell], row_start: usize) {
        let Batch { rows, warnings, .. } = &mut self.batch;
        let is_zero = |&field: &usize| self.format.key(field, &rows.bytes[row_start..]).is_zero();
        if self.payee.as_ref().is_some_and(is_zero) {
            warnings.note(RowWarning::ZeroAddress, line);
        }
        if !self.amounts.is_empty() && self.amounts.iter().all(is_zero) {
            warnings.note(RowWarning::ZeroAmount, line);
        }
        for &field in &self.spelled {
            let cell = self.columns.cell(field, cells, joined);
            if self.format.fields[field].ty == Type::String {
                if cell.trimmed() != &*cell.text {
                    warnings.note(RowWarning::SpacedString, line);
                }
            } else if cell.form != Form::Json && could_be_thousands(cell.trimmed()) {
                warnings.note(RowWarning::Thousands(field), line);
            } else if cell.text.contains(&b'.') {
                warnings.note(RowWarning::DecimalPoint(field), line);
            }
        }
    }

    pub(super) fn finish(self) -> Batch {
        let Self { format, columns, context, mut batch, .. } = self;
        let (mut mistyped, mut last_row) = (BadRows::default(), None);
        for (address, refusal) in context.wrong_checksums() {
            let line = batch.lines[address.row];
            if last_row.replace(address.row) == Some(address.row) {
                continue;
            }
            if context.style.is_lenient {
                batch.warnings.note(RowWarning::WrongChecksum, line);
            } else {
                mistyped.add(line, || (Some(columns.describe(address.field)), refusal.to_string()));
            }
        }
        if let Some(row) = context.row_with_numeric_bool
            && let Some(&line) = batch.lines.get(row)
        {
            batch.warnings.note(RowWarning::NumericBool, line);
        }
        batch.bad_rows.merge(mistyped);
        if batch.bad_rows.count == 0 && !is_numbered(columns) {
            batch.hash(format);
        }
        batch
    }
}
