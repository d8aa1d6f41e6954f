//! How a live log keeps its rows and nodes in tiles.

use std::{ops::Range, sync::Arc};

use alloy_primitives::{B256, FixedBytesSliceExt};

use super::{
    index::{Trie, entries_of},
    tiles::{Tile, Tiles},
};
use crate::{
    error::Result,
    row::Rows,
    store::{
        StoredTree,
        metadata::Metadata,
        storage::{Index, Storage, Visitor},
        tree::runs,
    },
};

/// As many as fit in a database page.
const NODES_PER_TILE: u64 = 126;
const ROWS_PER_TILE: u64 = 64;

#[derive(Clone, Debug)]
pub(in crate::store) struct Log(pub(in crate::store) Arc<Tiles>);

/// The part of a run of items that falls in one tile.
struct Overlap {
    number: u64,
    in_tile: Range<usize>,
    in_run: Range<usize>,
}

fn overlaps(items: Range<u64>, per_tile: u64) -> impl Iterator<Item = Overlap> {
    let numbers = if items.is_empty() { 0..0 } else { items.start / per_tile..items.end.div_ceil(per_tile) };
    numbers.map(move |number| {
        let first = number * per_tile;
        let (start, end) = (items.start.max(first), items.end.min(first + per_tile));
        let counted_from = |origin: u64| (start - origin) as usize..(end - origin) as usize;
        Overlap { number, in_tile: counted_from(first), in_run: counted_from(items.start) }
    })
}

impl Log {
    pub(in crate::store) fn tree(&self) -> Result<StoredTree> {
        let (metadata, shape) = Metadata::parse(&self.0.get(Tile::Metadata)?)
            .map_err(|error| self.0.damaged(format!("its metadata cannot be read: {error}")))?;
        if !shape.layout.scheme().binds_index() || metadata.row_count != metadata.leaf_count {
            return Err(self.0.damaged("its metadata is not that of a log"));
        }
        StoredTree::new(self.0.name(), metadata, shape, Box::new(self.clone()))
    }

    /// Checks that every tile is of the same state of the log. Unlike [`StoredTree::check`], it never holds the tree in
    /// memory, and it finds accidents but not forgeries.
    pub(super) fn check_tiles(&self) -> Result<()> {
        let sum = |start: u64, entries: Vec<u64>| entries.into_iter().fold(start, u64::wrapping_add);
        let tree = self.tree()?;
        let indexes = tree.indexes();
        let mut sums = vec![0; indexes.len()];
        for run in runs(tree.rows()) {
            tree.checked_range(run.clone())?;
            let rows = tree.encoded_rows(run.clone())?;
            for (&index, so_far) in indexes.iter().zip(&mut sums) {
                *so_far = sum(*so_far, entries_of(&tree.keys(index, &rows), run.start));
            }
        }
        for (index, of_rows) in indexes.into_iter().zip(sums) {
            if sum(0, self.trie(index).entries()?) != of_rows {
                return Err(self.0.damaged("its rows do not give its index"));
            }
        }
        Ok(())
    }

    pub(super) fn trie(&self, index: Index) -> Trie<'_> {
        Trie { tiles: &self.0, index }
    }

    /// Writes nodes from the offset `start` on, in a level that has `count` before the write.
    pub(super) fn put_nodes(&self, level: u32, count: u64, start: u64, nodes: &[B256]) -> Result<()> {
        for Overlap { number, in_tile, in_run } in overlaps(start..start + nodes.len() as u64, NODES_PER_TILE) {
            let mut content = self.nodes(level, held_by(number, NODES_PER_TILE, count))?;
            content.splice(in_tile.start..in_tile.end.min(content.len()), nodes[in_run].iter().copied());
            self.0.put(Tile::Nodes { level, number }, content.as_flattened())?;
        }
        Ok(())
    }

    /// Writes rows from `start` on, in a log that has `count` before the write.
    pub(super) fn put_rows(&self, count: u64, start: u64, rows: &Rows) -> Result<()> {
        let rows: Vec<&[u8]> = rows.iter().collect();
        for Overlap { number, in_tile, in_run } in overlaps(start..start + rows.len() as u64, ROWS_PER_TILE) {
            let old = self.rows(held_by(number, ROWS_PER_TILE, count))?;
            let mut all: Vec<&[u8]> = old.iter().collect();
            all.splice(in_tile.start..in_tile.end.min(all.len()), rows[in_run].iter().copied());

            let mut content = Vec::with_capacity(all.iter().map(|row| 4 + row.len()).sum());
            for row in all {
                content.extend((row.len() as u32).to_le_bytes());
                content.extend_from_slice(row);
            }
            self.0.put(Tile::Rows(number), &content)?;
        }
        Ok(())
    }

    /// Deletes the tiles of a level that hold only these offsets, which run to its end.
    pub(super) fn delete_nodes(&self, level: u32, offsets: Range<u64>) -> Result<()> {
        starting_in(offsets, NODES_PER_TILE).try_for_each(|number| self.0.delete(Tile::Nodes { level, number }))
    }

    /// Deletes the tiles that hold only these rows, which run to the log's end.
    pub(super) fn delete_rows(&self, rows: Range<u64>) -> Result<()> {
        starting_in(rows, ROWS_PER_TILE).try_for_each(|number| self.0.delete(Tile::Rows(number)))
    }
}

/// The numbers of the tiles whose first item is one of `items`.
fn starting_in(items: Range<u64>, per_tile: u64) -> Range<u64> {
    items.start.div_ceil(per_tile)..items.end.div_ceil(per_tile)
}

/// Those of `count` items that a tile holds.
fn held_by(number: u64, per_tile: u64, count: u64) -> Range<u64> {
    count.min(number * per_tile)..count.min((number + 1) * per_tile)
}

/// Takes the first row off a tile's content.
fn take_row<'a>(content: &mut &'a [u8]) -> Option<&'a [u8]> {
    let (&length, rest) = content.split_first_chunk()?;
    let (row, rest) = rest.split_at_checked(u32::from_le_bytes(length) as usize)?;
    *content = rest;
    Some(row)
}

impl Storage for Log {
    fn nodes(&self, level: u32, offsets: Range<u64>) -> Result<Vec<B256>> {
        let mut nodes = Vec::new();
        for Overlap { number, in_tile, .. } in overlaps(offsets, NODES_PER_TILE) {
            let tile = Tile::Nodes { level, number };
            let content = self.0.get(tile)?;
            let wanted = content.as_chunks().0.get(in_tile).ok_or_else(|| self.0.malformed(tile))?;
            nodes.extend(wanted.iter().map(B256::from));
        }
        Ok(nodes)
    }

    fn rows(&self, places: Range<u64>) -> Result<Rows> {
        let mut rows = Rows::default();
        for Overlap { number, in_tile, .. } in overlaps(places, ROWS_PER_TILE) {
            let content = self.0.get(Tile::Rows(number))?;
            let mut rest = &content[..];
            for place in 0..in_tile.end {
                let row = take_row(&mut rest).ok_or_else(|| self.0.malformed(Tile::Rows(number)))?;
                if place >= in_tile.start {
                    rows.push(row);
                }
            }
        }
        Ok(rows)
    }

    fn search(&self, index: Index, fingerprint: u64, visit: Visitor) -> Result<()> {
        self.trie(index).search(fingerprint, visit)
    }

    fn entries(&self, index: Index) -> Result<Option<Vec<u64>>> {
        self.trie(index).entries().map(Some)
    }
}
