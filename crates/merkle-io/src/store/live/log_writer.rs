//! Writes to a live log. Each write reads and rewrites O(log n) tiles, and first holds what it builds on to the root.

use std::{
    ops::{ControlFlow, Range},
    sync::Arc,
};

use alloy_primitives::B256;
use merkle_core::{Earlier, Layout, Prover, Scheme, Slice};

use super::{
    index::entries_of,
    log::Log,
    tiles::{Tile, Tiles},
};
use crate::{
    error::{Error, Result},
    event::{Event, Events},
    limits,
    row::{LeafFormat, Rows, Rules, Summary, Totals},
    store::{
        Expected, Guard, Kind, StoredTree,
        atomic::Draft,
        metadata::{Metadata, Shape},
        require_room,
        storage::Index,
        tree::runs,
    },
};

/// A log inside a transaction.
pub(crate) struct LogWriter {
    log: Log,
    tree: StoredTree,
    pub(crate) guard: Guard,
    totals: Totals,
    /// One for each new duplicate key, up to a limit.
    warnings: Vec<String>,
    unreported: u64,
}

impl LogWriter {
    /// Writes a log with no rows.
    pub(crate) fn create(
        draft: Draft,
        scheme: Scheme,
        format: LeafFormat,
        rules: Rules,
        events: Events,
    ) -> Result<Summary> {
        Self::require_log(scheme)?;
        let shape = Shape { layout: Layout::new(scheme, 0)?, format, rules };
        let mut metadata = Metadata::new(&shape);
        metadata.root = scheme.root(Vec::new())?;
        metadata.totals = Totals::new(&shape.format, &shape.rules).finish(&shape.rules);

        Tiles::create(draft, Kind::Log, events, |tiles, _| {
            let log = Log(tiles.clone());
            tiles.put(Tile::Metadata, &metadata.to_json())?;
            let tree = log.tree()?;
            for index in tree.indexes() {
                log.trie(index).create(&[])?;
            }
            Ok(tree.summary())
        })
    }

    /// Writes a log with all that `source` has, on its word.
    pub(crate) fn copy(draft: Draft, source: &StoredTree, events: Events) -> Result<Summary> {
        Self::require_log(source.layout().scheme())?;
        if source.is_slice() {
            return Err(Error::Options("a slice cannot be live: use the whole tree's file".into()));
        }

        Tiles::create(draft, Kind::Log, events, |tiles, events| {
            events(Event::stage("writing"));
            let log = Log(tiles.clone());
            tiles.put(Tile::Metadata, &source.metadata.to_json())?;
            if source.leaf_format().has_values() {
                for rows in runs(source.rows()) {
                    log.put_rows(rows.start, rows.start, &source.encoded_rows(rows.clone())?)?;
                }
            }
            for (level, offsets) in (0..).zip(source.layout().levels(source.indices())?) {
                for run in runs(offsets) {
                    log.put_nodes(level, run.start, run.start, &source.nodes(level, run.clone())?)?;
                }
            }
            for index in source.indexes() {
                match source.storage.entries(index)? {
                    Some(entries) => log.trie(index).create(&entries)?,
                    None => log.trie(index).create(&source.indexed(index)?.entries)?,
                }
            }
            Ok(source.summary())
        })
    }

    pub(crate) fn require_log(scheme: Scheme) -> Result<()> {
        if scheme.binds_index() {
            return Ok(());
        }
        Err(Error::Options(format!(
            "a tree of the sorted scheme {scheme} cannot be live: only one that binds indices, such as positional, grows"
        )))
    }

    /// Runs `change` in one transaction, after any other writer's. Once this returns, the write is on the disk.
    pub(crate) fn write(
        tiles: &Arc<Tiles>,
        expected: &Expected,
        events: Events,
        change: impl FnOnce(&mut Self, Events) -> Result<()>,
    ) -> Result<Summary> {
        tiles.write(events, |events| {
            let log = Log(tiles.clone());
            let tree = log.tree()?;
            let guard = Guard::new(expected, tree.layout().leaf_count(), tree.root())?;
            // Every append builds on the nodes beside the last leaf's path.
            if let Some(last) = tree.rows().next_back() {
                tree.checked_range(last..last + 1)?;
            }
            let totals = Totals::resume(tree.leaf_format(), &tree.rules, &tree.metadata.totals);
            let totals = totals.ok_or_else(|| tree.damaged("its totals do not match its types"))?;

            let mut writer = Self { log, tree, guard, totals, warnings: Vec::new(), unreported: 0 };
            change(&mut writer, events)?;
            writer.finish(events)
        })
    }

