use alloc::{borrow::Cow, vec::Vec};
use core::ops::Range;

use alloy_primitives::B256;

use crate::{
    Layout, Prover, Scheme,
    error::{Error, Result, check_length},
    padding::Padding,
    parallel,
    prover::held_nodes,
};

/// A tree that keeps its nodes in memory, 64 bytes a leaf. Its proofs come from [`Prover`].
///
/// ```
/// use merkle_core::{Prover, Scheme, Tree, keccak256};
///
/// let leaves = ["a", "b", "c"].map(keccak256);
/// let (tree, indices) = Tree::with_indices(Scheme::FLARE, &leaves)?;
///
/// // Flare sorts its leaves, so row 0 need not be index 0.
/// let proof = tree.proof(indices[0])?;
/// assert!(Scheme::FLARE.verify(tree.root(), leaves[0], indices[0], tree.leaf_count(), &proof));
/// # Ok::<(), merkle_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    layout: Layout,
    /// From the leaves to the root.
    levels: Vec<Vec<B256>>,
}

impl Tree {
    /// Builds the tree, from a slice of leaves or from a `Vec` that it can reuse.
    pub fn new<'a>(scheme: Scheme, leaves: impl Into<Cow<'a, [B256]>>) -> Result<Self> {
        Self::build(scheme, leaves.into(), None)
    }

    /// Builds the tree, and gives the index at which each row's leaf ended up. Where a scheme drops
    /// duplicates, their rows share an index.
    pub fn with_indices<'a>(scheme: Scheme, leaves: impl Into<Cow<'a, [B256]>>) -> Result<(Self, Vec<u64>)> {
        let mut indices = Vec::new();
        Ok((Self::build(scheme, leaves.into(), Some(&mut indices))?, indices))
    }

    fn build(scheme: Scheme, leaves: Cow<'_, [B256]>, indices: Option<&mut Vec<u64>>) -> Result<Self> {
        let mut nodes = match scheme.arrange(leaves, indices) {
            Cow::Borrowed(leaves) => parallel::collect(leaves.len(), |i| leaves[i]),
            Cow::Owned(leaves) => leaves,
        };
        let layout = Layout::new(scheme, nodes.len() as u64)?;
        let mut levels = Vec::with_capacity(layout.depth() as usize + 1);
        let padding = Padding::new(layout);
        for level in 0..layout.depth() {
            nodes.reserve_exact((layout.stored(level) - layout.width(level)) as usize);
            layout.pad(level, &mut nodes, &padding);
            let parents = layout.parents(level, &nodes, &padding);
            levels.push(core::mem::replace(&mut nodes, parents));
        }
        levels.push(nodes);
        Ok(Self { layout, levels })
    }

    /// Copies a whole tree out of other storage, trusting its nodes: nothing is hashed.
    ///
    /// ```
    /// # use merkle_core::{Scheme, Tree, keccak256};
    /// let tree = Tree::new(Scheme::PADDED, &["a", "b", "c"].map(keccak256))?;
    /// assert_eq!(Tree::load(&tree)?, tree);
    /// # Ok::<(), merkle_core::Error>(())
    /// ```
    pub fn load<P: Prover>(source: &P) -> Result<Self, P::Error> {
        let layout = source.layout();
        let level = |level| {
            let nodes = source.nodes(level, 0..layout.stored(level))?;
            check_length(&nodes, layout.stored(level) as usize)?;
            Ok(nodes.into_owned())
        };
        Ok(Self { layout, levels: (0..=layout.depth()).map(level).collect::<Result<_, P::Error>>()? })
    }

    /// The root.
    pub fn root(&self) -> B256 {
        self.layout.root_in(&self.levels[self.layout.depth() as usize])
    }

    /// The number of leaves, without padding or dropped duplicates.
    pub fn leaf_count(&self) -> u64 {
        self.layout.leaf_count()
    }

    /// The leaves, in tree order.
    pub fn leaves(&self) -> &[B256] {
        &self.levels[0][..self.leaf_count() as usize]
    }

    /// Adds leaves at the end, hashing only the nodes above them. The scheme must
    /// [bind indices](Scheme::binds_index).
    ///
    /// ```
    /// # use merkle_core::{Scheme, Tree, keccak256};
    /// let [a, b, c] = ["a", "b", "c"].map(keccak256);
    /// let mut tree = Tree::new(Scheme::POSITIONAL, &[a])?;
    /// tree.append(&[b, b])?;
    /// tree.update(2, c)?;
    /// assert_eq!(tree.root(), Scheme::POSITIONAL.root(&[a, b, c])?);
    /// # Ok::<(), merkle_core::Error>(())
    /// ```
    pub fn append(&mut self, leaves: &[B256]) -> Result<()> {
        self.layout.scheme().require_indices("appending")?;
        let start = self.leaf_count() as usize;
        self.layout = self.layout.grown(leaves.len())?;
        self.levels.resize(self.layout.depth() as usize + 1, Vec::new());
        for (level, nodes) in (0..).zip(&mut self.levels) {
            nodes.resize(self.layout.stored(level) as usize, B256::ZERO);
        }
        self.overwrite(start, leaves);
        Ok(())
    }

    /// Replaces one leaf, hashing only the nodes above it. The scheme must [bind indices](Scheme::binds_index).
    pub fn update(&mut self, index: u64, leaf: B256) -> Result<()> {
        self.layout.scheme().require_indices("updating")?;
        self.layout.check_index(index)?;
        self.overwrite(index as usize, &[leaf]);
        Ok(())
    }

    fn overwrite(&mut self, start: usize, leaves: &[B256]) {
        if leaves.is_empty() {
            return;
        }
        let padding = Padding::new(self.layout);
        let mut changed = start..start + leaves.len();
        self.levels[0][changed.clone()].copy_from_slice(leaves);

        for level in 0..self.layout.depth() {
            let (below, above) = self.levels.split_at_mut(level as usize + 1);
            let (children, parents) = (&mut below[level as usize], &mut above[0]);
            if changed.end as u64 == self.layout.width(level) {
                children.truncate(changed.end);
                self.layout.pad(level, children, &padding);
            }

            changed = changed.start / 2..changed.end.div_ceil(2);
            let run = &children[2 * changed.start..children.len().min(2 * changed.end)];
            self.layout.hash_run(run, &mut parents[changed.clone()]);
        }
    }
}

impl Prover for Tree {
    type Error = Error;

    fn layout(&self) -> Layout {
        self.layout
    }

    fn nodes(&self, level: u32, offsets: Range<u64>) -> Result<Cow<'_, [B256]>> {
        held_nodes(self.levels.get(level as usize).map(|nodes| (0, nodes.as_slice())), level, offsets)
    }
}
