//! The sums of a list's integer columns.

use std::collections::{BTreeMap, HashMap};

use alloy_primitives::{B256, U256, U512};
use serde::{Deserialize, Serialize};

use super::{LeafFormat, Rows, Rules};
use crate::{
    abi::{Type, WordType},
    names::Meaning,
};

/// The sum of an integer column.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Total {
    /// The column's name, or its number from 1 among the types.
    pub column: String,
    /// In decimal, and exact: it can pass 2^256.
    pub total: String,
    /// With a key of several columns, the sum is over the rows that have this in the later ones, such as a token.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    /// The column's decimals, if they were given. The sum is in base units all the same.
    // A tree file keeps decimals apart from its totals, so this is never stored or read back.
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub decimals: Option<u8>,
    /// Whether the column looks like an amount, rather than an index, an epoch or a type. Not in the JSON.
    #[serde(skip)]
    pub is_amount: bool,
    /// The sum in whole tokens, where the column's decimals are known. Not in the JSON.
    #[serde(skip)]
    pub in_tokens: Option<String>,
}

/// Running sums, in two's complement wide enough for any list.
pub(crate) struct Totals {
    /// The fields that are summed.
    fields: Vec<usize>,
    group_fields: Vec<usize>,
    /// One sum for each of `fields`, under each group's name. Without groups, the one name is empty.
    sums: BTreeMap<String, Vec<U512>>,
    group_names: HashMap<B256, String>,
}

impl Totals {
    pub(crate) fn new(format: &LeafFormat, rules: &Rules) -> Self {
        let fields = summed_fields(format, rules);
        Self { fields, group_fields: rules.groups().to_vec(), sums: BTreeMap::new(), group_names: HashMap::new() }
    }

    /// Goes on from what [`finish`](Self::finish) gave. `None` if that does not fit the format.
    pub(crate) fn resume(format: &LeafFormat, rules: &Rules, earlier: &[Total]) -> Option<Self> {
        let mut totals = Self::new(format, rules);
        for group in earlier.chunks(totals.fields.len().max(1)) {
            let sums = group.iter().map(|total| parse_signed(&total.total)).collect::<Option<Vec<_>>>()?;
            if sums.len() != totals.fields.len() {
                return None;
            }
            totals.sums.insert(group[0].group.clone().unwrap_or_default(), sums);
        }
        Some(totals)
    }

    pub(crate) fn add(&mut self, format: &LeafFormat, rows: &Rows) {
        self.apply(format, rows, U512::wrapping_add);
    }

    pub(crate) fn subtract(&mut self, format: &LeafFormat, rows: &Rows) {
        self.apply(format, rows, U512::wrapping_sub);
    }

    fn apply(&mut self, format: &LeafFormat, rows: &Rows, operation: impl Fn(U512, U512) -> U512) {
        let Self { fields, group_fields, sums, group_names } = self;
        let apply_row = |sums: &mut [U512], row: &[u8]| {
            for (sum, &field) in sums.iter_mut().zip(&*fields) {
                *sum = operation(*sum, widened(format, field, row));
            }
        };
        let zeros = || vec![U512::ZERO; fields.len()];

        if group_fields.is_empty() {
            let sums = sums.entry(String::new()).or_insert_with(zeros);
            for row in rows.iter() {
                apply_row(sums, row);
            }
            return;
        }
        for row in rows.iter() {
            let group = format.joint_key(group_fields, row);
            let name = group_names.entry(group).or_insert_with(|| format.describe(group_fields, row));
            apply_row(sums.entry(name.clone()).or_insert_with(zeros), row);
        }
    }

    /// Group by group, in the order of their names. A group whose sums are all zero is left out.
    pub(crate) fn finish(mut self, rules: &Rules) -> Vec<Total> {
        let is_grouped = !self.group_fields.is_empty();
        if is_grouped {
            self.sums.retain(|_, sums| !sums.iter().all(U512::is_zero));
        } else if self.sums.is_empty() {
            self.sums.insert(String::new(), vec![U512::ZERO; self.fields.len()]);
        }
        let mut totals = Vec::new();
        for (group, sums) in self.sums {
            for (&field, sum) in self.fields.iter().zip(sums) {
                totals.push(Total {
                    column: rules.label(field),
                    total: if sum.bit(511) { format!("-{}", sum.wrapping_neg()) } else { sum.to_string() },
                    group: is_grouped.then(|| group.clone()),
                    decimals: None,
                    is_amount: false,
                    in_tokens: None,
                });
            }
        }
        totals
    }
}

/// Fills in what a tree file does not keep with its totals.
pub(crate) fn annotate(totals: &mut [Total], format: &LeafFormat, rules: &Rules) {
    for (total, field) in totals.iter_mut().zip(summed_fields(format, rules).into_iter().cycle()) {
        total.decimals = rules.decimals[field];
        total.is_amount = rules.meaning(format, field) == Meaning::Amount;
        total.in_tokens = rules.decimals[field].filter(|&decimals| decimals > 0).map(|n| in_tokens(&total.total, n));
    }
}

fn summed_fields(format: &LeafFormat, rules: &Rules) -> Vec<usize> {
    let is_summed = |field: &usize| format.fields[*field].ty.is_integer() && !rules.groups().contains(field);
    (0..format.fields.len()).filter(is_summed).collect()
}

fn widened(format: &LeafFormat, field: usize, row: &[u8]) -> U512 {
    let [a, b, c, d] = *U256::from_be_bytes(format.key(field, row).0).as_limbs();
    let is_negative = matches!(format.fields[field].ty, Type::Word(WordType::Int(_))) && d.cast_signed() < 0;
    let sign = if is_negative { u64::MAX } else { 0 };
    U512::from_limbs([a, b, c, d, sign, sign, sign, sign])
}

fn parse_signed(text: &str) -> Option<U512> {
    match text.strip_prefix('-') {
        Some(magnitude) => magnitude.parse().ok().map(U512::wrapping_neg),
        None => text.parse().ok(),
    }
}

/// A whole number of base units, with its point moved.
pub(crate) fn in_tokens(base_units: &str, decimals: u8) -> String {
    let (sign, digits) = base_units.split_at(usize::from(base_units.starts_with('-')));
    let padded = format!("{digits:0>width$}", width = usize::from(decimals) + 1);
    let Some((whole, fraction)) = padded.split_at_checked(padded.len() - usize::from(decimals)) else {
        return base_units.into();
    };
    match fraction.trim_end_matches('0') {
        "" => format!("{sign}{whole}"),
        fraction => format!("{sign}{whole}.{fraction}"),
    }
}
