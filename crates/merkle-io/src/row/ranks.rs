//! The numbers that Uniswap's generator gives its claims.

use alloy_primitives::{B256, hex};

use rayon::prelude::*;

use crate::abi::{Digits, add_checksums};

/// Each address's rank among them all, in the ASCII order of their EIP-55 forms. Equal addresses keep their order.
pub(crate) fn ranks(addresses: &[B256]) -> Vec<u32> {
    let mut cased: Vec<Digits> = addresses.iter().map(lowercase).collect();
    add_checksums(&mut cased);
    let mut sorted: Vec<(Digits, u32)> = cased.into_iter().zip(0..).collect();
    sorted.par_sort_unstable();

    let mut ranks = vec![0; addresses.len()];
    for (rank, (_, row)) in (0..).zip(sorted) {
        ranks[row as usize] = rank;
    }
    ranks
}

fn lowercase(word: &B256) -> Digits {
    let mut digits = [0; 40];
    hex::encode_to_slice(&word[12..], &mut digits).expect("20 bytes are 40 digits");
    digits
}
