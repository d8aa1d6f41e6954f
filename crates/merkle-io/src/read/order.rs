//! What depends on a row's place among the others: `--sort-by`, `@row` and `@rank`.

use alloy_primitives::{B256, U256};
use rayon::prelude::*;

use super::{batch::Batch, columns::Columns, list::Request, source::Source};
use crate::{
    abi::{Cell, Context, Refusal, Type, WordType},
    error::{Error, Result, try_extend},
    row::ranks,
};

const ROWS_PER_BATCH: usize = 1 << 13;

/// Whether a leaf has to wait until its row's place is known.
pub(super) fn is_numbered(columns: &Columns) -> bool {
    !columns.sort_by.is_empty() || columns.sources.iter().any(|source| matches!(source, Source::Row | Source::Rank))
}

/// A number or an address, as the number that it sorts by.
pub(crate) fn sort_key(cell: &Cell) -> Result<U256, Refusal> {
    WordType::Uint(256).parse(&cell.text, None, &mut Context::default()).map(B256::into)
}

/// Takes batches in the order of the file, and passes them on complete. Only a rank or a sort holds them back.
pub(super) struct Numberer<'a> {
    request: &'a Request,
    columns: &'a Columns,
    next_row: u64,
    held: Option<Batch>,
}

impl<'a> Numberer<'a> {
    pub(super) fn new(request: &'a Request, columns: &'a Columns, first_row: u64) -> Result<Self> {
        let needs_all_rows = !columns.sort_by.is_empty() || columns.sources.contains(&Source::Rank);
        if needs_all_rows && first_row > 0 {
            return Err(Error::Options(
                "@rank and --sort-by go by the whole list, so they cannot add to a tree".into(),
            ));
        }
        Ok(Self { request, columns, next_row: first_row, held: needs_all_rows.then(Batch::default) })
    }

    pub(super) fn push(&mut self, mut batch: Batch, sink: &mut dyn FnMut(Batch) -> Result<()>) -> Result<()> {
        let Some(held) = &mut self.held else {
            if is_numbered(self.columns) {
                self.number(&mut batch, &[])?;
            }
            return sink(batch);
        };
        held.rows.try_append(&batch.rows)?;
        try_extend(&mut held.spans, batch.spans.into_iter())?;
        try_extend(&mut held.lines, batch.lines.into_iter())?;
        try_extend(&mut held.sort_keys, batch.sort_keys.into_iter())
    }

    pub(super) fn finish(mut self, sink: &mut dyn FnMut(Batch) -> Result<()>) -> Result<()> {
        let Some(mut held) = self.held.take() else { return Ok(()) };
        let mut all_ranks = Vec::new();
        if self.columns.sources.contains(&Source::Rank)
            && let Some(field) = self.columns.ranked_field(self.request)
        {
            all_ranks = ranks(&held.rows.iter().map(|row| self.request.format.key(field, row)).collect::<Vec<_>>());
        }

        let width = self.columns.sort_by.len();
        let mut order: Vec<usize> = (0..held.lines.len()).collect();
        order.par_sort_by_key(|&row| &held.sort_keys[row * width..][..width]);

        for rows in order.chunks(ROWS_PER_BATCH) {
            let (mut batch, mut ranks) = (Batch::default(), Vec::new());
            batch.spans = std::mem::take(&mut held.spans);
            for &row in rows {
                batch.rows.push(held.rows.get(row));
                batch.lines.push(held.lines[row]);
                ranks.extend(all_ranks.get(row));
            }
            self.number(&mut batch, &ranks)?;
            sink(batch)?;
        }
        Ok(())
    }

    fn number(&mut self, batch: &mut Batch, ranks: &[u32]) -> Result<()> {
        let format = &self.request.format;
        for (field, source) in self.columns.sources.iter().enumerate() {
            let numbers: Vec<u64> = match source {
                Source::Row => (self.next_row..).take(batch.lines.len()).collect(),
                Source::Rank => ranks.iter().map(|&rank| rank.into()).collect(),
                _ => continue,
            };
            let ty = &format.fields[field].ty;
            for (row, number) in numbers.into_iter().map(U256::from).enumerate() {
                if !holds(ty, number) {
                    let (item, ty) = (source.item(), ty.describe(false));
                    return Err(Error::Options(format!(
                        "--columns {item} reaches {number}, past {ty}: use a wider type"
                    )));
                }
                let range = batch.rows.range(row);
                format.set_word(field, &mut batch.rows.bytes[range], number.into());
            }
        }
        self.next_row += batch.lines.len() as u64;
        batch.hash(format);
        Ok(())
    }
}

fn holds(ty: &Type, number: U256) -> bool {
    match *ty {
        Type::Word(WordType::Uint(bits)) => number.bit_len() <= bits,
        Type::Word(WordType::Int(bits)) => number.bit_len() < bits,
        _ => false,
    }
}
