//! Writes a tree file in forms that other programs read. Rows stream, so memory stays flat.

pub(crate) mod shards;

use std::{
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::Path,
};

use merkle_core::{LeafEncoding, Prover, Scheme};
use serde::Serialize;

use crate::{
    error::{Error, OnFile, Result},
    event::{Event, Events},
    jobs::prove::read_claim,
    store::{
        StoredTree,
        atomic::{self, Draft},
    },
};

const ROWS_PER_PROGRESS: u64 = 1 << 12;
const NODES_PER_READ: usize = 1 << 14;

pub(crate) fn export_jsonl(tree: &StoredTree, output: &Path, events: &mut dyn FnMut(Event)) -> Result<()> {
    export(tree, output, |out| {
        tree.rows().try_for_each(|row| {
            report_progress(tree, row - tree.rows().start, events);
            out.json("", &read_claim(tree, row)?, "\n")
        })
    })
}

pub(crate) fn export_openzeppelin(tree: &StoredTree, output: &Path, events: &mut dyn FnMut(Event)) -> Result<()> {
    let (layout, format) = (tree.layout(), tree.leaf_format());
    if layout.scheme().name() != Scheme::OPENZEPPELIN.name() {
        let scheme = layout.scheme();
        return Err(Error::Options(format!(
            "only the openzeppelin scheme has such a dump, and this tree is {scheme}: use jsonl or shards"
        )));
    }
    let is_standard = format.encoding() == LeafEncoding::AbiDouble;
    if !is_standard && format.has_values() {
        events(Event::Warning("the dump is simple-v1, without values, since the leaves are not abi-double".into()));
    }
    export(tree, output, |out| {
        if is_standard {
            out.json("{\"format\":\"standard-v1\",\"leafEncoding\":", &format.types().canonical(), ",")?;
        } else {
            out.json("{\"format\":", &"simple-v1", ",")?;
        }
        // The heap's array is the levels from the top, each backwards and without its odd node out.
        out.json("\"tree\":[\n", &tree.root(), "")?;
        for (level, offsets) in (0..layout.depth()).zip(layout.levels(tree.indices())?).rev() {
            let paired = offsets.end & !1;
            for start in (0..paired as usize).step_by(NODES_PER_READ).rev().map(|start| start as u64) {
                let nodes = tree.nodes(level, start..paired.min(start + NODES_PER_READ as u64))?;
                nodes.iter().rev().try_for_each(|node| out.json(",\n", node, ""))?;
            }
        }
        for row in tree.rows() {
            report_progress(tree, row, events);
            let (index, start) =
                (tree.index_of_row(row)?, if row == 0 { "\n],\"values\":[\n{\"value\":" } else { ",\n{\"value\":" });
            if is_standard {
                out.json(start, &tree.values(row)?, "")
            } else {
                out.json(start, &tree.leaf(index)?, "")
            }?;
            let slot = (2 * layout.leaf_count() - 2)
                .checked_sub(index)
                .ok_or_else(|| tree.damaged("an index is out of range"))?;
            out.json(",\"treeIndex\":", &slot, if row + 1 == tree.rows().end { "}\n]}\n" } else { "}" })?;
        }
        Ok(())
    })
}

fn export(tree: &StoredTree, path: &Path, write: impl FnOnce(&mut Output) -> Result<()>) -> Result<()> {
    atomic::refuse_to_overwrite(tree.path(), path)?;
    // What has gone down a pipe cannot be taken back.
    tree.check()?;
    let write_to = |sink: &mut dyn Write, path: &Path| {
        let mut out = Output { sink: BufWriter::with_capacity(1 << 16, sink), path };
        write(&mut out)?;
        out.sink.flush().on_file("write", path)
    };
    if path == Path::new("-") {
        return write_to(&mut io::stdout().lock(), Path::new("standard output"));
    }
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        // A device or a named pipe is written, not replaced.
        return write_to(&mut File::options().write(true).open(path).on_file("write", path)?, path);
    }
    let draft = Draft::new(path)?;
    write_to(&mut draft.file(), path)?;
    draft.commit()
}

fn report_progress(tree: &StoredTree, done: u64, events: Events) {
    if done.is_multiple_of(ROWS_PER_PROGRESS) {
        events(Event::Progress { stage: "exporting", done, total: Some(tree.rows().end - tree.rows().start) });
    }
}

struct Output<'a> {
    sink: BufWriter<&'a mut dyn Write>,
    path: &'a Path,
}

impl Output<'_> {
    fn json(&mut self, before: &str, value: &impl Serialize, after: &str) -> Result<()> {
        let mut write = || {
            self.sink.write_all(before.as_bytes())?;
            serde_json::to_writer(&mut self.sink, value)?;
            self.sink.write_all(after.as_bytes())
        };
        write().on_file("write", self.path)
    }
}
