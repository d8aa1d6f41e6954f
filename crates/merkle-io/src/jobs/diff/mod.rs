//! Compares the rows of two tree files.

use alloy_primitives::B256;
use merkle_core::{Order, Prover, keccak256_batch};
use rayon::prelude::*;
use serde::Serialize;

use crate::{abi::Values, error::Result, store::StoredTree};

/// How one tree's rows became another's. As JSON, its fields are in camel case.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Diff {
    /// Whether the roots are equal, and no row is added, removed or changed.
    pub same: bool,
    /// The first tree's root.
    pub old_root: B256,
    /// The second tree's root.
    pub new_root: B256,
    /// Rows of the second tree alone.
    pub added: Vec<Row>,
    /// Rows of the first tree alone.
    pub removed: Vec<Row>,
    /// Rows that kept their key. Rows of hashes have none, so where order counts they keep their place.
    pub changed: Vec<Change>,
    /// How many rows are in both trees, but at another place in the list.
    pub moved: u64,
}

/// A row of a tree.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// Its place in the list.
    pub row: u64,
    /// Its leaf.
    pub leaf: B256,
    /// Its values, unless the list was one of hashes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<Values>,
}

/// A row, before and after.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// In the first tree.
    pub old: Row,
    /// In the second tree.
    pub new: Row,
}

pub(crate) fn diff(old: &StoredTree, new: &StoredTree) -> Result<Diff> {
    [old, new].into_iter().try_for_each(StoredTree::check)?;
    let mut rows = [digests(old)?, digests(new)?];
    pair_off(&mut rows, |row| (row.digest, row.row));
    let moved = pair_off(&mut rows, |row| row.digest).len() as u64;

    let has_keys = old.leaf_format().has_values() && new.leaf_format().has_values();
    let has_places = [old, new].iter().all(|tree| tree.layout().scheme().order() == Order::Input);
    let mut changed = match (has_keys, has_places) {
        (true, _) => pair_off(&mut rows, |row| row.key),
        (false, true) => pair_off(&mut rows, |row| row.row),
        (false, false) => Vec::new(),
    };
    changed.sort_unstable_by_key(|&(_, new_row)| new_row);
    rows.iter_mut().for_each(|rows| rows.sort_unstable_by_key(|row| row.row));

    let row = |tree: &StoredTree, row: u64| {
        Ok(Row { row, leaf: tree.leaf(tree.index_of_row(row)?)?, values: tree.values(row)? })
    };
    let change = |&(before, after): &(u64, u64)| Ok(Change { old: row(old, before)?, new: row(new, after)? });
    Ok(Diff {
        same: old.root() == new.root() && changed.is_empty() && rows.iter().all(Vec::is_empty),
        old_root: old.root(),
        new_root: new.root(),
        removed: rows[0].iter().map(|left| row(old, left.row)).collect::<Result<_>>()?,
        added: rows[1].iter().map(|left| row(new, left.row)).collect::<Result<_>>()?,
        changed: changed.iter().map(change).collect::<Result<_>>()?,
        moved,
    })
}

struct Digest {
    /// Of the values rather than the leaf, so that trees of different schemes compare.
    digest: B256,
    key: B256,
    row: u64,
}

fn digests(tree: &StoredTree) -> Result<Vec<Digest>> {
    let (format, mut digests) = (tree.leaf_format(), Vec::new());
    for batch in tree.batches(tree.rows()) {
        let batch = batch?;
        let rows: Vec<&[u8]> = batch.iter().collect();
        let numbers = tree.rows().start + digests.len() as u64..;
        let digest = |((encoded, digest), row)| Digest { digest, key: format.key(format.key_field(), encoded), row };
        digests.extend(rows.iter().copied().zip(keccak256_batch(&rows)).zip(numbers).map(digest));
    }
    Ok(digests)
}

/// Takes out the rows that match one on the other side, earliest first, and returns them in pairs.
fn pair_off<K: Ord>(sides: &mut [Vec<Digest>; 2], by: impl Fn(&Digest) -> K + Sync) -> Vec<(u64, u64)> {
    sides.iter_mut().for_each(|rows| rows.par_sort_unstable_by_key(|row| (by(row), row.row)));
    let [old, new] = std::mem::take(sides);
    let (mut new, mut pairs) = (new.into_iter().peekable(), Vec::new());
    for row in old {
        sides[1].extend(std::iter::from_fn(|| new.next_if(|other| by(other) < by(&row))));
        match new.next_if(|other| by(other) == by(&row)) {
            Some(other) => pairs.push((row.row, other.row)),
            None => sides[0].push(row),
        }
    }
    sides[1].extend(new);
    pairs
}
