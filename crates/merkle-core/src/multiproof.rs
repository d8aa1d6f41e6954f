//! One proof for several leaves: by index for ordered pairs, and with flags for the sorted heaps.

use alloc::{collections::VecDeque, vec::Vec};

use alloy_primitives::{B256, U256};

use crate::{
    Layout, ProofKind, Scheme,
    error::{Error, Result},
    layout::Position,
    scheme::{Pairing, Shape},
};

/// Several leaves of a tree that [binds indices](Scheme::binds_index), with the siblings that they cannot
/// supply themselves. Made by [`Prover::multiproof`](crate::Prover::multiproof), which has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Multiproof {
    /// Strictly ascending.
    pub indices: Vec<u64>,
    /// The leaf at each index.
    pub leaves: Vec<B256>,
    /// Level by level from the leaves, and left to right, as rs_merkle orders them.
    pub proof: Vec<B256>,
}

/// Several leaves of a `flare` or `openzeppelin` tree, as OpenZeppelin's `multiProofVerify` takes them.
///
/// ```
/// use merkle_core::{Prover, Scheme, Tree, U256, keccak256};
///
/// let tree = Tree::new(Scheme::OPENZEPPELIN, &["a", "b", "c", "d"].map(keccak256))?;
/// let multiproof = tree.sorted_multiproof(&[0, 1])?;
/// assert!(Scheme::OPENZEPPELIN.verify_sorted_multiproof(tree.root(), &multiproof));
/// assert_eq!(multiproof.flags, [true, false]);
/// assert_eq!(multiproof.packed_flags(), [U256::from(0b01)]);
/// # Ok::<(), merkle_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SortedMultiproof {
    /// Where the prover found each leaf. The proof does not vouch for these.
    pub indices: Vec<u64>,
    /// In the order that the verifier needs, which may not be the order asked for.
    pub leaves: Vec<B256>,
    /// The siblings, in the order of their use.
    pub proof: Vec<B256>,
    /// One for each hash: true pairs two known nodes, false takes the next sibling.
    pub flags: Vec<bool>,
}

pub(crate) struct Plan {
    pub(crate) indices: Vec<u64>,
    pub(crate) siblings: Vec<Position>,
    pub(crate) flags: Vec<bool>,
}

impl Layout {
    pub(crate) fn plan_multiproof(self, indices: &[u64]) -> Result<Plan> {
        // OpenZeppelin's verifier works through a heap from the end of its array.
        let right_to_left = self.scheme().shape == Shape::Heap;
        let sort = |offsets: &mut [u64]| offsets.sort_by_key(|&offset| if right_to_left { !offset } else { offset });

        let mut known = indices.to_vec();
        sort(&mut known);
        self.check_index(*known.iter().max().ok_or(Error::NothingToProve)?)?;
        if let Some(pair) = known.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Error::RepeatedIndex { index: pair[0] });
        }

        let mut plan = Plan { indices: known.clone(), siblings: Vec::new(), flags: Vec::new() };
        for level in 0..self.depth() {
            let mut offsets = core::mem::take(&mut known).into_iter().peekable();
            while let Some(offset) = offsets.next() {
                let (sibling, parent) = self.step(level).climb(offset);
                known.push(parent);
                let Some(offset) = sibling else { continue };
                let is_known = offsets.next_if_eq(&offset).is_some();
                plan.flags.push(is_known);
                if !is_known {
                    plan.siblings.push(Position { level, offset });
                }
            }
            sort(&mut known);
        }
        Ok(plan)
    }

    fn multiproof_root(self, Multiproof { indices, leaves, proof }: &Multiproof) -> Option<B256> {
        self.check_index(*indices.last()?).ok()?;
        if indices.len() != leaves.len() || !indices.is_sorted_by(|a, b| a < b) {
            return None;
        }
        let mut siblings = proof.iter().copied();
        let mut known: Vec<(u64, B256)> = indices.iter().copied().zip(leaves.iter().copied()).collect();
        for level in 0..self.depth() {
            let mut nodes = core::mem::take(&mut known).into_iter().peekable();
            while let Some((offset, mut node)) = nodes.next() {
                let (sibling_offset, parent) = self.step(level).climb(offset);
                if let Some(offset) = sibling_offset {
                    let known_sibling = nodes.next_if(|next| next.0 == offset).map(|next| next.1);
                    let sibling = known_sibling.or_else(|| siblings.next())?;
                    self.check_sibling(node, sibling, Position { level, offset }).ok()?;
                    node = self.scheme().join(node, sibling, offset);
                }
                known.push((parent, node));
            }
        }
        siblings.next().is_none().then_some(known[0].1)
    }
}

impl Scheme {
    /// Whether each of the leaves is at its index under `root`. False for a scheme that does not
    /// [bind indices](Self::binds_index). **`leaf_count` is as trusted as `root`.**
    #[must_use]
    pub fn verify_multiproof(self, root: B256, leaf_count: u64, multiproof: &Multiproof) -> bool {
        self.has_proof(ProofKind::Multi)
            && Layout::new(self, leaf_count).is_ok_and(|layout| layout.multiproof_root(multiproof) == Some(root))
    }

    /// Whether all the leaves are under `root`. False for a scheme that [lacks](Self::has_proof) this kind of proof.
    #[must_use]
    pub fn verify_sorted_multiproof(self, root: B256, multiproof: &SortedMultiproof) -> bool {
        self.has_proof(ProofKind::SortedMulti) && multiproof.verify(root)
    }
}

impl SortedMultiproof {
    /// Whether all the leaves are under `root`. False if there are none, or if anything is left over.
    ///
    /// This assumes a `flare` or `openzeppelin` root. Where the scheme can be another, use
    /// [`Scheme::verify_sorted_multiproof`]: a multiproof would pass an inner node that a fixed depth keeps out.
    #[must_use]
    pub fn verify(&self, root: B256) -> bool {
        self.compute_root() == Some(root)
    }

    fn compute_root(&self) -> Option<B256> {
        let mut known: VecDeque<B256> = self.leaves.iter().copied().collect();
        let mut siblings = self.proof.iter().copied();
        for &both_known in &self.flags {
            let node = known.pop_front()?;
            let sibling = if both_known { known.pop_front() } else { siblings.next() }?;
            known.push_back(Pairing::Sorted.hash(node, sibling));
        }
        known.pop_front().filter(|_| known.is_empty() && siblings.next().is_none())
    }

    /// The flags as our Solidity verifier takes them: flag `i` is bit `i % 256` of word `i / 256`.
    pub fn packed_flags(&self) -> Vec<U256> {
        let pack = |flags: &[bool]| flags.iter().rfold(U256::ZERO, |word, &flag| (word << 1) + U256::from(flag));
        self.flags.chunks(256).map(pack).collect()
    }
}
