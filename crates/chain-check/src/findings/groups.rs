//! Rows, grouped by what became of them.

use std::ops::Range;

use alloy_primitives::{U256, U512};
use serde::{Serialize, Serializer};

use crate::cases::{reasons::Reason, row::Row, value::show};

/// A contract may word its reason anew for every row. Those past this many share one group.
const MOST_REASONS: usize = 20;

/// The rows of each reason whose values are kept.
const EXAMPLES: usize = 3;

#[derive(Debug, Default, Serialize)]
pub(crate) struct Groups(pub(crate) Vec<Group>);

/// The rows that have one reason.
#[derive(Debug, Serialize)]
pub(crate) struct Group {
    pub(crate) reason: String,
    pub(crate) count: u64,
    /// The sum of their amounts, if rows have one.
    pub(crate) total: Option<Sum>,
    pub(crate) examples: Vec<Example>,
    /// In runs, so that a million rows take no room.
    #[serde(serialize_with = "every_row")]
    pub(crate) rows: Vec<Range<u64>>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Example {
    pub(crate) row: u64,
    pub(crate) values: Vec<String>,
    /// Those of a custom error, or what the row was paid.
    pub(crate) arguments: Option<String>,
}

/// A sum of amounts, which can pass 2^256. In JSON it is a decimal string.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sum(pub(crate) U512);

impl Groups {
    /// The rows of one reason must come in order.
    pub(crate) fn add(&mut self, row: &Row, amount: Option<U256>, reason: Reason) {
        let group = self.group(&reason.name);
        group.count += 1;
        if let Some(amount) = amount {
            group.total.get_or_insert_default().add(amount);
        }
        if group.examples.len() < EXAMPLES {
            let values = row.values.iter().map(show).collect();
            group.examples.push(Example { row: row.number, values, arguments: reason.arguments });
        }
        match group.rows.last_mut() {
            Some(run) if run.end == row.number => run.end += 1,
            _ => group.rows.push(row.number..row.number + 1),
        }
    }

    fn group(&mut self, reason: &str) -> &mut Group {
        let groups = &mut self.0;
        if let Some(known) = groups.iter().position(|group| group.reason == reason) {
            return &mut groups[known];
        }

        let place = groups.len().min(MOST_REASONS);
        if place == groups.len() {
            let reason = if place < MOST_REASONS { reason } else { "other reasons" }.to_owned();
            groups.push(Group { reason, count: 0, total: None, examples: Vec::new(), rows: Vec::new() });
        }
        &mut groups[place]
    }
}

impl Sum {
    pub(crate) fn add(&mut self, amount: U256) {
        self.0 += U512::from(amount);
    }
}

impl Serialize for Sum {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

fn every_row<S: Serializer>(runs: &[Range<u64>], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(runs.iter().cloned().flatten())
}
