//! Finds rows by their leaf or their key.

use std::ops::{ControlFlow, Range};

use alloy_primitives::B256;
use merkle_core::Prover;

use super::{StoredTree, storage::Index, tree::runs};
use crate::{
    abi::{Cell, Context, Refusal, WordType, parse_value},
    error::{Error, Result},
    row::{Rows, key_of, keys::fingerprint},
};

/// A value that is not found is looked for in the other columns, but only so far.
const ROWS_FOR_HINT: u64 = 100_000;
const FIELDS_FOR_HINT: usize = 16;

/// A way to name rows of a tree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selector {
    /// The leaf at this place in tree order, from 0.
    Index(u64),
    /// The entry at this place in input order, from 0.
    Row(u64),
    /// Every row with this key or leaf: see [`TreeFile::find`](crate::TreeFile::find).
    Find(String),
}

/// `hint` ends the message.
pub(crate) fn not_found(value: &str, within: &'static str, hint: String) -> Error {
    Error::NotFound { value: value.into(), within, hint }
}

impl StoredTree {
    pub(crate) fn select(&self, selector: &Selector) -> Result<Vec<u64>> {
        match selector {
            Selector::Index(index) => Ok(vec![self.row_of_index(*index)?]),
            Selector::Row(row) => self.index_of_row(*row).map(|_| vec![*row]),
            Selector::Find(value) => {
                let rows = self.find(value)?;
                if rows.is_empty() {
                    let within = if self.is_slice() { "slice" } else { "tree" };
                    return Err(not_found(value, within, self.hint(value)?));
                }
                Ok(rows)
            }
        }
    }

    pub(crate) fn find(&self, value: &str) -> Result<Vec<u64>> {
        let (format, field) = (self.leaf_format(), self.key()[0]);
        let leaf = WordType::Bytes(32).parse(value.as_bytes(), None, &mut Context::default()).ok();
        let key = match self.parse_key(field, value) {
            Err(refusal) if leaf.is_none() => {
                let ty = format.fields[field].ty.describe(false);
                return Err(Error::Options(format!(
                    "rows are found by their leaf or by a key of type {ty}, but {refusal}"
                )));
            }
            key => key.ok().filter(|_| format.has_values()),
        };

        let mut rows = Vec::new();
        let mut keep = |row| {
            rows.push(row);
            ControlFlow::Continue(())
        };
        if let Some(leaf) = leaf {
            self.search(Index::Leaf, leaf, &mut keep)?;
        }
        match key {
            Some(key) if field == self.rules.key[0] => self.search(Index::Key, key, &mut keep)?,
            Some(key) => rows.extend(self.scan(self.rows(), field, key)?),
            None => {}
        }
        rows.sort_unstable();
        rows.dedup();
        Ok(rows)
    }

    fn parse_key(&self, field: usize, value: &str) -> Result<B256, Refusal> {
        let ty = &self.leaf_format().fields[field].ty;
        parse_value(ty, &Cell::plain(value.as_bytes()), None, &mut Context::default()).map(|value| key_of(&value))
    }

    /// Shows `visit` each row that has `key` in an index, in any order.
    pub(super) fn search(&self, index: Index, key: B256, mut visit: impl FnMut(u64) -> ControlFlow<()>) -> Result<()> {
        self.storage.search(index, fingerprint(&key), &mut |place| {
            let row = self.rows().start + place;
            if !self.rows().contains(&row) {
                return Err(self.damaged("its index points past its rows"));
            }
            let own = match index {
                Index::Leaf => self.leaf(self.index_of_row(row)?)?,
                _ => self.keys(index, &self.encoded_rows(row..row + 1)?)[0],
            };
            // Other keys can share a fingerprint.
            Ok(if own == key { visit(row) } else { ControlFlow::Continue(()) })
        })
    }

    /// Those of `rows` that have `key` in a field without an index.
    fn scan(&self, rows: Range<u64>, field: usize, key: B256) -> Result<Vec<u64>> {
        let mut found = Vec::new();
        for run in runs(rows) {
            for (encoded, row) in self.encoded_rows(run.clone())?.iter().zip(run) {
                if self.leaf_format().key(field, encoded) == key {
                    found.push(row);
                }
            }
        }
        Ok(found)
    }

    /// Says which column has a value that is no row's key, if one does.
    fn hint(&self, value: &str) -> Result<String> {
        let (fields, key_field) = (&self.leaf_format().fields, self.key()[0]);
        let first_rows = self.rows().start..self.rows().end.min(self.rows().start + ROWS_FOR_HINT);
        let column = |field: usize| match &self.names()[field] {
            Some(name) => format!("{} ({})", field + 1, name.escape_debug()),
            None => (field + 1).to_string(),
        };

        for field in (0..fields.len()).filter(|&field| field != key_field).take(FIELDS_FOR_HINT) {
            let Ok(key) = self.parse_key(field, value) else { continue };
            if let Some(row) = self.scan(first_rows.clone(), field, key)?.first() {
                let (has_it, key) = (column(field), column(key_field));
                return Ok(format!(
                    "; row {row} has it in column {has_it}, but rows are found by column {key}: choose with --key"
                ));
            }
        }
        Ok(String::new())
    }

    /// The indexes that the rules call for. A frozen file keeps those by which rows are found.
    pub(super) fn indexes(&self) -> Vec<Index> {
        let mut indexes = vec![Index::Leaf];
        for fields in [&self.rules.key[..1], &self.rules.key, &self.rules.unique] {
            if !fields.is_empty() && !indexes.contains(&self.index_of(fields)) {
                indexes.push(self.index_of(fields));
            }
        }
        indexes
    }

    /// The index that serves the key, its first field, or the unique fields.
    pub(super) fn index_of(&self, fields: &[usize]) -> Index {
        if !self.leaf_format().has_values() {
            Index::Leaf
        } else if fields == &self.rules.key[..1] {
            Index::Key
        } else if fields == self.rules.key {
            Index::JointKey
        } else {
            Index::Unique
        }
    }

    /// What stands for each of these rows in an index.
    pub(super) fn keys(&self, index: Index, rows: &Rows) -> Vec<B256> {
        let fields = match index {
            Index::Leaf => return self.leaf_format().leaves(rows),
            Index::Key => &self.rules.key[..1],
            Index::JointKey => &self.rules.key,
            Index::Unique => &self.rules.unique,
        };
        rows.iter().map(|row| self.leaf_format().joint_key(fields, row)).collect()
    }
}
