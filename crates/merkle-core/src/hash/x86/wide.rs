//! Keccak-f[1600] on eight messages with AVX-512, which rotates a word in one instruction.

use core::{
    array,
    ops::{BitAnd, BitXor, Not},
};

use alloy_primitives::B256;
use pulp::{NullaryFnOnce, cast, x86::V4};

use super::{
    Block, Messages, States, hash_groups,
    lanes::{Word, permute},
    unroll,
};
use crate::hash::messages::word;

#[cfg(target_arch = "x86")]
use core::arch::x86::__m512i;
#[cfg(target_arch = "x86_64")]
use core::arch::x86_64::__m512i;

/// Hashes messages `first..` into `digests`.
pub(super) fn hash(simd: V4, messages: &impl Messages, first: usize, digests: &mut [B256]) {
    simd.vectorize(Job { simd, messages, first, digests });
}

/// Not a closure: the compiler would leave that outside `vectorize`, where each instruction becomes a call.
struct Job<'a, M> {
    simd: V4,
    messages: &'a M,
    first: usize,
    digests: &'a mut [B256],
}

impl<M: Messages> NullaryFnOnce for Job<'_, M> {
    type Output = ();

    #[inline(always)]
    fn call(self) {
        hash_groups(Wide::new(self.simd), self.messages, self.first, self.digests);
    }
}

struct Wide([Vector; 25]);

impl States<V4, 8> for Wide {
    #[inline(always)]
    fn new(simd: V4) -> Self {
        Self([Vector::new(simd, [0; 8]); 25])
    }

    #[inline(always)]
    fn absorb(&mut self, blocks: &[Block; 8], is_first: bool, _is_last: bool) {
        let (simd, state) = (self.0[0].simd, &mut self.0);
        let zero = Vector::new(simd, [0; 8]);
        if is_first {
            *state = [zero; 25];
        }

        // A block is two runs of eight words, and one more.
        unroll!(start in [0 8] {
            let mut runs = [zero; 8];
            unroll!(lane in [0 1 2 3 4 5 6 7] {
                runs[lane] = Vector::new(simd, cast(blocks[lane].as_chunks::<64>().0[start / 8]));
            });
            let words = transpose(runs);
            unroll!(i in [0 1 2 3 4 5 6 7] {
                state[start + i] = state[start + i] ^ words[i];
            });
        });
        state[16] = state[16] ^ Vector::new(simd, array::from_fn(|lane| word(&blocks[lane], 16)));
        permute(state);
    }

    #[inline(always)]
    fn digests(&self) -> [[u64; 4]; 8] {
        let [a, b, c, d, ..] = self.0;
        let ([ac_low, ac_high], [bd_low, bd_high]) = (a.interleave(c), b.interleave(d));
        let ([first, second], [third, fourth]) = (ac_low.interleave(bd_low), ac_high.interleave(bd_high));
        cast([first.words, second.words, third.words, fourth.words])
    }
}

/// Word `i` of vector `j` trades places with word `j` of vector `i`.
#[inline(always)]
fn transpose(mut vectors: [Vector; 8]) -> [Vector; 8] {
    unroll!(_step in [0 1 2] {
        let before = vectors;
        unroll!(i in [0 1 2 3] {
            [vectors[2 * i], vectors[2 * i + 1]] = before[i].interleave(before[i + 4]);
        });
    });
    vectors
}

/// Eight words, with the proof that this processor can work on them.
#[derive(Clone, Copy)]
struct Vector {
    simd: V4,
    words: __m512i,
}

impl Vector {
    #[inline(always)]
    fn new(simd: V4, words: [u64; 8]) -> Self {
        Self { simd, words: cast(words) }
    }

    /// The words of the two vectors in turn: `a0 b0 … a3 b3`, and `a4 b4 … a7 b7`.
    #[inline(always)]
    fn interleave(self, other: Self) -> [Self; 2] {
        [self.pick(other, [0, 8, 1, 9, 2, 10, 3, 11]), self.pick(other, [4, 12, 5, 13, 6, 14, 7, 15])]
    }

    /// Places 0 to 7 are our own words, and 8 to 15 the other's.
    #[inline(always)]
    fn pick(self, other: Self, places: [u64; 8]) -> Self {
        Self { words: self.simd.avx512f._mm512_permutex2var_epi64(self.words, cast(places), other.words), ..self }
    }
}

impl Word for Vector {
    #[inline(always)]
    fn rotated(self, bits: usize) -> Self {
        Self { words: self.simd.avx512f._mm512_rolv_epi64(self.words, cast([bits as u64; 8])), ..self }
    }
}

impl BitAnd for Vector {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self { words: self.simd.avx512f._mm512_and_si512(self.words, other.words), ..self }
    }
}

impl BitXor for Vector {
    type Output = Self;

    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        Self { words: self.simd.avx512f._mm512_xor_si512(self.words, other.words), ..self }
    }
}

impl BitXor<u64> for Vector {
    type Output = Self;

    #[inline(always)]
    fn bitxor(self, word: u64) -> Self {
        self ^ Self::new(self.simd, [word; 8])
    }
}

impl Not for Vector {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ u64::MAX
    }
}
