//! Sends refused claims again, each alone, and watches what the contract does with their proofs.

use alloy_primitives::B256;
use anyhow::Result;

use crate::{
    cases::row::Row,
    checks::contract::trial::Trial,
    findings::contract::Findings,
    fork::{
        Fork,
        hashing::{Comparison, ProofCheck},
        machine::Machine,
    },
};

/// The longest proof that is made up.
const MOST_SIBLINGS: usize = 64;

/// How many rows are watched where all are refused, besides the first few of each reason.
const WATCHED: u64 = 16;

/// One refused row's claim, sent alone and watched.
pub(super) struct Sighting {
    pub(super) row: Row,
    pub(super) check: Option<ProofCheck>,
    pub(super) found_no_function: bool,
    /// Something that went wrong inside it, in words.
    pub(super) mishap: Option<String>,
}

/// The one that shows the most: a proof that failed, or else one that passed, or else one that was begun.
pub(super) fn of_refused_rows(trial: &Trial, fork: &mut Fork, findings: &Findings) -> Result<Option<Sighting>> {
    let examples = findings.refusals.0.iter().flat_map(|group| &group.examples);
    let mut numbers: Vec<u64> = examples.map(|example| example.row).collect();
    if findings.accepted == 0 {
        numbers.extend(trial.spread(WATCHED));
    }

    let rows = trial.rows(&numbers)?;
    let sightings: Vec<Sighting> =
        fork.try_out(|machine| rows.iter().map(|row| Sighting::of(trial, machine, row)).collect())?;
    Ok(sightings.into_iter().min_by_key(|sighting| match sighting.comparison() {
        Some(Comparison { reached, root }) if reached != root => 0,
        Some(_) => 1,
        None if sighting.check.is_some() => 2,
        None => 3,
    }))
}

/// A contract that knows its leaf count refuses a proof of the wrong length unread. With `row`'s proof cut or padded
/// to the right one, it goes on to show its root.
pub(super) fn with_other_length(trial: &Trial, fork: &mut Fork, row: &Row) -> Result<Option<Sighting>> {
    fork.try_out(|machine| {
        for length in (1..=MOST_SIBLINGS).filter(|&length| length != row.proof.len()) {
            let mut changed = row.clone();
            changed.proof.resize(length, B256::repeat_byte(0xee));
            // An array of a fixed size takes no other length.
            if trial.plan.message(&changed).is_ok() {
                let sighting = Sighting::of(trial, machine, &changed)?;
                if sighting.comparison().is_some() {
                    return Ok(Some(sighting));
                }
            }
        }
        Ok(None)
    })
}

impl Sighting {
    fn of(trial: &Trial, machine: &mut Machine, row: &Row) -> Result<Self> {
        let (receipt, hashing) = machine.trace(&trial.plan.message(row)?)?;
        let failed_call = receipt.failed_calls.first().map(|call| call.describe(&trial.judge));
        Ok(Self {
            row: row.clone(),
            check: hashing.proof_check(&row.proof, trial.tree.root()),
            found_no_function: hashing.found_no_function(),
            mishap: failed_call.or(hashing.lacks_code.map(|address| format!("it finds no code at {address}"))),
        })
    }

    pub(super) fn comparison(&self) -> Option<Comparison> {
        self.check.as_ref()?.comparison
    }
}
