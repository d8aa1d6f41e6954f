//! Consistency proofs, in the shape of RFC 9162, section 2.1.4.
//!
//! The old tree ends in a full subtree, the *seed*, which the new tree still has. The proof is the seed
//! and its siblings in the new tree. Those on the left rebuild the old root, and all of them the new one.
//! A seed that is the whole old tree is left out, as the verifier knows it.

use alloc::vec::Vec;

use alloy_primitives::B256;

use crate::{Layout, ProofKind, Scheme, error::Result, layout::Position};

impl Layout {
    pub(crate) fn plan_consistency(self, old_leaf_count: u64) -> Result<Vec<Position>> {
        self.scheme().require_proof(ProofKind::Consistency)?;
        self.check_earlier_count(old_leaf_count)?;
        if old_leaf_count == self.leaf_count() {
            return Ok(Vec::new());
        }

        let (last, level) = (old_leaf_count - 1, old_leaf_count.trailing_zeros());
        let seed = (!old_leaf_count.is_power_of_two()).then_some(Position { level, offset: last >> level });
        Ok(seed.into_iter().chain(self.path(last)?.skip(level as usize).flatten()).collect())
    }
}

impl Scheme {
    /// Whether the leaves under `root` begin with exactly those under `old_root`. False for any scheme
    /// but `positional`, and for an empty old tree. **Both leaf counts are as trusted as the roots.**
    #[must_use]
    pub fn verify_consistency(
        self,
        old_root: B256,
        old_leaf_count: u64,
        root: B256,
        leaf_count: u64,
        proof: &[B256],
    ) -> bool {
        let plan = Layout::new(self, leaf_count).and_then(|layout| layout.plan_consistency(old_leaf_count));
        let Some(positions) = plan.ok().filter(|positions| positions.len() == proof.len()) else { return false };

        let mut nodes = positions.into_iter().zip(proof.iter().copied());
        let listed_seed = if old_leaf_count.is_power_of_two() { None } else { nodes.next() };
        let seed = listed_seed.map_or(old_root, |(_, seed)| seed);

        let (mut old, mut new) = (seed, seed);
        for (Position { offset, .. }, sibling) in nodes {
            new = self.join(new, sibling, offset);
            if offset.is_multiple_of(2) {
                old = self.join(old, sibling, offset);
            }
        }
        (old, new) == (old_root, root)
    }
}
