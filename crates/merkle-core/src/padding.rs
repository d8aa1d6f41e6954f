//! What the odd node out of a level is paired with, in the shapes that do not carry it up.

use alloc::{borrow::Cow, vec};

use alloy_primitives::B256;

use crate::{
    Layout, Scheme,
    scheme::{MAX_DEPTH, Shape},
};

/// The root of `2^level` zero leaves, at `[level]`. Worked out by the compiler, so that padding costs no hashes.
#[allow(long_running_const_eval, reason = "64 hashes take the compiler about a second")]
static ZERO_SUBTREES: [B256; MAX_DEPTH as usize + 1] = {
    let mut roots = [B256::ZERO; MAX_DEPTH as usize + 1];
    let mut level = 1;
    while level < roots.len() {
        let child = &roots[level - 1].0;
        roots[level] = B256::new(keccak_const::Keccak256::new().update(child).update(child).finalize());
        level += 1;
    }
    roots
};

/// The padding nodes of one tree.
pub(crate) struct Padding {
    scheme: Scheme,
    /// The root of `2^level` pad leaves, at `[level]`.
    subtrees: Cow<'static, [B256]>,
}

impl Padding {
    /// Costs a hash a level if the scheme has a pad leaf of its own, and otherwise none.
    pub(crate) fn new(layout: Layout) -> Self {
        let scheme = layout.scheme();
        let (Shape::Pad, Some(leaf)) = (scheme.shape, scheme.padding()) else {
            return Self { scheme, subtrees: Cow::Borrowed(&ZERO_SUBTREES) };
        };

        let mut subtrees = vec![leaf];
        for level in 0..layout.depth() as usize {
            subtrees.push(scheme.pairing.hash(subtrees[level], subtrees[level]));
        }
        Self { scheme, subtrees: Cow::Owned(subtrees) }
    }

    /// The sibling of `odd`, the odd node out of a level. `None` in the shapes that carry it up.
    pub(crate) fn beside(&self, level: u32, odd: B256) -> Option<B256> {
        match self.scheme.shape {
            Shape::Promote | Shape::Heap | Shape::ReversedHeap => None,
            Shape::Pad => Some(self.subtrees[level as usize]),
            Shape::FixedSibling => Some(self.scheme.padding().unwrap_or_default()),
            Shape::SelfPaired => Some(odd),
        }
    }
}

impl Layout {
    /// The root, given the top level, which is empty in a tree with no leaves.
    pub(crate) fn root_in(self, top: &[B256]) -> B256 {
        match top.first() {
            Some(&root) => root,
            None if self.scheme().shape == Shape::Pad => Padding::new(self).subtrees[self.depth() as usize],
            None => B256::ZERO,
        }
    }
}
