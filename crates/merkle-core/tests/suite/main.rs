//! Holds the library to a plain reference, to rs_merkle, and to the vectors.

mod changes;
mod earlier;
mod multiproofs;
mod reference;
mod sparse;
mod trees;
mod vectors;

use merkle_core::{B256, Order, Scheme};
use proptest::test_runner::{Config, RngSeed};

/// `H("leaf0")`, `H("leaf1")` and so on.
fn leaves(count: usize) -> Vec<B256> {
    (0..count).map(|i| reference::hash(&[format!("leaf{i}").as_bytes()])).collect()
}

/// A hash that is in no tree.
fn stranger() -> B256 {
    reference::hash(&[b"stranger"])
}

/// These schemes, and each in the other order if it allows one.
fn in_both_orders(schemes: &[Scheme]) -> Vec<Scheme> {
    let flipped = |scheme: &Scheme| if scheme.order() == Order::Input { Order::Sorted } else { Order::Input };
    let reordered = schemes.iter().filter_map(|scheme| scheme.with_order(flipped(scheme)).ok());
    schemes.iter().copied().chain(reordered).collect()
}

/// The schemes up to `murky` in each order, and the padded ones at a fixed depth too.
fn basic_variants() -> Vec<Scheme> {
    let deep = vec![Scheme::PADDED.with_depth(32).unwrap(), Scheme::SORTED_PADDED.with_depth(14).unwrap()];
    [in_both_orders(&Scheme::ALL[..8]), deep].concat()
}

/// The other schemes in each order, and the paddings of Hop, zkSync and Safe.
fn more_variants() -> Vec<Scheme> {
    let [hop, zksync, safe] = [32, 88, 0].map(|zeros| reference::hash(&[&vec![0; zeros]]));
    let paddings = [
        Scheme::PADDED.with_padding(hop),
        Scheme::PADDED.with_depth(14).unwrap().with_padding(zksync),
        Scheme::SORTED_PADDED.with_padding(hop),
        Scheme::MURKY.with_padding(safe),
        Scheme::ZERO_SIBLING.with_padding(safe),
    ];
    [in_both_orders(&Scheme::ALL[8..]), paddings.map(Result::unwrap).into()].concat()
}

fn variants() -> Vec<Scheme> {
    [basic_variants(), more_variants()].concat()
}

/// The variants that bind indices.
fn ordered_variants() -> Vec<Scheme> {
    variants().into_iter().filter(|&scheme| reference::is_ordered(scheme)).collect()
}

/// Each way to get one hash of a list wrong: changed, missing or extra.
fn spoiled(hashes: &[B256]) -> Vec<Vec<B256>> {
    let splice = |at: usize, skip: usize, with: &[B256]| [&hashes[..at], with, &hashes[at + skip..]].concat();
    let changed = (0..hashes.len()).flat_map(|at| [splice(at, 1, &[stranger()]), splice(at, 1, &[])]);
    let extra = (0..=hashes.len()).flat_map(|at| [splice(at, 0, &[stranger()]), splice(at, 0, &[B256::ZERO])]);
    changed.chain(extra).collect()
}

fn seeded() -> Config {
    Config { cases: 128, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
