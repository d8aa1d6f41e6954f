//! What a tree file says about itself, and where that puts its sections.

use std::ops::Range;

use alloy_primitives::B256;
use merkle_core::{Layout, Order};
use serde::{Deserialize, Serialize};

use super::HEADER_BYTES;
use crate::{
    error::{Error, Result},
    limits,
    list::ListOptions,
    row::{LeafFormat, Rules, Summary, Total},
};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Metadata {
    pub(crate) root: B256,
    pub(crate) scheme: String,
    pub(crate) order: String,
    pub(crate) depth: Option<u32>,
    pub(crate) leaf: String,
    /// With the names of fields. Empty for a list of hashes.
    pub(crate) types: String,
    #[serde(flatten)]
    pub(crate) rules: StoredRules,
    pub(crate) leaf_count: u64,
    /// Above 0 only in a slice.
    pub(crate) first_row: u64,
    pub(crate) row_count: u64,
    pub(crate) row_bytes: u64,
    pub(crate) duplicate_keys: u64,
    pub(crate) totals: Vec<Total>,
}

/// [`Rules`] as version 1 keeps them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct StoredRules {
    names: Vec<Option<String>>,
    decimals: Vec<Option<u8>>,
    unique: Option<usize>,
}

impl StoredRules {
    pub(crate) fn new(rules: &Rules, format: &LeafFormat) -> Result<Self> {
        if rules.unique.len() > 1 || rules.key != [format.key_field()] {
            return Err(Error::Options("a tree file cannot keep that --key or --unique".into()));
        }
        Ok(Self { names: rules.names.clone(), decimals: rules.decimals.clone(), unique: rules.unique.first().copied() })
    }

    pub(crate) fn rules(&self, format: &LeafFormat) -> Rules {
        let Self { names, decimals, unique } = self.clone();
        Rules { names, decimals, key: vec![format.key_field()], unique: Vec::from_iter(unique) }
    }
}

/// The byte at which each section starts.
#[derive(Debug)]
pub(crate) struct Sections {
    pub(crate) rows: u64,
    pub(crate) row_ends: u64,
    pub(crate) key_index: u64,
    pub(crate) leaf_index: u64,
    /// With the offsets of the nodes that each level holds.
    pub(crate) levels: Vec<(u64, Range<u64>)>,
    pub(crate) row_to_index: u64,
    pub(crate) index_to_row: u64,
    pub(crate) end: u64,
}

impl Metadata {
    pub(crate) fn interpret(&self) -> Result<(Layout, LeafFormat)> {
        let options = ListOptions {
            scheme: Some(self.scheme.parse()?),
            order: Some(self.order.parse()?),
            depth: self.depth,
            types: (!self.types.is_empty()).then(|| self.types.parse()).transpose()?,
            leaf: Some(self.leaf.parse()?),
            ..ListOptions::default()
        };
        let (scheme, format) = options.resolve()?;
        Ok((Layout::new(scheme, self.leaf_count)?, format))
    }

    pub(crate) fn summary(&self, layout: Layout, format: &LeafFormat) -> Summary {
        let summary =
            Summary::new(self.root, layout, format, &self.rules.rules(format), self.row_count, self.totals.clone());
        Summary { duplicate_keys: Some(self.duplicate_keys), ..summary }
    }

    /// `None` if the numbers contradict each other.
    pub(crate) fn sections(&self, layout: Layout, format: &LeafFormat) -> Option<Sections> {
        let (fields, rules) = (format.fields.len(), &self.rules);
        let is_sound = [self.leaf_count, self.row_count].iter().all(|count| (1..=limits::ROWS).contains(count))
            && (rules.names.len(), rules.decimals.len()) == (fields, fields)
            && rules.unique.is_none_or(|field| field < fields)
            && self.row_bytes < 1 << 60;
        let is_sorted = layout.scheme().order() == Order::Sorted;
        if !is_sound || is_sorted && (self.first_row > 0 || self.row_count < self.leaf_count) {
            return None;
        }
        let indices =
            if is_sorted { 0..self.leaf_count } else { self.first_row..self.first_row.checked_add(self.row_count)? };

        let mut end = HEADER_BYTES;
        let mut next = |bytes: u64| {
            end += bytes;
            end - bytes
        };
        let (valued_rows, sorted) = (u64::from(format.has_values()) * self.row_count, u64::from(is_sorted));
        Some(Sections {
            rows: next(self.row_bytes),
            row_ends: next(8 * valued_rows),
            key_index: next(8 * valued_rows),
            leaf_index: next(8 * self.row_count),
            levels: layout
                .levels(indices)
                .ok()?
                .into_iter()
                .map(|held| (next(32 * (held.end - held.start)), held))
                .collect(),
            row_to_index: next(4 * sorted * self.row_count),
            index_to_row: next(4 * sorted * self.leaf_count),
            end: next(0),
        })
    }
}
