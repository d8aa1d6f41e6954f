//! Keccak-f[1600] on sixteen messages, sliced so that a rotation is one byte shuffle.
//!
//! AVX2 rotates a word with two shifts and an OR, which is nearly half of a round. Here each bit of a
//! word takes a whole byte, shared by eight messages, and a word is spread over four vectors, its *parts*:
//!
//! ```text
//!            messages 0 to 7            messages 8 to 15
//! part 0   [ bit 0  4   8  …  60    |    bit 0  4   8  …  60 ]
//! part 1   [ bit 1  5   9  …  61    |    bit 1  5   9  …  61 ]
//! part 2   [ bit 2  6  10  …  62    |    bit 2  6  10  …  62 ]
//! part 3   [ bit 3  7  11  …  63    |    bit 3  7  11  …  63 ]
//! ```
//!
//! Rotating a word then renames its parts, which is free, and turns the bytes in each half of a vector.
//! With the slicing counted, this is 1.5 times as fast as four lanes on Zen 2.

use core::{hint::black_box, ops::BitOr};

use fearless_simd::{Avx2, prelude::*, u8x16, u8x32, u64x4};

use super::{
    Block, States,
    constants::{ROUND_CONSTANTS, source},
    unroll,
};

type Vector = u8x32<Avx2>;
type Half = u8x16<Avx2>;

/// `N` words, at `[part][word]`.
type Words<const N: usize> = [[Vector; N]; 4];

pub(super) struct Sliced {
    state: Words<25>,
    /// Where every other round writes.
    spare: Words<25>,
}

impl States<Avx2, 16> for Sliced {
    #[inline(always)]
    fn new(simd: Avx2) -> Self {
        let zeros = [[Vector::splat(simd, 0); 25]; 4];
        Self { state: zeros, spare: zeros }
    }

    #[inline(always)]
    fn absorb(&mut self, blocks: &[Block; 16], is_first: bool, is_last: bool) {
        let simd = self.state[0][0].simd;
        unroll!(pair in [0 1 2 3 4 5 6 7 8 9 10 11 12] {
            let words = slice(simd, blocks, pair);
            unroll!(part in [0 1 2 3] {
                unroll!(i in [0 1] {
                    if let Some(word) = self.state[part].get_mut(2 * pair + i) {
                        *word = if is_first { words[part][i] } else { *word ^ words[part][i] };
                    }
                });
            });
        });
        permute(simd, self, is_last);
    }

    #[inline(always)]
    fn digests(&self) -> [[u64; 4]; 16] {
        let mut digests = [[0; 4]; 16];
        unroll!(pair in [0 1] {
            let vectors = unslice(&self.state, pair);
            unroll!(m in [0 1 2 3 4 5 6 7] {
                let (low, high) = vectors[m].bitcast::<u64x4<_>>().split();
                low.store_slice(&mut digests[m][2 * pair..][..2]);
                high.store_slice(&mut digests[m + 8][2 * pair..][..2]);
            });
        });
        digests
    }
}

/// Words `2 * pair` and `2 * pair + 1` of the blocks, which are zero past a block's end.
#[inline(always)]
fn slice(simd: Avx2, blocks: &[Block; 16], pair: usize) -> Words<2> {
    let mut vectors = [Vector::splat(simd, 0); 8];
    unroll!(m in [0 1 2 3 4 5 6 7] {
        vectors[m] = half(simd, &blocks[m], pair).combine(half(simd, &blocks[m + 8], pair));
    });
    let mut words = [[Vector::splat(simd, 0); 2]; 4];
    // Most of a short message's block is zero.
    if vectors.into_iter().fold(vectors[0], BitOr::bitor).simd_eq(0).all_true() {
        return words;
    }
    let bits = transpose(vectors);
    // A part takes two bits of each byte: its own, and the fourth above.
    unroll!(part in [0 1 2 3] {
        words[part] = in_each_half(bits[part], bits[part + 4], SimdBase::interleave);
    });
    words
}

/// Undoes [`slice`]: vector `m` gets the two words of message `m`, and those of message `m + 8`.
#[inline(always)]
fn unslice(words: &Words<25>, pair: usize) -> [Vector; 8] {
    let mut bits = [words[0][0]; 8];
    unroll!(part in [0 1 2 3] {
        [bits[part], bits[part + 4]] = in_each_half(words[part][2 * pair], words[part][2 * pair + 1], SimdBase::deinterleave);
    });
    transpose(bits)
}

#[inline(always)]
fn half(simd: Avx2, block: &Block, pair: usize) -> Half {
    let rest = block.get(16 * pair..).unwrap_or_default();
    let mut bytes = [0; 16];
    bytes[..rest.len().min(16)].copy_from_slice(&rest[..rest.len().min(16)]);
    bytes.simd_into(simd)
}

