//! Adds up the payments that failed, and says why they did.

use std::collections::BTreeMap;

use alloy_primitives::{Address, U256, fixed_bytes};
use alloy_sol_types::{SolCall, sol};
use anyhow::Result;

use crate::{
    cases::{
        payment::{Asset, Payment},
        plan::NOBODY,
    },
    checks::contract::trial::Trial,
    findings::contract::{CauseKind, Findings},
    fork::{
        Fork,
        inspector::{FailedCall, Failure},
        machine::Machine,
    },
};

/// The purses whose failed payments are added up.
const MOST_PURSES: usize = 16;

sol! {
    function supportsInterface(bytes4 id) returns (bool);
    function ownerOf(uint256 id) returns (address);
}

#[derive(Default)]
pub(super) struct Unpaid(BTreeMap<Purse, Debt>);

/// What a payment was to come out of.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Purse {
    Balance {
        holder: Address,
        asset: Asset,
    },
    /// A call that follows no standard, such as a mint.
    Unknown,
}

struct Debt {
    sum: U256,
    first: FailedCall,
}

impl Unpaid {
    pub(super) fn add(&mut self, call: &FailedCall) {
        let (purse, amount) = match call.payment {
            Some(Payment { from, asset, amount, .. }) => (Purse::Balance { holder: from, asset }, amount),
            None => (Purse::Unknown, U256::ZERO),
        };
        if self.0.len() < MOST_PURSES || self.0.contains_key(&purse) {
            let debt = self.0.entry(purse).or_insert_with(|| Debt { sum: U256::ZERO, first: call.clone() });
            debt.sum = debt.sum.saturating_add(amount);
        }
    }

    /// The fork must be in the state after the last claim.
    pub(super) fn explain(&self, trial: &Trial, fork: &mut Fork, findings: &mut Findings) -> Result<()> {
        for debt in self.0.values() {
            let (kind, advice) = fork.try_out(|machine| debt.cause(trial, machine))?;
            findings.explain(kind, advice);
        }
        Ok(())
    }
}

impl Debt {
    fn cause(&self, trial: &Trial, machine: &mut Machine) -> Result<(CauseKind, String)> {
        let call = self.first.describe(&trial.judge);
        let payment = match (self.first.payment, &self.first.failure) {
            (_, Failure::NoCode) => {
                let advice = format!("nobody can be paid, since {call}. Check the token's address for this chain.");
                return Ok((CauseKind::Payment, advice));
            }
            (None, _) => {
                let advice = format!("a payment fails: {call}. Look for a missing role, a cap or a pause.");
                return Ok((CauseKind::Payment, advice));
            }
            (Some(payment), _) => payment,
        };

        let Payment { from, asset, .. } = payment;
        if from == NOBODY {
            let advice = format!(
                "a claim takes a payment {asset} from its sender, and {call}. Name a sender with --from, and give it \
                 the tokens and the approval with --before."
            );
            return Ok((CauseKind::Payment, advice));
        }
        let holder = if from == trial.plan.contract { "the contract".to_owned() } else { from.to_string() };
        if let Some(id) = erc721_id(machine, payment)? {
            let advice = format!(
                "the transfer of id {id} {asset} fails: {call}. See that {holder} owns it, and has given any approval \
                 that it needs."
            );
            return Ok((CauseKind::Payment, advice));
        }

        let unpaid = self.sum;
        if let Some(left) = machine.balance(asset, from)?
            && left < unpaid
        {
            let advice = format!(
                "the funds run out: the unpaid rows need {unpaid} {asset}, and {holder} has {left} left. \
                 Send it {} more.",
                unpaid - left
            );
            return Ok((CauseKind::Funds, advice));
        }
        let advice = format!(
            "payments of {unpaid} {asset} fail, and not for lack of funds in {holder}: {call}. Look for a recipient \
             that cannot take them, a paused token, or a missing allowance."
        );
        Ok((CauseKind::Payment, advice))
    }
}

/// The id of the token that was to be sent, if it is an ERC-721's. Only the contract can say which standard its
/// `transferFrom` follows.
fn erc721_id(machine: &mut Machine, payment: Payment) -> Result<Option<U256>> {
    let (Asset::Token(token), None) = (payment.asset, payment.token_id) else { return Ok(payment.token_id) };
    let supports = machine.ask(token, supportsInterfaceCall { id: fixed_bytes!("80ac58cd") }.abi_encode().into())?;
    let owner = machine.ask(token, ownerOfCall { id: payment.amount }.abi_encode().into())?;
    Ok((supports == Some(U256::ONE) || owner.is_some()).then_some(payment.amount))
}
