//! The rows under a list's header, cut into blocks and encoded on all cores.

use std::cell::Cell as Shared;

use super::{Batch, Columns, Request, Text, batch::Encoder, csv, json::JsonRow, text};
use crate::{error::Result, event::Event, pipeline};

/// About as much work as a block of text.
const DOCUMENT_ROWS_PER_BATCH: usize = 2048;

pub(super) enum Body<'a> {
    Delimited(Text<'a>, u8),
    JsonLines(Text<'a>),
    Document(&'a [JsonRow<'a>]),
}

impl Body<'_> {
    pub(super) fn encode(
        self,
        request: &Request,
        columns: &Columns,
        consume: &mut dyn FnMut(Batch, Event) -> Result<()>,
    ) -> Result<()> {
        let encode_json = |rows: &mut dyn Iterator<Item = Result<JsonRow, u64>>| {
            let mut encoder = Encoder::new(&request.format, columns);
            for row in rows {
                match row.map(|row| (row.line, row.cells(request, columns))) {
                    Ok((line, Ok(cells))) => encoder.push(line, &cells),
                    Ok((line, Err(message))) => encoder.refuse(line, message),
                    Err(line) => encoder.refuse(line, "the row is not UTF-8, as JSON must be: save the file as UTF-8"),
                }
            }
            encoder.finish()
        };
        let encode_delimited = |block: text::Block, separator| {
            let mut encoder = Encoder::new(&request.format, columns);
            let (mut records, mut cells) =
                (csv::Records { rest: &block.bytes, line: block.line, separator }, Vec::new());
            while let Some((line, fault)) = records.next(&mut cells) {
                match fault {
                    Some(message) => encoder.refuse(line, message),
                    None => encoder.push_record(line, &cells, separator),
                }
            }
            encoder.finish()
        };

        let progress = Shared::new((0, None));
        let consume = |batch| {
            consume(batch, Event::Progress { stage: "reading", done: progress.get().0, total: progress.get().1 })
        };
        let next_block = |text: &mut Text, whole_rows: &dyn Fn(&[u8]) -> usize| {
            text.next_block(whole_rows).inspect(|_| progress.set((text.done, text.total)))
        };
        match self {
            Self::Delimited(mut text, separator) => pipeline::run(
                || next_block(&mut text, &|bytes| csv::whole_records(bytes, separator)),
                |block| encode_delimited(block, separator),
                consume,
            ),
            Self::JsonLines(mut text) => pipeline::run(
                || next_block(&mut text, &csv::whole_lines),
                |block| encode_json(&mut json_lines(&block.bytes, block.line)),
                consume,
            ),
            Self::Document(rows) => {
                let mut chunks = rows.chunks(DOCUMENT_ROWS_PER_BATCH);
                let total = chunks.len() as u64;
                pipeline::run(
                    || Ok(chunks.next().inspect(|_| progress.set((total - chunks.len() as u64, Some(total))))),
                    |chunk| encode_json(&mut chunk.iter().copied().map(Ok)),
                    consume,
                )
            }
        }
    }
}

/// The lines that are not blank, or the number of one that is not UTF-8.
pub(super) fn json_lines(text: &[u8], first_line: u64) -> impl Iterator<Item = Result<JsonRow<'_>, u64>> {
    let lines = text
        .split(|&byte| byte == b'\n')
        .flat_map(|line| line.strip_suffix(b"\r").unwrap_or(line).split(|&byte| byte == b'\r'));
    let filled = (first_line..).zip(lines.map(<[u8]>::trim_ascii)).filter(|(_, row)| !row.is_empty());
    filled.map(|(line, row)| str::from_utf8(row).map(|value| JsonRow { line, key: None, value }).or(Err(line)))
}
