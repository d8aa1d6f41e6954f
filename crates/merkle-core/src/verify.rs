//! Verifies the proof of one leaf.

use alloy_primitives::B256;

use crate::{
    Layout, Scheme,
    error::{Error, Result},
    layout::Position,
};

impl Scheme {
    /// Whether `proof` shows that `leaf` is under `root`.
    ///
    /// Where the scheme [binds indices](Self::binds_index), it also shows that the leaf is at `index`.
    /// **`leaf_count` is then as trusted as `root`**: never take it from the prover, since neighbouring
    /// counts can share a path. The other schemes ignore both numbers, and cannot tell a leaf from an
    /// inner node, so compute `leaf` yourself from data that cannot be 64 bytes long, or hash it twice.
    ///
    /// ```
    /// use merkle_core::{Scheme, keccak256};
    ///
    /// let [a, b] = ["a", "b"].map(keccak256);
    /// let root = Scheme::POSITIONAL.root(&[a, b])?;
    /// assert!(Scheme::POSITIONAL.verify(root, b, 1, 2, &[a]));
    /// assert!(!Scheme::POSITIONAL.verify(root, b, 3, 2, &[a]));
    /// # Ok::<(), merkle_core::Error>(())
    /// ```
    #[must_use]
    pub fn verify(self, root: B256, leaf: B256, index: u64, leaf_count: u64, proof: &[B256]) -> bool {
        self.compute_root(leaf, index, leaf_count, proof) == Some(root)
    }

    /// The root that `proof` leads to from `leaf`, or `None` if the scheme can tell that its length or the
    /// index is wrong. Where the scheme binds indices, a verified proof and a new leaf give the root after the change.
    /// In a `self-paired` tree that fails with `None` for a leaf under an odd node, whose sibling changes with it.
    ///
    /// ```
    /// use merkle_core::{Scheme, keccak256};
    ///
    /// let [a, c] = ["a", "c"].map(keccak256);
    /// assert_eq!(Scheme::POSITIONAL.compute_root(c, 1, 2, &[a]), Scheme::POSITIONAL.root(&[a, c]).ok());
    /// ```
    #[must_use]
    pub fn compute_root(self, leaf: B256, index: u64, leaf_count: u64, proof: &[B256]) -> Option<B256> {
        if !self.binds_index() {
            let fits = self.depth().is_none_or(|depth| proof.len() == depth as usize);
            return fits.then(|| proof.iter().fold(leaf, |node, &sibling| self.pairing.hash(node, sibling)));
        }

        let layout = Layout::new(self, leaf_count).ok()?;
        let mut siblings = proof.iter();
        let mut node = leaf;
        for position in layout.path(index).ok()?.flatten() {
            let sibling = *siblings.next()?;
            layout.check_sibling(node, sibling, position).ok()?;
            node = self.join(node, sibling, position.offset);
        }
        siblings.next().is_none().then_some(node)
    }

    /// The parent of `node` and its sibling at `sibling_offset`.
    pub(crate) fn join(self, node: B256, sibling: B256, sibling_offset: u64) -> B256 {
        if sibling_offset.is_multiple_of(2) {
            self.pairing.hash(sibling, node)
        } else {
            self.pairing.hash(node, sibling)
        }
    }
}

impl Layout {
    /// In a self-paired tree, the sibling of the odd node out must be that node.
    pub(crate) fn check_sibling(self, node: B256, sibling: B256, position: Position) -> Result<()> {
        if self.scheme().pairs_with_itself() && self.is_padding(position) && sibling != node {
            return Err(Error::NotSelfPaired { level: position.level, found: sibling });
        }
        Ok(())
    }
}
