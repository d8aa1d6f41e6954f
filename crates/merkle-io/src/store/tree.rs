use std::{
    borrow::Cow,
    fmt::Display,
    fs::File,
    ops::Range,
    path::{Path, PathBuf},
};

use alloy_primitives::{B256, FixedBytesSliceExt};
use merkle_core::{Layout, Order, Prover};

use super::{
    Kind, StandardInput,
    canonical::decode_strictly,
    damaged, frozen,
    live::{self, Log},
    metadata::{Metadata, Shape},
    open_current,
    storage::Storage,
};
use crate::{
    abi::Values,
    error::{Error, OnFile, Result},
    row::{LeafFormat, Rows, Rules, Summary},
};

/// Rows are read this many at a time when all are needed.
const ROWS_PER_READ: u64 = 1 << 13;

/// An open tree file of either kind, or a slice of one. It reads only what a question needs.
#[derive(Debug)]
pub(crate) struct StoredTree {
    path: PathBuf,
    pub(super) metadata: Metadata,
    layout: Layout,
    format: LeafFormat,
    pub(crate) rules: Rules,
    /// The offsets of the nodes that each level holds.
    held: Vec<Range<u64>>,
    /// A key that the user gave in place of the file's own.
    pub(crate) other_key: Option<Vec<usize>>,
    pub(super) storage: Box<dyn Storage>,
}