#[inline(always)]
fn in_each_half(a: Vector, b: Vector, shuffle: impl Fn(Half, Half) -> (Half, Half)) -> [Vector; 2] {
    let (a, b) = (a.split(), b.split());
    let (low, high) = (shuffle(a.0, b.0), shuffle(a.1, b.1));
    [low.0.combine(high.0), low.1.combine(high.1)]
}

/// In every byte, bit `i` of vector `j` trades places with bit `j` of vector `i`.
#[inline(always)]
fn transpose(vectors: [Vector; 8]) -> [Vector; 8] {
    let mut vectors: [u64x4<_>; 8] = vectors.map(Bytes::bitcast);
    unroll!(distance in [1 2 4] {
        // 0x55…, 0x33… and 0x0f…
        let low_bits = u64::MAX / ((1 << distance) + 1);
        unroll!(i in [0 1 2 3 4 5 6] {
            if i & distance == 0 {
                let differing = (vectors[i] >> distance as u32 ^ vectors[i | distance]) & low_bits;
                vectors[i] ^= differing << distance as u32;
                vectors[i | distance] ^= differing;
            }
        });
    });
    vectors.map(Bytes::to_bytes)
}

/// Not generic, so that its long body is compiled once. As a loop over one round, it fits the
/// processor's cache of decoded instructions.
fn permute(simd: Avx2, Sliced { state, spare }: &mut Sliced, digests_only: bool) {
    simd.vectorize(
        #[inline(always)]
        || {
            let mut parity = [[state[0][0]; 5]; 4];
            for (parity, words) in parity.iter_mut().zip(&*state) {
                unroll!(x in [0 1 2 3 4] {
                    parity[x] = words[x] ^ words[x + 5] ^ words[x + 10] ^ words[x + 15] ^ words[x + 20];
                });
            }
            let (mut from, mut to) = (state, spare);
            for constant in &SLICED_CONSTANTS[..24 - usize::from(digests_only)] {
                round::<5>(from, to, &mut parity, constant);
                (from, to) = (to, from);
            }
            if digests_only {
                round::<1>(from, to, &mut parity, &SLICED_CONSTANTS[23]);
            }
        },
    );
}

/// The first `ROWS` rows of one round. `parity` is that of the columns of `from`, and becomes that of `to`.
#[inline(always)]
fn round<const ROWS: usize>(from: &Words<25>, to: &mut Words<25>, parity: &mut Words<5>, constant: &[[u8; 32]; 4]) {
    let mut theta = [[from[0][0]; 5]; 4];
    unroll!(part in [0 1 2 3] {
        unroll!(x in [0 1 2 3 4] {
            let (before, turns) = rotation(part, 1);
            theta[part][x] = parity[part][(x + 4) % 5] ^ turned(parity[before][(x + 1) % 5], turns);
        });
    });
    // Left to itself, the compiler tries to keep these in registers, and spills others.
    let theta = black_box(&theta);

    unroll!(part in [0 1 2 3] {
        let (mut row, mut sums) = ([from[0][0]; 5], [from[0][0]; 5]);
        unroll!(y in [0 1 2 3 4] {
            if y < ROWS {
                // θ, ρ and π
                unroll!(x in [0 1 2 3 4] {
                    let (word, bits) = source(x, y);
                    let (before, turns) = rotation(part, bits);
                    row[x] = turned(from[before][word] ^ theta[before][word % 5], turns);
                });
                // χ and ι
                unroll!(x in [0 1 2 3 4] {
                    let mut word = row[x] ^ (!row[(x + 1) % 5] & row[(x + 2) % 5]);
                    if x + y == 0 {
                        word ^= Vector::simd_from(word.simd, constant[part]);
                    }
                    to[part][x + 5 * y] = word;
                    sums[x] = if y == 0 { word } else { sums[x] ^ word };
                });
            }
        });
        parity[part] = sums;
    });
}

/// When a word rotates left by `bits`: the part that becomes `part`, and the bytes that it turns by.
#[inline(always)]
const fn rotation(part: usize, bits: usize) -> (usize, usize) {
    ((64 + part - bits) % 4, (bits + 3 - part) / 4)
}

#[inline(always)]
fn turned(vector: Vector, bytes: usize) -> Vector {
    const PLACES: [u8; 32] =
        [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
    let places = Half::from_slice(vector.simd, &PLACES[16 - bytes..][..16]);
    vector.swizzle_dyn_within_blocks(places.combine(places))
}

/// Each round's constant, the same for all messages.
static SLICED_CONSTANTS: [[[u8; 32]; 4]; 24] = {
    let mut sliced = [[[0; 32]; 4]; 24];
    let mut i = 0;
    while i < 24 * 128 {
        let (round, byte, part) = (i / 128, i / 4 % 32, i % 4);
        sliced[round][part][byte] = 0xff * (ROUND_CONSTANTS[round] >> (i % 64) & 1) as u8;
        i += 1;
    }
    sliced
};
