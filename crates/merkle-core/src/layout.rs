//! Index arithmetic: where nodes sit, and which of them make up a proof. No hashing, no storage.
//!
//! Every shape is a stack of levels, with the leaves at level 0 and each level half as wide as the one
//! below, rounded up. Shapes differ only in the odd node out, which is either *carried* up unchanged or
//! paired with a *padding* node. Both the carried copy and the padding are stored, so a proof is only
//! a list of positions.
//!
//! ```text
//!            promote        heap           reversed heap   pad
//! level 2    abcd  e        dea  bc        cd  eab         abcd  e000
//! level 1    ab  cd  e      bc  de  a      e  ab  cd       ab  cd  e0  00
//! level 0    a b c d e      a b c d e      a b c d e       a b c d e 0
//! ```

use alloc::vec::Vec;
use core::ops::Range;

use crate::{
    ProofKind, Scheme,
    error::{Error, Result},
    scheme::Shape,
};

/// Where the nodes of a tree sit, given its scheme and leaf count. You need it only to keep nodes in
/// storage of your own, behind a [`Prover`](crate::Prover).
///
/// ```
/// use merkle_core::{Layout, Scheme};
///
/// let layout = Layout::new(Scheme::POSITIONAL, 5)?;
/// assert_eq!(layout.levels(0..5)?, [0..5, 0..3, 0..2, 0..1]);
/// assert_eq!(layout.levels(2..3)?, [2..4, 0..2, 0..2, 0..1]);
/// assert_eq!([layout.parent(0, 4), layout.parent(0, 5), layout.parent(3, 0)], [Some(2), None, None]);
/// # Ok::<(), merkle_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    scheme: Scheme,
    leaf_count: u64,
    depth: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub(crate) level: u32,
    pub(crate) offset: u64,
}

/// How the nodes of one level pair up.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    /// The offset of the first node that has a sibling.
    pub(crate) first_child: u64,
    /// The offset of that node's parent.
    pub(crate) first_parent: u64,
    /// The offsets of the odd node out, on this level and on the next.
    pub(crate) carried: Option<(u64, u64)>,
    /// The offset of the padding node.
    pub(crate) padding: Option<u64>,
}

impl Step {
    /// The sibling of the node at `offset`, if it has one, and its parent.
    pub(crate) fn climb(self, offset: u64) -> (Option<u64>, u64) {
        match self.carried {
            Some((from, to)) if from == offset => (None, to),
            _ => {
                let paired = offset - self.first_child;
                (Some(self.first_child + (paired ^ 1)), self.first_parent + paired / 2)
            }
        }
    }
}

impl Layout {
    /// Fails if the scheme has no tree with that many leaves.
    pub fn new(scheme: Scheme, leaf_count: u64) -> Result<Self> {
        if leaf_count == 0 && !scheme.binds_index() {
            return Err(Error::NoLeaves { scheme: scheme.name() });
        }
        let least = bit_length(leaf_count.saturating_sub(1));
        let depth = scheme.depth().unwrap_or(least);
        if depth < least {
            return Err(Error::TooManyLeaves { leaf_count: leaf_count.into(), depth });
        }
        Ok(Self { scheme, leaf_count, depth })
    }

    /// The tree's scheme.
    pub const fn scheme(self) -> Scheme {
        self.scheme
    }

    /// The number of leaves, without padding.
    pub const fn leaf_count(self) -> u64 {
        self.leaf_count
    }

    /// The root's level, and the length of the longest proof.
    pub const fn depth(self) -> u32 {
        self.depth
    }

    /// For each level from the leaves to the root, the offsets of the nodes to keep in order to prove
    /// every index in `leaves`. Only schemes that [bind indices](Scheme::binds_index) can keep a part.
    pub fn levels(self, leaves: Range<u64>) -> Result<Vec<Range<u64>>> {
        if leaves == (0..self.leaf_count) {
            return Ok((0..=self.depth).map(|level| 0..self.stored(level)).collect());
        }
        self.check_range(&leaves)?;
        let window = |level| {
            let (first, last) = (ancestor(leaves.start, level), ancestor(leaves.end - 1, level));
            first & !1..(last | 1).saturating_add(1).min(self.stored(level))
        };
        Ok((0..=self.depth).map(window).collect())
    }

