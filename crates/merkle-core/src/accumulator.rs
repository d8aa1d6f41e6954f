use alloc::{borrow::Cow, vec::Vec};

use alloy_primitives::B256;

use crate::{
    Layout, Scheme,
    error::{Result, check_length},
    layout::ancestor,
    padding::Padding,
    parallel,
};

/// The root of a growing tree whose scheme [binds indices](Scheme::binds_index), in O(log n) space.
///
/// It keeps only the *peaks*: the roots of the full subtrees, one for each set bit of the leaf count.
/// Save those and the count, and [`resume`](Self::resume) from them.
///
/// ```
/// use merkle_core::{Accumulator, Scheme, keccak256};
///
/// let leaves = ["a", "b", "c", "d", "e"].map(keccak256);
/// let mut before = Accumulator::new(Scheme::POSITIONAL)?;
/// before.append(&leaves[..3])?;
///
/// let mut after = Accumulator::resume(Scheme::POSITIONAL, before.leaf_count(), before.peaks())?;
/// after.append(&leaves[3..])?;
/// assert_eq!(after.root(), Scheme::POSITIONAL.root(&leaves)?);
/// # Ok::<(), merkle_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Accumulator {
    layout: Layout,
    peaks: Vec<B256>,
}

impl Accumulator {
    /// An accumulator with no leaves. Fails unless the scheme [binds indices](Scheme::binds_index).
    pub fn new(scheme: Scheme) -> Result<Self> {
        Self::resume(scheme, 0, &[])
    }

    /// The accumulator that had this leaf count and these peaks.
    pub fn resume(scheme: Scheme, leaf_count: u64, peaks: &[B256]) -> Result<Self> {
        scheme.require_indices("appending")?;
        check_length(peaks, leaf_count.count_ones() as usize)?;
        Ok(Self { layout: Layout::new(scheme, leaf_count)?, peaks: peaks.to_vec() })
    }

    /// The number of leaves so far.
    pub fn leaf_count(&self) -> u64 {
        self.layout.leaf_count()
    }

    /// The roots of the full subtrees, largest first.
    pub fn peaks(&self) -> &[B256] {
        &self.peaks
    }

    /// Adds leaves at the end. Many at a time are faster than one by one.
    pub fn append(&mut self, leaves: &[B256]) -> Result<()> {
        let old_count = self.leaf_count();
        self.layout = self.layout.grown(leaves.len())?;

        // As in binary addition: on each level an old peak joins the new nodes, and an odd one stays behind.
        let mut new_peaks = Vec::new();
        let (mut level, mut nodes) = (0, Cow::Borrowed(leaves));
        while !nodes.is_empty() {
            if has_peak(old_count, level) {
                nodes.to_mut().splice(..0, self.peaks.pop());
            }
            let (pairs, odd) = nodes.as_chunks();
            new_peaks.extend_from_slice(odd);
            let mut parents = parallel::zeros(pairs.len());
            self.layout.scheme().pairing.hash_pairs(pairs, &mut parents);
            (level, nodes) = (level + 1, Cow::Owned(parents));
        }
        self.peaks.extend(new_peaks.into_iter().rev());
        Ok(())
    }

    /// The root of the tree of all the leaves so far.
    pub fn root(&self) -> B256 {
        let (pairing, padding) = (self.layout.scheme().pairing, Padding::new(self.layout));
        let mut peaks = self.peaks.iter().copied().rev();
        // The node above the leaves that no peak on a higher level covers.
        let mut partial = None;
        for level in 0..self.layout.depth() {
            let peak = if has_peak(self.leaf_count(), level) { peaks.next() } else { None };
            partial = match (peak, partial) {
                (Some(left), Some(right)) => Some(pairing.hash(left, right)),
                (Some(odd), None) | (None, Some(odd)) => match padding.beside(level, odd) {
                    Some(sibling) => Some(pairing.hash(odd, sibling)),
                    None => Some(odd),
                },
                (None, None) => None,
            };
        }
        self.layout.root_in(partial.or(peaks.next()).as_slice())
    }
}

fn has_peak(leaf_count: u64, level: u32) -> bool {
    ancestor(leaf_count, level) % 2 == 1
}
