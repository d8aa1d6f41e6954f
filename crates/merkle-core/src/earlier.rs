//! A growing tree as it was at a smaller size.
//!
//! Every full subtree of the earlier tree is still in the later one. Only the nodes above its last leaf
//! may differ, and those are one [`Slice`].

use alloc::{borrow::Cow, vec, vec::Vec};
use core::ops::Range;

use alloy_primitives::B256;

use crate::{
    Layout, Prover, Slice,
    error::Error,
    layout::{ancestor, bit_length},
    padding::Padding,
};

/// The tree of another tree's first leaves, which proves them against the root that was published then.
///
/// It sees those leaves as they are now: after an update of one, its root is no longer the published one.
///
/// ```
/// use merkle_core::{Earlier, Prover, Scheme, Tree, keccak256};
///
/// let leaves = ["a", "b", "c", "d", "e"].map(keccak256);
/// let mut tree = Tree::new(Scheme::POSITIONAL, &leaves[..3])?;
/// let published = tree.root();
/// tree.append(&leaves[3..])?;
///
/// let earlier = Earlier::new(&tree, 3)?;
/// assert_eq!(earlier.root(), published);
/// assert!(Scheme::POSITIONAL.verify(published, leaves[1], 1, 3, &earlier.proof(1)?));
/// # Ok::<(), merkle_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Earlier<'a, P: ?Sized> {
    source: &'a P,
    /// The slice of the last leaf.
    edge: Slice,
}

impl<'a, P: Prover + ?Sized> Earlier<'a, P> {
    /// The tree of the first `leaf_count` leaves of `source`, for a read and a hash on each level.
    ///
    /// Fails unless the scheme [binds indices](crate::Scheme::binds_index), and the count is from 1 to the source's.
    pub fn new(source: &'a P, leaf_count: u64) -> Result<Self, P::Error> {
        let now = source.layout();
        now.scheme().require_indices("earlier roots")?;
        now.check_earlier_count(leaf_count)?;

        let last = leaf_count - 1;
        let edge = Slice::grafted(source, Layout::new(now.scheme(), leaf_count)?, last, &[source.leaf(last)?])?;
        Ok(Self { source, edge })
    }

    /// The root that `source` had at each of these leaf counts. It fails as [`new`](Self::new) does, and is many
    /// times faster than calling that for each, since it hashes a level of all the trees as one batch.
    pub fn roots(source: &P, leaf_counts: Range<u64>) -> Result<Vec<B256>, P::Error> {
        let (now, scheme) = (source.layout(), source.layout().scheme());
        scheme.require_indices("earlier roots")?;
        let Some(largest) = leaf_counts.clone().next_back() else { return Ok(Vec::new()) };
        now.check_earlier_count(leaf_counts.start)?;
        now.check_earlier_count(largest)?;

        // Each tree's last leaf climbs to its root. Its left siblings are full subtrees, which `source` still has.
        let last_leaves = leaf_counts.start - 1..largest;
        let mut nodes = source.nodes(0, last_leaves.clone())?.into_owned();
        let padding = Padding::new(now);
        for level in 0..Layout::new(scheme, largest)?.depth() {
            let first_offset = ancestor(last_leaves.start, level) & !1;
            let left_siblings = source.nodes(level, first_offset..ancestor(largest - 1, level))?;

            let (mut pairs, mut places) = (Vec::new(), Vec::new());
            for (place, last_leaf) in last_leaves.clone().enumerate() {
                let (node, offset) = (nodes[place], ancestor(last_leaf, level));
                let is_root = level >= scheme.depth().unwrap_or(bit_length(last_leaf));
                if offset % 2 == 1 {
                    pairs.push([left_siblings[(offset - 1 - first_offset) as usize], node]);
                } else if !is_root && let Some(sibling) = padding.beside(level, node) {
                    pairs.push([node, sibling]);
                } else {
                    continue;
                }
                places.push(place);
            }

            let mut parents = vec![B256::ZERO; pairs.len()];
            scheme.pairing.hash_pairs(&pairs, &mut parents);
            for (place, parent) in places.into_iter().zip(parents) {
                nodes[place] = parent;
            }
        }
        Ok(nodes)
    }

    /// The root of the earlier tree.
    pub fn root(&self) -> B256 {
        self.edge.root()
    }
}

impl<P: Prover + ?Sized> Prover for Earlier<'_, P> {
    type Error = P::Error;

    fn layout(&self) -> Layout {
        self.edge.layout()
    }

    fn nodes(&self, level: u32, offsets: Range<u64>) -> Result<Cow<'_, [B256]>, P::Error> {
        let Some(edge_start) = self.edge.first_offset(level) else {
            return Err(Error::NodeNotHeld { level, offset: offsets.start }.into());
        };
        if offsets.start >= edge_start {
            return Ok(self.edge.nodes(level, offsets)?);
        }
        if offsets.end <= edge_start {
            return self.source.nodes(level, offsets);
        }

        let changed = self.edge.nodes(level, edge_start..offsets.end)?;
        let mut nodes = self.source.nodes(level, offsets.start..edge_start)?;
        nodes.to_mut().extend_from_slice(&changed);
        Ok(nodes)
    }
}
