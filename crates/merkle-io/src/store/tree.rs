use std::{
    borrow::Cow,
    fs::File,
    io::{Read, Seek},
    ops::Range,
    path::Path,
};

use alloy_primitives::B256;
use merkle_core::{Layout, Order, Prover};

use super::{
    HEADER_BYTES, MAGIC, VERSION,
    frozen::blocks::BlockReader,
    metadata::{Metadata, Sections},
};
use crate::{
    abi::Values,
    error::{Error, OnFile, Result},
    row::{LeafFormat, Rows, Rules, Summary},
};

/// Rows are read this many at a time when all are needed.
const ROWS_PER_READ: u64 = 1 << 13;

/// An open tree file, or a slice of one. It reads only the blocks that a question needs, and checks each.
#[derive(Debug)]
pub(crate) struct StoredTree {
    pub(crate) blocks: BlockReader,
    pub(crate) metadata: Metadata,
    pub(crate) sections: Sections,
    layout: Layout,
    format: LeafFormat,
    pub(crate) rules: Rules,
}

impl StoredTree {
    /// Opens the file, and reads its metadata.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            // A pipe cannot be read out of order.
            let folder = std::env::temp_dir();
            let mut copy = tempfile::tempfile_in(&folder).on_file("write to", &folder)?;
            std::io::copy(&mut std::io::stdin(), &mut copy).on_file("copy standard input to", &folder)?;
            return Self::from_file(copy, Path::new("standard input"));
        }
        Self::from_file(File::open(path).on_file("open", path)?, path)
    }

    pub(crate) fn from_file(mut file: File, path: &Path) -> Result<Self> {
        let mut header = Vec::new();
        file.rewind().and_then(|()| (&file).take(HEADER_BYTES).read_to_end(&mut header)).on_file("read", path)?;
        let refuse = |cause: String| Err(Error::Input(format!("{} {cause}", path.display())));
        match header.strip_prefix(MAGIC).map(|rest| rest.first_chunk().map(|&version| u32::from_le_bytes(version))) {
            None => {
                return refuse(
                    "is not a tree file, or its start is damaged: `merkle build` makes one from a list".into(),
                );
            }
            Some(Some(version)) if version != VERSION => {
                return refuse(format!(
                    "has format version {version}, and this release reads {VERSION}: upgrade, unless the file is damaged"
                ));
            }
            Some(_) => {}
        }

        let blocks = BlockReader::new(file, path.into())?;
        let json_end = blocks.length.saturating_sub(4);
        let json_start = json_end.saturating_sub(little_endian(&blocks.read(json_end..blocks.length)?));
        let unreadable =
            |cause: &dyn std::fmt::Display| blocks.damaged(format!("its metadata cannot be read: {cause}"));
        let metadata: Metadata =
            serde_json::from_slice(&blocks.read(json_start..json_end)?).map_err(|error| unreadable(&error))?;
        let (layout, format) = metadata.interpret().map_err(|error| unreadable(&error))?;
        let sections = metadata.sections(layout, &format).filter(|sections| sections.end == json_start);
        let sections = sections.ok_or_else(|| blocks.damaged("its metadata does not match its size"))?;
        let rules = metadata.rules.rules(&format);
        Ok(Self { rules, blocks, metadata, sections, layout, format })
    }

    /// Checks every block, where other methods check only those that they read.
    pub(crate) fn check(&self) -> Result<()> {
        self.blocks.check_all()
    }

    /// The root.
    pub(crate) fn root(&self) -> B256 {
        self.metadata.root
    }

    /// The tree's options, counts and totals.
    pub(crate) fn summary(&self) -> Summary {
        self.metadata.summary(self.layout, &self.format)
    }

    /// The types and the leaf encoding.
    pub(crate) fn leaf_format(&self) -> &LeafFormat {
        &self.format
    }

    /// The indices that it can prove: all of them, unless it is a slice.
    pub(crate) fn indices(&self) -> Range<u64> {
        if self.is_sorted() { 0..self.layout.leaf_count() } else { self.rows() }
    }

    pub(crate) fn rows(&self) -> Range<u64> {
        self.metadata.first_row..self.metadata.first_row + self.metadata.row_count
    }

    pub(crate) fn is_slice(&self) -> bool {
        self.indices() != (0..self.layout.leaf_count())
    }

    pub(crate) fn path(&self) -> &Path {
        &self.blocks.path
    }

    pub(crate) fn names(&self) -> &[Option<String>] {
        &self.rules.names
    }

    pub(crate) fn damaged(&self, cause: impl Into<String>) -> Error {
        self.blocks.damaged(cause)
    }

    fn is_sorted(&self) -> bool {
        self.layout.scheme().order() == Order::Sorted
    }

    /// Item `place` of a section of `width`-byte numbers.
    pub(crate) fn number(&self, section: u64, width: u64, place: u64) -> Result<u64> {
        Ok(little_endian(&self.blocks.read(section + width * place..section + width * (place + 1))?))
    }

    /// Fails unless `number`, an index or a row, is among those that are `held`.
    fn check_held(&self, kind: &str, number: u64, held: Range<u64>) -> Result<()> {
        let whole = if self.is_slice() { "slice" } else { "tree" };
        let outside =
            || format!("{kind} {number} is out of range: the {whole} has {kind} {} to {}", held.start, held.end - 1);
        held.contains(&number).then_some(()).ok_or_else(|| Error::Options(outside()))
    }

    pub(crate) fn index_of_row(&self, row: u64) -> Result<u64> {
        self.check_held("row", row, self.rows())?;
        if self.is_sorted() { self.number(self.sections.row_to_index, 4, row) } else { Ok(row) }
    }

    /// The first row that has the leaf at `index`.
    pub(crate) fn row_of_index(&self, index: u64) -> Result<u64> {
        self.check_held("index", index, self.indices())?;
        if self.is_sorted() { self.number(self.sections.index_to_row, 4, index) } else { Ok(index) }
    }

    /// `abi.encode` of each of these rows. The row of a list of hashes is its leaf.
    pub(crate) fn encoded_rows(&self, rows: Range<u64>) -> Result<Rows> {
        [rows.start, rows.end - 1].into_iter().try_for_each(|row| self.check_held("row", row, self.rows()))?;
        let mut encoded = Rows::default();
        if !self.format.has_values() {
            for row in rows {
                let leaf = self.leaf(self.index_of_row(row)?)?;
                encoded.push_with(|out| out.extend(leaf.0));
            }
            return Ok(encoded);
        }
        let (first, end) = (rows.start - self.metadata.first_row, rows.end - self.metadata.first_row);
        let start = first.checked_sub(1).map_or(Ok(0), |before| self.number(self.sections.row_ends, 8, before))?;
        let ends = self.blocks.read(self.sections.row_ends + 8 * first..self.sections.row_ends + 8 * end)?;
        let ends: Vec<u64> = ends.chunks(8).map(little_endian).collect();
        if !std::iter::once(&start).chain(&ends).chain([&self.metadata.row_bytes]).is_sorted() {
            return Err(self.damaged("its rows overlap"));
        }
        encoded.ends = ends.iter().map(|end| (end - start) as usize).collect();
        encoded.bytes = self.blocks.read(self.sections.rows + start..self.sections.rows + ends[ends.len() - 1])?;
        Ok(encoded)
    }

    /// The rows in `range`, some thousands at a time.
    pub(crate) fn batches(&self, range: Range<u64>) -> impl Iterator<Item = Result<Rows>> {
        let starts = range.clone().step_by(ROWS_PER_READ as usize);
        starts.map(move |start| self.encoded_rows(start..range.end.min(start + ROWS_PER_READ)))
    }

    pub(crate) fn decode(&self, encoded: &[u8]) -> Result<Values> {
        self.format.decode(encoded).ok_or_else(|| self.damaged("a row does not match the types"))
    }

    /// `None` in a list of hashes.
    pub(crate) fn values(&self, row: u64) -> Result<Option<Values>> {
        self.format.has_values().then(|| self.decode(&self.encoded_rows(row..row + 1)?.bytes)).transpose()
    }
}

impl Prover for StoredTree {
    type Error = Error;

    fn layout(&self) -> Layout {
        self.layout
    }

    fn nodes(&self, level: u32, offsets: Range<u64>) -> Result<Cow<'_, [B256]>> {
        let is_held = |(_, held): &&(u64, Range<u64>)| [held.start, offsets.start, offsets.end, held.end].is_sorted();
        let not_held = merkle_core::Error::NodeNotHeld { level, offset: offsets.start };
        let (start, held) = self.sections.levels.get(level as usize).filter(is_held).ok_or(not_held)?;
        let at = |offset: u64| start + 32 * (offset - held.start);
        Ok(self.blocks.read(at(offsets.start)..at(offsets.end))?.as_chunks().0.iter().map(B256::from).collect())
    }
}

fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte))
}
