//! The gas of everything but a plain proof in a full tree.

use anyhow::Result;
use merkle_core::{Scheme, SparseTree};

use super::{
    Totals, calldata_gas, cost_of,
    depths::{claim_at_depth, invented_claim},
};
use crate::{
    cases::{
        case::{Case, Intent::Honest},
        claim::Claim,
        contracts::{Contract, Log},
        seeded::Seeded,
        sparse_claim::SparseClaim,
    },
    checks::{
        checker::Checker,
        suite::{
            changes::{ConsistencyClaim, update},
            multiproofs::MultiClaim,
            ranges::RangeClaim,
            sorted_multiproofs::SortedMultiClaim,
            tree,
        },
    },
    findings::gas::{
        ABSENCE, Cost, MEAN_OF_1000, MULTIPROOF, OPENZEPPELIN_MULTIPROOF, Operation, POLYTOPE, PRESENCE, SINGLE_PROOFS,
        SORTED_MULTIPROOF,
    },
};

/// Writes down what each operation costs.
struct Meter<'a, 'chain> {
    checker: &'a mut Checker<'chain>,
    operations: Vec<Operation>,
}

pub(super) fn measure(checker: &mut Checker) -> Result<Vec<Operation>> {
    let mut meter = Meter { checker, operations: Vec::new() };
    meter.single_proofs()?;
    meter.large_trees()?;
    meter.sparse_tree()?;
    if meter.checker.sends_transactions() {
        meter.pushes()?;
    }
    Ok(meter.operations)
}

impl Meter<'_, '_> {
    fn single_proofs(&mut self) -> Result<()> {
        let tree = tree(Scheme::POSITIONAL, 1000)?;
        let mut cases = Vec::new();
        for index in 0..1000 {
            cases.push(Claim::honest(&tree, tree.root(), index)?.case(Honest));
        }
        self.mean(MEAN_OF_1000, &cases)?;

        let promoted = invented_claim(Scheme::POSITIONAL, 3 << 19, 1 << 20, 20)?;
        self.one("positional proof, 20 siblings on a promoted path", promoted.case(Honest))?;
        let placeholders = Claim { has_placeholders: true, ..claim_at_depth(Scheme::POSITIONAL, 20)? };
        self.one("placeholder proof, depth 20", placeholders.case(Honest))?;
        self.one("padded proof, depth 20", claim_at_depth(Scheme::PADDED, 20)?.case(Honest))
    }

    fn large_trees(&mut self) -> Result<()> {
        let mut seeded = Seeded::new("large trees");
        let indices = seeded.indices(32, 1 << 16);
        let mut positional = tree(Scheme::POSITIONAL, 1 << 16)?;

        let claim = MultiClaim::honest(&positional, &indices)?;
        self.one(MULTIPROOF, claim.case(Honest))?;
        if self.checker.has_peers() {
            self.one(POLYTOPE, claim.polytope_case(Honest))?;
        }
        self.one(SINGLE_PROOFS, claim.single_proofs_case(&positional)?)?;

        let claim = SortedMultiClaim::honest(&tree(Scheme::OPENZEPPELIN, 1 << 16)?, &indices)?;
        self.one(SORTED_MULTIPROOF, claim.case(Honest))?;
        if self.checker.has_peers() {
            self.one(OPENZEPPELIN_MULTIPROOF, claim.openzeppelin_case(Honest))?;
        }

        self.one("range, 32 of 2^16", RangeClaim::honest(&positional, 12_345..12_377)?.case(Honest))?;
        self.one("consistency, 12,345 leaves to 2^16", ConsistencyClaim::honest(&positional, 12_345)?.case(Honest))?;
        self.one("update, 1 of 2^16", update(&mut positional, 12_345, seeded.hash())?)
    }

    fn sparse_tree(&mut self) -> Result<()> {
        const KEYS: u64 = 1 << 20;
        let mut seeded = Seeded::new("sparse tree");
        // Values do not shape the tree, so each key is its own.
        let entries: Vec<_> = seeded.hashes(KEYS).into_iter().map(|key| (key, key)).collect();
        let mut tree = SparseTree::from_entries(&entries)?;

        let present: Vec<_> = entries[..1000].iter().map(|entry| entry.0).collect();
        let absent = seeded.hashes(1000);
        for (name, dearest_name, keys) in [
            (PRESENCE, "sparse presence, the dearest of those", &present),
            (ABSENCE, "sparse absence, the dearest of those", &absent),
        ] {
            let mut cases: Vec<_> =
                keys.iter().map(|&key| SparseClaim::honest(&tree, KEYS, key).case(Honest)).collect();
            let execution = self.mean(name, &cases)?;
            let dearest = (0..cases.len()).max_by_key(|&case| execution[case]).unwrap_or(0);
            self.one(dearest_name, cases.swap_remove(dearest))?;
        }
        for (name, keys) in
            [("sparse update, 2^20 keys, mean of 100", &present), ("sparse insert, 2^20 keys, mean of 100", &absent)]
        {
            let mut cases = Vec::new();
            for &key in &keys[..100] {
                cases.push(SparseClaim::honest(&tree, KEYS, key).write(&mut tree, seeded.hash()));
            }
            self.mean(name, &cases)?;
        }

        let mut cases = Vec::new();
        for &key in &present[..100] {
            cases.push(SparseClaim::honest(&tree, KEYS, key).remove(&mut tree));
        }
        self.mean("sparse remove, 2^20 keys, mean of 100", &cases)?;
        Ok(())
    }

    /// Each push is a transaction of its own, so that it pays for cold storage as a real one does.
    fn pushes(&mut self) -> Result<()> {
        const PUSHES: u64 = 64;
        let (mut totals, mut receipts) = (Totals::default(), 0);
        for leaf in Seeded::new("pushes").hashes(PUSHES) {
            let execution = self.checker.call(Contract::Log, &Log::pushCall { leaf })?.saturating_to();
            let call = Contract::Log.call(Log::pushCall { leaf });
            totals.add_one(execution, calldata_gas(&call.calldata));
            receipts += self.checker.transact(&call)?;
        }
        let cost = Cost { transaction: Some(receipts.div_ceil(PUSHES)), ..totals.mean() };
        self.operations.push(Operation { name: "accumulator push, mean of the first 64", cost });
        Ok(())
    }

    fn one(&mut self, name: &'static str, case: Case) -> Result<()> {
        self.operations.push(Operation { name, cost: cost_of(self.checker, case)? });
        Ok(())
    }

    /// Also gives the execution gas of each case.
    fn mean(&mut self, name: &'static str, cases: &[Case]) -> Result<Vec<u64>> {
        let execution = self.checker.run(cases)?;
        let mut totals = Totals::default();
        totals.add(cases, &execution);
        self.operations.push(Operation { name, cost: totals.mean() });
        Ok(execution)
    }
}
