use std::{fs::File, ops::Range, path::Path};

use alloy_primitives::B256;
use merkle_core::Order;

use super::{
    HEADER_BYTES, MAGIC, NEWEST_VERSION,
    blocks::{BlockReader, read_at},
};
use crate::{
    error::{OnFile, Result},
    row::Rows,
    store::{
        Kind, StoredTree, little_endian,
        metadata::{Metadata, Shape},
        storage::{Index, Storage, Visitor},
        unknown_version,
    },
};

#[derive(Debug)]
struct Frozen {
    blocks: BlockReader,
    sections: Sections,
    row_count: u64,
    row_bytes: u64,
}

/// The byte at which each section starts.
#[derive(Debug)]
struct Sections {
    rows: u64,
    row_ends: u64,
    key_index: u64,
    leaf_index: u64,
    levels: Vec<Level>,
    row_to_index: u64,
    index_to_row: u64,
    end: u64,
}

#[derive(Debug)]
struct Level {
    start: u64,
    first_offset: u64,
}

/// Reads the file's metadata. `path` is for messages.
pub(crate) fn open(file: File, path: &Path) -> Result<StoredTree> {
    let size = file.metadata().on_file("read", path)?.len();
    let header = read_at(&file, 0..size.min(HEADER_BYTES)).on_file("read", path)?;
    let Some(version) = header.strip_prefix(MAGIC).map(little_endian) else {
        return Err(Kind::Other.mismatch(path, Kind::Frozen));
    };
    if size >= HEADER_BYTES && !(1..=NEWEST_VERSION).contains(&version) {
        return Err(unknown_version(path, version, NEWEST_VERSION));
    }

    let blocks = BlockReader::new(file, path.into())?;
    let json_end = blocks.length.saturating_sub(4);
    let json_start = json_end.saturating_sub(little_endian(&blocks.read(json_end..blocks.length)?));
    let (metadata, shape) = Metadata::parse(&blocks.read(json_start..json_end)?)
        .map_err(|error| blocks.damaged(format!("its metadata cannot be read: {error}")))?;
    // Otherwise two releases would read one file as two trees.
    if u64::from(metadata.frozen_version()) != version {
        return Err(blocks.damaged("its metadata does not match its version"));
    }

    let sections = Sections::new(&metadata, &shape).filter(|sections| sections.end == json_start);
    let sections = sections.ok_or_else(|| blocks.damaged("its metadata does not match its size"))?;
    let storage = Frozen { blocks, sections, row_count: metadata.row_count, row_bytes: metadata.row_bytes };
    StoredTree::new(path, metadata, shape, Box::new(storage))
}

impl Sections {
    /// `None` if no file has these counts.
    fn new(metadata: &Metadata, Shape { layout, format, .. }: &Shape) -> Option<Self> {
        if metadata.row_count == 0 {
            return None;
        }
        let held = layout.levels(metadata.indices(*layout)).ok()?;
        let valued_rows = u64::from(format.has_values()) * metadata.row_count;
        let sorted = u64::from(layout.scheme().order() == Order::Sorted);

        let mut end = HEADER_BYTES;
        let mut next = |bytes: u64| {
            end += bytes;
            end - bytes
        };
        Some(Self {
            rows: next(metadata.row_bytes),
            row_ends: next(8 * valued_rows),
            key_index: next(8 * valued_rows),
            leaf_index: next(8 * metadata.row_count),
            levels: held
                .into_iter()
                .map(|offsets| Level { start: next(32 * (offsets.end - offsets.start)), first_offset: offsets.start })
                .collect(),
            row_to_index: next(4 * sorted * metadata.row_count),
            index_to_row: next(4 * sorted * metadata.leaf_count),
            end: next(0),
        })
    }

    fn index(&self, index: Index) -> Option<u64> {
        match index {
            Index::Leaf => Some(self.leaf_index),
            Index::Key => Some(self.key_index),
            Index::JointKey | Index::Unique => None,
        }
    }

    fn is_sorted(&self) -> bool {
        self.row_to_index < self.end
    }
}

impl Frozen {
    /// Some items of a section of `WIDTH`-byte numbers.
    fn numbers<const WIDTH: usize>(&self, section: u64, items: Range<u64>) -> Result<Vec<u64>> {
        let bytes = self.blocks.read(section + WIDTH as u64 * items.start..section + WIDTH as u64 * items.end)?;
        let widen = |item: &[u8; WIDTH]| {
            let mut wide = [0; 8];
            wide[..WIDTH].copy_from_slice(item);
            u64::from_le_bytes(wide)
        };
        Ok(bytes.as_chunks().0.iter().map(widen).collect())
    }

    fn number(&self, section: u64, item: u64) -> Result<u64> {
        Ok(self.numbers::<8>(section, item..item + 1)?[0])
    }

    /// In input order there is no such section, since each row is its own index.
    fn mapped(&self, section: u64, items: Range<u64>) -> Result<Vec<u64>> {
        if self.sections.is_sorted() { self.numbers::<4>(section, items) } else { Ok(items.collect()) }
    }
}

impl Storage for Frozen {
    fn nodes(&self, level: u32, offsets: Range<u64>) -> Result<Vec<B256>> {
        let Level { start, first_offset } = self.sections.levels[level as usize];
        let at = |offset: u64| start + 32 * (offset - first_offset);
        Ok(self.blocks.read(at(offsets.start)..at(offsets.end))?.as_chunks().0.iter().map(B256::from).collect())
    }

    fn rows(&self, places: Range<u64>) -> Result<Rows> {
        // A row starts where the one before it ends.
        let mut ends = self.numbers::<8>(self.sections.row_ends, places.start.saturating_sub(1)..places.end)?;
        let start = if places.start == 0 { 0 } else { ends.remove(0) };
        if !std::iter::once(&start).chain(&ends).chain([&self.row_bytes]).is_sorted() {
            return Err(self.blocks.damaged("its rows overlap"));
        }
        Ok(Rows {
            bytes: self.blocks.read(self.sections.rows + start..self.sections.rows + ends.last().unwrap_or(&start))?,
            ends: ends.iter().map(|end| (end - start) as usize).collect(),
        })
    }

    fn indices_of_rows(&self, rows: Range<u64>) -> Result<Vec<u64>> {
        self.mapped(self.sections.row_to_index, rows)
    }

    fn rows_of_indices(&self, indices: Range<u64>) -> Result<Vec<u64>> {
        self.mapped(self.sections.index_to_row, indices)
    }

    fn search(&self, index: Index, fingerprint: u64, visit: Visitor) -> Result<()> {
        let section = self.sections.index(index).expect("rows are found only by their leaf or their key");
        let (mut low, mut high) = (0, self.row_count);
        while low < high {
            let middle = low.midpoint(high);
            if self.number(section, middle)? >> 32 < fingerprint {
                low = middle + 1;
            } else {
                high = middle;
            }
        }

        for item in low..self.row_count {
            let entry = self.number(section, item)?;
            if entry >> 32 != fingerprint || visit(u64::from(entry as u32))?.is_break() {
                break;
            }
        }
        Ok(())
    }

    fn entries(&self, index: Index) -> Result<Option<Vec<u64>>> {
        self.sections.index(index).map(|section| self.numbers::<8>(section, 0..self.row_count)).transpose()
    }
}