    fn finish(self, events: Events) -> Result<Summary> {
        let Self { log, mut tree, guard, totals, warnings, unreported } = self;
        guard.check_new_root(tree.root())?;
        for warning in warnings {
            events(Event::Warning(warning));
        }
        if unreported > 0 {
            events(Event::Warning(format!("{unreported} more rows have a duplicate key")));
        }

        tree.metadata.set_rules(&tree.rules);
        tree.metadata.totals = totals.finish(&tree.rules);
        log.0.put(Tile::Metadata, &tree.metadata.to_json())?;
        Ok(tree.summary())
    }

    /// The log with the writes so far, but for its totals.
    pub(crate) fn tree(&self) -> &StoredTree {
        &self.tree
    }

    /// Takes on more decimals, or a first rule of what is unique. That rule costs one pass over the rows.
    pub(crate) fn adopt(&mut self, rules: Rules) -> Result<()> {
        let has_new_rule = rules.unique != self.tree.rules.unique;
        self.tree.rules = rules;
        if !has_new_rule {
            return Ok(());
        }

        let index = self.tree.index_of(&self.tree.rules.unique);
        let indexed = self.tree.indexed(index)?;
        if indexed.repeats > 0 {
            return Err(Error::Input("the tree's rows repeat a value already, but --unique forbids that".into()));
        }
        if index == Index::Unique {
            self.log.trie(index).create(&indexed.entries)?;
        }
        Ok(())
    }

    /// `lines` is empty for rows that come from no list.
    pub(crate) fn append(&mut self, rows: &Rows, leaves: &[B256], lines: &[u64]) -> Result<()> {
        if leaves.is_empty() {
            return Ok(());
        }
        let start = self.tree.rows().end;
        require_room(start, leaves.len())?;
        self.put(&Slice::appended(&self.tree, leaves)?, start, rows, lines)
    }

    /// `new` has one row.
    pub(crate) fn update(&mut self, row: u64, new: &Rows) -> Result<()> {
        self.tree.index_of_row(row)?;
        let path = self.tree.checked_range(row..row + 1)?;
        self.forget(row..row + 1)?;
        self.put(&Slice::updated(&path, row, self.tree.keys(Index::Leaf, new)[0])?, row, new, &[])
    }

    /// Keeps the first `leaf_count` leaves.
    pub(crate) fn truncate(&mut self, leaf_count: u64) -> Result<()> {
        let held = self.tree.rows().end;
        self.guard.check_truncation(held, leaf_count)?;
        // A run at a time, so that memory stays small however many are dropped.
        for run in Vec::from_iter(runs(leaf_count..held)).into_iter().rev() {
            self.drop_last(run)?;
        }
        Ok(())
    }

    /// `dropped` are the last rows of the log.
    fn drop_last(&mut self, dropped: Range<u64>) -> Result<()> {
        let before = self.tree.layout();
        let after = Layout::new(before.scheme(), dropped.start)?;
        // The nodes above the leaf that becomes the last are the only ones that change. It is absent if all go.
        let last = dropped.start.saturating_sub(1)..dropped.start;
        let checked = self.tree.checked_range(last.start..dropped.end)?;
        let last_row = self.tree.encoded_rows(last.clone())?;
        let earlier = if last.is_empty() { None } else { Some(Earlier::new(&checked, dropped.start)?) };
        self.forget(dropped.clone())?;

        // On each level, and among the rows, the end is cut off and then the new last items are written.
        let changed = after.levels(last.clone())?;
        for (level, held) in (0..).zip(before.levels(0..before.leaf_count())?) {
            let offsets = changed.get(level as usize).cloned().unwrap_or_default();
            self.log.delete_nodes(level, offsets.start..held.end)?;
            if let Some(earlier) = earlier.as_ref().filter(|_| !offsets.is_empty()) {
                self.log.put_nodes(level, offsets.start, offsets.start, &earlier.nodes(level, offsets.clone())?)?;
            }
        }
        if self.tree.leaf_format().has_values() {
            self.log.delete_rows(last.start..dropped.end)?;
            self.log.put_rows(last.start, last.start, &last_row)?;
        }

        let root = match earlier {
            Some(earlier) => earlier.root(),
            None => after.scheme().root(Vec::new())?,
        };
        self.tree.advance(after, root)
    }

