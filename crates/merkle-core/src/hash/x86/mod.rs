//! Keccak on x86 vectors, many messages at once.
//!
//! It earns its place over the `keccak` crate by keeping the state transposed from the first load to
//! the last store. Functions are inlined into `vectorize`, which enables the instruction set.

mod constants;
mod lanes;
mod sliced;
mod wide;

use std::{env, sync::LazyLock};

use alloy_primitives::B256;
use fearless_simd::{Avx2, Level, Simd};
use pulp::x86::V4;

use super::messages::{BLOCK_BYTES, Block, Messages, write_digest};
use lanes::{Lanes, Single};
use sliced::Sliced;

/// The instruction sets to hash with.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kernel {
    avx2: Avx2,
    avx512: Option<V4>,
}

impl Kernel {
    /// The kernels that this processor can run, fastest first.
    pub(super) fn available() -> impl Iterator<Item = Self> {
        let narrow = Level::new().as_avx2().map(|avx2| Self { avx2, avx512: None });
        let wide = narrow.zip(V4::try_new()).map(|(narrow, avx512)| Self { avx512: Some(avx512), ..narrow });
        wide.into_iter().chain(narrow)
    }

    /// The fastest kernel that the processor and the environment allow.
    pub(super) fn chosen() -> Option<Self> {
        static CHOSEN: LazyLock<Option<Kernel>> = LazyLock::new(|| {
            let allows_avx512 = env::var_os("MERKLE_NO_AVX512").is_none();
            Kernel::available().find(|kernel| allows_avx512 || kernel.avx512.is_none())
        });
        *CHOSEN
    }

    /// Hashes messages `first..` into `digests`.
    pub(super) fn hash(self, messages: &impl Messages, first: usize, digests: &mut [B256]) {
        if let Some(avx512) = self.avx512
            && digests.len() > 1
        {
            return wide::hash(avx512, messages, first, digests);
        }

        // Sixteen sliced messages take a little longer than two groups of four.
        let (many, few) = digests.split_at_mut(digests.len().min((digests.len() + 7) / 16 * 16));
        hash_with_avx2::<Sliced, 16>(self.avx2, messages, first, many);
        hash_few(self.avx2, messages, first + many.len(), few);
    }
}

/// Compiled once for all kinds of message. Alone, a message is fastest in plain registers, which keeps
/// the smallest trees ahead of a loop.
fn hash_few(simd: Avx2, messages: &dyn Messages, first: usize, digests: &mut [B256]) {
    match digests.len() {
        1 => hash_with_avx2::<Single, 1>(simd, messages, first, digests),
        _ => hash_with_avx2::<Lanes, 4>(simd, messages, first, digests),
    }
}

/// The Keccak-f[1600] states of `N` messages.
trait States<S, const N: usize> {
    fn new(simd: S) -> Self;

    /// XORs a block into each state, and permutes it. The first block of a message starts from zero, and
    /// after its last only the digests need be right.
    fn absorb(&mut self, blocks: &[Block; N], is_first: bool, is_last: bool);

    /// The first four words of each state.
    fn digests(&self) -> [[u64; 4]; N];
}

fn hash_with_avx2<T: States<Avx2, N>, const N: usize>(
    simd: Avx2,
    messages: &(impl Messages + ?Sized),
    first: usize,
    digests: &mut [B256],
) {
    if !digests.is_empty() {
        simd.vectorize(
            #[inline(always)]
            || hash_groups(T::new(simd), messages, first, digests),
        );
    }
}

#[inline(always)]
fn hash_groups<S, const N: usize>(
    mut states: impl States<S, N>,
    messages: &(impl Messages + ?Sized),
    first: usize,
    digests: &mut [B256],
) {
    for (group, digests) in digests.chunks_mut(N).enumerate() {
        sponge(&mut states, messages, first + group * N, digests);
    }
}

/// Hashes up to `N` messages.
#[inline(always)]
fn sponge<S, const N: usize>(
    states: &mut impl States<S, N>,
    messages: &(impl Messages + ?Sized),
    first: usize,
    digests: &mut [B256],
) {
    let group = first..first + digests.len();
    let longest = group.clone().map(|message| messages.block_count(message)).fold(1, usize::max);
    for number in 0..longest {
        let mut blocks = [[0; BLOCK_BYTES]; N];
        unroll!(lane in [0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15] {
            if lane < N {
                // Spare lanes repeat the last message, so that the padding is the same in all.
                messages.write_block((first + lane).min(group.end - 1), number, &mut blocks[lane]);
            }
        });
        states.absorb(&blocks, number == 0, number + 1 == longest);
        for ((digest, words), message) in digests.iter_mut().zip(&states.digests()).zip(group.clone()) {
            if messages.block_count(message) == number + 1 {
                write_digest(digest, words);
            }
        }
    }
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
