//! The rows under a list's header, cut into blocks and encoded on all cores.

use std::cell::Cell as Shared;

use super::{
    batch::{Batch, Encoder},
    columns::Columns,
    csv,
    json::{
        layout::Layout,
        row::{JsonRow, json_lines},
    },
    list::Request,
    text::{Block, Text},
    warnings::RowWarning,
};
use crate::{abi::Cell, error::Result, event::Event, pipeline};

/// About as much work as a block of text.
const DOCUMENT_ROWS_PER_BATCH: usize = 2048;

pub(crate) enum Body<'a> {
    Delimited(Text<'a>, u8),
    JsonLines(Text<'a>, Layout),
    Document(&'a [JsonRow<'a>], Layout),
    Empty,
}

impl Body<'_> {
    pub(super) fn encode(
        self,
        request: &Request,
        columns: &Columns,
        consume: &mut dyn FnMut(Batch, Event) -> Result<()>,
    ) -> Result<()> {
        let progress = Shared::new((0, None));
        let consume = |batch| {
            let (done, total) = progress.get();
            consume(batch, Event::Progress { stage: "reading", done, total })
        };
        let next_block = |text: &mut Text, whole_rows: &dyn Fn(&[u8]) -> usize| {
            let block = text.next_block(whole_rows);
            progress.set((text.done, text.total));
            block
        };

        match self {
            Self::Delimited(mut text, separator) => pipeline::run(
                || next_block(&mut text, &|bytes| csv::whole_records(bytes, separator)),
                |block| encode_delimited(&block, separator, Encoder::new(request, columns)),
                consume,
            ),
            Self::JsonLines(mut text, layout) => pipeline::run(
                || next_block(&mut text, &csv::whole_lines),
                |block| encode_json(json_lines(&block.bytes, block.line), &layout, request, columns),
                consume,
            ),
            Self::Document(rows, layout) => {
                let mut chunks = rows.chunks(DOCUMENT_ROWS_PER_BATCH);
                let total = chunks.len() as u64;
                let next_chunk = || {
                    let chunk = chunks.next();
                    progress.set((total - chunks.len() as u64, Some(total)));
                    Ok(chunk)
                };
                pipeline::run(
                    next_chunk,
                    |chunk| encode_json(chunk.iter().cloned().map(Ok), &layout, request, columns),
                    consume,
                )
            }
            Self::Empty => Ok(()),
        }
    }
}

fn encode_delimited(block: &Block, separator: u8, mut encoder: Encoder) -> Batch {
    let mut records = csv::Records { rest: &block.bytes, line: block.line, separator };
    let mut cells = Vec::new();
    while let Some((line, fault)) = records.next(&mut cells) {
        match fault {
            Some(message) => encoder.refuse(line, message),
            None => encoder.push_record(line, &cells, separator),
        }
    }
    encoder.finish()
}

/// A row is an error, with its line, if it is not UTF-8.
fn encode_json<'a>(
    rows: impl Iterator<Item = Result<JsonRow<'a>, u64>>,
    layout: &Layout,
    request: &Request,
    columns: &Columns,
) -> Batch {
    let mut encoder = Encoder::new(request, columns);
    for row in rows {
        let row = match row {
            Ok(row) => row,
            Err(line) => {
                encoder.refuse(line, "the row is not UTF-8, as JSON must be: save the file as UTF-8");
                continue;
            }
        };
        match layout.cells(&row, columns, |value| encoder.note_read(value)) {
            Ok(cells) => {
                if request.read.lenient && cells.iter().any(Cell::is_big_number) {
                    encoder.warn(RowWarning::BigNumber, row.line);
                }
                encoder.push(row.line, &cells);
            }
            Err(message) => encoder.refuse(row.line, message),
        }
    }
    encoder.finish()
}
