//! Keccak-f[1600] with one message to a lane: four lanes on AVX2, eight on AVX-512.
//!
//! It earns its place over the `keccak` crate by keeping the state transposed from the first load to
//! the last store. Every function is inlined into `vectorize`, which enables the instruction set.

use core::ops::{BitAnd, BitOr, BitXor, Not, Shl, Shr};

use alloy_primitives::B256;
use fearless_simd::{Avx2, Avx512, Level, prelude::*};

use super::messages::{BLOCK_WORDS, Messages, write_digest};

#[derive(Clone, Copy, Debug)]
pub(super) enum Kernel {
    Avx512(Avx512),
    Avx2(Avx2),
}

impl Kernel {
    /// The kernels that this processor can run, fastest first.
    pub(super) fn available() -> impl Iterator<Item = Self> {
        let level = Level::new();
        [level.as_avx512().map(Self::Avx512), level.as_avx2().map(Self::Avx2)].into_iter().flatten()
    }

    /// Hashes messages `first..` into `digests`.
    pub(super) fn hash(self, messages: &impl Messages, first: usize, digests: &mut [B256]) {
        match self {
            Self::Avx512(simd) => hash::<_, fearless_simd::u64x8<_>, 8>(simd, messages, first, digests),
            Self::Avx2(simd) => hash::<_, fearless_simd::u64x4<_>, 4>(simd, messages, first, digests),
        }
    }
}

pub(super) fn hash<S: Simd, V: SimdInt<S, Element = u64> + Word, const LANES: usize>(
    simd: S,
    messages: &impl Messages,
    first: usize,
    digests: &mut [B256],
) {
    // Alone, a message is faster in plain registers, which keeps the smallest trees ahead of a loop.
    if digests.len() == 1 {
        return simd.vectorize(
            #[inline(always)]
            || absorb(messages, first, digests, |[word]| word, |word, _| *word),
        );
    }
    simd.vectorize(
        #[inline(always)]
        || {
            for (group, digests) in digests.chunks_mut(LANES).enumerate() {
                absorb(
                    messages,
                    first + group * LANES,
                    digests,
                    #[inline(always)]
                    |lanes: [u64; LANES]| V::from_slice(simd, &lanes),
                    #[inline(always)]
                    |word, lane| word[lane],
                );
            }
        },
    );
}

/// The sponge, on up to `LANES` messages.
#[inline(always)]
fn absorb<M: Messages, W: Word, const LANES: usize>(
    messages: &M,
    first: usize,
    digests: &mut [B256],
    pack: impl Fn([u64; LANES]) -> W,
    unpack: impl Fn(&W, usize) -> u64,
) {
    // Spare lanes repeat the last message.
    let lanes: [usize; LANES] = core::array::from_fn(|lane| first + lane.min(digests.len() - 1));
    let longest = if M::ONE_BLOCK { 1 } else { lanes.iter().map(|&i| messages.block_count(i)).fold(1, usize::max) };
    let mut state = [pack([0; LANES]); 25];
    for number in 0..longest {
        let mut blocks = [[0; BLOCK_WORDS]; LANES];
        for lane in 0..LANES {
            blocks[lane] = messages.block(lanes[lane], number);
        }
        unroll!(i in [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16] {
            state[i] = state[i] ^ pack(core::array::from_fn(|lane| blocks[lane][i]));
        });
        permute(&mut state);
        for (lane, digest) in digests.iter_mut().enumerate() {
            if messages.block_count(first + lane) == number + 1 {
                write_digest(digest, |i| unpack(&state[i], lane));
            }
        }
    }
}

/// One word of the state: a `u64`, or a vector with that word of each message.
pub(super) trait Word:
    Copy
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + BitXor<u64, Output = Self>
    + Not<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    #[inline(always)]
    fn rotated(self, bits: u32) -> Self {
        if bits == 0 { self } else { self << bits | self >> (64 - bits) }
    }
}

impl Word for u64 {}
impl<S: Simd> Word for fearless_simd::u64x4<S> {}
impl<S: Simd> Word for fearless_simd::u64x8<S> {}

/// The first and last rounds stand outside the loop, where the compiler drops the work on words
/// that are known to be zero, or that no digest needs.
#[inline(always)]
fn permute<W: Word>(state: &mut [W; 25]) {
    let mut other = *state;
    round(state, &mut other, ROUND_CONSTANTS[0]);
    for &[first, second] in ROUND_CONSTANTS[1..23].as_chunks().0 {
        round(&other, state, first);
        round(state, &mut other, second);
    }
    round(&other, state, ROUND_CONSTANTS[23]);
}

/// One round of FIPS 202, section 3.3. Word `(x, y)` is at `x + 5 * y`.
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
            let column = (x + 3 * y) % 5;
            row[x] = (from[column + 5 * x] ^ theta[column]).rotated(ROTATIONS[x][column]);
        });
        // χ
        unroll!(x in [0 1 2 3 4] {
            to[x + 5 * y] = row[x] ^ (!row[(x + 1) % 5] & row[(x + 2) % 5]);
        });
    });
    // ι
    to[0] = to[0] ^ constant;
}

/// Repeats a block for each value. A plain loop is not always unrolled, and the indices must be constants.
macro_rules! unroll {
    ($name:ident in [$($value:literal)*] $body:block) => {
        $({
            let $name: usize = $value;
            $body
        })*
    };
}
use unroll;

/// ρ's rotation of word `(x, y)`, at `[y][x]`.
const ROTATIONS: [[u32; 5]; 5] =
    [[0, 1, 62, 28, 27], [36, 44, 6, 55, 20], [3, 10, 43, 25, 39], [41, 45, 15, 21, 8], [18, 2, 61, 56, 14]];

/// ι's constants, from the shift register of FIPS 202, section 3.2.5.
const ROUND_CONSTANTS: [u64; 24] = {
    let mut constants = [0; 24];
    let (mut register, mut step) = (1u8, 0);
    while step < 24 * 7 {
        constants[step / 7] |= ((register & 1) as u64) << ((1 << (step % 7)) - 1);
        register = (register << 1) ^ ((register >> 7) * 0x71);
        step += 1;
    }
    constants
};
