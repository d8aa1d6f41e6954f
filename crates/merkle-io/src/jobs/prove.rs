//! Proofs from a tree file, with everything that their user needs. As JSON, fields are in camel case.

use std::ops::Range;

use alloy_primitives::B256;
use merkle_core::{Accumulator, Prover, Scheme};
use serde::Serialize;

use crate::{abi::Values, error::Result, store::StoredTree};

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

pub(crate) fn claim(tree: &StoredTree, index: u64) -> Result<Claim> {
    claim_of_row(tree, tree.row_of_index(index)?)
}

pub(crate) fn claim_of_row(tree: &StoredTree, row: u64) -> Result<Claim> {
    let claim = read_claim(tree, row)?;
    check_values(tree, claim.values.as_ref(), claim.leaf)?;
    vouch(tree, tree.layout().scheme().verify(claim.root, claim.leaf, claim.index, claim.leaf_count, &claim.proof))?;
    Ok(claim)
}

/// On the word of the checksums alone, which is several times faster.
pub(crate) fn read_claim(tree: &StoredTree, row: u64) -> Result<Claim> {
    let (index, leaf_count) = (tree.index_of_row(row)?, tree.layout().leaf_count());
    let (leaf, proof, values) = (tree.leaf(index)?, tree.proof(index)?, tree.values(row)?);
    Ok(Claim { root: tree.root(), leaf, index, row, leaf_count, proof, values })
}

pub(crate) fn multi_claim(tree: &StoredTree, rows: &[u64]) -> Result<MultiClaim> {
    let indices = rows.iter().map(|&row| tree.index_of_row(row)).collect::<Result<Vec<_>>>()?;
    let (root, scheme, leaf_count) = (tree.root(), tree.layout().scheme(), tree.layout().leaf_count());
    let (indices, leaves, proof, proof_flags, packed_flags) = if scheme.binds_index() {
        let multiproof = tree.multiproof(&indices)?;
        vouch(tree, scheme.verify_multiproof(root, leaf_count, &multiproof))?;
        (multiproof.indices, multiproof.leaves, multiproof.proof, None, None)
    } else {
        let multiproof = tree.sorted_multiproof(&indices)?;
        vouch(tree, multiproof.verify(root))?;
        let packed = multiproof.packed_flags().into_iter().map(B256::from).collect();
        (multiproof.indices, multiproof.leaves, multiproof.proof, Some(multiproof.flags), Some(packed))
    };
    let values = |(&index, &leaf): (&u64, &B256)| {
        let values = tree.values(tree.row_of_index(index)?)?;
        check_values(tree, values.as_ref(), leaf).map(|()| values)
    };
    let values = indices.iter().zip(&leaves).map(values).collect::<Result<_>>()?;
    Ok(MultiClaim { root, leaf_count, start: None, indices, leaves, proof, proof_flags, packed_flags, values })
}

pub(crate) fn range_claim(tree: &StoredTree, indices: Range<u64>) -> Result<MultiClaim> {
    // Refuses a scheme without ranges, and a range that is too long, before its rows are listed.
    tree.range_proof(indices.clone())?;
    Ok(MultiClaim { start: Some(indices.start), ..multi_claim(tree, &Vec::from_iter(indices))? })
}

pub(crate) fn consistency_claim(tree: &StoredTree, old_leaf_count: u64) -> Result<ConsistencyClaim> {
    let (proof, root, leaf_count) = (tree.consistency_proof(old_leaf_count)?, tree.root(), tree.layout().leaf_count());
    let levels = (0..u64::BITS).rev().filter(|level| old_leaf_count >> level & 1 == 1);
    let peak = |level| Ok(tree.nodes(level, (old_leaf_count >> level) - 1..old_leaf_count >> level)?[0]);
    let peaks = levels.map(peak).collect::<Result<Vec<_>>>()?;
    let old_root = Accumulator::resume(Scheme::POSITIONAL, old_leaf_count, &peaks)?.root();
    vouch(tree, Scheme::POSITIONAL.verify_consistency(old_root, old_leaf_count, root, leaf_count, &proof))?;
    Ok(ConsistencyClaim { old_root, old_leaf_count, root, leaf_count, proof })
}

fn check_values(tree: &StoredTree, values: Option<&Values>, leaf: B256) -> Result<()> {
    vouch(tree, values.is_none_or(|values| tree.leaf_format().leaf(values).is_ok_and(|own| own == leaf)))
}

fn vouch(tree: &StoredTree, holds: bool) -> Result<()> {
    holds.then_some(()).ok_or_else(|| tree.damaged("its rows and nodes do not lead to its root"))
}
