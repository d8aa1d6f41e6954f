use alloc::{borrow::Cow, vec::Vec};
use core::ops::Range;

use alloy_primitives::B256;

use crate::{
    Layout, Multiproof, ProofKind, SortedMultiproof,
    error::{Error, Result},
    layout::Position,
};

/// Makes proofs from stored nodes, without hashing. [`Tree`](crate::Tree) and [`Slice`](crate::Slice)
/// implement it; a file or a database needs only [`layout`](Self::layout) and [`nodes`](Self::nodes).
///
/// ```
/// use merkle_core::{Prover, Scheme, Tree, keccak256};
///
/// let leaves = ["a", "b", "c", "d", "e"].map(keccak256);
/// let (scheme, tree) = (Scheme::POSITIONAL, Tree::new(Scheme::POSITIONAL, &leaves)?);
///
/// assert!(scheme.verify(tree.root(), leaves[4], 4, 5, &tree.proof(4)?));
/// assert!(scheme.verify_multiproof(tree.root(), 5, &tree.multiproof(&[3, 0])?));
/// assert!(scheme.verify_range(tree.root(), 1, &leaves[1..4], 5, &tree.range_proof(1..4)?));
///
/// let old_root = scheme.root(&leaves[..3])?;
/// assert!(scheme.verify_consistency(old_root, 3, tree.root(), 5, &tree.consistency_proof(3)?));
/// # Ok::<(), merkle_core::Error>(())
/// ```
pub trait Prover {
    /// What reading a node or planning a proof can fail with.
    type Error: From<Error>;

    /// The tree's scheme and size.
    fn layout(&self) -> Layout;

    /// The nodes at `offsets` on a level. Level 0 is the leaves; [`Layout::levels`] gives the offsets.
    fn nodes(&self, level: u32, offsets: Range<u64>) -> Result<Cow<'_, [B256]>, Self::Error>;

    /// The leaf at `index`.
    fn leaf(&self, index: u64) -> Result<B256, Self::Error> {
        self.layout().check_index(index)?;
        node(self, Position { level: 0, offset: index })
    }

    /// The siblings from the leaf at `index` up to the root.
    fn proof(&self, index: u64) -> Result<Vec<B256>, Self::Error> {
        read(self, self.layout().path(index)?.flatten())
    }

    /// The siblings of a run of leaves in a tree that binds indices: the multiproof of those indices.
    fn range_proof(&self, leaves: Range<u64>) -> Result<Vec<B256>, Self::Error> {
        read(self, self.layout().range_siblings(leaves)?)
    }

    /// One proof for several leaves of a tree that binds indices, asked for in any order.
    fn multiproof(&self, indices: &[u64]) -> Result<Multiproof, Self::Error> {
        self.layout().scheme().require_proof(ProofKind::Multi)?;
        let plan = self.layout().plan_multiproof(indices)?;
        Ok(Multiproof {
            leaves: leaves(self, &plan.indices)?,
            proof: read(self, plan.siblings)?,
            indices: plan.indices,
        })
    }

    /// One proof for several leaves of a `flare` or `openzeppelin` tree, asked for in any order.
    fn sorted_multiproof(&self, indices: &[u64]) -> Result<SortedMultiproof, Self::Error> {
        self.layout().scheme().require_proof(ProofKind::SortedMulti)?;
        let plan = self.layout().plan_multiproof(indices)?;
        let (leaves, proof) = (leaves(self, &plan.indices)?, read(self, plan.siblings)?);
        Ok(SortedMultiproof { indices: plan.indices, leaves, proof, flags: plan.flags })
    }

    /// Shows that a `positional` tree extends its own first `old_leaf_count` leaves, as in RFC 9162.
    fn consistency_proof(&self, old_leaf_count: u64) -> Result<Vec<B256>, Self::Error> {
        read(self, self.layout().plan_consistency(old_leaf_count)?)
    }
}

pub(crate) fn node<P: Prover + ?Sized>(prover: &P, Position { level, offset }: Position) -> Result<B256, P::Error> {
    let nodes = prover.nodes(level, offset..offset.saturating_add(1))?;
    Ok(*nodes.first().ok_or(Error::NodeNotHeld { level, offset })?)
}

fn read<P: Prover + ?Sized>(prover: &P, positions: impl IntoIterator<Item = Position>) -> Result<Vec<B256>, P::Error> {
    positions.into_iter().map(|position| node(prover, position)).collect()
}

fn leaves<P: Prover + ?Sized>(prover: &P, indices: &[u64]) -> Result<Vec<B256>, P::Error> {
    indices.iter().map(|&index| prover.leaf(index)).collect()
}

/// [`Prover::nodes`] for a level in memory, given as its first offset and its nodes.
pub(crate) fn held_nodes(held: Option<(u64, &[B256])>, level: u32, offsets: Range<u64>) -> Result<Cow<'_, [B256]>> {
    let nodes = held.and_then(|(first, nodes)| {
        let place = |offset: u64| usize::try_from(offset.checked_sub(first)?).ok();
        nodes.get(place(offsets.start)?..place(offsets.end)?)
    });
    nodes.map(Cow::Borrowed).ok_or(Error::NodeNotHeld { level, offset: offsets.start })
}
