//! A contract that knows only the root follows a long run of mixed writes to the sparse tree.

use alloy_primitives::{B256, U256};
use anyhow::Result;
use merkle_core::SparseTree;

use crate::{
    cases::{
        contracts::{Contract, Replay},
        seeded::Seeded,
        sparse_claim::{SparseClaim, subject},
    },
    checks::checker::Checker,
};

const RANDOM_WRITES: usize = 1000;

/// Keeps a request near 100 kB.
const WRITES_PER_CALL: usize = 50;

pub(super) fn check(checker: &mut Checker) -> Result<()> {
    let mut seeded = Seeded::new("sparse writes");
    let keys = keys(&mut seeded);
    let mut run = Run::default();

    for _ in 0..RANDOM_WRITES {
        let key = keys[seeded.below(keys.len() as u64) as usize];
        let removes = run.tree.get(key).is_some() && seeded.below(2) == 0;
        let value = if seeded.below(16) == 0 { B256::ZERO } else { seeded.hash() };
        run.write(key, if removes { None } else { Some(value) });
    }
    // Down to the last entry, and to the empty tree.
    for key in keys {
        if run.tree.get(key).is_some() {
            run.write(key, None);
        }
    }

    let mut root = SparseTree::new().root();
    for steps in run.steps.chunks(WRITES_PER_CALL) {
        let writes = steps.iter().map(|step| step.write.clone()).collect();
        let expected = steps.iter().map(|step| (subject(step.entry_count, step.write.key), step.root)).collect();
        checker.compare_roots(Contract::Replay, Replay::rootsAfterWritesCall { root, writes }, expected)?;
        root = steps[steps.len() - 1].root;
    }
    Ok(())
}

/// Few enough that each is written often. Each has a twin that shares its path for a while, so that removals lift
/// leaves through long runs of empty siblings.
fn keys(seeded: &mut Seeded) -> Vec<B256> {
    let mut keys = Vec::new();
    for key in seeded.hashes(32) {
        keys.extend([key, key ^ B256::from(U256::ONE << seeded.below(256))]);
    }
    keys
}

#[derive(Default)]
struct Run {
    tree: SparseTree,
    entry_count: u64,
    steps: Vec<Step>,
}

/// A write, and the tree after it.
struct Step {
    write: Replay::Write,
    root: B256,
    entry_count: u64,
}

impl Run {
    /// `None` removes the key.
    fn write(&mut self, key: B256, new_value: Option<B256>) {
        let before = SparseClaim::honest(&self.tree, self.entry_count, key);
        let kind = match (before.value, new_value) {
            (None, _) => Replay::Kind::Insert,
            (Some(_), Some(_)) => Replay::Kind::Update,
            (Some(_), None) => Replay::Kind::Remove,
        };
        let write = Replay::Write {
            kind,
            key,
            oldValue: before.value.unwrap_or_default(),
            newValue: new_value.unwrap_or_default(),
            neighbour: before.neighbour(),
            sibling: before.sibling(),
            bitmap: before.proof.bitmap,
            siblings: before.proof.siblings,
        };

        if let Some(value) = new_value {
            self.entry_count += u64::from(before.value.is_none());
            self.tree.insert(key, value);
        } else {
            self.entry_count -= 1;
            self.tree.remove(key);
        }
        self.steps.push(Step { write, root: self.tree.root(), entry_count: self.entry_count });
    }
}
