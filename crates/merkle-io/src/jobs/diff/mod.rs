//! Compares the rows of two trees.

mod cumulative;

use alloy_primitives::B256;
use merkle_core::{Order, Prover};
use rayon::prelude::*;
use serde::Serialize;

use crate::{
    abi::{Type, Values, WordType},
    error::Result,
    hashing::hash_each,
    store::StoredTree,
};
pub use cumulative::Cumulative;
pub(crate) use cumulative::cumulative;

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
    /// Whether a changed row may have been paired with an unrelated one, for want of a key of more columns: its key
    /// repeats, or another address in it differs. Not in the JSON.
    #[serde(skip)]
    pub needs_wider_key: bool,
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

impl Row {
    fn read(tree: &StoredTree, row: u64) -> Result<Self> {
        Ok(Self { row, leaf: tree.leaf(tree.index_of_row(row)?)?, values: tree.values(row)? })
    }
}

pub(crate) fn diff(old: &StoredTree, new: &StoredTree) -> Result<Diff> {
    old.check()?;
    new.check()?;
    let [old_key, new_key] = keys(old, new);
    let mut unpaired = Unpaired { old: digests(old, old_key)?, new: digests(new, new_key)? };
    unpaired.pair_off(|row| (row.digest, row.row));
    let moved = unpaired.pair_off(|row| row.digest).len() as u64;

    let has_keys = old.leaf_format().has_values() && new.leaf_format().has_values();
    let has_places = [old, new].iter().all(|tree| tree.layout().scheme().order() == Order::Input);
    let mut pairs = match (has_keys, has_places) {
        (true, _) => unpaired.pair_off(|row| row.key),
        (false, true) => unpaired.pair_off(|row| row.row),
        (false, false) => Vec::new(),
    };
    pairs.sort_unstable_by_key(|pair| pair.new);

    let (mut changed, mut needs_wider_key) = (Vec::new(), false);
    for pair in pairs {
        let change = Change { old: Row::read(old, pair.old)?, new: Row::read(new, pair.new)? };
        needs_wider_key |= has_keys && pair.is_key_repeated;
        needs_wider_key |= new_key.len() == 1 && differs_in_an_address(new, &change);
        changed.push(change);
    }
    let (removed, added) = (in_list_order(old, unpaired.old)?, in_list_order(new, unpaired.new)?);
    let same = old.root() == new.root() && changed.is_empty() && added.is_empty() && removed.is_empty();
    Ok(Diff { same, old_root: old.root(), new_root: new.root(), added, removed, changed, moved, needs_wider_key })
}

/// The fields that say which row of each tree is which. Trees of the same types share the wider of their keys.
fn keys<'a>(old: &'a StoredTree, new: &'a StoredTree) -> [&'a [usize]; 2] {
    let (old_key, new_key) = (old.key(), new.key());
    if has_same_types(old, new) {
        return [if old_key.len() > new_key.len() { old_key } else { new_key }; 2];
    }
    let width = old_key.len().min(new_key.len());
    [&old_key[..width], &new_key[..width]]
}

fn has_same_types(old: &StoredTree, new: &StoredTree) -> bool {
    old.leaf_format().types().canonical() == new.leaf_format().types().canonical()
}

fn differs_in_an_address(new: &StoredTree, change: &Change) -> bool {
    let (Some(Values(before)), Some(Values(after))) = (&change.old.values, &change.new.values) else { return false };
    let mut columns = new.leaf_format().fields.iter().zip(before.iter().zip(after));
    columns.any(|(field, (before, after))| field.ty == Type::Word(WordType::Address) && before != after)
}

fn in_list_order(tree: &StoredTree, mut rows: Vec<Digest>) -> Result<Vec<Row>> {
    rows.sort_unstable_by_key(|digest| digest.row);
    rows.iter().map(|digest| Row::read(tree, digest.row)).collect()
}

struct Digest {
    /// Of the values rather than the leaf, so that trees of different schemes compare.
    digest: B256,
    key: B256,
    is_key_repeated: bool,
    row: u64,
}

fn digests(tree: &StoredTree, key: &[usize]) -> Result<Vec<Digest>> {
    let mut digests = Vec::new();
    let mut row = tree.rows().start;
    for batch in tree.batches(tree.rows()) {
        let batch = batch?;
        for (encoded, digest) in batch.iter().zip(hash_each(batch.iter())) {
            let key = tree.leaf_format().joint_key(key, encoded);
            digests.push(Digest { digest, key, is_key_repeated: false, row });
            row += 1;
        }
    }

    digests.par_sort_unstable_by_key(|digest| digest.key);
    for repeats in digests.chunk_by_mut(|a, b| a.key == b.key).filter(|rows| rows.len() > 1) {
        for digest in repeats {
            digest.is_key_repeated = true;
        }
    }
    Ok(digests)
}

#[derive(Default)]
struct Unpaired {
    old: Vec<Digest>,
    new: Vec<Digest>,
}

struct Pair {
    old: u64,
    new: u64,
    is_key_repeated: bool,
}

impl Unpaired {
    /// Takes out the rows that match one on the other side, earliest first, and returns them in pairs.
    fn pair_off<K: Ord>(&mut self, by: impl Fn(&Digest) -> K + Sync) -> Vec<Pair> {
        let Self { mut old, mut new } = std::mem::take(self);
        old.par_sort_unstable_by_key(|row| (by(row), row.row));
        new.par_sort_unstable_by_key(|row| (by(row), row.row));

        let (mut new, mut pairs) = (new.into_iter().peekable(), Vec::new());
        for row in old {
            while let Some(earlier) = new.next_if(|other| by(other) < by(&row)) {
                self.new.push(earlier);
            }
            match new.next_if(|other| by(other) == by(&row)) {
                Some(other) => {
                    let is_key_repeated = row.is_key_repeated || other.is_key_repeated;
                    pairs.push(Pair { old: row.row, new: other.row, is_key_repeated });
                }
                None => self.old.push(row),
            }
        }
        self.new.extend(new);
        pairs
    }
}
