//! The default run. Each module compares one part of the product in Rust and in Solidity.

pub(crate) mod changes;
mod leaves;
pub(crate) mod multiproofs;
mod proofs;
pub(crate) mod ranges;
mod roots;
pub(crate) mod sorted_multiproofs;
mod sparse;
mod sparse_writes;

use anyhow::Result;
use merkle_core::{B256, Order, Scheme, Tree};

use crate::{
    cases::seeded::Seeded,
    checks::{checker::Checker, gas},
    findings::Report,
    node::{chain::Chain, peers::Peers},
};

type Check = fn(&mut Checker) -> Result<()>;

/// Any value but zero will do.
const PADDING: B256 = B256::repeat_byte(0x5a);

/// The schemes that bind indices, and so have multiproofs and ranges.
const INDEXED: [Scheme; 4] = [Scheme::POSITIONAL, Scheme::PADDED, Scheme::ZERO_SIBLING, Scheme::SELF_PAIRED];

const CHECKS: &[(&str, Check)] = &[
    ("leaves", leaves::check),
    ("roots", roots::check),
    ("proofs", proofs::check),
    ("placeholder proofs", proofs::check_placeholders),
    ("multiproofs", multiproofs::check),
    ("sorted multiproofs", sorted_multiproofs::check),
    ("ranges", ranges::check),
    ("consistency", changes::check_consistency),
    ("updates", changes::check_updates),
    ("accumulator", changes::check_accumulator),
    ("sparse tree", sparse::check),
    ("sparse writes", sparse_writes::check),
];

/// Compares Rust with Solidity for every scheme and every kind of proof, then measures gas. `progress`
/// hears the name of each step as it begins.
///
/// Other projects' verifiers take part if a `node_modules` in `$NODE_PATH`, or in or above the current
/// directory, has them. Otherwise the report says that they were left out.
///
/// ```no_run
/// use chain_check::{Anvil, Chain, check_all};
///
/// let anvil = Anvil::start()?;
/// let report = check_all(&Chain::deploying(anvil.url())?, &mut |step| eprintln!("{step}"))?;
/// print!("{report}");
/// # anyhow::Ok(())
/// ```
pub fn check_all(chain: &Chain, progress: &mut dyn FnMut(&str)) -> Result<Report> {
    progress("compiling the peers");
    let peers = Peers::find()?;
    let mut checker = Checker::new(chain, peers.as_ref().map(|peers| peers.code.clone()));
    for &(name, check) in CHECKS {
        progress(name);
        checker.section(name, check)?;
    }

    // The gas of a wrong verifier is of no interest.
    if checker.report.ok() {
        progress("gas");
        let versions = peers.map(|peers| peers.versions);
        let survey = checker.section("gas samples", |checker| gas::survey(checker, versions))?;
        if checker.report.ok() {
            checker.report.gas = Some(survey);
        }
    }
    Ok(checker.report)
}

/// Each named scheme at every small size and around a power of two, then each option at the smallest sizes.
fn schemes_and_sizes() -> Result<Vec<(Scheme, u64)>> {
    let with_options = [
        Scheme::FLARE.with_order(Order::Input)?,
        Scheme::OPENZEPPELIN.with_order(Order::Input)?,
        Scheme::UNISWAP.with_order(Order::Input)?,
        Scheme::SORTED_PADDED.with_order(Order::Input)?,
        Scheme::SORTED_PAIRS.with_order(Order::Sorted)?,
        Scheme::MURKY.with_order(Order::Sorted)?,
        Scheme::SORTED_SELF_PAIRED.with_order(Order::Sorted)?,
        Scheme::PADDED.with_padding(PADDING)?,
        Scheme::PADDED.with_padding(PADDING)?.with_depth(14)?,
        Scheme::SORTED_PADDED.with_padding(PADDING)?,
        Scheme::MURKY.with_padding(PADDING)?,
        Scheme::ZERO_SIBLING.with_padding(PADDING)?,
        Scheme::PADDED.with_depth(32)?,
        Scheme::SORTED_PADDED.with_depth(8)?,
    ];

    let mut trees = Vec::new();
    for &scheme in Scheme::ALL {
        trees.extend(sizes().map(|size| (scheme, size)));
    }
    for scheme in with_options {
        trees.extend((1..=9).map(|size| (scheme, size)));
    }
    Ok(trees)
}

fn sizes() -> impl Iterator<Item = u64> {
    (1..=64).chain([1000, 1024, 1025])
}

/// Distinct leaves, the same for a given count.
fn leaves(leaf_count: u64) -> Vec<B256> {
    Seeded::new(&format!("{leaf_count} leaves")).hashes(leaf_count)
}

pub(crate) fn tree(scheme: Scheme, leaf_count: u64) -> Result<Tree> {
    Ok(Tree::new(scheme, leaves(leaf_count))?)
}
