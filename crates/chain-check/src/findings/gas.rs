//! What the verifiers cost. docs/gas.md gives the method.

use serde::Serialize;

use crate::{findings::targets::Target, node::peers::Versions};

pub(crate) const MAX_DEPTH: u32 = 32;

// The operations that a target looks up by name.
pub(crate) const MEAN_OF_1000: &str = "positional proof, mean over all of 1,000 leaves";
pub(crate) const MULTIPROOF: &str = "positional multiproof, 32 of 2^16";
pub(crate) const POLYTOPE: &str = "polytope-labs' multiproof, the same leaves";
pub(crate) const SINGLE_PROOFS: &str = "32 positional proofs in one call, the same leaves";
pub(crate) const SORTED_MULTIPROOF: &str = "sorted multiproof, 32 of 2^16";
pub(crate) const OPENZEPPELIN_MULTIPROOF: &str = "OpenZeppelin's multiproof, the same leaves";
pub(crate) const PRESENCE: &str = "sparse presence, 2^20 keys, mean of 1,000";
pub(crate) const ABSENCE: &str = "sparse absence, 2^20 keys, mean of 1,000";

#[derive(Debug, Serialize)]
#[serde(untagged)]
pub(crate) enum Gas {
    /// The default run.
    Survey(Survey),
    /// The proofs of one tree.
    Tree { mean: Cost, max: Cost },
}

#[derive(Debug, Serialize)]
pub(crate) struct Survey {
    /// `None` where they were left out.
    pub(crate) peers: Option<Versions>,
    pub(crate) targets: Vec<Target>,
    pub(crate) operations: Vec<Operation>,
    pub(crate) verifiers: Vec<Curve>,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct Cost {
    /// Between two `gasleft()` reads around the internal call.
    pub(crate) execution: u64,
    /// At the standard price, before EIP-7623's floor.
    pub(crate) calldata: u64,
    /// From a receipt, where a transaction was sent.
    pub(crate) transaction: Option<u64>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Operation {
    pub(crate) name: &'static str,
    #[serde(flatten)]
    pub(crate) cost: Cost,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verifier {
    Positional,
    Sorted,
    Solady,
    OpenZeppelin,
    Paper,
}

/// The gas of one proof at each depth.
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
}

impl Curve {
    pub(crate) fn at(&self, depth: u32) -> Cost {
        self.depths[depth as usize - 1].cost
    }

    /// The slope from depth 4 to depth 32.
    pub(crate) fn per_level(&self, part: fn(Cost) -> Option<u64>) -> Option<f64> {
        let rise = part(self.at(MAX_DEPTH))? as f64 - part(self.at(4))? as f64;
        Some(rise / f64::from(MAX_DEPTH - 4))
    }
}
