//! A log's index: a set of 64-bit entries, in a trie with one hex digit to a level.
//!
//! New entries wait in the root's tile. A tile that overflows hands all its entries to its children, so a batch
//! rewrites about one tile for every ten entries, where a B-tree would rewrite one for each. An entry can be in any
//! tile on its path.

use std::{
    borrow::Cow,
    ops::{ControlFlow, RangeInclusive},
    sync::Arc,
};

use alloy_primitives::B256;

use super::tiles::{Tile, Tiles};
use crate::{
    error::Result,
    row::keys::fingerprint,
    store::storage::{Index, Visitor},
};

/// As many as fit in a database page.
const ENTRIES_PER_TILE: usize = 500;
/// Only 256 entries share this many digits, so a tile this deep never overflows.
const DEEPEST: u32 = 14;

/// The entries, ascending, of the rows from `first_row` on that have these keys.
pub(super) fn entries_of(keys: &[B256], first_row: u64) -> Vec<u64> {
    let mut entries: Vec<u64> = keys.iter().zip(first_row..).map(|(key, row)| fingerprint(key) << 32 | row).collect();
    entries.sort_unstable();
    entries
}

pub(super) struct Trie<'a> {
    pub(super) tiles: &'a Tiles,
    pub(super) index: Index,
}

/// Where a tile stands: the leading digits that its entries share.
#[derive(Clone, Copy)]
struct Prefix {
    digits: u64,
    length: u32,
}

impl Prefix {
    const ROOT: Self = Self { digits: 0, length: 0 };

    fn child(self, digit: u64) -> Self {
        Self { digits: self.digits << 4 | digit, length: self.length + 1 }
    }

    fn next_digit(self, entry: u64) -> u64 {
        entry << (4 * self.length) >> 60
    }

    fn span(self) -> RangeInclusive<u64> {
        let first = self.digits.unbounded_shl(64 - 4 * self.length);
        first..=first | u64::MAX >> (4 * self.length)
    }
}

/// A tile as it is stored: a mask of its children, then its entries, ascending. A search reads it in place.
struct Node(Arc<[u8]>);

impl Node {
    fn children(&self) -> u16 {
        u16::from_le_bytes([self.0[0], self.0[1]])
    }

    fn has_child(&self, digit: u64) -> bool {
        self.children() >> digit & 1 == 1
    }

    fn entries_from(&self, least: u64) -> impl Iterator<Item = u64> {
        let entries = self.0[2..].as_chunks().0;
        let skipped = entries.partition_point(|&entry| u64::from_le_bytes(entry) < least);
        entries[skipped..].iter().map(|&entry| u64::from_le_bytes(entry))
    }
}

