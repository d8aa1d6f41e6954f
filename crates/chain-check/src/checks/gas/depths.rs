//! The gas of one proof at each depth, for our verifiers and the others.

use alloy_primitives::U256;
use anyhow::{Context, Result};
use merkle_core::{Layout, Scheme};

use super::cost_of;
use crate::{
    cases::{
        case::{Case, Intent},
        claim::Claim,
        contracts::{Contract, Peers, Verifiers},
        seeded::Seeded,
    },
    checks::checker::Checker,
    findings::gas::{Curve, MAX_DEPTH, Point, Verifier},
};

pub(super) fn measure(checker: &mut Checker) -> Result<Vec<Curve>> {
    let mut verifiers = vec![Verifier::Positional, Verifier::Sorted];
    if checker.has_peers() {
        verifiers.extend([Verifier::Solady, Verifier::OpenZeppelin]);
    }
    verifiers.push(Verifier::Paper);

    let mut curves = Vec::new();
    for verifier in verifiers {
        let mut depths = Vec::new();
        for depth in 1..=MAX_DEPTH {
            depths.push(Point { depth, cost: cost_of(checker, case(verifier, depth)?)? });
        }
        curves.push(Curve { verifier, depths });
    }
    Ok(curves)
}

/// A valid claim in a tree too large to build: its leaf and siblings are made up, and the root follows from them.
/// Every verifier gets the same ones.
pub(super) fn invented_claim(scheme: Scheme, leaf_count: u64, index: u64, siblings: u32) -> Result<Claim> {
    let mut seeded = Seeded::new("invented");
    let (leaf, proof) = (seeded.hash(), seeded.hashes(siblings.into()));
    let root = scheme.compute_root(leaf, index, leaf_count, &proof).context("the proof has the wrong length")?;
    let layout = Layout::new(scheme, leaf_count)?;
    Ok(Claim { layout, root, leaf, index: U256::from(index), proof, has_placeholders: false })
}

/// The claim of a random leaf in a full tree.
pub(super) fn claim_at_depth(scheme: Scheme, depth: u32) -> Result<Claim> {
    invented_claim(scheme, 1 << depth, Seeded::new("index").below(1 << depth), depth)
}

fn case(verifier: Verifier, depth: u32) -> Result<Case> {
    let is_positional = matches!(verifier, Verifier::Positional | Verifier::Paper);
    let claim = claim_at_depth(if is_positional { Scheme::POSITIONAL } else { Scheme::FLARE }, depth)?;

    let Claim { root, leaf, index, proof, .. } = claim.clone();
    let call = match verifier {
        Verifier::Positional | Verifier::Sorted => return Ok(claim.case(Intent::Honest)),
        Verifier::Solady => Contract::Peers.call(Peers::soladyCall { proof, root, leaf }),
        Verifier::OpenZeppelin => Contract::Peers.call(Peers::openZeppelinCall { proof, root, leaf }),
        Verifier::Paper => Contract::Verifiers.call(Verifiers::paperCall { root, leaf, index, proof }),
    };
    Ok(claim.case_for(call, Intent::Honest))
}
