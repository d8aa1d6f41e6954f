//! What one transaction paid, and to whom. Claims, replays and thefts are all judged from this.

use std::collections::BTreeMap;

use alloy_primitives::{Address, U256};
use anyhow::Result;

use crate::{
    cases::{
        due::Due,
        message::Message,
        payment::{Asset, Payment},
        reasons::Reason,
        row::Row,
        value::as_number,
    },
    checks::contract::trial::Trial,
    fork::{
        inspector::FailedCall,
        machine::{Machine, Receipt},
    },
};

/// The most assets that are kept of one transaction. Those that reach the key or the sender come first.
const MOST_ASSETS: usize = 32;

#[derive(Clone)]
pub(super) struct Payout {
    pub(super) due: Due,
    pub(super) sender: Address,
    pub(super) refusal: Option<Reason>,
    pub(super) gas: u64,
    pub(super) movements: Vec<Movement>,
    /// The first payment that failed, and was not made in some other way.
    pub(super) failed_payment: Option<FailedCall>,
    pub(super) storage: StorageChange,
}

/// Where one asset went.
#[derive(Clone, Copy)]
pub(super) struct Movement {
    pub(super) asset: Asset,
    /// What others than the sender lost, or what was minted.
    pub(super) drawn: U256,
    /// What the row's key gained, by its balance.
    pub(super) to_key: U256,
    pub(super) to_sender: U256,
    /// Whether the key got the ERC-721 token whose id stands in the row where its amount would.
    pub(super) is_listed_token: bool,
}

/// All that shows of a payment in a ledger of the contract's own.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum StorageChange {
    None,
    /// A word rose by the row's amount.
    Credit,
    Other,
}

/// What one account was paid of one asset, and what it paid.
#[derive(Clone, Copy, Default)]
struct Flow {
    received: U256,
    sent: U256,
}

type Flows = BTreeMap<Asset, BTreeMap<Address, Flow>>;

impl Payout {
    /// Sends `message`, which is `row`'s claim or a changed copy of it, and keeps its changes.
    pub(super) fn of(trial: &Trial, machine: &mut Machine, row: &Row, message: &Message) -> Result<Self> {
        let due = trial.dues.due(row);
        let mut receipt = machine.run(message)?;
        let storage = storage_change(&receipt, row, due);
        let flows = flows(&receipt.payments);
        let mut movements = movements(&flows, message, due);

        // A token's events may overstate what arrives, as where it takes a fee. Its balances have the last word.
        let before = balances(machine, &movements, due.key)?;
        machine.commit(&mut receipt)?;
        let after = balances(machine, &movements, due.key)?;
        for (place, movement) in movements.iter_mut().enumerate() {
            if let (Some(before), Some(after)) = (before[place], after[place]) {
                movement.to_key = after.saturating_sub(before);
            }
            let reaches_key = |payment: &&Payment| payment.asset == movement.asset && Some(payment.to) == due.key;
            let mut ids = receipt.payments.iter().filter(reaches_key).filter_map(|payment| payment.token_id);
            movement.is_listed_token = ids.any(|id| is_amount(row, due, id));
        }

        let refusal = trial.judge.refusal(&receipt.outcome);
        let failed_payment = failed_payment(receipt.failed_calls, &flows, due, refusal.is_none());
        Ok(Self { due, sender: message.from, refusal, gas: receipt.gas, movements, failed_payment, storage })
    }

    /// The asset that the row is paid in: the one that matches its amount, or else the first that it got any of.
    pub(super) fn main_movement(&self) -> Option<&Movement> {
        let mut paid = self.movements.iter().filter(|movement| !movement.to_key.is_zero());
        paid.clone().find(|movement| Some(movement.to_key) == self.due.amount).or(paid.next())
    }

    /// What the sender gained, in words.
    pub(super) fn gain_of_sender(&self) -> Option<String> {
        let movement = self.movements.iter().find(|movement| !movement.to_sender.is_zero())?;
        Some(format!("{} {}", movement.to_sender, movement.asset))
    }
}

