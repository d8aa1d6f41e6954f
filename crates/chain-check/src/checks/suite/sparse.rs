//! The sparse tree through a history of changes, against our library, a Solidity builder and solarity's tree.

use std::collections::BTreeMap;

use alloy_primitives::{B256, U256};
use anyhow::Result;
use merkle_core::SparseTree;

use crate::{
    cases::{
        case::{Case, Intent},
        contracts::{Builder, Contract, Peers},
        seeded::Seeded,
        sparse_claim::{SparseClaim, subject},
    },
    checks::checker::Checker,
};

/// A key with its new value, or with none to remove it.
type Change = (B256, Option<B256>);

/// solarity's tree recurses once a level, and overflows the EVM's stack on much deeper paths.
const SOLARITY_SHARED_BITS: usize = 64;

pub(super) fn check(checker: &mut Checker) -> Result<()> {
    let mut seeded = Seeded::new("sparse");
    check_history(checker, &history(&seeded.hashes(12)), true)?;
    check_history(checker, &history(&(0..6).map(B256::with_last_byte).collect::<Vec<_>>()), true)?;
    for shared_bits in [1, 8, SOLARITY_SHARED_BITS, 254, 255] {
        for key in [B256::ZERO, seeded.hash()] {
            let twin = key ^ B256::from(U256::ONE << shared_bits);
            check_history(checker, &history(&[key, twin, !key]), shared_bits <= SOLARITY_SHARED_BITS)?;
        }
    }
    Ok(())
}

/// Inserts each key, the first with the zero value, then updates each, the second to zero, then removes each.
fn history(keys: &[B256]) -> Vec<Change> {
    let mut seeded = Seeded::new("values");
    let mut changes = Vec::new();
    for zeroed in &keys[..2] {
        for key in keys {
            let value = if key == zeroed { B256::ZERO } else { seeded.hash() };
            changes.push((*key, Some(value)));
        }
    }
    changes.extend(keys.iter().map(|&key| (key, None)));
    changes
}

fn check_history(checker: &mut Checker, changes: &[Change], fits_solarity: bool) -> Result<()> {
    let (mut tree, mut entries, mut roots) = (SparseTree::new(), BTreeMap::new(), Vec::new());
    for &(key, value) in changes {
        let before = SparseClaim::honest(&tree, entries.len() as u64, key);
        checker.queue(before.case(Intent::Honest))?;
        for (intent, forged) in before.forgeries() {
            checker.queue(forged.case(intent))?;
            if let Some(value) = value {
                checker.queue(forged.case_for(forged.write_call(value), intent))?;
            }
        }

        if let Some(value) = value {
            entries.insert(key, value);
            checker.queue(before.write(&mut tree, value))?;
        } else {
            entries.remove(&key);
            for (intent, forged) in before.forged_removals() {
                checker.queue(forged.removal_case(intent))?;
            }
            checker.queue(before.remove(&mut tree))?;
        }

        let subject = subject(entries.len() as u64, key);
        let list: Vec<(B256, B256)> = entries.clone().into_iter().collect();
        let call =
            Contract::Builder.call(Builder::sparseRootCall { entries: list.iter().map(|&it| it.into()).collect() });
        for root in [tree.root(), SparseTree::from_entries(&list)?.root()] {
            checker.queue(Case::hash(subject.clone(), call.clone(), root))?;
        }
        roots.push((subject, tree.root()));
    }

    if checker.has_peers() && fits_solarity {
        let change =
            |&(key, value): &Change| Peers::Change { key, value: value.unwrap_or_default(), removes: value.is_none() };
        let call = Peers::solarityRootsCall { changes: changes.iter().map(change).collect() };
        checker.compare_roots(Contract::Peers, call, roots)?;
    }
    Ok(())
}
