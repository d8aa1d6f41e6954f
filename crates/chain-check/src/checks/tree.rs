//! Checks a tree of the user's own.

use std::ops::Range;

use alloy_primitives::B256;
use anyhow::{Result, ensure};
use merkle_core::Prover;

use crate::{
    cases::{case::Intent, claim::Claim},
    checks::{checker::Checker, gas::Totals},
    findings::Report,
    node::chain::Chain,
};

/// How many proofs are held in memory at once.
const CHUNK: u64 = 1024;

/// Checks on chain that the proof of each of `indices` leads to `root`, and that forgeries of the first
/// and the last do not. `progress` hears how many proofs are done. The [crate's page](crate) has an example.
pub fn check_tree<P>(
    chain: &Chain,
    tree: &P,
    root: B256,
    indices: Range<u64>,
    progress: &mut dyn FnMut(u64),
) -> Result<Report>
where
    P: Prover<Error: std::error::Error + Send + Sync + 'static>,
{
    ensure!(!indices.is_empty(), "there are no leaves, and so no proofs to check");
    let mut checker = Checker::new(chain, None);
    let mut totals = Totals::default();

    checker.section("proofs", |checker| {
        for start in indices.clone().step_by(CHUNK as usize) {
            let chunk = start..indices.end.min(start.saturating_add(CHUNK));
            let mut cases = Vec::new();
            for index in chunk.clone() {
                cases.push(Claim::honest(tree, root, index)?.case(Intent::Honest));
            }
            totals.add(&cases, &checker.run(&cases)?);
            progress(chunk.end - indices.start);
        }
        // These show that the node and the verifier can say no.
        for index in [indices.start, indices.end - 1] {
            for (intent, forged) in Claim::honest(tree, root, index)?.forgeries().finish() {
                checker.queue(forged.case(intent))?;
            }
        }
        Ok(())
    })?;

    let mut report = checker.report;
    report.root = Some(root);
    if report.ok() {
        report.gas = Some(totals.of_tree());
    }
    Ok(report)
}
