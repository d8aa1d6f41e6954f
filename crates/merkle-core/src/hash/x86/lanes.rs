//! Keccak-f[1600] as it is usually written, with one message to each 64-bit lane of a vector.

use core::{
    array,
    ops::{BitAnd, BitXor, Not},
};

use fearless_simd::{Avx2, prelude::*, u64x4};

use super::{
    Block, States,
    constants::{ROUND_CONSTANTS, source},
    unroll,
};
use crate::hash::messages::{mix, word};

/// The same word of each message's state.
pub(super) trait Word:
    Copy + BitAnd<Output = Self> + BitXor<Output = Self> + BitXor<u64, Output = Self> + Not<Output = Self>
{
    /// Rotated left.
    fn rotated(self, bits: usize) -> Self;
}

impl Word for u64 {
    #[inline(always)]
    fn rotated(self, bits: usize) -> Self {
        self.rotate_left(bits as u32)
    }
}

impl Word for u64x4<Avx2> {
    #[inline(always)]
    fn rotated(self, bits: usize) -> Self {
        if bits == 0 { self } else { self << bits as u32 | self >> (64 - bits as u32) }
    }
}

/// Four messages, with AVX2.
pub(super) struct Lanes([u64x4<Avx2>; 25]);

impl States<Avx2, 4> for Lanes {
    #[inline(always)]
    fn new(simd: Avx2) -> Self {
        Self([u64x4::splat(simd, 0); 25])
    }

    #[inline(always)]
    fn absorb(&mut self, blocks: &[Block; 4], is_first: bool, _is_last: bool) {
        let (simd, state) = (self.0[0].simd, &mut self.0);
        if is_first {
            *state = [u64x4::splat(simd, 0); 25];
        }
        unroll!(i in [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16] {
            state[i] ^= u64x4::from_slice(simd, &array::from_fn::<_, 4, _>(|lane| word(&blocks[lane], i)));
        });
        permute(state);
    }

    #[inline(always)]
    fn digests(&self) -> [[u64; 4]; 4] {
        array::from_fn(|lane| array::from_fn(|i| self.0[i][lane]))
    }
}

/// One message, in plain registers.
pub(super) struct Single([u64; 25]);

impl<S> States<S, 1> for Single {
    #[inline(always)]
    fn new(_simd: S) -> Self {
        Self([0; 25])
    }

    #[inline(always)]
    fn absorb(&mut self, [block]: &[Block; 1], is_first: bool, _is_last: bool) {
        if is_first {
            self.0 = [0; 25];
        }
        mix(block, &mut self.0);
        permute(&mut self.0);
    }

    #[inline(always)]
    fn digests(&self) -> [[u64; 4]; 1] {
        [array::from_fn(|i| self.0[i])]
    }
}

/// The first and last rounds stand outside the loop, where the compiler drops the work on words
/// that are known to be zero, or that no digest needs.
#[inline(always)]
pub(super) fn permute<W: Word>(state: &mut [W; 25]) {
    let mut other = *state;
    round(state, &mut other, ROUND_CONSTANTS[0]);
    for &[first, second] in ROUND_CONSTANTS[1..23].as_chunks().0 {
        round(&other, state, first);
        round(state, &mut other, second);
    }
    round(&other, state, ROUND_CONSTANTS[23]);
}

/// One round of FIPS 202, section 3.3.
#[inline(always)]
fn round<W: Word>(from: &[W; 25], to: &mut [W; 25], constant: u64) {
    let (mut parity, mut theta, mut row) = ([from[0]; 5], [from[0]; 5], [from[0]; 5]);
    unroll!(x in [0 1 2 3 4] {
        parity[x] = from[x] ^ from[x + 5] ^ from[x + 10] ^ from[x + 15] ^ from[x + 20];
    });
    unroll!(x in [0 1 2 3 4] {
        theta[x] = parity[(x + 4) % 5] ^ parity[(x + 1) % 5].rotated(1);
    });
    unroll!(y in [0 1 2 3 4] {
        // θ, ρ and π: gather the five words that land in row y.
        unroll!(x in [0 1 2 3 4] {
            let (word, bits) = source(x, y);
            row[x] = (from[word] ^ theta[word % 5]).rotated(bits);
        });
        // χ
        unroll!(x in [0 1 2 3 4] {
            to[x + 5 * y] = row[x] ^ (!row[(x + 1) % 5] & row[(x + 2) % 5]);
        });
    });
    // ι
    to[0] = to[0] ^ constant;
}
