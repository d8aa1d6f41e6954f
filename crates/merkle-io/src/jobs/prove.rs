//! Proofs from a tree file, with everything that their user needs. As JSON, fields are in camel case.

use std::{borrow::Cow, ops::Range};

use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{B256, U256};
use merkle_core::{Accumulator, Earlier, Layout, Prover, Scheme};
use serde::Serialize;

use crate::{
    abi::Values,
    error::{Error, Result},
    store::{Selector, StoredTree, not_found},
};

/// One row, and its proof.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Claim {
    /// The root.
    pub root: B256,
    /// The row's leaf.
    pub leaf: B256,
    /// The leaf's place in the tree.
    pub index: u64,
    /// The row's place in the list.
    pub row: u64,
    /// The number of leaves in the tree.
    pub leaf_count: u64,
    /// The siblings, from the leaf upward.
    pub proof: Vec<B256>,
    /// The row's values, unless the list was one of hashes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<Values>,
}

impl Claim {
    /// `abi.encode(root, leaf, index, leafCount, proof, abi.encode(values))`, which Solidity decodes as
    /// `(bytes32, bytes32, uint256, uint256, bytes32[], bytes)`. Without values, the last is empty.
    pub fn abi_encode(&self) -> Vec<u8> {
        let hash = |hash: &B256| DynSolValue::FixedBytes(*hash, 32);
        let number = |number: u64| DynSolValue::Uint(U256::from(number), 256);
        let values = self.values.as_ref().map(|values| DynSolValue::Tuple(values.0.clone()).abi_encode_params());
        let fields = vec![
            hash(&self.root),
            hash(&self.leaf),
            number(self.index),
            number(self.leaf_count),
            DynSolValue::Array(self.proof.iter().map(hash).collect()),
            DynSolValue::Bytes(values.unwrap_or_default()),
        ];
        DynSolValue::Tuple(fields).abi_encode_params()
    }
}

/// Several rows, and one proof for them all.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct MultiClaim {
    /// The root.
    pub root: B256,
    /// The number of leaves in the tree.
    pub leaf_count: u64,
    /// The first index, in the proof of a range.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<u64>,
    /// Each leaf's place in the tree.
    pub indices: Vec<u64>,
    /// In the order that the verifier needs.
    pub leaves: Vec<B256>,
    /// The siblings.
    pub proof: Vec<B256>,
    /// For the heap schemes: OpenZeppelin's flags.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proof_flags: Option<Vec<bool>>,
    /// The same flags as `uint256` words, for our own verifier.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub packed_flags: Option<Vec<B256>>,
    /// Each leaf's values, unless the list was one of hashes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<Vec<Values>>,
}

/// That a tree extends an earlier one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct ConsistencyClaim {
    /// The root of the first `old_leaf_count` leaves.
    pub old_root: B256,
    /// The number of leaves then.
    pub old_leaf_count: u64,
    /// The root now.
    pub root: B256,
    /// The number of leaves now.
    pub leaf_count: u64,
    /// As RFC 9162 lists it.
    pub proof: Vec<B256>,
}

/// A tree file's first leaves, proven against their own root: see [`TreeFile::at`](crate::TreeFile::at).
/// Its methods are those of the file, and each claim has been verified.
#[derive(Debug)]
pub struct TreeAt<'a> {
    tree: &'a StoredTree,
    /// `None` for all the leaves.
    earlier: Option<Earlier<'a, StoredTree>>,
}

impl<'a> TreeAt<'a> {
    pub(crate) fn now(tree: &'a StoredTree) -> Self {
        Self { tree, earlier: None }
    }

    pub(crate) fn new(tree: &'a StoredTree, leaf_count: u64) -> Result<Self> {
        if leaf_count == tree.layout().leaf_count() {
            return Ok(Self::now(tree));
        }
        let earlier = Earlier::new(tree, leaf_count)?;
        // The earlier root is made of this leaf and its left siblings, so this ties it to the file's root.
        tree.checked_range(leaf_count - 1..leaf_count)?;
        Ok(Self { tree, earlier: Some(earlier) })
    }

    /// The largest tree of first leaves that has this root.
    pub(crate) fn with_root(tree: &'a StoredTree, root: B256) -> Result<Option<Self>> {
        // The root is most often a recent one, so the first batches are small.
        const FIRST_BATCH: u64 = 16;
        const LARGEST_BATCH: u64 = 1 << 15;

        if root == tree.root() {
            return Ok(Some(Self::now(tree)));
        }
        if !tree.layout().scheme().binds_index() {
            return Ok(None);
        }
        let (mut unseen, mut batch_size) = (tree.indices().start + 1..tree.indices().end + 1, FIRST_BATCH);
        while !unseen.is_empty() {
            let leaf_counts = unseen.start.max(unseen.end.saturating_sub(batch_size))..unseen.end;
            if let Some(place) = Earlier::roots(tree, leaf_counts.clone())?.iter().rposition(|&own| own == root) {
                let found = Self::new(tree, leaf_counts.start + place as u64)?;
                found.vouch(found.root() == root)?;
                return Ok(Some(found));
            }
            (unseen.end, batch_size) = (leaf_counts.start, LARGEST_BATCH.min(2 * batch_size));
        }
        Ok(None)
    }

    /// The root of these leaves.
    pub fn root(&self) -> B256 {
        self.earlier.as_ref().map_or(self.tree.root(), Earlier::root)
    }

