//! Hashes one level of a tree into the next.

use alloc::{borrow::Cow, vec::Vec};

use alloy_primitives::B256;

use crate::{Layout, Scheme, error::Result, padding::Padding, parallel};

impl Scheme {
    /// The root, without keeping the tree. Given a `Vec`, it frees the leaves as soon as it can.
    ///
    /// With no leaves, a padded root is that of its padding, and the other schemes that
    /// [bind indices](Self::binds_index) give zero. The rest fail.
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
        let padding = Padding::new(layout);
        for level in 0..layout.depth() {
            nodes = Cow::Owned(layout.parents(level, &nodes, &padding));
        }
        Ok(layout.root_in(&nodes))
    }
}

impl Layout {
    /// The level above `nodes`, without its padding. `nodes` may come with or without theirs.
    pub(crate) fn parents(self, level: u32, nodes: &[B256], padding: &Padding) -> Vec<B256> {
        let (step, pairing) = (self.step(level), self.scheme().pairing);
        let mut parents = parallel::zeros(self.width(level + 1) as usize);
        let (pairs, odd) = nodes[step.first_child as usize..].as_chunks();
        pairing.hash_pairs(pairs, &mut parents[step.first_parent as usize..][..pairs.len()]);
        if let Some((from, to)) = step.carried {
            parents[to as usize] = nodes[from as usize];
        } else if let [last] = *odd
            && let Some(sibling) = padding.beside(level, last)
        {
            pairing.hash_pairs(&[[last, sibling]], &mut parents[pairs.len()..]);
        }
        parents
    }

    /// Puts the padding node, if the level has one, after a run of nodes that reaches the level's end.
    pub(crate) fn pad(self, level: u32, run: &mut Vec<B256>, padding: &Padding) {
        if self.step(level).padding.is_some()
            && let Some(&odd) = run.last()
        {
            run.extend(padding.beside(level, odd));
        }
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
