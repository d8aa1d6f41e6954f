//! The public face of a stored tree. Each method is one call into `store` or `jobs`.

use std::{borrow::Cow, ops::Range, path::Path};

use merkle_core::{B256, Layout, Prover};

use crate::{
    error::{Error, Result},
    event::Event,
    jobs::{
        build,
        diff::{self, Cumulative, Diff},
        export, extract,
        prove::{Claim, ConsistencyClaim, MultiClaim, TreeAt},
        solidity,
    },
    read::ListOptions,
    row::{LeafFormat, Summary},
    store::{Selector, StoredTree},
};

/// An open tree file, frozen or live, or a slice of one. It reads only what a question needs, under checksums.
/// It is a [`Prover`]; the crate's front page has an example.
///
/// It sees a live file as it was when opened. Drop it soon, since the write-ahead log grows until then.
#[derive(Debug)]
pub struct TreeFile(StoredTree);

impl TreeFile {
    /// Opens the file, and reads its metadata.
    pub fn open(path: &Path) -> Result<Self> {
        StoredTree::open(path).map(Self)
    }

    /// Opens a tree file, or builds a temporary one if `path` is a list. Options that are given with a
    /// tree file must agree with it, and the rows of a published file must give the root that it states.
    pub fn open_or_build(path: &Path, options: &ListOptions, events: &mut dyn FnMut(Event)) -> Result<Self> {
        build::open_or_build(path, options, events).map(Self)
    }

    /// Rehashes every row up to the root, and works out again all else that the file says: its nodes, order, counts,
    /// totals and indexes. A claim is checked by itself, but the summary of a stranger's file means nothing before this.
    pub fn check(&self) -> Result<()> {
        self.0.check()
    }

    /// The root.
    pub fn root(&self) -> B256 {
        self.0.root()
    }

    /// The tree's options, counts and totals.
    pub fn summary(&self) -> Summary {
        self.0.summary()
    }

    /// The types and the leaf encoding.
    pub fn leaf_format(&self) -> &LeafFormat {
        self.0.leaf_format()
    }

    /// For each value of a row, its name in the list's header, else in the types.
    pub fn column_names(&self) -> &[Option<String>] {
        self.0.names()
    }

    /// The indices that it can prove: all of them, unless it is a slice.
    pub fn indices(&self) -> Range<u64> {
        self.0.indices()
    }

    /// The rows that a selector names. Only [`Selector::Find`] can name several, or fail with
    /// [`Error::NotFound`].
    pub fn select(&self, selector: &Selector) -> Result<Vec<u64>> {
        self.0.select(selector)
    }

    /// The rows whose leaf or key is `value`, in order. The key is the first column of `--key`, else the first
    /// `address` or `bytes20`, else the first. Hex may be in any case. Fails if `value` can be neither.
    pub fn find(&self, value: &str) -> Result<Vec<u64>> {
        self.0.find(value)
    }

    /// The claim of the leaf at `index`, with the first row that has it.
    pub fn claim(&self, index: u64) -> Result<Claim> {
        TreeAt::now(&self.0).claim(index)
    }

    /// The claim of a row. It has been verified against the file's root.
    pub fn claim_of_row(&self, row: u64) -> Result<Claim> {
        TreeAt::now(&self.0).claim_of_row(row)
    }

    /// One proof for these rows, given in any order: by index where the scheme binds indices, and with
    /// flags for `flare` and `openzeppelin`.
    pub fn multi_claim(&self, rows: &[u64]) -> Result<MultiClaim> {
        TreeAt::now(&self.0).multi_claim(rows)
    }

    /// One proof for a run of leaves in a tree that binds indices.
    pub fn range_claim(&self, indices: Range<u64>) -> Result<MultiClaim> {
        TreeAt::now(&self.0).range_claim(indices)
    }

    /// The proof that a `positional` tree extends its own first `old_leaf_count` leaves.
    pub fn consistency_claim(&self, old_leaf_count: u64) -> Result<ConsistencyClaim> {
        TreeAt::now(&self.0).consistency_claim(old_leaf_count)
    }

