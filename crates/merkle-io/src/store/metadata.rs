//! What a tree file says about itself, frozen or live.

use std::ops::Range;

use alloy_primitives::B256;
use merkle_core::{Layout, Order, Scheme};
use serde::{Deserialize, Serialize};

use crate::{
    abi::Types,
    error::{Error, Result},
    limits,
    row::{LeafFormat, Rules, Summary, Total},
};

/// The optional fields are left out when they are not needed, so that such a file is one of version 1.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Metadata {
    pub(super) root: B256,
    scheme: String,
    order: String,
    depth: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    padding: Option<B256>,
    leaf: String,
    /// With the names of fields. Empty for a list of hashes.
    types: String,
    names: Vec<Option<String>>,
    decimals: Vec<Option<u8>>,
    unique: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    unique_together: Option<Vec<usize>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    key: Option<Vec<usize>>,
    pub(super) leaf_count: u64,
    /// Above 0 only in a slice.
    pub(super) first_row: u64,
    pub(super) row_count: u64,
    pub(super) row_bytes: u64,
    pub(super) duplicate_keys: u64,
    pub(super) totals: Vec<Total>,
}

/// The parts of [`Metadata`] that say how to read the rest.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub(super) layout: Layout,
    pub(super) format: LeafFormat,
    pub(super) rules: Rules,
}

impl Metadata {
    /// Its root, counts of rows and totals are for the caller to fill in.
    pub(super) fn new(Shape { layout, format, rules }: &Shape) -> Self {
        let scheme = layout.scheme();
        let mut metadata = Self {
            root: B256::ZERO,
            scheme: scheme.to_string(),
            order: scheme.order().to_string(),
            depth: scheme.depth(),
            padding: scheme.padding(),
            leaf: format.encoding().to_string(),
            types: format.types().to_string(),
            names: rules.names.clone(),
            decimals: Vec::new(),
            unique: None,
            unique_together: None,
            key: Some(rules.key.clone()).filter(|key| *key != [format.key_field()]),
            leaf_count: layout.leaf_count(),
            first_row: 0,
            row_count: 0,
            row_bytes: 0,
            duplicate_keys: 0,
            totals: Vec::new(),
        };
        metadata.set_rules(rules);
        metadata
    }

    /// Takes on the rules that an edit can add to.
    pub(super) fn set_rules(&mut self, rules: &Rules) {
        self.decimals.clone_from(&rules.decimals);
        self.unique = if let [field] = rules.unique[..] { Some(field) } else { None };
        self.unique_together = Some(rules.unique.clone()).filter(|fields| fields.len() > 1);
    }

    /// The version of a frozen file with this metadata: 2 if a reader of version 1 would misread it.
    pub(super) fn frozen_version(&self) -> u32 {
        if self.padding.is_some() || self.key.is_some() || self.unique_together.is_some() { 2 } else { 1 }
    }

    pub(super) fn parse(json: &[u8]) -> Result<(Self, Shape)> {
        let metadata: Self = serde_json::from_slice(json).map_err(|error| Error::Input(error.to_string()))?;
        let shape = metadata.shape()?;
        if !metadata.fits(&shape) {
            return Err(Error::Input("its parts contradict each other".into()));
        }
        Ok((metadata, shape))
    }

    pub(super) fn to_json(&self) -> Vec<u8> {
        serde_json::to_vec(self).expect("metadata has only strings, numbers and lists")
    }

    fn shape(&self) -> Result<Shape> {
        let mut scheme = self.scheme.parse::<Scheme>()?.with_order(self.order.parse()?)?;
        if let Some(depth) = self.depth {
            scheme = scheme.with_depth(depth)?;
        }
        if let Some(padding) = self.padding {
            scheme = scheme.with_padding(padding)?;
        }
        let types = if self.types.is_empty() { Types::default() } else { self.types.parse()? };
        let format = LeafFormat::new(types, self.leaf.parse()?)?;
        let rules = Rules {
            names: self.names.clone(),
            decimals: self.decimals.clone(),
            key: self.key.clone().unwrap_or_else(|| vec![format.key_field()]),
            unique: self.unique_together.clone().unwrap_or_else(|| Vec::from_iter(self.unique)),
        };
        Ok(Shape { layout: Layout::new(scheme, self.leaf_count)?, format, rules })
    }

    fn fits(&self, Shape { layout, format, rules }: &Shape) -> bool {
        let fields = format.fields.len();
        let rules_fit = rules.names.len() == fields
            && rules.decimals.len() == fields
            && !rules.key.is_empty()
            && rules.key.iter().chain(&rules.unique).all(|&field| field < fields);

        let counts_fit = [self.leaf_count, self.first_row, self.row_count].iter().all(|&count| count <= limits::ROWS)
            && self.row_bytes < 1 << 60
            && (format.has_values() || self.row_bytes == 0);

        let rows_fit = match layout.scheme().order() {
            Order::Sorted => self.first_row == 0 && self.row_count >= self.leaf_count,
            _ => self.first_row.saturating_add(self.row_count) <= self.leaf_count,
        };
        rules_fit && counts_fit && rows_fit
    }

    /// The indices of the leaves that the file holds.
    pub(super) fn indices(&self, layout: Layout) -> Range<u64> {
        match layout.scheme().order() {
            Order::Sorted => 0..self.leaf_count,
            _ => self.first_row..self.first_row + self.row_count,
        }
    }

    pub(super) fn summary(&self, layout: Layout, format: &LeafFormat, rules: &Rules) -> Summary {
        let summary = Summary::new(self.root, layout, format, rules, self.row_count, self.totals.clone());
        Summary { duplicate_keys: Some(self.duplicate_keys), ..summary }
    }
}
