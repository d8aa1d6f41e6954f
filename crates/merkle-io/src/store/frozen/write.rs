//! Writes a tree file front to back. Rows go out as they come, and only what indexes them stays in memory.

use std::{fs::File, io, path::Path};

use alloy_primitives::{B256, FixedBytesSliceExt};
use merkle_core::{Order, Prover};

use crate::store::{
    MAGIC, VERSION,
    frozen::blocks::BlockWriter,
    metadata::{Metadata, StoredRules},
};
use crate::{
    error::{Error, OnFile, Result, try_extend},
    event::{Event, Events},
    row::{Keys, LeafFormat, Rows, Rules, Summary, Totals, keys},
};

/// The first half of the job: the rows, and the sections that depend on them alone.
pub(crate) struct RowWriter<'a> {
    out: Output<'a>,
    format: LeafFormat,
    rules: Rules,
    keys: Keys,
    unique: Option<Keys>,
    totals: Totals,
    ends: Vec<u64>,
}

/// The second half: the nodes and the metadata.
pub(crate) struct NodeWriter<'a> {
    out: Output<'a>,
    format: LeafFormat,
    rules: Rules,
    totals: Totals,
    row_count: u64,
    row_bytes: u64,
    duplicate_keys: u64,
}

struct Output<'a> {
    blocks: BlockWriter<'a>,
    path: &'a Path,
}

impl Output<'_> {
    fn write<B: AsRef<[u8]>>(&mut self, parts: impl IntoIterator<Item = B>) -> Result<()> {
        parts.into_iter().try_for_each(|part| self.blocks.write(part.as_ref())).on_file("write", self.path)
    }
}

impl<'a> RowWriter<'a> {
    /// `path` is for messages.
    pub(crate) fn new(file: &'a File, path: &'a Path, format: LeafFormat, rules: Rules) -> Result<Self> {
        let mut out = Output { blocks: BlockWriter::new(file), path };
        out.write([MAGIC, &VERSION.to_le_bytes()])?;
        let (keys, totals) = (Keys::new(&rules.key[..1]), Totals::new(&format, &rules));
        let unique = (!rules.unique.is_empty()).then(|| Keys::new(&rules.unique));
        Ok(Self { out, format, rules, keys, unique, totals, ends: Vec::new() })
    }

    /// `lines` is empty for rows that come from a tree file.
    pub(crate) fn push(&mut self, rows: &Rows, lines: &[u64]) -> Result<()> {
        std::iter::once(&mut self.keys)
            .chain(&mut self.unique)
            .try_for_each(|keys| keys.extend(&self.format, rows, lines))?;
        if !self.format.has_values() {
            return Ok(());
        }
        self.totals.add(&self.format, rows);
        let start = self.ends.last().copied().unwrap_or(0);
        try_extend(&mut self.ends, rows.ends.iter().map(|&end| start + end as u64))?;
        self.out.write([&rows.bytes])
    }

    pub(crate) fn finish(self, events: Events) -> Result<NodeWriter<'a>> {
        let Self { mut out, format, rules, keys, unique, totals, ends } = self;
        events(Event::stage("indexing"));
        if let Some(unique) = unique {
            let column = unique.fields.iter().map(|&field| rules.label(field)).collect::<Vec<_>>().join(" and ");
            unique.refuse_repeats(&format, &column, "--unique forbids that")?;
        }
        let index = keys.index();
        let duplicate_keys = keys.warn_of_repeats(&index, &format, events);
        if format.has_values() {
            out.write(ends.iter().chain(&index).map(|number| number.to_le_bytes()))?;
        }
        let (row_count, row_bytes) = (index.len() as u64, ends.last().copied().unwrap_or(0));
        Ok(NodeWriter { out, format, rules, totals, row_count, row_bytes, duplicate_keys })
    }
}

impl NodeWriter<'_> {
    /// `leaves` are those of the rows, in their order. Call this before [`finish`](Self::finish).
    pub(crate) fn index_leaves(&mut self, leaves: &[B256]) -> Result<()> {
        self.out.write(keys::index(leaves).into_iter().map(u64::to_le_bytes))
    }

    /// `indices` gives each row's index, and is needed only for sorted leaves.
    pub(crate) fn finish<P: Prover>(self, tree: &P, root: B256, first_row: u64, indices: &[u64]) -> Result<Summary>
    where
        Error: From<P::Error>,
    {
        let Self { mut out, format, rules, totals, row_count, row_bytes, duplicate_keys } = self;
        let (layout, scheme) = (tree.layout(), tree.layout().scheme());
        let is_sorted = scheme.order() == Order::Sorted;
        let held = if is_sorted { 0..layout.leaf_count() } else { first_row..first_row + row_count };
        for (level, offsets) in (0..).zip(layout.levels(held)?) {
            out.write([tree.nodes(level, offsets)?.as_flattened()])?;
        }
        if is_sorted {
            let mut first_rows = vec![0u32; layout.leaf_count() as usize];
            (0..row_count as u32).zip(indices).rev().for_each(|(row, &index)| first_rows[index as usize] = row);
            out.write(indices.iter().map(|&index| index as u32).chain(first_rows).map(u32::to_le_bytes))?;
        }

        let metadata = Metadata {
            root,
            scheme: scheme.to_string(),
            order: scheme.order().to_string(),
            depth: scheme.depth(),
            leaf: format.encoding().to_string(),
            types: format.types().to_string(),
            totals: totals.finish(&rules),
            rules: StoredRules::new(&rules, &format)?,
            leaf_count: layout.leaf_count(),
            first_row,
            row_count,
            row_bytes,
            duplicate_keys,
        };
        let json = serde_json::to_vec(&metadata).map_err(io::Error::from).on_file("write", out.path)?;
        out.write([&json[..], &(json.len() as u32).to_le_bytes()])?;
        out.blocks.finish().on_file("write", out.path)?;
        Ok(metadata.summary(layout, &format))
    }
}