    /// The tree of the first `leaf_count` leaves, to prove against a root that was published then. It takes O(log n)
    /// reads, and a scheme that binds indices unless `leaf_count` is the file's own.
    ///
    /// It has those leaves as they are now: after an update of one, its root is no longer the published one.
    pub fn at(&self, leaf_count: u64) -> Result<TreeAt<'_>> {
        TreeAt::new(&self.0, leaf_count)
    }

    /// As [`at`](Self::at), for the leaf count at which the tree had this root. `None` if it never had, or only when empty.
    ///
    /// It tries each count from the newest, for one hash on each level. So a root that is not found costs a pass over
    /// the whole file.
    pub fn at_root(&self, root: B256) -> Result<Option<TreeAt<'_>>> {
        TreeAt::with_root(&self.0, root)
    }

    /// Writes the leaves in `indices` of a tree that binds indices to a file of their own, with
    /// their rows and their range proof. That slice proves each of them exactly as this file does.
    pub fn extract(&self, indices: Range<u64>, slice: &Path, events: &mut dyn FnMut(Event)) -> Result<Summary> {
        extract::extract(&self.0, indices, slice, events)
    }

    /// Writes every row's [`Claim`] as a line of JSON, in the order of the list.
    /// `output` is replaced atomically; `-` is standard output.
    pub fn export_jsonl(&self, output: &Path, events: &mut dyn FnMut(Event)) -> Result<()> {
        export::export_jsonl(&self.0, output, events)
    }

    /// Writes an `openzeppelin` tree as a dump that @openzeppelin/merkle-tree loads: `standard-v1` if its
    /// leaves are `abi-double`, else `simple-v1`, which holds the leaves without their values.
    pub fn export_openzeppelin(&self, output: &Path, events: &mut dyn FnMut(Event)) -> Result<()> {
        export::export_openzeppelin(&self.0, output, events)
    }

    /// Writes every row's [`Claim`] into small files by key, with a manifest. The folder
    /// appears only when complete. It must be new, empty, or an earlier export.
    pub fn export_shards(&self, folder: &Path, events: &mut dyn FnMut(Event)) -> Result<()> {
        export::export_shards(&self.0, folder, events)
    }

    /// Writes the claims file of Uniswap's merkle-distributor. The leaves must be the `packed` index, account and
    /// amount, and no account may repeat.
    pub fn export_uniswap(&self, output: &Path, events: &mut dyn FnMut(Event)) -> Result<()> {
        export::export_uniswap(&self.0, output, events)
    }

    /// Writes Flare's reward file. The leaves must be Flare's reward claims, all of one epoch.
    pub fn export_flare(&self, output: &Path, events: &mut dyn FnMut(Event)) -> Result<()> {
        export::export_flare(&self.0, output, events)
    }

    /// A whole source file, with a contract `Verifier` that computes this tree's leaf and verifies it.
    pub fn solidity(&self) -> String {
        solidity::solidity(&self.0)
    }
}

impl Prover for TreeFile {
    type Error = Error;

    fn layout(&self) -> Layout {
        self.0.layout()
    }

    fn nodes(&self, level: u32, offsets: Range<u64>) -> Result<Cow<'_, [B256]>> {
        self.0.nodes(level, offsets)
    }
}

/// Lists added, removed and changed rows.
///
/// ```
/// # use merkle_io::{ListOptions, TreeFile};
/// # let folder = tempfile::tempdir()?;
/// # let list = folder.path().join("list.csv");
/// # let mut options = ListOptions::default();
/// # (options.scheme, options.types) = (Some("flare".parse()?), Some("uint8,uint256".parse()?));
/// std::fs::write(&list, "1,100\n2,200\n")?;
/// let old = TreeFile::open_or_build(&list, &options, &mut |_| {})?;
/// std::fs::write(&list, "2,250\n")?;
/// let new = TreeFile::open_or_build(&list, &options, &mut |_| {})?;
///
/// let diff = merkle_io::diff(&old, &new)?;
/// assert_eq!((diff.added.len(), diff.removed.len(), diff.changed.len()), (0, 1, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn diff(old: &TreeFile, new: &TreeFile) -> Result<Diff> {
    diff::diff(&old.0, &new.0)
}

/// Checks that `new` takes nothing away from `old`, where amounts are cumulative, and sums what it adds.
/// Fails unless the trees have the same types, and each key has one row.
pub fn diff_cumulative(old: &TreeFile, new: &TreeFile, events: &mut dyn FnMut(Event)) -> Result<Cumulative> {
    diff::cumulative(&old.0, &new.0, events)
}