    /// The rows among these that a selector names.
    pub fn select(&self, selector: &Selector) -> Result<Vec<u64>> {
        let mut rows = self.tree.select(selector)?;
        if self.earlier.is_none() {
            return Ok(rows);
        }

        let (first, leaf_count) = (rows[0], self.layout().leaf_count());
        rows.retain(|&row| row < leaf_count);
        match selector {
            _ if !rows.is_empty() => Ok(rows),
            Selector::Find(value) => {
                let hint = format!(" among its first {leaf_count} leaves; row {first} has it");
                Err(not_found(value, "tree", hint))
            }
            _ => Err(merkle_core::Error::IndexOutOfRange { index: first, leaf_count }.into()),
        }
    }

    /// The claim of the leaf at `index`, with the first row that has it.
    pub fn claim(&self, index: u64) -> Result<Claim> {
        self.claim_of_row(self.tree.row_of_index(index)?)
    }

    /// The claim of a row.
    pub fn claim_of_row(&self, row: u64) -> Result<Claim> {
        let (root, layout, index) = (self.root(), self.layout(), self.tree.index_of_row(row)?);
        let (leaf, proof, leaf_count) = (self.leaf(index)?, self.proof(index)?, layout.leaf_count());
        self.vouch(layout.scheme().verify(root, leaf, index, leaf_count, &proof))?;
        Ok(Claim { root, leaf, index, row, leaf_count, proof, values: self.values(row, leaf)? })
    }

    /// One proof for these rows, given in any order.
    pub fn multi_claim(&self, rows: &[u64]) -> Result<MultiClaim> {
        let indices = rows.iter().map(|&row| self.tree.index_of_row(row)).collect::<Result<Vec<_>>>()?;
        let (root, scheme, leaf_count) = (self.root(), self.layout().scheme(), self.layout().leaf_count());
        let (indices, leaves, proof, proof_flags, packed_flags) = if scheme.binds_index() {
            let multiproof = self.multiproof(&indices)?;
            self.vouch(scheme.verify_multiproof(root, leaf_count, &multiproof))?;
            (multiproof.indices, multiproof.leaves, multiproof.proof, None, None)
        } else {
            let multiproof = self.sorted_multiproof(&indices)?;
            self.vouch(scheme.verify_sorted_multiproof(root, &multiproof))?;
            // A file could send a row to another row's leaf.
            for (&row, &index) in rows.iter().zip(&indices) {
                self.values(row, self.leaf(index)?)?;
            }
            let packed = multiproof.packed_flags().into_iter().map(B256::from).collect();
            (multiproof.indices, multiproof.leaves, multiproof.proof, Some(multiproof.flags), Some(packed))
        };

        let values = |(&index, &leaf): (&u64, &B256)| self.values(self.tree.row_of_index(index)?, leaf);
        let values = indices.iter().zip(&leaves).map(values).collect::<Result<_>>()?;
        Ok(MultiClaim { root, leaf_count, start: None, indices, leaves, proof, proof_flags, packed_flags, values })
    }

    /// One proof for a run of leaves.
    pub fn range_claim(&self, indices: Range<u64>) -> Result<MultiClaim> {
        // Refuses a scheme without ranges, and a range that is too long, before its rows are listed.
        self.range_proof(indices.clone())?;
        Ok(MultiClaim { start: Some(indices.start), ..self.multi_claim(&Vec::from_iter(indices))? })
    }

    /// The proof that these leaves of a `positional` tree extend their own first `old_leaf_count`.
    pub fn consistency_claim(&self, old_leaf_count: u64) -> Result<ConsistencyClaim> {
        let (proof, root, leaf_count) =
            (self.consistency_proof(old_leaf_count)?, self.root(), self.layout().leaf_count());
        let levels = (0..u64::BITS).rev().filter(|level| old_leaf_count >> level & 1 == 1);
        let peak = |level| Ok(self.nodes(level, (old_leaf_count >> level) - 1..old_leaf_count >> level)?[0]);
        let peaks = levels.map(peak).collect::<Result<Vec<_>>>()?;

        let old_root = Accumulator::resume(Scheme::POSITIONAL, old_leaf_count, &peaks)?.root();
        self.vouch(Scheme::POSITIONAL.verify_consistency(old_root, old_leaf_count, root, leaf_count, &proof))?;
        Ok(ConsistencyClaim { old_root, old_leaf_count, root, leaf_count, proof })
    }

    /// A row's values, which must give `leaf`.
    fn values(&self, row: u64, leaf: B256) -> Result<Option<Values>> {
        let values = self.tree.values(row)?;
        if let Some(values) = &values {
            self.vouch(self.tree.leaf_format().leaf(values).is_ok_and(|own| own == leaf))?;
        }
        Ok(values)
    }

    fn vouch(&self, holds: bool) -> Result<()> {
        if holds { Ok(()) } else { Err(self.tree.damaged("its rows and nodes do not lead to its root")) }
    }
}

impl Prover for TreeAt<'_> {
    type Error = Error;

    fn layout(&self) -> Layout {
        self.earlier.as_ref().map_or(self.tree.layout(), Earlier::layout)
    }

    fn nodes(&self, level: u32, offsets: Range<u64>) -> Result<Cow<'_, [B256]>> {
        match &self.earlier {
            Some(earlier) => earlier.nodes(level, offsets),
            None => self.tree.nodes(level, offsets),
        }
    }
}
