//! Keccak-256, one message at a time or many at once.
//!
//! All bulk hashing goes through [`hash_all`], which splits a batch over the threads and hashes one
//! message to a SIMD lane. Nothing outside this module knows about instruction sets.

mod messages;
mod portable;
#[cfg(test)]
mod tests;
#[cfg(all(feature = "std", any(target_arch = "x86", target_arch = "x86_64")))]
mod x86;

use alloc::vec::Vec;

use alloy_primitives::B256;
use tiny_keccak::{Hasher, Keccak};

use crate::{parallel, scheme::Pairing};
use messages::{Bytes, Fixed, Messages, Words};

/// The Keccak-256 hash of one message, as Solidity's `keccak256` computes it.
///
/// ```
/// let hash = merkle_core::keccak256("");
/// assert!(hash.to_string().starts_with("0xc5d24601"));
/// ```
pub fn keccak256(message: impl AsRef<[u8]>) -> B256 {
    #[cfg(test)]
    tests::count_hashes(1);
    let mut digest = B256::ZERO;
    let mut hasher = Keccak::v256();
    hasher.update(message.as_ref());
    hasher.finalize(digest.as_mut_slice());
    digest
}

/// The hash of each message: several times faster than [`keccak256`] in a loop.
///
/// ```
/// use merkle_core::{keccak256, keccak256_batch};
///
/// assert_eq!(keccak256_batch(&[b"one", b"three"]), [keccak256("one"), keccak256("three")]);
/// ```
pub fn keccak256_batch(messages: &[&[u8]]) -> Vec<B256> {
    let mut digests = parallel::zeros(messages.len());
    parallel::fill(&mut digests, |first, digests| {
        // Most leaves hash one or two words, and a constant length takes a fifth off their time with AVX-512.
        let messages = &messages[first..][..digests.len()];
        let all_have = |length| messages.iter().all(|message| message.len() == length);
        if all_have(32) {
            hash_all(&Fixed::<32>(messages), digests);
        } else if all_have(64) {
            hash_all(&Fixed::<64>(messages), digests);
        } else {
            hash_all(&Bytes(messages), digests);
        }
    });
    digests
}

impl Pairing {
    #[inline(always)]
    fn arrange<'a>(self, left: &'a B256, right: &'a B256) -> [&'a B256; 2] {
        let pair = [left, right];
        // Indexed, since a branch on the order of two hashes is mispredicted half the time.
        let swap = self == Self::Sorted && is_less(right, left);
        [pair[usize::from(swap)], pair[usize::from(!swap)]]
    }

    pub(crate) fn hash(self, left: B256, right: B256) -> B256 {
        keccak256(self.arrange(&left, &right).map(|node| node.0).as_flattened())
    }

    /// Hashes each pair into the parent at the same place.
    pub(crate) fn hash_pairs(self, pairs: &[[B256; 2]], parents: &mut [B256]) {
        hash_words(
            parents,
            #[inline(always)]
            |i| self.arrange(&pairs[i][0], &pairs[i][1]),
        );
    }
}

/// `a < b`, nearly always settled by the first eight bytes, without a call to `memcmp`.
#[inline(always)]
fn is_less(a: &B256, b: &B256) -> bool {
    if prefix(a) == prefix(b) { a < b } else { prefix(a) < prefix(b) }
}

/// The first eight bytes, as a number that sorts as they do.
#[inline(always)]
pub(crate) fn prefix(hash: &B256) -> u64 {
    u64::from_be_bytes(hash.as_chunks().0[0])
}

/// Sets `digests[i]` to the hash of the `N` words that `message(i)` gives.
pub(crate) fn hash_words<'a, const N: usize>(digests: &mut [B256], message: impl Fn(usize) -> [&'a B256; N] + Sync) {
    hash_all(&Words(message), digests);
}

fn hash_all(messages: &impl Messages, digests: &mut [B256]) {
    #[cfg(test)]
    tests::count_hashes(digests.len());
    parallel::fill(digests, |first, digests| {
        #[cfg(all(feature = "std", any(target_arch = "x86", target_arch = "x86_64")))]
        if let Some(kernel) = x86::Kernel::chosen() {
            return kernel.hash(messages, first, digests);
        }
        portable::hash(messages, first, digests);
    });
}
