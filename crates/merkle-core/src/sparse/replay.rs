//! The root after a write, from the root before it and a proof: what a contract that stores only the root computes.

use alloy_primitives::B256;

use super::{SparseProof, branch, leaf, parting_depth};
use crate::scheme::Pairing;

/// What the nearest sibling of an entry is made of. When the entry goes, a leaf beside it moves up and a branch
/// stays, and their hashes alone do not tell which is which.
///
/// A leaf hashes 96 bytes and a branch 64, so neither passes as the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SparseSibling {
    /// A subtree with one entry.
    Leaf {
        /// The entry's key.
        key: B256,
        /// The entry's value.
        value: B256,
    },
    /// A subtree with several entries.
    Branch {
        /// The left child's hash.
        left: B256,
        /// The right child's hash.
        right: B256,
    },
}

impl SparseSibling {
    fn hash(self) -> B256 {
        match self {
            Self::Leaf { key, value } => leaf(key, value),
            Self::Branch { left, right } => Pairing::Ordered.hash(left, right),
        }
    }
}

impl SparseProof {
    /// The root after `key` is added with `value`. `None` unless this proves its absence under `root`.
    #[must_use]
    pub fn replay_insert(&self, root: B256, key: B256, value: B256) -> Option<B256> {
        if !self.verify_absence(root, key) {
            return None;
        }

        let mut node = leaf(key, value);
        if let Some((other_key, other_value)) = self.neighbour {
            // The two leaves are siblings where their keys part. Above that, siblings are empty.
            let parting = parting_depth(key, other_key);
            node = branch(key, parting, node, leaf(other_key, other_value));
            for depth in (self.bitmap.bit_len()..parting).rev() {
                node = branch(key, depth, node, B256::ZERO);
            }
        }
        self.climb(key, node)
    }

    /// The root after the value of `key` changes. `None` unless this proves `old_value` under `root`.
    #[must_use]
    pub fn replay_update(&self, root: B256, key: B256, old_value: B256, new_value: B256) -> Option<B256> {
        if !self.verify_presence(root, key, old_value) {
            return None;
        }
        self.climb(key, leaf(key, new_value))
    }

    /// The root after `key` is removed. `None` unless this proves `value` under `root`, and `sibling` is the
    /// key's [nearest one](super::SparseTree::sibling).
    ///
    /// ```
    /// use merkle_core::{SparseTree, keccak256};
    ///
    /// let [alice, bob, value] = ["alice", "bob", "value"].map(keccak256);
    /// let mut tree = SparseTree::from_entries(&[(alice, value), (bob, value)])?;
    /// let (root, proof, sibling) = (tree.root(), tree.proof(bob), tree.sibling(bob));
    ///
    /// tree.remove(bob);
    /// assert_eq!(proof.replay_remove(root, bob, value, sibling), Some(tree.root()));
    /// # Ok::<(), merkle_core::Error>(())
    /// ```
    #[must_use]
    pub fn replay_remove(&self, root: B256, key: B256, value: B256, sibling: Option<SparseSibling>) -> Option<B256> {
        if !self.verify_presence(root, key, value) || sibling.map(SparseSibling::hash) != self.siblings.first().copied()
        {
            return None;
        }
        let Some(SparseSibling::Leaf { key: other_key, .. }) = sibling else {
            return self.climb(key, B256::ZERO);
        };

        // The leaf must belong where it stands, or moving it would bring a hidden entry into view.
        let depth = self.bitmap.bit_len() - 1;
        if parting_depth(key, other_key) != depth {
            return None;
        }

        // Now alone in its subtree, it moves up to the next sibling that is not empty.
        let mut shorter = self.clone();
        shorter.bitmap.set_bit(depth, false);
        let lone_leaf = shorter.siblings.remove(0);
        shorter.climb(key, lone_leaf)
    }
}
