//! Pseudo-random inputs that are the same on every run, so that counts and gas figures are too.

use alloy_primitives::B256;
use merkle_core::{keccak256, keccak256_batch};

/// A chain of hashes that starts from a name.
pub(crate) struct Seeded(B256);

impl Seeded {
    pub(crate) fn new(name: &str) -> Self {
        Self(keccak256(name))
    }

    pub(crate) fn hash(&mut self) -> B256 {
        self.0 = keccak256(self.0);
        self.0
    }

    pub(crate) fn hashes(&mut self, count: u64) -> Vec<B256> {
        let seed = self.hash().0;
        let mut messages = vec![[0; 40]; count as usize];
        for (number, message) in (0u64..).zip(&mut messages) {
            message[..32].copy_from_slice(&seed);
            message[32..].copy_from_slice(&number.to_be_bytes());
        }
        keccak256_batch(&messages.iter().map(|message| &message[..]).collect::<Vec<_>>())
    }

    pub(crate) fn below(&mut self, bound: u64) -> u64 {
        self.hash()[..8].iter().fold(0, |number, &byte| number << 8 | u64::from(byte)) % bound
    }

    /// `count` different indices below `bound`, in no order.
    pub(crate) fn indices(&mut self, count: usize, bound: u64) -> Vec<u64> {
        let mut indices = Vec::new();
        while indices.len() < count {
            let index = self.below(bound);
            if !indices.contains(&index) {
                indices.push(index);
            }
        }
        indices
    }

    pub(crate) fn shuffle(&mut self, indices: &mut [u64]) {
        for last in 1..indices.len() {
            indices.swap(last, self.below(last as u64 + 1) as usize);
        }
    }
}
