//! The numbers that Uniswap's generator gives its claims.

use alloy_primitives::{B256, hex};
use merkle_core::keccak256_batch;
use rayon::prelude::*;

/// Each address's rank among them all, in the ASCII order of their EIP-55 forms. Equal addresses keep their order.
pub(crate) fn ranks(addresses: &[B256]) -> Vec<u32> {
    let mut sorted: Vec<([u8; 40], u32)> = (0..).zip(addresses).map(|(row, word)| (lowercase(word), row)).collect();
    let hashes = keccak256_batch(&sorted.iter().map(|(digits, _)| digits.as_slice()).collect::<Vec<_>>());
    for ((digits, _), hash) in sorted.iter_mut().zip(hashes) {
        for (place, digit) in digits.iter_mut().enumerate() {
            // A letter is a capital where the hash has a nibble of 8 or more.
            if hash[place / 2] & (0x80 >> (4 * (place % 2))) != 0 {
                digit.make_ascii_uppercase();
            }
        }
    }
    sorted.par_sort_unstable();

    let mut ranks = vec![0; addresses.len()];
    for (rank, (_, row)) in (0..).zip(sorted) {
        ranks[row as usize] = rank;
    }
    ranks
}

fn lowercase(word: &B256) -> [u8; 40] {
    let mut digits = [0; 40];
    hex::encode_to_slice(&word[12..], &mut digits).expect("20 bytes are 40 digits");
    digits
}