impl Movement {
    /// What the claim took from the contract, wherever that went.
    pub(super) fn taken(&self) -> U256 {
        self.drawn.max(self.to_key)
    }
}

fn flows(payments: &[Payment]) -> Flows {
    let mut flows = Flows::new();
    for payment in payments {
        let accounts = flows.entry(payment.asset).or_default();
        let from = accounts.entry(payment.from).or_default();
        from.sent = from.sent.saturating_add(payment.amount);
        let to = accounts.entry(payment.to).or_default();
        to.received = to.received.saturating_add(payment.amount);
    }
    flows
}

/// As the events have it. Where a row has no key, all that is drawn counts as paid to it.
fn movements(flows: &Flows, message: &Message, due: Due) -> Vec<Movement> {
    let mut movements = Vec::new();
    for (&asset, accounts) in flows {
        let gain = |account| accounts.get(&account).map_or(U256::ZERO, |it| it.received.saturating_sub(it.sent));
        let losses = accounts.iter().filter(|&(&account, _)| account != message.from);
        let drawn = losses.map(|(_, it)| it.sent.saturating_sub(it.received)).fold(U256::ZERO, U256::saturating_add);

        let to_sender = gain(message.from);
        let mut to_key = due.key.map_or(drawn, gain);
        if asset == Asset::Coin && due.key == Some(message.from) {
            // We gave the sender the coin that it sent, so that is no loss to it. Less than that may be mere change.
            let flow = accounts.get(&message.from).copied().unwrap_or_default();
            let received = flow.received.saturating_add(message.value).saturating_sub(flow.sent);
            to_key = if received > message.value || Some(received) == due.amount { received } else { U256::ZERO };
        }
        movements.push(Movement { asset, drawn, to_key, to_sender, is_listed_token: false });
    }
    movements.retain(|movement| !movement.taken().is_zero());
    movements.sort_by_key(|movement| movement.to_key.is_zero() && movement.to_sender.is_zero());
    movements.truncate(MOST_ASSETS);
    movements
}

/// The key's balance of each token that is said to have reached it. Coin needs no asking: the EVM itself moves it.
fn balances(machine: &mut Machine, movements: &[Movement], key: Option<Address>) -> Result<Vec<Option<U256>>> {
    let mut balances = Vec::new();
    for movement in movements {
        balances.push(match key {
            Some(key) if movement.asset != Asset::Coin && !movement.to_key.is_zero() => {
                machine.balance(movement.asset, key)?
            }
            _ => None,
        });
    }
    Ok(balances)
}

fn failed_payment(failed_calls: Vec<FailedCall>, flows: &Flows, due: Due, is_accepted: bool) -> Option<FailedCall> {
    failed_calls.into_iter().find(|call| match call.payment {
        // Some contracts pay in wrapped coin where the coin itself is refused.
        Some(Payment { to, amount, .. }) => {
            let mut received = flows.values().filter_map(|accounts| accounts.get(&to)).map(|flow| flow.received);
            !amount.is_zero() && !received.any(|received| received == amount)
        }
        // In a refused claim, such a call may be the claim itself, passed on by a router.
        None if !is_accepted => false,
        // No standard names a mint. A call passes for a payment if it names the key, and the key then gets nothing.
        None => due.key.is_some_and(|key| {
            let names_key = call.calldata.windows(32).any(|word| word == key.into_word());
            names_key && due.amount != Some(U256::ZERO) && !flows.values().any(|accounts| accounts.contains_key(&key))
        }),
    })
}

fn storage_change(receipt: &Receipt, row: &Row, due: Due) -> StorageChange {
    let mut change = StorageChange::None;
    for write in receipt.writes() {
        let rise = write.after.saturating_sub(write.before);
        // A rise of one may be a mere counter.
        if rise > U256::ONE && is_amount(row, due, rise) {
            return StorageChange::Credit;
        }
        change = StorageChange::Other;
    }
    change
}

/// In a row that has no amount, any of its numbers may stand for one.
fn is_amount(row: &Row, due: Due, number: U256) -> bool {
    match due.amount {
        Some(amount) => number == amount,
        None => row.values.iter().any(|value| as_number(value) == Some(number)),
    }
}
