use alloc::{borrow::Cow, vec, vec::Vec};
use core::ops::Range;

use alloy_primitives::B256;

use crate::{
    Layout, Prover, Scheme,
    error::{Error, Result, check_length},
    layout::Position,
    padding::Padding,
    prover::{held_nodes, node},
};

/// A run of leaves from a tree that [binds indices](Scheme::binds_index), which proves each of them
/// exactly as the whole tree would.
///
/// ```
/// use merkle_core::{Prover, Scheme, Slice, Tree, keccak256};
///
/// let leaves = ["a", "b", "c", "d", "e"].map(keccak256);
/// let tree = Tree::new(Scheme::POSITIONAL, &leaves)?;
///
/// let slice = Slice::new(Scheme::POSITIONAL, 1, &leaves[1..3], 5, &tree.range_proof(1..3)?)?;
/// assert_eq!(slice.root(), tree.root());
/// assert_eq!(slice.proof(2)?, tree.proof(2)?);
/// # Ok::<(), merkle_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Slice {
    layout: Layout,
    /// From the leaves to the root.
    levels: Vec<Run>,
}

/// The nodes held of one level.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Run {
    first_offset: u64,
    nodes: Vec<B256>,
}

impl Slice {
    /// Rebuilds the nodes above `leaves`, which begin at index `start`, from their
    /// [range proof](Prover::range_proof). Compare [`root`](Self::root) with one that you trust.
    pub fn new(scheme: Scheme, start: u64, leaves: &[B256], leaf_count: u64, proof: &[B256]) -> Result<Self> {
        let layout = Layout::new(scheme, leaf_count)?;
        let positions = siblings_of(layout, start, leaves)?;
        check_length(proof, positions.len())?;

        let mut siblings = proof.iter();
        Self::build(layout, start, leaves, |position, node| {
            let sibling = *siblings.next().expect("the length was checked");
            layout.check_sibling(node, sibling, position)?;
            Ok(sibling)
        })
    }

    /// The slice of `leaves` in the tree that `source` becomes when they are appended to it.
    ///
    /// It holds every node that changes, at the offsets that [`Layout::levels`] gives for the new leaves, and
    /// takes O(log n) reads. So storage of your own can append without loading the tree. Fails on no leaves.
    ///
    /// ```
    /// # use merkle_core::{Scheme, Slice, Tree, keccak256};
    /// let [a, b, c] = ["a", "b", "c"].map(keccak256);
    /// let tree = Tree::new(Scheme::POSITIONAL, &[a, b])?;
    /// assert_eq!(Slice::appended(&tree, &[c])?.root(), Scheme::POSITIONAL.root(&[a, b, c])?);
    /// assert_eq!(Slice::updated(&tree, 0, c)?.root(), Scheme::POSITIONAL.root(&[c, b])?);
    /// # Ok::<(), merkle_core::Error>(())
    /// ```
    pub fn appended<P: Prover + ?Sized>(source: &P, leaves: &[B256]) -> Result<Self, P::Error> {
        let layout = source.layout();
        layout.scheme().require_indices("appending")?;
        Self::grafted(source, layout.grown(leaves.len())?, layout.leaf_count(), leaves)
    }

    /// As [`appended`](Self::appended), for the tree that has `leaf` in place of the one at `index`.
    pub fn updated<P: Prover + ?Sized>(source: &P, index: u64, leaf: B256) -> Result<Self, P::Error> {
        let layout = source.layout();
        layout.scheme().require_indices("updating")?;
        Self::grafted(source, layout, index, &[leaf])
    }

    /// The slice of `leaves` in a tree of this layout, whose other leaves are those of `source`.
    pub(crate) fn grafted<P: Prover + ?Sized>(
        source: &P,
        layout: Layout,
        start: u64,
        leaves: &[B256],
    ) -> Result<Self, P::Error> {
        let padding = Padding::new(layout);
        Self::build(layout, start, leaves, |position, beside| match padding.beside(position.level, beside) {
            Some(sibling) if layout.is_padding(position) => Ok(sibling),
            _ => node(source, position),
        })
    }

    /// Asks `sibling` for each hash of the range proof in turn, with its position and the node that it pairs with.
    fn build<E: From<Error>>(
        layout: Layout,
        start: u64,
        leaves: &[B256],
        mut sibling: impl FnMut(Position, B256) -> Result<B256, E>,
    ) -> Result<Self, E> {
        let mut positions = siblings_of(layout, start, leaves)?.into_iter().peekable();
        let mut run = Run { first_offset: start, nodes: leaves.to_vec() };
        let mut levels = Vec::new();
        for level in 0..layout.depth() {
            while let Some(position) = positions.next_if(|position| position.level == level) {
                if position.offset < run.first_offset {
                    run.nodes.insert(0, sibling(position, run.nodes[0])?);
                    run.first_offset = position.offset;
                } else {
                    run.nodes.push(sibling(position, run.nodes[run.nodes.len() - 1])?);
                }
            }

            let mut parents =
                Run { first_offset: run.first_offset / 2, nodes: vec![B256::ZERO; run.nodes.len().div_ceil(2)] };
            layout.hash_run(&run.nodes, &mut parents.nodes);
            levels.push(core::mem::replace(&mut run, parents));
        }
        levels.push(run);
        Ok(Self { layout, levels })
    }

    /// The root that the leaves and their proof lead to.
    pub fn root(&self) -> B256 {
        self.layout.root_in(&self.levels[self.layout.depth() as usize].nodes)
    }

    /// The offset of the first node held on a level. `None` above the root.
    pub(crate) fn first_offset(&self, level: u32) -> Option<u64> {
        self.levels.get(level as usize).map(|run| run.first_offset)
    }
}

fn siblings_of(layout: Layout, start: u64, leaves: &[B256]) -> Result<Vec<Position>> {
    match start.checked_add(leaves.len() as u64) {
        Some(end) => layout.range_siblings(start..end),
        None => Err(Error::IndexOutOfRange { index: u64::MAX, leaf_count: layout.leaf_count() }),
    }
}

impl Prover for Slice {
    type Error = Error;

    fn layout(&self) -> Layout {
        self.layout
    }

    fn nodes(&self, level: u32, offsets: Range<u64>) -> Result<Cow<'_, [B256]>> {
        held_nodes(self.levels.get(level as usize).map(|run| (run.first_offset, run.nodes.as_slice())), level, offsets)
    }
}

impl Scheme {
    /// Whether `leaves` are under `root` at the indices from `start` on. False for no leaves, and for a
    /// scheme that does not [bind indices](Self::binds_index). **`leaf_count` is as trusted as `root`.**
    #[must_use]
    pub fn verify_range(self, root: B256, start: u64, leaves: &[B256], leaf_count: u64, proof: &[B256]) -> bool {
        Slice::new(self, start, leaves, leaf_count, proof).is_ok_and(|slice| slice.root() == root)
    }
}
