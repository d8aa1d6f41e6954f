//! Holds the library to a plain reference, to rs_merkle, and to the vectors.

mod changes;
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

/// Every scheme, in each order that it allows, and the padded ones at a fixed depth too.
fn variants() -> Vec<Scheme> {
    let flipped = |scheme: &Scheme| if scheme.order() == Order::Input { Order::Sorted } else { Order::Input };
    let reordered = Scheme::ALL.iter().filter_map(|scheme| scheme.with_order(flipped(scheme)).ok());
    let deep = [Scheme::PADDED.with_depth(32).unwrap(), Scheme::SORTED_PADDED.with_depth(14).unwrap()];
    Scheme::ALL.iter().copied().chain(reordered).chain(deep).collect()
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
