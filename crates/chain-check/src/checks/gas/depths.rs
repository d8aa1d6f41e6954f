//! The gas of one proof at each depth, for our verifiers and the others.

use alloy_primitives::U256;
use anyhow::{Context, Result};
use merkle_core::{Layout, Scheme};
use serde::Serialize;

use super::Cost;
use crate::{
    cases::{
        case::{Case, Intent},
        claim::Claim,
        contracts::{Contract, Peers, Verifiers},
        seeded::Seeded,
    },
    checks::checker::Checker,
};

pub(crate) const MAX_DEPTH: u32 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verifier {
    Positional,
    Sorted,
    Solady,
    OpenZeppelin,
    Paper,
}

#[derive(Debug, Serialize)]
pub(crate) struct Curve {
    #[serde(rename = "name")]
    pub(crate) verifier: Verifier,
    /// From depth 1.
    pub(crate) depths: Vec<Point>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Point {
    pub(crate) depth: u32,
    #[serde(flatten)]
    pub(crate) cost: Cost,
}

pub(crate) fn measure(checker: &mut Checker) -> Result<Vec<Curve>> {
    let mut verifiers = vec![Verifier::Positional, Verifier::Sorted];
    if checker.has_peers() {
        verifiers.extend([Verifier::Solady, Verifier::OpenZeppelin]);
    }
    verifiers.push(Verifier::Paper);

    let curve = |verifier: Verifier| {
        let point = |depth| Ok(Point { depth, cost: Cost::of(checker, verifier.case(depth)?)? });
        Ok(Curve { verifier, depths: (1..=MAX_DEPTH).map(point).collect::<Result<_>>()? })
    };
    verifiers.into_iter().map(curve).collect()
}

/// A valid claim in a tree too large to build: its leaf and siblings are made up, and the root follows from them.
/// Every verifier gets the same ones.
pub(crate) fn invented_claim(scheme: Scheme, leaf_count: u64, index: u64, siblings: u32) -> Result<Claim> {
    let mut seeded = Seeded::new("invented");
    let (leaf, proof) = (seeded.hash(), seeded.hashes(siblings.into()));
    let root = scheme.compute_root(leaf, index, leaf_count, &proof).context("the proof has the wrong length")?;
    let layout = Layout::new(scheme, leaf_count)?;
    Ok(Claim { layout, root, leaf, index: U256::from(index), proof, has_placeholders: false })
}

/// The claim of a random leaf in a full tree.
pub(crate) fn claim_at_depth(scheme: Scheme, depth: u32) -> Result<Claim> {
    invented_claim(scheme, 1 << depth, Seeded::new("index").below(1 << depth), depth)
}

impl Verifier {
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Positional => "positional",
            Self::Sorted => "sorted",
            Self::Solady => "Solady",
            Self::OpenZeppelin => "OpenZeppelin",
            Self::Paper => "yellow paper",
        }
    }

    fn case(self, depth: u32) -> Result<Case> {
        let scheme = if matches!(self, Self::Positional | Self::Paper) { Scheme::POSITIONAL } else { Scheme::FLARE };
        let claim = claim_at_depth(scheme, depth)?;
        let Claim { root, leaf, index, proof, .. } = claim.clone();
        let call = match self {
            Self::Positional | Self::Sorted => return Ok(claim.case(Intent::Honest)),
            Self::Solady => Contract::Peers.call(Peers::soladyCall { proof, root, leaf }),
            Self::OpenZeppelin => Contract::Peers.call(Peers::openZeppelinCall { proof, root, leaf }),
            Self::Paper => Contract::Verifiers.call(Verifiers::paperCall { root, leaf, index, proof }),
        };
        Ok(claim.case_for(call, Intent::Honest))
    }
}

impl Curve {
    pub(crate) fn at(&self, depth: u32) -> Cost {
        self.depths[depth as usize - 1].cost
    }

    /// The slope from depth 4 to depth 32.
    pub(crate) fn per_level(&self, part: fn(Cost) -> Option<u64>) -> Option<f64> {
        Some((part(self.at(MAX_DEPTH))? as f64 - part(self.at(4))? as f64) / f64::from(MAX_DEPTH - 4))
    }
}
