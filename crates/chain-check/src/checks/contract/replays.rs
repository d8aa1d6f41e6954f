//! Sends claims again, and looks for a second payment. The fork is left as it was.
//!
//! A replay need not fail. It must only pay nothing, as a view function's and a cumulative contract's do not.

use std::collections::BTreeSet;

use alloy_primitives::U256;
use anyhow::Result;

use super::trial::Trial;
use crate::{
    cases::row::Row,
    findings::contract::{CauseKind, Findings},
    node::fork::Fork,
};

/// How many rows are claimed twice running, before any other.
const AT_ONCE: u64 = 4;

pub(super) struct Replays<'a> {
    trial: &'a Trial<'a>,
    fork: &'a Fork,
    count: u64,
    paid_twice: BTreeSet<u64>,
    /// A row whose replay wrote to storage, with no payment that we can see.
    wrote: Option<u64>,
    /// A row whose replay was stopped only by a failed payment.
    tried_to_pay: Option<u64>,
}

impl<'a> Replays<'a> {
    pub(super) fn new(trial: &'a Trial<'a>, fork: &'a Fork) -> Self {
        Self { trial, fork, count: 0, paid_twice: BTreeSet::new(), wrote: None, tried_to_pay: None }
    }

    /// Each of a few rows twice running, while all the funds are there to pay it twice.
    pub(super) fn at_once(&mut self) -> Result<()> {
        let count = AT_ONCE.min(self.trial.turns);
        for step in 0..count {
            let rows = [self.trial.row(self.trial.row_number(step * self.trial.turns / count))?];
            let before = self.fork.snapshot()?;
            if self.fork.send(&self.trial.messages(&rows)?)?[0].succeeded() {
                self.send_again(&rows)?;
            }
            self.fork.go_back(before)?;
        }
        Ok(())
    }

    /// Rows that were accepted earlier, in case a later claim has wiped the mark of theirs.
    pub(super) fn after_others(&mut self, accepted: &[u64]) -> Result<()> {
        let rows = accepted.iter().map(|&number| self.trial.row(number)).collect::<Result<Vec<_>>>()?;
        let before = self.fork.snapshot()?;
        self.send_again(&rows)?;
        self.fork.go_back(before)
    }

    fn send_again(&mut self, rows: &[Row]) -> Result<()> {
        let receipts = self.fork.send(&self.trial.messages(rows)?)?;
        let traces = self.fork.traces(receipts.iter())?;
        self.count += rows.len() as u64;

        for ((row, receipt), trace) in rows.iter().zip(receipts).zip(traces) {
            if receipt.succeeded() && (receipt.moved_tokens() || trace.moved_coin() || self.credits_again(row)?) {
                self.paid_twice.insert(row.number);
            } else if trace.failed_payment().is_some_and(|payment| !payment.amount.is_zero()) {
                self.tried_to_pay.get_or_insert(row.number);
            }
        }
        Ok(())
    }

    /// Whether one more claim would raise a word of storage by one of the row's amounts, as in a ledger of the
    /// contract's own. A rise of one may be a mere counter.
    fn credits_again(&mut self, row: &Row) -> Result<bool> {
        let writes = self.fork.writes(&self.trial.plan.message(row)?)?;
        let numbers = row.values.iter().filter_map(|value| value.as_uint()).map(|(number, _)| number);
        let amounts: Vec<U256> = numbers.filter(|&number| number > U256::ONE).collect();

        let mut rises = writes.iter().filter_map(|write| write.after.checked_sub(write.before));
        let is_credit = rises.any(|rise| amounts.contains(&rise));
        if !is_credit && !writes.is_empty() {
            self.wrote.get_or_insert(row.number);
        }
        Ok(is_credit)
    }

    pub(super) fn report(self, findings: &mut Findings) {
        findings.replayed = self.count;
        findings.paid_twice = self.paid_twice.into_iter().collect();

        if !findings.paid_twice.is_empty() {
            let advice = "a claim pays again when it is sent again, so one claimant can drain the contract. Mark each \
                          claim before paying it, and refuse one that is marked.";
            findings.explain(CauseKind::Replay, advice);
        } else if let Some(row) = self.tried_to_pay {
            findings.warnings.push(format!(
                "a replay of row {row} tries to pay again, and only that payment fails. See that the contract would \
                 refuse it if it had the funds."
            ));
        } else if let Some(row) = self.wrote {
            findings.warnings.push(format!(
                "a replay of row {row} moves no coin and no token, but it writes to storage. See that it grants nothing."
            ));
        }
    }
}
