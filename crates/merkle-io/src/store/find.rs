//! Finds rows by a binary search of a tree file's indexes.

use alloy_primitives::B256;
use merkle_core::Prover;

use super::StoredTree;
use crate::{
    abi::{Cell, MixedCase, WordType, parse_value},
    error::{Error, Result},
    row::{key_of, keys::fingerprint},
};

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

impl StoredTree {
    pub(crate) fn select(&self, selector: &Selector) -> Result<Vec<u64>> {
        match selector {
            Selector::Index(index) => Ok(vec![self.row_of_index(*index)?]),
            Selector::Row(row) => self.index_of_row(*row).map(|_| vec![*row]),
            Selector::Find(value) => {
                let within = if self.is_slice() { "slice" } else { "tree" };
                let rows = Some(self.find(value)?).filter(|rows| !rows.is_empty());
                rows.ok_or_else(|| Error::NotFound { value: value.clone(), within })
            }
        }
    }

    pub(crate) fn find(&self, value: &str) -> Result<Vec<u64>> {
        let (format, field) = (self.leaf_format(), self.leaf_format().key_field());
        let (cell, unchecked) = (Cell::plain(value.as_bytes()), &mut MixedCase::default());
        let leaf = WordType::Bytes(32).parse(&cell.text, None, unchecked).ok();
        let key = match parse_value(&format.fields[field].ty, &cell, None, unchecked) {
            Err(refusal) if leaf.is_none() => {
                let ty = format.fields[field].ty.describe(false);
                return Err(Error::Options(format!(
                    "rows are found by their leaf or by a key of type {ty}, but {refusal}"
                )));
            }
            key => key.ok().filter(|_| format.has_values()).map(|key| key_of(&key)),
        };

        let mut rows = Vec::new();
        if let Some(leaf) = leaf {
            rows.extend(self.search(self.sections.leaf_index, leaf, |row| self.leaf(self.index_of_row(row)?))?);
        }
        if let Some(key) = key {
            let key_of_row = |row| Ok(format.key(field, &self.encoded_rows(row..row + 1)?.bytes));
            rows.extend(self.search(self.sections.key_index, key, key_of_row)?);
        }
        rows.sort_unstable();
        rows.dedup();
        Ok(rows)
    }

    fn search(&self, index: u64, key: B256, key_of_row: impl Fn(u64) -> Result<B256>) -> Result<Vec<u64>> {
        let (wanted, count) = (fingerprint(&key), self.metadata.row_count);
        let (mut low, mut high) = (0, count);
        while low < high {
            let middle = low.midpoint(high);
            if self.number(index, 8, middle)? >> 32 < wanted {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        let mut rows = Vec::new();
        for place in low..count {
            let entry = self.number(index, 8, place)?;
            if entry >> 32 != wanted {
                break;
            }
            // Other keys can share a fingerprint.
            let row = self.metadata.first_row + u64::from(entry as u32);
            if key_of_row(row)? == key {
                rows.push(row);
            }
        }
        Ok(rows)
    }
}
