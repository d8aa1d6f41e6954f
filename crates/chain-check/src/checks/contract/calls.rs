//! Rows and forgeries as `eth_call`s on the user's node, each with nothing before it.

use alloy_primitives::B256;
use anyhow::Result;
use merkle_core::Prover;

use super::{Progress, spread::Spread, trial::Trial};
use crate::{
    cases::plan::Unchecked,
    findings::contract::{AcceptedForgery, CauseKind, Findings},
};

/// How many rows are held in memory at once.
const CHUNK: u64 = 500;

/// Also gives some of the rows that were accepted.
pub(super) fn run(trial: &Trial, findings: &mut Findings, progress: Progress) -> Result<Spread> {
    let mut accepted = Spread::default();
    progress("calls", 0, trial.turns);
    for rows in trial.chunks(0..trial.turns, CHUNK) {
        let rows = rows?;
        let outcomes = trial.remote.call_all(&trial.messages(&rows)?)?;
        for (row, outcome) in rows.iter().zip(&outcomes) {
            if let Some(reason) = trial.judge.refusal(outcome) {
                findings.refuse(row, reason);
            } else {
                findings.accepted += 1;
                accepted.offer(row.number);
            }
        }
        progress("calls", findings.accepted + findings.refused, trial.turns);
    }
    Ok(accepted)
}

/// Forges rows that were accepted: the refusal of any other's forgery would show nothing.
pub(super) fn forge(trial: &Trial, accepted: &[u64], findings: &mut Findings) -> Result<()> {
    let mut gaps = Vec::new();
    let mut all_returned_false = true;
    for &number in accepted {
        let forgeries = trial.plan.forgeries(&trial.row(number)?, &trial.columns, trial.tree.layout());
        let messages: Vec<_> = forgeries.iter().map(|forgery| forgery.message.clone()).collect();

        for (forgery, outcome) in forgeries.into_iter().zip(trial.remote.call_all(&messages)?) {
            if trial.judge.accepts(&outcome) {
                all_returned_false &= outcome.is_ok_and(|output| output == B256::ZERO[..]);
                gaps.push(forgery.unchecked);
                findings.accepted_forgeries.push(AcceptedForgery { row: number, forgery: forgery.name });
            } else {
                findings.rejected += 1;
            }
        }
    }

    if !gaps.is_empty() && all_returned_false {
        let advice = "the function returns zero for a forgery, and does not revert. If that is its refusal, end \
                      --call with `returns (bool)`.";
        findings.explain(CauseKind::Call, advice);
    } else if gaps.contains(&Unchecked::Proof) {
        // Every other forgery follows from that.
        findings.explain(CauseKind::Unchecked, advice(&Unchecked::Proof));
    } else {
        for unchecked in &gaps {
            findings.explain(CauseKind::Unchecked, advice(unchecked));
        }
    }
    Ok(())
}

fn advice(unchecked: &Unchecked) -> String {
    match unchecked {
        Unchecked::Proof => "the contract does not check the proof, so anyone can claim anything. Make it revert \
                               unless the proof leads to its root. If it does, --call names another function."
            .to_owned(),
        Unchecked::Sender => "anyone can send another account's claim. Hash msg.sender into the leaf.".to_owned(),
        Unchecked::Index => "a proof passes at a false index, so one leaf can be used at several. Verify the index \
                               against the stored leaf count or depth."
            .to_owned(),
        Unchecked::Value(column) => {
            format!("a claimant can choose @{column}, since the proof does not cover it. Hash it into the leaf.")
        }
    }
}
