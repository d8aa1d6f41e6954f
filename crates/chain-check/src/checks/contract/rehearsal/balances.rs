//! For `--pays`: each key must *end* with its rows' amounts more than it began with. A claim that paid in full does
//! not show that, since another row's claim may add to the same balance, or take from it.

use alloy_primitives::{Address, U256};
use anyhow::Result;

use super::BLOCK;
use crate::{
    cases::payment::Asset,
    checks::contract::trial::Trial,
    findings::{contract::Findings, payments::Mispayment},
    fork::Fork,
};

/// What one key was paid of one asset, and the first row that paid it.
pub(super) struct Credit {
    pub(super) key: Address,
    pub(super) asset: Asset,
    pub(super) amount: U256,
    pub(super) row: u64,
}

pub(super) struct EndBalances {
    credits: Vec<Credit>,
    /// One for each of those.
    balances: Vec<Option<U256>>,
}

impl EndBalances {
    /// The fork must be in the state after the last claim.
    pub(super) fn read(mut credits: Vec<Credit>, fork: &mut Fork) -> Result<Self> {
        credits.sort_unstable_by_key(|credit| (credit.key, credit.asset, credit.row));
        credits.dedup_by(|later, first| {
            let is_same_balance = (later.key, later.asset) == (first.key, first.asset);
            if is_same_balance {
                first.amount = first.amount.saturating_add(later.amount);
            }
            is_same_balance
        });
        credits.sort_unstable_by_key(|credit| credit.row);
        Ok(Self { balances: balances(&credits, fork)?, credits })
    }

    /// The fork must be in the state before any claim.
    pub(super) fn compare_with_start(self, trial: &Trial, fork: &mut Fork, findings: &mut Findings) -> Result<()> {
        let starts = balances(&self.credits, fork)?;
        for ((credit, start), end) in self.credits.iter().zip(starts).zip(self.balances) {
            let detail = match (start, end) {
                (Some(start), Some(end)) if end.checked_sub(start) == Some(credit.amount) => continue,
                (Some(start), Some(end)) => format!("a balance that went from {start} to {end} {}", credit.asset),
                _ => format!("no answer to balanceOf {}", credit.asset),
            };
            let row = trial.row(credit.row)?;
            findings.payments.mispay(&row, trial.dues.due(&row).amount, Mispayment::ChangedByOthers, Some(detail));
        }
        Ok(())
    }
}

fn balances(credits: &[Credit], fork: &mut Fork) -> Result<Vec<Option<U256>>> {
    let mut balances = Vec::with_capacity(credits.len());
    for block in credits.chunks(BLOCK as usize) {
        let read: Vec<_> =
            fork.try_out(|machine| block.iter().map(|credit| machine.balance(credit.asset, credit.key)).collect())?;
        balances.extend(read);
    }
    Ok(balances)
}
