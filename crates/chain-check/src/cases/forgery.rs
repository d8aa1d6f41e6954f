//! Ways to tamper with a claim.

use alloy_primitives::B256;

use crate::cases::case::Intent;

/// Changed copies of one honest claim.
pub(crate) struct Forgeries<'a, T> {
    honest: &'a T,
    forged: Vec<(Intent, T)>,
}

impl<'a, T: Clone> Forgeries<'a, T> {
    pub(crate) fn of(honest: &'a T) -> Self {
        Self { honest, forged: Vec::new() }
    }

    pub(crate) fn add(&mut self, name: &'static str, change: impl FnOnce(&mut T)) {
        let mut claim = self.honest.clone();
        change(&mut claim);
        self.forged.push((Intent::Forged(name), claim));
    }

    /// Changes, drops and adds a sibling, at each end of the proof.
    pub(crate) fn add_siblings(&mut self, siblings: fn(&mut T) -> &mut Vec<B256>) {
        let length = siblings(&mut self.honest.clone()).len();
        for place in (0..length).filter(|&place| place == 0 || place == length - 1) {
            self.add("a changed sibling", |claim| corrupt(&mut siblings(claim)[place]));
            self.add("a missing sibling", |claim| _ = siblings(claim).remove(place));
        }
        // A zero in front would shift the index past a verifier that skips placeholders.
        self.add("an extra zero sibling", |claim| siblings(claim).insert(0, B256::ZERO));
        self.add("an extra sibling", |claim| siblings(claim).push(B256::repeat_byte(0xee)));
    }

    pub(crate) fn finish(self) -> Vec<(Intent, T)> {
        self.forged
    }
}

/// The least change: one bit.
pub(crate) fn corrupt(hash: &mut B256) {
    hash[31] ^= 1;
}
