//! Every claim in turn, as transactions on a fork.

use std::collections::BTreeMap;

use alloy_primitives::U256;
use anyhow::Result;

use super::{Progress, conflicts, replays::Replays, spread::Spread, trial::Trial};
use crate::{
    cases::{reasons::Reason, row::Row},
    findings::contract::{CauseKind, Findings},
    node::{
        fork::Fork,
        receipt::{Purse, Receipt, Trace},
    },
};

/// The purses whose failed payments are added up.
const MOST_PURSES: usize = 16;

struct Rehearsal<'a> {
    trial: &'a Trial<'a>,
    fork: &'a Fork,
    findings: &'a mut Findings,
    accepted: Spread,
    /// The sum of the payments that failed.
    unpaid: BTreeMap<Purse, U256>,
    /// For each reason, the first row that had no failed payment to explain it.
    unexplained: BTreeMap<String, u64>,
    /// Accepted claims that moved no token, and the first of them.
    idle_count: u64,
    first_idle: Option<u64>,
}

/// Also gives some of the rows that were accepted.
pub(super) fn run(trial: &Trial, findings: &mut Findings, progress: Progress) -> Result<Spread> {
    progress("forking", 0, trial.turns);
    let fork = &Fork::of(&trial.remote)?;
    let mut replays = Replays::new(trial, fork);
    replays.at_once()?;

    let start = fork.snapshot()?;
    let mut rehearsal = Rehearsal {
        trial,
        fork,
        findings,
        accepted: Spread::default(),
        unpaid: BTreeMap::new(),
        unexplained: BTreeMap::new(),
        idle_count: 0,
        first_idle: None,
    };
    // At the end there may be nothing left to pay twice, so replays also come halfway.
    let half = trial.turns.div_ceil(2);
    for turns in [0..half, half..trial.turns] {
        for rows in trial.chunks(turns, Fork::BLOCK) {
            rehearsal.send(&rows?)?;
            progress("claims", rehearsal.findings.accepted + rehearsal.findings.refused, trial.turns);
        }
        replays.after_others(&rehearsal.accepted.rows())?;
    }
    rehearsal.explain_payments()?;
    rehearsal.warn();

    let Rehearsal { accepted, unexplained, .. } = rehearsal;
    replays.report(findings);
    fork.go_back(start)?;
    for row in unexplained.into_values() {
        conflicts::explain(trial, fork, row, findings)?;
    }
    Ok(accepted)
}

impl Rehearsal<'_> {
    fn send(&mut self, rows: &[Row]) -> Result<()> {
        let judge = &self.trial.judge;
        let receipts = self.fork.send(&self.trial.messages(rows)?)?;

        // A receipt says neither what was returned nor why it reverted.
        let needs_trace = |receipt: &Receipt| judge.reads_output() || !receipt.succeeded();
        let mut traces = self.fork.traces(receipts.iter().filter(|receipt| needs_trace(receipt)))?.into_iter();

        for (row, receipt) in rows.iter().zip(&receipts) {
            if needs_trace(receipt)
                && let Some(trace) = traces.next()
                && let Some(reason) = judge.refusal(&trace.outcome())
            {
                self.refuse(row, reason, &trace);
            } else {
                self.accept(row, receipt);
            }
        }
        Ok(())
    }

    fn accept(&mut self, row: &Row, receipt: &Receipt) {
        self.findings.accept_transaction(receipt.gas());
        self.accepted.offer(row.number);
        if !receipt.moved_tokens() {
            self.idle_count += 1;
            self.first_idle.get_or_insert(row.number);
        }
    }

    fn refuse(&mut self, row: &Row, reason: Reason, trace: &Trace) {
        if let Some(payment) = trace.failed_payment() {
            self.add_unpaid(payment.purse, payment.amount);
        } else if self.unexplained.len() < conflicts::MOST {
            self.unexplained.entry(reason.name.clone()).or_insert(row.number);
        }
        self.findings.refuse(row, reason);
    }

    fn add_unpaid(&mut self, purse: Purse, amount: U256) {
        if self.unpaid.len() < MOST_PURSES || self.unpaid.contains_key(&purse) {
            let sum = self.unpaid.entry(purse).or_default();
            *sum = sum.saturating_add(amount);
        }
    }

    fn explain_payments(&mut self) -> Result<()> {
        for (&purse, &unpaid) in &self.unpaid {
            let asset = purse.token.map_or("wei".to_owned(), |token| format!("of token {token}"));
            let holder = if purse.holder == self.trial.plan.contract {
                "the contract".to_owned()
            } else {
                purse.holder.to_string()
            };

            if let Some(left) = self.fork.balance(purse)?
                && left < unpaid
            {
                let advice = format!(
                    "the funds run out: the unpaid rows need {unpaid} {asset}, and {holder} has {left} left. \
                     Send it {} more.",
                    unpaid - left
                );
                self.findings.explain(CauseKind::Funds, advice);
            } else {
                let advice = format!(
                    "payments of {unpaid} {asset} fail, and not for lack of funds in {holder}. Look for a recipient \
                     that cannot take them, a paused token, or a missing allowance."
                );
                self.findings.explain(CauseKind::Payment, advice);
            }
        }
        Ok(())
    }

    fn warn(&mut self) {
        if let Some(first) = self.first_idle
            && self.idle_count < self.findings.accepted
        {
            self.findings.warnings.push(format!(
                "{} of the accepted claims moved no token, while the others did. The first is row {first}. Look for \
                 a zero amount, a repeated account, or a failed transfer that the contract ignores.",
                self.idle_count
            ));
        }
        if self.trial.turns < self.trial.row_count {
            self.findings.warnings.push("a sample cannot show that the funds last for every row.".to_owned());
        }
    }
}
