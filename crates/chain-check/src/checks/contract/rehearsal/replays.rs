//! Sends a claim again for as long as it pays, from its own sender and then from new ones. Then it is sent with
//! each argument changed, in case the contract marks something that the claimant can choose.
//!
//! A replay need not fail, and may even pay, as a second mint from a quota does. It must only not take its row past
//! its amount.

use std::collections::{BTreeMap, BTreeSet};

use alloy_primitives::{Address, U256};
use anyhow::Result;

use super::payout::{Payout, StorageChange};
use crate::{
    cases::{message::Message, plan::stranger, row::Row},
    checks::contract::trial::Trial,
    findings::contract::{CauseKind, Findings},
    fork::{Fork, machine::Machine},
};

/// The most replays of one row, from its own sender and again from new ones.
const MOST_REPLAYS: u32 = 1000;

/// What the replays of all rows came to.
#[derive(Default)]
pub(super) struct Replays {
    count: u64,
    some_paid: bool,
    paid_twice: BTreeSet<u64>,
    /// The worst that happened, and the first row that it happened to.
    worst: Option<(Verdict, u64)>,
    has_outlasted_replays: bool,
}

/// What the replays of one row came to.
#[derive(Default)]
pub(super) struct Replay {
    count: u64,
    paid: bool,
    verdict: Verdict,
}

/// From the best to the worst. The last four fail the run.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    #[default]
    Harmless,
    Wrote,
    TriedToPay,
    /// It still paid when we stopped, each time the quantity that the call asks for, as a large quota does.
    QuotaNotReached,
    /// It still paid when we stopped, each time a part that the contract chose.
    KeepsPaying,
    PaysOtherArguments,
    PaysNewSender,
    PaysAgain,
}

/// The replays of one row, while they are sent.
struct Run<'a> {
    trial: &'a Trial<'a>,
    machine: &'a mut Machine,
    row: &'a Row,
    taken: Taken<'a>,
    replay: Replay,
}

/// What a row's claims have taken of each token, or of coin.
struct Taken<'a> {
    first: &'a Payout,
    sums: BTreeMap<Option<Address>, U256>,
}

impl Replays {
    /// Rows that were accepted earlier, in case a later claim has wiped the mark of theirs.
    pub(super) fn after_others(&mut self, trial: &Trial, fork: &mut Fork, accepted: &[(u64, Payout)]) -> Result<()> {
        let replays = fork.try_out(|machine| {
            let mut replays = Vec::new();
            for (number, first) in accepted {
                let row = trial.row(*number)?;
                replays.push(machine.undoing(|machine| self.send(trial, machine, &row, first))?);
            }
            Ok(replays)
        })?;
        for ((number, _), replay) in accepted.iter().zip(replays) {
            self.add(*number, replay);
        }
        Ok(())
    }

    /// `first` is what the row's own claim paid.
    pub(super) fn send(&self, trial: &Trial, machine: &mut Machine, row: &Row, first: &Payout) -> Result<Replay> {
        let honest = trial.plan.message(row)?;
        let mut run = Run { trial, machine, row, taken: Taken::by(first), replay: Replay::default() };
        let from_stranger = |number| Message { from: stranger(number), ..honest.clone() };

        run.while_it_pays(|_| honest.clone(), Verdict::PaysAgain, self.has_outlasted_replays)?;
        if run.replay.verdict < Verdict::QuotaNotReached {
            run.while_it_pays(from_stranger, Verdict::PaysNewSender, self.has_outlasted_replays)?;
        }
        for message in trial.plan.variations(row)? {
            if run.replay.verdict < Verdict::KeepsPaying {
                run.once(&message, Verdict::PaysOtherArguments)?;
            }
        }
        Ok(run.replay)
    }

    pub(super) fn add(&mut self, row: u64, replay: Replay) {
        self.count += replay.count;
        self.some_paid |= replay.paid;
        self.has_outlasted_replays |= matches!(replay.verdict, Verdict::QuotaNotReached | Verdict::KeepsPaying);
        if replay.verdict >= Verdict::KeepsPaying {
            self.paid_twice.insert(row);
        }
        if self.worst.is_none_or(|(worst, _)| replay.verdict > worst) {
            self.worst = Some((replay.verdict, row));
        }
    }