impl StoredTree {
    /// Opens the file, and reads its metadata. A live file is seen as it is now, whatever is written later.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Self::open_as(StandardInput::copy(&mut |_| {})?.path(), Path::new(StandardInput::NAME));
        }
        Self::open_as(path, path)
    }

    /// `name` is what messages call the file.
    pub(crate) fn open_as(path: &Path, name: &Path) -> Result<Self> {
        open_current(path, || {
            if Kind::of(path).is_database() {
                return Log(live::open_snapshot(path, name, Kind::Log)?).tree();
            }
            frozen::open(File::open(path).on_file("open", name)?, name)
        })
    }

    pub(super) fn new(path: &Path, metadata: Metadata, shape: Shape, storage: Box<dyn Storage>) -> Result<Self> {
        let Shape { layout, format, rules } = shape;
        let held = layout.levels(metadata.indices(layout))?;
        Ok(Self { path: path.into(), metadata, layout, format, rules, held, other_key: None, storage })
    }

    /// Follows a write to a whole tree's storage.
    pub(super) fn advance(&mut self, layout: Layout, root: B256) -> Result<()> {
        self.held = layout.levels(0..layout.leaf_count())?;
        self.layout = layout;
        self.metadata.root = root;
        self.metadata.leaf_count = layout.leaf_count();
        self.metadata.row_count = layout.leaf_count();
        Ok(())
    }

    pub(crate) fn root(&self) -> B256 {
        self.metadata.root
    }

    /// The tree's options, counts and totals, on the file's word.
    pub(crate) fn summary(&self) -> Summary {
        self.metadata.summary(self.layout, &self.format, &self.rules)
    }

    pub(crate) fn leaf_format(&self) -> &LeafFormat {
        &self.format
    }

    /// The indices that it can prove: all of them, unless it is a slice.
    pub(crate) fn indices(&self) -> Range<u64> {
        self.metadata.indices(self.layout)
    }

    /// Empty only in a live log.
    pub(crate) fn rows(&self) -> Range<u64> {
        self.metadata.first_row..self.metadata.first_row + self.metadata.row_count
    }

    pub(crate) fn is_slice(&self) -> bool {
        self.indices() != (0..self.layout.leaf_count())
    }

    pub(super) fn is_sorted(&self) -> bool {
        self.layout.scheme().order() == Order::Sorted
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn names(&self) -> &[Option<String>] {
        &self.rules.names
    }

    /// The fields by which rows are found and matched.
    pub(crate) fn key(&self) -> &[usize] {
        self.other_key.as_ref().unwrap_or(&self.rules.key)
    }

    pub(crate) fn damaged(&self, cause: impl Display) -> Error {
        damaged(&self.path, cause)
    }

    /// Fails unless `numbers`, some indices or rows, are among those that are `held`.
    fn check_held(&self, kind: &str, numbers: &Range<u64>, held: Range<u64>) -> Result<()> {
        let last = numbers.end.saturating_sub(1);
        let Some(outside) = [numbers.start, last].into_iter().find(|number| !held.contains(number)) else {
            return Ok(());
        };
        let whole = if self.is_slice() { "slice" } else { "tree" };
        let has = if held.is_empty() { "no rows".into() } else { format!("{kind} {} to {}", held.start, held.end - 1) };
        Err(Error::Options(format!("{kind} {outside} is out of range: the {whole} has {has}")))
    }

    pub(crate) fn index_of_row(&self, row: u64) -> Result<u64> {
        Ok(self.indices_of_rows(row..row.saturating_add(1))?[0])
    }

    pub(crate) fn indices_of_rows(&self, rows: Range<u64>) -> Result<Vec<u64>> {
        self.check_held("row", &rows, self.rows())?;
        let indices = self.storage.indices_of_rows(rows)?;
        if indices.iter().any(|&index| index >= self.layout.leaf_count()) {
            return Err(self.damaged("an index is out of range"));
        }
        Ok(indices)
    }

    /// The first row that has the leaf at `index`.
    pub(crate) fn row_of_index(&self, index: u64) -> Result<u64> {
        let indices = index..index.saturating_add(1);
        self.check_held("index", &indices, self.indices())?;
        let row = self.storage.rows_of_indices(indices)?[0];
        if !self.rows().contains(&row) || self.index_of_row(row)? != index {
            return Err(self.damaged("its rows and indices do not match"));
        }
        Ok(row)
    }

    /// `abi.encode` of each of these rows, on the file's word. The row of a list of hashes is its leaf.
    pub(crate) fn encoded_rows(&self, rows: Range<u64>) -> Result<Rows> {
        if rows.is_empty() {
            return Ok(Rows::default());
        }
        self.check_held("row", &rows, self.rows())?;
        if self.format.has_values() {
            return self.storage.rows(rows.start - self.metadata.first_row..rows.end - self.metadata.first_row);
        }

        let leaves = if self.is_sorted() {
            self.indices_of_rows(rows)?.into_iter().map(|index| self.leaf(index)).collect::<Result<_>>()?
        } else {
            self.nodes(0, rows)?
        };
        Ok(Rows { bytes: leaves.as_flattened().to_vec(), ends: (1..=leaves.len()).map(|count| 32 * count).collect() })
    }

    /// The rows in `range`, some thousands at a time.
    pub(crate) fn batches(&self, range: Range<u64>) -> impl Iterator<Item = Result<Rows>> {
        runs(range).map(|rows| self.encoded_rows(rows))
    }

    /// Fails unless `encoded` is the one encoding of some values of the tree's types.
    pub(crate) fn decode(&self, encoded: &[u8]) -> Result<Values> {
        decode_strictly(&self.format, encoded).ok_or_else(|| self.damaged("a row does not match the types"))
    }

    /// `None` in a list of hashes.
    pub(crate) fn values(&self, row: u64) -> Result<Option<Values>> {
        if !self.format.has_values() {
            return Ok(None);
        }
        self.index_of_row(row)?;
        self.decode(&self.encoded_rows(row..row + 1)?.bytes).map(Some)
    }
}

impl Prover for StoredTree {
    type Error = Error;

    fn layout(&self) -> Layout {
        self.layout
    }

    fn nodes(&self, level: u32, offsets: Range<u64>) -> Result<Cow<'_, [B256]>> {
        match self.held.get(level as usize) {
            Some(held) if [held.start, offsets.start, offsets.end, held.end].is_sorted() => {
                Ok(self.storage.nodes(level, offsets)?.into())
            }
            _ => Err(merkle_core::Error::NodeNotHeld { level, offset: offsets.start }.into()),
        }
    }
}

/// A range, in parts that are worth one read each.
pub(super) fn runs(range: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    let end = range.end;
    range.step_by(ROWS_PER_READ as usize).map(move |start| start..end.min(start + ROWS_PER_READ))
}
