//! Cuts a slice out of a tree.

use std::{ops::Range, path::Path};

use merkle_core::{Prover, Slice};

use super::{build::commit_in_turn, edit::rewrite};
use crate::{
    error::Result,
    event::Event,
    row::Summary,
    store::{
        StoredTree,
        atomic::{self, Draft},
    },
};

pub(crate) fn extract(
    tree: &StoredTree,
    indices: Range<u64>,
    slice: &Path,
    events: &mut dyn FnMut(Event),
) -> Result<Summary> {
    atomic::refuse_to_overwrite(tree.path(), slice)?;
    let (layout, proof) = (tree.layout(), tree.range_proof(indices.clone())?);
    [indices.start, indices.end - 1].into_iter().try_for_each(|index| tree.row_of_index(index).map(drop))?;
    let leaves = tree.nodes(0, indices.clone())?;
    let part = Slice::new(layout.scheme(), indices.start, &leaves, layout.leaf_count(), &proof)?;
    if part.root() != tree.root() {
        return Err(tree.damaged("its nodes do not lead to its root"));
    }
    let draft = Draft::new(slice)?;
    let mut nodes = rewrite(tree, &draft, tree.rules.clone(), indices.clone())?.finish(&mut |_| {})?;
    nodes.index_leaves(&leaves)?;
    let summary = nodes.finish(&part, part.root(), indices.start, &[])?;
    commit_in_turn(draft, slice, events)?;
    Ok(summary)
}
