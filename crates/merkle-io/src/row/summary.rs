use alloy_primitives::B256;
use merkle_core::Layout;
use serde::Serialize;

use super::{LeafFormat, Rules, Total, totals};
use crate::event::{Event, Events};

/// What a tree is. As JSON, its fields are in camel case.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Summary {
    /// The root.
    pub root: B256,
    /// The scheme's name.
    pub scheme: String,
    /// The order of the leaves.
    pub order: String,
    /// The depth, if it was fixed.
    pub depth: Option<u32>,
    /// The padding, if it is not zero.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub padding: Option<B256>,
    /// The leaf encoding.
    pub leaf: String,
    /// The types: none for a list of hashes.
    pub types: Vec<String>,
    /// The rows of the list, or those that a slice holds.
    pub row_count: u64,
    /// The leaves of the whole tree.
    pub leaf_count: u64,
    /// Rows that have no leaf of their own, because the scheme drops duplicates.
    pub dropped_duplicates: u64,
    /// Rows whose key an earlier row has. Only a tree file counts them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duplicate_keys: Option<u64>,
    /// The sum of each integer column, over all rows.
    pub totals: Vec<Total>,
}

impl Summary {
    pub(crate) fn new(
        root: B256,
        layout: Layout,
        format: &LeafFormat,
        rules: &Rules,
        row_count: u64,
        mut totals: Vec<Total>,
    ) -> Self {
        totals::annotate(&mut totals, format, rules);
        let scheme = layout.scheme();
        Self {
            root,
            scheme: scheme.to_string(),
            order: scheme.order().to_string(),
            depth: scheme.depth(),
            padding: scheme.padding(),
            leaf: format.encoding().to_string(),
            types: format.types().canonical(),
            row_count,
            leaf_count: layout.leaf_count(),
            dropped_duplicates: row_count.saturating_sub(layout.leaf_count()),
            duplicate_keys: None,
            totals,
        }
    }

    /// Says what the root alone would not show. `stated_root` is a published file's own.
    pub(crate) fn report(&self, stated_root: Option<B256>, events: Events) {
        if self.dropped_duplicates > 0 {
            let (count, scheme) = (self.dropped_duplicates, &self.scheme);
            let leaves = if count == 1 { "leaf" } else { "leaves" };
            let totals = if self.totals.is_empty() { "" } else { "; totals still count every row" };
            events(Event::Note(format!("dropped {count} duplicate {leaves}, as the {scheme} scheme does{totals}")));
        }
        if let Some(stated) = stated_root.filter(|&stated| stated != self.root) {
            events(Event::Warning(format!(
                "the file states the root {stated}, which its rows do not give: see `merkle audit`"
            )));
        }
    }
}
