//! Which kinds of proof each scheme has.

use crate::{Scheme, error::Result, scheme::Shape};

/// A kind of proof. One that a scheme [lacks](Scheme::has_proof) cannot be made, and is never valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ProofKind {
    /// One leaf. Every scheme has it.
    Single,
    /// One leaf, in the [placeholder format](crate::to_placeholders): `positional`.
    Placeholders,
    /// A [`Multiproof`](crate::Multiproof): the schemes that [bind indices](Scheme::binds_index).
    Multi,
    /// A run of leaves: the schemes that [bind indices](Scheme::binds_index).
    Range,
    /// A [`SortedMultiproof`](crate::SortedMultiproof): `flare` and `openzeppelin`.
    SortedMulti,
    /// That one tree extends another: `positional`.
    Consistency,
}

impl Scheme {
    /// Whether the scheme has this kind of proof.
    ///
    /// ```
    /// use merkle_core::{ProofKind, Scheme};
    ///
    /// assert!(Scheme::FLARE.has_proof(ProofKind::SortedMulti));
    /// assert!(!Scheme::SORTED_PADDED.has_proof(ProofKind::SortedMulti));
    /// ```
    pub fn has_proof(self, kind: ProofKind) -> bool {
        self.require_proof(kind).is_ok()
    }

    pub(crate) fn require_proof(self, kind: ProofKind) -> Result<()> {
        let is_positional = self == Self::POSITIONAL;
        let is_heap = matches!(self.shape, Shape::Heap | Shape::ReversedHeap);
        match kind {
            ProofKind::Single => Ok(()),
            ProofKind::Placeholders => self.require(is_positional, "placeholders", "positional"),
            ProofKind::Multi => self.require_indices("multiproofs by index"),
            ProofKind::Range => self.require_indices("ranges"),
            ProofKind::SortedMulti => {
                self.require(is_heap, "OpenZeppelin's multiproofs", "flare or openzeppelin, whose trees are heaps")
            }
            ProofKind::Consistency => self.require(is_positional, "consistency proofs", "positional"),
        }
    }
}
