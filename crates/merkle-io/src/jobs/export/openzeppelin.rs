//! The dump that @openzeppelin/merkle-tree loads.

use std::path::Path;

use merkle_core::{B256, LeafEncoding, Prover, Scheme};
use serde_json::json;

use super::{
    json::Json,
    output::{Output, write_file},
    source::Source,
};
use crate::{
    error::{Error, Result},
    event::{Event, Events},
    pipeline,
    store::StoredTree,
};

const NODES_PER_JOB: usize = 1 << 12;

pub(crate) fn export_openzeppelin(tree: &StoredTree, output: &Path, events: Events) -> Result<()> {
    let (scheme, format) = (tree.layout().scheme(), tree.leaf_format());
    if scheme.name() != Scheme::OPENZEPPELIN.name() {
        return Err(Error::Options(format!(
            "only the openzeppelin scheme has such a dump, and this tree is {scheme}: use jsonl or shards"
        )));
    }
    let is_standard = format.encoding() == LeafEncoding::AbiDouble;
    if !is_standard && format.has_values() {
        events(Event::Warning("the dump is simple-v1, without values, since the leaves are not abi-double".into()));
    }

    let source = Source::new(tree, events)?;
    write_file(tree, output, |output| {
        if is_standard {
            let types = json!(format.types().canonical());
            output.write(format!("{{\"format\":\"standard-v1\",\"leafEncoding\":{types},"))?;
        } else {
            output.write("{\"format\":\"simple-v1\",")?;
        }
        output.write(format!("\"tree\":[\n\"{}\"", tree.root()))?;
        write_nodes(&source, output)?;

        output.write("\n],\"values\":[")?;
        let last_slot = 2 * tree.layout().leaf_count() - 2;
        source.write_rows(output, events, |numbers, rows, json| {
            let values = source.print_values(rows)?;
            for (row, values) in numbers.zip(values.iter()) {
                json.text(if row == 0 { "\n{\"value\":" } else { ",\n{\"value\":" });
                if is_standard {
                    json.text(values);
                } else {
                    json.hash(&source.leaf(row)?);
                }
                json.text(",\"treeIndex\":").number(last_slot - source.nodes.index_of_row(row)).text("}");
            }
            Ok(())
        })?;
        output.write("\n]}\n")
    })
}

/// Below its root, the heap's array is the levels from the top, each backwards and without its odd node out.
fn write_nodes(source: &Source, output: &mut Output) -> Result<()> {
    let layout = source.nodes.layout();
    let print = |nodes: &[B256]| {
        let mut json = Json::default();
        for node in nodes.iter().rev() {
            json.text(",\n").hash(node);
        }
        json
    };
    for (level, offsets) in (0..layout.depth()).zip(layout.levels(0..layout.leaf_count())?).rev() {
        let paired = source.nodes.nodes(level, 0..offsets.end & !1)?;
        let mut parts = paired.rchunks(NODES_PER_JOB);
        pipeline::run(|| Ok(parts.next()), print, |Json(json)| output.write(json))?;
    }
    Ok(())
}
