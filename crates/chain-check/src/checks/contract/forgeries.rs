//! Calls that a sound contract refuses, each with nothing before it.

use alloy_primitives::B256;
use anyhow::Result;
use merkle_core::Prover;

use super::trial::Trial;
use crate::{
    cases::{
        message::{Message, Outcome},
        plan::Unchecked,
    },
    findings::contract::{AcceptedForgery, CauseKind, Findings},
};

/// Forges rows that were accepted: the refusal of any other's forgery would show nothing.
pub(super) fn run(
    trial: &Trial,
    accepted: &[u64],
    call_each: impl FnOnce(&[Message]) -> Result<Vec<Outcome>>,
    findings: &mut Findings,
) -> Result<()> {
    let mut forgeries = Vec::new();
    for row in trial.rows(accepted)? {
        forgeries.extend(trial.plan.forgeries(&row, &trial.columns, trial.tree.layout()));
    }
    let messages: Vec<_> = forgeries.iter().map(|forgery| forgery.message.clone()).collect();

    let mut gaps = Vec::new();
    let mut all_returned_false = true;
    for (forgery, outcome) in forgeries.into_iter().zip(call_each(&messages)?) {
        if trial.judge.accepts(&outcome) {
            all_returned_false &= outcome.is_ok_and(|output| output == B256::ZERO[..]);
            gaps.push(forgery.unchecked);
            findings.accepted_forgeries.push(AcceptedForgery { row: forgery.row, forgery: forgery.name });
        } else {
            findings.rejected += 1;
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
