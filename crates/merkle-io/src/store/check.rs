//! Holds a file to its root. Checksums stop accidents, but a forger mends them: so all else in a file is worked out
//! again from its rows, and compared.

use std::{borrow::Cow, ops::Range};

use alloy_primitives::B256;
use merkle_core::{Layout, Order, Prover, Scheme, Slice, Tree};
use rayon::prelude::*;

use super::{StoredTree, canonical::are_canonical, frozen::first_rows, storage::Index, tree::runs};
use crate::{
    error::{Error, Result, try_extend},
    pipeline,
    row::{Rows, Total, Totals, keys},
};

/// The nodes that a file's rows give, in memory. They are also the file's own.
pub(crate) enum Checked {
    Whole {
        tree: Tree,
        /// Each row's index. Empty in input order.
        indices: Vec<u32>,
    },
    Part(Slice),
}

/// An index, worked out from the rows.
pub(super) struct Indexed {
    pub(super) entries: Vec<u64>,
    /// How many rows have the key of an earlier one.
    pub(super) repeats: u64,
}

impl StoredTree {
    /// Checks the whole file, where other methods check only what they read.
    pub(crate) fn check(&self) -> Result<()> {
        self.checked().map(drop)
    }

    /// As [`check`](Self::check), and keeps the nodes.
    pub(crate) fn checked(&self) -> Result<Checked> {
        let (mut totals, mut row_bytes) = (Totals::new(self.leaf_format(), &self.rules), 0);
        let leaves = self.hash_rows(self.rows(), |rows| {
            totals.add(self.leaf_format(), rows);
            row_bytes += rows.bytes.len() as u64;
        })?;

        // These go before the nodes, so that memory holds only one of the two. But a wrong root is the news to give.
        let lookups = self.check_lookups(&leaves);
        let checked = if self.is_slice() {
            Checked::Part(self.check_range(self.rows().start, &leaves)?)
        } else {
            self.check_whole(leaves)?
        };
        lookups?;

        let is_same = |a: &Total, b: &Total| (&a.column, &a.group, &a.total) == (&b.column, &b.group, &b.total);
        let (totals, stated) = (totals.finish(&self.rules), &self.metadata.totals);
        self.expect(totals.len() == stated.len() && totals.iter().zip(stated).all(|(a, b)| is_same(a, b)), "totals")?;
        self.expect(!self.leaf_format().has_values() || row_bytes == self.metadata.row_bytes, "size")?;
        Ok(checked)
    }

    /// Checks some rows of a tree that binds indices, and the nodes that prove them, in O(rows + log n).
    pub(crate) fn checked_range(&self, rows: Range<u64>) -> Result<Slice> {
        self.check_range(rows.start, &self.hash_rows(rows, |_| {})?)
    }

    /// The leaves of these rows, hashed on every core. `observe` sees the rows in order.
    fn hash_rows(&self, rows: Range<u64>, mut observe: impl FnMut(&Rows)) -> Result<Vec<B256>> {
        let hash = |rows: Range<u64>| {
            let rows = self.encoded_rows(rows)?;
            if !are_canonical(self.leaf_format(), &rows) {
                return Err(self.damaged("a row does not match the types"));
            }
            Ok((self.leaf_format().leaves(&rows), rows))
        };

        let mut leaves = Vec::new();
        for_each_run(rows, hash, |(more, rows)| {
            observe(&rows);
            try_extend(&mut leaves, more.into_iter())
        })?;
        Ok(leaves)
    }

    fn check_whole(&self, leaves: Vec<B256>) -> Result<Checked> {
        let (tree, indices) = tree_and_indices(self.layout().scheme(), leaves).map_err(|error| self.damaged(error))?;
        self.expect(tree.root() == self.root(), "root")?;
        self.expect(tree.layout() == self.layout(), "leaf count")?;
        self.compare_nodes(&tree, self.indices())?;

        if self.is_sorted() {
            let first_rows = first_rows(&indices, tree.leaf_count());
            for rows in runs(self.rows()) {
                self.expect(part(&indices, &rows).eq(self.storage.indices_of_rows(rows)?), "order")?;
            }
            for leaves in runs(self.indices()) {
                self.expect(part(&first_rows, &leaves).eq(self.storage.rows_of_indices(leaves)?), "order")?;
            }
        }
        Ok(Checked::Whole { tree, indices })
    }

