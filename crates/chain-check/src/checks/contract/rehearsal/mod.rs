//! Every claim in turn, as transactions on a fork.
//!
//! ```text
//! before       the user's own steps
//! probes       a spread of rows, each alone: stolen, claimed and replayed
//! payout       what one transaction paid, and to whom
//! ledger       each row's payout against what it is due
//! balances     for `--pays`, what each key ends with
//! replays      whether a claim pays again
//! funds        why payments failed
//! conflicts    why a row passes alone, but not in its turn
//! ```

mod balances;
mod before;
mod conflicts;
mod funds;
mod ledger;
mod payout;
mod probes;
mod replays;

use std::collections::BTreeMap;

use anyhow::{Result, ensure};

use super::{Progress, forgeries, spread::Spread, trial::Trial};
use crate::{cases::row::Row, findings::contract::Findings, fork::Fork};
use balances::EndBalances;
use funds::Unpaid;
use ledger::Ledger;
use payout::{Payout, StorageChange};
use replays::Replays;

/// How many claims run on guesses before those are read from the node. More would only hold more rows in memory.
const BLOCK: u64 = 2000;

/// What is gathered while the claims are sent.
#[derive(Default)]
struct Rehearsal {
    ledger: Ledger,
    replays: Replays,
    unpaid: Unpaid,
    /// The numbers of some accepted rows, with what each was paid.
    accepted: Spread<(u64, Payout)>,
    /// For each reason, the first refused row that had no failed payment to explain it.
    unexplained: BTreeMap<String, u64>,
}

/// Leaves the fork as it is after the steps of `--before`.
pub(super) fn run(trial: &mut Trial, fork: &mut Fork, findings: &mut Findings, progress: Progress) -> Result<()> {
    findings.warnings.extend(fork.warning.take());
    findings.payments.expected = trial.expected;
    before::run(trial, fork)?;
    ensure!(fork.try_out(|machine| machine.has_code(trial.plan.contract))?, trial.no_code_in(fork.remote));

    let mut rehearsal = Rehearsal::default();
    probes::learn_amount_column(trial, fork)?;
    probes::run(trial, fork, &mut rehearsal.replays, findings)?;

    let end_balances = fork.undoing(|fork| {
        rehearsal.send_all(trial, fork, findings, progress)?;
        rehearsal.unpaid.explain(trial, fork, findings)?;
        EndBalances::read(rehearsal.ledger.take_credits(findings), fork)
    })?;
    end_balances.compare_with_start(trial, fork, findings)?;

    let Rehearsal { ledger, replays, accepted, unexplained, .. } = rehearsal;
    replays.report(findings);
    for row in unexplained.into_values() {
        conflicts::explain(trial, fork, row, findings)?;
    }
    forgeries::run(trial, &rows_to_forge(accepted.kept()), |messages| fork.call_each(messages), findings)?;
    ledger.report(trial, findings);

    if trial.turns < trial.row_count {
        findings.warnings.push("a sample cannot show that the funds last for every row.".to_owned());
    }
    Ok(())
}

/// A cumulative contract may return before it reads the proof of a row that has nothing left, forged or not. So the
/// rows whose claims did something are preferred.
fn rows_to_forge(mut accepted: Vec<(u64, Payout)>) -> Vec<u64> {
    let did_something =
        |(_, payout): &(u64, Payout)| !payout.movements.is_empty() || payout.storage != StorageChange::None;
    if accepted.iter().any(did_something) {
        accepted.retain(did_something);
    }
    accepted.into_iter().map(|(row, _)| row).collect()
}

impl Rehearsal {
    fn send_all(&mut self, trial: &Trial, fork: &mut Fork, findings: &mut Findings, progress: Progress) -> Result<()> {
        // At the end there may be nothing left to pay twice, so replays also come halfway.
        let half = trial.turns.div_ceil(2);
        for turns in [0..half, half..trial.turns] {
            for rows in trial.chunks(turns, BLOCK) {
                self.send_block(trial, fork, &rows?, findings)?;
                progress("claims", findings.accepted + findings.refused, trial.turns);
            }
            self.replays.after_others(trial, fork, &self.accepted.kept())?;
        }
        Ok(())
    }

    fn send_block(&mut self, trial: &Trial, fork: &mut Fork, rows: &[Row], findings: &mut Findings) -> Result<()> {
        let messages = trial.messages(rows)?;
        let payouts: Vec<Payout> = fork.keep(|machine| {
            rows.iter().zip(&messages).map(|(row, message)| Payout::of(trial, machine, row, message)).collect()
        })?;
        for (row, payout) in rows.iter().zip(payouts) {
            self.record(trial, row, payout, findings);
        }
        Ok(())
    }

    fn record(&mut self, trial: &Trial, row: &Row, mut payout: Payout, findings: &mut Findings) {
        let amount = payout.due.amount;
        findings.payments.count_in_list(amount);
        if let Some(call) = &payout.failed_payment {
            self.unpaid.add(call);
        }

        let Some(reason) = payout.refusal.take() else {
            findings.accept_transaction(payout.gas);
            self.ledger.enter(trial, row, &payout, &mut findings.payments);
            return self.accepted.offer((row.number, payout));
        };
        if payout.failed_payment.is_none() && self.unexplained.len() < conflicts::MOST {
            self.unexplained.entry(reason.name.clone()).or_insert(row.number);
        }
        findings.refuse(row, amount, reason);
    }
}
