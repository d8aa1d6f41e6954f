//! A Solidity builder gives Rust's roots.

use alloy_primitives::{B256, U256};
use anyhow::Result;
use merkle_core::{Order, Scheme, Tree};

use super::{INDEXED, PADDING, leaves, schemes_and_sizes};
use crate::{
    cases::{
        case::{Case, Subject, has_default_order},
        contracts::{Builder, Contract},
    },
    checks::checker::Checker,
};

pub(super) fn check(checker: &mut Checker) -> Result<()> {
    for (scheme, size) in schemes_and_sizes()? {
        let mut leaves = leaves(size);
        compare(checker, scheme, &leaves)?;
        if size <= 9 {
            // Some schemes drop duplicates, and a zero leaf looks like padding.
            leaves.extend([B256::ZERO, leaves[0], B256::ZERO]);
            compare(checker, scheme, &leaves)?;
        }
    }

    let with_options = [
        Scheme::PADDED.with_depth(32)?,
        Scheme::PADDED.with_padding(PADDING)?.with_depth(14)?,
        Scheme::ZERO_SIBLING.with_padding(PADDING)?,
    ];
    for scheme in INDEXED.into_iter().chain(with_options) {
        compare(checker, scheme, &[])?;
    }
    Ok(())
}

fn compare(checker: &mut Checker, scheme: Scheme, leaves: &[B256]) -> Result<()> {
    let order = match scheme.order() {
        _ if has_default_order(scheme) => Builder::Order::Default,
        Order::Input => Builder::Order::Input,
        _ => Builder::Order::Sorted,
    };
    let depth = U256::from(scheme.depth().unwrap_or(0));
    let padding = scheme.padding().unwrap_or_default();
    let call = Builder::rootCall { scheme: scheme.name().to_owned(), order, depth, padding, leaves: leaves.to_vec() };
    let root = Tree::new(scheme, leaves)?.root();
    checker.queue(Case::hash(Subject::tree(scheme, leaves.len() as u64), Contract::Builder.call(call), root))
}
