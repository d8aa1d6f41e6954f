use std::{borrow::Cow, ops::Range};

use merkle_core::{B256, Layout, Prover};

use crate::{
    error::{Error, Result},
    store::StoredTree,
};

/// The nodes of a tree that has been checked, in memory.
pub(super) struct Checked {
    layout: Layout,
    /// Each level's first offset, and its nodes.
    levels: Vec<(u64, Vec<B256>)>,
    first_row: u64,
    indices: Vec<u64>,
}

impl Checked {
    pub(super) fn read(tree: &StoredTree) -> Result<Self> {
        tree.check()?;
        let mut levels = Vec::new();
        for (level, offsets) in (0..).zip(tree.layout().levels(tree.indices())?) {
            let mut nodes = Vec::new();
            for start in offsets.clone().step_by(1 << 16) {
                nodes.extend_from_slice(&tree.nodes(level, start..offsets.end.min(start + (1 << 16)))?);
            }
            levels.push((offsets.start, nodes));
        }
        let indices = tree.rows().map(|row| tree.index_of_row(row)).collect::<Result<_>>()?;
        Ok(Self { layout: tree.layout(), levels, first_row: tree.rows().start, indices })
    }

    pub(super) fn index_of_row(&self, row: u64) -> u64 {
        self.indices[(row - self.first_row) as usize]
    }
}

impl Prover for Checked {
    type Error = Error;

    fn layout(&self) -> Layout {
        self.layout
    }

    fn nodes(&self, level: u32, offsets: Range<u64>) -> Result<Cow<'_, [B256]>> {
        let (first, nodes) = &self.levels[level as usize];
        Ok(nodes[(offsets.start - first) as usize..(offsets.end - first) as usize].into())
    }
}