impl Trie<'_> {
    /// Starts the index. `entries` are ascending.
    pub(super) fn create(&self, entries: &[u64]) -> Result<()> {
        self.add(Prefix::ROOT, None, entries)
    }

    /// `entries` are ascending.
    pub(super) fn insert(&self, entries: &[u64]) -> Result<()> {
        self.add(Prefix::ROOT, Some(self.load(Prefix::ROOT)?), entries)
    }

    fn add(&self, prefix: Prefix, node: Option<Node>, new: &[u64]) -> Result<()> {
        let (mut children, mut entries) = (0, Cow::Borrowed(new));
        if let Some(node) = node {
            children = node.children();
            entries.to_mut().extend(self.sound_entries(prefix, &node)?);
            entries.to_mut().sort();
            entries.to_mut().dedup();
        }
        if entries.len() <= ENTRIES_PER_TILE {
            return self.store(prefix, children, &entries);
        }

        for run in entries.chunk_by(|&a, &b| prefix.next_digit(a) == prefix.next_digit(b)) {
            let digit = prefix.next_digit(run[0]);
            let child = if children >> digit & 1 == 1 { Some(self.load(prefix.child(digit))?) } else { None };
            self.add(prefix.child(digit), child, run)?;
            children |= 1 << digit;
        }
        self.store(prefix, children, &[])
    }

    /// `entries` are ascending, and must all be there.
    pub(super) fn remove(&self, entries: &[u64]) -> Result<()> {
        self.remove_under(Prefix::ROOT, entries)
    }

    fn remove_under(&self, prefix: Prefix, unwanted: &[u64]) -> Result<()> {
        let node = self.load(prefix)?;
        let mut entries = self.sound_entries(prefix, &node)?;
        let (here, below): (Vec<u64>, Vec<u64>) =
            unwanted.iter().partition(|entry| entries.binary_search(entry).is_ok());
        if !here.is_empty() {
            entries.retain(|entry| here.binary_search(entry).is_err());
            self.store(prefix, node.children(), &entries)?;
        }

        for run in below.chunk_by(|&a, &b| prefix.next_digit(a) == prefix.next_digit(b)) {
            let digit = prefix.next_digit(run[0]);
            if !node.has_child(digit) {
                return Err(self.tiles.damaged("its index lacks a row"));
            }
            self.remove_under(prefix.child(digit), run)?;
        }
        Ok(())
    }

    /// Shows `visit` the low half of each entry whose high half is `fingerprint`.
    pub(super) fn search(&self, fingerprint: u64, visit: Visitor) -> Result<()> {
        let wanted = fingerprint << 32..=fingerprint << 32 | u64::from(u32::MAX);
        self.search_under(Prefix::ROOT, &wanted, visit).map(drop)
    }

    fn search_under(&self, prefix: Prefix, wanted: &RangeInclusive<u64>, visit: Visitor) -> Result<ControlFlow<()>> {
        let node = self.load(prefix)?;
        for entry in node.entries_from(*wanted.start()).take_while(|entry| wanted.contains(entry)) {
            if visit(u64::from(entry as u32))?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }

        // Past the fingerprint's eight digits, that is every child.
        for digit in prefix.next_digit(*wanted.start())..=prefix.next_digit(*wanted.end()) {
            if node.has_child(digit) && self.search_under(prefix.child(digit), wanted, visit)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Every entry, ascending.
    pub(super) fn entries(&self) -> Result<Vec<u64>> {
        let (mut entries, mut pending) = (Vec::new(), vec![Prefix::ROOT]);
        while let Some(prefix) = pending.pop() {
            let node = self.load(prefix)?;
            entries.extend(self.sound_entries(prefix, &node)?);
            pending.extend((0..16).rev().filter(|&digit| node.has_child(digit)).map(|digit| prefix.child(digit)));
        }
        // They are in long runs already, which the stable sort makes use of.
        entries.sort();
        Ok(entries)
    }

    /// Fails on an entry that is where no search would find it.
    fn sound_entries(&self, prefix: Prefix, node: &Node) -> Result<Vec<u64>> {
        let entries: Vec<u64> = node.entries_from(0).collect();
        if !entries.is_sorted() || !entries.iter().all(|entry| prefix.span().contains(entry)) {
            return Err(self.tiles.malformed(self.tile(prefix)));
        }
        Ok(entries)
    }

    fn load(&self, prefix: Prefix) -> Result<Node> {
        let node = Node(self.tiles.get(self.tile(prefix))?);
        if node.0.len() % 8 != 2 || prefix.length == DEEPEST && node.children() != 0 {
            return Err(self.tiles.malformed(self.tile(prefix)));
        }
        Ok(node)
    }

    fn store(&self, prefix: Prefix, children: u16, entries: &[u64]) -> Result<()> {
        let mut content = children.to_le_bytes().to_vec();
        for entry in entries {
            content.extend(entry.to_le_bytes());
        }
        self.tiles.put(self.tile(prefix), &content)
    }

    fn tile(&self, prefix: Prefix) -> Tile {
        Tile::Index(self.index, 1 << (4 * prefix.length) | prefix.digits)
    }
}
