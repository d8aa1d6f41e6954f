use alloc::vec::Vec;

use alloy_primitives::{B256, U256};

use super::{branch, leaf, parting_depth};

/// The path from the root of a [`SparseTree`](super::SparseTree), which has an example, to where a key
/// is or would be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SparseProof {
    /// Bit `d` is set if the sibling at the split on key bit `d` is not empty. The deepest sibling
    /// never is, so the bitmap's length is the path's.
    pub bitmap: U256,
    /// The siblings that are not empty, from the bottom up.
    pub siblings: Vec<B256>,
    /// The key and value of another entry, if the path ends at one.
    pub neighbour: Option<(B256, B256)>,
}

impl SparseProof {
    /// Whether the tree under `root` maps `key` to `value`.
    #[must_use]
    pub fn verify_presence(&self, root: B256, key: B256, value: B256) -> bool {
        self.neighbour.is_none() && self.climb(key, leaf(key, value)) == Some(root)
    }

    /// Whether the tree under `root` has no entry for `key`.
    #[must_use]
    pub fn verify_absence(&self, root: B256, key: B256) -> bool {
        let end = match self.neighbour {
            None => B256::ZERO,
            Some((other, value)) => {
                if other == key || parting_depth(key, other) < self.bitmap.bit_len() {
                    return false;
                }
                leaf(other, value)
            }
        };
        self.climb(key, end) == Some(root)
    }

    /// The root above `node`, which stands at the end of the path.
    pub(super) fn climb(&self, key: B256, mut node: B256) -> Option<B256> {
        let mut siblings = self.siblings.iter().copied();
        for depth in (0..self.bitmap.bit_len()).rev() {
            let mut sibling = B256::ZERO;
            if self.bitmap.bit(depth) {
                // A listed zero would give one path a second proof.
                sibling = siblings.next().filter(|sibling| !sibling.is_zero())?;
            }
            node = branch(key, depth, node, sibling);
        }
        siblings.next().is_none().then_some(node)
    }
}
