//! What a backend hashes: messages, already cut into Keccak's padded blocks.

use alloy_primitives::B256;

pub(super) const BLOCK_BYTES: usize = 136;

/// Keccak's padding is a one bit after the message, and another that ends the block.
const PADDING_START: u8 = 0x01;
const PADDING_END: u8 = 0x80;

pub(super) type Block = [u8; BLOCK_BYTES];

pub(super) trait Messages: Sync {
    fn block_count(&self, message: usize) -> usize;

    /// Fills in a zeroed block. Past a message's end it is arbitrary: its lane idles beside a longer message.
    fn write_block(&self, message: usize, number: usize, block: &mut Block);
}

/// Messages of any length.
pub(super) struct Bytes<'a>(pub(super) &'a [&'a [u8]]);

impl Messages for Bytes<'_> {
    #[inline(always)]
    fn block_count(&self, message: usize) -> usize {
        self.0[message].len() / BLOCK_BYTES + 1
    }

    #[inline(always)]
    fn write_block(&self, message: usize, number: usize, block: &mut Block) {
        let rest = self.0[message].get(number * BLOCK_BYTES..).unwrap_or_default();
        let length = rest.len().min(BLOCK_BYTES);
        block[..length].copy_from_slice(&rest[..length]);
        if length < BLOCK_BYTES {
            pad(block, length);
        }
    }
}

/// Messages that all have this length, which is less than a block's.
pub(super) struct Fixed<'a, const LENGTH: usize>(pub(super) &'a [&'a [u8]]);

impl<const LENGTH: usize> Messages for Fixed<'_, LENGTH> {
    #[inline(always)]
    fn block_count(&self, _message: usize) -> usize {
        1
    }

    #[inline(always)]
    fn write_block(&self, message: usize, _number: usize, block: &mut Block) {
        block[..LENGTH].copy_from_slice(self.0[message]);
        pad(block, LENGTH);
    }
}

/// Messages of up to four 32-byte words. The length is a constant, so the padding folds away.
pub(super) struct Words<F>(pub(super) F);

impl<'a, const N: usize, F: Fn(usize) -> [&'a B256; N] + Sync> Messages for Words<F> {
    #[inline(always)]
    fn block_count(&self, _message: usize) -> usize {
        1
    }

    #[inline(always)]
    fn write_block(&self, message: usize, _number: usize, block: &mut Block) {
        for (bytes, word) in block.as_chunks_mut().0.iter_mut().zip(self.0(message)) {
            *bytes = word.0;
        }
        pad(block, 32 * N);
    }
}

#[inline(always)]
fn pad(block: &mut Block, length: usize) {
    block[length] = PADDING_START;
    block[BLOCK_BYTES - 1] ^= PADDING_END;
}

/// Word `i` of a block, as Keccak reads it.
#[inline(always)]
pub(super) fn word(block: &Block, i: usize) -> u64 {
    u64::from_le_bytes(block.as_chunks().0[i])
}

/// XORs a block into the start of a state.
#[inline(always)]
pub(super) fn mix(block: &Block, state: &mut [u64; 25]) {
    for (i, lane) in state[..BLOCK_BYTES / 8].iter_mut().enumerate() {
        *lane ^= word(block, i);
    }
}

/// The digest is the first four words of the state.
#[inline(always)]
pub(super) fn write_digest(digest: &mut B256, state: &[u64]) {
    for (bytes, word) in digest.as_chunks_mut().0.iter_mut().zip(state) {
        *bytes = word.to_le_bytes();
    }
}
