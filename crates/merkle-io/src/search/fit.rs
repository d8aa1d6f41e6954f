//! Finds the shape of the tree, once its leaves are known.

use std::borrow::Cow;

use alloy_primitives::B256;
use merkle_core::{Layout, Prover, Scheme, Tree};

use super::{
    Subject,
    evidence::spread,
    shapes::{Shape, Shapes},
    subject::most_common,
};

pub(super) struct Fitting<'f, 's> {
    pub(super) subject: &'s Subject<'s>,
    pub(super) shapes: &'s Shapes<'s>,
    /// The shapes, likeliest first.
    pub(super) likely: Vec<&'s Shape>,
    pub(super) leaves: &'f [B256],
    /// Whether a leaf holds its row's number.
    pub(super) is_numbered: bool,
}

pub(super) struct Fit<'s> {
    pub(super) shape: &'s Shape,
    /// The shape's, at the depth that it takes.
    pub(super) scheme: Scheme,
    pub(super) root: B256,
    /// Whether a root or the stored proofs confirm it. Otherwise it is only the likeliest.
    pub(super) is_confirmed: bool,
}

impl<'s> Fitting<'_, 's> {
    fn arranged(&self) -> impl Iterator<Item = (&'s Shape, Cow<'_, [B256]>)> {
        self.likely
            .iter()
            .filter_map(|&shape| Some((shape, self.shapes.arrange(shape, self.leaves, self.is_numbered)?)))
    }

    /// The likeliest shape that gives one of these roots.
    pub(super) fn reaching(&self, roots: &[B256]) -> Option<Fit<'s>> {
        if roots.is_empty() {
            return None;
        }
        self.arranged().find_map(|(shape, leaves)| {
            let (scheme, root) = shape.reaches(&leaves, roots)?;
            Some(Fit { shape, scheme, root, is_confirmed: true })
        })
    }

    /// The shape whose proofs have the most siblings of the stored ones. A format that declares its own keeps that.
    pub(super) fn likeliest(&self, is_declared: bool) -> Option<Fit<'s>> {
        let proofs = &self.subject.proofs;
        let tries = if proofs.is_empty() || is_declared { 1 } else { usize::MAX };
        let length = |row: usize| u32::try_from(self.subject.siblings(row)?.len()).ok();
        let depth = most_common(1, spread(self.leaves.len()).into_iter().filter_map(length)).pop();
        let mut best: Option<(usize, Fit)> = None;
        for (shape, leaves) in self.arranged().take(tries) {
            let scheme = depth.map_or(shape.scheme, |depth| deepened(shape.scheme, leaves.len(), depth));
            let Ok((tree, indices)) = Tree::with_indices(scheme, leaves) else { continue };
            let (mut shared, mut is_confirmed) = (0, !proofs.is_empty());
            for place in spread(indices.len()) {
                let row = self.shapes.rows(shape).map_or(place, |rows| rows[place]);
                let stored = self.subject.siblings(row).unwrap_or_default();
                let own = tree.proof(indices[place]).unwrap_or_default();
                shared += own.iter().zip(&stored).filter(|(own, stored)| own == stored).count();
                is_confirmed &= own == stored;
            }
            let fit = Fit { shape, scheme, root: tree.root(), is_confirmed };
            if is_confirmed {
                return Some(fit);
            }
            if best.as_ref().is_none_or(|(most, _)| shared > *most) {
                best = Some((shared, fit));
            }
        }
        best.map(|(_, fit)| fit)
    }
}

/// The scheme padded to `depth`, if it can be, has no depth of its own, and would be less deep.
fn deepened(scheme: Scheme, leaf_count: usize, depth: u32) -> Scheme {
    let is_shallower = Layout::new(scheme, leaf_count as u64).is_ok_and(|layout| layout.depth() < depth);
    if scheme.depth().is_none() && is_shallower { scheme.with_depth(depth).unwrap_or(scheme) } else { scheme }
}
