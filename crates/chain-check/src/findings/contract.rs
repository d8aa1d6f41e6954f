//! What the user's own contract made of their rows.

use alloy_primitives::{Address, B256, Bytes, U256};
use serde::Serialize;

use crate::{
    cases::{reasons::Reason, row::Row},
    findings::{groups::Groups, payments::Payments},
};

/// It displays as the command's text, and serializes as its JSON.
#[derive(Debug, Serialize)]
pub(crate) struct ContractReport {
    /// Whether every row was accepted, no forgery was, and no payment went wrong.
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
    /// How many steps of `--before` came first.
    #[serde(skip)]
    pub(crate) step_count: usize,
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
    /// Whether a replay was paid and that is no fault, as a second mint within a quota is not.
    #[serde(skip)]
    pub(crate) replays_paid: bool,
    pub(crate) refusals: Groups,
    pub(crate) accepted_forgeries: Vec<AcceptedForgery>,
    pub(crate) paid_twice: Vec<u64>,
    /// Rows that a stranger could have paid to themselves.
    pub(crate) stolen: Vec<u64>,
    #[serde(flatten)]
    pub(crate) payments: Payments,
    /// Looked for only when rows are refused.
    pub(crate) contract_root: Option<B256>,
    #[serde(flatten)]
    pub(crate) other_leaf: Option<OtherLeaf>,
    pub(crate) causes: Vec<Cause>,
    pub(crate) warnings: Vec<String>,
    /// From the receipts of the accepted claims.
    pub(crate) gas: Option<ClaimGas>,
}

/// A leaf that the contract makes otherwise than the tree does.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct OtherLeaf {
    /// The bytes that the contract hashes, or else the leaf itself.
    pub(crate) contract_leaf: Bytes,
    #[serde(rename = "contractLeafRow")]
    pub(crate) row: u64,
    /// Both leaves in words, such as "keccak256 of 84 bytes: 0x…".
    #[serde(skip)]
    pub(crate) theirs: String,
    #[serde(skip)]
    pub(crate) ours: String,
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
    Amount,
    Call,
    Conflict,
    Funds,
    Leaf,
    Options,
    Payment,
    Replay,
    Root,
    Sender,
    Theft,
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
        let ok = findings.refused == 0
            && findings.accepted_forgeries.is_empty()
            && findings.paid_twice.is_empty()
            && findings.stolen.is_empty()
            && findings.payments.faults().next().is_none();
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
    pub(crate) fn refuse(&mut self, row: &Row, amount: Option<U256>, reason: Reason) {
        self.refused += 1;
        self.refusals.add(row, amount, reason);
    }

    pub(crate) fn explain(&mut self, kind: CauseKind, advice: impl Into<String>) {
        let cause = Cause { kind, advice: advice.into() };
        if !self.causes.contains(&cause) {
            self.causes.push(cause);
        }
    }
}