    fn check_range(&self, start: u64, leaves: &[B256]) -> Result<Slice> {
        let (layout, indices) = (self.layout(), start..start + leaves.len() as u64);
        let proof = self.range_proof(indices.clone())?;
        let slice = Slice::new(layout.scheme(), start, leaves, layout.leaf_count(), &proof)
            .map_err(|error| self.damaged(error))?;
        self.expect(slice.root() == self.root(), "root")?;
        self.compare_nodes(&slice, indices.clone())?;

        // A proof's padding is taken on trust, so real leaves could hide there. An update makes its own padding.
        let padded_anew = Slice::updated(&slice, indices.end - 1, leaves[leaves.len() - 1])?;
        self.expect(padded_anew.root() == self.root(), "leaf count")?;
        Ok(slice)
    }

    fn compare_nodes(&self, own: &(impl Prover<Error = merkle_core::Error> + Sync), indices: Range<u64>) -> Result<()> {
        for (level, offsets) in (0..).zip(self.layout().levels(indices)?) {
            Vec::from_iter(runs(offsets)).into_par_iter().try_for_each(|offsets| {
                self.expect(self.nodes(level, offsets.clone())? == own.nodes(level, offsets)?, "nodes")
            })?;
        }
        Ok(())
    }

    /// The indexes, the count of duplicate keys, and the rule of `--unique`.
    fn check_lookups(&self, leaves: &[B256]) -> Result<()> {
        for index in self.indexes() {
            let Indexed { entries, repeats } = match index {
                Index::Leaf => Indexed::new(leaves),
                _ => self.indexed(index)?,
            };
            self.expect(self.storage.entries(index)?.is_none_or(|stored| stored == entries), "index")?;

            if index == self.index_of(&self.rules.key) {
                self.expect(repeats == self.metadata.duplicate_keys, "count of duplicate keys")?;
            }
            if !self.rules.unique.is_empty() && index == self.index_of(&self.rules.unique) && repeats > 0 {
                return Err(self.damaged("its rows repeat what it says is unique"));
            }
        }
        Ok(())
    }

    pub(super) fn indexed(&self, index: Index) -> Result<Indexed> {
        let mut keys = Vec::new();
        let read = |rows| Ok(self.keys(index, &self.encoded_rows(rows)?));
        for_each_run(self.rows(), read, |more| try_extend(&mut keys, more.into_iter()))?;
        Ok(Indexed::new(&keys))
    }

    fn expect(&self, holds: bool, what: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(self.damaged(format!("its rows do not give its {what}"))) }
    }
}

impl Indexed {
    fn new(keys: &[B256]) -> Self {
        let (entries, mut repeats) = (keys::index(keys), 0);
        for tied in entries.chunk_by(|a, b| a >> 32 == b >> 32).filter(|tied| tied.len() > 1) {
            let mut distinct: Vec<&B256> = tied.iter().map(|&entry| &keys[entry as u32 as usize]).collect();
            distinct.sort_unstable();
            distinct.dedup();
            repeats += (tied.len() - distinct.len()) as u64;
        }
        Self { entries, repeats }
    }
}

impl Checked {
    pub(crate) fn index_of_row(&self, row: u64) -> u64 {
        match self {
            Self::Whole { indices, .. } if !indices.is_empty() => indices[row as usize].into(),
            _ => row,
        }
    }
}

impl Prover for Checked {
    type Error = Error;

    fn layout(&self) -> Layout {
        match self {
            Self::Whole { tree, .. } => tree.layout(),
            Self::Part(slice) => slice.layout(),
        }
    }

    fn nodes(&self, level: u32, offsets: Range<u64>) -> Result<Cow<'_, [B256]>> {
        Ok(match self {
            Self::Whole { tree, .. } => tree.nodes(level, offsets)?,
            Self::Part(slice) => slice.nodes(level, offsets)?,
        })
    }
}

/// Runs `work` on parts of `rows` on every core, and hands its results to `consume` in order.
fn for_each_run<T: Send>(
    rows: Range<u64>,
    work: impl Fn(Range<u64>) -> Result<T> + Sync,
    mut consume: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let mut runs = runs(rows);
    pipeline::run(|| Ok(runs.next()), work, |result| consume(result?))
}

fn part<'a>(numbers: &'a [u32], range: &Range<u64>) -> impl Iterator<Item = u64> + use<'a> {
    numbers[range.start as usize..range.end as usize].iter().map(|&number| number.into())
}

/// The tree, and unless it keeps their order, the index of each row in the 32 bits that a file has for it.
pub(crate) fn tree_and_indices(scheme: Scheme, leaves: Vec<B256>) -> Result<(Tree, Vec<u32>)> {
    if scheme.order() == Order::Input {
        return Ok((Tree::new(scheme, leaves)?, Vec::new()));
    }
    let (tree, indices) = Tree::with_indices(scheme, leaves)?;
    Ok((tree, indices.iter().map(|&index| index as u32).collect()))
}
