//! Tries a spread of rows, each alone and with all the funds there: as a thief would, and then twice running.

use anyhow::Result;

use super::{
    payout::Payout,
    replays::{Replay, Replays},
};
use crate::{
    cases::{plan::stranger, row::Row},
    checks::contract::trial::Trial,
    findings::contract::{CauseKind, Findings},
    fork::{Fork, machine::Machine},
};

/// A list of no more rows than this has every one probed.
const PROBES: u64 = 256;

/// What came of one row.
struct Probe {
    /// What its owner should know of a theft that worked.
    theft: Option<String>,
    replay: Option<Replay>,
}

/// Where several columns could be the amount, the first claim shows which. It also reads the contract's code and
/// the state that all rows share, so that later work has few guesses to get wrong.
pub(super) fn learn_amount_column(trial: &mut Trial, fork: &mut Fork) -> Result<()> {
    let row = trial.row(trial.row_number(0))?;
    let message = trial.plan.message(&row)?;
    let payout = fork.try_out(|machine| Payout::of(trial, machine, &row, &message))?;
    if let Some(main) = payout.main_movement()
        && !trial.plan.asks_for(main.to_key)
    {
        trial.dues.learn_from(&row, main.to_key);
    }
    Ok(())
}

pub(super) fn run(trial: &Trial, fork: &mut Fork, replays: &mut Replays, findings: &mut Findings) -> Result<()> {
    let rows = trial.rows(&trial.spread(PROBES))?;
    // The first goes alone, since what it finds may make the replays of the others needless.
    for rows in [&rows[..1], &rows[1..]] {
        let probes: Vec<Probe> =
            fork.try_out(|machine| rows.iter().map(|row| probe(trial, machine, row, replays)).collect())?;

        for (row, Probe { theft, replay }) in rows.iter().zip(probes) {
            if let Some(advice) = theft {
                if findings.stolen.is_empty() {
                    findings.explain(CauseKind::Theft, advice);
                }
                findings.stolen.push(row.number);
            }
            if let Some(replay) = replay {
                replays.add(row.number, replay);
            }
        }
    }
    Ok(())
}

fn probe(trial: &Trial, machine: &mut Machine, row: &Row, replays: &Replays) -> Result<Probe> {
    let theft = steal(trial, machine, row)?;
    let replay = machine.undoing(|machine| {
        let first = Payout::of(trial, machine, row, &trial.plan.message(row)?)?;
        if first.refusal.is_some() { Ok(None) } else { replays.send(trial, machine, row, &first).map(Some) }
    })?;
    Ok(Probe { theft, replay })
}

fn steal(trial: &Trial, machine: &mut Machine, row: &Row) -> Result<Option<String>> {
    for theft in trial.plan.thefts(row, stranger(0))? {
        let payout = machine.undoing(|machine| Payout::of(trial, machine, row, &theft.message))?;
        let Some(gain) = payout.gain_of_sender() else { continue };
        let (how, cure) = match theft.parameter {
            None => (String::new(), "Pay the account in the leaf, and not msg.sender.".to_owned()),
            Some(name) => (
                format!(" with their own address as {name}"),
                format!("Hash {name} into the leaf, or let only the row's account choose it."),
            ),
        };
        return Ok(Some(format!(
            "a stranger who sends the claim of row {}{how} is paid {gain}, so anyone can take it. {cure}",
            row.number
        )));
    }
    Ok(None)
}
