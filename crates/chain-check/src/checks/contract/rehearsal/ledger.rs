//! Holds each accepted claim's payout against what its row is due.

use std::{cmp::Ordering, collections::BTreeSet, mem};

use alloy_dyn_abi::DynSolType;
use alloy_primitives::{Address, U256};

use super::{
    balances::Credit,
    payout::{Movement, Payout},
};
use crate::{
    cases::{
        payment::Asset,
        plan::NOBODY,
        row::Row,
        value::{addresses, converts},
    },
    checks::contract::trial::Trial,
    findings::{
        contract::{CauseKind, Findings},
        groups::Sum,
        payments::{Expected, Mispayment, Paid, Payments},
    },
};

/// The most assets that get a total.
const MOST_TOTALS: usize = 256;

#[derive(Default)]
pub(super) struct Ledger {
    /// The asset of the first row that is paid in one which it does not name itself. All such rows must share it.
    usual_asset: Option<Asset>,
    /// The tokens that have paid a row which names them.
    named_tokens: BTreeSet<Address>,
    /// What the rows that were paid too little, or nothing, still lack.
    shortfall: Sum,
    /// Rows whose key is the contract, the token that pays it, or zero, and the first of them.
    dead_end_count: u64,
    first_dead_end: Option<u64>,
    has_untotalled_assets: bool,
    /// Under `--pays`, each row that was paid in full.
    credits: Vec<Credit>,
}

impl Ledger {
    pub(super) fn enter(&mut self, trial: &Trial, row: &Row, payout: &Payout, payments: &mut Payments) {
        for movement in &payout.movements {
            self.add_to_total(movement, &mut payments.paid);
        }
        if is_dead_end(trial, payout) {
            self.dead_end_count += 1;
            self.first_dead_end.get_or_insert(row.number);
        }

        let (due, main) = (payout.due, payout.main_movement());
        let Some(how) = self.mispayment(row, payout, trial.expected) else {
            if let (Expected::Exactly, Some(key), Some(main)) = (trial.expected, due.key, main) {
                self.credits.push(Credit { key, asset: main.asset, amount: main.to_key, row: row.number });
            }
            return;
        };
        if matches!(how, Mispayment::Nothing | Mispayment::Less) {
            self.shortfall.add(due.amount.unwrap_or_default() - main.map_or(U256::ZERO, |main| main.to_key));
        }
        let detail = match how {
            Mispayment::Stolen => payout.gain_of_sender().map(|gain| format!("{gain} to the sender")),
            _ => main.map(|main| format!("{} {} paid", main.to_key, main.asset)),
        };
        payments.mispay(row, due.amount, how, detail);
    }

    /// The verdict on one accepted claim. `None` if its row got just what it is due.
    fn mispayment(&mut self, row: &Row, payout: &Payout, expected: Expected) -> Option<Mispayment> {
        if payout.sender == NOBODY && payout.gain_of_sender().is_some() {
            return Some(Mispayment::Stolen);
        }
        if payout.failed_payment.is_some() {
            return Some(Mispayment::PaymentFailed);
        }
        let Some(main) = payout.main_movement() else {
            let is_due_nothing = expected == Expected::Nothing || payout.due.amount == Some(U256::ZERO);
            return (!is_due_nothing).then_some(Mispayment::Nothing);
        };

        // What looks like an amount in a list of NFTs is a token's id.
        let amount = payout.due.amount.filter(|_| expected == Expected::Exactly || !main.is_listed_token);
        match amount.map(|amount| main.to_key.cmp(&amount)) {
            Some(Ordering::Less) => Some(Mispayment::Less),
            Some(Ordering::Greater) => Some(Mispayment::More),
            _ => (!self.is_right_asset(row, main.asset)).then_some(Mispayment::OtherAsset),
        }
    }

    /// A token is either named by the rows that it pays, or is the one asset of all the rows that name none.
    fn is_right_asset(&mut self, row: &Row, asset: Asset) -> bool {
        let usual_token = self.usual_asset.and_then(Asset::contract);
        match asset.contract() {
            Some(token) if addresses(&row.values).contains(&token) => {
                self.named_tokens.insert(token);
                usual_token != Some(token)
            }
            Some(token) if self.named_tokens.contains(&token) => false,
            token => self.usual_asset.get_or_insert(asset).contract() == token,
        }
    }

    fn add_to_total(&mut self, movement: &Movement, totals: &mut Vec<Paid>) {
        let token = movement.asset.contract();
        let place = totals.iter().position(|paid| paid.token == token).unwrap_or(totals.len());
        if place == MOST_TOTALS {
            self.has_untotalled_assets = true;
            return;
        }
        if place == totals.len() {
            totals.push(Paid { token, total: Sum::default(), elsewhere: Sum::default() });
        }
        totals[place].total.add(movement.to_key);
        totals[place].elsewhere.add(movement.drawn.saturating_sub(movement.to_key));
    }

    /// What each key must end with. That follows from these only if every row was paid in full.
    pub(super) fn take_credits(&mut self, findings: &Findings) -> Vec<Credit> {
        let credits = mem::take(&mut self.credits);
        if findings.payments.mispaid.0.is_empty() { credits } else { Vec::new() }
    }

    pub(super) fn report(self, trial: &Trial, findings: &mut Findings) {
        if let Some(differences) = self.differences(trial, &findings.payments) {
            if trial.expected == Expected::Exactly {
                let advice = "Look for funds that run out, a token that takes a fee, a payment to another address, \
                              or a contract that pays only what has vested or is new.";
                findings.explain(CauseKind::Amount, format!("{differences} {advice}"));
            } else {
                let advice = "Another amount is right for vesting, a quota or cumulative amounts. If each row is to get its \
                              whole amount now, add --pays.";
                findings.warnings.push(format!("{differences} {advice}"));
            }
        }
        if let Some(first) = self.first_dead_end {
            findings.warnings.push(format!(
                "row {first} pays the contract itself, its token or the zero address, where the payment is most likely \
                 lost. Rows that do: {}.",
                self.dead_end_count
            ));
        }
        if self.has_untotalled_assets {
            findings.warnings.push(format!("only the first {MOST_TOTALS} assets have their totals shown."));
        }
    }

    /// A sentence on the rows that were paid another amount, if there are any.
    fn differences(&self, trial: &Trial, payments: &Payments) -> Option<String> {
        let mut kinds = Mispayment::ALL.into_iter().filter(|how| !how.is_always_a_fault());
        kinds.find_map(|how| payments.group(how))?;

        let column = |column| format!("@{}", trial.columns.label(column));
        let key = trial.dues.key().map_or("row".to_owned(), column);
        let Some(amount) = trial.dues.amount().map(column) else {
            return Some(format!("not every {key} is paid, or not in the same asset."));
        };
        let shortfall = self.shortfall.0;
        let lack = if shortfall.is_zero() { String::new() } else { format!(": the shortfall is {shortfall}") };
        let address_columns = trial.columns.types.iter().filter(|ty| converts(ty, &DynSolType::Address)).count();
        let other_key = if address_columns > 1 { " If another column is to be paid, name it in --key." } else { "" };
        Some(format!("not every {key} is paid just its {amount}{lack}.{other_key}"))
    }
}

fn is_dead_end(trial: &Trial, payout: &Payout) -> bool {
    let Some(key) = payout.due.key else { return false };
    let is_own_token = payout.movements.iter().any(|movement| movement.asset.contract() == Some(key));
    is_own_token || key == trial.plan.contract || key == Address::ZERO
}
