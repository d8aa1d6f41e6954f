//! Writes a tree file front to back. Rows go out as they come, and only what indexes them stays in memory.

use std::{fs::File, ops::Range, path::Path};

use alloy_primitives::{B256, FixedBytesSliceExt};
use merkle_core::{Layout, Order, Prover, Scheme};

use super::{MAGIC, blocks::BlockWriter};
use crate::{
    error::{Error, OnFile, Result, try_extend},
    event::{Event, Events},
    row::{Keys, LeafFormat, Rows, Rules, Summary, Totals, keys},
    store::{
        StoredTree,
        metadata::{Metadata, Shape},
    },
};

/// The first half of the job: the rows, and the sections that depend on them alone.
pub(crate) struct RowWriter<'a> {
    out: Output<'a>,
    shape: Shape,
    keys: Keys,
    /// What rows are found by, if the key has more fields than that.
    first_keys: Option<Keys>,
    unique: Option<Keys>,
    totals: Totals,
    ends: Vec<u64>,
}

/// The second half: the nodes and the metadata.
pub(crate) struct NodeWriter<'a> {
    out: Output<'a>,
    shape: Shape,
    metadata: Metadata,
}

struct Output<'a> {
    blocks: BlockWriter<'a>,
    path: &'a Path,
}

impl Output<'_> {
    fn write<B: AsRef<[u8]>>(&mut self, parts: impl IntoIterator<Item = B>) -> Result<()> {
        for part in parts {
            self.blocks.write(part.as_ref()).on_file("write", self.path)?;
        }
        Ok(())
    }
}

impl<'a> RowWriter<'a> {
    /// `path` is for messages.
    pub(crate) fn new(
        file: &'a File,
        path: &'a Path,
        scheme: Scheme,
        format: LeafFormat,
        rules: Rules,
    ) -> Result<Self> {
        // The leaf count is not known yet, and the version does not depend on it.
        let shape = Shape { layout: Layout::new(scheme, 1)?, format, rules };
        let mut out = Output { blocks: BlockWriter::new(file), path };
        out.write([MAGIC, &Metadata::new(&shape).frozen_version().to_le_bytes()])?;

        let Rules { key, unique, .. } = &shape.rules;
        Ok(Self {
            out,
            keys: Keys::new(key),
            first_keys: if key.len() > 1 { Some(Keys::new(&key[..1])) } else { None },
            unique: if unique.is_empty() { None } else { Some(Keys::new(unique)) },
            totals: Totals::new(&shape.format, &shape.rules),
            ends: Vec::new(),
            shape,
        })
    }

    /// `lines` is empty for rows that come from a tree file.
    pub(crate) fn push(&mut self, rows: &Rows, lines: &[u64]) -> Result<()> {
        let format = &self.shape.format;
        for keys in std::iter::once(&mut self.keys).chain(&mut self.first_keys).chain(&mut self.unique) {
            keys.extend(format, rows, lines)?;
        }
        if !format.has_values() {
            return Ok(());
        }

        self.totals.add(format, rows);
        let start = self.ends.last().copied().unwrap_or(0);
        try_extend(&mut self.ends, rows.ends.iter().map(|&end| start + end as u64))?;
        self.out.write([&rows.bytes])
    }

    /// Pushes some rows of a stored tree.
    pub(crate) fn copy(&mut self, tree: &StoredTree, rows: Range<u64>) -> Result<()> {
        for batch in tree.batches(rows) {
            self.push(&batch?, &[])?;
        }
        Ok(())
    }

    pub(crate) fn finish(self, events: Events) -> Result<NodeWriter<'a>> {
        let Self { mut out, shape, keys, first_keys, unique, totals, ends } = self;
        let Shape { format, rules, .. } = &shape;
        events(Event::stage("indexing"));
        if let Some(unique) = unique {
            let labels: Vec<String> = rules.unique.iter().map(|&field| rules.label(field)).collect();
            unique.refuse_repeats(format, &labels.join(" and ").replace('\n', "\\n"), "--unique forbids that")?;
        }

        let mut metadata = Metadata::new(&shape);
        let mut index = keys.index();
        metadata.duplicate_keys = keys.warn_of_repeats(&index, format, events);
        if let Some(first_keys) = first_keys {
            index = first_keys.index();
        }
        if format.has_values() {
            out.write(ends.iter().chain(&index).map(|number| number.to_le_bytes()))?;
        }

        metadata.row_count = index.len() as u64;
        metadata.row_bytes = ends.last().copied().unwrap_or(0);
        metadata.totals = totals.finish(rules);
        Ok(NodeWriter { out, shape, metadata })
    }
}

impl NodeWriter<'_> {
    /// `leaves` are those of the rows, in their order. Call this before [`finish`](Self::finish).
    pub(crate) fn index_leaves(&mut self, leaves: &[B256]) -> Result<()> {
        self.out.write(keys::index(leaves).into_iter().map(u64::to_le_bytes))
    }

    /// `indices` gives each row's index, and is needed only for sorted leaves.
    pub(crate) fn finish<P: Prover>(self, tree: &P, root: B256, first_row: u64, indices: &[u32]) -> Result<Summary>
    where
        Error: From<P::Error>,
    {
        let Self { mut out, shape, mut metadata } = self;
        let layout = tree.layout();
        metadata.root = root;
        metadata.leaf_count = layout.leaf_count();
        metadata.first_row = first_row;

        for (level, offsets) in (0..).zip(layout.levels(metadata.indices(layout))?) {
            out.write([tree.nodes(level, offsets)?.as_flattened()])?;
        }
        if layout.scheme().order() == Order::Sorted {
            let first_rows = first_rows(indices, layout.leaf_count());
            out.write(indices.iter().copied().chain(first_rows).map(u32::to_le_bytes))?;
        }

        let json = metadata.to_json();
        out.write([&json[..], &(json.len() as u32).to_le_bytes()])?;
        out.blocks.finish().on_file("write", out.path)?;
        Ok(metadata.summary(layout, &shape.format, &shape.rules))
    }
}

/// For each leaf, the first row that has it, given each row's index.
pub(in crate::store) fn first_rows(indices: &[u32], leaf_count: u64) -> Vec<u32> {
    let mut first_rows = vec![0; leaf_count as usize];
    for (row, &index) in indices.iter().enumerate().rev() {
        first_rows[index as usize] = row as u32;
    }
    first_rows
}
