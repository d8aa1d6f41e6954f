//! Writes a tree in forms that other programs read. Its nodes are held in memory, and its rows stream past them on
//! every core.

mod distributors;
mod json;
mod openzeppelin;
mod output;
mod shards;
mod source;

use std::path::Path;

pub(crate) use distributors::{export_flare, export_uniswap};
pub(crate) use openzeppelin::export_openzeppelin;
pub(crate) use shards::export_shards;

use crate::{error::Result, event::Events, store::StoredTree};
use output::write_file;
use source::Source;

pub(crate) fn export_jsonl(tree: &StoredTree, output: &Path, events: Events) -> Result<()> {
    let source = Source::new(tree, events)?;
    write_file(tree, output, |output| {
        source.write_rows(output, events, |numbers, rows, json| {
            let values = source.print_values(rows)?;
            for (row, values) in numbers.zip(values.iter()) {
                source.print_claim(row, values, json)?;
                json.text("\n");
            }
            Ok(())
        })
    })
}
