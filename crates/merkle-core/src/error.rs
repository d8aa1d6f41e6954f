use alloc::string::String;

use alloy_primitives::B256;

pub(crate) type Result<T, E = Error> = core::result::Result<T, E>;

/// Why a tree or a proof could not be made. Verifiers return `false` instead.
///
/// ```
/// use merkle_core::{B256, Error, Scheme};
///
/// let no_leaves: &[B256] = &[];
/// assert_eq!(Scheme::FLARE.root(no_leaves), Err(Error::NoLeaves { scheme: "flare" }));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant and fields mean")]
pub enum Error {
    #[error("unknown {kind} `{found}`: expected one of {expected}")]
    UnknownName { kind: &'static str, found: String, expected: String },

    #[error("the {scheme} scheme does not support {what}; that takes {supported}")]
    Unsupported { scheme: &'static str, what: &'static str, supported: &'static str },

    #[error("a {scheme} tree needs at least one leaf")]
    NoLeaves { scheme: &'static str },

    #[error("depth {depth} is past the limit of {limit}")]
    TooDeep { depth: u32, limit: u32 },

    #[error("{leaf_count} leaves do not fit in a tree of depth {depth}")]
    TooManyLeaves { leaf_count: u128, depth: u32 },

    #[error("index {index} is past the end of a tree of {leaf_count} leaves")]
    IndexOutOfRange { index: u64, leaf_count: u64 },

    #[error("a proof must cover at least one leaf")]
    NothingToProve,

    #[error("index {index} is given twice")]
    RepeatedIndex { index: u64 },

    #[error("the earlier leaf count must be from 1 to {leaf_count}, not {old_leaf_count}")]
    NotAnEarlierSize { old_leaf_count: u64, leaf_count: u64 },

    #[error("found {found} hashes where {expected} belong")]
    WrongLength { found: usize, expected: usize },

    #[error("level {level} is promoted, so its placeholder must be zero, not {found}")]
    NonZeroPlaceholder { level: u32, found: B256 },

    #[error("that needs node {offset} of level {level}, which is outside the part held here")]
    NodeNotHeld { level: u32, offset: u64 },

    #[error("key {key} is given twice")]
    RepeatedKey { key: B256 },

    #[error("the last node of level {level} is paired with itself, not with {found}")]
    NotSelfPaired { level: u32, found: B256 },
}

pub(crate) fn check_length(hashes: &[B256], expected: usize) -> Result<()> {
    if hashes.len() != expected {
        return Err(Error::WrongLength { found: hashes.len(), expected });
    }
    Ok(())
}
