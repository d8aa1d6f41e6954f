//! What a backend hashes: messages, already cut into Keccak's padded blocks.

use alloy_primitives::B256;

const BLOCK_BYTES: usize = 136;
pub(super) const BLOCK_WORDS: usize = BLOCK_BYTES / 8;

/// Keccak's padding is a one bit after the message, and another that ends the block.
const PADDING_START: u8 = 0x01;
const PADDING_END: u64 = 1 << 63;

pub(super) type Block = [u64; BLOCK_WORDS];

pub(super) trait Messages: Sync {
    /// Whether every message is known to fit in one block.
    const ONE_BLOCK: bool;

    fn block_count(&self, message: usize) -> usize;

    /// Past a message's end the block is arbitrary: its lane idles beside a longer message.
    fn block(&self, message: usize, number: usize) -> Block;
}

/// Messages of any length.
pub(super) struct Bytes<'a>(pub(super) &'a [&'a [u8]]);

impl Messages for Bytes<'_> {
    const ONE_BLOCK: bool = false;

    #[inline(always)]
    fn block_count(&self, message: usize) -> usize {
        self.0[message].len() / BLOCK_BYTES + 1
    }

    #[inline(always)]
    fn block(&self, message: usize, number: usize) -> Block {
        let rest = self.0[message].get(number * BLOCK_BYTES..).unwrap_or_default();
        let mut block = [0; BLOCK_WORDS];
        let (words, tail) = rest.as_chunks();
        for (word, bytes) in block.iter_mut().zip(words) {
            *word = u64::from_le_bytes(*bytes);
        }
        if let Some(last) = block.get_mut(words.len()) {
            *last = tail.iter().rfold(u64::from(PADDING_START), |word, &byte| word << 8 | u64::from(byte));
            block[BLOCK_WORDS - 1] ^= PADDING_END;
        }
        block
    }
}

/// Messages of up to four 32-byte words. The length is a constant, so the padding folds away.
pub(super) struct Words<F>(pub(super) F);

impl<'a, const N: usize, F: Fn(usize) -> [&'a B256; N] + Sync> Messages for Words<F> {
    const ONE_BLOCK: bool = true;

    #[inline(always)]
    fn block_count(&self, _message: usize) -> usize {
        1
    }

    #[inline(always)]
    fn block(&self, message: usize, _number: usize) -> Block {
        let words = self.0(message);
        let mut block = [0; BLOCK_WORDS];
        for i in 0..4 * N {
            block[i] = u64::from_le_bytes(words[i / 4].as_chunks().0[i % 4]);
        }
        block[4 * N] = u64::from(PADDING_START);
        block[BLOCK_WORDS - 1] ^= PADDING_END;
        block
    }
}

/// The digest is the first four words of the state.
#[inline(always)]
pub(super) fn write_digest(digest: &mut B256, word: impl Fn(usize) -> u64) {
    for (i, bytes) in digest.as_chunks_mut().0.iter_mut().enumerate() {
        *bytes = word(i).to_le_bytes();
    }
}
