//! Puts leaves in tree order.

use alloc::{borrow::Cow, vec, vec::Vec};
use core::cmp::Ordering;

use alloy_primitives::B256;

use crate::{Order, Scheme, hash, parallel};

/// The rows of a list in sorted order. Equal items keep their order.
///
/// Each row is sorted as one `u64`, the item's prefix above the row's number, which is several times
/// faster than comparing and moving the items.
pub(crate) struct SortedRows {
    keys: Vec<u64>,
    row_mask: u64,
    /// False if all prefixes differ, and so all items do.
    has_ties: bool,
}

impl SortedRows {
    /// `prefix` must sort as `compare` does, which is asked only where prefixes tie.
    pub(crate) fn new<T: Sync>(
        items: &[T],
        prefix: impl Fn(&T) -> u64 + Sync,
        compare: impl Fn(&T, &T) -> Ordering,
    ) -> Self {
        let row_mask = (items.len() as u64).next_power_of_two() - 1;
        let mut keys = parallel::collect(items.len(), |row| (prefix(&items[row]) & !row_mask) + row as u64);
        parallel::sort(&mut keys);
        let item = |key: &u64| &items[(key & row_mask) as usize];
        let mut has_ties = false;
        for tied in keys.chunk_by_mut(|a, b| a ^ b <= row_mask).filter(|tied| tied.len() > 1) {
            tied.sort_by(|a, b| compare(item(a), item(b)));
            has_ties = true;
        }
        Self { keys, row_mask, has_ties }
    }

    pub(crate) fn row(&self, rank: usize) -> usize {
        (self.keys[rank] & self.row_mask) as usize
    }

    pub(crate) fn gather<T: Copy + Send + Sync>(&self, items: &[T]) -> Vec<T> {
        parallel::collect(self.keys.len(), |rank| items[self.row(rank)])
    }
}

impl Scheme {
    /// The leaves in tree order. Writes each row's index to `indices`, if given.
    pub(crate) fn arrange<'a>(self, leaves: Cow<'a, [B256]>, indices: Option<&mut Vec<u64>>) -> Cow<'a, [B256]> {
        if self.order() == Order::Input {
            if let Some(indices) = indices {
                *indices = (0..leaves.len() as u64).collect();
            }
            return leaves;
        }
        let rows = SortedRows::new(&leaves, hash::prefix, B256::cmp);
        let mut sorted = rows.gather(&leaves);
        drop(leaves);
        let drops_duplicates = self.drops_duplicates && rows.has_ties;
        if let Some(indices) = indices {
            *indices = vec![0; sorted.len()];
            let mut index = 0;
            for rank in 1..sorted.len() {
                index += u64::from(!drops_duplicates || sorted[rank] != sorted[rank - 1]);
                indices[rows.row(rank)] = index;
            }
        }
        if drops_duplicates {
            sorted.dedup();
        }
        Cow::Owned(sorted)
    }
}
