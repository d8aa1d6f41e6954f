use alloc::{borrow::Cow, vec, vec::Vec};
use core::ops::Range;

use alloy_primitives::B256;

use crate::{
    Layout, Prover, Scheme,
    error::{Error, Result, check_length},
    prover::held_nodes,
};

/// A run of leaves from a `positional` or `padded` tree, which proves each of them exactly as the
/// whole tree would.
///
/// ```
/// use merkle_core::{Prover, Scheme, Slice, Tree, keccak256};
///
/// let leaves = ["a", "b", "c", "d", "e"].map(keccak256);
/// let tree = Tree::new(Scheme::POSITIONAL, &leaves)?;
///
/// let slice = Slice::new(Scheme::POSITIONAL, 1, &leaves[1..3], 5, &tree.range_proof(1..3)?)?;
/// assert_eq!(slice.root(), tree.root());
/// assert_eq!(slice.proof(2)?, tree.proof(2)?);
/// # Ok::<(), merkle_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Slice {
    layout: Layout,
    /// From the leaves to the root: the offset of the first node held, and the nodes.
    levels: Vec<(u64, Vec<B256>)>,
}

impl Slice {
    /// Rebuilds the nodes above `leaves`, which begin at index `start`, from their
    /// [range proof](Prover::range_proof). Compare [`root`](Self::root) with one that you trust.
    pub fn new(scheme: Scheme, start: u64, leaves: &[B256], leaf_count: u64, proof: &[B256]) -> Result<Self> {
        let layout = Layout::new(scheme, leaf_count)?;
        let end =
            start.checked_add(leaves.len() as u64).ok_or(Error::IndexOutOfRange { index: u64::MAX, leaf_count })?;
        let positions = layout.range_siblings(start..end)?;
        check_length(proof, positions.len())?;

        let mut siblings = positions.into_iter().zip(proof.iter().copied()).peekable();
        let (mut first, mut nodes) = (start, leaves.to_vec());
        let mut levels = Vec::new();
        for level in 0..layout.depth() {
            while let Some((position, sibling)) = siblings.next_if(|(position, _)| position.level == level) {
                let on_the_left = position.offset.is_multiple_of(2);
                nodes.insert(if on_the_left { 0 } else { nodes.len() }, sibling);
            }
            let mut parents = vec![B256::ZERO; nodes.len().div_ceil(2)];
            layout.hash_run(&nodes, &mut parents);
            levels.push((first & !1, nodes));
            (first, nodes) = (first / 2, parents);
        }
        levels.push((0, nodes));
        Ok(Self { layout, levels })
    }

    /// The root that the leaves and their proof lead to.
    pub fn root(&self) -> B256 {
        self.layout.root_in(&self.levels[self.layout.depth() as usize].1)
    }
}

impl Prover for Slice {
    type Error = Error;

    fn layout(&self) -> Layout {
        self.layout
    }

    fn nodes(&self, level: u32, offsets: Range<u64>) -> Result<Cow<'_, [B256]>> {
        held_nodes(self.levels.get(level as usize).map(|(first, nodes)| (*first, nodes.as_slice())), level, offsets)
    }
}

impl Scheme {
    /// Whether `leaves` are under `root` at the indices from `start` on. False for no leaves, and for a
    /// scheme that does not [bind indices](Self::binds_index). **`leaf_count` is as trusted as `root`.**
    #[must_use]
    pub fn verify_range(self, root: B256, start: u64, leaves: &[B256], leaf_count: u64, proof: &[B256]) -> bool {
        Slice::new(self, start, leaves, leaf_count, proof).is_ok_and(|slice| slice.root() == root)
    }
}
