//! The backend for every machine: RustCrypto's `keccak`, which uses ARM's SHA3 instructions.

use alloy_primitives::B256;
use keccak::{Backend, BackendClosure, Keccak, ParState1600};

use super::messages::{BLOCK_BYTES, Messages, mix, write_digest};

/// Hashes messages `first..` into `digests`.
pub(super) fn hash(messages: &impl Messages, first: usize, digests: &mut [B256]) {
    Keccak::new().with_backend(Job { messages, first, digests });
}

struct Job<'a, M> {
    messages: &'a M,
    first: usize,
    digests: &'a mut [B256],
}

impl<M: Messages> BackendClosure for Job<'_, M> {
    fn call_once<B: Backend>(self) {
        let Self { messages, first, digests } = self;
        let blank = ParState1600::<B>::from_fn(|_| [0; 25]);
        for (group, digests) in digests.chunks_mut(blank.len()).enumerate() {
            let start = first + group * blank.len();
            let lanes = start..start + digests.len();
            let mut states = blank.clone();
            let longest = lanes.clone().map(|message| messages.block_count(message)).fold(1, usize::max);
            for number in 0..longest {
                for (state, message) in states.iter_mut().zip(lanes.clone()) {
                    let mut block = [0; BLOCK_BYTES];
                    messages.write_block(message, number, &mut block);
                    mix(&block, state);
                }
                B::get_par_f1600()(&mut states);
                for ((state, message), digest) in states.iter().zip(lanes.clone()).zip(digests.iter_mut()) {
                    if messages.block_count(message) == number + 1 {
                        write_digest(digest, state);
                    }
                }
            }
        }
    }
}