    pub(super) fn report(self, findings: &mut Findings) {
        findings.replayed = self.count;
        findings.replays_paid = self.some_paid;
        findings.paid_twice = self.paid_twice.into_iter().collect();

        let Some((verdict, row)) = self.worst else { return };
        let words = match verdict {
            Verdict::Harmless => return,
            Verdict::Wrote => format!(
                "a replay of row {row} moves no coin and no token, but it writes to storage. See that it grants nothing."
            ),
            Verdict::TriedToPay => format!(
                "a replay of row {row} tries to pay again, and only that payment fails. See that the contract would \
                 refuse it if it had the funds."
            ),
            Verdict::QuotaNotReached => format!(
                "row {row} is still paid after {MOST_REPLAYS} replays, and has not reached its amount, so its limit \
                 was not tried. Ask for the whole amount in one claim to try it."
            ),
            Verdict::KeepsPaying => format!(
                "row {row} pays again on each of {MOST_REPLAYS} replays while no time passes, so one claimant can \
                 drain the contract. Record what each row has been paid, and pay only the rest."
            ),
            Verdict::PaysOtherArguments => format!(
                "row {row} pays again when one argument is changed, so one claimant can drain the contract. Mark the \
                 claim by something that its leaf holds."
            ),
            Verdict::PaysNewSender => "a claim pays again when a new sender sends it, so anyone can drain the \
                                       contract. Mark the claim or its account, and not msg.sender."
                .to_owned(),
            Verdict::PaysAgain => "a claim pays again when it is sent again, so one claimant can drain the contract. \
                                   Mark each claim before paying it, and refuse one that is marked."
                .to_owned(),
        };
        if verdict >= Verdict::KeepsPaying {
            findings.explain(CauseKind::Replay, words);
        } else {
            findings.warnings.push(words);
        }
    }
}

impl Run<'_> {
    /// Sends `message(1)`, `message(2)` and so on. With `skips_large_quotas`, it stops early if even all of them
    /// would leave the row under its amount: another row has already shown what comes of that.
    fn while_it_pays(
        &mut self,
        message: impl Fn(u32) -> Message,
        too_much: Verdict,
        skips_large_quotas: bool,
    ) -> Result<()> {
        for number in 1..=MOST_REPLAYS {
            let Some((token, amount)) = self.once(&message(number), too_much)? else { break };
            let all_replays = amount.saturating_mul(U256::from(MOST_REPLAYS));
            if number == MOST_REPLAYS {
                let is_asked_for = amount == U256::ONE || self.trial.plan.asks_for(amount);
                self.replay.verdict = if is_asked_for { Verdict::QuotaNotReached } else { Verdict::KeepsPaying };
            } else if skips_large_quotas && !self.taken.is_too_much(token, all_replays) {
                break;
            }
        }
        Ok(())
    }

    /// Sends one replay. Gives the token and the amount that it took, if it took any and stayed within the row's amount.
    fn once(&mut self, message: &Message, too_much: Verdict) -> Result<Option<(Option<Address>, U256)>> {
        let payout = Payout::of(self.trial, self.machine, self.row, message)?;
        self.replay.count += 1;
        let verdict = match self.taken.main_payment_of(&payout) {
            None => judge_unpaid(&payout, &self.taken, too_much),
            Some((token, amount)) if self.taken.is_too_much(token, amount) => too_much,
            Some((token, amount)) => {
                self.taken.add(token, amount);
                self.replay.paid = true;
                return Ok(Some((token, amount)));
            }
        };
        self.replay.verdict = self.replay.verdict.max(verdict);
        Ok(None)
    }
}

impl<'a> Taken<'a> {
    fn by(first: &'a Payout) -> Self {
        let mut taken = Self { first, sums: BTreeMap::new() };
        for movement in &first.movements {
            taken.add(movement.asset.contract(), movement.taken());
        }
        taken
    }

    fn add(&mut self, token: Option<Address>, amount: U256) {
        let sum = self.sums.entry(token).or_default();
        *sum = sum.saturating_add(amount);
    }

    /// What a replay took: of the asset that the row is paid in if it took any, since that is what its amount counts.
    fn main_payment_of(&self, replay: &Payout) -> Option<(Option<Address>, U256)> {
        let main = self.first.main_movement().map(|movement| movement.asset.contract());
        let movement = replay.movements.iter().min_by_key(|movement| Some(movement.asset.contract()) != main)?;
        Some((movement.asset.contract(), movement.taken()))
    }

    /// A row's amount counts the asset that it is paid in. Any other may be paid only once, as may a row with no amount.
    fn is_too_much(&self, token: Option<Address>, more: U256) -> bool {
        let is_counted = self.first.main_movement().is_none_or(|main| main.asset.contract() == token);
        let so_far = self.sums.get(&token).copied().unwrap_or_default();
        self.first.due.amount.filter(|_| is_counted).is_none_or(|amount| so_far.saturating_add(more) > amount)
    }
}

/// Judges a replay that moved no coin and no token.
fn judge_unpaid(replay: &Payout, taken: &Taken, too_much: Verdict) -> Verdict {
    // No funds would let the same ERC-721 token be sent twice.
    let is_unique = taken.first.main_movement().is_some_and(|movement| movement.is_listed_token);
    let tried = replay.failed_payment.as_ref().and_then(|call| call.payment).filter(|_| !is_unique);
    match replay.storage {
        StorageChange::Credit => too_much,
        _ if tried.is_some_and(|it| taken.is_too_much(it.asset.contract(), it.amount)) => Verdict::TriedToPay,
        StorageChange::Other => Verdict::Wrote,
        StorageChange::None => Verdict::Harmless,
    }
}
