use alloy_primitives::{B256, U256, U512};
use merkle_core::Layout;
use serde::{Deserialize, Serialize};

use crate::{
    abi::{Type, WordType},
    event::{Event, Events},
    row::{LeafFormat, Rows},
};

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

/// The sum of an integer column.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Total {
    /// The column's name, or its number from 1 among the types.
    pub column: String,
    /// In decimal, and exact: it can pass 2^256.
    pub total: String,
}

impl Summary {
    pub(crate) fn new(root: B256, layout: Layout, format: &LeafFormat, row_count: u64, totals: Vec<Total>) -> Self {
        let scheme = layout.scheme();
        Self {
            root,
            scheme: scheme.to_string(),
            order: scheme.order().to_string(),
            depth: scheme.depth(),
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

/// Running sums, in two's complement wide enough for any list.
pub(crate) struct Totals(Vec<(usize, U512)>);

impl Totals {
    pub(crate) fn new(format: &LeafFormat) -> Self {
        Self(
            (0..format.fields.len())
                .filter(|&field| format.fields[field].ty.is_integer())
                .map(|field| (field, U512::ZERO))
                .collect(),
        )
    }

    pub(crate) fn add(&mut self, format: &LeafFormat, rows: &Rows) {
        for (field, total) in &mut self.0 {
            let is_signed = matches!(format.fields[*field].ty, Type::Word(WordType::Int(_)));
            for row in rows.iter() {
                let [a, b, c, d] = *U256::from_be_bytes(format.key(*field, row).0).as_limbs();
                let sign = if is_signed && d.cast_signed() < 0 { u64::MAX } else { 0 };
                *total = total.wrapping_add(U512::from_limbs([a, b, c, d, sign, sign, sign, sign]));
            }
        }
    }

    pub(crate) fn finish(self, names: &[Option<String>]) -> Vec<Total> {
        let finish = |(field, total): (usize, U512)| Total {
            column: names[field].clone().unwrap_or_else(|| (field + 1).to_string()),
            total: if total.bit(511) { format!("-{}", total.wrapping_neg()) } else { total.to_string() },
        };
        self.0.into_iter().map(finish).collect()
    }
}
