//! Cuts a slice out of a tree.

use std::{ops::Range, path::Path};

use merkle_core::Prover;

use super::build::start_like;
use crate::{
    error::Result,
    event::Events,
    row::Summary,
    store::{
        self, StoredTree,
        atomic::{self, Draft},
    },
};

pub(crate) fn extract(tree: &StoredTree, indices: Range<u64>, slice: &Path, events: Events) -> Result<Summary> {
    atomic::refuse_to_overwrite(tree.path(), slice)?;
    // These refuse a scheme without ranges, and a range that is not held, before any row is read.
    tree.range_proof(indices.clone())?;
    tree.row_of_index(indices.start)?;
    tree.row_of_index(indices.end - 1)?;
    let part = tree.checked_range(indices.clone())?;

    let draft = Draft::new(slice)?;
    let mut rows = start_like(tree, &draft, tree.rules.clone())?;
    rows.copy(tree, indices.clone())?;
    let mut nodes = rows.finish(&mut |_| {})?;
    nodes.index_leaves(&part.nodes(0, indices.clone())?)?;
    let summary = nodes.finish(&part, part.root(), indices.start, &[])?;
    store::replace(draft, events)?;
    Ok(summary)
}