    /// Takes rows that have been checked out of the indexes, the totals and the counts.
    fn forget(&mut self, rows: Range<u64>) -> Result<()> {
        let old = self.tree.encoded_rows(rows.clone())?;
        for index in self.tree.indexes() {
            let keys = self.tree.keys(index, &old);
            self.log.trie(index).remove(&entries_of(&keys, rows.start))?;
            if index == self.tree.index_of(&self.tree.rules.key) && self.tree.metadata.duplicate_keys > 0 {
                let duplicates = self.duplicates_among(index, keys, rows.clone())?;
                self.tree.metadata.duplicate_keys = self.tree.metadata.duplicate_keys.saturating_sub(duplicates);
            }
        }
        self.totals.subtract(self.tree.leaf_format(), &old);
        self.tree.metadata.row_bytes = self.tree.metadata.row_bytes.saturating_sub(old.bytes.len() as u64);
        Ok(())
    }

    /// How far the count of duplicates falls when `rows`, which have these keys, go. Each row counts, except that a key
    /// which leaves the log altogether had one row that was no duplicate.
    fn duplicates_among(&self, index: Index, mut keys: Vec<B256>, rows: Range<u64>) -> Result<u64> {
        let mut duplicates = keys.len() as u64;
        keys.sort_unstable();
        keys.dedup();
        for key in keys {
            if self.twin(index, key, rows.clone())?.is_none() {
                duplicates -= 1;
            }
        }
        Ok(duplicates)
    }

    /// Stores rows from `start` on, and the slice of the new tree that is above them.
    fn put(&mut self, slice: &Slice, start: u64, rows: &Rows, lines: &[u64]) -> Result<()> {
        let (before, written) = (self.tree.layout(), start..start + rows.len() as u64);
        let old_levels = before.levels(0..before.leaf_count())?;
        for (level, offsets) in (0..).zip(slice.layout().levels(written.clone())?) {
            let count = old_levels.get(level as usize).map_or(0, |held| held.end);
            self.log.put_nodes(level, count, offsets.start, &slice.nodes(level, offsets.clone())?)?;
        }
        if self.tree.leaf_format().has_values() {
            self.log.put_rows(before.leaf_count(), start, rows)?;
            self.tree.metadata.row_bytes += rows.bytes.len() as u64;
        }
        self.tree.advance(slice.layout(), slice.root())?;
        self.totals.add(self.tree.leaf_format(), rows);

        for index in self.tree.indexes() {
            let keys = match index {
                Index::Leaf => slice.nodes(0, written.clone())?,
                _ => self.tree.keys(index, rows).into(),
            };
            self.log.trie(index).insert(&entries_of(&keys, start))?;
            self.notice_repeats(index, &keys, start, lines)?;
        }
        Ok(())
    }

    /// Refuses, or counts, the rows from `start` on whose keys other rows had before them.
    fn notice_repeats(&mut self, index: Index, keys: &[B256], start: u64, lines: &[u64]) -> Result<()> {
        let Rules { key: key_fields, unique, .. } = &self.tree.rules;
        let is_forbidden = !unique.is_empty() && index == self.tree.index_of(unique);
        if !is_forbidden && index != self.tree.index_of(key_fields) {
            return Ok(());
        }

        let end = start + keys.len() as u64;
        let place = |row: u64| match row.checked_sub(start).and_then(|place| lines.get(place as usize)) {
            Some(line) => format!("line {line}"),
            None => format!("row {row} of the tree"),
        };
        for (&key, row) in keys.iter().zip(start..) {
            let Some(twin) = self.twin(index, key, row..end)? else { continue };
            self.tree.metadata.duplicate_keys += 1;
            if !is_forbidden && self.warnings.len() == limits::REPORTED {
                self.unreported += 1;
                continue;
            }

            let fields = if is_forbidden { unique } else { key_fields };
            let value = self.tree.leaf_format().describe(fields, &self.tree.encoded_rows(row..row + 1)?.bytes);
            let (twin, row) = (place(twin), place(row));
            if is_forbidden {
                return Err(Error::Input(format!("{row}: {value} is repeated from {twin}, but --unique forbids that")));
            }
            self.warnings.push(format!("duplicate key: {value} is on {twin} and on {row}"));
        }
        Ok(())
    }

    /// Some row with this key, other than the `ignored` ones.
    fn twin(&self, index: Index, key: B256, ignored: Range<u64>) -> Result<Option<u64>> {
        let mut twin = None;
        self.tree.search(index, key, |row| {
            if ignored.contains(&row) {
                return ControlFlow::Continue(());
            }
            twin = Some(row);
            ControlFlow::Break(())
        })?;
        Ok(twin)
    }
}
