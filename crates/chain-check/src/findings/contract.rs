//! What the user's own contract made of their rows.

use std::ops::Range;

use alloy_primitives::{Address, B256};
use serde::{Serialize, Serializer};

use crate::cases::{reasons::Reason, row::Row, value::show};

/// A contract may word its reason anew for every row. Those past this many share one group.
const MOST_REASONS: usize = 20;

/// The rows of each reason whose values are kept.
const EXAMPLES: usize = 3;

/// It displays as the command's text, and serializes as its JSON.
#[derive(Debug, Serialize)]
pub(crate) struct ContractReport {
    /// Whether every row was accepted, no forgery was, and nothing was paid twice.
    pub(crate) ok: bool,
    #[serde(flatten)]
    pub(crate) subject: Subject,
    #[serde(flatten)]
    pub(crate) findings: Findings,
}

/// What was checked.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Subject {
    pub(crate) root: B256,
    pub(crate) contract: Address,
    pub(crate) block: u64,
    pub(crate) function: String,
    /// Each parameter as `NAME=VALUE`.
    pub(crate) arguments: Vec<String>,
    pub(crate) rehearsed: bool,
    /// The rows in the file, of which a sample may be checked.
    pub(crate) row_count: u64,
}

#[derive(Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Findings {
    pub(crate) accepted: u64,
    pub(crate) refused: u64,
    /// Forgeries.
    pub(crate) rejected: u64,
    /// Claims that were sent a second time.
    pub(crate) replayed: u64,
    pub(crate) refusals: Vec<Refusal>,
    pub(crate) accepted_forgeries: Vec<AcceptedForgery>,
    pub(crate) paid_twice: Vec<u64>,
    /// Looked for only when every row is refused.
    pub(crate) contract_root: Option<B256>,
    pub(crate) causes: Vec<Cause>,
    pub(crate) warnings: Vec<String>,
    /// From the receipts of the accepted claims.
    pub(crate) gas: Option<ClaimGas>,
}

/// The rows that were refused for one reason.
#[derive(Debug, Serialize)]
pub(crate) struct Refusal {
    pub(crate) reason: String,
    pub(crate) count: u64,
    pub(crate) examples: Vec<Example>,
    /// In runs, so that a million refused rows take no room.
    #[serde(serialize_with = "every_row")]
    pub(crate) rows: Vec<Range<u64>>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Example {
    pub(crate) row: u64,
    pub(crate) values: Vec<String>,
    /// Those of a custom error.
    pub(crate) arguments: Option<String>,
}

#[derive(Debug, Serialize)]
pub(crate) struct AcceptedForgery {
    pub(crate) row: u64,
    pub(crate) forgery: String,
}

/// What is wrong, and what its owner can do about it.
#[derive(Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Cause {
    pub(crate) kind: CauseKind,
    pub(crate) advice: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) enum CauseKind {
    Call,
    Conflict,
    Funds,
    Leaf,
    Options,
    Payment,
    Replay,
    Root,
    Sender,
    Unchecked,
    Unknown,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct ClaimGas {
    pub(crate) mean: u64,
    pub(crate) max: u64,
    pub(crate) total: u64,
}

impl ContractReport {
    pub(crate) fn new(subject: Subject, findings: Findings) -> Self {
        let ok = findings.refused == 0 && findings.accepted_forgeries.is_empty() && findings.paid_twice.is_empty();
        Self { ok, subject, findings }
    }
}

impl Findings {
    pub(crate) fn accept_transaction(&mut self, gas_used: u64) {
        self.accepted += 1;
        let gas = self.gas.get_or_insert_default();
        gas.total += gas_used;
        gas.max = gas.max.max(gas_used);
        gas.mean = gas.total.div_ceil(self.accepted);
    }

    /// Rows must come in order.
    pub(crate) fn refuse(&mut self, row: &Row, reason: Reason) {
        self.refused += 1;
        let refusal = self.group(&reason.name);
        refusal.count += 1;
        if refusal.examples.len() < EXAMPLES {
            let values = row.values.iter().map(show).collect();
            refusal.examples.push(Example { row: row.number, values, arguments: reason.arguments });
        }
        match refusal.rows.last_mut() {
            Some(run) if run.end == row.number => run.end += 1,
            _ => refusal.rows.push(row.number..row.number + 1),
        }
    }

    pub(crate) fn explain(&mut self, kind: CauseKind, advice: impl Into<String>) {
        let cause = Cause { kind, advice: advice.into() };
        if !self.causes.contains(&cause) {
            self.causes.push(cause);
        }
    }

    fn group(&mut self, reason: &str) -> &mut Refusal {
        if let Some(known) = self.refusals.iter().position(|refusal| refusal.reason == reason) {
            return &mut self.refusals[known];
        }

        let place = self.refusals.len().min(MOST_REASONS);
        if place == self.refusals.len() {
            let reason = if place < MOST_REASONS { reason } else { "other reasons" };
            self.refusals.push(Refusal { reason: reason.to_owned(), count: 0, examples: Vec::new(), rows: Vec::new() });
        }
        &mut self.refusals[place]
    }
}

fn every_row<S: Serializer>(runs: &[Range<u64>], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(runs.iter().cloned().flatten())
}