    /// The offset, one level up, of the node that the one at `offset` is hashed or carried into.
    /// `None` for the root, and where there is no such node.
    pub fn parent(self, level: u32, offset: u64) -> Option<u64> {
        (level < self.depth && offset < self.stored(level)).then(|| self.step(level).climb(offset).1)
    }

    /// The layout after `count` more leaves.
    pub(crate) fn grown(self, count: usize) -> Result<Self> {
        let total = u128::from(self.leaf_count) + count as u128;
        let too_many = Error::TooManyLeaves { leaf_count: total, depth: self.depth };
        Self::new(self.scheme, total.try_into().or(Err(too_many))?)
    }

    /// The number of nodes on a level, without padding.
    pub(crate) fn width(self, level: u32) -> u64 {
        self.leaf_count.checked_sub(1).map_or(0, |last| ancestor(last, level) + 1)
    }

    /// The number of nodes on a level, with padding.
    pub(crate) fn stored(self, level: u32) -> u64 {
        self.width(level).saturating_add(u64::from(level < self.depth && self.step(level).padding.is_some()))
    }

    pub(crate) fn step(self, level: u32) -> Step {
        let width = self.width(level);
        let even = Step { first_child: 0, first_parent: 0, carried: None, padding: None };
        match self.scheme.shape {
            _ if width.is_multiple_of(2) => even,
            Shape::Promote => Step { carried: Some((width - 1, width / 2)), ..even },
            Shape::Heap => Step { first_child: 1, carried: Some((0, width / 2)), ..even },
            Shape::ReversedHeap => Step { first_parent: 1, carried: Some((width - 1, 0)), ..even },
            Shape::Pad | Shape::FixedSibling | Shape::SelfPaired => Step { padding: Some(width), ..even },
        }
    }

    pub(crate) fn check_index(self, index: u64) -> Result<()> {
        if index >= self.leaf_count {
            return Err(Error::IndexOutOfRange { index, leaf_count: self.leaf_count });
        }
        Ok(())
    }

    pub(crate) fn check_earlier_count(self, old_leaf_count: u64) -> Result<()> {
        if old_leaf_count == 0 || old_leaf_count > self.leaf_count {
            return Err(Error::NotAnEarlierSize { old_leaf_count, leaf_count: self.leaf_count });
        }
        Ok(())
    }

    pub(crate) fn is_padding(self, Position { level, offset }: Position) -> bool {
        self.step(level).padding == Some(offset)
    }

    fn check_range(self, leaves: &Range<u64>) -> Result<()> {
        self.scheme.require_proof(ProofKind::Range)?;
        self.check_index(leaves.clone().next_back().ok_or(Error::NothingToProve)?)
    }

    /// For each level below the root, the sibling on the way up from `index`, if there is one.
    pub(crate) fn path(self, index: u64) -> Result<impl Iterator<Item = Option<Position>> + Clone> {
        self.check_index(index)?;
        Ok((0..self.depth).scan(index, move |offset, level| {
            let (sibling, parent) = self.step(level).climb(*offset);
            *offset = parent;
            Some(sibling.map(|offset| Position { level, offset }))
        }))
    }

    /// The siblings of a run of leaves: on each level, at most one at either end.
    pub(crate) fn range_siblings(self, leaves: Range<u64>) -> Result<Vec<Position>> {
        self.check_range(&leaves)?;
        let mut siblings = Vec::new();
        for level in 0..self.depth {
            let known = ancestor(leaves.start, level)..=ancestor(leaves.end - 1, level);
            let ends = [*known.start(), *known.end()].map(|offset| self.step(level).climb(offset).0);
            let left = ends[0].filter(|offset| offset < known.start());
            let right = ends[1].filter(|offset| offset > known.end());
            siblings.extend(left.into_iter().chain(right).map(|offset| Position { level, offset }));
        }
        Ok(siblings)
    }
}

/// The offset of a leaf's ancestor, in the shapes that keep order from level to level.
pub(crate) fn ancestor(index: u64, level: u32) -> u64 {
    index.unbounded_shr(level)
}

pub(crate) fn bit_length(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}
