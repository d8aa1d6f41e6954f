//! The yellow paper's proof format for the positional tree: one entry a level, zero where the node is promoted.

use alloc::vec::Vec;

use alloy_primitives::B256;

use crate::{
    Layout, Scheme,
    error::{Error, Result, check_length},
};

/// A positional proof in the placeholder format. Fails if the proof has the wrong length.
///
/// ```
/// use merkle_core::{B256, from_placeholders, keccak256, to_placeholders};
///
/// // The last of five leaves is promoted twice.
/// let sibling = keccak256("abcd");
/// let entries = to_placeholders(4, 5, &[sibling])?;
/// assert_eq!(entries, [B256::ZERO, B256::ZERO, sibling]);
/// assert_eq!(from_placeholders(4, 5, &entries)?, [sibling]);
/// # Ok::<(), merkle_core::Error>(())
/// ```
pub fn to_placeholders(index: u64, leaf_count: u64, proof: &[B256]) -> Result<Vec<B256>> {
    let path = Layout::new(Scheme::POSITIONAL, leaf_count)?.path(index)?;
    check_length(proof, path.clone().flatten().count())?;
    let mut siblings = proof.iter().copied();
    Ok(path.map(|position| position.and_then(|_| siblings.next()).unwrap_or(B256::ZERO)).collect())
}

/// The plain proof inside one in the placeholder format, ready for [`Scheme::verify`].
///
/// Fails unless there is one entry a level, exactly zero at each promoted level. The index and the
/// trusted leaf count decide which levels those are, so a sibling that is zero is kept.
pub fn from_placeholders(index: u64, leaf_count: u64, entries: &[B256]) -> Result<Vec<B256>> {
    let layout = Layout::new(Scheme::POSITIONAL, leaf_count)?;
    let path = layout.path(index)?;
    check_length(entries, layout.depth() as usize)?;
    let mut proof = Vec::new();
    for ((level, position), &entry) in (0..).zip(path).zip(entries) {
        if position.is_some() {
            proof.push(entry);
        } else if !entry.is_zero() {
            return Err(Error::NonZeroPlaceholder { level, found: entry });
        }
    }
    Ok(proof)
}
