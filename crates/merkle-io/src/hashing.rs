use merkle_core::{B256, keccak256_batch};

/// The hash of each message, as one batch.
pub(crate) fn hash_each<'a, M: AsRef<[u8]> + ?Sized + 'a>(messages: impl IntoIterator<Item = &'a M>) -> Vec<B256> {
    keccak256_batch(&messages.into_iter().map(M::as_ref).collect::<Vec<_>>())
}
