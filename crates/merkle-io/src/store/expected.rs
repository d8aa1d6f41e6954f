//! What a write expects of a file, and the refusal when the file is otherwise.

use std::ops::Range;

use alloy_primitives::B256;

use crate::error::{Conflict, ConflictKind, Error, Result};

/// Conditions on a write. Unless all that are given hold, the write fails with [`Error::Conflict`] and changes nothing.
/// Start from `default()`, which has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Expected {
    /// The number of leaves before the write, so that a retry cannot add rows twice. A map's leaves are its entries.
    pub leaf_count: Option<u64>,
    /// The root before the write.
    pub root: Option<B256>,
    /// The root after the write, such as the one in a contract's event.
    pub new_root: Option<B256>,
}

/// The file as a write found it. A refusal reports this state, since the file is left in it.
#[derive(Clone, Copy)]
pub(crate) struct Guard {
    leaf_count: u64,
    root: B256,
    expected_new_root: Option<B256>,
}

impl Guard {
    /// Fails unless a file with this leaf count and root is what the write expects to find.
    pub(crate) fn new(expected: &Expected, leaf_count: u64, root: B256) -> Result<Self> {
        let guard = Self { leaf_count, root, expected_new_root: expected.new_root };
        if let Some(count) = expected.leaf_count.filter(|&count| count != leaf_count) {
            let fact = format!("the tree has {leaf_count} leaves, not the {count} expected");
            if count > leaf_count {
                return Err(guard.gap(&fact, leaf_count..count));
            }
            return Err(guard.conflict(ConflictKind::Repeat, &fact, "an earlier try may have succeeded").into());
        }
        if let Some(expected) = expected.root.filter(|&expected| expected != root) {
            let fact = format!("the root is {root}, not the {expected} expected");
            let cause = "another write came first, or an earlier try succeeded";
            return Err(guard.conflict(ConflictKind::Root, &fact, cause).into());
        }
        Ok(guard)
    }

    /// Call this before anything is committed.
    pub(crate) fn check_new_root(self, new_root: B256) -> Result<()> {
        let Some(expected) = self.expected_new_root.filter(|&expected| expected != new_root) else { return Ok(()) };
        let fact = format!("the new root would be {new_root}, not the {expected} expected");
        let cause = "either this write or what the file already holds is not what gave that root";
        Err(self.conflict(ConflictKind::Root, &fact, cause).into())
    }

    /// Fails unless a tree that has `held` leaves can keep `kept` of them.
    pub(crate) fn check_truncation(self, held: u64, kept: u64) -> Result<()> {
        if kept > held {
            return Err(self.gap(&format!("the tree has {held} leaves, and cannot keep {kept}"), held..kept));
        }
        Ok(())
    }

    /// The refusal of a write that needs leaves which the tree lacks.
    pub(crate) fn gap(self, fact: &str, missing: Range<u64>) -> Error {
        let (first, last) = (missing.start, missing.end - 1);
        let cause = match last - first {
            0 => format!("leaf {first} is missing"),
            1 => format!("leaves {first} and {last} are missing"),
            _ => format!("leaves {first} to {last} are missing"),
        };
        self.conflict(ConflictKind::Gap, fact, &cause).into()
    }

    /// The refusal of a row, which `row` names, whose index already has another leaf.
    pub(crate) fn differs(self, row: &str, index: u64) -> Error {
        if index >= self.leaf_count {
            return Error::Input(format!(
                "{row} has index {index}, as an earlier row of this write has with another leaf"
            ));
        }
        let cause = format!("after a reorg, truncate to a count of at most {index}");
        let conflict = self.conflict(ConflictKind::Differs, &format!("{row} differs from leaf {index}"), &cause);
        Conflict { index: Some(index), ..conflict }.into()
    }

    fn conflict(self, kind: ConflictKind, fact: &str, cause: &str) -> Conflict {
        let message = format!("{fact}, so nothing was written: {cause}");
        Conflict { kind, leaf_count: self.leaf_count, root: self.root, index: None, message }
    }
}
