//! Hashes one level of a tree into the next.

use alloc::{borrow::Cow, vec::Vec};

use alloy_primitives::B256;

use crate::{
    Layout, Scheme,
    error::Result,
    parallel,
    scheme::{MAX_DEPTH, Shape},
};

/// The root of `2^level` zero leaves, at `[level]`. Worked out by the compiler, so that padding costs no hashes.
#[allow(long_running_const_eval, reason = "64 hashes take the compiler about a second")]
static ZERO_SUBTREES: [B256; MAX_DEPTH as usize + 1] = {
    let mut roots = [B256::ZERO; MAX_DEPTH as usize + 1];
    let mut level = 1;
    while level < roots.len() {
        let child = &roots[level - 1].0;
        roots[level] = B256::new(keccak_const::Keccak256::new().update(child).update(child).finalize());
        level += 1;
    }
    roots
};

impl Scheme {
    /// The root, without keeping the tree. Given a `Vec`, it frees the leaves as soon as it can.
    ///
    /// With no leaves, the positional root is zero, a padded root is that of its padding, and the
    /// other schemes fail.
    ///
    /// ```
    /// use merkle_core::{Scheme, keccak256};
    ///
    /// let [a, b] = ["a", "b"].map(keccak256);
    /// assert_eq!(Scheme::POSITIONAL.root(&[a, b])?, keccak256([a.0, b.0].concat()));
    /// # Ok::<(), merkle_core::Error>(())
    /// ```
    pub fn root<'a>(self, leaves: impl Into<Cow<'a, [B256]>>) -> Result<B256> {
        self.root_of(leaves.into())
    }

    /// Not generic, so that it is compiled with this crate's optimisation level.
    fn root_of(self, leaves: Cow<'_, [B256]>) -> Result<B256> {
        let mut nodes = self.arrange(leaves, None);
        let layout = Layout::new(self, nodes.len() as u64)?;
        for level in 0..layout.depth() {
            nodes = Cow::Owned(layout.parents(level, &nodes));
        }
        Ok(layout.root_in(&nodes))
    }

    /// What an odd node out is paired with, in the shapes that pair it.
    pub(crate) fn padding(self, level: u32) -> B256 {
        if self.shape == Shape::Pad { ZERO_SUBTREES[level as usize] } else { B256::ZERO }
    }
}

impl Layout {
    /// The root, given the top level, which is empty in a tree with no leaves.
    pub(crate) fn root_in(self, top: &[B256]) -> B256 {
        top.first().copied().unwrap_or_else(|| self.scheme().padding(self.depth()))
    }

    /// The level above `nodes`, without its padding. `nodes` may come with or without theirs.
    pub(crate) fn parents(self, level: u32, nodes: &[B256]) -> Vec<B256> {
        let (step, pairing) = (self.step(level), self.scheme().pairing);
        let mut parents = parallel::collect(self.width(level + 1) as usize, |_| B256::ZERO);
        let (pairs, odd) = nodes[step.first_child as usize..].as_chunks();
        pairing.hash_pairs(pairs, &mut parents[step.first_parent as usize..][..pairs.len()]);
        if let Some((from, to)) = step.carried {
            parents[to as usize] = nodes[from as usize];
        } else if let [last] = *odd {
            pairing.hash_pairs(&[[last, self.scheme().padding(level)]], &mut parents[pairs.len()..]);
        }
        parents
    }

    /// The parents of a run of nodes that starts at an even offset. A last node without a sibling is
    /// promoted, so padding must be in place.
    pub(crate) fn hash_run(self, nodes: &[B256], parents: &mut [B256]) {
        let (pairs, promoted) = nodes.as_chunks();
        let (hashed, copied) = parents.split_at_mut(pairs.len());
        self.scheme().pairing.hash_pairs(pairs, hashed);
        copied.copy_from_slice(promoted);
    }
}
